from __future__ import annotations

from numbers import Real
from typing import Any, NamedTuple, Sequence

from numpy.typing import ArrayLike

from . import _arguments, _core

_COEFFICIENTS = 8


class Camera(NamedTuple):
    """A 3 x 3 `matrix`, and OpenCV's `distortion`: k1, k2, p1, p2, k3, k4, k5, k6, or with `fisheye` k1 to k4."""

    matrix: ArrayLike
    distortion: Sequence[float] = ()
    fisheye: bool = False


def camera(given: Any, name: str, image_size: tuple[int, int], which: int, image: Any) -> Camera | None:
    """From (fx, fy, cx, cy), a matrix, a Camera, or a calibration file, of whose cameras `which` is 0 or 1."""
    if given is None:
        return None
    if _arguments.is_path(given):
        return Camera(*_core.read_camera(given, image_size, which, image if _arguments.is_path(image) else None))
    matrix, distortion, fisheye = given if isinstance(given, Camera) else Camera(given)
    if isinstance(given, (tuple, list)) and len(given) == 4 and all(isinstance(value, Real) for value in given):
        matrix = [[given[0], 0, given[2]], [0, given[1], given[3]], [0, 0, 1]]
    coefficients = _arguments.array(distortion, f"the distortion of {name}").ravel().tolist() + [0] * _COEFFICIENTS
    if any(coefficients[_COEFFICIENTS:]):
        raise ValueError(f"{name} has a thin prism or a tilted sensor, which are not supported")
    return Camera(_arguments.matrix(matrix, name), coefficients[:_COEFFICIENTS], bool(fisheye))
