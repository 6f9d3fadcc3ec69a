"""The calls on the caller's own points: a model from matches, and points of one image in another."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core, _given
from ._api import cameras_of, guess_of, side_of
from ._arguments import FilePath, Floats, Progress
from ._cameras import Camera
from ._core import Features
from ._features import frames_of
from ._images import Image
from ._matches import Matches, from_native, label
from ._origins import ORIGINS, Origin, Source

_STATUSES = np.array(["verified", "not-visible", "little-texture", "not-found"])
_POINT_COLUMNS = 12


def _has_frames(given: Any) -> bool:
    return _given.are_keypoints(given) or (np.ndim(given) > 2 and np.shape(given)[-2:] == (2, 3))


def _size(given: Any, name: str) -> tuple[int, int]:
    if np.shape(given) != (2,):
        raise ValueError(f"{name} must be (width, height), not {given!r}")
    return _arguments.count(given[0], name), _arguments.count(given[1], name)


def estimate(points_a: Any, points_b: Any = None, *, model: str = "homography",
             intrinsics_a: ArrayLike | Camera | FilePath | None = None,
             intrinsics_b: ArrayLike | Camera | FilePath | None = None, max_error: float | None = None,
             scores: ArrayLike | None = None, initial: ArrayLike | FilePath | Matches | None = None,
             size_a: tuple[int, int] = (0, 0), size_b: tuple[int, int] | None = None, min_overlap: float = 0.4,
             seed: int = 0, threads: int | None = None) -> Matches:
    """Fits a model to matches that may be mostly outliers. It needs no images.

    The result's `inliers` is a mask over your rows, and its matches are those inliers, unmoved. Look at its
    `confidence` and `warnings` before you trust it. Another pose or motion is in `alternatives`.
    Each side may have any units: pixels, normalised coordinates, degrees or metres.

    points_a, points_b: the matched points, N x 2 or N x 1 x 2. With N x 2 x 3 frames, or lists of cv2.KeyPoint, the
        overlap of their ellipses filters the matches first. points_a alone is an N x 4 array, or a file of matches.
    model: translation, rigid, similarity, affine, homography, fundamental or essential.
    max_error: the inlier threshold, in the coarser of the two sides' units. None estimates it from the residuals.
    scores: one for each match; higher is better.
    initial: a 3 x 3 matrix on pixels, its file, or an earlier result. It competes with the sampled models.
    size_a, size_b: (width, height) of the images. By default, the box around the points stands for them.
    intrinsics_a, intrinsics_b, min_overlap, seed, threads: as for `match`.
    """
    options = _arguments.options(model=model, max_error=max_error, min_overlap=min_overlap, seed=seed, threads=threads)
    given = _given.given_matches(points_a if points_b is None else (points_a, points_b), scores,
                                 ("points_a", "points_b"))
    axes = given.axes
    if points_b is not None and len(given.rows) and _has_frames(points_a) and _has_frames(points_b):
        axes = np.hstack([frames_of(side)[:, :, :2].reshape(-1, 4) for side in (points_a, points_b)])
    sizes = _size(size_a, "size_a"), _size(size_a if size_b is None else size_b, "size_b")
    options |= cameras_of(model, (intrinsics_a, intrinsics_b), (None, None), sizes)[0]
    start: Any = initial.matrix if isinstance(initial, Matches) else initial
    if start is not None:
        start = _core.read_model_matrix(start) if _arguments.is_path(start) else _arguments.matrix(start, "initial")
    options |= {"initial": start, "size_a": sizes[0], "size_b": sizes[1]}
    return given.in_callers_rows(from_native(**_core.estimate(given.rows, axes, options)))


@dataclass(frozen=True, eq=False, repr=False)
class Transfer:
    """Row i of each array belongs to the point i that was given. Where that is not verified, the numbers are NaN.

    points_a, points_b: N x 2; the points as given, and where they lie in B.
    status: "verified", "not-visible", "little-texture" or "not-found".
    local_affinity, covariance: N x 2 x 2; the affine transform from A to B around the point, and its covariance in B.
    score: the correlation of the two patches.
    matches: those that predicted the points. Their `warnings` and `confidence` hold for the points too.
    """

    points_a: Floats
    points_b: Floats
    status: NDArray[np.str_]
    local_affinity: Floats
    covariance: Floats
    score: Floats
    matches: Matches

    @property
    def verified(self) -> NDArray[np.bool_]:
        """A mask over the points."""
        mask: NDArray[np.bool_] = self.status == "verified"
        return mask

    def __len__(self) -> int:
        return len(self.status)

    def __repr__(self) -> str:
        parts = [f"{self.verified.sum()} of {len(self)} verified"] + [kind for kind, _ in self.matches.warnings]
        return f"<Transfer: {', '.join(parts)}>"


def transfer(a: Image | Features, b: Image | Features, points: Any, rough: Any = None, *, model: str | None = "none",
             preset: str = "default", mask_a: Image | None = None, mask_b: Image | None = None,
             intrinsics_a: ArrayLike | Camera | FilePath | None = None,
             intrinsics_b: ArrayLike | Camera | FilePath | None = None, max_error: float | None = None,
             mirror: bool = False, guess: ArrayLike | FilePath | Matches | None = None,
             guess_error: float | None = None, motion: str = "any", time_limit: float | None = None,
             progress: Progress | None = None, seed: int = 0, threads: int | None = None) -> Transfer:
    """Finds your points of A in B, to a fraction of a pixel. The points of A never move.

    points: in A; N x 2 or N x 1 x 2, a list of cv2.KeyPoint, or a file.
    rough: their positions in B, if you know them to a few pixels. A row of NaN is unknown.
    a, b, model, preset, mask_a, mask_b, intrinsics_a, intrinsics_b, max_error, mirror, guess, guess_error, motion,
        time_limit, progress, seed, threads: as for `match`. With a model, the points must be inliers to it.
    """
    options = _arguments.options(model=model, preset=preset, max_error=max_error, mirror=mirror, motion=motion,
                                 guess_error=guess_error, time_limit=time_limit, progress=progress, seed=seed,
                                 threads=threads) | {"guess": guess_of(guess)}
    if _arguments.is_path(points):
        points, stored = (np.reshape(side, (-1, 2)) for side in _core.read_points(points))
        rough = stored if rough is None and len(stored) else rough
    in_a = _given.points(points, "points")
    in_b = np.full_like(in_a, np.nan) if rough is None else _given.points(rough, "rough")
    if len(in_b) != len(in_a):
        raise ValueError(f"rough must have one position for each of the {len(in_a)} points, not {len(in_b)}")
    sides = side_of(a, mask_a, "a"), side_of(b, mask_b, "b")
    first, second = (side if isinstance(side, Features) else _core.prepare(side, inside) for side, inside in sides)
    sizes = first.image_size, second.image_size
    cameras, assumptions = cameras_of(model, (intrinsics_a, intrinsics_b), (a, b), sizes)
    table, fields = _core.transfer(first, second, np.ascontiguousarray(np.c_[in_a, in_b]), options | cameras)
    fields["warnings"] += assumptions if "matrix" in fields else []
    matches = from_native(**fields, images=(label(a, "A", sizes[0]), label(b, "B", sizes[1])))
    ORIGINS[matches] = Origin((Source(a, sides[0][0]), Source(b, sides[1][0])), cameras)
    found, local, covariance, score, status = np.split(
        np.reshape([] if table is None else table, (-1, _POINT_COLUMNS)), [2, 6, 10, 11], axis=1)
    return Transfer(in_a, found.copy(), _STATUSES[status.ravel().astype(int)], local.reshape(-1, 2, 2),
                    covariance.reshape(-1, 2, 2), score.ravel(), matches)
