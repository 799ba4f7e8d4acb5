"""The analysis of a repository as tables. docs/reports.md describes their columns."""

from collections.abc import Iterator, Mapping, Sequence

from ...engine.batch.analysis import Analysis
from ...engine.batch.root_causes import RootCause, root_causes
from ...engine.diagnosis.model import Cause, Diagnosis, Edit
from ...facts.model import IDENTITY, Requirement
from ...facts.relations import BundleFacts, declarer
from ..diagnosis.causes import (
    cause_kind,
    cause_location,
    cause_sentence,
    cause_subject,
    fault_in_the_manifest,
    lack_sentence,
    near_miss_sentence,
    providers_not_brought_in,
    qualified_sentence,
    step_record,
)
from ..diagnosis.explanation_text import dropped_sentence
from ..diagnosis.fixes import edit_sentence, fix_record, supply_sentence
from ..english import counted, label, listed
from ..osgi_terms import asked_for, subject
from ..table import Cell, Table

Row = tuple[Cell, ...]
Ranks = dict[tuple[str, ...], list[int]]

_REMEDIES = {
    "excludes": "Leave out {}, or the unit that conflicts with it",
    "singleton": "Have all accept one version of {}",
    "fragment": "Have all accept one version of {}",
    "conflict": "Run `whywire why` on {}",
    "left-unresolved": "Ask the framework to resolve {}",
    "pinned": "Refresh what is pinned to {}",
}


def ranks_of_causes(analysis: Analysis) -> Ranks:
    """For the kind, bundle and subject of each cause, the root causes that it belongs to."""
    ranks: Ranks = {}
    for rank, (root, *_) in enumerate(analysis.ranking.ranked, 1):
        for cause in root.causes:
            ranks.setdefault(cause[:3], []).append(rank)
    return ranks


def root_causes_table(analysis: Analysis) -> Table:
    facts = analysis.problem.facts
    rows = []
    for rank, (root, alone, blocks_exact) in enumerate(analysis.ranking.ranked, 1):
        kind, about, message, remedy = root_in_words(facts, root)
        place = cause_location(facts, root.causes[0])
        counts = len(root.blocked), len(alone.mends), len(alone.breaks)
        rows.append((rank, kind, about, *counts, message, remedy, place.path, place.line, blocks_exact, alone.exact))
    columns = "rank", "kind", "subject", "blocks", "mends", "breaks", "message", "remedy", "file", "line"
    return Table((*columns, "blocks_exact", "mends_exact"), rows)


def root_in_words(facts: BundleFacts, root: RootCause) -> tuple[str, str, str, str]:
    """Its kind, its subject, what is wrong and what to do."""
    first = root.causes[0]
    kinds = [cause_kind(facts, cause) for cause in root.causes]
    kind = "missing-bundle" if "missing-bundle" in kinds else kinds[0]  # a host may be required too
    if root.wanted:
        impossible = f"Drop or correct the requirement of {asked_for(root.wanted)}"
        remedy = supply_sentence(root.wanted) if root.provider else impossible
        present = providers_not_brought_in(facts, first)
        if root.provider and facts.bundles[first.bundle].kind == "unit":
            remedy = _site_remedy(root.wanted, present)
        message = fault_in_the_manifest(root.wanted, _some_bundles(root)) or lack_sentence(root.wanted, bool(present))
        return kind, subject(root.wanted), message, _remedy_sentence(facts, root.remedy) or remedy
    about = facts.bundles[first.subject].name if first.subject in facts.bundles else cause_subject(facts, first)
    more = f" (and {counted(len(root.causes) - 1, 'more such conflict')})" if len(root.causes) > 1 else ""
    remedy = _REMEDIES.get(first.kind, "Settle on one source of {}").format(about)
    if root.outdated:
        remedy = f"Remove the outdated {'versions' if len(root.blocked) > 1 else 'version'} of {about}"
    return kind, about, cause_sentence(facts, first) + more, _remedy_sentence(facts, root.remedy) or remedy


def blocked_by_root_cause(facts: BundleFacts, diagnoses: Mapping[str, Diagnosis]) -> Table:
    """For people: each cause once, with a bundle in which it lies. Those that block the most come first."""
    roots = sorted(root_causes(facts, diagnoses), key=lambda root: -len(root.blocked))
    rows = [(len(each.blocked), _seen_in(facts, each), root_in_words(facts, each)[2]) for each in roots]
    return Table(("blocks", "in", "cause"), rows)


def _seen_in(facts: BundleFacts, root: RootCause) -> str:
    keys = sorted(dict.fromkeys(cause.bundle for cause in root.causes), key=lambda key: key not in facts.judged)
    first = facts.bundles[keys[0]]
    return first.name + " (target)" * first.in_target + f" and {len(keys) - 1:,} more" * (len(keys) > 1)


def _site_remedy(wanted: Requirement, present: Sequence[str]) -> str:
    if not present:
        return f"Add a site that provides {asked_for(wanted)}"
    any_of_them = asked_for(wanted) if wanted.namespace == IDENTITY else f"a provider of {asked_for(wanted)}"
    which = label(present[0]) if len(present) == 1 else any_of_them
    return f"Install {which} as well: the requirement is not greedy, so it brings nothing in"


def _some_bundles(root: RootCause) -> str:
    names = list(dict.fromkeys(label(cause.bundle) for cause in root.causes))
    return names[0] if len(names) == 1 else f"each of {listed(names, 3)}"


def _remedy_sentence(facts: BundleFacts, edits: Sequence[Edit]) -> str:
    if not edits:
        return ""
    first, others = edits[0], len({edit.bundle for edit in edits}) - 1
    sentence = edit_sentence(facts, first) + f"; likewise {counted(others, 'more bundle')}" * (others > 0)
    if first.kind == "install":
        return f"{sentence}, with what it needs"
    # The counts are those of a provider that is added.
    return sentence + ", or add one" * (first.kind == "upgrade" and first.bundle != facts.system)


def blocked_table(analysis: Analysis) -> Table:
    rows: list[Row] = []
    for rank, (root, alone, _) in enumerate(analysis.ranking.ranked, 1):
        gained = set(alone.mends)
        rows += [(rank, key, key in gained) for key in root.blocked]
    return Table(("root_cause", "bundle", "mended"), rows)


def causes_table(analysis: Analysis) -> Table:
    cells, ranks = CauseCells(analysis.problem.facts), ranks_of_causes(analysis)
    rows = [
        (bundle, next(iter(ranks.get(cause[:3], ())), None), *cells(cause), diagnosis.first_only)
        for bundle, diagnosis in analysis.diagnoses.items()
        for cause in diagnosis.causes
    ]
    return Table(("bundle", "root_cause", *CAUSE_COLUMNS), rows)


CAUSE_COLUMNS = ("kind", "lies_in", "subject", "message", "file", "line", "first_only")


class CauseCells:
    """All of CAUSE_COLUMNS but the last. A cause that many bundles share is put into words once."""

    def __init__(self, facts: BundleFacts) -> None:
        self._facts = facts
        self._worded: dict[tuple[str, ...], Row] = {}

    def __call__(self, cause: Cause) -> Row:
        if cause[:3] not in self._worded:
            facts, place = self._facts, cause_location(self._facts, cause)
            words = cause_subject(facts, cause), qualified_sentence(facts, cause)
            self._worded[cause[:3]] = cause_kind(facts, cause), cause.bundle, *words, place.path, place.line
        return self._worded[cause[:3]]


def conflicts_table(analysis: Analysis) -> Table:
    """A row for each step of a conflict's chains, or one row if it has none."""
    facts = analysis.problem.facts
    conflicts = [
        (rank, cause)
        for rank, (root, *_) in enumerate(analysis.ranking.ranked, 1)
        for cause in root.causes
        if cause.kind != "missing"
    ]
    rows = [
        (number, rank, cause_kind(facts, cause), cause.bundle, cause_subject(facts, cause), *step)
        for number, (rank, cause) in enumerate(conflicts, 1)
        for step in _steps(facts, cause)
    ]
    columns = "conflict", "root_cause", "kind", "bundle", "subject", "chain", "step", "text", "provider", "file", "line"
    return Table(columns, rows)


def _steps(facts: BundleFacts, cause: Cause) -> Iterator[Row]:
    for role, chain in zip(("first", "second"), cause.sides, strict=False):
        for position, step in enumerate(chain, 1):
            record = step_record(facts, step)
            yield role, position, record["text"], record["provider"], record["file"], record["line"]
    if not any(cause.sides):
        place = cause_location(facts, cause)
        yield None, None, cause_sentence(facts, cause), None, place.path, place.line


def fixes_table(analysis: Analysis) -> Table:
    rows = []
    for bundle, diagnosis in analysis.diagnoses.items():
        for number, fix in enumerate(diagnosis.fixes, 1):
            record = fix_record(analysis.problem.facts, fix)
            rows.append((bundle, number, record["message"], record["supposed"], len(fix.mends), len(fix.breaks)))
    return Table(("bundle", "fix", "message", "supposed", "also_mends", "breaks"), rows)


def exporters_table(analysis: Analysis) -> Table:
    rows = [
        (
            export.name,
            declarer(key),
            str(export.version),
            declarer(key) in analysis.wiring.resolved,
            analysis.details.rival_exports[key],
        )
        for key, export in analysis.problem.facts.capabilities.items()
        if key in analysis.details.rival_exports
    ]
    return Table(("package", "bundle", "version", "resolved", "importers"), sorted(rows, key=lambda row: row[0]))


def dropped_table(analysis: Analysis) -> Table:
    facts = analysis.problem.facts
    rows = []
    for dropped in analysis.details.dropped:
        requirement = facts.requirements[dropped.requirement]
        message = dropped_sentence(facts, dropped)
        if dropped.reason == "missing" and dropped.near_misses:
            message += f"; {near_miss_sentence(facts, dropped.near_misses[0])}"
        about = declarer(dropped.requirement), requirement.namespace, subject(requirement)
        rows.append((*about, dropped.reason, message, requirement.location.path, requirement.location.line))
    return Table(("bundle", "namespace", "subject", "reason", "message", "file", "line"), rows)
