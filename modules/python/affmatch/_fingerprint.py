"""Tells Python functions apart by what they compute, for the benchmark's cache."""
from __future__ import annotations

import hashlib
import io
import pickle
import types
from typing import Any


def _names_in(code: types.CodeType) -> set[str]:
    inner = (_names_in(part) for part in code.co_consts if isinstance(part, types.CodeType))
    return set(code.co_names).union(*inner)


class _Pickler(pickle.Pickler):
    """Pickle knows a function only by its name. This one takes the functions and classes of one module by content."""

    def __init__(self, file: io.BytesIO, module: str) -> None:
        super().__init__(file, 4)
        self.module = module
        self.seen: dict[int, int] = {}

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, types.ModuleType):
            return value.__name__, str(getattr(value, "__version__", ""))
        if isinstance(value, (set, frozenset)):
            return sorted(map(repr, value))
        if isinstance(value, types.CodeType):
            return value.co_code, value.co_consts, value.co_names
        if not isinstance(value, (types.FunctionType, type)):
            return None
        if value.__module__ not in (self.module, "__main__") and "<" not in value.__qualname__:
            return None
        if id(value) in self.seen:  # it refers to itself
            return "seen", self.seen[id(value)]
        self.seen[id(value)] = len(self.seen)
        if isinstance(value, type):
            return value.__qualname__, value.__bases__, [part for name, part in vars(value).items()
                                                         if isinstance(part, types.FunctionType) or name[0] != "_"]
        used = sorted(_names_in(value.__code__) & value.__globals__.keys())
        return (value.__code__, value.__defaults__, value.__kwdefaults__, [value.__globals__[name] for name in used],
                [cell.cell_contents for cell in value.__closure__ or ()])


def fingerprint(function: Any) -> str:
    """A hash of its code, its bound arguments and the values that it refers to. Raises if pickle refuses one."""
    file = io.BytesIO()
    inner = getattr(function, "func", function)  # of a partial
    _Pickler(file, getattr(inner, "__module__", "")).dump((function, getattr(function, "__func__", None)))
    return hashlib.sha256(file.getbuffer()).hexdigest()
