"""What a change to a repository breaks and fixes."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from ...engine.diagnosis.model import Diagnosis
from ...engine.diff.comparison import Comparison
from ...facts.model import Notice
from ...facts.notices import unchecked
from ...facts.relations import BundleFacts
from ..batch.rows import CAUSE_COLUMNS, CauseCells, blocked_by_root_cause
from ..diagnosis.causes import qualified_sentence
from ..diagnosis.fixes import linkage_fault, linkage_sentence
from ..english import counted, label, listed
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
    "new_causes": "Failing on both sides, with a new cause",
    "broken_links": "References that stop linking",
    "newly_resolving": "Newly resolving",
    "added": "Added",
    "removed": "Removed",
    "changed": "Changed",
    "moved_wires": "Wires that moved",
    "lost_exports": "Exports that were removed",
}
_LINK_COLUMNS = ("bundle", "caller", "kind", "subject", "provider", "message", "file")
_ROWS_IN_WORDS = 30
_ASKING = {"bundle": "why BUNDLE NEW", "unit": "select unit:ID --repo NEW"}


class Difference(Result):
    def __init__(self, comparison: Comparison, same_sides: bool = False) -> None:
        self._same_sides = same_sides  # whether they are the very same files, read in the same way
        self._comparison, self._noun = comparison, noun_for(comparison.new)
        old, new, pairs = comparison.old.bundles, comparison.new.bundles, comparison.counterparts
        earlier = {after: before for before, after in pairs.items()}
        changed = [
            (key, earlier[key], bundle.name, str(old[earlier[key]].version), str(bundle.version))
            for key, bundle in new.items()
            if (earlier.get(key), key) in comparison.found["compared"]
            and (earlier[key] != key or key in comparison.altered)
        ]
        self._tables: Mapping[str, Table] = {
            "newly_failing": _causes(comparison.new, comparison.failing),
            "new_causes": _causes(comparison.new, comparison.further.found),
            "broken_links": _broken_links(comparison),
            "newly_resolving": _bundles(key for key in new if (key,) in comparison.found["newly_resolves"]),
            "added": _bundles(key for key in comparison.new.judged if key not in earlier),
            "removed": _bundles(key for key in comparison.old.judged if key not in pairs),
            "changed": Table(("bundle", "old_bundle", "name", "old_version", "new_version"), changed),
            "moved_wires": _moved_wires(comparison),
            "lost_exports": _lost_exports(comparison),
        }

    @property
    def _passes(self) -> bool:
        """Whether nothing newly fails, has a new cause or stops linking."""
        return not any(self._tables[name].rows for name in ("newly_failing", "new_causes", "broken_links"))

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
        if self._same_sides:
            yield unchecked(
                SAME_SIDES,
                "the two sides are the same files, so no change was examined",
                "give what has changed as NEW",
            )
        elif comparison.links:
            yield from comparison.links.doubts
            if keys := sorted(key for _, key in comparison.found["still_fails"]):
                what = "some bundles fail on both sides, so their references were not linked"
                yield unchecked("fails-on-both", what, "make them resolve", bundles=keys)
        if keys := comparison.further.unsure:
            what = f"some {self._noun}s fail on both sides, and a new conflict behind their first causes would not show"
            yield unchecked("fails-on-both", what, "make them resolve on the old side", bundles=keys)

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
        facts, failing, further = self._comparison.new, self._comparison.failing, self._comparison.further.found
        causes = blocked_by_root_cause(facts, {**failing, **further})
        shown = {
            **self._tables,
            "newly_failing": _first_causes(facts, failing),
            "new_causes": _first_causes(facts, further),
            "broken_links": _by_reference(self._comparison),
            **{name: self._tables[name].select("name", "version") for name in ("newly_resolving", "added", "removed")},
            "changed": self._tables["changed"].select("name", "old_version", "new_version"),
        }
        sections = [("Root causes of the new failures", causes)] if len(failing) + len(further) > 1 else []
        sections += [(_TITLES[name], table) for name, table in shown.items()]
        return [(f"{title} ({len(table.rows):,})", table) for title, table in sections if table.rows]

    def _verdict(self) -> str:
        failing = len(self._comparison.failing)
        said = counted(failing, f"{self._noun} newly fails", f"{self._noun}s newly fail")
        further, links = len(self._comparison.further.found), len(_by_reference(self._comparison).rows)
        parts = [said] * bool(failing)
        parts += [
            f"{counted(further, self._noun)} that failed before {'has' if further == 1 else 'have'} a new cause"
        ] * bool(further)
        parts += [counted(links, "reference stops linking", "references stop linking")] * bool(links)
        return listed(parts) or "nothing newly fails"

    def _counts(self) -> str:
        size = {name: len(table.rows) for name, table in self._tables.items()}
        bundles = listed([f"{size[name]:,} {name}" for name in ("added", "removed", "changed")])
        moved, lost = counted(size["moved_wires"], "wire"), counted(size["lost_exports"], "export was", "exports were")
        resolving = counted(size["newly_resolving"], "newly resolves", "newly resolve")
        if still := len(self._comparison.found["still_fails"]):
            resolving += f", and {counted(still, 'fails', 'fail')} on both sides"
        if self._noun == "unit":
            return f"Units: {bundles}; {resolving}. {moved} moved."
        return f"Bundles: {bundles}; {resolving}. {moved} moved, and {lost} removed."

    def _headline(self) -> str:
        return f"{self._verdict().capitalize()}. {self._counts()}"

    def _full_headline(self) -> str:
        if not (entries := self._unchecked):
            return self._headline()
        verdict = "Nothing was compared" if self._same_sides else self._verdict().capitalize()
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
        comparison = self._comparison
        if comparison.failing or comparison.further.found:
            parts.append(f"For every cause, and fixes: whywire {_ASKING[self._noun]}")
        elif not comparison.links and self._has_other_jars():
            parts.append("Class files were not compared. With --classes, a reference that stops linking is found too.")
        return "\n\n".join([*parts, self._headline()])

    def _has_other_jars(self) -> bool:
        bundles = self._comparison.new.bundles
        return any(".jar" in bundles[str(row[0])].location.path for row in self._tables["changed"].rows)


def _causes(facts: BundleFacts, diagnoses: Mapping[str, Diagnosis]) -> Table:
    cells = CauseCells(facts)
    rows = [(key, *cells(cause), each.first_only) for key, each in diagnoses.items() for cause in each.causes]
    return Table(("bundle", *CAUSE_COLUMNS), rows)


def _first_causes(facts: BundleFacts, diagnoses: Mapping[str, Diagnosis]) -> Table:
    rows = []
    for key, diagnosis in diagnoses.items():
        more = f" (and {counted(len(diagnosis.causes) - 1, 'more cause')})" if len(diagnosis.causes) > 1 else ""
        rows.append((key, qualified_sentence(facts, diagnosis.causes[0], key) + more))
    return Table(("bundle", "cause"), rows)


def _broken_links(comparison: Comparison) -> Table:
    rows = (
        (e.bundle, e.caller, e.kind, e.target, " ".join(e.providers) or None, linkage_sentence(e), e.location.path)
        for e in (comparison.links.errors if comparison.links else ())
    )
    return Table(_LINK_COLUMNS, list(dict.fromkeys(rows)))


def _by_reference(comparison: Comparison) -> Table:
    """Each class or member once, with who uses it."""
    users: dict[str, dict[str, None]] = {}
    for each in comparison.links.errors if comparison.links else ():
        users.setdefault(f"{each.target}, {linkage_fault(each)}", {})[f"{each.caller} in {label(each.bundle)}"] = None
    return Table(("reference", "used_by"), [(what, listed(list(callers), 2)) for what, callers in users.items()])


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
