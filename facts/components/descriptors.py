"""Finds the descriptors in a bundle: Declarative Services, Blueprint, Spring DM and the Configurator's JSON."""

import posixpath
from collections.abc import Callable, Iterable, Iterator, Mapping

from ..errors import InputError
from ..io.decoding import head_text, read_document
from ..io.files import File
from ..io.markup import parse_xml, root_tag
from ..io.reopening import trees_at
from ..io.trees import Tree, fits
from ..location import Location
from ..manifests.clauses import Clause, parse_clauses
from ..model import IDENTITY, Bundle
from ..notices import Notify, as_saved, ignore, left_out, unchecked
from ..project_outputs import outputs_of
from ..projects import is_source
from .configurator import parse_configurator
from .contexts import context_imports, context_services
from .declarative import described_components
from .model import BLUEPRINT, DECLARATIVE, SPRING, WEB, Component, Fault, Services

COMPONENT_HEADER = "service-component"

# By kind: its header, and where its descriptors are if that is absent.
_PLACES = {
    DECLARATIVE: (COMPONENT_HEADER, ""),
    SPRING: ("spring-context", "META-INF/spring/*.xml"),
    BLUEPRINT: ("bundle-blueprint", "OSGI-INF/blueprint/*.xml"),
    WEB: ("", "WEB-INF/*.xml"),
}
_PREFIXES = ("classpath*:", "classpath:", "osgibundlejar:", "osgibundle:")
_HEAD = 1 << 16


def services_of_each(
    bundles: Iterable[Bundle], notify: Notify, tick: Callable[[], None] = lambda: None
) -> dict[str, Services]:
    """Of those whose files are at hand, which a bare manifest's or an index's are not. An archive is opened once."""
    at = {bundle.location: bundle for bundle in bundles if bundle.headers}
    found = {}
    for location, tree in trees_at(at, notify):
        tick()
        # A build may generate a project's descriptors from its annotations.
        outputs = outputs_of(tree, notify).values() if is_source(at[location]) else ()
        generated = {path: file for each in outputs if each for path, file in each.files.items()}
        whole = Tree(tree.location, {**generated, **tree.entries}, tree.prefix) if generated else tree
        services = services_in(whole, at[location], notify)
        if all(outputs) or not any(fault.absent for fault in services.faults):
            found[at[location].id] = services
    return found


def services_in(tree: Tree, bundle: Bundle, notify: Notify) -> Services:
    """Of a fragment, every component description that a host's header could name: see `with_fragments`."""
    if bundle.fragment:
        paths = [path for path, file in tree.files.items() if path.endswith(".xml") and _describes_components(file)]
        found = [Services()]
    else:
        paths, faults = _named(tree, bundle, DECLARATIVE, notify)
        found = [Services(faults=faults)]
    for path in paths:
        file = tree.files[path]
        try:
            root = parse_xml(read_document(file, notify))
            found.append(described_components(root, path, tree, notify))
            if found[-1] == Services() and any(each.name == "component" for each in (root, *root.descendants())):
                what = "its component is in no namespace that SCR knows, and was not read"
                notify(unchecked("components", what, "correct its xmlns", root.location))
        except InputError as error:
            found.append(Services(faults=(Fault(error.cause, error.location or file.location, DECLARATIVE, path),)))
    found += (_container(tree, bundle, kind, notify) for kind in (SPRING, BLUEPRINT, WEB))
    return Services().joined(*found, _configurations(tree, bundle, notify))


def with_fragments(host: Bundle, own: Services, fragments: Mapping[str, Services], notify: Notify) -> Services:
    """The host's Service-Component header finds files in its fragments too. Theirs count for nothing (112.4.1)."""
    patterns = [path for clause in _clauses(host, COMPONENT_HEADER) for path in clause.paths]
    parts, present = [], set()
    for name, each in fragments.items():
        items: list[Component | Fault] = [*each.components, *each.faults]
        named = [item for item in items if item.kind != DECLARATIVE or any(fits(item.path, p) for p in patterns)]
        present |= {item.path for item in named}
        for component in each.components:
            if component not in named:
                cause = f"{component.name} is ignored: {name} is a fragment, and the Service-Component header"
                notify(as_saved(f"{cause} of its host {host.name} does not name {component.path}", component.location))
        components = tuple(item for item in named if isinstance(item, Component))
        parts.append(Services(components=components, faults=tuple(item for item in named if isinstance(item, Fault))))
    faults = tuple(fault for fault in own.faults if not (fault.absent and fault.path in present))
    whole = own._replace(faults=faults).joined(*parts)
    merged: dict[tuple[str, str], Component] = {}
    repeated = []
    for component in whole.components:
        key = component.kind, component.name if component.kind == DECLARATIVE else ""
        if (first := merged.setdefault(key, component)) is component:
            continue
        if component.kind == DECLARATIVE:
            message = f"SCR ignores a second component named {component.name}; the first is in {first.path}"
            provided = tuple(name for each in component.services for name in each.interfaces)
            repeated.append(Fault(message, component.location, DECLARATIVE, component.path, component.name, provided))
        else:
            services, references = first.services + component.services, first.references + component.references
            merged[key] = first._replace(services=services, references=references)
    return whole._replace(components=tuple(merged.values()), faults=(*whole.faults, *repeated))


def _describes_components(file: File) -> bool:
    try:
        start = head_text(file.head(_HEAD))
    except InputError:
        return True  # reading it tells what is wrong, if the host names it
    return "/xmlns/scr/" in start or root_tag(start)[0] == "component"


def _container(tree: Tree, bundle: Bundle, kind: str, notify: Notify) -> Services:
    paths, faults = _named(tree, bundle, kind, notify)
    found = [Services(faults=faults)]
    for path in paths:  # the list grows as contexts import others
        file = tree.files[path]
        try:
            root = parse_xml(read_document(file, notify))
        except InputError as error:
            if kind == WEB:  # it may be any XML of a web application
                notify(left_out(error, file.location))
            else:
                found.append(Services(faults=(Fault(error.cause, error.location or file.location, kind, path),)))
            continue
        for resource, location in context_imports(root):
            paths += [each for each in _imported(tree, path, resource, location, notify) if each not in paths]
        found.append(context_services(root, kind, notify))
    published, referenced, _, faults, _ = Services().joined(*found)
    if not (published or referenced or faults):
        return Services()
    location = tree.files[paths[0]].location if paths else faults[0].location
    whole = Component(f"{kind}:{bundle.name}", kind, location, published, referenced, waits=_waits(bundle, kind))
    return Services(components=(whole,), faults=faults)


def _waits(bundle: Bundle, kind: str) -> bool:
    if kind == BLUEPRINT:
        identities = (each for each in bundle.capabilities if each.namespace == IDENTITY)
        return all(each.directives.get("blueprint.graceperiod") != "false" for each in identities)
    clauses = _clauses(bundle, _PLACES[kind][0])
    return all(("wait-for-dependencies", "false") not in clause.directives for clause in clauses)


def _configurations(tree: Tree, bundle: Bundle, notify: Notify) -> Services:
    """Compendium 150.2: only a bundle that requires the Configurator is read by it."""
    if not any((each.namespace, each.name) == ("osgi.extender", "osgi.configurator") for each in bundle.requirements):
        return Services()
    folders = [
        folder.strip().strip("/")
        for clause in _clauses(bundle, "require-capability")
        for key, value in clause.attributes
        if key.partition(":")[0].strip() == "configurations"
        for folder in value.split(",")
    ]
    found = []
    for folder in folders or ["OSGI-INF/configurator"]:
        for file in map(tree.files.__getitem__, tree.matching(f"{folder}/*.json")):
            try:
                found += parse_configurator(read_document(file, notify), notify)
            except InputError as error:
                notify(left_out(error, file.location))
    return Services(configurations=tuple(found))


def _clauses(bundle: Bundle, name: str, notify: Notify = ignore) -> list[Clause]:
    try:
        headers = (header for header in bundle.headers if header.name.lower() == name and header.value)
        return [clause for header in headers for clause in parse_clauses(header, bundle.location, notify)]
    except InputError as error:
        notify(left_out(error, bundle.location))
        return []


def _named(tree: Tree, bundle: Bundle, kind: str, notify: Notify) -> tuple[list[str], tuple[Fault, ...]]:
    name, default = _PLACES[kind]
    header = next((header for header in bundle.headers if header.name.lower() == name), None)
    if header is None:
        return tree.matching(default) if default else [], ()
    paths, faults = [], []
    for path, location in _paths(_clauses(bundle, name, notify)):
        pattern = default if path == "*" and default else _bare(path) + "*.xml" * path.endswith("/")
        paths += (files := tree.matching(pattern))
        if not files and "*" not in pattern:
            message = f"{header.name} names {path}, which is not in the bundle"
            faults.append(Fault(message, location, kind, pattern.lstrip("/"), absent=True))
        elif not files and kind == DECLARATIVE:
            what = f"{header.name}: no file of this bundle matches {path}, so no component of it was read"
            notify(unchecked("components", what, "build the descriptors into it", location))
    return list(dict.fromkeys(paths)), tuple(faults)


def _paths(clauses: list[Clause]) -> Iterator[tuple[str, Location]]:
    for clause in clauses:
        yield from zip(clause.paths, clause.locations, strict=True)


def _imported(tree: Tree, importer: str, resource: str, location: Location, notify: Notify) -> list[str]:
    path = _bare(resource)
    roots = ["", "WEB-INF/classes"] if path != resource else [posixpath.dirname(importer)]
    paths = [each for root in roots for each in tree.matching(posixpath.normpath(f"/{root}/{path}"))]
    if not paths:
        notify(
            unchecked(
                "as-saved",
                f"{resource} is not in this bundle, so any services in it are unknown",
                "declare them in this bundle",
                location,
            )
        )
    return list(dict.fromkeys(paths))


def _bare(path: str) -> str:
    return next((path.removeprefix(prefix) for prefix in _PREFIXES if path.startswith(prefix)), path)
