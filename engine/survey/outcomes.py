"""What would resolve if root causes were mended: exactly, and without a search for each.

rules/survey/mending.dl gives the bundles that each supposition frees, which bounds what it can mend. One search then
shows for all the suppositions together that the bound is reached. Only those for which that fails, or that could upset
what resolves today, are resolved on their own.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer
from ..clock import progress
from ..diagnosis.causes import resolved_or_none, supposing_mended
from ..diagnosis.findings import NEVER, Cause, Diagnosis
from ..resolver.parts import Links
from ..resolver.problem import Problem, Wiring, column
from ..threads import in_threads
from .root_causes import RootCause

Supposition = Sequence[RootCause]  # that these are all mended
_GOALS = ("freed", "joins", "tempts", "contends", "conflicted")


class Outcome(NamedTuple):
    mends: tuple[str, ...] = ()
    breaks: tuple[str, ...] = ()


class Outcomes:
    def __init__(
        self, problem: Problem, wiring: Wiring, diagnoses: Mapping[str, Diagnosis], roots: Iterable[RootCause]
    ) -> None:
        self._problem = problem
        self._wiring = wiring
        self._resolved = wiring.resolved
        self._diagnoses = diagnoses
        self._providers = [root.provider for root in roots if root.provider]
        self._links = Links(problem.facts)
        self._order = {key: index for index, key in enumerate(problem.facts.bundles)}

    def of(self, suppositions: Sequence[Supposition]) -> list[Outcome]:
        progress("ranking the root causes")
        suppositions = [[root for root in roots if not root.outdated] for roots in suppositions]
        supplied = [(k, key) for k, roots in enumerate(suppositions) for root in roots for key in root.supplies]
        found = self._problem.supposing(supplied=supplied, resolved=column(self._resolved)).derive(
            *_GOALS, topics=["diagnosis/missing.dl", "survey/mending.dl"]
        )
        freed: dict[int, set[str]] = {}
        for k, bundle in found["freed"]:
            freed.setdefault(k, set()).add(bundle)
        sensitive = self._sensitive(bundle for (bundle,) in found["conflicted"])
        unsure = {k for (k,) in found["contends"]} | {k for k, bundle in found["tempts"] if bundle in sensitive}
        plain = self._problem.separable
        unsure |= {k for k, roots in enumerate(suppositions) if any(not (plain and root.provider) for root in roots)}
        bounds = {k: {*keys, *_provider_keys(suppositions[k])} for k, keys in freed.items() if k not in unsure}
        unsure |= bounds.keys() - self._reached(bounds, found["joins"])
        alone = sorted(unsure)
        searched = in_threads(lambda k: self._searched(suppositions[k]), alone, "ranking the root causes")
        exact = dict(zip(alone, searched, strict=True))
        return [exact.get(k) or Outcome(self._in_order(freed.get(k, ()))) for k in range(len(suppositions))]

    def _sensitive(self, conflicted: Iterable[str]) -> set[str]:
        """The bundles at which a further choice might end a conflict."""
        hopeless: list[str] = []
        crowded_out: list[str] = []
        for key in conflicted:
            diagnosis = self._diagnoses[key]
            (hopeless if diagnosis.verdict == NEVER and not diagnosis.first_only else crowded_out).append(key)
        facts = self._problem.facts
        hosts = {
            declarer(key): set(map(declarer, matches))
            for key, matches in (facts.matches.items() if hopeless else ())
            if facts.requirements[key].namespace == HOST
        }
        within = self._links.below(hopeless)
        while joining := [key for key in hosts.keys() - within if not hosts[key].isdisjoint(within)]:
            within |= self._links.below(joining)
        return within | self._links.around(crowded_out) if crowded_out else within

    def _reached(self, bounds: Mapping[int, set[str]], joins: Iterable[tuple[int, str, str]]) -> set[int]:
        """Those under which all of the bound can resolve, with no change to what is wired now.

        No bundle is wired to one that is absent under a supposition under which it is itself present. So the one
        wiring that is found holds a legal wiring for each.
        """
        under = _suppositions_of(bounds)
        # A fragment changes its host for everyone, so it must be there whenever the host is.
        intruding = {
            k
            for k, fragment, host in joins
            if k in bounds and (host in self._resolved or not under.get(host, set()) <= under[fragment])
        }
        bounds = {k: keys for k, keys in bounds.items() if k not in intruding}
        if not bounds:
            return set()
        under = _suppositions_of(bounds)
        standing = self._within_reach(under.keys() & self._order.keys())
        problem = self._supplied.only([*standing, *under])._replace(pinned=self._wiring.only(standing))
        hidden: list[Any] = [
            (key, match)
            for key, matches in problem.facts.matches.items()
            for match in matches
            if (only := under.get(declarer(match))) and not (declarer(key) in under and under[declarer(key)] <= only)
        ]
        resolved = resolved_or_none(problem.supposing(hidden=hidden)).resolved
        return {k for k, keys in bounds.items() if keys <= resolved}

    def _within_reach(self, freed: Iterable[str]) -> set[str]:
        """The resolved bundles that these could be wired to, with all that their class spaces hold."""
        facts, freed = self._problem.facts, set(freed)
        offers = {declarer(c) for key, matches in facts.matches.items() if declarer(key) in freed for c in matches}
        return self._wiring.reach(facts, [facts.system, *offers & self._resolved])

    def _searched(self, roots: Supposition) -> Outcome:
        touched = {declarer(key) for root in roots for key in root.supplies}
        touched |= {cause.bundle for root in roots for cause in root.causes}
        within = self._links.around(touched) if self._problem.separable else set(self._order)
        problem = self._supplied.only([*within, *_provider_keys(roots)])
        causes = [cause for root in roots if not root.provider for cause in root.causes]
        # Rival versions all resolve here, in place of the one version that all would accept, and are not counted.
        facts = self._problem.facts
        rivalries = {(c.kind, facts.bundles[c.bundle].name) for c in causes if c.kind in ("singleton", "fragment")}
        causes += [
            Cause(kind, a, b) for kind, name in sorted(rivalries) for a, b in combinations(facts.versions[name], 2)
        ]
        rivals = {key for _, name in rivalries for key in facts.versions[name]}
        before, after = self._resolved & within, resolved_or_none(supposing_mended(problem, causes)).resolved
        return Outcome(self._in_order((after & within) - before - rivals), self._in_order(before - after))

    @cached_property
    def _supplied(self) -> Problem:
        return self._problem._replace(facts=BundleFacts([*self._problem.facts.bundles.values(), *self._providers]))

    def _in_order(self, keys: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(keys, key=self._order.__getitem__))


def _provider_keys(roots: Supposition) -> list[str]:
    return [root.provider.id for root in roots if root.provider]


def _suppositions_of(bounds: Mapping[int, set[str]]) -> dict[str, set[int]]:
    under: dict[str, set[int]] = {}
    for k, keys in bounds.items():
        for key in keys:
            under.setdefault(key, set()).add(k)
    return under
