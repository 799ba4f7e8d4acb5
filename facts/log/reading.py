"""Reads a log of any size, and keeps each failure in it once."""

from collections.abc import Callable, Hashable, Iterator
from functools import cache
from itertools import chain

from ..limits import limit, over_limit
from ..notices import unchecked
from . import bnd, equinox, felix, old_equinox, p2, web_console
from .model import Failure, Log, LoggedCause, identity
from .phrases import Scanner
from .signs import Signs
from .text import LogSource, location_of, pieces, plain, unwrapped

_MOST_REMEMBERED = 50_000
_LONGEST_PASTE = 1 << 18
_FACTS_OF_A_FAILURE = 5


@cache
def _scanner() -> Scanner:
    return Scanner((form.PHRASES, form.read) for form in (equinox, old_equinox, felix, bnd, p2, web_console))


def read_log(source: LogSource, on_piece: Callable[[], None] = lambda: None) -> Log:
    """`on_piece` is called for each megabyte or so, and may raise to stop the reading."""
    scanner, facts_left, unread = _scanner(), limit("log_facts"), 0
    phrases_left = 2 * facts_left  # messages may differ in ways that give no new failure, and each takes time to read
    failures: dict[Hashable, tuple[Failure, list[int]]] = {}  # each with its count and its last line
    remembered: dict[int, list[list[int]]] = {}  # a message that is repeated is not read again
    signs = Signs(location := location_of(source))

    def seen(piece: str) -> None:
        on_piece()
        signs.look_at(piece, bool(failures))

    for line, key, message in scanner.messages(_pieces(source, seen)):
        if (tallies := remembered.get(key)) is None:
            if facts_left <= 0 or phrases_left <= 0:
                unread += 1
                continue
            if len(remembered) >= _MOST_REMEMBERED:
                remembered.clear()
            tallies = remembered[key] = []
            phrases_left -= len(message)
            for found in scanner.read(message):
                causes = {identity(cause): cause for cause in reversed(found.causes)}
                same = found.resource.name or found.resource.number, found.resource.version, frozenset(causes)
                if same not in failures:
                    kept = tuple(cause for cause in found.causes if causes[identity(cause)] is cause)
                    failures[same] = found._replace(causes=kept, line=line), [0, line]
                    facts_left -= _FACTS_OF_A_FAILURE + sum(map(_size, kept))
                tallies.append(failures[same][1])
        for tally in tallies:
            tally[0] += 1
            tally[1] = line
    counted = (found._replace(times=count, last_line=last) for found, (count, last) in failures.values())
    notices = list(signs.unexplained(bool(failures)))
    if unread:
        excess = over_limit("log_facts", "the number of facts in the log's different failures")
        notices.append(
            unchecked("limit", f"{unread:,} further message{'s' * (unread > 1)} not read: {excess}", "", location)
        )
    return Log(location, tuple(counted), unread, tuple(notices))


def has_failure(text: str) -> bool:
    scanner = _scanner()
    return any(any(scanner.read(message)) for _, _, message in scanner.messages([plain(text)]))


def _size(cause: LoggedCause) -> int:
    """A long filter counts as several facts."""
    required = [cause.requirement, *(link.requirement for link in chain(cause.path, *cause.chains))]
    filters = [each.directives.get("filter", "") for each in required if each]
    return len(required) + len(cause.rivals) + sum(len(text) // 150 for text in filters)


def _pieces(source: LogSource, on_piece: Callable[[str], None]) -> Iterator[str]:
    for number, piece in enumerate(pieces(source)):
        on_piece(piece)
        yield unwrapped(piece, _scanner().count) if not number and len(piece) < _LONGEST_PASTE else piece
