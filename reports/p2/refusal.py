"""Why there is no plan, and the changes that give one."""

from ...engine.diagnosis.model import Edit
from ...engine.p2.patches import Choice
from ...engine.selection.ecosystem import Failure
from ...facts.p2.model import CONFLICT, Question
from ...facts.relations import declarer
from ...facts.selection.model import Request
from ..english import counted, label, listed, one_line
from ..osgi_terms import place
from ..selection.failure import NoSelection, subjects


class Refusal(NoSelection):
    _noun = "plan"
    _tried_edits = False

    def __init__(self, request: Request, question: Question, failure: Failure) -> None:
        super().__init__(request, failure)
        self._sites = question.sites

    def text(self) -> str:
        lines, failure = [super().text().rstrip()], self._failure
        if failure.tried_fixes and not (failure.changes or failure.diagnosis.out_of_time):
            lines += ["", "No other version of a root, and no other change that was tried, gives a plan."]
        if self._sites.not_followed and any(cause.kind == "missing" for cause in failure.diagnosis.causes):
            lines += ["", "These sites are referred to and were not read. Give local copies with --repo:"]
            lines += [one_line(f"  {each}") for each in dict.fromkeys(self._sites.not_followed)]
        return "\n".join([*lines, ""])

    def _remarks(self) -> list[str]:
        lines = self._declared_conflicts()
        if repeats := self._failure.repeats:
            lines += ["", f"The same versions lead to {counted(repeats, 'more conflict')}."]
        if repeats is not None:
            lines += [""] * (not repeats) + ["No choice of providers avoids this."]
        if patches := self._failure.decided:
            lines += ["", one_line(_about_patches(patches))]
        return lines

    def _source(self, change: Edit) -> str:
        if any(each.into for each in change.named):
            return super()._source(change)
        return "(supposed: not among the inputs)" * change.supposed

    def _sentence(self, change: Edit) -> str:
        every, half = subjects(change), len(change.named) // 2
        if change.kind in ("platform", "java"):
            return f"Install it for --{change.kind} {change.note}"
        if change.kind == "add-site":
            return f"Add a site that provides {listed(every)}"
        if homes := list(dict.fromkeys(each.into for each in change.named if each.into)):
            groups = ([each.text for each in change.named if each.into == home] for home in homes)
            steps = [f"{listed(names, len(names))} to {home}" for names, home in zip(groups, homes, strict=True)]
            return f"Add {'; add '.join(steps)}"
        if change.kind == "install":
            return f"Install {listed(every, len(every))} with it"
        if change.kind == "respell":
            return f"Ask for {listed(every[half:], half)} in place of {listed(every[:half], half)}"
        if change.kind == "drop":
            steps = [f"{'uninstall' if each.installed else 'leave out'} {each.text}" for each in change.named]
            text = listed(steps, len(steps))
            return text[0].upper() + text[1:]
        if change.named[0].installed:
            return f"Update the installed {every[0]} to {change.note}"
        return f"Take {every[1]} in place of {change.note}"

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
