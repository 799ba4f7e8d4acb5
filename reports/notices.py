"""What was left out of the inputs, or was read with a warning, and which of that is relevant to an answer."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..engine.datalog.graph import reachable
from ..facts.location import Location
from ..facts.model import HOST, Bundle, Notice
from .english import counted, listed
from .table import Table

# What any folder of jars has, and how each is counted.
_ROUTINE = {
    "embedded": ("jar is part of another bundle", "jars are parts of other bundles"),
    "not-a-bundle": ("file is not a bundle", "files are not bundles"),
    "duplicate": ("file is a duplicate", "files are duplicates"),
}
_FEW = 3


def notices_table(notices: Iterable[Notice]) -> Table:
    rows = [(n.kind, n.skipped, n.location.path, n.location.line, n.message) for n in notices]
    return Table(("kind", "skipped", "file", "line", "message"), rows)


class Concern(NamedTuple):
    """What an answer about some of the bundles rests on."""

    files: set[str]
    needed: set[str]  # the names of the bundles asked about, and the subjects of their causes
    optional: set[str]  # what their optional requirements with no wire ask for
    failing: bool = False


def concern_of(answer: Any, bundles: Sequence[Bundle] = ()) -> Concern:
    """From the answer's JSON. Those of `bundles` that its own could be wired to count too."""
    records = list(_records("", answer))
    concern, keys = Concern(set(), set(), set(), any(part == "causes" for part, _ in records)), set()
    for part, record in records:
        concern.files.add(record.get("file") or "")
        if part in ("causes", "dropped") and record.get("subject"):
            (concern.needed if part == "causes" else concern.optional).add(record["subject"].partition("@")[0])
        if part in ("", "why", "failures", "causes") and record.get("bundle"):
            keys.add(record["bundle"])
            concern.needed.add(record["bundle"].partition("@")[0])
    concern.files.update(bundle.location.path for bundle in _with_providers(bundles, keys))
    return concern


def _records(part: str, value: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    if isinstance(value, dict):
        yield part, value
        for key, inner in value.items():
            yield from _records(key, inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _records(part, inner)


def _with_providers(bundles: Sequence[Bundle], keys: set[str]) -> list[Bundle]:
    """With their fragments, and all that offer a name which one of them requires, in whatever version."""
    offering: dict[tuple[str, str], list[int]] = defaultdict(list)
    for number, bundle in enumerate(bundles):
        names = [(each.namespace, each.name) for each in bundle.capabilities]
        names += [("fragment of", each.name) for each in bundle.requirements if each.namespace == HOST]
        for name in {*names, *((namespace, "") for namespace, _ in names)}:
            offering[name].append(number)

    def providers(number: int) -> list[int]:
        bundle = bundles[number]
        static = (each for each in bundle.requirements if not each.dynamic)
        names = [(each.namespace, each.name * ("*" not in each.name)) for each in static]
        return [other for name in [*names, ("fragment of", bundle.name)] for other in offering.pop(name, ())]

    starts = (number for number, bundle in enumerate(bundles) if bundle.id in keys or bundle.name in keys)
    return [bundles[number] for number in reachable(starts, providers)]


def warning_lines(notices: Sequence[Notice], concern: Concern | None = None, asked: str = "") -> list[str]:
    """A line for each that is relevant to the answer, and one that counts the rest.

    With no `concern` the answer is about all the bundles, or there is none, as when the bundle `asked` is not found.
    """
    few = sum(each.kind in _ROUTINE and each.skipped for each in notices) <= _FEW
    lines, rest = [], Counter[str]()
    for notice in notices:
        routine = notice.kind in _ROUTINE and not (notice.location.line or notice.unchecked)  # those point at a mistake
        if not _is_of_a_bundle(notice):
            line: str | None = str(notice)
        elif concern:
            line = _bearing(notice, concern, routine)
        else:
            shown = not routine or (few and notice.skipped) or _named_like(notice.location, [asked])
            line = str(notice) if shown else None
        if line:
            lines.append(line)
        else:
            rest[notice.kind if notice.kind in _ROUTINE else ""] += 1
    counts = [counted(rest[kind], *nouns) for kind, nouns in _ROUTINE.items() if rest[kind]]
    counts += [counted(rest[""], "warning is about another bundle", "warnings are about other bundles")] * ("" in rest)
    return lines + [f"{listed(counts)}; --verbose lists {'it' if rest.total() == 1 else 'them'}"] * bool(rest)


def bearing_on(answer: Callable[[], Any], notices: Iterable[Notice], bundles: Sequence[Bundle] = ()) -> list[Notice]:
    """Those of the unchecked that could change an answer about some of the bundles, which is given as its JSON."""
    entries = [each for each in notices if each.unchecked]
    if not any(map(_is_of_a_bundle, entries)):
        return entries
    concern = concern_of(answer(), bundles)
    return [each for each in entries if not _is_of_a_bundle(each) or _bearing(each, concern, routine=False)]


def _is_of_a_bundle(notice: Notice) -> bool:
    return notice.kind == "embedded" or notice.location.path.lower().endswith((".jar", ".mf"))


def _bearing(notice: Notice, concern: Concern, routine: bool) -> str | None:
    from ..facts.left_out import names_in

    if notice.location.path in concern.files:
        return str(notice)
    if notice.kind == "duplicate" and any(f" {file}" in notice.message for file in concern.files if file):
        return str(notice)
    wanted = concern.needed if routine else concern.needed | concern.optional
    # A bundle that resolves is not worth opening every plain jar for.
    found = names_in(notice.location, wanted) if concern.failing or not routine else []
    if found:
        return f"{notice}; it may have been meant to provide {listed(found)}"
    unknown = found is None and not routine and concern.failing
    return str(notice) if unknown or _named_like(notice.location, wanted) else None


def _named_like(location: Location, names: Iterable[str]) -> bool:
    """As json.jar, json-2.4.jar and json_2.4.0.jar are like json."""
    path = location.path.replace("\\", "/").removesuffix("/META-INF/MANIFEST.MF").removesuffix("!")
    stem = re.sub(r"(?i)([-_]\d.*|\.jar|\.mf)$", "", path.rpartition("/")[2])
    return stem in names
