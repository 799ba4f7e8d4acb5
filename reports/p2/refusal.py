"""Why there is no plan, and the changes that give one."""

from typing import Any

from ...engine.p2.fixes import Change
from ...engine.p2.patches import Choice
from ...engine.p2.planning import Refused
from ...facts.p2.model import CONFLICT, UNITS, Root
from ...facts.relations import declarer
from ...facts.selection.model import APPLICATION, Request
from ...facts.version import ANY_VERSION
from ..english import aligned, counted, label, listed, one_line
from ..osgi_terms import asked_for, place
from ..selection.failure import NoSelection


class Refusal(NoSelection):
    _noun = "plan"

    def __init__(self, request: Request, refused: Refused) -> None:
        super().__init__(refused.request, refused.failure)
        assert request.p2
        self._refused, self._sites = refused, request.p2.sites

    def records(self) -> dict[str, list[dict[str, Any]]]:
        return super().records() | {"fixes": list(map(_record, self._refused.changes))}

    def text(self) -> str:
        lines, changes = [super().text().rstrip(), *self._declared_conflicts()], self._refused.changes
        if repeats := self._refused.repeats:
            lines += ["", f"The same versions lead to {counted(repeats, 'more conflict')}."]
        if repeats is not None:
            lines += [""] * (not repeats) + ["No choice of providers avoids this."]
        if patches := self._refused.patches:
            lines += ["", one_line(_about_patches(patches))]
        if changes:
            lead = "this change" if len(changes) == 1 else "any one of these"
            rows = [(f"  {_sentence(c)}", "(supposed: not among the inputs)" * bool(c.missing)) for c in changes]
            lines += ["", f"There is a plan after {lead}:", *aligned(rows)]
        elif self._refused.tried_fixes:
            lines += ["", "No other version of a root, and no other change that was tried, gives a plan."]
        if self._sites.not_followed and any(cause.kind == "missing" for cause in self._failure.diagnosis.causes):
            lines += ["", "These sites are referred to and were not read. Give local copies with --repo:"]
            lines += [one_line(f"  {each}") for each in dict.fromkeys(self._sites.not_followed)]
        return "\n".join([*lines, ""])

    def _declared_conflicts(self) -> list[str]:
        facts = self.problem.facts
        pairs = [{c.bundle, c.subject} for c in self._failure.diagnosis.causes if c.kind == "excludes"]
        lines = [
            one_line(f"{label(declarer(key))} declares the conflict with {label(other)}, at {place(each.location)}.")
            for key, each in facts.requirements.items()
            if each.directives.get("effective") == CONFLICT
            for other in dict.fromkeys(map(declarer, facts.matches[key]))
            if {declarer(key), other} in pairs
        ]
        return ["", *lines] if lines else []


def _about_patches(patches: Choice) -> str:
    applied = [label(key) for key, chosen in patches.items() if chosen]
    if None in patches.values():
        return f"This holds with or without {listed(list(map(label, patches)))}. A patch may have causes of its own."
    return f"This is with {listed(applied) if applied else 'no patch'} applied. No other choice of patches helps."


def _typed(root: Root) -> str:
    version = root.range.low if root.range.low == root.range.high else root.range
    return f"{UNITS}:{root.name}" + (f"/{version}" if root.range != ANY_VERSION else "")


def _subjects(change: Change) -> list[str]:
    return [*map(_typed, change.roots), *map(asked_for, change.missing)] or [change.value]


def _sentence(change: Change) -> str:
    subjects = _subjects(change)
    if change.kind in ("platform", "java"):
        return f"Install it for --{change.kind} {change.value}"
    if change.kind == "add-site":
        return f"Add a site that provides {listed(subjects)}"
    if change.kind == "install":
        return f"Install {listed(subjects, len(subjects))} with it"
    if change.kind == "respell":
        half = len(subjects) // 2
        return f"Ask for {listed(subjects[half:], half)} in place of {listed(subjects[:half], half)}"
    if change.kind == "drop":
        steps = [f"{'uninstall' if root.installed else 'leave out'} {_typed(root)}" for root in change.roots]
        text = listed(steps, len(steps))
        return text[0].upper() + text[1:]
    if change.roots[0].installed:
        return f"Update the installed {subjects[0]} to {change.value}"
    return f"Take {subjects[1]} in place of {change.roots[0].range.low}"


def _record(change: Change) -> dict[str, Any]:
    message, supposed = _sentence(change), bool(change.missing)
    edit = {"kind": change.kind, "bundle": APPLICATION, "subject": ", ".join(_subjects(change)), "range": None}
    where = next((each.location for each in change.missing or change.roots), None)
    place = {"file": where.path if where else None, "line": where.line if where else None}
    edits = [{**edit, "supposed": supposed, "message": message, **place}]
    return {"message": message, "supposed": supposed, "edits": edits, "mends": [], "breaks": []}
