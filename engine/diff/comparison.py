"""What a change to a repository breaks and fixes. rules/diff/changes.dl says what counts as a change."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ...facts.installations.model import WIRED_DYNAMICALLY
from ...facts.model import PACKAGE, Bundle, Capability, Requirement
from ...facts.relations import BundleFacts, declarer
from .. import rulebook
from ..datalog.evaluation import evaluate
from ..datalog.syntax import Row
from ..diagnosis.model import Diagnosis
from ..resolution.problem import Problem, Wiring

_GOALS = ("newly_fails", "still_fails", "newly_resolves", "left", "took", "withdrawn", "still_exported")
# From the likeliest to be the same bundle.
_LIKENESSES: tuple[Callable[[Bundle], object], ...] = (
    lambda bundle: bundle.version,
    lambda bundle: bundle.version[:2],
    lambda bundle: bundle.version.major,
    lambda _: None,
)


class Comparison(NamedTuple):
    old: BundleFacts
    new: BundleFacts
    counterparts: Mapping[str, str]  # from the old key to the new
    altered: frozenset[str]  # new bundles of the same version as before, which ask for or offer something else
    failing: Mapping[str, Diagnosis]  # those that newly fail
    found: Mapping[str, set[Any]]  # the rows of the goals
    same_sides: bool = False  # whether both sides are the very same files, read in the same way


def compare(
    old: Problem,
    old_wiring: Wiring,
    new: Problem,
    new_wiring: Wiring,
    explain: Callable[[list[str]], Mapping[str, Diagnosis]],
) -> Comparison:
    """`explain` gives the causes of bundles that are unresolved in `new`."""
    pairs = dict(_counterparts(old.facts, new.facts))
    facts = _side("old", old, old_wiring) | _side("new", new, new_wiring)
    facts["counterpart"] = list(pairs.items())
    found: dict[str, set[Any]] = evaluate(rulebook.topics("diff/changes.dl"), facts, _GOALS, new.engine)
    failing = explain([key for key in new.facts.bundles if (key,) in found["newly_fails"]])
    same = (key for key, other in pairs.items() if key == other)
    altered = frozenset(key for key in same if _declared(old.facts.bundles[key]) != _declared(new.facts.bundles[key]))
    same_sides = old.facts.bundles == new.facts.bundles and (old.recorded, old.pinned) == (new.recorded, new.pinned)
    return Comparison(old.facts, new.facts, pairs, altered, failing, found, same_sides)


def _counterparts(old: BundleFacts, new: BundleFacts) -> Iterator[tuple[str, str]]:
    """Of several versions of a name, those of one release line go together, the highest with the highest."""
    yield old.system, new.system
    for name in old.versions:
        before, after = _falling(old, name), _falling(new, name)
        for likeness in _LIKENESSES:
            for bundle in list(before):
                if other := next((each for each in after if likeness(each) == likeness(bundle)), None):
                    before.remove(bundle)
                    after.remove(other)
                    yield bundle.id, other.id


def _falling(facts: BundleFacts, name: str) -> list[Bundle]:
    bundles = (facts.bundles[key] for key in facts.versions.get(name, ()) if key != facts.system)
    return sorted(bundles, key=lambda bundle: bundle.version, reverse=True)


def _side(side: str, problem: Problem, wiring: Wiring) -> dict[str, list[Row]]:
    facts = problem.facts
    ends = ((declarer(key), facts.capabilities[match], declarer(match)) for _, key, _, match in wiring.wires)
    exports = ((declarer(key), each) for key, each in facts.capabilities.items() if each.namespace == PACKAGE)
    asks = ((declarer(key), each) for key, each in facts.requirements.items() if not each.dynamic)
    return {
        f"{side}_bundle": [(key, "yes" if key in wiring.resolved else "no") for key in facts.bundles],
        f"{side}_wire": [(bundle, each.namespace, _name(each), provider) for bundle, each, provider in ends],
        f"{side}_asks": [(bundle, each.namespace, _asked_name(each)) for bundle, each in asks],
        f"{side}_export": [(bundle, each.name, str(each.version)) for bundle, each in exports],
    }


def _name(capability: Capability) -> str:
    """A service has no name, and goes by its interface."""
    interfaces = capability.attributes.get("objectClass", "")
    return capability.name or (",".join(map(str, interfaces)) if isinstance(interfaces, list) else str(interfaces))


def _asked_name(requirement: Requirement) -> str:
    terms = requirement.filter.terms() if requirement.filter and not requirement.name else ()
    return next(("*".join(term.pieces) for term in terms if term.attribute == "objectClass"), requirement.name)


def _declared(bundle: Bundle) -> tuple[set[object], set[object]]:
    """Whatever the order of its headers and clauses, and wherever it was read."""
    offers: set[object] = {
        (
            each.namespace,
            frozenset((name, str(value)) for name, value in each.attributes.items()),
            frozenset({**each.directives, "uses": frozenset(each.uses)}.items()),
        )
        for each in bundle.capabilities
    }
    needs: set[object] = {
        (
            each.namespace,
            frozenset(each.filter.terms() if each.filter else ()),
            frozenset(item for item in each.directives.items() if item[0] != "filter"),
        )
        for each in bundle.requirements
        if WIRED_DYNAMICALLY not in each.directives
    }
    return offers, needs
