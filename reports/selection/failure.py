"""Why there is no selection: the explanation of `why`, and the changes to the request that give one."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...engine.diagnosis.model import Edit
from ...engine.diagnosis.unexamined import left_open
from ...engine.environment.alternatives import Alternative
from ...engine.resolution.problem import Problem
from ...engine.selection.ecosystem import Failure
from ...facts.location import Location
from ...facts.model import Notice
from ...facts.relations import declarer
from ...facts.selection.model import APPLICATION, Request
from ..diagnosis.explanation import Explanation
from ..diagnosis.explanation_text import explanation_text, headline
from ..english import aligned, label, listed, one_line
from ..environment.alternatives import alternative_lines
from ..graphs import Graph
from ..osgi_terms import asked_for, place
from ..table import Table

_CAUSE_COLUMNS = ("kind", "bundle", "subject", "verdict", "message", "file", "line")
_STEP_COLUMNS = ("bundle", "action", "subject", "provider", "text", "file", "line")
_EDIT_COLUMNS = ("kind", "bundle", "subject", "range", "supposed", "message", "file", "line")


class NoSelection:
    """With no `failure` it has no causes, which is what an answer that is a selection shows of it."""

    _noun = "selection"

    def __init__(self, request: Request, failure: Failure | None, alternatives: Sequence[Alternative] = ()) -> None:
        self._request, self._known, self._alternatives = request, failure, alternatives

    @property
    def _failure(self) -> Failure:
        assert self._known
        return self._known

    @property
    def problem(self) -> Problem:
        return self._failure.diagnosis.problem

    @property
    def complete(self) -> bool:
        return not (self._known and self._known.diagnosis.out_of_time)

    def not_examined(self) -> Iterable[Notice]:
        return (*left_open(self._known.diagnosis), *self._known.unchecked) if self._known else ()

    @property
    def _changes(self) -> list[Edit]:
        return [edit for fix in self._failure.changes for edit in fix.edits]

    @property
    def _tried_edits(self) -> bool:
        return self._failure.tried_fixes

    def records(self) -> dict[str, list[dict[str, Any]]]:
        if not self._known:
            return {"causes": [], "fixes": [], "alternatives": []}
        said = self._explanation().to_dict()
        fixes = [*map(self._change_record, self._changes), *said["fixes"]]
        return {"causes": said["causes"], "fixes": fixes, "alternatives": said["alternatives"]}

    def causes_table(self) -> Table:
        causes = enumerate(self.records()["causes"], 1)
        return Table(("cause", *_CAUSE_COLUMNS), [(n, *(each[name] for name in _CAUSE_COLUMNS)) for n, each in causes])

    def chains_table(self) -> Table:
        rows = [
            (number, role, position, *(step[name] for name in _STEP_COLUMNS))
            for number, cause in enumerate(self.records()["causes"], 1)
            for role, chain in cause["chains"].items()
            for position, step in enumerate(chain, 1)
        ]
        return Table(("cause", "chain", "step", *_STEP_COLUMNS), rows)

    def fixes_table(self) -> Table:
        edits = [(n, edit) for n, fix in enumerate(self.records()["fixes"], 1) for edit in fix["edits"]]
        return Table(("fix", *_EDIT_COLUMNS), [(n, *(edit.get(name) for name in _EDIT_COLUMNS)) for n, edit in edits])

    def graph(self) -> Graph:
        return self._explanation()._graph()

    def headline(self) -> str:
        return _there_is_no(self._noun, headline(self._failure.diagnosis))

    def text(self) -> str:
        diagnosis, changes, facts = self._failure.diagnosis, self._changes, self.problem.facts
        has_others = bool(changes or self._alternatives)
        lines = [_there_is_no(self._noun, explanation_text(diagnosis, self._tried_edits and not has_others))]
        misses = (declarer(miss.capability) for cause in diagnosis.causes for miss in cause.near_misses)
        barred = [(key, said) for key in dict.fromkeys(misses) if (said := self._request.excluded.get(key))]
        if barred:
            lines += [
                "",
                *aligned([(f"{label(k)} is excluded by {said.by}.", place(said.location)) for k, said in barred]),
            ]
        lines += self._remarks()
        if changes:
            rows = [(f"  {one_line(self._sentence(each))}", self._source(each)) for each in changes]
            lead = f"There is {'also ' * bool(diagnosis.fixes)}a {self._noun}"
            lines += ["", f"{lead} after {'this change' if len(rows) == 1 else 'any one of these'}:", *aligned(rows)]
        return "\n".join([*lines, "", *(line for a in self._alternatives for line in alternative_lines(facts, a))])

    def _explanation(self) -> Explanation:
        return Explanation(self._failure.diagnosis, self._failure.tried_fixes, self._alternatives)

    def _remarks(self) -> list[str]:
        """Between the causes and the changes."""
        return []

    def _source(self, change: Edit) -> str:
        return place(location) if (location := _location(change)) else ""

    def _sentence(self, change: Edit) -> str:
        every = subjects(change)
        if change.kind == "allow":
            return f"Take {listed(every, len(every))} off {change.note}"
        if change.kind == "install":
            return f"Add {listed(every, len(every))} to the roots"
        return f"Leave out the {'root' if len(every) == 1 else 'roots'} {listed(every, len(every))}"

    def _change_record(self, change: Edit) -> dict[str, Any]:
        location, message = _location(change), one_line(self._sentence(change))
        values = (change.kind, APPLICATION, ", ".join(subjects(change)), None, change.supposed, message)
        where = (location.path, location.line) if location else (None, None)
        edit = dict(zip(_EDIT_COLUMNS, (*values, *where), strict=True))
        record = {"message": message, "supposed": change.supposed, "edits": [edit], "mends": [], "breaks": []}
        return record | {"linkage": "unchecked", "cautions": [], "backtracks": False}


def subjects(change: Edit) -> list[str]:
    named = [label(each.text) if change.kind == "allow" else each.text for each in change.named]
    return [*named, *map(asked_for, change.about)] or [change.note]


def _location(change: Edit) -> Location | None:
    return next((each.location for each in change.named or change.about), None)


def _there_is_no(noun: str, text: str) -> str:
    """The first words of an explanation are the name of what it is about, and its verdict."""
    if text.startswith(f"{APPLICATION} resolves"):  # time ran out before any cause was known
        return f"There is no {noun}."
    for verdict in ("cannot resolve", "does not resolve"):
        if text.startswith(lead := f"{APPLICATION} {verdict}"):
            return f"There is no {noun}{text.removeprefix(lead)}".replace("which it needs", "which is a root")
    return text
