"""Any legal wiring of the wanted bundles, or a proof that there is none, without grounding every version of everything.

An index may hold a hundred versions of each bundle. So the search starts with the provider that each requirement
prefers, and then takes all. If those are too many, they are searched for the packages of one conflict alone. That is a
relaxation: if it has no wiring then the whole has none, and otherwise its wiring says which versions to try next.
"""

from collections.abc import Collection
from itertools import islice

from ...facts.model import PACKAGE
from ...facts.relations import declarer
from ..datalog.graph import reachable
from .budget import Budget
from .cores import Cores
from .doomed import sharing_requirements
from .outcome import Found, Impossible, Outcome, Unknown
from .problem import Problem, Wiring
from .search import Search


def any_wiring(problem: Problem, bundle: str, budget: Budget) -> Outcome[Wiring]:
    """`bundle` is the wanted one whose conflicts are looked for."""
    providers = _first_providers(problem)
    if not problem.required <= providers.keys():
        return Impossible(problem)
    whole = problem.only(providers)
    part = whole.only(reachable(problem.required, providers.__getitem__))
    # A part that is most of the whole would save less than its failure costs.
    is_small = 2 * len(part.facts.bundles) <= len(whole.facts.bundles)
    if is_small and isinstance(outcome := unranked(part, budget), Found):
        return outcome
    outcome = unranked(whole, budget)
    if outcome != Unknown(too_large=True) or problem.topics:  # further rules may affect any package
        return outcome
    packages: set[str] = set()
    while isinstance(outcome := unranked(part, budget), Impossible) and budget.allows():
        if not isinstance(core := Cores(part, bundle, budget).core(Wiring(problem.required - {bundle})), Found):
            break
        before = len(part.facts.bundles), len(packages)
        asked = (part.facts.requirements[key] for _, key in core.value.requirements)
        packages |= {each.name for each in asked if each.namespace == PACKAGE}
        packages |= {subject for _, _, subject in core.value.violations}
        if not isinstance(relaxed := unranked(_for_packages(whole, packages), budget), Found):
            return relaxed
        taken = relaxed.value.reach(whole.facts, problem.required)
        part = whole.only(reachable([*part.facts.bundles, *taken], providers.__getitem__))
        if before == (len(part.facts.bundles), len(packages)):
            break
    return outcome if isinstance(outcome, Found) else Unknown()


def unranked(problem: Problem, budget: Budget) -> Outcome[Wiring]:
    """The legal wiring that the order of the providers leads to. It wires what is optional where it can."""
    return Search(problem, budget, "forbid", "rank").unranked().find()


def _first_providers(problem: Problem) -> dict[str, list[str]]:
    """For each viable bundle, the viable provider that is preferred by each requirement that brings one in."""
    shared, first = sharing_requirements(problem)
    tables = shared.tables()
    barred, bringing = set(tables["barred"]), set(tables["brings_in"])
    providers: dict[str, list[str]] = {key: [] for (key,) in tables["viable"]}
    favoured = dict(tables["favoured"])
    for key, matches in problem.facts.matches.items():
        if (owner := declarer(key)) in providers and (owner, first[key]) in bringing:
            offers = [favoured[key], *matches] if favoured.get(key) in matches else matches
            usable = (declarer(each) for each in offers if (first[key], each) not in barred)
            providers[owner] += islice(filter(providers.__contains__, usable), 1)
    return providers


def _for_packages(problem: Problem, packages: Collection[str]) -> Problem:
    """As if no other package were imported or used. A legal wiring stays legal when it is cut down in this way.

    A fragment may then have lost the wire that drew it in, so fragments need none.
    """
    facts = problem.facts
    kept: dict[str, list[str]] = {key: [] for key in facts.bundles}
    for key, matches in facts.matches.items():
        requirement = facts.requirements[key]
        if requirement.namespace != PACKAGE or requirement.name in packages:
            kept[declarer(key)].append(key)
        elif any(facts.capabilities[each].name in packages for each in matches if "*" in (requirement.name or "*")):
            return problem
    fragments = {key: None for key, each in facts.bundles.items() if each.fragment}
    starts = [facts.system, *sorted(problem.required), *fragments]
    fewer = facts.only(reachable(starts, lambda b: (declarer(c) for key in kept[b] for c in facts.matches[key])))
    fewer = fewer.matching({key: fewer.matches[key] for bundle in fewer.bundles for key in kept[bundle]})
    given = {
        "capability_uses": [row for row in fewer["capability_uses"] if row[1] in packages],
        "non_greedy": [],
        "on_demand": [row for row in problem.given.get("on_demand", ()) if row[0] not in fragments],
    }
    wires = frozenset(wire for wire in problem.pinned.wires if wire[1] in fewer.matches)
    return problem._replace(facts=fewer, given={**problem.given, **given}, pinned=problem.pinned._replace(wires=wires))
