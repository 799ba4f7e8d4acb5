"""One cause of a failure, in words and as a record."""

from typing import Any

from ...engine.diagnosis.model import LEFT_UNRESOLVED, NEVER, Cause, Chain, NearMiss, Step
from ...engine.diagnosis.near_misses import rival_exporters
from ...engine.diagnosis.well_known import hints_for
from ...engine.resolution.problem import Problem, Violation
from ...facts.environment.platforms import PLATFORM_NAMESPACES, excludes_platform, misspellings, platform_attributes
from ...facts.installations.model import LISTED_FILE
from ...facts.location import Location
from ...facts.manifests.slips import slip_in, unparsed
from ...facts.model import (
    BUNDLE,
    ENVIRONMENT,
    HELD_BACK,
    HOST,
    IDENTITY,
    NATIVE,
    PACKAGE,
    REFUSED,
    UNLISTED,
    Requirement,
)
from ...facts.relations import BundleFacts, declarer
from ...facts.version import ZERO
from ..english import label, listed
from ..marks import CAUSE, marked
from ..osgi_terms import asked_for, demand, offer, place, subject

_MISSING_KINDS = {
    PACKAGE: "missing-package",
    BUNDLE: "missing-bundle",
    HOST: "missing-host",
    ENVIRONMENT: "java-version",
    NATIVE: "native-code",
    LISTED_FILE: "missing-file",
    REFUSED: "malformed",
    HELD_BACK: "held-back",
}
_LACKS = {
    PACKAGE: "nothing exports {}",
    BUNDLE: "there is no bundle {}",
    HOST: "there is no host {}",
    IDENTITY: "there is no {}",
    ENVIRONMENT: "the Java in use is not {}",
    NATIVE: "the native code is only for {}",
    LISTED_FILE: "the listed file {} is missing",
    "import-bundle": "there is no bundle {}",
    "import-library": "there is no library {}",
}
_KINDS = {"uses": "uses-conflict", "singleton": "rival-singleton", "fragment": "rival-fragment"}


def missing_kind(requirement: Requirement) -> str:
    return _MISSING_KINDS.get(requirement.namespace, "missing-capability")


def cause_kind(facts: BundleFacts, cause: Cause) -> str:
    if cause.kind == "missing":
        return missing_kind(facts.requirements[cause.subject])
    return _KINDS.get(cause.kind, cause.kind)


def cause_subject(facts: BundleFacts, cause: Cause) -> str:
    """The package, bundle or capability at fault."""
    requirement = facts.requirements.get(cause.subject)
    return subject(requirement) if requirement else cause.subject


def cause_location(facts: BundleFacts, cause: Cause) -> Location:
    if cause.subject in facts.requirements:
        return facts.requirements[cause.subject].location
    own = cause.sides[0] if cause.kind in ("uses", "fragment-import") and cause.sides else ()
    return step_location(facts, own[0]) if own else facts.bundles[cause.bundle].location


def lack_sentence(requirement: Requirement, not_brought_in: bool = False) -> str:
    words = "nothing brings in {}" if not_brought_in else _LACKS.get(requirement.namespace, "nothing provides {}")
    return words.format(asked_for(requirement))


def providers_not_brought_in(facts: BundleFacts, cause: Cause) -> list[str]:
    """The units that would meet the missing requirement, if it were greedy."""
    providers = (declarer(miss.capability) for miss in cause.near_misses if miss.kind == "hidden")
    return [key for key in dict.fromkeys(providers) if facts.bundles[key].kind == "unit"]


@marked(CAUSE)
def cause_sentence(facts: BundleFacts, cause: Cause, asked: str = "") -> str:
    """A clause that can follow "X cannot resolve:". The bundle that is `asked` about is "it"."""
    who = "it" if cause.bundle == asked else label(cause.bundle)
    if cause.kind == "missing":
        requirement = facts.requirements[cause.subject]
        if requirement.namespace in PLATFORM_NAMESPACES and (said := _platform_sentence(facts, cause, who)):
            return said
        if said := fault_in_the_manifest(requirement, who):
            return said
        lack = lack_sentence(requirement, bool(providers_not_brought_in(facts, cause)))
        return f"{lack}, which {who} needs" if requirement.namespace != NATIVE else f"in {label(cause.bundle)} {lack}"
    if cause.kind == "uses" and len(cause.sides) == 2:
        ends = [side[-1] for side in cause.sides if side]
        if ends[-1].used:
            return f"{who} would import {cause.subject}, which is hidden inside {label(ends[-1].bundle)}"
        if cause.split:
            certainty = "is" if cause.split == "split" else "may be"
            return f"{who} would see {cause.subject} from two bundles, and that {certainty} a split package"
        if len({end.provider or end.bundle for end in ends}) == 1:
            return f"{who} would see two different exports of {cause.subject}"
    return violation_sentence(facts, (cause.kind, cause.bundle, cause.subject), who)


def qualified_sentence(facts: BundleFacts, cause: Cause, asked: str = "") -> str:
    """As cause_sentence, for where nothing else says that the cause was not proved."""
    return cause_sentence(facts, cause, asked) + " (the first cause found)" * cause.unproved


def fault_in_the_manifest(requirement: Requirement, who: str) -> str:
    """Where it is not a provider that is lacking."""
    if requirement.obstacle:
        return f"{who} {requirement.obstacle}"
    if slip := slip_in(requirement):
        return f"{who} asks for {subject(requirement)} with {slip.written}, which should be {slip.right}"
    if unparsed(requirement):
        return f"{who} has a malformed filter, which nothing can match"
    if len(names := rival_exporters(requirement)) > 1:
        return f"{who} has Import-Bundle for {listed(names)}, which each export {requirement.name}"
    if requirement.namespace not in (PACKAGE, BUNDLE, HOST):
        kinds = {hint.kind for hint in hints_for(requirement)}
        if "compile-only" in kinds:
            return f"{who} is for compiling only, and is marked with {requirement.namespace} so that it never resolves"
        if "unknown-environment" in kinds:
            return f"{who} requires osgi.ee={requirement.name}, which no Java provides"
    return ""


def hint_sentences(problem: Problem, cause: Cause) -> list[str]:
    """None for a slip in the manifest, of which the cause says all."""
    requirement = problem.facts.requirements.get(cause.subject)
    if cause.kind != "missing" or not requirement or slip_in(requirement):
        return []
    hints = hints_for(requirement, problem.hints)
    if any(miss.kind == "version" for miss in cause.near_misses):
        hints = [hint for hint in hints if hint.kind not in ("jakarta", "left-jdk")]  # it is here, under this name
    return [hint.text for hint in hints if hint.kind != "platform"]


def split_note(cause: Cause) -> str:
    if cause.split == "split":
        return f"Each bundle holds a different part of {cause.subject}, so neither can stand in for the other."
    return "Both export it in one version. It may be split between them, or be a copy: with the jars, whywire can tell."


def _platform_sentence(facts: BundleFacts, cause: Cause, who: str) -> str:
    requirement = facts.requirements[cause.subject]
    if excludes_platform(facts, [cause.subject]):
        return f"{who} is for another platform: {asked_for(requirement)}"
    here = platform_attributes(facts.bundles[facts.system])
    for term, meant in misspellings(requirement.filter, here) if requirement.filter else ():
        what = "processor" if term.attribute.endswith(("processor", "arch")) else "system"
        return f"{who} says {term.pieces[0]}, which is not a name of the {what} {meant}"
    return ""


def violation_sentence(facts: BundleFacts, violation: Violation, who: str = "") -> str:
    kind, bundle, about = violation
    who = who or label(bundle)
    asking = asked_for(facts.requirements[about]) if about in facts.requirements else ""
    return {
        "uses": f"{who} would see {about} from two bundles",
        "substitution": f"{who} would give up its export of {about} by importing it from elsewhere",
        "fragment-import": f"{who} and its fragments would import {about} from two bundles",
        "singleton": f"{who} and {label(about)} are singletons of one name",
        "excludes": f"{who} and {label(about)} are declared to conflict"
        if about != bundle
        else f"{who} excludes itself",
        "fragment": f"{who} and {label(about)} are versions of one fragment, and a host takes only one",
        LEFT_UNRESOLVED: f"the framework has left {who} unresolved, though the saved wires would let it resolve",
        "conflict": f"{who} conflicts with other bundles",
        "pinned": f"{who} is already resolved" + (f", and its wiring of {asking} is pinned" if asking else ""),
    }.get(kind, f"{who} would have no single wire for {asking}")


def step_location(facts: BundleFacts, step: Step) -> Location:
    return (
        facts.requirements[step.requirement].location
        if step.requirement
        else facts.capabilities[step.capability].location
    )


def step_cells(facts: BundleFacts, step: Step) -> tuple[str, str, str]:
    """What happens, with whom, and where that is written."""
    where = place(step_location(facts, step))
    capability = facts.capabilities.get(step.capability)
    if capability and step.used:
        return f"whose {capability.name or capability.namespace} uses {step.used}", "", where
    if capability and not step.requirement:
        return f"{_party(facts, step.bundle, step.capability)} {offer(capability)}", "itself", where
    text = f"{_party(facts, step.bundle, step.requirement)} {demand(facts.requirements[step.requirement])}"
    if not capability:
        return text, "" if facts.requirements[step.requirement].obstacle else "no provider", where
    owner = declarer(step.capability)
    return text, f"from {label(owner)}" + (f" on {label(step.provider)}" if owner != step.provider else ""), where


def _party(facts: BundleFacts, space: str, key: str) -> str:
    owner = declarer(key)
    return _name(facts, owner) + ("" if owner == space else f" (on {_name(facts, space)})")


def _name(facts: BundleFacts, key: str) -> str:
    """With its version only where there are several."""
    name = facts.bundles[key].name
    return label(key) if len(facts.versions[name]) > 1 else name


def chains(cause: Cause) -> dict[str, Chain]:
    """By their roles: the `path` to the cause, and for a conflict the `first` and `second` chains that meet."""
    path = (*cause.path, Step(cause.bundle, cause.subject)) if cause.kind == "missing" else cause.path
    named = {"path": path, **dict(zip(("first", "second"), cause.sides, strict=False))}
    return {role: chain for role, chain in named.items() if chain}


def step_record(facts: BundleFacts, step: Step) -> dict[str, Any]:
    location = step_location(facts, step)
    requirement = facts.requirements.get(step.requirement)
    what, whom, _ = step_cells(facts, step)
    return {
        "bundle": declarer(step.requirement or step.capability),
        "action": "requires" if requirement else "uses" if step.used else "exports",
        "subject": subject(requirement) if requirement else step.used or facts.capabilities[step.capability].name,
        "provider": declarer(step.capability) if requirement and step.capability else None,
        "text": (" " if step.capability else ": ").join(filter(None, (what, whom))),
        "file": location.path,
        "line": location.line,
    }


def near_miss_sentence(facts: BundleFacts, miss: NearMiss) -> str:
    capability, owner = facts.capabilities[miss.capability], declarer(miss.capability)
    attribute = miss.detail[1:].partition("=")[0]
    value = capability.attributes.get(attribute)
    actual = ",".join(map(str, value)) if isinstance(value, list) else value
    scope = facts.bundles[owner].scope
    unseen = ", but out of sight"
    if miss.detail == UNLISTED:
        unseen = ", but neither the product nor any of its features lists it"
    elif facts.bundles[owner].kind == "unit":
        unseen = ", but the requirement is not greedy and nothing else brings it in"
    is_unversioned = capability.namespace == PACKAGE and capability.version == ZERO
    outside = ", that is, with no version" if is_unversioned else ", outside the range"
    flaw = {
        "version": "" if capability.namespace == ENVIRONMENT else outside,
        "jakarta": f", the same API under its {'newer' if capability.name.startswith('jakarta') else 'older'} name",
        "feature": ", which is how p2 names that feature",
        "contract": ", but declares no such contract",
        "renamed": ", and may be the same bundle under another name",
        "attribute": f", with no {attribute}" if value is None else f", with {attribute}={actual}",
        "term": f", which fails {miss.detail}",
        "mandatory": f", but only to those who name the mandatory attribute {miss.detail}",
        "effective": f", but with effective:={capability.directives.get('effective')}",
        "hidden": f", but in the scope {scope}, and cannot be seen from outside it" if scope else unseen,
        "extension": ", but a fragment of the system bundle can use only the system bundle and its other fragments",
        "spelling": f": is {capability.name} what was meant?",
    }.get(miss.kind, "")
    who = "the system bundle" if owner == facts.system else label(owner)
    return f"{who} {offer(capability)}{flaw}"


def near_miss_record(facts: BundleFacts, miss: NearMiss) -> dict[str, Any]:
    location = facts.capabilities[miss.capability].location
    return {
        "kind": miss.kind,
        "bundle": declarer(miss.capability),
        "message": near_miss_sentence(facts, miss),
        "file": location.path,
        "line": location.line,
    }


def pin_sentence(facts: BundleFacts, pin: tuple[str, str], wires: frozenset[tuple[str, str, str, str]]) -> str:
    bundle, key = pin
    if key not in facts.requirements:
        return f"{label(bundle)} is already resolved"
    providers = sorted(label(wire[2]) for wire in wires if wire[:2] == pin)
    state = f"is wired to {listed(providers)}" if providers else "was resolved without a wire"
    return f"{label(bundle)} {state} for {asked_for(facts.requirements[key])}"


def chosen_because(facts: BundleFacts, cause: Cause) -> str:
    """What chose the rival over the bundle that lost to it."""
    rival = label(cause.subject)
    if cause.verdict == NEVER:
        return "Both are needed."
    if any(bundle == cause.subject for bundle, _ in cause.pins):
        return f"{rival} was chosen because it is already resolved."
    needers = [label(other) for other in (*cause.others, *dict(cause.pins)) if other != cause.subject]
    if needers:
        return f"{rival} was chosen because {listed(needers)} cannot do without it."
    if facts.bundles[cause.subject].version > facts.bundles[cause.bundle].version:
        return f"{rival} was chosen because it is the highest version that can resolve."
    return f"{rival} was chosen because the higher version fits less well with the other bundles."
