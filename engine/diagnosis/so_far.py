"""Lets a command hear of causes as soon as they are known, which may be long before the fixes are."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .model import Diagnosis

_listener: ContextVar[Callable[[Diagnosis], None] | None] = ContextVar("causes", default=None)


@contextmanager
def hearing_of_causes(listener: Callable[[Diagnosis], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tell(diagnosis: Diagnosis) -> None:
    if listener := _listener.get():
        listener(diagnosis)
