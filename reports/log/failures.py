"""The failures in a log, each with what the bundles say of it."""

import textwrap
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ...engine.diagnosis.well_known import Hint, hints_for
from ...engine.log.confirming import Check
from ...engine.resolution.outcome import out_of_time
from ...facts.io.decoding import Document
from ...facts.log.model import Failure, Link, Log, LoggedCause, Resource, identity
from ...facts.model import Notice
from ...facts.notices import unchecked
from ...facts.relations import BundleFacts
from ..english import counted, filled, listed, one_line
from ..environment.assumed import assumed_line, assumed_record
from ..result import Result
from ..table import Table
from .sentences import (
    ADVICE,
    called,
    cause_kind,
    cause_sentence,
    cause_subject,
    chain_lines,
    difference_sentence,
    link_sentence,
)

if TYPE_CHECKING:
    import pandas as pd

    from ..diagnosis.explanation import Explanation

_COLUMNS = ("bundle", "version", "kind", "subject", "confirmed", "message", "source", "count", "line", "last_line")
_IN_FULL = 3  # of the failures that have the same causes
_MOST_GROUPS = 200
_MOST_CAUSES, _MOST_LINKS, _MOST_NAMES = 12, 8, 12
_WIDTH = 100
_VERDICTS = {
    True: "These bundles confirm the message",
    False: "These bundles do NOT confirm the message",
    None: "Not checked",
}


class Answer(NamedTuple):
    failure: Failure
    check: Check | None = None  # None where no bundles were given, or time ran out
    why: "Explanation | None" = None


class LogReport(Result):
    def __init__(
        self, log: Log, answers: Sequence[Answer], hints: tuple[Document, ...], facts: BundleFacts | None = None
    ) -> None:
        self._log, self._answers, self._added, self._facts = log, answers, hints, facts

    def __len__(self) -> int:
        return len(self._answers)

    @property
    def failures(self) -> "pd.DataFrame":
        """A row for each, with its first root cause."""
        return self._main_table().frame()

    @property
    def explanations(self) -> "dict[str, Explanation]":
        """The answers of `why`, by `name@version`."""
        return {each.why.bundle: each.why for each in self._answers if each.why}

    @property
    def unread(self) -> int:
        """How many messages were left out, since the log has too many different failures."""
        return self._log.unread

    @property
    def complete(self) -> bool:
        """False if time ran out before every failure was checked against the bundles."""
        return self._facts is None or all(e.check and (not e.why or e.why.complete) for e in self._answers)

    def _data(self) -> dict[str, Any]:
        facts = self._facts
        return {
            "file": self._log.location.path,
            "complete": self.complete,
            "unread": self.unread,
            "assumed": None if facts is None else assumed_record(facts.bundles[facts.system]),
            "failures": [self._record(each) for each in self._answers],
        }

    @property
    def _passes(self) -> bool:
        return not self._answers

    def _not_examined(self) -> Iterator[Notice]:
        yield from self._log.notices
        for failure, check, why in self._answers if self._facts is not None else ():
            if not check:
                yield out_of_time("Some failures were not checked against the bundles")
            elif check.confirmed is None:
                what = "this message says too little to be checked against the bundles"
                yield unchecked(
                    "unconfirmed",
                    what,
                    "give all of it, or ask `whywire why`",
                    self._log.location._replace(line=failure.line),
                )
            yield from why._unchecked if why and not why.resolved else ()

    def _assumed(self) -> list[str]:
        facts = self._facts
        return [assumed_line(facts.bundles[facts.system])] if facts is not None and self._answers else []

    def _summary(self, answer: Answer) -> tuple[str | int | bool | None, ...]:
        (who, causes, source, line, last_line, count), check, _ = answer
        cause, confirmed = causes[0], check.confirmed if check else None
        name = who.name or (check.bundle.rpartition("@")[0] if check and confirmed else "")
        about = cause_kind(cause), cause_subject(cause), confirmed, cause_sentence(cause, who)
        return name, _version(who), *about, source, count, line, last_line

    def _record(self, answer: Answer) -> dict[str, Any]:
        failure, check, why = answer
        kinds = [each.kind for each in check.differences] if check else []
        return {
            **dict(zip(_COLUMNS, self._summary(answer), strict=True)),
            "causes": [self._cause_record(cause, failure.resource) for cause in failure.causes],
            "differences": [{"kind": k, "message": m} for k, m in zip(kinds, self._differences(check), strict=True)],
            "why": why.to_dict() if why else None,
        }

    def _cause_record(self, cause: LoggedCause, failing: Resource) -> dict[str, Any]:
        return {
            "kind": cause_kind(cause),
            "subject": cause_subject(cause),
            "message": cause_sentence(cause, failing),
            **_link_record(Link(cause.resource, cause.requirement)),
            "path": [_link_record(link) for link in cause.path],
            "chains": [[_link_record(link) for link in chain] for chain in cause.chains],
            "hints": [hint._asdict() for hint in self._hints(cause)],
        }

    def _hints(self, cause: LoggedCause) -> list[Hint]:
        return hints_for(cause.requirement, self._added) if cause.requirement and cause.kind == "missing" else []

    def _differences(self, check: Check | None) -> list[str]:
        facts = self._facts
        return [difference_sentence(facts, each) for each in check.differences] if check and facts is not None else []

    def _main_table(self) -> Table:
        return Table(_COLUMNS, [self._summary(each) for each in self._answers])

    def _headline(self) -> str:
        if not self._answers and self._log.notices:
            return f"Nothing in {one_line(self._log.location.path)} could be explained."
        if not self._answers:
            return f"No resolution failure was found in {one_line(self._log.location.path)}."
        line = f"{counted(len(self), 'failure')} in {one_line(self._log.location.path)}."
        if self._facts is not None:
            confirmed = sum(bool(each.check and each.check.confirmed) for each in self._answers)
            line += (
                f" The bundles confirm {'none' if not confirmed else 'all' if confirmed == len(self) else confirmed}."
            )
        return line

    def _text(self) -> str:
        if not self._answers:
            known = "whywire knows the English messages of Equinox, Felix, Karaf, bnd, p2 and the Web Console."
            return f"{self._headline()}\n{known}"
        groups: dict[Hashable, list[Answer]] = {}
        for answer in self._answers:
            causes = frozenset(map(identity, answer.failure.causes))
            groups.setdefault((causes, answer.check and answer.check.confirmed), []).append(answer)
        printed_hints: set[str] = set()
        paragraphs = [self._headline()] if len(self) > 1 else []
        ordered = sorted(groups.values(), key=lambda each: -len(each) * (len(each) > _IN_FULL))
        for group in ordered[:_MOST_GROUPS]:
            group.sort(key=lambda each: len(each.failure.causes[0].path))
            shown = group if len(group) <= _IN_FULL else group[:1]
            paragraphs += ["\n".join(self._lines(answer, printed_hints)) for answer in shown]
            if rest := [called(each.failure.resource) for each in group[len(shown) :]]:
                paragraphs[-1] += "\n" + _filled(f"For the same reason these fail too: {listed(rest, _MOST_NAMES)}.", 2)
        if further := sum(map(len, ordered[_MOST_GROUPS:])):
            paragraphs.append(f"And {counted(further, 'more failure')}, which --format json or csv lists.")
        return "\n\n".join(paragraphs)

    def _lines(self, answer: Answer, printed_hints: set[str]) -> Iterator[str]:
        (who, causes, _, line, last_line, count), check, why = answer
        start = f"{'The log says that ' * (self._facts is not None)}{called(who)} does not resolve"
        start = start[0].upper() + start[1:] if who.type == "root" or not who.name else start
        if len(causes) == 1:
            yield _filled(f"{start}: {cause_sentence(causes[0], who)}.", 0, 4)
            yield from _route(causes[0], 2)
        else:
            yield _filled(f"{start}, for {len(causes)} reasons:", 0, 4)
            for cause, following in zip(causes[:_MOST_CAUSES], [*causes[1:_MOST_CAUSES], None], strict=True):
                yield _filled(f"- {cause_sentence(cause, who)}", 2, 6)
                if not (following and following.path == cause.path and not cause.chains):  # siblings share one path
                    yield from _route(cause, 4)
            if len(causes) > _MOST_CAUSES:
                yield f"  - and {len(causes) - _MOST_CAUSES:,} more, which --format json lists"
        if any(cause.may_be_harmless for cause in causes):
            yield "  This form of message also lists requirements that stop nothing, such as optional ones."
        for cause in causes[:_MOST_CAUSES]:
            advice = [ADVICE[cause.kind]] if cause.kind in ADVICE and not why else []
            for hint in (*self._hints(cause), *advice):
                if hint.text not in printed_hints:
                    printed_hints.add(hint.text)
                    yield _filled(f"Hint: {hint.text}", 2, 8)
        again = f", and {counted(count - 1, 'more time')}" + f" up to line {last_line}" * (last_line > line)
        yield f"  (line {line}{again * (count > 1)})"
        if self._facts is not None:
            differences = self._differences(check) if check else ["time ran out"]
            yield f"  {_VERDICTS[check.confirmed if check else None]}{':' if differences else '.'}"
            yield from (_filled(f"- {each}", 2, 4) for each in differences)
        if why and not why.resolved:
            yield "\n" + textwrap.indent(why._text().rstrip(), "    ")


def _route(cause: LoggedCause, indent: int) -> Iterator[str]:
    """From the failing bundle to the cause, and the chains of a conflict."""
    links = [link for link in cause.path if link.resource.type != "root"]
    for lines in ([link_sentence(link) for link in links], *map(chain_lines, cause.chains)):
        if len(lines) > _MOST_LINKS:
            lines[_MOST_LINKS // 2 : -_MOST_LINKS // 2] = [f"... {counted(len(lines) - _MOST_LINKS, 'more step')} ..."]
        yield from (" " * (indent + 2 * bool(depth)) + one_line(text) for depth, text in enumerate(lines))


def _filled(text: str, indent: int, further: int | None = None) -> str:
    return filled(one_line(text), _WIDTH, indent, indent + 2 if further is None else further)


def _version(resource: Resource) -> str | None:
    return None if resource.version is None else str(resource.version)


def _link_record(link: Link) -> dict[str, str | None]:
    required = link.requirement
    return {
        "bundle": link.resource.name,
        "version": _version(link.resource),
        "namespace": required.namespace if required else None,
        "filter": required.directives.get("filter") if required else None,
    }
