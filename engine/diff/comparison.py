"""What a change to a repository breaks and fixes. rules/diff/changes.dl says what counts as a change."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ...facts.installations.model import WIRED_DYNAMICALLY
from ...facts.model import PACKAGE, Bundle
from ...facts.relations import BundleFacts, declarer
from .. import rulebook
from ..datalog.evaluation import evaluate
from ..datalog.syntax import Row
from ..diagnosis.model import Diagnosis
from ..resolution.problem import Wiring
from .causes import NewCauses, new_causes
from .sides import Side, asked_name, offered_name

if TYPE_CHECKING:
    from .links import BrokenLinks

_GOALS = ("newly_fails", "still_fails", "newly_resolves", "left", "took", "withdrawn", "still_exported", "compared")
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
    further: NewCauses
    links: "BrokenLinks | None"  # if class files were compared


def compare(old_side: Side, new_side: Side, classes: bool = False) -> Comparison:
    old, new = old_side.problem.facts, new_side.problem.facts
    pairs = dict(_counterparts(old, new))
    facts = _side("old", old, old_side.wiring) | _side("new", new, new_side.wiring)
    facts["counterpart"] = list(pairs.items())
    found: dict[str, set[Any]] = evaluate(rulebook.topics("diff/changes.dl"), facts, _GOALS, new_side.problem.engine)
    failing = new_side.explain([key for key in new.bundles if (key,) in found["newly_fails"]])
    same = {key for key, other in pairs.items() if key == other}
    altered = frozenset(key for key in same if _declared(old.bundles[key]) != _declared(new.bundles[key]))
    still_failing = {key: earlier for earlier, key in found["still_fails"]}
    further = new_causes(old_side, new_side, still_failing, altered | (new.bundles.keys() - same))
    comparison = Comparison(old, new, pairs, altered, failing, found, further, None)
    if not classes:
        return comparison
    from .links import broken_links

    return comparison._replace(links=broken_links(old_side, new_side, pairs))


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


def _side(side: str, facts: BundleFacts, wiring: Wiring) -> dict[str, list[Row]]:
    ends = ((declarer(key), facts.capabilities[match], declarer(match)) for _, key, _, match in wiring.wires)
    exports = ((declarer(key), each) for key, each in facts.capabilities.items() if each.namespace == PACKAGE)
    asks = ((declarer(key), each) for key, each in facts.requirements.items() if not each.dynamic)
    return {
        f"{side}_bundle": [(key, "yes" if key in wiring.resolved else "no") for key in facts.bundles],
        f"in_{side}_target": facts["in_target"],
        f"{side}_wire": [(bundle, each.namespace, offered_name(each), provider) for bundle, each, provider in ends],
        f"{side}_asks": [(bundle, each.namespace, asked_name(each)) for bundle, each in asks],
        f"{side}_export": [(bundle, each.name, str(each.version)) for bundle, each in exports],
    }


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
