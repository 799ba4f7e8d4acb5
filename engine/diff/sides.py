"""One side of a diff."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...facts.model import Capability, Requirement
from ..diagnosis.model import Diagnosis
from ..resolution.problem import Problem, Wiring


class Side(NamedTuple):
    problem: Problem
    wiring: Wiring
    explain: Callable[[list[str]], Mapping[str, Diagnosis]]  # gives the causes of unresolved bundles


def offered_name(capability: Capability) -> str:
    """A service has no name, and goes by its interface."""
    interfaces = capability.attributes.get("objectClass", "")
    return capability.name or (",".join(map(str, interfaces)) if isinstance(interfaces, list) else str(interfaces))


def asked_name(requirement: Requirement) -> str:
    terms = requirement.filter.terms() if requirement.filter and not requirement.name else ()
    return next(("*".join(term.pieces) for term in terms if term.attribute == "objectClass"), requirement.name)
