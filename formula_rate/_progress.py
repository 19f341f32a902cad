"""Long work says what it is doing. Nothing is shown unless the command line is listening."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Listener = Callable[[str, float | None], None]
_T = TypeVar("_T")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(doing: str, done: float | None = None) -> None:
    """`done` runs from 0 to 1, where it is known."""
    if listener := _listener.get():
        listener(doing, done)


def reporting(doing: str, items: Collection[_T]) -> Iterator[_T]:
    """Each item, with a report at every hundredth of them."""
    step = len(items) // 100 + 1
    for index, item in enumerate(items):
        if not index % step:
            report(doing, index / len(items))
        yield item
