"""The part of a repository that the roots can reach, as a problem for the resolver."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from ...facts.model import IDENTITY, Bundle, Requirement
from ...facts.p2.feature_ids import as_feature
from ...facts.relations import BundleFacts, declarer, requirement_key
from ...facts.selection.model import APPLICATION, INSTALLED, Request, is_greedy
from ..clock import check_time
from ..datalog.graph import reachable
from ..datalog.syntax import Row
from ..resolution.problem import Problem, column

RULES = ("selection/roots.dl", "selection/preferences.dl")
_OWN, _LAST = 1, 5  # levels of precedence


class Pool:
    """`settings` is any problem with the model, engine and hints to use. Only filters that are reached are matched."""

    def __init__(self, request: Request, application: Bundle, resources: Iterable[Bundle], settings: Problem) -> None:
        self.request = request
        self.whole = BundleFacts([request.inventory.system_bundle, application, *resources])
        self.decided: Mapping[str, bool | None] = {}  # whether each of p2's patches is taken; None if that is open
        self.settings = settings._replace(topics=request.topics, given=request.given)
        self._enforced = {key for (key,) in self.whole["enforced"]}

    @cached_property
    def problem(self) -> Problem:
        """Every selection is a wiring of this."""
        return self._on_demand(self._reached(self.whole.matcher.matches))

    def with_near_misses(self, also: Iterable[str] = ()) -> Problem:
        """For explaining: it also has what a requirement would take if its range or its spelling were changed."""
        matcher = self.whole.matcher

        def nearly(requirement: Requirement) -> list[str]:
            matches = matcher.matches(requirement)
            if not requirement.name or "*" in requirement.name:
                return matches
            if matches:
                return matcher.namesakes(requirement)
            misspelt = (key for _, keys in matcher.lookalikes(requirement.namespace, requirement.name) for key in keys)
            features = (key for name in as_feature(requirement.name) for key in matcher.named(IDENTITY, name))
            return [*matcher.namesakes(requirement), *misspelt, *features]

        keys = self._reached(nearly, also)
        return self.problem if len(keys) == len(self.problem.facts.bundles) else self._on_demand(keys)

    def among(self, keys: Collection[str]) -> Problem:
        """These as if they were installed, in the order read."""
        facts = BundleFacts(each for key, each in self.whole.bundles.items() if key in keys or key == self.whole.system)
        return self.settings._replace(facts=facts)

    def _reached(self, onward: Callable[[Requirement], list[str]], also: Iterable[str] = ()) -> list[str]:
        """Nearest first, which is the order in which the solver decides."""
        followed: set[tuple[str, str | None]] = set()

        def providers(key: str) -> Iterator[str]:
            check_time()
            for index, each in enumerate(self.whole.bundles[key].requirements if key != self.whole.system else ()):
                counts = not each.deferred or requirement_key(key, index) in self._enforced
                if (
                    counts
                    and is_greedy(each)
                    and (asked := (each.namespace, each.directives.get("filter"))) not in followed
                ):
                    followed.add(asked)
                    yield from map(declarer, onward(each))

        return reachable([self.whole.system, APPLICATION, *also], providers)

    def _on_demand(self, keys: list[str]) -> Problem:
        facts, request = BundleFacts(self.whole.bundles[key] for key in keys), self.request
        facts.matches = self._matches_in(facts)
        roots = [requirement_key(APPLICATION, index) for index in range(len(facts.bundles[APPLICATION].requirements))]
        problem = with_roots(self.settings._replace(facts=facts)).supposing(
            wanted=[(APPLICATION,)], on_demand=column(keys[2:]), excluded=column(request.excluded)
        )

        def rows(predicate: str, requirements: Iterable[str], **given: Iterable[Row]) -> list[Any]:
            fewer = problem._replace(facts=facts.keeping(requirements)).supposing(**given)
            return sorted(fewer.tables(topics=RULES)[predicate])

        levels = rows(
            "precedence",
            roots,
            installed=column([*request.favoured, *(each.id for each in request.inventory.installed)]),
            preferred_name=column(request.preferred),
            keeps_installed=column(key for key in roots if INSTALLED in facts.requirements[key].directives),
        )
        facts.matches = self._in_preferred_order(facts, levels)
        modest = [key for key in facts.matches if not is_greedy(facts.requirements[key])]
        barred = [
            k
            for k, found in facts.matches.items()
            if request.excluded and any(declarer(c) in request.excluded for c in found)
        ]
        problem = problem.supposing(
            left_unwired=rows("irrelevant_optional", modest) if modest else (),
            non_greedy=rows("takes_what_is_there", modest) if modest else (),
            hidden=rows("blacklisted_match", barred) if barred else (),
        )
        # One provider is enough for cardinality:=multiple. The selection's own wiring takes all that are there.
        return problem._replace(given={**problem.given, "multiple": []})

    def _matches_in(self, facts: BundleFacts) -> dict[str, list[str]]:
        """From the whole's matcher, which has met most of these filters already. Equal filters share one list."""
        present: dict[int, list[str]] = {}
        matches = {}
        for key, each in facts.requirements.items():
            if not each.dynamic:
                if id(found := self.whole.matcher.matches(each)) not in present:
                    present[id(found)] = list(filter(facts.capabilities.__contains__, found))
                matches[key] = present[id(found)]
        return matches

    def _in_preferred_order(self, facts: BundleFacts, precedence: list[tuple[str, int]]) -> dict[str, list[str]]:
        """As preferences.dl says. All versions of a bundle take the place of its first, the highest first."""
        versions = self.whole.versions
        in_order = (
            sorted(versions[name], key=lambda k: self.whole.bundles[k].version, reverse=True) for name in versions
        )
        position = {key: index for index, key in enumerate(key for keys in in_order for key in keys)}
        last: tuple[int, ...] = (_LAST,)
        levels: dict[str, tuple[int, ...]] = {}
        for key, level in reversed(precedence):
            levels[key] = (level, *levels.get(key, last))
        sorted_once: dict[int, tuple[list[str], set[str]]] = {}  # equal filters share one list
        matches = {}
        for key, found in facts.matches.items():
            if len(found) > 1:
                if id(found) not in sorted_once:
                    ordered = sorted(found, key=lambda c: position[declarer(c)])
                    ordered.sort(key=lambda c: facts.capabilities[c].version, reverse=True)
                    ordered.sort(key=lambda c: levels.get(declarer(c), last))
                    sorted_once[id(found)] = ordered, set(map(declarer, found))
                found, providers = sorted_once[id(found)]
                if (own := declarer(key)) in providers:
                    found = sorted(
                        found, key=lambda c: (_OWN,) if declarer(c) == own else levels.get(declarer(c), last)
                    )
            matches[key] = found
        return matches


def with_roots(problem: Problem) -> Problem:
    """With the rows that rules/selection/roots.dl is given."""
    greedy = [(key,) for key, each in problem.facts.requirements.items() if is_greedy(each)]
    return problem.supposing(application=[(APPLICATION,)], greedy=greedy)
