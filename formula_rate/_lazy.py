"""Cheaper stand-ins for `re.compile` and frozen dataclasses, which together took a fifth of an audit to set up."""

import dataclasses
import re
from collections.abc import Callable
from operator import attrgetter
from typing import Any, AnyStr, TypeVar, cast, dataclass_transform, overload

_T = TypeVar("_T")


class _Regex:
    def __init__(self, pattern: str | bytes, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> object:
        found = vars(self)[name] = getattr(re.compile(self.pattern, self._flags), name)
        return found


def regex(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """Compiled on first use. Call its methods: the functions of `re` do not take it."""
    return cast("re.Pattern[AnyStr]", _Regex(pattern, flags))


@overload
def record(kind: type[_T], /) -> type[_T]: ...
@overload
def record(*, eq: bool = True, slots: bool = False) -> Callable[[type[_T]], type[_T]]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
def record(kind: Any = None, /, *, eq: bool = True, slots: bool = False) -> Any:
    """A dataclass that only mypy keeps frozen. Python compiles one method for it in place of six."""
    if kind is None:
        return lambda kind: _record(kind, eq, slots)
    return _record(kind, eq, slots)


def _record(kind: Any, eq: bool, slots: bool) -> Any:
    kind.__doc__ = kind.__doc__ or kind.__name__  # or dataclass works one out
    kind = dataclasses.dataclass(kind, eq=False, repr=False, slots=slots)
    kind.__repr__ = _repr
    if eq:
        key = attrgetter(*(field.name for field in dataclasses.fields(kind) if field.compare))
        kind.__eq__ = lambda self, other: self is other or (type(other) is type(self) and key(self) == key(other))
        kind.__hash__ = lambda self: hash(key(self))
    return kind


def _repr(self: Any) -> str:
    shown = (f"{field.name}={getattr(self, field.name)!r}" for field in dataclasses.fields(self) if field.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
