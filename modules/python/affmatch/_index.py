"""One image against many."""
from __future__ import annotations

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import _arguments, _core
from ._arguments import FilePath, Progress
from ._images import Image, pixels, size_of
from ._matches import Matches, from_native, label
from ._origins import ORIGINS, Origin, Source


class FoundImage(NamedTuple):
    """A reference that a query shows: its `name` from the folder that was added, its `path`, and the `matches` from
    the query to it, with their model, confidence and warnings."""

    name: str
    path: Path
    matches: Matches


class Index:
    """Reference images, among which to find the one that a photograph shows.

    The file at `path` is made by the first `add`. It keeps the images' features, and their paths from itself. The
    images must stay, since every result is verified on their pixels.
    """

    def __init__(self, path: FilePath) -> None:
        self.path = _arguments.path(path, "path")

    @property
    def names(self) -> list[str]:
        """Of the references, in the order in which they were added."""
        return _core.names_in_index(self.path)

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"Index({self.path!r})"

    def add(self, images: FilePath, *, remove_missing: bool = False, progress: Progress | None = None) -> int:
        """Adds a folder of `images`, or one file, and returns how many were read.

        It warns of each file that it skips, or that has changed, moved or gone. `remove_missing` forgets the last kind.
        `progress` is as for `match`.
        """
        options = _arguments.options(progress=progress)
        options["remove_missing"] = _arguments.flag(remove_missing, "remove_missing")
        added, notes = _core.add_to_index(self.path, _arguments.path(images, "images"), options)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return added

    def find(self, query: Image, *, top: int = 5, model: str | None = "homography",
             progress: Progress | None = None) -> list[FoundImage]:
        """At most `top` references that the `query` shows, the best first; none if it shows none.

        It warns of a likely reference whose file has moved or changed. `model` and `progress` are as for `match`.
        """
        image = pixels(query, "query")
        images, stale = _core.find_in_index(self.path, image, _arguments.count(top, "top"),
                                            _arguments.options(model=model, progress=progress))
        for sentence in stale:
            warnings.warn(sentence, stacklevel=2)
        found = []
        for name, path, size, fields in images:
            matches = from_native(**fields, images=(label(query, "A", size_of(image)), label(path, "B", size)))
            ORIGINS[matches] = Origin((Source(query, image), Source(path, np.empty(0))), {})
            found.append(FoundImage(name, path, matches))
        return found
