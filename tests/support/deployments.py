"""Artefacts for tests, and kernels on a system bundle that provides nothing."""

import io
import zipfile

from input_files import zipped
from manifests import manifest, write

from whywire import Kernel

PLAN_NAMESPACE = "http://www.eclipse.org/virgo/schema/plan"


def jar(text, files=None):
    return zipped({"META-INF/MANIFEST.MF": text, **(files or {})})


def par(name, *bundles, version="1", files=None):
    """Each of the bundles is a manifest, or the bytes of a jar."""
    jars = {f"{n}.jar": each if isinstance(each, bytes) else jar(each) for n, each in enumerate(bundles)}
    return jar(f"Application-SymbolicName: {name}\nApplication-Version: {version}\n", jars | (files or {}))


def plan(name, *children, version="1", scoped=False, atomic=False, provisioning="inherit"):
    """A child is `[type:]name[@range]`, or an element. The first is on line 2."""
    flags = f'scoped="{str(scoped).lower()}" atomic="{str(atomic).lower()}" provisioning="{provisioning}"'
    lines = [f'<plan name="{name}" version="{version}" {flags} xmlns="{PLAN_NAMESPACE}">']
    for child in children:
        type_, _, rest = child.rpartition(":")
        named, _, range_ = rest.partition("@")
        element = f'<artifact type="{type_ or "bundle"}" name="{named}" version="{range_}"/>'
        lines.append(child if child.startswith("<") else element)
    return "\n".join([*lines, "</plan>\n"])


def spring(*elements):
    namespaces = (
        'xmlns="http://www.springframework.org/schema/osgi" xmlns:b="http://www.springframework.org/schema/beans"'
    )
    return {"META-INF/spring/osgi.xml": "\n".join([f"<b:beans {namespaces}>", *elements, "</b:beans>\n"])}


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def repository(folder, *artefacts):
    """Manifests, plans, libraries, jars and PARs, told apart by their content and read in the order given."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, content in enumerate(artefacts):
        if isinstance(content, bytes):
            is_par = b"Application-" in zipfile.ZipFile(io.BytesIO(content)).read("META-INF/MANIFEST.MF")
            ending = "par" if is_par else "jar"
        else:
            endings = {"<plan": "plan", "Library-": "libd", "service.pid": "properties", "": "MF"}
            ending = next(ending for start, ending in endings.items() if content.startswith(start))
        put(folder / f"{number:03}.{ending}", content)
    return folder


def kernel(folder, *artefacts, **settings):
    system = write(folder / "system", manifest("system"))
    repo = [repository(folder / "repo", *artefacts)] if artefacts else []
    return Kernel(repo, system=system, **{"engine": "clingo", **settings})


def states(kernel):
    return {key: entry.state for key, entry in kernel._snapshot.entries.items()}


def active(kernel):
    return {key.partition("@")[0] for key, state in states(kernel).items() if state == "ACTIVE"}


def installed(kernel):
    return {key.partition("@")[0] for key in states(kernel)}


def started(deployment):
    return [row["name"] for row in deployment.to_dict()["start_order"]]


def stopped(deployment):
    return [row["name"] for row in deployment.to_dict()["stop_order"]]


def cloned(deployment):
    return {row["name"]: row["reason"] for row in deployment.to_dict()["clones"]}


def providers(kernel, bundle):
    """Of the bundle with this prefixed name, by what it asks for."""
    snapshot = kernel._snapshot
    wires = (wire for wire in snapshot.wiring.wires if wire[0].partition("@")[0] == bundle)
    return {snapshot.facts.capabilities[capability].name: provider for _, _, provider, capability in wires}


def broken_invariants(kernel):
    return kernel._snapshot.derive("broken_invariant")["broken_invariant"]


# A framework that takes the newest library, and an application that needs the older.
PINNING = (
    manifest("lib", "1", exports="lib;version=1"),
    manifest("lib", "2", exports="lib;version=2"),
    manifest("orm", exports="orm;uses:=lib", imports="lib"),
    manifest("app", imports='orm,lib;version="[1,2)"'),
    plan("shop", "app", scoped=True, atomic=True),
)
