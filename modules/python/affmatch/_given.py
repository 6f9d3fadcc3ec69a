"""The caller's points and matches, in the forms that other libraries give them."""
from __future__ import annotations

import dataclasses
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._arguments import Floats
from ._matches import Matches

_GIVEN_COLUMNS = 5


class Given(NamedTuple):
    """rows: x and y in A and in B, and the score. axes: of both frames, or None. used: which of the caller's rows."""

    rows: Floats
    axes: Floats | None
    used: NDArray[np.bool_]

    def in_callers_rows(self, result: Matches) -> Matches:
        inliers = np.zeros(len(self.used), bool)
        if result.inliers is not None:
            inliers[self.used] = result.inliers
        rows = np.r_[np.flatnonzero(self.used), -1].astype(np.int32)
        return dataclasses.replace(result, inliers=inliers, given=rows[result.given])


def are_keypoints(given: Any) -> bool:
    return isinstance(given, (list, tuple)) and all(hasattr(keypoint, "pt") for keypoint in given)


def points(given: Any, name: str) -> Floats:
    """N x 2, from that, N x 1 x 2, 1 x N x 2, frames, or a list of cv2.KeyPoint."""
    if are_keypoints(given):
        return np.reshape([keypoint.pt for keypoint in given], (-1, 2)).astype(np.float64)
    values: Floats = _arguments.array(given, name).astype(np.float64)
    if values.shape[-2:] == (2, 3) and values.ndim > 2:
        values = values[..., 2]
    if values.ndim == 3 and 1 in values.shape[:2]:
        values = values.reshape(-1, values.shape[2])
    if values.shape[1:] != (2,):
        raise ValueError(f"{name} must have the shape (N, 2) or (N, 1, 2), not {np.shape(given)}")
    return values


def given_matches(matches: Any, scores: ArrayLike | None, names: tuple[str, str] = ("matches", "matches")) -> Given:
    axes = None
    if _arguments.is_path(matches):
        stored, axes = _core.read_matches(matches)
        rows = np.empty((0, _GIVEN_COLUMNS)) if stored is None else stored
    elif isinstance(matches, Matches):
        rows = np.c_[matches.points_a, matches.points_b, matches.score]
    elif isinstance(matches, (tuple, list)) and len(matches) == 2:
        in_a, in_b = (points(part, name) for part, name in zip(matches, names))
        if len(in_a) != len(in_b):
            raise ValueError(f"{names[0]} must have as many points in B as in A, not {len(in_b)} and {len(in_a)}")
        rows = np.c_[in_a, in_b, np.zeros(len(in_a))]
    else:
        rows = _arguments.array(matches, names[0])
        rows = rows[0] if rows.ndim == 3 and len(rows) == 1 else rows
        if rows.shape[1:] != (4,):
            raise ValueError(f"{names[0]} must be two arrays of the shape (N, 2), or one of (N, 4), not {rows.shape}")
        rows = np.c_[rows, np.zeros(len(rows))]
    used = ~np.isnan(rows[:, 0]) if _arguments.is_path(matches) else np.ones(len(rows), bool)
    if scores is not None:
        values = _arguments.array(scores, "scores").ravel()
        if len(values) != len(rows):
            raise ValueError(f"scores must have one value for each of the {len(rows)} matches, not {len(values)}")
        rows[:, 4] = values
    return Given(np.ascontiguousarray(rows[used], np.float64), None if axes is None else axes[used], used)
