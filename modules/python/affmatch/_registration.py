from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._api import guess_of, side_of
from ._arguments import FilePath, Floats, Progress
from ._core import Features
from ._images import Image, native, pixels, size_of
from ._matches import Matches, MatchWarning, from_native, label
from ._origins import ORIGINS, Origin, Source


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
        """What is in doubt, or why there is no field."""
        return self.matches.warnings

    def __repr__(self) -> str:
        return f"<Registration: {0 if self.known is None else self.known.mean():.0%} known, from {self.matches!r}>"

    def _answered(self) -> Registration:
        if self.field is None:
            raise ValueError(f"there is no field. {self.warnings[0].message}")
        return self

    def warp(self, image: Image, *, nearest: bool = False, fill: bool = True, no_data: float | None = None) -> Warped:
        """Warps an image onto the fixed one. It keeps its layout, its bands and its values.

        image: of the moving one's size; a file's name, or an array (H, W), (H, W, C) or (C, H, W).
        nearest: takes the nearest pixel's value, as labels need.
        fill: False also leaves the small gaps empty that one surface encloses.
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
        _core.check_output_name(_arguments.path(path, "path"), "Middlebury's .flo", [".flo"])
        _core.write_file(_arguments.path(path, "path"), _core.to_flo(self._answered()))

    def report(self, path: FilePath | None = None, fixed: Image | None = None, moving: Image | None = None) -> str:
        """An HTML page on which to compare the two, also written to `path`.

        `fixed` and `moving` are needed only for a registration that was unpickled.
        """
        page = _core.registration_report(self.matches._image(0, fixed), self.matches._image(1, moving),
                                         self._answered())
        if path is not None:
            _core.write_file(_arguments.path(path, "path"), page.encode())
        return page


def register(fixed: Image | Features, moving: Image | Features, *, model: str | None = "none", preset: str = "default",
             mask_fixed: Image | None = None, mask_moving: Image | None = None, mirror: bool = False,
             guess: ArrayLike | FilePath | Matches | None = None, progress: Progress | None = None,
             motion: str = "any", guess_error: float | None = None, time_limit: float | None = None) -> Registration:
    """Finds where each pixel of one image lies in another. Look at the result's `warnings`.

    fixed, moving: images, as for `detect` but with any number of bands; or features that have their image.
    model: none for dense flow that follows non-rigid surfaces and depth edges; or translation, rigid, similarity,
        affine or homography, whose matrix is the result's `matches.matrix`.
    preset, mask_fixed, mask_moving, mirror, guess, guess_error, motion, time_limit, progress: as for `match`.
    """
    options = _arguments.options(model=model, preset=preset, mirror=mirror, progress=progress, motion=motion,
                                 guess_error=guess_error, time_limit=time_limit)
    sides = side_of(fixed, mask_fixed, "fixed"), side_of(moving, mask_moving, "moving")
    first, second = (side if isinstance(side, Features) else _core.prepare(side, inside) for side, inside in sides)
    fields, field, known = _core.register(first, second, options | {"guess": guess_of(guess)})
    images = label(fixed, "fixed", size_of(first)), label(moving, "moving", size_of(second))
    matches = from_native(**fields, images=images)
    ORIGINS[matches] = Origin((Source(fixed, sides[0][0]), Source(moving, sides[1][0])))
    return Registration(matches, field, None if known is None else known > 0, size_of(second))


class PageMotion(NamedTuple):
    """How a `page` of a `file` lies on the fixed image. `matrix` is None where it failed, and `warning` says why."""

    file: Path
    page: int
    matrix: Floats | None
    confidence: float
    warning: str


def register_stack(fixed: FilePath, moving: FilePath | Sequence[FilePath], output: FilePath | None = None, *,
                   model: str | None = "none", preset: str = "default", motions: FilePath | None = None,
                   mask_fixed: Image | None = None, mask_moving: Image | None = None, nearest: bool = False,
                   despite_warnings: bool = False, guess: ArrayLike | FilePath | Matches | None = None,
                   guess_error: float | None = None, motion: str = "any",
                   progress: Progress | None = None) -> list[PageMotion]:
    """Registers every page of a stack to the fixed image. The channels and slices of one time point move together.

    fixed: a file. Of a stack, the first time point counts.
    moving: a TIFF of many pages, or several files.
    output, motions: where to write the aligned stack as TIFF, and the result as CSV.
    nearest: takes the nearest pixel's value, as labels need.
    despite_warnings: also warps the pages whose result has a warning. Otherwise they are left empty.
    model, preset, mask_fixed, mask_moving, guess, guess_error, motion, progress: as for `register`.
    """
    options = _arguments.options(model=model, preset=preset, motions=motions, nearest=nearest, motion=motion,
                                 despite_warnings=despite_warnings, guess_error=guess_error, progress=progress)
    given: Any = moving
    files = [_arguments.path(file, "moving") for file in ([given] if _arguments.is_path(given) else given)]
    first, second = (None if mask is None else pixels(mask, "a mask") for mask in (mask_fixed, mask_moving))
    return [PageMotion(*row) for row in _core.register_stack(_arguments.path(fixed, "fixed"), files, output, first,
                                                             second, options | {"guess": guess_of(guess)})]
