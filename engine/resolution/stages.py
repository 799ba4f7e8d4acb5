"""Resolves a problem that is too large for one search in stages. See rules/resolution/search/stages.dl."""

from collections.abc import Callable, Collection, Iterator
from itertools import islice

from ...facts.relations import declarer
from ..clock import progress
from ..datalog.bottom_up import Tables
from .budget import FEW, MOST_WIRES, is_dense, possible_wires
from .doomed import viable_bundles
from .outcome import Found, Impossible, Outcome, Unknown
from .parts import Links
from .problem import Problem, Wiring, column
from .search import Listener

_MOST_BUNDLES = 200  # a smaller stage sees too few of the bundles that its choices would exclude

_Stage = list[list[str]]  # its cycles. A fragment is in a cycle with its hosts, and a singleton with its rivals.


def in_stages(
    problem: Problem, resolve: Callable[[Problem, bool], Outcome[Wiring]], on_stage: Listener | None
) -> Found[Wiring] | Unknown:
    """`resolve` is told whether the stage may be of any size. Unknown if early wires exclude a required bundle."""
    links, tables, wiring = Links(problem.facts), problem.tables(), Wiring(optimal=False)

    def add(stage: _Stage, most_matches: int | None = None) -> None:
        nonlocal wiring
        progress("resolving in stages", len(wiring.resolved), len(problem.facts.bundles))
        bundles = {key for cycle in stage for key in cycle}
        outcome = resolve(beside(problem, wiring, bundles, most_matches, tables), len(stage) == 1 or bool(most_matches))
        if isinstance(outcome, Found):
            wiring = wiring.joined(outcome.value.only(bundles))
            if on_stage:
                on_stage(wiring, ())
        elif not isinstance(outcome, Impossible):
            add(stage[: len(stage) // 2], most_matches)
            add(stage[len(stage) // 2 :], most_matches)

    # Among very many providers, most bundles need only their first few. The others then get all of theirs.
    viable, most_matches = viable_bundles(problem), FEW if is_dense(problem.facts) else None
    for stage in _stages(problem, links, [key for key in problem.facts.bundles if key in viable]):
        add(stage, most_matches)
        left = [key for cycle in stage for key in cycle if key not in wiring.resolved]
        for rest in _stages(problem, links, left if most_matches else ()):
            add(rest)
    return Found(wiring) if problem.required <= wiring.resolved else Unknown()


def beside(
    problem: Problem, wiring: Wiring, bundles: set[str], most_matches: int | None = None, tables: Tables | None = None
) -> Problem:
    """The problem of adding these bundles to the wiring as it is, with only as much of that as they can see."""
    facts, present, tables = problem.facts, bundles | wiring.resolved, tables or problem.tables()
    whole = {key for (key,) in facts["multiple"]} | {wire[1] for wire in problem.pinned.wires}
    own = {
        key: list(
            islice((c for c in facts.matches[key] if declarer(c) in present), None if key in whole else most_matches)
        )
        for bundle in bundles
        for key, _ in facts.requirements_of(bundle)
        if key in facts.matches
    }
    given = {"in_stage": column(bundles), "stage_match": column(set[str]().union(*own.values()))}
    seen = tables.varied(tables.program, {**wiring.relations(), **given})
    visible = frozenset(key for (key,) in seen["visible"])
    required = {key for (key,) in seen["visible_requirement"]}
    earlier = Wiring(visible, frozenset(wire for wire in wiring.wires if wire[1] in required))
    posed = problem.only(bundles | visible).as_wired(earlier)
    matches = {key: own.get(key, found) for key, found in posed.facts.matches.items() if key in own or key in required}
    posed = posed._replace(facts=posed.facts.matching(matches), pinned=problem.pinned.only(bundles).joined(earlier))
    return posed.supposing(settled=column(visible - problem.pinned.resolved))


def _stages(problem: Problem, links: Links, bundles: Collection[str]) -> Iterator[_Stage]:
    stage: _Stage = []
    count = size = 0
    sizes = possible_wires(problem.facts, set(bundles))
    for cycle in links.cycles(bundles):
        more = sum(sizes[key] for key in cycle)
        if stage and (count >= _MOST_BUNDLES or 2 * (size + more) > MOST_WIRES):
            yield stage
            stage, count, size = [], 0, 0
        stage.append(cycle)
        count, size = count + len(cycle), size + more
    if stage:
        yield stage
