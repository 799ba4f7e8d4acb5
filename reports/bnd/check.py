"""Whether the -runbundles of a run file still resolve and meet the roots, and what to add or drop."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...engine.selection.checking import Checked
from ...engine.selection.selecting import Selected
from ...facts.selection.model import APPLICATION, Listed, Request
from ..english import aligned, counted, label, listed, one_line
from ..osgi_terms import demand, range_text
from ..selection.failure import NoSelection
from ..selection.selection import Selection
from ..table import Cell, Table

if TYPE_CHECKING:
    import pandas as pd

_NOWHERE = "no repository has it"


class RunbundlesCheck(Selection):
    """The listed bundles as a selection. It is `ok` if they all resolve together and meet the roots."""

    def __init__(self, request: Request, checked: Checked, outcome: Selected | NoSelection) -> None:
        super().__init__(request, outcome)
        self._checked = checked

    @property
    def changes(self) -> "pd.DataFrame":
        """`action` is add or drop, to be done together; missing, if no repository has it; or unneeded, by any root."""
        return self._changes_table.frame()

    def _data(self) -> dict[str, Any]:
        records = self._changes_table.records()
        by_action = {
            action: [{k: v for k, v in each.items() if k != "action"} for each in records if each["action"] == action]
            for action in ("add", "drop", "missing", "unneeded")
        }
        return {**super()._data(), **by_action}

    def to_runbundles(self) -> str:
        """The list as it stands if that is `ok`, and else with the changes made."""
        return self._runbundles_of(self._checked.standing or self._checked.corrected)

    @cached_property
    def _changes_table(self) -> Table:
        checked, corrected = self._checked, self._checked.corrected
        found = {each.bundle.id: each.bundle for each in checked.listed if each.bundle}
        added = [each for each in corrected.resources if each.id not in found] if corrected else []
        rows: list[tuple[Cell, ...]] = []
        for each in sorted(added, key=lambda each: (each.name, each.version)):
            rows.append(("add", each.name, str(each.version), self._need(each.id)))
        for key, each in found.items():
            if corrected and key not in corrected.wiring.resolved:
                replaced = any(other.name == each.name for other in corrected.resources)
                reason = "another version takes its place" if replaced else "the roots resolve without it"
                rows.append(("drop", each.name, str(each.version), self._excluded(key) or reason))
            elif key in checked.unneeded:
                rows.append(("unneeded", each.name, str(each.version), self._excluded(key) or "no root needs it"))
        rows += [
            ("missing", e.asked.name, range_text(e.asked), self._instead(e)) for e in checked.listed if not e.bundle
        ]
        return Table(("action", "name", "version", "reason"), rows)

    def _need(self, key: str) -> str:
        corrected = self._checked.corrected
        assert corrected
        for need in corrected.needs[key]:
            requirement = corrected.problem.facts.requirements[need.requirement]
            if need.requirer != APPLICATION:
                return f"{label(need.requirer)} {demand(requirement)}"
            return "it is a root" if requirement in self._request.inventory.roots else "it replaces the listed version"
        return "another bundle needs it"

    def _excluded(self, key: str) -> str:
        return f"it is excluded by {said.by}" if (said := self._request.excluded.get(key)) else ""

    def _instead(self, entry: Listed) -> str:
        available = self._request.inventory.available.besides(())
        versions = sorted((each.version for each in available if each.name == entry.asked.name), reverse=True)
        return f"the repositories have only {listed(list(map(str, versions)))}" if versions else _NOWHERE

    def _main_table(self) -> Table:
        return self._changes_table

    def _headline(self) -> str:
        count, roots = counted(len(self._checked.listed), "bundle"), self._request.inventory.roots
        if self._passes:
            return f"The check passes: -runbundles ({count}) resolves{' and meets the roots' * bool(roots)}."
        return f"The check fails: -runbundles ({count}) does not resolve{' with its roots' * bool(roots)}."

    def _text(self) -> str:
        checked, rows = self._checked, self._changes_table.rows
        lines = [self._headline()]
        for actions, lead in [
            (("missing",), "These entries stand for no bundle:"),
            (("add", "drop"), "It resolves after these changes; --format runbundles prints the new list:"),
            (("unneeded",), "These can go, unless they are there for their own sake:"),
        ]:
            shown = [row for row in rows if row[0] in actions]
            cells = [
                [f"  {row[0]} {row[1]}" if row[0] in ("add", "drop") else f"  {row[1]}", *map(str, row[2:])]
                for row in shown
            ]
            lines += ["", lead, *aligned(cells)] if shown else []
        if not self._passes and not checked.corrected and any(row[3] == _NOWHERE for row in rows):
            lines += ["", "Give the repository that has them with --repo. They may provide what the others miss."]
        elif not self._passes and not checked.corrected:
            lines += ["", "No other choice from the repositories helps.", self._failure.text().rstrip("\n")]
        elif causes := [each for each in self._failure.records()["causes"] if not self._is_entry(each)]:
            lines += ["", "Among the listed bundles:", *(one_line(f"  {each['message']}") for each in causes)]
        return "\n".join(lines)

    def _is_entry(self, cause: dict[str, Any]) -> bool:
        missing = (each.asked for each in self._checked.listed if not each.bundle)
        return cause["bundle"] == APPLICATION and any(each.name == cause["subject"] for each in missing)
