from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Callable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Features

Floats = NDArray[np.float64]
Image = Union[ArrayLike, str, "os.PathLike[str]"]
Progress = Callable[[str, float], Optional[bool]]

_NATIVE_TYPES = [np.dtype(code) for code in "BbHhifd"]
_ELLIPSE_VALUES = 5


@dataclass(frozen=True, eq=False)
class Matches:
    """Row i of each array belongs to match i. Frames are [A | centre], as kornia's LAFs."""

    frames_a: Floats
    frames_b: Floats
    overlap: Floats
    score: Floats
    region: NDArray[np.int32]
    guided: NDArray[np.bool_]
    index_a: NDArray[np.int32]  # in A's features, or -1
    index_b: NDArray[np.int32]
    region_affinities: Floats  # 2 x 3 for each region
    outlines: list[Floats]  # with multi_instance: A's four corners in B, for each copy
    matrix: Floats | None = None  # the model, on pixels
    rotation: Floats | None = None  # with the essential model: X_b = rotation @ X_a + translation
    translation: Floats | None = None

    @property
    def points_a(self) -> Floats:
        """N x 2."""
        return self.frames_a[:, :, 2].copy()

    @property
    def points_b(self) -> Floats:
        """N x 2."""
        return self.frames_b[:, :, 2].copy()

    def __len__(self) -> int:
        return len(self.score)


@dataclass(frozen=True, eq=False)
class Repeatability:
    """The three arrays hold the levels from 10% to 60% overlap error; the usual one, 40%, is at index 3."""

    common_a: int
    common_b: int
    overlap_errors: Floats
    correspondences: NDArray[np.int64]
    repeatability: Floats
    matching_score: float | None


def read_image(path: str | os.PathLike[str]) -> NDArray[Any]:
    """Grey or BGR, at the file's depth, and turned as its EXIF data says. Raises FileError."""
    return _core.read_image(path)


def _pixels(image: Image) -> NDArray[Any]:
    if isinstance(image, (str, os.PathLike)):
        return read_image(image)
    array = np.asarray(image)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"an image must hold real numbers, not {array.dtype}")
    return np.ascontiguousarray(array, array.dtype if array.dtype in _NATIVE_TYPES else np.float64)


def _optional_pixels(image: Image | None) -> NDArray[Any] | None:
    return None if image is None else _pixels(image)


def _matrix(values: ArrayLike, name: str) -> Floats:
    matrix = np.asarray(values, np.float64)
    if matrix.shape != (3, 3):
        raise ValueError(f"{name} must have the shape (3, 3), not {matrix.shape}")
    return matrix


def detect(image: Image, *, detector: str | Sequence[str] = "hessian-affine", max_regions: int | None = None,
           mask: Image | None = None, adapt_shape: bool = True, preset: str = "default",
           progress: Progress | None = None) -> Features:
    """Finds and describes oriented affine frames.

    An image is a file's name, or an array (H, W) or (H, W, C) of any type and range, with colours in BGR order.
    `progress(stage, done)` may return False to raise Cancelled.
    """
    names = [detector] if isinstance(detector, str) else list(detector)
    return _core.detect(_pixels(image), _optional_pixels(mask), names, max_regions or 0, adapt_shape, preset, progress)


def features_from_frames(frames: ArrayLike, descriptors: ArrayLike | None = None, *, image: Image | None = None,
                         image_size: tuple[int, int] = (0, 0), mask: Image | None = None) -> Features:
    """Features from another detector. With the image, they gain alignment, and our descriptors if they have none.

    `repeatability` needs the image or its size, (width, height).
    """
    rows = None if descriptors is None else np.asarray(descriptors)
    if rows is not None:
        rows = np.ascontiguousarray(rows, np.uint8 if rows.dtype == np.uint8 else np.float32)
    return _core.make_features(np.asarray(frames, np.float64), rows, [], image_size, _optional_pixels(image),
                               _optional_pixels(mask))


def match(a: Image | Features, b: Image | Features, *, model: str = "none", preset: str = "default",
          mask_a: Image | None = None, mask_b: Image | None = None, multi_instance: bool = False,
          intrinsics_a: ArrayLike | None = None, intrinsics_b: ArrayLike | None = None, max_error: float | None = None,
          guided: bool = True, progress: Progress | None = None) -> Matches:
    """Matches two images, or features computed before. Unrelated images give an empty result.

    `model` is none, affine, homography, fundamental or essential; `preset` is fast, default or thorough.
    """
    def before_matching(stage: str, done: float) -> bool | None:
        return progress(stage, 0.0) if progress else None

    def features_of(side: Image | Features, mask: Image | None) -> Features:
        if not isinstance(side, Features):
            return detect(side, mask=mask, preset=preset, progress=before_matching)
        if mask is not None:
            raise ValueError("features carry their own mask; give it to detect")
        return side

    cameras = [None if camera is None else _matrix(camera, "intrinsics") for camera in (intrinsics_a, intrinsics_b)]
    return Matches(**_core.match(features_of(a, mask_a), features_of(b, mask_b), model, preset, multi_instance,
                                 cameras[0], cameras[1], max_error or 0.0, guided, progress))


def _measure(first: ArrayLike, second: ArrayLike, area: bool) -> Floats:
    arrays = [np.asarray(ellipses, np.float64) for ellipses in (first, second)]
    if any(array.shape[-1:] != (_ELLIPSE_VALUES,) for array in arrays):
        raise ValueError("the last axis must hold x, y, a, b, theta")
    left, right = np.broadcast_arrays(*arrays)
    return _core.overlap(left, right, area).reshape(left.shape[:-1])


def overlap(first: ArrayLike, second: ArrayLike) -> Floats:
    """The Jaccard index of ellipses (x, y, a, b, theta), broadcast over the other axes."""
    return _measure(first, second, area=False)


def intersection_area(first: ArrayLike, second: ArrayLike) -> Floats:
    """The area that they share, likewise."""
    return _measure(first, second, area=True)


def repeatability(a: Image | Features, b: Image | Features, homography: ArrayLike, *,
                  normalised_radius: float | None = 30.0) -> Repeatability:
    """The protocol of Mikolajczyk et al. (2005), with exact areas. None compares regions at their own size."""
    first, second = (side if isinstance(side, Features) else detect(side) for side in (a, b))
    common_a, common_b, levels, score = _core.repeatability(first, second, _matrix(homography, "the homography"),
                                                            normalised_radius or 0.0)
    errors, counts, shares = zip(*levels)
    return Repeatability(common_a, common_b, np.array(errors), np.array(counts), np.array(shares), score)
