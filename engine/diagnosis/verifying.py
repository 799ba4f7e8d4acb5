"""The chains behind what a given wiring breaks."""

from ...facts.relations import declarer
from ..datalog.graph import reachable
from ..resolver.problem import Violation
from ..resolver.stated import Checked
from .chains import Chains
from .findings import Chain


def sides_of_violations(checked: Checked) -> dict[Violation, tuple[Chain, ...]]:
    shown = [violation for violation in checked.violations if violation[0] in ("uses", "fragment-import")]
    if not shown:
        return {}
    # Only what these bundles are wired to, and its fragments, can be a part of a chain.
    onward: dict[str, set[str]] = {}
    for space, requirement, supplier, capability in checked.wiring.wires:
        onward.setdefault(space, set()).update((declarer(requirement), supplier, declarer(capability)))
        if checked.problem.facts.bundles[space].fragment:
            onward.setdefault(supplier, set()).add(space)
    nearby = set(reachable((bundle for _, bundle, _ in shown), lambda key: onward.get(key, ())))
    chains = Chains(checked.problem, checked.wiring.only(nearby), [])
    return {violation: chains.sides(violation) for violation in shown}
