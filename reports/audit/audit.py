"""What an audit found."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

from ...engine.audit.auditing import Findings, fails
from ...engine.audit.checks import SEVERITIES, Check
from .. import unchecked
from ..english import counted, filled, listed, one_line
from ..marks import CAUSE, HEADING, WARNING, mark
from ..osgi_terms import place
from ..p2.nouns import how_many, noun_for
from ..result import Result
from ..table import Table
from .findings import Worded, worded

_COLUMNS = ("check", "severity", "bundle", "subject", "message", "file", "line", "new")
_ROLES = {"error": CAUSE, "warning": WARNING}
_SAMPLE = 3
_UNRESOLVED, _MOST_ONE_BY_ONE = "unresolved", 10


class Audit(Result):
    """In words, a check that does not fail shows only a sample of its findings, unless it is one of `in_full`."""

    def __init__(
        self, found: Findings, fail_on: str = "error", in_full: Collection[str] = (), explain: bool = False
    ) -> None:
        self._found = found
        self._facts = found.derivation.knowledge.bundles
        self._in_full = in_full
        self._explain = explain
        self.fail_on = fail_on
        self.findings = [worded(self._facts, finding, found.derivation.knowledge.places) for finding in found.findings]
        self.checks = found.checks
        self._noun = noun_for(self._facts)
        self._rests_on = found.unexamined(fail_on)
        self._require_complete = found.derivation.knowledge.require_complete

    def of(self, check: Check) -> list[Worded]:
        return [each for each in self.findings if each.finding.check is check]

    def fails(self, each: Worded) -> bool:
        return fails(each.finding, self.fail_on)

    @property
    def _passes(self) -> bool:
        return not any(map(self.fails, self.findings))

    @cached_property
    def table(self) -> Table:
        rows = [
            (found.check.id, found.check.severity, bundle, subject, message, at.path, at.line, found.new)
            for found, bundle, subject, message, at in self.findings
        ]
        return Table(_COLUMNS, rows)

    def _data(self) -> dict[str, Any]:
        records: list[dict[str, Any]] = self.table.records()
        if self._explain:
            from ..query.proofs import proof_records

            for record, each in zip(records, self.findings, strict=True):
                record["proof"] = proof_records(self._facts, self._found.steps(each.finding))
        return {"ok": self.ok, "checks": self._summary.records(), "findings": records}

    def described(self, each: Worded) -> str:
        """One finding, with its proof if that was asked for."""
        lines = [one_line(f"{each.message}   ({place(each.location)})")]
        if self._explain:
            from ..query.proofs import proof_text

            lines += proof_text(self._facts, self._found.steps(each.finding))
        return "\n".join(lines)

    @cached_property
    def _summary(self) -> Table:
        rows = []
        for check in self.checks:
            found = self.of(check)
            rows.append((check.id, check.severity, len(found), sum(each.finding.new for each in found)))
        return Table(("check", "severity", "findings", "new"), rows)

    def _main_table(self) -> Table:
        return self.table

    def _headline(self) -> str:
        return (
            f"The audit {'passes' if self.ok else 'fails'}: {self._counts(counted(how_many(self._facts), self._noun))}"
        )

    def _full_headline(self) -> str:
        entries, total = self._unchecked, how_many(self._facts)
        if not (self.ok and (unseen := unchecked.bundles_in(entries) & self._facts.judged.keys())):
            return super()._full_headline()
        scope = f"{total - len(unseen):,} of {counted(total, self._noun)}"
        return f"The audit passes for {scope}; {unchecked.summary(entries, self._noun)}. It finds {self._counts()}"

    def _counts(self, among: str = "") -> str:
        new = [each.finding.check.severity for each in self.findings if each.finding.new]
        known = len(self.findings) - len(new)
        counts = [counted(new.count(severity), "new " * bool(known) + severity) for severity in SEVERITIES]
        baseline = f" {counted(known, 'finding is', 'findings are')} in the baseline." if known else ""
        return f"{listed(counts)}{among and f' in {among}'}.{baseline}"

    def _text(self) -> str:
        all_new = all(each.finding.new for each in self.findings)
        summary = self._summary.select("check", "severity", "findings") if all_new else self._summary
        checks = self.checks
        if self._root_causes:  # they are what to read first, and should fit on the screen
            summary = summary._replace(rows=[row for row in summary.rows if row[2]])
            checks = [check for check in checks if check.id in self._in_full or any(map(self.fails, self.of(check)))]
        parts = [self._headline(), summary.text(), *filter(None, map(self._section, checks))]
        if gone := self._found.gone:
            parts.append(f"The baseline has {counted(gone, 'finding')} no longer found; --write-baseline renews it.")
        return "\n\n".join(parts)

    def _section(self, check: Check) -> str:
        new = [each for each in self.of(check) if each.finding.new]
        if not new:
            return ""
        shown = new if self.fails(new[0]) or check.id in self._in_full else new[:_SAMPLE]
        if check.id == _UNRESOLVED and self._root_causes:
            causes = counted(len(self._root_causes.rows), "root cause")
            lead = f"{len(new):,} {self._noun}s do not resolve, for {causes}. --select {check.id} lists each of them."
            lines = [lead, *self._root_causes.text().split("\n")]
        else:
            lines = [line for each in shown for line in self.described(each).split("\n")]
        if check.description and (self.fails(new[0]) or check.id in self._in_full):
            lines += ["", *filled(" ".join(check.description.split()), 110).split("\n")]
        if len(shown) < len(new):
            lines.append(f"and {len(new) - len(shown):,} more: --select {check.id} lists them all")
        heading = mark(_ROLES.get(check.severity, HEADING), f"{check.severity}: {check.id}")
        return "\n".join([heading, *(f"  {line}".rstrip() for line in lines)])

    @cached_property
    def _root_causes(self) -> Table | None:
        """In place of a long list of bundles that do not resolve for fewer reasons."""
        found = (each for each in self.findings if each.finding.check.id == _UNRESOLVED and each.finding.check.built_in)
        keys = [each.bundle or "" for each in found if self.fails(each)]
        if len(keys) <= _MOST_ONE_BY_ONE or self._explain or _UNRESOLVED in self._in_full:
            return None
        from ..batch.rows import blocked_by_root_cause

        known = self._found.derivation.knowledge.diagnoses()
        if not all(key in known for key in keys):  # as in a kernel
            return None
        table = blocked_by_root_cause(self._facts, {key: known[key] for key in keys})
        return table if len(table.rows) < len(keys) else None
