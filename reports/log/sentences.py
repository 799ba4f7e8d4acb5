"""One cause in a log, and one difference from the bundles, in words."""

from itertools import pairwise

from ...engine.diagnosis.well_known import Hint, required_name
from ...engine.log.confirming import Difference
from ...facts.environment.platforms import PLATFORM_NAMESPACES
from ...facts.log.model import UNSTATED, Chain, Link, LoggedCause, Resource, is_partial
from ...facts.log.terms import wants_feature
from ...facts.model import BUNDLE, ENVIRONMENT, HOST, IDENTITY, PACKAGE, Requirement
from ...facts.relations import BundleFacts, declarer
from ..diagnosis.causes import missing_kind
from ..english import label, listed
from ..marks import CAUSE, marked
from ..osgi_terms import asked_for, demand, offer, range_text, subject

_KINDS = {"uses": "uses-conflict", "singleton": "rival-singleton", "fragment": "rival-fragment"}
_PLAIN = {
    "fragment": "the fragment {} was not selected for attachment",
    "platform": "{} is for another platform",
    "hook": "a resolver hook filtered out {}",
    "non-greedy": "{} is required, but only non-greedily, so nothing installs it",
}
ADVICE = {
    "uses": Hint(
        "uses",
        "",
        "It must get the package from one exporter only. If the ranges allow that, and bundles were installed or "
        "updated one by one, refresh them or restart with a clean cache.",
    ),
    "singleton": Hint("singleton", "", "Only one version of a singleton can resolve. Keep the one that you need."),
}


def called(resource: Resource) -> str:
    if resource.type == "root":
        return "the request"
    if not resource.name:
        return f"bundle {resource.number}" if resource.number else "an unnamed bundle"
    name = (
        f"feature {resource.name}" if resource.type == "feature" and ".feature." not in resource.name else resource.name
    )
    return name if resource.version is None else f"{name} {resource.version}"


def cause_kind(cause: LoggedCause) -> str:
    if cause.kind != "missing" or not cause.requirement:
        return _KINDS.get(cause.kind, cause.kind)
    if cause.requirement.namespace == IDENTITY:
        return "missing-feature" if wants_feature(cause.requirement) else "missing-bundle"
    return missing_kind(cause.requirement)


def cause_subject(cause: LoggedCause) -> str:
    if cause.kind == "missing" and cause.requirement:
        return subject(cause.requirement)
    if cause.kind == "singleton" and cause.rivals and cause.rivals[0].version is not None:
        return f"{cause.rivals[0].name}@{cause.rivals[0].version}"
    return cause.package if cause.kind == "uses" else cause.resource.name


@marked(CAUSE)
def cause_sentence(cause: LoggedCause, failing: Resource) -> str:
    """A clause that can follow "X does not resolve:"."""
    is_own = cause.resource.name == failing.name and (cause.resource.number == failing.number or bool(failing.name))
    who, required = "it" if is_own else called(cause.resource), cause.requirement
    if cause.kind == "missing" and required:
        if required.namespace in PLATFORM_NAMESPACES:
            return f"{who} is only for {asked_for(required)}"
        return f"{_lack(required, cause.provider_may_exist)}, which {who} needs"
    if cause.kind == "uses":
        return f"uses constraint violation: {_uses(cause, who)}"
    if cause.kind == "singleton":
        rivals = listed([called(each) for each in cause.rivals]) or "another version"
        return f"{who} is a singleton, and cannot be used together with {rivals}"
    if cause.kind in _PLAIN:
        return _PLAIN[cause.kind].format(called(cause.resource) if cause.kind == "fragment" else who)
    return "the message does not say why" if is_own else f"it needs {who}, and the message does not say why that fails"


def _uses(cause: LoggedCause, who: str) -> str:
    if not cause.package:
        return f"{who} {demand(cause.requirement)}, which conflicts" if cause.requirement else f"it is in {who}"
    sources = [called(each) for each in cause.rivals]
    if len(set(sources)) < len(sources):
        sources = [f"{called(each)} [{each.number}]" if each.number else called(each) for each in cause.rivals]
    return f"{who} would see {cause.package} from {'both ' + listed(sources) if len(sources) > 1 else 'two bundles'}"


def _lack(required: Requirement, provider_may_exist: bool) -> str:
    asked = wanted(required)
    if required.namespace == IDENTITY:
        return f"there is no {asked}"
    if required.namespace == PACKAGE:
        return f"{'no resolved bundle' if provider_may_exist else 'nothing'} exports {asked}"
    if required.namespace in (BUNDLE, HOST):
        noun = "host" if required.namespace == HOST else "bundle"
        return f"there is no {'resolved ' * provider_may_exist}{noun} {asked}"
    if required.namespace == ENVIRONMENT:
        return f"the framework does not offer {asked}"
    return f"nothing provides {asked}"


def wanted(required: Requirement) -> str:
    """Such as `org.json [1,2)` or `feature scr`."""
    rest = " (the message gives no more of it)" * is_partial(required)
    if required.namespace in (IDENTITY, UNSTATED) and required.name:
        noun = "" if required.namespace == UNSTATED else "feature" if wants_feature(required) else "bundle"
        range_ = required.range
        versions = str(range_.low) if range_.low == range_.high else range_text(required)
        return " ".join(filter(None, [noun, required.name, versions])) + rest
    return asked_for(required) + rest


def link_sentence(link: Link) -> str:
    return f"{called(link.resource)} {_demand(link.requirement)}"


def _demand(required: Requirement | None) -> str:
    if required is None:
        return "has a requirement that the message does not give in full"
    return f"requires {wanted(required)}" if required.namespace in (IDENTITY, UNSTATED) else demand(required)


def chain_lines(chain: Chain) -> list[str]:
    """Each link with the resource that meets it."""
    lines = []
    for link, provider in pairwise(chain):
        is_named = link.requirement and link.requirement.namespace in (BUNDLE, IDENTITY)
        lines.append(link_sentence(link) + ("" if is_named else f" from {called(provider.resource)}"))
    return lines


def difference_sentence(facts: BundleFacts, difference: Difference) -> str:
    kind, resource, required, keys = difference
    who = resource.name if resource.name and not resource.is_title else called(resource)
    match kind:
        case "resolves":
            return f"{label(keys[0])} resolves here"
        case "absent" | "other-version" if keys:
            return f"the log has {called(resource)}, and here there is {listed([label(key) for key in keys])}"
        case "absent":
            return f"there is no bundle {who} here"
        case "unnamed":
            return "the message names no bundle, and none here can be identified by its requirement"
        case "not-a-bundle":
            return "the message is about features, and only bundles are checked"
        case "cut-short" if required:
            return (
                f"the message gives too little of the requirement for {required_name(required) or required.namespace}"
            )
        case "no-cause":
            return "it fails here too, but the message gives no cause that can be compared"
        case "no-requirement" if required:
            return f"here {who} has no requirement for {required_name(required) or required.namespace}"
        case "other-requirement" if required:
            return f"here {who} {demand(facts.requirements[keys[0]])}, and in the log {wanted(required)}"
        case "optional" if required:
            return f"here {wanted(required)} is optional for {who}"
        case "not-effective" if required:
            effective = required.directives["effective"]
            return f"{wanted(required)} has effective:={effective}, which counts only with --effective {effective}"
        case "provided" | "unresolved-provider":
            return _provided(facts, keys[0]) + ", but does not resolve" * (kind == "unresolved-provider")
        case "other-provider":
            return f"one branch of the message stops nothing: {_provided(facts, keys[0])}"
        case "other-conflict":
            return f"here it shows as a conflict over {listed(keys)}"
        case "avoidable-conflict":
            return (
                "these bundles have a wiring without the conflict. The framework may have kept earlier wires, "
                "which a refresh or a clean start undoes, or may have given up its search"
            )
        case "no-conflict":
            return "the uses constraint violation does not show here"
        case "other-singleton":
            return f"{listed([label(key) for key in keys])} are rival singletons here too, but the choice differs"
    return f"here {who} has no rival singleton"


def _provided(facts: BundleFacts, key: str) -> str:
    capability, provider = facts.capabilities[key], label(declarer(key))
    if capability.namespace in (BUNDLE, HOST, IDENTITY):
        return f"{provider} is here"
    if declarer(key) != facts.system:
        return f"here {provider} {offer(capability)}"
    option = "--platform" if capability.namespace in PLATFORM_NAMESPACES else "--java or --system"
    return f"the system bundle that is assumed here meets that requirement; if the log's was another, give {option}"
