"""A hypothetical provider for a requirement, for asking what would happen if there were one."""

from .filter import Attribute, Filter
from .identity import OF_A_BUNDLE, identity_capabilities
from .location import Location
from .model import MALFORMED, Bundle, Capability, Requirement, version_attribute
from .version import ZERO, Version, version_or_none

NOWHERE = Location("(supposed)")


def supposed_capability(requirement: Requirement) -> Capability | None:
    """A minimal capability that matches the filter, or None if no simple choice of attributes does."""
    test, range_ = requirement.filter, requirement.range
    attributes = _minimal_attributes(test) if test else {}
    if range_.low != ZERO or range_.high is not None or not range_.includes_low:
        low = range_.low
        attributes[version_attribute(requirement.namespace)] = (
            low if range_.includes_low else Version(low.major, low.minor, low.micro + 1)
        )
    if MALFORMED in attributes or (test and not test.matches(attributes)):
        return None
    return Capability(requirement.namespace, attributes, {}, NOWHERE)


def supposed_bundle(requirement: Requirement) -> Bundle | None:
    capability = supposed_capability(requirement)
    if capability is None:
        return None
    name, version = capability.name, capability.version
    if requirement.namespace not in OF_A_BUNDLE:
        name = f"supposed.{name or capability.namespace}"
    others = (each for each in identity_capabilities(name, version, NOWHERE) if each.namespace != requirement.namespace)
    return Bundle(name, version, (capability, *others), (), NOWHERE)


def _minimal_attributes(test: Filter) -> dict[str, Attribute]:
    if test.operands:
        wanted = {"&": test.operands, "|": test.operands[:1], "!": ()}[test.operator]
        return {name: value for operand in reversed(wanted) for name, value in _minimal_attributes(operand).items()}
    text = "".join(test.pieces)
    if test.attribute.endswith("version") and (version := version_or_none(text)) is not None:
        return {test.attribute: version}
    is_number = test.operator in (">=", "<=") and text.isascii() and text.isdigit() and len(text) < 19
    return {test.attribute: int(text) if is_number else text}
