"""A plan whose units have the requirements that its own patches leave them.

Once it is known which patches a plan has, it is an ordinary selection. Until then, what a patch would take or add is
optional. So a failure holds whichever patches are chosen, and a success says which to try.
"""

from collections.abc import Mapping

from ...facts.available import Available
from ...facts.model import Requirement
from ...facts.options import LoadOptions
from ...facts.p2.model import PATCH, UNIT_NAMESPACE
from ...facts.p2.relations import patch_relations, patches_among
from ...facts.p2.resources import filter_for
from ...facts.relations import declarer
from ...facts.selection.model import (
    APPLICATION,
    GREEDY,
    INSTALLED,
    Exclusion,
    Request,
    identity_requirement,
    is_greedy,
    plain_name,
)
from ...facts.version import exactly
from .. import rulebook
from ..clock import progress
from ..datalog.bottom_up import Tables
from ..resolution.outcome import Found, Impossible
from ..resolution.problem import Wiring, column
from ..selection.pool import Pool
from ..selection.selecting import pool_for
from .conflicts import forced_chains, verdict

ADDED = "whywire.added"  # the directive of a requirement that a patch has added: its key in the patch
Choice = Mapping[str, bool | None]  # whether the plan has each patch; None while that is open
Attempt = tuple[Pool, Found[Wiring] | Impossible]  # with no plan, no other choice of patches gives one


def attempt(request: Request, options: LoadOptions) -> Attempt:
    pool = pool_for(request, options)
    return _Patches(pool, options).attempt() if patches_among(pool.problem.facts) else (pool, verdict(pool))


class _Patches:
    def __init__(self, unpatched: Pool, options: LoadOptions) -> None:
        self._request, self._facts, self._options = unpatched.request, unpatched.whole, options
        self._tables = Tables(rulebook.topics("p2/patches.dl"), patch_relations(self._facts))
        self._certain: set[str] = set()
        pool, self._open = unpatched, dict[str, bool | None]()
        while True:  # what a patch adds may lead to another
            in_slice = {"in_slice": column(pool.problem.facts.bundles)}
            self._tables = self._tables.varied(self._tables.program, in_slice)
            if (found := dict.fromkeys(sorted(key for (key,) in self._tables["matters"]))) == self._open:
                break
            self._open, pool = found, self._pool(found)
        self._certain = self._open.keys() & forced_chains(pool.problem)

    def attempt(self) -> Attempt:
        return self._completed({key: None for key in self._open if key not in self._certain})

    def _completed(self, choice: Choice) -> Attempt:
        relaxed, still_open = self._tried(choice), [key for key, chosen in choice.items() if chosen is None]
        if not (isinstance(found := relaxed[1], Found) and still_open):
            return relaxed
        guess = {key: key in found.value.resolved for key in still_open}
        first, patch = self._tried({**choice, **guess}), still_open[0]
        for chosen in () if isinstance(first[1], Found) else (guess[patch], not guess[patch]):
            if isinstance((other := self._completed({**choice, patch: chosen}))[1], Found):
                return other
        return first

    def _tried(self, choice: Choice) -> Attempt:
        progress("choosing patches")
        pool = self._pool({**choice, **dict.fromkeys(self._certain, True)})
        pool.decided = choice
        return pool, verdict(pool)

    def _pool(self, choice: Choice) -> Pool:
        facts, inventory = self._facts, self._request.inventory
        requirements = {key: dict(facts.requirements_of(key)) for key in facts.bundles}
        for state in (None, True):
            for patch, key in self._tables["takes"]:
                if choice.get(patch, False) is state:
                    old = facts.requirements[key]
                    requirements[declarer(key)][key] = _with(old, effective=PATCH) if state else _optional(old)
            for patch, unit, key in self._tables["adds"]:
                if choice.get(patch, False) is state:
                    new = _with(facts.requirements[key], effective="resolve", **{ADDED: key})
                    requirements[unit][f"{key} added"] = new if state else _optional(new)
        units = [
            each._replace(requirements=tuple(requirements[key].values()))
            for key, each in facts.bundles.items()
            if key not in (facts.system, APPLICATION)
        ]
        kept = (self._kept(key) for key, chosen in choice.items() if chosen and key not in self._certain)
        inventory = inventory._replace(available=Available(lambda notify: units), roots=(*inventory.roots, *kept))
        left_out = (key for key, chosen in choice.items() if chosen is False)
        excluded = {key: Exclusion("this choice of patches", facts.bundles[key].location, False) for key in left_out}
        return pool_for(self._request._replace(inventory=inventory, excluded=excluded), self._options)

    def _kept(self, key: str) -> Requirement:
        """A root that was not asked for."""
        patch = self._facts.bundles[key]
        test = filter_for(UNIT_NAMESPACE, plain_name(patch), exactly(patch.version))
        return _with(identity_requirement(patch.name, patch.location), filter=test, **{INSTALLED: "true"})


def _with(requirement: Requirement, **directives: str) -> Requirement:
    return requirement._replace(directives={**requirement.directives, **directives})


def _optional(requirement: Requirement) -> Requirement:
    return _with(requirement, resolution="optional", **{GREEDY: str(is_greedy(requirement)).lower()})
