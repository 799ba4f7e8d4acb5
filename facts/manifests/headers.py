"""The main section of a manifest, as headers that remember their lines."""

import re
from bisect import bisect_right
from itertools import accumulate

from ..errors import InputError
from ..limits import limit, over_limit
from ..location import Location
from ..model import Header
from ..notices import Notify, as_saved, excerpt, ignore, read_as_meant

_HEADER_END = re.compile(r"\n(?! )")
_NAME = re.compile(r"[\w.-]+")
_OSGI_HEADER = r"(?im)^(?:Bundle-\w+|(?:Dynamic)?Import-\w+|Export-Package|Require-\w+|Provide-\w+|Fragment-Host)(?=:)"
_BLANK = "".join(map(chr, range(33)))  # what Java trims


class _Unfolded(str):
    """A value that was written over several lines."""

    folds: list[int]  # where in it each further line starts


def line_at(header: Header, offset: int) -> int:
    """The line of the character at `offset` in the header's value."""
    value = header.value
    return header.line + bisect_right(value.folds, offset) if isinstance(value, _Unfolded) else header.line


def parse_headers(
    text: str, location: Location, notify: Notify = ignore, faults: list[InputError] | None = None
) -> dict[str, Header]:
    """The headers by their names in lower case. A line that is no header raises InputError, or goes to `faults`."""

    def warn(message: str, line: int) -> None:
        notify(as_saved(message, location._replace(line=line)))

    def guess(message: str, line: int, remedy: str = "") -> None:
        notify(read_as_meant(message, location._replace(line=line), remedy))

    body = text.lstrip(" \t\n")
    line = first_line = text.count("\n", 0, len(text) - len(body)) + 1
    if body and len(body) < len(text):
        guess("blank space before the first header was skipped, but a framework would stop at it: remove it", 1)
    if padding := _padding(body):
        body = body.replace(f"{padding}\n", "\n")
        if "\n " in body:
            guess(
                "the spaces that end every line were dropped, but a framework keeps those inside a header",
                line,
                "remove them",
            )
    main, blank_line, rest = body.partition("\n\n")
    if main.count("\n") > limit("manifest_lines"):
        raise over_limit("manifest_lines", "the number of lines in the main section", location)
    headers: dict[str, Header] = {}
    header = None
    for written in _HEADER_END.split(main):
        if ":" in written:
            header = _header(written, line)
            if not _NAME.fullmatch(header.name):
                warn(f"{excerpt(header.name)} is read as a header; to continue a line, start with a space", line)
            if earlier := headers.get(header.name.lower()):
                warn(f"{header.name} is repeated: as in Equinox, this one replaces that of line {earlier.line}", line)
            headers[header.name.lower()] = header
        elif written.strip() and not faults:
            start = excerpt(written.partition("\n ")[0])
            cause = f'expected "Name: value", not {start}; to continue a line, start with a space'
            if faults is None:
                raise InputError(cause, location._replace(line=line))
            faults.append(InputError(cause, location._replace(line=line)))
        line += written.count("\n") + 1
    if lone := re.search(r"\n \n(?=\S)", main):
        message = "this line is a lone space: it was skipped, but Equinox joins the headers around it into one"
        guess(message, first_line + main.count("\n", 0, lone.end()) - 1, "remove it")
    if header and not blank_line and not main.rstrip(" \t").endswith("\n"):
        message = f"the last line has no newline: {header.name} was read, as Equinox reads it, but jar tools drop it"
        warn(message, line - 1)
    if misplaced := _misplaced(rest):
        warn(
            f"this blank line ends the main section, so {misplaced} after it is ignored, as a framework ignores it",
            line,
        )
    return headers


def _header(written: str, line: int) -> Header:
    pieces = written.split("\n ")
    whole = "".join(pieces)
    name, _, padded = whole.partition(":")
    value = padded.strip(_BLANK)
    if len(pieces) > 1:
        start = len(whole) - len(padded.lstrip(_BLANK))
        value = unfolded = _Unfolded(value)
        unfolded.folds = list(accumulate(map(len, pieces[:-1]), initial=-start))[1:]
    return Header(name.strip(_BLANK), value, line)


def _padding(body: str) -> str:
    """The blanks that end every line. Blanks at the end of only some lines may be part of a folded value."""
    first = body[: max(body.find("\n"), 0)]
    padding = first[len(first.rstrip(" \t")) :][-80:]
    while padding and re.search(rf"[^\n](?<!{padding})\n", body):
        padding = padding[1:]
    return padding


def _misplaced(rest: str) -> str:
    """What was meant for the main section in the text after it."""
    first = rest.lstrip("\n")
    if first.startswith(" ") and first.partition("\n")[0].strip():
        return "the continuation"
    found = None if first[:5].lower() == "name:" else re.search(_OSGI_HEADER, rest)
    return found[0] if found else ""
