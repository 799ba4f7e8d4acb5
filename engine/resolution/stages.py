"""Resolves a problem that is too large for one search in stages. See rules/resolution/search/stages.dl."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import islice

from ...facts.relations import declarer
from ..clock import progress
from ..datalog.bottom_up import Tables
from .budget import TooLarge, is_dense, possible_wires
from .doomed import viable_bundles
from .extending import as_wired
from .parts import Links
from .problem import Problem, Wiring, column
from .search import Found

_MOST_BUNDLES = 200
_MOST_POSSIBLE_WIRES = 20_000
_FEW_MATCHES = 3

# Resolves one stage. If the flag is set it raises TooLarge where the stage is too large.
Resolve = Callable[[Problem, bool], Wiring | None]
_Stage = list[list[str]]  # its cycles. A fragment is in a cycle with its hosts, and a singleton with its rivals.


class _NoWiring(Exception):
    """What an earlier stage chose excludes something that is pinned or wanted."""


def in_stages(
    problem: Problem,
    resolve: Resolve,
    found: Found = lambda *_: None,
    start: Wiring | None = None,
    among: Collection[str] | None = None,
) -> Wiring | None:
    """Adds viable bundles to `start`. None says only that the stages found no wiring. `found` hears of each stage."""
    stages = _Stages(problem, resolve, found, start or Wiring())
    chosen = viable_bundles(problem) if among is None else among
    try:
        stages.add([key for key in problem.facts.bundles if key in chosen])
    except _NoWiring:
        return None
    required = problem.pinned.resolved.union(str(key) for (key,) in problem.given.get("wanted", ()))
    return stages.wiring if required <= stages.wiring.resolved else None


class _Stages:
    def __init__(self, problem: Problem, resolve: Resolve, found: Found, start: Wiring) -> None:
        self._problem, self._facts = problem, problem.facts
        self._resolve, self._found = resolve, found
        self._links = Links(problem.facts)
        self._tables = Tables(problem.program(), problem.relations())
        self.wiring = start._replace(optimal=False)

    def add(self, bundles: Collection[str]) -> None:
        dense = is_dense(self._facts)
        for stage in self._stages(bundles):
            if dense:
                self._by_first_matches(stage)
            else:
                self._in_halves(stage, self._by_first_matches)

    def _stages(self, bundles: Collection[str]) -> Iterator[_Stage]:
        stage: _Stage = []
        count = size = 0
        sizes = possible_wires(self._facts, set(bundles))
        for cycle in self._links.cycles(bundles):
            more = sum(sizes[key] for key in cycle)
            if stage and (count >= _MOST_BUNDLES or size + more > _MOST_POSSIBLE_WIRES):
                yield stage
                stage, count, size = [], 0, 0
            stage.append(cycle)
            count, size = count + len(cycle), size + more
        if stage:
            yield stage

    def _in_halves(self, stage: _Stage, too_large: Callable[[_Stage], None]) -> None:
        """Halved for as long as it is too large. A single cycle cannot be, and goes to `too_large`."""
        with suppress(TooLarge):
            return self._search(stage, limited=True)
        if len(stage) == 1:
            return too_large(stage)
        self._in_halves(stage[: len(stage) // 2], too_large)
        return self._in_halves(stage[len(stage) // 2 :], too_large)

    def _by_first_matches(self, stage: _Stage) -> None:
        """Most bundles need only their first few providers. The others then get all of theirs."""
        self._search(stage, most_matches=_FEW_MATCHES)
        left = [key for cycle in stage for key in cycle if key not in self.wiring.resolved]
        for smaller in self._stages(left):
            self._in_halves(smaller, self._search)

    def _search(self, stage: _Stage, limited: bool = False, most_matches: int | None = None) -> None:
        progress("resolving in stages", len(self.wiring.resolved), len(self._facts.bundles))
        problem, bundles = self._problem, {key for cycle in stage for key in cycle}
        matches = self._matches(bundles, most_matches)
        given = {"in_stage": column(bundles), "stage_match": column(set[str]().union(*matches.values()))}
        seen = self._tables.varied(self._tables.program, {**self.wiring.relations(), **given})
        visible = frozenset(key for (key,) in seen["visible"])
        required = {key for (key,) in seen["visible_requirement"]}
        earlier = Wiring(visible, frozenset(wire for wire in self.wiring.wires if wire[1] in required))
        posed = as_wired(problem.only(bundles | visible), earlier)
        matches = {
            key: matches.get(key, found)
            for key, found in posed.facts.matches.items()
            if key in matches or key in required
        }
        posed = posed._replace(facts=posed.facts.matching(matches), pinned=problem.pinned.only(bundles).joined(earlier))
        wiring = self._resolve(posed.supposing(settled=column(visible - problem.pinned.resolved)), limited)
        if wiring is None:
            raise _NoWiring
        self.wiring = self.wiring.joined(wiring.only(bundles))
        self._found(self.wiring, ())

    def _matches(self, bundles: set[str], most: int | None) -> dict[str, list[str]]:
        """Of these bundles' requirements, among themselves and what is resolved."""
        facts, present = self._facts, bundles | self.wiring.resolved
        whole = {key for (key,) in facts["multiple"]} | {wire[1] for wire in self._problem.pinned.wires}
        return {
            key: list(islice((c for c in facts.matches[key] if declarer(c) in present), None if key in whole else most))
            for bundle in bundles
            for key, _ in facts.requirements_of(bundle)
            if key in facts.matches
        }
