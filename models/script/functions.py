"""A Python function of the user's, packed so that it can travel, and fingerprinted so that it can be keyed."""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle

from fragilis.models.errors import ModelError
from fragilis.models.locality import is_users_file
from fragilis.models.script.sources import Content


@dataclass(frozen=True)
class PackedFunction:
    name: str
    fingerprint: str
    """Of its code and of every value that it refers to. A pickle will not do: it differs from one day to the next."""
    pickled: Content

    def unpack(self) -> Callable[..., Any]:
        return cloudpickle.loads(self.pickled.data)


def function_name(function: Callable[..., Any]) -> str:
    return getattr(getattr(function, "func", function), "__name__", type(function).__name__)


def pack(function: Callable[..., Any]) -> PackedFunction:
    """The function as it is now, with the globals that it uses. Modules that it uses are imported afresh."""
    home = inspect.getmodule(getattr(function, "func", function))
    by_value = home is not None and home.__name__ != "__main__" and _is_users(home.__name__)
    register = by_value and home is not None and home.__name__ not in cloudpickle.list_registry_pickle_by_value()
    try:
        if register:
            cloudpickle.register_pickle_by_value(home)
        pickled = cloudpickle.dumps(function)
        fingerprint = hashlib.sha256("\0".join(_describe(function, {})).encode()).hexdigest()
    except Exception as error:
        raise ModelError(
            f"{function_name(function)} cannot be sent to a worker ({error}). "
            "Let it use no open file, lock or connection from outside itself"
        ) from error
    finally:
        if register:
            cloudpickle.unregister_pickle_by_value(home)
    return PackedFunction(function_name(function), fingerprint, Content(pickled))


def _is_users(module_name: str | None) -> bool:
    module = sys.modules.get(module_name or "")
    file = getattr(module, "__file__", None)
    return module is None or module_name == "__main__" or (file is not None and is_users_file(file))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _describe(value: Any, seen: dict[int, Any]) -> Iterator[str]:
    """Text that changes with whatever could change the function's behaviour, and not with its place in a file."""
    if value is None or isinstance(value, str | bytes | int | float | complex):
        yield repr(value)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, FunctionType | type | type(len)) and not _is_users(value.__module__):
        yield f"{value.__module__}.{value.__qualname__}"
    elif isinstance(value, set | frozenset):
        yield repr(sorted("\0".join(_describe(item, {})) for item in value))
    elif id(value) in seen:
        yield f"again {list(seen).index(id(value))}"
    else:
        seen[id(value)] = value
        parts = _parts(value)
        yield f"{type(value).__name__} {len(parts)}"
        for part in parts:
            yield from _describe(part, seen)


def _parts(value: Any) -> list[Any]:
    if isinstance(value, FunctionType):
        used = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, used, cells]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, type):
        own = {
            name: item for name, item in vars(value).items() if not name.startswith(("__", "_abc")) or callable(item)
        }
        return [value.__bases__, own]
    if isinstance(value, dict):
        return [part for pair in value.items() for part in pair]
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType | staticmethod | classmethod | property):
        return [getattr(value, name, None) for name in ("__func__", "__self__", "fget")]
    if _is_users(type(value).__module__) and hasattr(value, "__dict__"):
        return [type(value), vars(value)]
    import joblib  # its hash sees through arrays and tables

    return [joblib.hash(value)]
