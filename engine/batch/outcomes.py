"""What would resolve if root causes were fixed, without a search for each.

rules/batch/freed.dl gives the bundles that each supposition frees, the most that it can make resolve. One search then
shows for all the suppositions together that these do resolve. Those for which that fails, or that bounds.dl sets aside,
are resolved on their own while the budget lasts. The rest get a lower bound: what can join the present wiring.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from ...facts.relations import BundleFacts, declarer
from ..clock import progress
from ..diagnosis.causes import supposing_fixed
from ..diagnosis.model import NEVER, RIVALRIES, Cause, Diagnosis
from ..resolution.budget import FEW, Budget
from ..resolution.doomed import sharing_requirements
from ..resolution.extending import with_those_that_fit
from ..resolution.parts import Links
from ..resolution.problem import Problem, Wiring, column
from ..resolution.resolving import resolved
from .root_causes import RootCause

Supposition = Sequence[RootCause]  # that these are all fixed
_TOPICS = ("diagnosis/missing.dl", "batch/freed.dl", "batch/bounds.dl")


class Outcome(NamedTuple):
    mends: tuple[str, ...] = ()
    breaks: tuple[str, ...] = ()
    exact: bool = True  # if not, these can join the present wiring, and resolving again might gain more or break some


class Outcomes:
    def __init__(
        self, problem: Problem, wiring: Wiring, diagnoses: Mapping[str, Diagnosis], roots: Iterable[RootCause]
    ) -> None:
        self._problem = problem
        self._wiring, self._budget = wiring, Budget.of(problem)
        self._resolved = wiring.resolved
        self._diagnoses = diagnoses
        self._providers = [root.provider for root in roots if root.provider]
        self._order = {key: index for index, key in enumerate(problem.facts.bundles)}

    def of(self, suppositions: Sequence[Supposition]) -> list[Outcome]:
        """Where not all can be exact, the earlier ones are."""
        progress("ranking the root causes")
        suppositions = [[root for root in roots if not root.outdated] for roots in suppositions]
        found = self._bounded(suppositions)
        freed: dict[int, set[str]] = defaultdict(set)
        for k, bundle in found["freed"]:
            freed[k].add(bundle)
        together = found["searched_together"]
        joined = self._joining(together)
        alone = sorted({k for (k,) in found["searched_alone"]} | {k for k, key in together if key not in joined})
        outcomes = {k: outcome for k in alone if (outcome := self._searched(suppositions[k]))}
        outcomes |= self._lower_bounds({k: suppositions[k] for k in alone if k not in outcomes}, freed)
        return [outcomes.get(k) or Outcome(self._in_order(freed[k])) for k in range(len(suppositions))]

    def _bounded(self, suppositions: Sequence[Supposition]) -> dict[str, set[Any]]:
        roots = [(k, root) for k, supposition in enumerate(suppositions) for root in supposition]
        problem, first = self._without_suppositions
        return problem.supposing(
            supplied={(k, first[key]): None for k, root in roots for key in root.supplies},
            supposed_provider=[(k, root.provider.id) for k, root in roots if root.provider],
            more_than_providers=[(k,) for k, root in roots if not (self._problem.separable and root.provider)],
        ).derive("freed", "searched_alone", "searched_together", topics=_TOPICS)

    @cached_property
    def _without_suppositions(self) -> tuple[Problem, dict[str, str]]:
        """With the rows of bounds.dl that are the same for all, and the key that each requirement has in it."""
        problem, first = sharing_requirements(self._problem.supposing(resolved=column(self._resolved)))
        conflicted = {key for (key,) in problem.derive("conflicted")["conflicted"]}
        proved = {key for key, each in self._diagnoses.items() if each.verdict == NEVER and not each.first_only}
        if never := conflicted & proved:
            problem = problem.supposing(**self._links.given, never_resolves=column(never))
        if others := conflicted - proved:
            problem = problem.supposing(near_conflict=column(self._links.around(others)))
        return problem, first

    def _joining(self, brought_in: Collection[tuple[int, str]], excused: Iterable[Cause] = ()) -> frozenset[str]:
        """Those of the bundles that can join the present wiring, under each supposition that brings them in."""
        if not brought_in:
            return frozenset()
        newcomers = {key for _, key in brought_in}
        problem = self._supplied.only([*self._resolved, *newcomers])
        posed = problem.of_the_unresolved(self._wiring).supposing(brought_in=sorted(brought_in))
        hidden = sorted(posed.derive("hidden_offer", topics=["batch/together.dl"])["hidden_offer"])
        problem = supposing_fixed(problem, excused).supposing(hidden=hidden)
        return with_those_that_fit(problem, self._wiring, newcomers, Budget()).resolved

    def _searched(self, roots: Supposition) -> Outcome | None:
        """None unless both wirings are proved best, as the difference between them is otherwise partly chance."""
        if not (self._wiring.optimal and self._budget.allows()):
            return None
        touched = {declarer(key) for root in roots for key in root.supplies}
        touched |= {cause.bundle for root in roots for cause in root.causes}
        part = self._links.around(touched) if self._problem.separable else set(self._order)
        problem = self._supplied.only([*part, *(root.provider.id for root in roots if root.provider)])
        self._budget.spend(len(problem.facts.requirements))
        if not self._budget.allows_resolving(problem):
            return None
        excused, rivals = self._excused(roots)
        before, (after, _, optimal) = self._resolved & part, resolved(supposing_fixed(problem, excused), self._budget)
        gained, lost = self._in_order((after & part) - before - rivals), self._in_order(before - after)
        return Outcome(gained, lost) if optimal else None

    def _lower_bounds(self, suppositions: Mapping[int, Supposition], freed: dict[int, set[str]]) -> dict[int, Outcome]:
        """Suppositions that bring in different bundles share a search. A fragment would change a host for them all."""
        bundles = self._problem.facts.bundles
        batches: list[dict[str, int]] = [{} for _ in range(FEW)]
        for k, roots in suppositions.items():
            blocked = freed[k].union(*(root.blocked for root in roots if not root.wanted))
            if keys := {key for key in blocked if not bundles[key].fragment}:
                keys.update(root.provider.id for root in roots if root.provider)
                next((each for each in batches if keys.isdisjoint(each)), {}).update(dict.fromkeys(sorted(keys), k))
        joined: dict[int, set[str]] = defaultdict(set)
        for batch in batches:
            supposed = {k: self._excused(suppositions[k]) for k in sorted(set(batch.values()))}
            excused = [c for k, (causes, _) in supposed.items() for c in causes if k in map(batch.get, c[1:3])]
            for key in self._joining([(k, key) for key, k in batch.items()], excused) & batch.keys() & bundles.keys():
                if key not in supposed[batch[key]][1]:
                    joined[batch[key]].add(key)
        return {k: Outcome(self._in_order(joined[k]), exact=False) for k in suppositions}

    def _excused(self, roots: Supposition) -> tuple[list[Cause], set[str]]:
        """The causes that no provider fixes, and rival versions. Those all resolve then, and so are not counted."""
        facts = self._problem.facts
        causes = [cause for root in roots if not root.provider for cause in root.causes]
        rivalries = sorted({(c.kind, facts.bundles[c.bundle].name) for c in causes if c.kind in RIVALRIES})
        causes += [Cause(kind, a, b) for kind, name in rivalries for a, b in combinations(facts.versions[name], 2)]
        return causes, {key for _, name in rivalries for key in facts.versions[name]}

    @cached_property
    def _links(self) -> Links:
        return Links(self._problem.facts)

    @cached_property
    def _supplied(self) -> Problem:
        return self._problem._replace(facts=BundleFacts([*self._problem.facts.bundles.values(), *self._providers]))

    def _in_order(self, keys: Iterable[str]) -> tuple[str, ...]:
        """Those that are judged."""
        return tuple(sorted(self._problem.facts.judged.keys() & keys, key=self._order.__getitem__))
