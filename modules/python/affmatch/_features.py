from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._arguments import FilePath, Floats, Progress
from ._core import Features
from ._images import Image, mask_pixels, pixels

_POINT_SCALE = 3.0  # pixels; for keypoints that come without a size
# Whose frames are how many times their detection scale. An ORB keypoint's size is that of its whole patch.
_MAGNIFICATIONS = {"affmatch": 1.0, "opencv": 1.0, "kornia": 6.0, "orb": 7.5}


def detect(image: Image, *, detector: str | Sequence[str] = "hessian-affine", max_regions: int | None = None,
           mask: Image | None = None, adapt_shape: bool = True, preset: str = "default",
           progress: Progress | None = None, max_features: int | None = None) -> Features:
    """Finds and describes oriented affine frames, to be matched any number of times.

    image: a file's name; a PIL image; an array (H, W) or (H, W, C) in BGR order; or an array or tensor (C, H, W) or
        (1, C, H, W) in RGB order. Any type and range will do.
    detector: hessian-affine, harris-affine, dog-affine, mser, sift, akaze or orb; or a list of them, to be pooled.
    max_features: keeps the strongest. None lets the preset and the image's size choose.
    max_regions: its earlier name.
    mask: an image of the same size; features lie where it is not zero.
    adapt_shape: False leaves the regions as circles.
    preset: as for `match`.
    progress: called with (stage, share done). If it returns False, Cancelled is raised.
    """
    values = pixels(image, "image")
    return _core.detect(values, mask_pixels(mask, "mask", values), _arguments.options(
        detector=detector, max_regions=max_regions, adapt_shape=adapt_shape, preset=preset, progress=progress,
        max_features=max_features))


def frames_of(given: Any) -> Floats:
    if isinstance(given, (list, tuple)) and all(hasattr(keypoint, "pt") for keypoint in given):
        x, y, size, angle = np.reshape([(*k.pt, k.size, np.radians(max(k.angle, 0))) for k in given], (-1, 4)).T
        cosine, sine = size / 2 * np.cos(angle), size / 2 * np.sin(angle)
        given = np.stack([cosine, -sine, x, sine, cosine, y], axis=1).reshape(-1, 2, 3)
    array: Floats = _arguments.array(given, "frames").astype(np.float64)
    if array.ndim in (3, 4) and len(array) == 1 and array.shape != (1, 2, 3):
        array = array[0]
    if array.ndim == 2 and array.shape[1] == 2:
        return np.concatenate([np.tile(_POINT_SCALE * np.eye(2), (len(array), 1, 1)), array[:, :, None]], axis=2)
    if array.shape[1:] != (2, 3):
        raise ValueError(f"frames must have the shape (N, 2, 3), (1, N, 2, 3) or (N, 2), not {array.shape}")
    return array


def _attach(features: Features, image: Image | None, mask: Image | None) -> Features:
    if image is None:
        return features
    values = pixels(image, "image")
    return _core.with_image(features, values, mask_pixels(mask, "mask", values))


def features_from_frames(frames: ArrayLike | Sequence[Any], descriptors: ArrayLike | None = None, *,
                         image: Image | None = None, image_size: tuple[int, int] = (0, 0), mask: Image | None = None,
                         binary: bool = False, convention: str = "affmatch") -> Features:
    """Features from another detector.

    frames: (N, 2, 3) or kornia's (1, N, 2, 3), each [A | centre]; a list of cv2.KeyPoint; or points (N, 2), which are
        taken to be upright and of one size.
    descriptors: (N, D) or (1, N, D), compared by Euclidean distance. None takes ours, which needs the image.
    image: as for `detect`. With it, matches are verified, aligned and made denser.
    image_size: (width, height), which `repeatability` needs if there is no image.
    mask: as for `detect`.
    binary: the descriptors are packed bits, as ORB's are.
    convention: whose sizes the frames have. "affmatch" and "opencv" (SIFT's and AKAZE's keypoints) are at the detection
        scale; "kornia" and "orb" are larger, and are reduced to it.
    """
    if convention not in _MAGNIFICATIONS:
        raise ValueError(f"convention must be one of {', '.join(_MAGNIFICATIONS)}, not {convention!r}")
    lafs = np.ascontiguousarray(frames_of(frames))
    lafs[:, :, :2] /= _MAGNIFICATIONS[convention]
    rows = None if descriptors is None else _arguments.array(descriptors, "descriptors")
    if rows is not None:
        rows = rows[0] if rows.ndim == 3 and len(rows) == 1 else rows
        if rows.ndim != 2 or len(rows) != len(lafs):
            raise ValueError(f"descriptors must have the shape ({len(lafs)}, D), not {rows.shape}")
        rows = np.unpackbits(rows.astype(np.uint8), axis=1) if binary else rows
        rows = np.ascontiguousarray(rows, np.uint8 if rows.dtype == np.uint8 else np.float32)
    if np.shape(image_size) != (2,):
        raise ValueError(f"image_size must be (width, height), not {image_size!r}")
    width, height = (_arguments.count(side, "image_size") for side in image_size)
    return _attach(_core.make_features(lafs, rows, [], (width, height)), image, mask)


def load_features(path: FilePath, *, image: Image | None = None, mask: Image | None = None) -> Features:
    """Reads a JSON or Oxford file at `path`. `image` and `mask` are as for `features_from_frames`."""
    return _attach(_core.read_features(_arguments.path(path, "path")), image, mask)


def draw_features(image: Image, features: Features) -> NDArray[np.uint8]:
    """The `image` with the ellipses of its `features`, in BGR."""
    return _core.draw_features(pixels(image, "image"), features)


def to_keypoints(frames: Features | ArrayLike) -> list[Any]:
    """A cv2.KeyPoint for each of the `frames`: the circle of equal area, pointing as the frame does."""
    import cv2
    lafs = frames.frames if isinstance(frames, Features) else frames_of(frames)
    sizes = 2 * np.sqrt(abs(np.linalg.det(lafs[:, :, :2])))
    angles = np.degrees(np.arctan2(lafs[:, 1, 0], lafs[:, 0, 0])) % 360
    return [cv2.KeyPoint(*row) for row in np.column_stack([lafs[:, :, 2], sizes, angles]).tolist()]
