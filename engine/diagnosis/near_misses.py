"""The capabilities that come closest to a requirement that nothing satisfies."""

from collections.abc import Iterator
from difflib import SequenceMatcher

from ...facts.environment.platforms import names_no_platform_here
from ...facts.filter import Filter, escape
from ...facts.manifests.slips import slip_in, unparsed
from ...facts.model import (
    BUNDLE,
    HOST,
    IDENTITY,
    PACKAGE,
    UNLISTED,
    Capability,
    Requirement,
    narrowed,
    version_attribute,
)
from ...facts.p2.feature_ids import as_feature
from ...facts.relations import BundleFacts, declarer
from ...facts.version import ANY_VERSION
from ..datalog.syntax import Relations
from .model import NearMiss
from .well_known import contract_packages

# The relations that say why a match is no candidate.
BARS = ("unnamed_attribute", "hidden", "deferred", "outside_framework")


def near_misses(facts: BundleFacts, key: str, bars: Relations) -> tuple[NearMiss, ...]:
    """The closest first."""
    requirement = facts.requirements[key]
    if names_no_platform_here(facts, key):
        return ()
    if slip := slip_in(requirement):
        return tuple(NearMiss("slip", capability) for capability in facts.matcher.matches(slip.meant))
    if unparsed(requirement):
        return ()
    found = [miss for match in facts.matches[key] for miss in _barred(facts, key, match, bars)]
    others = [
        (failing, capability)
        for capability in facts.matcher.namesakes(requirement)
        if (failing := failing_terms(requirement, facts.capabilities[capability]))
        # A service of another type is not nearly the one that is required, and no fix may put it in its place.
        and not (requirement.namespace == "osgi.service" and any(t.attribute == "objectClass" for t in failing))
    ]
    others.sort(key=lambda other: facts.capabilities[other[1]].version, reverse=True)
    for failing, capability in sorted(others, key=lambda other: len(other[0])):
        if all(is_version_term(requirement, term) for term in failing):
            found.append(NearMiss("version", capability))
        else:
            term = next(term for term in failing if not is_version_term(requirement, term))
            found.append(NearMiss("attribute" if term.operator == "=" else "term", capability, str(term)))
    return tuple(found) or under_a_like_name(facts, key)


def under_a_like_name(facts: BundleFacts, key: str) -> tuple[NearMiss, ...]:
    return tuple(_under_another_name(facts, key)) or tuple(_misspelt(facts, facts.requirements[key]))


def rival_exporters(requirement: Requirement) -> list[str]:
    """The bundles that an import must come from. Import-Bundle makes them several if each exports the package."""
    terms = requirement.filter.terms() if requirement.filter else ()
    return list(
        dict.fromkeys(t.pieces[0] for t in terms if t.attribute == "bundle-symbolic-name" and t.operator == "=")
    )


def failing_terms(requirement: Requirement, capability: Capability) -> list[Filter]:
    test = requirement.filter
    return [term for term in test.terms() if not term.matches(capability.attributes)] if test else []


def is_version_term(requirement: Requirement, term: Filter) -> bool:
    return narrowed(ANY_VERSION, term, version_attribute(requirement.namespace)) is not None


def _barred(facts: BundleFacts, requirement: str, capability: str, bars: Relations) -> Iterator[NearMiss]:
    for attribute in facts.capabilities[capability].mandatory:
        if (requirement, capability, attribute) in bars["unnamed_attribute"]:
            yield NearMiss("mandatory", capability, attribute)
    if (requirement, capability) in bars["hidden"]:
        yield NearMiss("hidden", capability, UNLISTED * (UNLISTED in facts.requirements[requirement].directives))
    if (capability,) in bars["deferred"]:
        yield NearMiss("effective", capability)
    if (requirement, capability) in bars["outside_framework"]:
        yield NearMiss("extension", capability)


def _under_another_name(facts: BundleFacts, key: str) -> Iterator[NearMiss]:
    requirement = facts.requirements[key]
    namespace, name = requirement.namespace, requirement.name

    def named(namespace: str, *names: str) -> Iterator[str]:
        for each in names:
            like = Requirement(namespace, {"filter": f"({namespace}={escape(each)})"}, requirement.location)
            yield from (c for c in facts.matcher.matches(like) if declarer(c) != declarer(key))

    top, _, rest = name.partition(".")
    if namespace == PACKAGE and top in ("javax", "jakarta"):
        other = "jakarta" if top == "javax" else "javax"
        yield from (NearMiss("jakarta", c) for c in named(PACKAGE, f"{other}.{rest}") if declarer(c) != facts.system)
    elif namespace == IDENTITY:
        yield from (NearMiss("feature", c) for c in named(IDENTITY, *as_feature(name)))
    elif namespace == "osgi.contract":
        yield from (NearMiss("contract", c) for c in named(PACKAGE, *contract_packages(name)))
    elif namespace in (BUNDLE, HOST) and "." in name:
        # Eclipse Orbit named its bundles after their main package, and their authors often do not.
        alike = [rest] * ("." in rest and top in ("org", "com")) + [f"org.{name}", f"com.{name}"]
        found = {declarer(c): c for c in (*named(namespace, *alike), *named(PACKAGE, name))}
        for owner, capability in found.items():
            if owner != facts.system and any(each.namespace == namespace for each in facts.bundles[owner].capabilities):
                yield NearMiss("renamed", capability)


def _misspelt(facts: BundleFacts, requirement: Requirement) -> Iterator[NearMiss]:
    wanted = requirement.name
    for name, capabilities in facts.matcher.lookalikes(requirement.namespace, wanted) if wanted else ():
        if abs(len(name) - len(wanted)) <= 2 and name != wanted and _is_slip(wanted, name):
            yield NearMiss("spelling", max(capabilities, key=lambda key: facts.capabilities[key].version))


def _is_slip(wanted: str, name: str) -> bool:
    """Judged on the one segment that differs, since sibling packages are much alike as wholes."""
    if wanted.lower().replace(".", "") == name.lower().replace(".", ""):
        return True
    ours, theirs = wanted.split("."), name.split(".")
    different = [(a, b) for a, b in zip(ours, theirs, strict=False) if a != b]
    if len(ours) != len(theirs) or len(different) != 1:
        return False
    a, b = different[0]
    if a.strip("0123456789") == b.strip("0123456789"):  # a numbered generation, as lang3 is of lang
        return False
    return sorted(a) == sorted(b) or (len(a) < 100 and SequenceMatcher(None, a, b).ratio() >= 0.8)
