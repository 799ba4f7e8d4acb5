"""Explains why an install cannot resolve, as `why` does."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer
from ..diagnosis.diagnosing import diagnose
from ..diagnosis.model import Diagnosis
from ..diagnosis.unresolved import diagnose_all
from ..import_bundle.expansion import unprefixed_name
from ..resolution.budget import Budget
from ..resolution.problem import Problem, Wiring
from ..resolution.resolving import resolved
from .change import Refusal
from .cloning import fewest_clones
from .pool import Clones, Pool


def explain_failure(pool: Pool, needed: Clones) -> Refusal:
    whole = pool.problem(needed)
    reached = pool.in_reach(whole)
    # The search ignores near misses, but the explanation names them.
    requirements = (each for key, each in whole.facts.requirements.items() if declarer(key) in reached)
    near = {declarer(key) for each in requirements if not each.dynamic for key in whole.facts.matcher.namesakes(each)}
    among = pool.in_reach(whole, *near)
    clones: Clones = {}
    if pool.scopes and pool.settings.clone:
        # A conflict that cloning would avoid must not be given as a cause.
        missing = [row[1:] for row in whole.derive("missing", topics=["diagnosis/missing.dl"])["missing"]]
        waived = [row for row in missing if whole.facts.requirements[row[0]].namespace != HOST]
        clones = fewest_clones(pool, needed, reached, waived=waived) if waived else {}
    problem = pool.problem(needed, clones, among)
    problem = problem._replace(given={**problem.given, "wanted": []})
    wiring = resolved(problem)
    failing = [key for key in (*needed, *pool.wanted) if key not in wiring.resolved]
    names = [(needed.get(key) or pool.entries[key]).artefact.label for key in failing]
    subject = names[0] if len(names) == 1 else f"{len(names)} of its bundles"
    hints = list(_hints(pool, needed, reached, problem, failing))
    problem, wiring, plain = _without_prefixes(problem, wiring, pool.scopes)
    diagnoses = _diagnoses(problem, wiring, list(map(plain, failing)))
    if any(each.first_only or each.fixes_cut_short for each in diagnoses):
        hints.append("There are so many candidates that not every cause and fix was looked for.")
    hints = [*_refresh_hint(diagnoses), *hints]
    return Refusal(f"{subject} cannot resolve", list(map(_with_kernel_fixes, diagnoses)), hints)


def _diagnoses(problem: Problem, wiring: Wiring, failing: list[str]) -> list[Diagnosis]:
    """Every cause and its fixes, as far as the budget allows."""
    budget = Budget.of(problem)
    return [
        diagnose(problem, wiring, each.bundle, budget=budget) if budget.allows() else each._replace(first_only=True)
        for each in _distinct(list(diagnose_all(problem, wiring, failing).values()))
    ]


def _with_kernel_fixes(diagnosis: Diagnosis) -> Diagnosis:
    """A refresh cannot help what is not installed, and a bundle that stays in the repository needs no fix."""
    on_demand = {row[0] for row in diagnosis.problem.given["on_demand"]}
    fixes = (fix for fix in diagnosis.fixes if all(edit.kind != "refresh" for edit in fix.edits))
    return diagnosis._replace(
        fixes=tuple(fix._replace(mends=tuple(key for key in fix.mends if key not in on_demand)) for fix in fixes)
    )


def _refresh_hint(diagnoses: list[Diagnosis]) -> Iterator[str]:
    for fix in (fix for each in diagnoses for fix in each.fixes if not fix.breaks):
        if all(edit.kind == "refresh" for edit in fix.edits):
            names = " and ".join(edit.bundle for edit in fix.edits)
            yield f"It could resolve if {names} were wired together with it: deploy it first, or all in one plan."
            return


def _without_prefixes(
    problem: Problem, wiring: Wiring, scopes: list[str]
) -> tuple[Problem, Wiring, Callable[[Any], Any]]:
    """Removes the scope's prefix from each name that stays unique without it."""
    bundles = problem.facts.bundles
    uses_of_name = Counter(name for name, _ in {(unprefixed_name(each), each.scope) for each in bundles.values()})
    renamed = {
        key: each._replace(name=unprefixed_name(each))
        for key, each in bundles.items()
        if each.scope in scopes and uses_of_name[unprefixed_name(each)] == 1
    }

    def plain(value: Any) -> Any:
        key = value if value in renamed else declarer(str(value))
        return renamed[key].id + value.removeprefix(key) if key in renamed else value

    def rewired(old: Wiring) -> Wiring:
        wires: Any = frozenset(tuple(map(plain, wire)) for wire in old.wires)
        return Wiring(frozenset(map(plain, old.resolved)), wires)

    facts = BundleFacts(renamed.get(key, each) for key, each in bundles.items())
    given = {name: [tuple(map(plain, row)) for row in rows] for name, rows in problem.given.items()}
    return problem._replace(facts=facts, pinned=rewired(problem.pinned), given=given), rewired(wiring), plain


def _distinct(diagnoses: list[Diagnosis]) -> list[Diagnosis]:
    """Each cause once, in the bundle that is nearest to it."""
    seen: set[tuple[str, str, str]] = set()
    kept = []
    for each in sorted(diagnoses, key=lambda each: max((len(cause.path) for cause in each.causes), default=0)):
        if not (causes := {cause[:3] for cause in each.causes}) <= seen:
            seen |= causes
            kept.append(each)
    return kept


def _hints(pool: Pool, needed: Clones, among: set[str], problem: Problem, failing: list[str]) -> Iterator[str]:
    found = problem.derive("unprovisioned", "withheld")
    if any((key,) in found["unprovisioned"] for key in {declarer(row[0]) for row in found["withheld"]} & {*failing}):
        yield 'The plan says provisioning="disabled", so nothing is taken from the repository for its bundles.'
    if not pool.change.catalogue.artefacts:
        yield "There is no repository, so every dependency must already be installed."
    if not pool.scopes:
        return
    if problem.derive("extends_framework")["extends_framework"]:
        yield "A fragment in a scope needs a clone of its host, and the system bundle cannot be cloned."
    forbidden = pool.forbidden(needed, among)
    if forbidden or not pool.settings.clone:
        for entry in fewest_clones(pool, needed, among, "clone_candidate").values():
            if place := forbidden.get((entry.scope, entry.artefact.id)):
                yield f"It needs a clone of {entry.artefact.label}, but {place} says sharing:=share."
            elif not pool.settings.clone:
                yield f"It needs a clone of {entry.artefact.label}, but cloning is turned off."
