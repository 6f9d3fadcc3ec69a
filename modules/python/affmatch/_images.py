"""Images: from files, and from the forms that other libraries give them."""
from __future__ import annotations

from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._arguments import FilePath

Image = Union[ArrayLike, FilePath]

_NATIVE_TYPES = [np.dtype(code) for code in "BbHhifd"]
_MAX_CHANNELS = 4
_MAX_MEGAPIXELS = 300
_PIL_GREY_MODES = ("1", "L", "LA", "I", "F")


def read_image(path: FilePath, *, max_megapixels: float = _MAX_MEGAPIXELS) -> NDArray[Any]:
    """Reads the file at `path`: grey or BGR, at its own depth, and rotated as its EXIF data says.

    A file of five or more bands gives them all, in its own order. Raises FileError, also for an image of more than
    `max_megapixels`.
    """
    return _core.read_image(_arguments.path(path, "path"), _arguments.number(max_megapixels, "max_megapixels"), True)


def write_image(path: FilePath, image: Image, *, no_data: float | None = None,
                place_of: FilePath | None = None) -> None:
    """Writes `image` (grey, BGR or any bands) to `path`, as .png, .jpg or .tif.

    A TIFF also gets the value `no_data`, and the GeoTIFF tags of the file `place_of`.
    """
    _core.write_image(_arguments.path(path, "path"), native(_arguments.array(image, "image")), no_data, place_of)


def native(array: NDArray[Any]) -> NDArray[Any]:
    kind = array.dtype.newbyteorder("=")
    return np.ascontiguousarray(array, kind if kind in _NATIVE_TYPES else np.float64)


def _from_rgb(array: NDArray[Any]) -> NDArray[Any]:
    return array[..., [2, 1, 0, 3][:array.shape[2]]] if array.ndim == 3 and array.shape[2] >= 3 else array


def pixels(image: Any, name: str, any_bands: bool = False) -> NDArray[Any]:
    """(H, W) or (H, W, C), with colours in BGR order. Five or more bands give their mean.

    They must come last, as from `read_image`, unless `any_bands` is set.
    """
    if image is None:
        raise ValueError(f"{name} is None, which is what cv2.imread returns for a file that it cannot read")
    if _arguments.is_path(image):
        return _core.read_image(image, _MAX_MEGAPIXELS, False)
    if hasattr(image, "getbands"):  # PIL's
        if image.mode.split(";")[0] not in _PIL_GREY_MODES:
            image = image.convert("RGBA" if "A" in image.mode or "transparency" in image.info else "RGB")
        return native(_from_rgb(np.asarray(image)))
    array = given = _arguments.array(image, name)
    if array.ndim == 4 and len(array) == 1:
        array = array[0]
    many = array.ndim == 3 and min(array.shape[0], array.shape[2]) > _MAX_CHANNELS
    if many and (any_bands or array.shape[2] < min(array.shape[:2])):
        return _core.to_image(native(array.transpose(1, 2, 0) if array.shape[0] < min(array.shape[1:]) else array))
    if array.ndim == 3 and array.shape[0] <= _MAX_CHANNELS < array.shape[2]:
        array = _from_rgb(array.transpose(1, 2, 0))
    if array.ndim not in (2, 3) or (array.ndim == 3 and not 1 <= array.shape[2] <= _MAX_CHANNELS):
        raise ValueError(f"{name} must have the shape (H, W), (H, W, C) or (C, H, W), with C from 1 to 4, "
                         f"not {given.shape}")
    return native(array)


def mask_pixels(mask: Any, name: str, image: NDArray[Any]) -> NDArray[Any] | None:
    inside = None if mask is None else pixels(mask, name)
    if inside is not None and inside.shape[:2] != image.shape[:2]:
        raise ValueError(f"{name} must have the size of its image, {image.shape[:2]}, not {inside.shape[:2]}")
    return inside


def size_of(image: NDArray[Any] | _core.Features) -> tuple[int, int]:
    return image.image_size if isinstance(image, _core.Features) else (image.shape[1], image.shape[0])
