from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._api import homography_of
from ._arguments import FilePath, Floats, Progress
from ._images import Image, mask_pixels, native, pixels, size_of
from ._matches import Matches, MatchWarning, from_native, label, remember


class Warped(NamedTuple):
    """`mask` is 255 where the pixel is known, 128 where a gap was filled, and 0 where it is empty."""

    image: NDArray[Any]
    mask: NDArray[np.uint8]
    no_data: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Registration:
    """Pixel (x, y) of the fixed image lies at (x, y) + field[y, x] in the moving one.

    matches: with the fixed image as A.
    field: H x W x 2, or None where there are no matches.
    known: H x W; False where a pixel is hidden, outside, or far from any evidence. The field only continues there.
    moving_size: (width, height).
    """

    matches: Matches
    field: NDArray[np.float32] | None
    known: NDArray[np.bool_] | None
    moving_size: tuple[int, int]

    @property
    def warnings(self) -> tuple[MatchWarning, ...]:
        """Empty where the answer can be trusted."""
        return self.matches.warnings

    def __repr__(self) -> str:
        return f"<Registration: {0 if self.known is None else self.known.mean():.0%} known, from {self.matches!r}>"

    def _answered(self) -> Registration:
        if self.field is None:
            raise ValueError(f"there is no field. {self.warnings[0].message}")
        return self

    def warp(self, image: Image, *, nearest: bool = False, fill: bool = True, no_data: float | None = None) -> Warped:
        """Lays an image on the fixed one. It keeps its layout, its bands and its values.

        image: of the moving one's size; a file's name, or an array (H, W), (H, W, C) or (C, H, W).
        nearest: takes the nearest pixel's value, as labels need.
        fill: False leaves empty what is not known.
        no_data: the value that marks a hole. None takes the file's, or one of the usual fill values.
        """
        given: Any = image
        bands, stated = _core.read_bands(given) if _arguments.is_path(given) else (given, None)
        bands = _arguments.array(bands, "image")
        shape = self.moving_size[::-1]
        planar = bands.ndim == 3 and bands.shape[:2] != shape
        if bands.ndim > 3 or (bands.shape[1:] if planar else bands.shape[:2]) != shape:
            raise ValueError(f"image must have the moving image's size, {shape}, not {bands.shape}")
        warped, mask, no_data = _core.warp(self._answered(), native(bands.transpose(1, 2, 0) if planar else bands),
                                           bool(nearest), bool(fill), stated if no_data is None else no_data)
        warped = np.atleast_3d(warped) if bands.ndim == 3 else warped
        return Warped((warped.transpose(2, 0, 1) if planar else warped).astype(bands.dtype, copy=False), mask, no_data)

    def _map(self, points: ArrayLike, to_moving: bool) -> Floats:
        rows = np.ascontiguousarray(_arguments.array(points, "points"), np.float64)
        if rows.shape[-1] != 2:
            raise ValueError(f"the last axis of points must hold x and y, but their shape is {rows.shape}")
        mapped = _core.map_points(self._answered(), rows.reshape(-1, 2), to_moving)
        return mapped.reshape(rows.shape) if rows.size else rows

    def to_moving(self, points: ArrayLike) -> Floats:
        """Where `points` (..., 2) of the fixed image lie in the moving one; NaN where unknown."""
        return self._map(points, to_moving=True)

    def to_fixed(self, points: ArrayLike) -> Floats:
        """Where `points` (..., 2) of the moving image lie in the fixed one; NaN where unknown."""
        return self._map(points, to_moving=False)

    def save(self, path: FilePath) -> None:
        """Writes the field to `path`, in Middlebury's .flo format."""
        _core.write_file(_arguments.path(path, "path"), _core.to_flo(self._answered()))

    def report(self, path: FilePath | None = None, fixed: Image | None = None, moving: Image | None = None) -> str:
        """An HTML page on which to compare the two, also written to `path`.

        `fixed` and `moving` are needed only if the images that were registered no longer exist.
        """
        page = _core.registration_report(self.matches._image(0, fixed), self.matches._image(1, moving),
                                         self._answered())
        if path is not None:
            _core.write_file(_arguments.path(path, "path"), page.encode())
        return page


def register(fixed: Image, moving: Image, *, model: str | None = "none", preset: str = "default",
             mask_fixed: Image | None = None, mask_moving: Image | None = None, mirror: bool = False,
             guess: ArrayLike | FilePath | Matches | None = None, progress: Progress | None = None) -> Registration:
    """Finds where each pixel of one image lies in another. Look at the result's `warnings`.

    fixed, moving: images, as for `detect`.
    model: none for a dense field that follows bent surfaces and depth edges; or affine or homography.
    preset, mask_fixed, mask_moving, mirror, guess, progress: as for `match`.
    """
    options = _arguments.options(model=model, preset=preset, mirror=mirror, progress=progress)
    first, second = pixels(fixed, "fixed"), pixels(moving, "moving")
    fields, field, known = _core.register(first, second, mask_pixels(mask_fixed, "mask_fixed", first),
                                          mask_pixels(mask_moving, "mask_moving", second),
                                          options | {"guess": homography_of(guess, "guess")})
    images = label(fixed, "fixed", size_of(first)), label(moving, "moving", size_of(second))
    return Registration(remember(from_native(**fields, images=images), fixed, moving), field,
                        None if known is None else known > 0, size_of(second))
