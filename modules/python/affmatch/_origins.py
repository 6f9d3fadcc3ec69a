"""What a result remembers of its images, so that it can draw itself."""
from __future__ import annotations

import os
import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _core

_PREVIEW_PIXELS = 500_000  # about as many bytes as the matches themselves take


class Source:
    """A file's name; or an image for as long as its owner keeps it, and a small copy for afterwards."""

    def __init__(self, given: Any, pixels: NDArray[Any] | _core.Features) -> None:
        self._path = os.path.abspath(given) if _arguments.is_path(given) else None
        self._image = weakref.ref(given) if not self._path and type(given).__weakrefoffset__ else None
        self._preview = None
        if not self._path and isinstance(pixels, np.ndarray):
            self._shape = pixels.shape[:2]
            self._step = int(np.sqrt(self._shape[0] * self._shape[1] / _PREVIEW_PIXELS)) + 1
            self._preview = pixels[self._step // 2::self._step, self._step // 2::self._step].copy()

    def get(self) -> Any:
        """None for features that are gone, or that have no pixels."""
        image = self._path or (None if self._image is None else self._image())
        if isinstance(image, _core.Features):
            return _core.grey_image(image)
        if image is not None or self._preview is None:
            return image
        rows, columns = (np.minimum(np.arange(side) // self._step, small - 1)
                         for side, small in zip(self._shape, self._preview.shape))
        return self._preview[rows][:, columns]


class Origin(NamedTuple):
    sources: tuple[Source, ...] = ()
    cameras: dict[str, Any] | None = None


# Kept beside the results, so that a result does not pickle its images.
ORIGINS: weakref.WeakKeyDictionary[Any, Origin] = weakref.WeakKeyDictionary()
