"""Matching, and the measures of ellipses. Pickles name this module as the home of Matches and Repeatability."""
from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._arguments import FilePath, Floats, Progress
from ._cameras import Camera, camera
from ._core import Features
from ._features import detect
from ._given import given_matches
from ._images import Image, mask_pixels, pixels, size_of
from ._matches import Matches, from_native, label
from ._origins import ORIGINS, Origin, Source

_ELLIPSE_VALUES = 5


def set_num_threads(count: int | None) -> None:
    """Limits all later calls, and OpenCV's where the library is shared, to `count` threads. None lifts the limit."""
    _core.set_threads(_arguments.count(count or 0, "count"))


def get_num_threads() -> int:
    """How many threads a call may use. Results do not depend on it."""
    return _core.threads()


def homography_of(given: Any, name: str) -> Floats | None:
    """From a matrix, an affinity, a file or an earlier result."""
    if isinstance(given, Matches):
        if given.model in ("fundamental", "essential"):
            raise ValueError(f"{name} must be a homography or an affinity, not the {given.model} model")
        given = given.matrix if given.matrix is not None or not len(given) else given.region_affinities[0]
    if given is None or _arguments.is_path(given):
        return given and _core.read_matrix(given)
    values = _arguments.array(given, name)
    return _arguments.matrix(np.vstack([values, [0, 0, 1]]) if values.shape == (2, 3) else values, name)


def guess_of(given: Any) -> Floats | None:
    if isinstance(given, Matches):
        return _core.guess_from(given)
    return _core.read_guess(given) if _arguments.is_path(given) else homography_of(given, "guess")


def match(a: Image | Features, b: Image | Features, *, model: str | None = "none", preset: str = "default",
          mask_a: Image | None = None, mask_b: Image | None = None, multi_instance: bool = False,
          intrinsics_a: ArrayLike | Camera | FilePath | None = None,
          intrinsics_b: ArrayLike | Camera | FilePath | None = None, max_error: float | None = None,
          guided: bool = True, progress: Progress | None = None, mirror: bool = False,
          guess: ArrayLike | FilePath | Matches | None = None, detector: str | Sequence[str] = "hessian-affine",
          max_regions: int | None = None, adapt_shape: bool = True, min_overlap: float = 0.4, align: bool = True,
          competition: bool = True, views: bool = True, rematch: bool = True, matches: Any = None,
          scores: ArrayLike | None = None, motion: str = "any", guess_error: float | None = None,
          time_limit: float | None = None, max_features: int | None = None, seed: int = 0,
          threads: int | None = None) -> Matches:
    """Matches two images. Look at the result's `confidence` and `warnings` before you trust it.

    a, b: images, as for `detect`; or features that were computed before.
    model: none (or None), translation, rigid, similarity, affine, homography, fundamental or essential.
    preset: realtime, fast, default or thorough.
    mask_a, mask_b: images of the same sizes; matches lie where they are not zero.
    multi_instance: finds every copy of A in B.
    intrinsics_a, intrinsics_b: for the essential model; (fx, fy, cx, cy), a 3 x 3 matrix, a Camera or a calibration
        file. B's default to A's. Without either, the focal lengths come from the files' EXIF, or else the matches.
    max_error: pixels from the model. None is 2, or 1 from an epipolar line.
    mirror: also tries B's mirror image.
    guess: a rough homography or affinity from A to B, its file, or an earlier result, from which to start.
    guess_error: pixels by which the guess can be off. Answers beyond that are ruled out.
    matches, scores: another matcher's, from which to start: two N x 2 arrays or tensors, one N x 4, or a file. The
        result's `given` leads back to their rows, and `inliers` marks the correct ones. With guided=False, only those
        come back.
    motion: where parts move differently, the one that is meant: any, moving or still.
    time_limit: seconds after which the best result so far is returned.
    seed, threads: the seed of the random sampling, and the most threads that this call may use.
    detector, max_features, max_regions, adapt_shape, progress: as for `detect`.
    min_overlap: the Jaccard index that a match's ellipses need; 0 for no test.
    align, guided, competition, views, rematch: False leaves a stage out. They are: aligning the patches; matches that
        only one image detected; deciding between rival regions; searching further; looking again under the model.
    """
    options = _arguments.options(
        model=model, preset=preset, multi_instance=multi_instance, max_error=max_error, guided=guided,
        progress=progress, mirror=mirror, detector=detector, max_regions=max_regions, adapt_shape=adapt_shape,
        min_overlap=min_overlap, align=align, competition=competition, views=views, rematch=rematch,
        motion=motion, guess_error=guess_error, time_limit=time_limit, max_features=max_features, seed=seed,
        threads=threads)
    options["guess"] = guess_of(guess)
    if options["guess"] is None and isinstance(guess, Matches):  # the object was lost, and may be anywhere
        options["guess_error"] = 0.0
    given = None if matches is None else given_matches(matches, scores)
    if given and len(given.rows):
        options["given"] = given.rows
    elif given and not guided:
        raise ValueError("matches is empty, and guided=False asks for no others")
    (first, inside_a), (second, inside_b) = side_of(a, mask_a, "a"), side_of(b, mask_b, "b")
    cameras, assumptions = cameras_of(model, (intrinsics_a, intrinsics_b), (a, b), (size_of(first), size_of(second)))

    def features_of(side: Any, inside: Any) -> Features:
        before = options | {"progress": lambda stage, done: progress(stage, 0.0) if progress else None}
        return side if isinstance(side, Features) else _core.detect(side, inside, before)

    if isinstance(first, Features) and isinstance(second, Features) and (
            options["detector"] != ["hessian-affine"] or options["max_regions"] or not adapt_shape):
        warnings.warn("detector, max_features and adapt_shape have no effect when both a and b are features",
                      stacklevel=2)
    if isinstance(first, Features) or isinstance(second, Features):
        fields = _core.match_features(features_of(first, inside_a), features_of(second, inside_b), options | cameras)
    else:
        fields = _core.match_images(first, second, inside_a, inside_b, options | cameras)
    fields["warnings"] += assumptions if "matrix" in fields else []
    images = label(a, "A", size_of(first)), label(b, "B", size_of(second))
    result = from_native(**fields, images=images)
    result = given.in_callers_rows(result) if given else result
    ORIGINS[result] = Origin((Source(a, first), Source(b, second)), cameras)
    return result


def side_of(given: Any, mask: Any, name: str) -> tuple[NDArray[Any] | Features, NDArray[Any] | None]:
    if not isinstance(given, Features):
        image = pixels(given, name, any_bands=name in ("fixed", "moving"))
        return image, mask_pixels(mask, f"mask_{name}", image)
    if mask is not None:
        raise ValueError(f"mask_{name} is of no use: features carry their own mask; give it to detect")
    return given, None


def cameras_of(model: str | None, intrinsics: tuple[Any, Any], images: tuple[Any, Any],
               sizes: tuple[tuple[int, int], tuple[int, int]]) -> tuple[dict[str, Any], list[Any]]:
    """The options for both cameras, and a warning if they had to be taken from EXIF."""
    first, second = intrinsics
    cameras = {"intrinsics_a": camera(first, "intrinsics_a", sizes[0], 0, images[0]),
               "intrinsics_b": camera(first if second is None else second, "intrinsics_b", sizes[1], 1, images[1])}
    if model != "essential" or first is not None:
        return cameras, []
    from_exif = _camera_from_exif(images[0])
    other = (cameras["intrinsics_b"], None) if second is not None else _camera_from_exif(images[1])
    if from_exif and other:
        return {"intrinsics_a": from_exif[0], "intrinsics_b": other[0]}, [from_exif[1]]
    if second is not None:
        raise ValueError("intrinsics_b needs intrinsics_a, or a file for A whose EXIF has the focal length")
    return cameras, []


def _camera_from_exif(image: Any) -> tuple[Any, Any] | None:
    try:
        return _core.camera_from_exif(image) if _arguments.is_path(image) else None
    except _core.FileError:
        return None


def _measure(first: ArrayLike, second: ArrayLike, area: bool) -> Floats:
    arrays = {"first": _arguments.array(first, "first"), "second": _arguments.array(second, "second")}
    for name, array in arrays.items():
        if array.shape[-1:] != (_ELLIPSE_VALUES,):
            raise ValueError(f"the last axis must hold x, y, a, b, theta, but {name} has the shape {array.shape}")
    both = np.broadcast_arrays(*arrays.values())
    left, right = (np.ascontiguousarray(array, np.float64).reshape(-1, _ELLIPSE_VALUES) for array in both)
    return np.reshape(_core.overlap(left, right, area) if len(left) else [], both[0].shape[:-1])


def overlap(first: ArrayLike, second: ArrayLike) -> Floats:
    """The Jaccard index of the ellipses `first` and `second`: (x, y, a, b, theta), broadcast over the other axes."""
    return _measure(first, second, area=False)


def intersection_area(first: ArrayLike, second: ArrayLike) -> Floats:
    """The area that `first` and `second` share; they are as for `overlap`."""
    return _measure(first, second, area=True)


@dataclass(frozen=True, eq=False, repr=False)
class Repeatability:
    """The three arrays hold the levels from 10% to 60% overlap error; the usual one, 40%, is at index 3.

    `non_redundant` is at 40% too. `median_radius` (pixels) and `coverage` (a share) describe A's regions.
    """

    common_a: int
    common_b: int
    overlap_errors: Floats
    correspondences: NDArray[np.int64]
    repeatability: Floats
    matching_score: float | None
    non_redundant: float | None = None
    median_radius: float | None = None
    coverage: float | None = None

    def __repr__(self) -> str:
        return f"<Repeatability: {self.repeatability[3]:.3f} at 40%, {self.correspondences[3]} correspondences>"


def repeatability(a: Image | Features, b: Image | Features, homography: ArrayLike | FilePath, *,
                  normalised_radius: float | None = 30.0) -> Repeatability:
    """The protocol of Mikolajczyk et al. (2005), with exact areas.

    a, b: features, or images on which to detect them.
    homography: from A to B, or its file.
    normalised_radius: regions are compared at this mean radius, in pixels. None leaves them their own size.
    """
    truth = _arguments.matrix(homography_of(homography, "homography"), "homography")
    first, second = (side if isinstance(side, Features) else detect(pixels(side, name))
                     for side, name in ((a, "a"), (b, "b")))
    common_a, common_b, levels, *rest = _core.repeatability(
        first, second, truth, _arguments.number(normalised_radius or 0, "normalised_radius"))
    errors, counts, shares = zip(*levels)
    return Repeatability(common_a, common_b, np.array(errors), np.array(counts), np.array(shares), *rest)
