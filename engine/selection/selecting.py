"""A legal selection from which no resource can go."""

from functools import cached_property
from typing import Any, NamedTuple

from ...facts.model import Bundle, Notice
from ...facts.options import LoadOptions
from ...facts.relations import BundleFacts, declarer
from ...facts.selection.model import APPLICATION, Exclusion, Request, application, is_greedy
from ..clock import progress
from ..datalog.graph import reachable
from ..diagnosis.model import Chain, Step
from ..resolution.budget import UNLIMITED, Budget
from ..resolution.extending import extend
from ..resolution.minimising import minimal
from ..resolution.outcome import Found, Impossible, Unknown
from ..resolution.problem import Problem, Wiring, column
from ..resolution.resolving import resolved
from .pool import RULES, Pool, with_roots


class Need(NamedTuple):
    requirer: str
    requirement: str


class Selected:
    """`problem` has the selected resources and the application, and `wiring` resolves them all."""

    def __init__(self, problem: Problem, wiring: Wiring, minimal: bool) -> None:
        self.problem, self.wiring = problem, wiring
        self.minimal = minimal  # whether it is proved that no resource can go
        self.assumed: tuple[Notice, ...] = ()  # of the rounds before it

    @cached_property
    def resources(self) -> list[Bundle]:
        """Without the system bundle and the application."""
        facts = self.problem.facts
        return [each for key, each in facts.bundles.items() if key not in (APPLICATION, facts.system)]

    @cached_property
    def needs(self) -> dict[str, list[Need]]:
        """For each resource, the requirements that bring it in, in the order read."""
        position = {key: index for index, key in enumerate(self.problem.facts.requirements)}
        rows = list[Any](with_roots(self.problem).tables(self.wiring, RULES)["needed_by"])
        needs: dict[str, list[Need]] = {key: [] for key in self.problem.facts.bundles}
        for provider, requirer, requirement in sorted(rows, key=lambda row: position[row[2]]):
            needs[provider].append(Need(requirer, requirement))
        return needs

    def chain(self, key: str) -> Chain:
        """A shortest one from a root."""
        steps: list[Step] = []
        while step := self._reached_by.get(key):
            steps.insert(0, step)
            key = declarer(step.requirement)
        return tuple(steps)

    @cached_property
    def _reached_by(self) -> dict[str, Step]:
        position = {key: index for index, key in enumerate(self.problem.facts.requirements)}
        reasons = {need.requirement for needs in self.needs.values() for need in needs}
        onward: dict[str, list[Step]] = {key: [] for key in self.problem.facts.bundles}
        for wire in sorted(self.wiring.wires, key=lambda wire: (position[wire[1]], wire)):
            if wire[1] in reasons:
                onward[declarer(wire[1])].append(Step(*wire))
        reached_by: dict[str, Step] = {}
        seen = {APPLICATION}
        for key in reachable([APPLICATION], lambda key: (declarer(step.capability) for step in onward[key])):
            for step in onward[key]:
                if (provider := declarer(step.capability)) not in seen:
                    seen.add(provider)
                    reached_by[provider] = step
        return reached_by


class Pools:
    """The pools of requests that differ only in their roots and in what is available."""

    def __init__(self, request: Request, options: LoadOptions) -> None:
        inventory = request.inventory
        self._settings = Problem(
            BundleFacts([inventory.system_bundle]), options.model, options.engine, exact=options.exact
        )
        if options.hints:
            from ..diagnosis.well_known import read_hints

            self._settings = self._settings._replace(hints=read_hints(options.hints))
        # The installed bundles that resolve now have to stay resolved. The others are on demand, like those available.
        alone = self._settings._replace(
            facts=BundleFacts(inventory.bundles), topics=request.topics, given=request.given
        )
        wiring = resolved(alone) if inventory.installed else Wiring()
        self._kept = [each for each in inventory.installed if each.id in wiring.resolved]

    def of(self, request: Request) -> Pool:
        inventory = request.inventory
        resources = [*inventory.installed, *inventory.available.besides({each.id for each in inventory.bundles})]
        pool = Pool(request, application(inventory.roots, self._kept), resources, self._settings)
        if request.policy:
            pool.request = _with_policy(request, self._settings._replace(facts=pool.whole))
        return pool


def pool_for(request: Request, options: LoadOptions) -> Pool:
    return Pools(request, options).of(request)


def _with_policy(request: Request, whole: Problem) -> Request:
    facts, program = whole.facts, whole.program(*request.policy)
    derived = whole.supposing(wanted=[(APPLICATION,)]).tables(topics=request.policy)
    refusals, preferences = (sorted(derived[n]) if n in program.arities else [] for n in ("refused", "preferred"))
    refused = {str(key): Exclusion(str(why), facts.bundles[str(key)].location, False) for key, why in refusals}
    favoured = (*request.favoured, *(str(key) for (key,) in preferences))
    return request._replace(excluded={**request.excluded, **refused}, favoured=favoured)


def select(pool: Pool) -> Selected | None:
    """None is a proof that there is no selection."""
    outcome = verdict(pool.problem)
    return selected_from(pool, outcome.value) if isinstance(outcome, Found) else None


def verdict(problem: Problem) -> Found[Wiring] | Impossible:
    """Whether there is a selection must be known, so where the shortcuts of a budget fail, the search has none."""
    progress("selecting")
    if isinstance(outcome := extend(problem, Wiring(), APPLICATION, Budget()), Unknown):
        outcome = extend(problem, Wiring(), APPLICATION, UNLIMITED)
    assert not isinstance(outcome, Unknown)
    return outcome


def selected_from(pool: Pool, wiring: Wiring) -> Selected:
    return _settled(pool, _smallest(pool.problem, wiring))


def _smallest(problem: Problem, wiring: Wiring) -> Wiring:
    """What is furthest from the roots goes first, so that they keep the providers which they prefer."""
    requirements = problem.facts.requirements
    pulling = {wire[1] for wire in wiring.wires if requirements[wire[1]].optional and is_greedy(requirements[wire[1]])}
    return minimal(problem.supposing(must_wire=column(pulling)), wiring, reversed(problem.facts.bundles))


def _settled(pool: Pool, found: Wiring) -> Selected:
    """Wired as a framework would wire these bundles, so that optional requirements take what is there."""
    problem = pool.among(found.resolved)
    wiring = resolved(problem.supposing(wanted=column(found.resolved)))
    assert wiring.resolved, "these resources have a legal wiring"
    return Selected(problem, wiring, found.optimal)
