"""Warnings about input that was skipped or may be wrong, and entries for the record of what was not examined."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import InputError, LimitError
from .location import Location
from .model import Notice

Notify = Callable[[Notice], None]


class NotABundle(InputError):
    """A valid file that describes no bundle."""


class Unsupported(InputError):
    """A file in a format that is known, but not read."""


_KINDS = {NotABundle: "not-a-bundle", Unsupported: "unsupported", LimitError: "limit"}
_NOWHERE = Location("")
_WARNINGS_TO: ContextVar[Notify | None] = ContextVar("warnings_to", default=None)


def ignore(notice: Notice) -> None:
    """For a file that is read a second time, or that is whywire's own."""


def warn(notice: Notice) -> None:
    """For a file that is not part of a repository, such as a wiring: a Python warning, unless within `warnings_to`."""
    if notify := _WARNINGS_TO.get():
        notify(notice)
    else:
        warnings.warn(str(notice), stacklevel=2)


@contextmanager
def warnings_to(notify: Notify) -> Iterator[None]:
    token = _WARNINGS_TO.set(notify)
    try:
        yield
    finally:
        _WARNINGS_TO.reset(token)


def as_saved(message: str, location: Location) -> Notice:
    """The file may not say what its author meant."""
    return Notice("as-saved", message, location)


def unchecked(
    kind: str,
    what: str,
    remedy: str,
    location: Location = _NOWHERE,
    bundles: Iterable[str] = (),
    *,
    skipped: bool = False,
) -> Notice:
    """`what` was skipped, guessed or cut short, and `remedy` would let it be checked. See docs/unchecked.md."""
    return Notice(kind, what, location, skipped, unchecked=True, remedy=remedy, bundles=tuple(bundles))


def read_as_meant(message: str, location: Location, remedy: str = "") -> Notice:
    """A framework reads the file otherwise, so the answer is about what its author meant and not about the file."""
    return unchecked("as-saved", message, remedy, location)


def duplicate(label: str, location: Location, used: Location) -> Notice:
    return Notice("duplicate", f"{label} is a duplicate of the one in {used}, which is used", location, skipped=True)


def left_out(error: InputError, location: Location) -> Notice:
    """What is no bundle has been examined. The message of a limit, or of a format that is not read, has its remedy."""
    kind = _KINDS.get(type(error), "malformed")
    remedy = "mend it, or take it out of the inputs" * (kind == "malformed")
    return Notice(kind, error.cause, error.location or location, True, kind != "not-a-bundle", remedy)


def refuse_left_out(notices: Iterable[Notice]) -> None:
    """For --strict: raises InputError for the first input that was left out."""
    for notice in notices:
        if notice.skipped:
            raise InputError(f"{notice.message} (with --strict nothing may be left out)", notice.location)


def excerpt(text: str) -> str:
    """`text` in quotes, short enough for a message."""
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'
