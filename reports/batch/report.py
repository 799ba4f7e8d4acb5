"""The batch report of one repository."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ...engine.batch.analysis import Analysis
from ...engine.batch.ranking import LEADING
from ...facts.model import Notice
from .. import unchecked
from ..english import counted, one_line
from ..environment.assumed import assumed_line
from ..folders import replacing_folder
from ..kernel.order import StartOrder
from ..p2.features import features_sentence
from ..p2.nouns import how_many, noun_for
from ..resolution.resolution import Resolution
from ..result import Result
from ..table import Cell, Table
from . import rows
from .formats import DEFAULT_FORMATS, FORMAT_VERSION, REPORT, Formats, check_formats, report_files
from .sections import SECTIONS, size

if TYPE_CHECKING:
    import pandas as pd

_CAUSES_IN_WORDS = 5
_LOWER_BOUNDS = "A count with + is a lower bound: the exact one would take a long search."


class Report(Result):
    def __init__(
        self,
        analysis: Analysis,
        resolution: Resolution,
        order: StartOrder,
        notices: Iterable[Notice],
        further: Mapping[str, Table],
        title: str,
    ) -> None:
        self._analysis = analysis
        self._system = resolution._system
        self._title = title
        self._noun = noun_for(analysis.problem.facts)
        self._verb = "resolve" if self._noun == "bundle" else "can be installed"
        said = [(n.skipped, (n.kind, n.location.path, n.location.line, n.message)) for n in notices]
        cycles = [(number, key) for number, cycle in enumerate(order.cycles, 1) for key in cycle]
        made = {
            "root_causes": rows.root_causes_table(analysis),
            "other_platforms": Table(("bundle", "declared", "platform"), list(analysis.ranking.elsewhere)),
            "bundles": resolution._bundles_table,
            "causes": rows.causes_table(analysis),
            "blocked": rows.blocked_table(analysis),
            **({"fixes": rows.fixes_table(analysis)} if analysis.with_fixes else {}),
            "conflicts": rows.conflicts_table(analysis),
            "wires": resolution._wires_table,
            "exporters": rows.exporters_table(analysis),
            "dropped": rows.dropped_table(analysis),
            "cycles": Table(("cycle", "bundle"), cycles),
            "start_order": order._bundles_table,
            **further,
            "skipped": Table(("kind", "file", "line", "message"), [row for skipped, row in said if skipped]),
            "warnings": Table(("kind", "file", "line", "message"), [row for skipped, row in said if not skipped]),
        }
        self._made = {name: made[name] for name in SECTIONS if name in made}

    @property
    def _tables(self) -> Mapping[str, Table]:
        return {**self._made, "unchecked": unchecked.table(self._unchecked)}

    @property
    def _passes(self) -> bool:
        """Whether every bundle resolves."""
        return not self._analysis.diagnoses

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        return {name: table.frame() for name, table in self._tables.items()}

    def write(self, folder: str | os.PathLike[str], formats: Formats = DEFAULT_FORMATS, *, force: bool = False) -> None:
        """In place of any earlier report there, which stays whole if this fails. `force` overwrites other files."""
        chosen = check_formats(formats)
        with replacing_folder(folder, REPORT, force) as add:
            for name, content in report_files(self, chosen):
                add(name, content)

    def _data(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "title": self._title,
            "system": self._system,
            "model": self._analysis.problem.model,
            "summary": self._summary(),
            **{name: table.records() for name, table in self._tables.items()},
        }

    def to_html(self) -> str:
        from .page import page
        from .page_details import PageDetails

        return page("report.html", self._tables, PageDetails(self._analysis).data(), **self._overview())

    def to_markdown(self) -> str:
        from ..rendering import render

        return render("report.md", **self._overview())

    def _summary(self) -> dict[str, int]:
        ranking = self._analysis.ranking
        return {
            "bundles": len(self._analysis.problem.facts.judged),
            "resolved": len(self._analysis.problem.facts.judged.keys() & self._analysis.wiring.resolved),
            "unresolved": len(self._analysis.diagnoses),
            "other_platforms": len(ranking.elsewhere),
            "root_causes": len(ranking.ranked),
            "top_three_mend": len(ranking.leading.mends),
            "top_three_break": len(ranking.leading.breaks),
            "top_three_exact": ranking.leading.exact,
        }

    def _in_words(self) -> dict[str, int]:
        """The summary, with its counts as a sentence gives them."""
        count = how_many(self._analysis.problem.facts)
        summary = self._summary()
        return summary | {"bundles": count, "resolved": summary["resolved"] - (summary["bundles"] - count)}

    def _assumed_line(self) -> str:
        facts = self._analysis.problem.facts
        return assumed_line(facts.bundles[facts.system])

    def _overview(self) -> dict[str, Any]:
        causes = self._tables["root_causes"].records()
        checks = Counter(
            (severity, check) for severity, check in self._tables["findings"].select("severity", "check").rows
        )
        severities: Counter[object] = Counter()
        for (severity, _), found in checks.items():
            severities[severity] += found
        return {
            "title": self._title,
            "system": self._system,
            "model": self._analysis.problem.model,
            "summary": self._in_words(),
            "noun": self._noun,
            "verb": self._verb,
            "features": features_sentence(self._analysis),
            "assumed": self._assumed_line(),
            **unchecked.overview(self._unchecked, self._noun),
            "causes": causes,
            "lower_bounds": _LOWER_BOUNDS * any(not (each["blocks_exact"] and each["mends_exact"]) for each in causes),
            "leading": min(LEADING, len(causes)),
            "quickest": max(causes, key=lambda cause: int(cause["mends"] or 0), default=None),
            "checks": [(*check, found) for check, found in checks.items()],
            "severities": severities,
            "sizes": {name: size(name, table) for name, table in self._tables.items()},
        }

    def _main_table(self) -> Table:
        return self._tables["root_causes"].select(
            "rank", "kind", "subject", "blocks", "mends", "remedy", "blocks_exact", "mends_exact"
        )

    def _headline(self) -> str:
        summary = self._in_words()
        headline = f"{summary['resolved']:,} of {counted(summary['bundles'], self._noun)} {self._verb}."
        if elsewhere := summary["other_platforms"]:
            headline += f" {counted(elsewhere, 'is', 'are')} for other platforms."
        if not summary["root_causes"]:
            return headline
        blocked = counted(summary["unresolved"] - elsewhere, "is blocked", "are blocked")
        return f"{headline} {blocked}, by {counted(summary['root_causes'], 'root cause')}."

    def _text(self) -> str:
        lead = "\n".join(filter(None, [self._headline(), one_line(features_sentence(self._analysis))]))
        if not self._analysis.ranking.ranked:
            return lead
        causes = self._tables["root_causes"].records()
        shown = [
            (each["rank"], _count(each, "blocks"), _count(each, "mends"), each["remedy"])
            for each in causes[:_CAUSES_IN_WORDS]
        ]
        lines = [lead, "", Table(("rank", "blocks", "fixes", "remedy"), shown).text()]
        if not all(each["blocks_exact"] and each["mends_exact"] for each in causes[:_CAUSES_IN_WORDS]):
            lines.append(_LOWER_BOUNDS)
        mends, breaks, exact = self._analysis.ranking.leading
        if len(causes) > 1 and (mends or breaks):
            cost = f", and break {len(breaks):,}" if breaks else ""
            gain = "at least " * (not exact) + counted(len(mends), self._noun)
            lines += ["", f"The first {min(LEADING, len(causes))} together would fix {gain}{cost}."]
        return "\n".join(lines)


def _count(cause: Mapping[str, Cell], column: str) -> Cell:
    return cause[column] if cause[f"{column}_exact"] else f"{cause[column]}+"
