"""Requirements that nothing satisfies, with the shortest chain to each and what nearly satisfies it.

The rules say which requirements are unmet, and by which doomed candidates. That graph leads to the root causes.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property

from ...facts.relations import BundleFacts, declarer
from ..clock import check_time
from ..datalog.graph import cycles_bottom_up
from ..resolution.budget import FEW
from ..resolution.doomed import sharing_requirements
from ..resolution.problem import Problem
from .model import NOT_TOGETHER, PINNED, Cause, Chain, NearMiss, Step
from .near_misses import BARS, near_misses

_MOST_CAUSES = 10_000  # of all bundles together; beyond it each is given only the nearest of equal missing requirements
_ENDS_OF_A_PATH = 32  # the steps kept at each end, or the paths of a long chain would take quadratic memory

Candidates = dict[str, dict[str, str]]  # for the first of equal unmet requirements, providers with a capability of each


class Doom:
    """One evaluation of the rules, from which the causes of any doomed bundle are read."""

    def __init__(self, problem: Problem, whole: BundleFacts | None = None) -> None:
        """If `problem` is a part, near misses are looked for in the `whole`, as no filter joins them to it."""
        self.whole = whole or problem.facts
        shared, self._first = sharing_requirements(problem)
        self._found = shared.derive("unmet", "missing", "doomed_candidate", *BARS, topics=["diagnosis/missing.dl"])
        self._rivals = {str(loser): str(rival) for loser, rival in problem.given.get("given_up", ())}
        self._pinned = problem.pinned.resolved
        self._near: dict[str, tuple[NearMiss, ...]] = {}
        self._waiting: dict[str, list[str]] = defaultdict(list)  # the unmet requirements that have candidates
        self._roots: dict[str, list[str]] = defaultdict(list)  # the missing ones, or the bundle if it is given up
        self.missing: list[str] = []  # in the order read
        for key, first in self._first.items():
            if (row := (declarer(key), first)) in self._found["missing"]:
                self._roots[row[0]].append(key)
                self.missing.append(key)
            elif row in self._found["unmet"]:
                self._waiting[row[0]].append(key)
        self._roots |= {loser: [loser] for loser in self._rivals}
        self._order = {key: index for index, key in enumerate([*self.missing, *self._rivals])}
        self.bundles = frozenset([*self._roots, *self._waiting])

    def __contains__(self, bundle: str) -> bool:
        return bundle in self.bundles

    def causes(self, bundle: str) -> list[Cause]:
        """The nearest first."""
        reached_by: dict[str, Step | None] = {bundle: None}
        nearest_first, followed = [bundle], set()
        for requirer in nearest_first:
            for key in self._waiting[requirer]:
                if (first := self._first[key]) not in followed:
                    followed.add(first)
                    for provider, capability in self._few_candidates[first].items():
                        if provider not in reached_by:
                            reached_by[provider] = Step(requirer, key, provider, capability)
                            nearest_first.append(provider)
        causes = []
        for owner in filter(self._roots.get, nearest_first):
            check_time()
            steps, step = [], reached_by[owner]
            while step:
                steps.append(step)
                step = reached_by[step.bundle]
            causes += [self._cause(root, tuple(reversed(steps))) for root in self._roots[owner]]
        return self._sorted(causes)

    @cached_property
    def all_causes(self) -> dict[str, list[Cause]]:
        """Of every doomed bundle, by one walk back from each root cause."""
        too_many = sum(count for _, count in self._summaries(self._candidates).values()) > _MOST_CAUSES
        groups: dict[str, list[str]] = defaultdict(list)
        for root in self._order:
            groups[self._first.get(root, root) if too_many else root].append(root)
        causes: dict[str, list[Cause]] = defaultdict(list)
        for roots in groups.values():
            check_time()
            for bundle, cause in self._leading_to(roots).items():
                causes[bundle].append(cause)
        return {bundle: self._sorted(found) for bundle, found in causes.items()}

    def summaries(self) -> dict[str, tuple[str, int]]:
        """For each doomed bundle one root cause, its own if it has any, and how many `causes` gives."""
        return self._summaries(self._few_candidates)

    def _summaries(self, candidates: Candidates) -> dict[str, tuple[str, int]]:
        """A set of root causes is the bits of a number."""
        roots = list(self._order)
        bits: dict[str, int] = {}

        def successors(node: str) -> Iterator[str]:
            if node in self.bundles:
                return (self._first[key] for key in self._waiting[node])
            return iter(candidates[node])

        for component in cycles_bottom_up(self.bundles, successors):
            together = 0
            for node in component:
                for root in self._roots.get(node, ()):
                    together |= 1 << self._order[root]
                for successor in successors(node):
                    together |= bits.get(successor, 0)
            bits |= dict.fromkeys(component, together)
        return {
            key: (
                (self._roots.get(key) or [roots[(bits[key] & -bits[key]).bit_length() - 1]])[0],
                bits[key].bit_count(),
            )
            for key in self.bundles
        }

    def near_misses(self, requirement: str) -> tuple[NearMiss, ...]:
        if (first := self._first[requirement]) not in self._near:
            self._near[first] = near_misses(self.whole, first, self._found)
        return self._near[first]

    @cached_property
    def _candidates(self) -> Candidates:
        """Enough to reach every distinct missing requirement that any candidate leads to."""
        return self._followed(self._first.__getitem__)

    @cached_property
    def _few_candidates(self) -> Candidates:
        """Enough to explain one bundle: versions that differ only in the ranges that they ask for count as alike."""
        return self._followed(lambda key: self.whole.requirements[key].name or self._first[key])

    def _followed(self, likeness: Callable[[str], str]) -> Candidates:
        """Of more than a few versions that fail alike, only the best is followed.

        They fail alike if they miss equal requirements, and their other unmet ones have one likeness.
        """
        candidates: Candidates = {}
        for first in {row[0] for row in self._found["doomed_candidate"]}:
            alike: dict[object, dict[str, str]] = defaultdict(dict)
            for capability in self.whole.matches[first]:
                if (first, provider := declarer(capability), capability) in self._found["doomed_candidate"]:
                    missing = frozenset(self._first.get(key, key) for key in self._roots[provider])
                    waiting = frozenset(map(likeness, self._waiting[provider]))
                    alike[self.whole.bundles[provider].name, missing, waiting].setdefault(provider, capability)
            kept = (list(each.items())[: 1 if len(each) > FEW else None] for each in alike.values())
            candidates[first] = dict(pair for pairs in kept for pair in pairs)
        return candidates

    @cached_property
    def _backwards(self) -> tuple[dict[str, list[tuple[str, str]]], dict[str, list[tuple[str, str]]]]:
        """The requirements that each bundle is a candidate for, and the bundles that have each requirement."""
        offers, requirers = defaultdict(list), defaultdict(list)
        for requirer, keys in list(self._waiting.items()):
            for key in keys:
                requirers[self._first[key]].append((requirer, key))
        for first in requirers:
            for provider, capability in self._candidates[first].items():
                offers[provider].append((first, capability))
        return offers, requirers

    def _leading_to(self, roots: list[str]) -> dict[str, Cause]:
        """For each bundle that leads to any of these, the nearest."""
        offers, requirers = self._backwards
        found = {cause.bundle: cause for cause in map(self._cause, roots)}
        nearest_first, followed = list(found), set()
        for provider in nearest_first:
            for first, capability in offers[provider]:
                if first not in followed:
                    followed.add(first)
                    for requirer, key in requirers[first]:
                        if requirer not in found:
                            found[requirer] = preceded(found[provider], Step(requirer, key, provider, capability))
                            nearest_first.append(requirer)
        return found

    def _cause(self, root: str, path: Chain = ()) -> Cause:
        if rival := self._rivals.get(root):
            kind = "singleton" if self.whole.bundles[root].singleton else "fragment"
            if rival in self._pinned:
                return Cause(kind, root, rival, PINNED, path, pins=((rival, rival),))
            return Cause(kind, root, rival, NOT_TOGETHER, path, others=(rival,))
        return Cause("missing", declarer(root), root, path=path, near_misses=self.near_misses(root))

    def _sorted(self, causes: list[Cause]) -> list[Cause]:
        def place(cause: Cause) -> tuple[int, int]:
            root = cause.subject if cause.kind == "missing" else cause.bundle
            return len(cause.path) + cause.omitted, self._order[root]

        return sorted(causes, key=place)


def preceded(cause: Cause, step: Step) -> Cause:
    """The cause as it is for the bundle that takes this step towards it."""
    path, ends = cause.path, _ENDS_OF_A_PATH
    if len(path) < 2 * ends:
        return cause._replace(path=(step, *path))
    return cause._replace(path=(step, *path[: ends - 1], *path[-ends:]), omitted=cause.omitted + 1)
