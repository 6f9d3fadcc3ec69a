"""The work on whole folders: collections."""
from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _core
from ._arguments import FilePath, Floats, Progress


@dataclass(frozen=True, repr=False)
class Collection:
    """The view graph of a collection. Printing it gives the program's summary.

    names: of the images that took part.
    ties: (a, b, matches) for each edge of the view graph, by indices in `names`.
    pieces: the connected components, as indices, the largest first.
    skipped: "FILE: cause" for each image that was left out.
    notes: on files that were passed over, and options that had no effect.
    """

    names: list[str]
    ties: list[tuple[int, int, int]]
    pieces: list[list[int]]
    skipped: list[str]
    notes: list[str]
    text: str

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Collection: {len(self.names)} images, {len(self.ties)} ties, {len(self.pieces)} pieces>"


def batch(folder: FilePath | Sequence[FilePath], database: FilePath, *, pairs: FilePath | None = None, window: int = 0,
          all_pairs: bool = False, preset: str = "default", max_regions: int | None = None,
          single_camera: bool = False, report: FilePath | None = None, progress: Progress | None = None,
          intrinsics: FilePath | None = None, masks: FilePath | None = None,
          max_features: int | None = None, update: bool = False, confirm_removal: bool = False) -> Collection:
    """Matches a folder of images into a database that is ready for COLMAP's mapper.

    folder: the images are in it or below it. Or a list of files, which are named from the folder that holds them all.
    database: made, or added to; a run that was stopped resumes.
    pairs, window, all_pairs: a file with two names a line; each image with the next so many; every pair. Without
        these, the images choose their pairs.
    preset: fast, default or thorough.
    max_features, max_regions, progress: as for `detect`.
    intrinsics: a calibration file for all images.
    masks: a folder in which NAME.jpg has the mask NAME.jpg.png.
    single_camera: all images of one size share a camera.
    update: follows images that were replaced, renamed or removed since the last run. Otherwise each gets a warning.
    confirm_removal: lets `update` remove most of the stored images, which is otherwise taken for a wrong folder.
    report: where to write an HTML page with the graph of images.
    """
    return batch_on(None, 0, folder, database, pairs=pairs, window=window, all_pairs=all_pairs, preset=preset,
                    max_regions=max_regions, single_camera=single_camera, report=report, progress=progress,
                    intrinsics=intrinsics, masks=masks, max_features=max_features, update=update,
                    confirm_removal=confirm_removal)


def batch_on(executor: Callable[[list[bytes]], list[bytes]] | None, batch_size: int, folder: Any,
             database: FilePath, **options: Any) -> Collection:
    checked = _arguments.options(**options)
    checked["masks"] = checked["masks"] and os.path.abspath(checked["masks"])  # workers have other working folders
    if isinstance(folder, (list, tuple)):
        files = [os.fsencode(os.path.abspath(_arguments.path(file, "each of folder"))) for file in folder]
        if not files:
            raise ValueError("the list of images is empty")
        folder = os.path.commonpath([os.path.dirname(file) for file in files])
        checked["names"] = [os.path.relpath(file, folder) for file in files]
    images = os.path.abspath(_arguments.path(folder, "folder"))
    return Collection(**_core.batch(images, _arguments.path(database, "database"), checked, executor, batch_size))


@dataclass(frozen=True, eq=False, repr=False)
class Tracks:
    """Row i of each array is one observation: the `track`, the `image` (an index in `names`), and its `points`."""

    names: list[str]
    track: NDArray[np.int64]
    image: NDArray[np.int64]
    points: Floats

    def __len__(self) -> int:
        return int(self.track[-1]) + 1 if len(self.track) else 0

    def __repr__(self) -> str:
        return f"<Tracks: {len(self)}, with {len(self.track)} observations in {len(self.names)} images>"


def read_tracks(database: FilePath) -> Tracks:
    """Joins the verified matches of a COLMAP `database`. Points are in the images as stored, not rotated by EXIF."""
    names, table = _core.read_tracks(_arguments.path(database, "database"))
    rows = np.reshape([] if table is None else table, (-1, 4))
    return Tracks(names, rows[:, 0].astype(np.int64), rows[:, 1].astype(np.int64), rows[:, 2:].copy())
