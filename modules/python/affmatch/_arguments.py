"""Checks of arguments. Each returns the value as the library takes it, or raises an error that names the argument."""
from __future__ import annotations

import numbers
import os
from typing import Any, Callable, Optional, Union

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
FilePath = Union[str, "os.PathLike[str]"]
Progress = Callable[[str, float], Optional[bool]]

_MAX_COUNT = 2 ** 31 - 1


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def array(value: Any, name: str) -> NDArray[Any]:
    """Takes PyTorch's tensors too, wherever they are."""
    if hasattr(value, "detach"):
        value = value.detach().cpu()
    if "bfloat16" in str(getattr(value, "dtype", "")):  # which NumPy lacks
        value = value.float() if hasattr(value, "float") else value.astype(np.float32)
    try:
        values = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is no array: {error}") from None
    if values.dtype.kind not in "biuf":
        found = values.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise ValueError(f"{name} must hold real numbers, not {found}")
    return values


def matrix(value: Any, name: str) -> Floats:
    values = array(value, name).astype(np.float64)
    if values.shape != (3, 3):
        raise ValueError(f"{name} must have the shape (3, 3), not {values.shape}")
    return values


def path(value: Any, name: str) -> Any:
    if not is_path(value) and not isinstance(value, bytes):
        raise TypeError(f"{name} must be a file's name, not {type(value).__name__}")
    return value


def count(value: Any, name: str) -> int:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not 0 <= float(value) <= _MAX_COUNT or not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number from 0 to {_MAX_COUNT}, not {value!r}")
    return int(float(value))


def number(value: Any, name: str) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not 0 <= float(value) < np.inf:
        raise ValueError(f"{name} must be 0 or more, not {value!r}")
    return float(value)


def flag(value: Any, name: str) -> bool:
    if value is not None and not isinstance(value, (numbers.Real, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def word(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a name, not {value!r}")
    return value


def _one_or_more(check: Callable[[Any, str], Any]) -> Callable[[Any, str], list[Any]]:
    return lambda value, name: [check(one, name) for one in ([value] if is_path(value) or not np.iterable(value)
                                                             else value)]


def _optional(check: Callable[[Any, str], Any], default: Any = None) -> Callable[[Any, str], Any]:
    return lambda value, name: default if value is None else check(value, name)


def _function(value: Any, name: str) -> Any:
    if not callable(value):
        raise TypeError(f"{name} must be a function of (stage, done), not {value!r}")
    return value


_CHECKS: dict[str, Callable[[Any, str], Any]] = {
    "model": _optional(word, "none"), "preset": word, "motion": word, "progress": _optional(_function),
    **dict.fromkeys(["detector", "matchers"], _one_or_more(word)),
    **dict.fromkeys(["regions", "matches"], _one_or_more(path)),
    **dict.fromkeys(["max_regions", "window", "shake", "seed", "threads"], _optional(count)),
    **dict.fromkeys(["max_error", "min_overlap", "normalised_radius", "tolerance", "guess_error", "time_limit",
                     "inlier_threshold"], _optional(number, 0.0)),
    **dict.fromkeys(["protocol", "estimator"], _optional(word)),
    **dict.fromkeys(["pairs", "report", "csv", "plots", "images", "intrinsics", "masks", "motions", "cache", "latex",
                     "markdown"], _optional(path)),
    **dict.fromkeys(["adapt_shape", "multi_instance", "align", "guided", "competition", "views", "rematch", "mirror",
                     "all_pairs", "single_camera", "nearest", "despite_warnings", "turn", "fields", "update",
                     "timed", "confirm_removal"], flag),
}


def options(**given: Any) -> dict[str, Any]:
    """A keyword means the same in every function that has it. `max_features` is the present name of `max_regions`."""
    if (most := given.pop("max_features", None)) is not None:
        given["max_regions"] = count(most, "max_features")
    return {name: _CHECKS[name](value, name) for name, value in given.items()}
