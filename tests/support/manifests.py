"""Small repositories for tests, written as briefly as manifests allow."""

from whywire.engine.resolution.outcome import Found
from whywire.engine.resolution.problem import Problem
from whywire.engine.resolution.resolving import best
from whywire.facts.location import Location
from whywire.facts.manifests.manifest import bundle_from_manifest
from whywire.facts.relations import BundleFacts

_HEADERS = {
    "exports": "Export-Package",
    "imports": "Import-Package",
    "requires": "Require-Bundle",
    "host": "Fragment-Host",
    "provides": "Provide-Capability",
    "needs": "Require-Capability",
}


def manifest(name, version="1", **headers):
    """`manifest("a;singleton:=true", "2", imports="p", Bundle_NativeCode="...")`."""
    lines = ["Bundle-ManifestVersion: 2", f"Bundle-SymbolicName: {name}", f"Bundle-Version: {version}"]
    lines += [f"{_HEADERS.get(key, key.replace('_', '-'))}: {value}" for key, value in headers.items() if value]
    return "\n".join(lines) + "\n"


def write(folder, *manifests):
    """One file for each, read in the order given."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(manifests):
        (folder / f"{number:03}.MF").write_text(text, encoding="utf-8")
    return folder


def problem(*manifests, **settings):
    """With a system bundle that provides nothing, which keeps the facts few."""
    texts = [manifest("system"), *manifests]
    bundles = [bundle_from_manifest(text, Location(f"{number}.MF")) for number, text in enumerate(texts)]
    return Problem(BundleFacts(bundles), **settings)


def best_wiring(posed):
    """None if what is pinned or wanted cannot hold."""
    outcome = best(posed)
    return outcome.value if isinstance(outcome, Found) else None
