"""Large repositories, made from real ones. tests/support/shapes.py makes others from nothing."""

import copy
import gzip
import re
import shutil
import tarfile
from pathlib import Path
from xml.etree import ElementTree

NAMESPACE = "http://www.osgi.org/xmlns/repository/v1.0.0"
SYSTEM = "org.eclipse.osgi"
_BUNDLE_NAMES = ("osgi.identity", "osgi.wiring.bundle", "osgi.wiring.host", "bundle-symbolic-name")
Element = ElementTree.Element


def _attributes(resource: Element) -> list[Element]:
    return list(resource.iter(f"{{{NAMESPACE}}}attribute"))


def _identity(resource: Element) -> str:
    return next(a.attrib["value"] for a in _attributes(resource) if a.get("name") == "osgi.identity")


def _read(index: Path) -> tuple[Element, list[Element]]:
    resources = list(ElementTree.fromstring(gzip.decompress(index.read_bytes())))
    system = next(resource for resource in resources if _identity(resource) == SYSTEM)
    return system, [resource for resource in resources if resource is not system]


def _write(resources: list[Element], target: Path) -> Path:
    ElementTree.register_namespace("", NAMESPACE)
    repository = Element(f"{{{NAMESPACE}}}repository")
    repository.extend(resources)
    target.write_bytes(gzip.compress(ElementTree.tostring(repository, encoding="utf-8"), 1))
    return target


def _names(resources: list[Element]) -> set[str]:
    """Of their bundles, their packages and the namespaces that they provide."""
    kinds = ("osgi.identity", "osgi.wiring.package")
    names = {a.attrib["value"] for resource in resources for a in _attributes(resource) if a.get("name") in kinds}
    return names | {c.attrib["namespace"] for r in resources for c in r.iter(f"{{{NAMESPACE}}}capability")}


def renamed_copies(index: Path, copies: int, target: Path, with_original: bool = False) -> Path:
    """Names that the system bundle has too are kept, so the copies are rivals for those, and are not unrelated."""
    system, others = _read(index)
    own = _names(others) - _names([system])
    identities = set(map(_identity, others)) - own  # named like a package of the framework
    resources = [system, *others * with_original]
    for number in range(copies - with_original):
        prefix = f"c{number}."
        for resource in map(copy.deepcopy, others):
            for element in resource.iter():
                for key, text in element.attrib.items():
                    element.set(key, re.sub(r"[\w.-]+", lambda word, p=prefix: p * (word[0] in own) + word[0], text))
            for attribute in _attributes(resource):
                if attribute.get("name") in _BUNDLE_NAMES and attribute.get("value") in identities:
                    attribute.set("value", prefix + attribute.attrib["value"])
            resources.append(resource)
    return _write(resources, target)


def release_archive(index: Path, releases: int, target: Path) -> Path:
    """Each bundle in several releases, oldest first. A release raises the micro version of bundles and exports."""
    system, others = _read(index)
    resources = [system]
    for release in range(releases):
        for resource in map(copy.deepcopy, others):
            for attribute in _attributes(resource):
                if attribute.get("type") == "Version" and attribute.get("name") in ("version", "bundle-version"):
                    parts = attribute.attrib["value"].split(".")
                    parts[2] = str(int(parts[2]) + release)
                    attribute.set("value", ".".join(parts))
            resources.append(resource)
    return _write(resources, target)


def without(index: Path, name: str, target: Path) -> Path:
    system, others = _read(index)
    return _write([system, *(resource for resource in others if _identity(resource) != name)], target)


def thinned(source: Path, target: Path) -> Path:
    """An index or a folder without every fiftieth bundle, from the tenth on: something to `diff` it against."""
    if source.is_file():
        resources = ElementTree.fromstring(gzip.decompress(source.read_bytes())).findall("{*}resource")
        return _write([each for n, each in enumerate(resources) if n % 50 != 9 or _identity(each) == SYSTEM], target)
    shutil.copytree(source, target)
    for file in sorted(file for file in target.rglob("*") if file.suffix in (".jar", ".MF"))[9::50]:
        file.unlink()
    return target


def tickets(index: Path, rows: int, target: Path) -> Path:
    """A table of a user's own facts: each ticket is about one of the bundles, and belongs to one of 97 teams."""
    names = list(map(_identity, _read(index)[1]))
    lines = (f"T-{number},{names[number % len(names)]},team-{number % 97}\n" for number in range(rows))
    target.write_text("Ticket,Bundle,Team\n" + "".join(lines))
    return target


def plugins_of_wheel(wheel: Path, target: Path) -> Path:
    shutil.unpack_archive(wheel, target, "zip")
    return next(target.rglob("plugins"))


def unpacked(archive: Path, target: Path) -> Path:
    with tarfile.open(archive) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # which came with Python 3.11.4
        files.extractall(target)
    return target
