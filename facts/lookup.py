"""From the name that a user types to a bundle."""

from .errors import WhywireError
from .model import PACKAGE
from .relations import BundleFacts, declarer
from .version import version_or_none

_SHOWN = 10


def find_bundles(facts: BundleFacts, typed: str) -> list[str]:
    """The bundle for `name@version`, or all versions of `name`, the highest first."""
    name, at, version = typed.strip().rpartition("@")
    if typed.strip() in facts.versions or not at:
        name, at = typed.strip(), ""
    keys = sorted(facts.versions.get(name, ()), key=lambda key: facts.bundles[key].version, reverse=True)
    found = [key for key in keys if not at or key == typed or facts.bundles[key].version == version_or_none(version)]
    if found:
        return found
    if keys:
        raise WhywireError(f"there is no {typed}, but there is {_some(keys)}")
    raise WhywireError(_about_package(facts, name) or _suggestions(facts, name))


def _about_package(facts: BundleFacts, name: str) -> str:
    exports = [
        f"{declarer(key)} exports it at {capability.version} ({capability.location})"
        for key, capability in facts.capabilities.items()
        if capability.namespace == PACKAGE and capability.name == name
    ]
    if exports:
        return "\n  ".join([f"{name} is a package, not a bundle:", *exports])
    importers = [declarer(key) for key, r in facts.requirements.items() if r.namespace == PACKAGE and r.name == name]
    if not importers:
        return ""
    return f"{name} is a package, not a bundle. Nothing exports it; it is imported by {_some(importers)}"


def _suggestions(facts: BundleFacts, name: str) -> str:
    from difflib import get_close_matches

    folded = {known.lower(): known for known in facts.versions}
    close = get_close_matches(name.lower(), folded, n=3, cutoff=0.75)
    close = close or sorted((known for known in folded if name and name.lower() in known), key=len)[:5]
    hint = f"; did you mean {' or '.join(folded[each] for each in close)}?" if close else ""
    return f'there is no bundle "{name}"{hint}'


def _some(keys: list[str]) -> str:
    return ", ".join(keys[:_SHOWN]) + f" and {len(keys) - _SHOWN} more" * (len(keys) > _SHOWN)
