"""The record of what an answer did not examine, in words and as records."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..facts.model import Notice
from .english import counted, label, listed, one_line
from .marks import WARNING, mark
from .table import Table

_COLUMNS = ("kind", "message", "bundles", "file", "line")
_MOST_IN_WORDS = 10


def sentence(entry: Notice) -> str:
    """Whole in itself: where, what was not examined, and what would let it be."""
    return "; ".join(filter(None, [str(entry), entry.remedy]))


def line(entry: Notice) -> str:
    names = f" ({listed([label(key) for key in entry.bundles])})" if entry.bundles else ""
    return one_line(sentence(entry._replace(message=entry.message + names)))


def records(entries: Iterable[Notice]) -> list[dict[str, Any]]:
    rows = ((e.kind, sentence(e), list(e.bundles), e.location.path or None, e.location.line or None) for e in entries)
    return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]


def table(entries: Iterable[Notice]) -> Table:
    return Table(
        _COLUMNS, [list((each | {"bundles": " ".join(each["bundles"])}).values()) for each in records(entries)]
    )


def bundles_in(entries: Iterable[Notice]) -> set[str]:
    """A notice may also name a Karaf feature, which is not counted as a bundle."""
    return {key for each in entries for key in each.bundles if not key.startswith("feature:")}


def summary(entries: Sequence[Notice], noun: str = "bundle") -> str:
    """Such as `32 bundles and 1 other thing could not be checked`."""
    bundles, others = len(bundles_in(entries)), sum(not bundles_in([each]) for each in entries)
    counts = [(bundles, noun), (others, "other thing" if bundles else "thing")]
    parts = [counted(count, word) for count, word in counts if count]
    return f"{listed(parts)} could not be checked"


def block(entries: Sequence[Notice]) -> list[str]:
    """The lines that end an answer, which are none if all was examined."""
    lines = [f"  - {line(each)}" for each in entries[:_MOST_IN_WORDS]]
    if (more := len(entries) - _MOST_IN_WORDS) > 0:
        lines.append(f"  and {more:,} more, which --format json lists")
    return [mark(WARNING, "Not checked:"), *lines] if entries else []


def leading(entries: Sequence[Notice]) -> list[Notice]:
    """A wrong Java is behind failures that would otherwise be read first, so that is also said before them."""
    return [each for each in entries if each.kind == "default-java"]


def overview(entries: Sequence[Notice], noun: str = "bundle") -> dict[str, Any]:
    """For the templates."""
    shown = list(dict.fromkeys([*leading(entries), *entries]))[:_MOST_IN_WORDS]
    return {
        "unchecked": list(map(line, shown)),
        "unchecked_summary": summary(entries, noun),
        "unchecked_more": len(entries) - len(shown),
    }
