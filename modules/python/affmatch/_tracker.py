"""Points through the frames of a video."""
from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _core, _given
from ._arguments import Floats
from ._images import Image, mask_pixels, pixels

_TRACK_COLUMNS = 11


@dataclass(frozen=True, eq=False, repr=False)
class TrackedPoints:
    """The tracks that were found in one frame, by id.

    ids: N whole numbers. Tracks are numbered from 0 as they start, and no number is used twice.
    points: N x 2.
    local_affinity: N x 2 x 2; the affine transform around the point, from the track's first frame to this one.
    covariance: N x 2 x 2; of the position. It is zero in the track's first frame.
    """

    ids: NDArray[np.int64]
    points: Floats
    local_affinity: Floats
    covariance: Floats

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<TrackedPoints: {len(self)}>"


class Tracker:
    """Follows points through a video. Each is aligned to its patch in its first frame, so errors do not add up.

    A track ends when it is occluded or leaves the view. Tracks that blur or a jump has lost come back under their ids.

    max_tracks: the tracker starts tracks of its own, where the frame has few, until so many are alive. By default that
        is 1000, or none once you have given points.
    threads: as for `match`.
    """

    def __init__(self, *, max_tracks: int | None = None, threads: int | None = None) -> None:
        most = None if max_tracks is None else _arguments.count(max_tracks, "max_tracks")
        self._native = _core.Tracker(most, _arguments.options(threads=threads)["threads"] or 0)
        self._lock = threading.Lock()

    def track(self, frame: Image, points: Any = None, *, mask: Image | None = None) -> TrackedPoints:
        """Takes the next `frame`, as from cv2.VideoCapture. It must have the size of the first.

        points: tracks start at these, and take the next ids in order; N x 2, N x 1 x 2 or a list of cv2.KeyPoint.
        mask: tracks exist only where it is not zero.
        """
        image = pixels(frame, "frame")
        starts = None if points is None else np.ascontiguousarray(_given.points(points, "points"))
        with self._lock:
            table = self._native.track(image, starts, mask_pixels(mask, "mask", image))
        ids, found, local, covariance = np.split(
            np.reshape([] if table is None else table, (-1, _TRACK_COLUMNS)), [1, 3, 7], axis=1)
        return TrackedPoints(ids.ravel().astype(np.int64), found.copy(), local.reshape(-1, 2, 2),
                             covariance.reshape(-1, 2, 2))

    def draw(self, frame: Image) -> NDArray[Any]:
        """The last `frame` with the trails of the last 30, as 8-bit BGR. Those of ended tracks are red."""
        with self._lock:
            return self._native.draw(pixels(frame, "frame"))
