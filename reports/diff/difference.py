"""What a change to a repository breaks and fixes."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from ...engine.batch.root_causes import root_causes
from ...engine.diff.comparison import Comparison
from ...facts.model import Notice
from ...facts.notices import unchecked
from ..batch.rows import CAUSE_COLUMNS, CauseCells, root_in_words
from ..diagnosis.causes import qualified_sentence
from ..english import counted, listed
from ..environment.assumed import assumed_line, assumed_together
from ..p2.nouns import noun_for
from ..result import Result
from ..table import Cell, Table
from ..unchecked import overview, summary

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
SAME_SIDES = "same-sides"
_TITLES = {
    "newly_failing": "Newly failing",
    "newly_resolving": "Newly resolving",
    "added": "Added",
    "removed": "Removed",
    "changed": "Changed",
    "moved_wires": "Wires that moved",
    "lost_exports": "Exports that were removed",
}
_ROWS_IN_WORDS = 30
_ASKING = {"bundle": "why BUNDLE NEW", "unit": "select unit:ID --repo NEW"}


class Difference(Result):
    def __init__(self, comparison: Comparison, unused_repo: bool = False) -> None:
        self._unused_repo = unused_repo
        self._comparison, self._noun = comparison, noun_for(comparison.new)
        old, new, pairs = comparison.old.bundles, comparison.new.bundles, comparison.counterparts
        earlier = {after: before for before, after in pairs.items()}
        causes = [(key, cause, each.first_only) for key, each in comparison.failing.items() for cause in each.causes]
        cells = CauseCells(comparison.new)
        changed = [
            (key, earlier[key], bundle.name, str(old[earlier[key]].version), str(bundle.version))
            for key, bundle in new.items()
            if earlier.get(key, key) != key or key in comparison.altered
        ]
        self._tables: Mapping[str, Table] = {
            "newly_failing": Table(
                ("bundle", *CAUSE_COLUMNS), [(key, *cells(cause), first_only) for key, cause, first_only in causes]
            ),
            "newly_resolving": _bundles(key for key in new if (key,) in comparison.found["newly_resolves"]),
            "added": _bundles(key for key in new if key not in earlier),
            "removed": _bundles(key for key in old if key not in pairs),
            "changed": Table(("bundle", "old_bundle", "name", "old_version", "new_version"), changed),
            "moved_wires": _moved_wires(comparison),
            "lost_exports": _lost_exports(comparison),
        }

    @property
    def _passes(self) -> bool:
        """Whether nothing newly fails."""
        return not self._comparison.failing

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        return {name: table.frame() for name, table in self._tables.items()}

    def _data(self) -> dict[str, Any]:
        tables = {name: table.records() for name, table in self._tables.items()}
        return {"format_version": FORMAT_VERSION, "ok": self.ok, **tables}

    def to_markdown(self) -> str:
        from ..rendering import render

        sides = (self._comparison.old, self._comparison.new)
        assumed = assumed_together(assumed_line(facts.bundles[facts.system]) for facts in sides)
        values = {"headline": self._verdict(), "counts": self._counts(), "sections": self._sections()}
        return render("diff.md", ok=self._passes, assumed=assumed, **values, **overview(self._unchecked, self._noun))

    def _not_examined(self) -> Iterator[Notice]:
        comparison = self._comparison
        if comparison.same_sides:
            yield unchecked(
                SAME_SIDES,
                "the two sides are the same files, so no change was examined",
                "give what has changed as NEW",
            )
        elif keys := [key for key in comparison.new.bundles if (key,) in comparison.found["still_fails"]]:
            what = f"some {self._noun}s fail on both sides, so a new fault in them would not show"
            remedy = (
                "--repo takes no part in a diff: join those bundles to each side with `whywire facts`"
                if self._unused_repo
                else "make them resolve on the old side"
            )
            yield unchecked("fails-on-both", what, remedy, bundles=keys)

    def _main_table(self) -> Table:
        """Everything, as one list."""
        rows: list[tuple[Cell, ...]] = []
        for name, table in self._tables.items():
            for each in table.records():
                subject = each["name"] if name == "moved_wires" else each.get("subject") or each.get("package")
                before = each.get("old_version") or each.get("old_provider")
                after = each.get("new_version") or each.get("new_provider") or each.get("still_exported_by")
                rows.append((name, each["bundle"], subject, before, after, each.get("message")))
        return Table(("change", "bundle", "subject", "old", "new", "message"), rows)

    def _sections(self) -> list[tuple[str, Table]]:
        """For people: the causes once each, and only the columns that say something."""
        facts, failing = self._comparison.new, self._comparison.failing
        roots = sorted(root_causes(facts, failing), key=lambda root: -len(root.blocked))
        causes = Table(("blocks", "cause"), [(len(root.blocked), root_in_words(facts, root)[2]) for root in roots])
        reasons = []
        for key, diagnosis in failing.items():
            more = f" (and {counted(len(diagnosis.causes) - 1, 'more cause')})" if len(diagnosis.causes) > 1 else ""
            reasons.append((key, qualified_sentence(facts, diagnosis.causes[0], key) + more))
        shown = {
            **self._tables,
            "newly_failing": Table(("bundle", "cause"), reasons),
            **{name: self._tables[name].select("name", "version") for name in ("newly_resolving", "added", "removed")},
            "changed": self._tables["changed"].select("name", "old_version", "new_version"),
        }
        sections = [("Root causes of the new failures", causes)] if len(failing) > 1 else []
        sections += [(_TITLES[name], table) for name, table in shown.items()]
        return [(f"{title} ({len(table.rows):,})", table) for title, table in sections if table.rows]

    def _verdict(self) -> str:
        failing = len(self._comparison.failing)
        said = counted(failing, f"{self._noun} newly fails", f"{self._noun}s newly fail")
        return said if failing else "nothing newly fails"

    def _counts(self) -> str:
        size = {name: len(table.rows) for name, table in self._tables.items()}
        bundles = listed([f"{size[name]:,} {name}" for name in ("added", "removed", "changed")])
        moved, lost = counted(size["moved_wires"], "wire"), counted(size["lost_exports"], "export was", "exports were")
        resolving = counted(size["newly_resolving"], "newly resolves", "newly resolve")
        if self._noun == "unit":
            return f"Units: {bundles}; {resolving}. {moved} moved."
        return f"Bundles: {bundles}; {resolving}. {moved} moved, and {lost} removed."

    def _headline(self) -> str:
        return f"{self._verdict().capitalize()}. {self._counts()}"

    def _full_headline(self) -> str:
        if not (entries := self._unchecked):
            return self._headline()
        verdict = "Nothing was compared" if self._comparison.same_sides else self._verdict().capitalize()
        return f"{verdict}; {summary(entries, self._noun)}{self._refusal()}. {self._counts()}"

    def _text(self) -> str:
        parts = []
        # The most serious come last, where a terminal leaves them in sight.
        for title, table in reversed(self._sections()):
            columns = tuple(column.replace("_", " ") for column in table.columns)
            lines = Table(columns, table.rows[:_ROWS_IN_WORDS]).text().split("\n")
            if len(table.rows) > _ROWS_IN_WORDS:
                lines.append(f"and {len(table.rows) - _ROWS_IN_WORDS:,} more; --format csv lists them all")
            parts.append("\n".join([f"{title}:", *(f"  {line}" for line in lines)]))
        if not self._passes:
            parts.append(f"For every cause, and fixes: whywire {_ASKING[self._noun]}")
        return "\n\n".join([*parts, self._headline()])


def _bundles(keys: Iterable[str]) -> Table:
    return Table(("bundle", "name", "version"), [(key, *key.rsplit("@", 1)) for key in keys])


def _moved_wires(comparison: Comparison) -> Table:
    """A provider is empty where an optional requirement gained or lost its wire."""
    ends: dict[tuple[str, ...], tuple[list[str], list[str]]] = {}
    for side, predicate in enumerate(("left", "took")):
        for *wire, provider in sorted(comparison.found[predicate]):
            ends.setdefault(tuple(wire), ([], []))[side].append(provider)
    rows = [(*wire, *providers) for wire in sorted(ends) for providers in zip_longest(*ends[wire])]
    return Table(("bundle", "namespace", "name", "old_provider", "new_provider"), rows)


def _lost_exports(comparison: Comparison) -> Table:
    others: dict[str, list[str]] = {}
    for package, bundle in sorted(comparison.found["still_exported"]):
        others.setdefault(package, []).append(bundle)
    rows = [(*row, " ".join(others.get(row[1], ())) or None) for row in sorted(comparison.found["withdrawn"])]
    return Table(("bundle", "package", "old_version", "still_exported_by"), rows)
