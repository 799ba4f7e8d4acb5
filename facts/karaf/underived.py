"""What is assumed of a bundle whose manifest could not be derived, and the sentences that say so."""

import re
from collections.abc import Iterable

from ..identity import identity_attributes
from ..model import PACKAGE, Bundle, Capability
from ..version import ZERO
from .artifacts import Artifact
from .maven import coordinates
from .wrapping import parts


def completed(
    available: list[Bundle], artifacts: Iterable[Artifact], installed: Iterable[Bundle]
) -> tuple[list[Bundle], list[tuple[str, str]]]:
    """A jar with no classes at hand is taken to hold the packages that are named after it and that nothing exports."""
    unknown = {each.bundle.id: each.url for each in artifacts if each.bundle and not each.complete}
    if not unknown:
        return available, []
    exported = {c.name for each in (*available, *installed) for c in each.capabilities if c.namespace == PACKAGE}
    imports = (r for each in available for r in each.requirements if r.namespace == PACKAGE)
    lacking = sorted({each.name for each in imports if not (each.optional or each.dynamic)} - exported)
    wrapped = sum(url.startswith("wrap:") for url in unknown.values())
    jars = "a jar" if wrapped == 1 else f"{wrapped:,} jars"
    summary = f"Not checked: the imports and exports of {jars} for wrap:, whose classes are not at hand."
    done, caveats, guesses = [], [], []
    for each in available:
        url = unknown.get(each.id, "")
        if url.startswith("wrap:"):
            caveats.append((each.id, summary))
            if packages := [name for name in lacking if _is_named_after(name, url)]:
                guesses.append((each.id, f"Assumed from its name: {url} exports {', '.join(packages)}."))
                each = each._replace(capabilities=(*each.capabilities, *(_export(each, name) for name in packages)))
        elif url:
            caveats.append((each.id, f"Not checked: the imports and exports of {url}, which Karaf generates."))
        done.append(each)
    return done, caveats + guesses


def _is_named_after(package: str, url: str) -> bool:
    """As javanet.staxutils is after stax-utils."""
    if not (found := coordinates(parts(url)[0])):
        return False
    words = map(re.escape, re.split(r"[._-]", found.artifact.lower()))
    return bool(re.search(r"\." + r"\.?".join(words) + r"\.", f".{package.lower()}."))


def _export(bundle: Bundle, package: str) -> Capability:
    own = identity_attributes(PACKAGE, bundle.name, bundle.version)
    return Capability(PACKAGE, {PACKAGE: package, "version": ZERO, **own}, {}, bundle.location)
