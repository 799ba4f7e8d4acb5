"""What is assumed of a bundle whose manifest could not be derived, and the notices that say so."""

import re
from collections.abc import Iterable

from ..identity import identity_attributes
from ..model import PACKAGE, Bundle, Capability, Notice
from ..notices import unchecked
from ..version import ZERO
from .artifacts import Artifact
from .maven import coordinates
from .wrapping import parts


def completed(
    available: list[Bundle], artifacts: Iterable[Artifact], installed: Iterable[Bundle]
) -> tuple[list[Bundle], list[Notice]]:
    """A jar with no classes at hand is taken to hold the packages that are named after it and that nothing exports."""
    unknown = {each.bundle.id: each.url for each in artifacts if each.bundle and not each.complete}
    if not unknown:
        return available, []
    exported = {c.name for each in (*available, *installed) for c in each.capabilities if c.namespace == PACKAGE}
    imports = (r for each in available for r in each.requirements if r.namespace == PACKAGE)
    lacking = sorted({each.name for each in imports if not (each.optional or each.dynamic)} - exported)
    done, notices = [], []
    for each in available:
        url = unknown.get(each.id, "")
        if url.startswith("wrap:"):
            what = "the imports and exports of some jars for wrap: are not known, as their classes are not at hand"
            notices.append(unchecked("underived", what, "give the whole jars", bundles=[each.id]))
            if packages := [name for name in lacking if _is_named_after(name, url)]:
                what = f"it is assumed from its name that {url} exports {', '.join(packages)}"
                notices.append(unchecked("underived", what, "give the whole jar", bundles=[each.id]))
                each = each._replace(capabilities=(*each.capabilities, *(_export(each, name) for name in packages)))
        elif url:
            what = f"the imports and exports of {url} are not known, as Karaf generates them"
            notices.append(unchecked("underived", what, "ask about a home that has installed it", bundles=[each.id]))
        done.append(each)
    return done, notices


def _is_named_after(package: str, url: str) -> bool:
    """As javanet.staxutils is after stax-utils."""
    if not (found := coordinates(parts(url)[0])):
        return False
    words = map(re.escape, re.split(r"[._-]", found.artifact.lower()))
    return bool(re.search(r"\." + r"\.?".join(words) + r"\.", f".{package.lower()}."))


def _export(bundle: Bundle, package: str) -> Capability:
    own = identity_attributes(PACKAGE, bundle.name, bundle.version)
    return Capability(PACKAGE, {PACKAGE: package, "version": ZERO, **own}, {}, bundle.location)
