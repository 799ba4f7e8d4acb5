"""Equinox's saved state: its bundles, its system bundle and its wires."""

import os
import re
from contextlib import suppress

from ..environment.model import STORED, Environment
from ..environment.platforms import PLATFORM_FILTER
from ..errors import InputError
from ..filter import escape
from ..indexes.resources import checked_capability
from ..io.files import DiskFile, File, folder_names, named_file
from ..location import Location
from ..manifests.requirements import checked_requirement
from ..model import NATIVE, PACKAGE, Bundle, Notice, Requirement
from ..notices import Notify, duplicate, ignore
from ..relations import capability_key, requirement_key
from .contents import bundle_at, label
from .framework_info import FrameworkInfo, Module, parse_framework_info
from .model import WIRED_DYNAMICALLY, Installation, SavedWiring


def current_state(storage: str) -> File | None:
    """Old generations of the file may be beside it. The newest file table says which one Equinox would load."""
    states = _numbered(storage, "framework.info")
    tables = _numbered(os.path.join(storage, ".manager"), ".fileTable")
    for _, table in sorted(tables.items(), reverse=True):
        found = re.search(rb"(?m)^framework\.info=([0-9]{1,9})\r?$", DiskFile(table).head(1 << 16))
        if found and int(found[1]) in states:
            return named_file(states[int(found[1])])
    return named_file(states[max(states)]) if states else None


def _numbered(folder: str, stem: str) -> dict[int, str]:
    names = folder_names(folder)
    found = (re.fullmatch(rf"{re.escape(stem)}\.([0-9]{{1,9}})", name) for name in names)
    paths = {int(match[1]): os.path.join(folder, match[0]) for match in found if match}
    return {number: path for number, path in paths.items() if os.path.isfile(path)}


def read_state(file: File, notify: Notify) -> Installation:
    info = parse_framework_info(file.read("index_bytes"), file.location)
    if not any(module.id == 0 for module in info.modules):
        raise InputError("is damaged: it has no system bundle", file.location)
    bundles = _distinct(info, file.location, notify)
    environment = Environment(bundles[0], STORED)
    if not info.resolved:
        description = (
            "Equinox's saved state, which has no wires, so this is what a clean start gives. "
            "Equinox saves none while an updated or uninstalled bundle waits for a refresh"
        )
        return Installation(description, tuple(bundles.values())[1:], environment)
    keys = {number: bundle.id for number, bundle in bundles.items()}
    wires = set()
    for capability, provider, requirement, requirer in info.wires:
        if keys.keys() >= {requirer.id, requirement.module, provider.id, capability.module}:
            owner, position = requirement.module, requirement.position
            if bundles[owner].requirements[position].dynamic:
                offer = bundles[capability.module].capabilities[capability.position]
                bundles[owner], position = _with_dynamic_import(bundles[owner], offer.name)
            asked = requirement_key(keys[owner], position)
            offered = capability_key(keys[capability.module], capability.position)
            wires.add((keys[requirer.id], asked, keys[provider.id], offered))
    resolved = frozenset(keys[number] for number in info.resolved | {0} if number in keys)
    description = (
        f"Equinox's saved state: {len(resolved):,} of its {len(bundles):,} bundles are resolved, "
        f"and it has {len(info.wires):,} wire{'s' * (len(info.wires) != 1)}"
    )
    wiring = SavedWiring(tuple(bundles.values()), resolved, frozenset(wires), file.location)
    return Installation(description, wiring.bundles[1:], environment, wiring=wiring)


def _with_dynamic_import(bundle: Bundle, package: str) -> tuple[Bundle, int]:
    """Once it is wired, a dynamic import binds the class space as any import does (Core R8, 3.9.2)."""
    directives = {"filter": f"({PACKAGE}={escape(package)})", "resolution": "optional", WIRED_DYNAMICALLY: "true"}
    wired = Requirement(PACKAGE, directives, bundle.requirements[0].location)
    if wired not in bundle.requirements:  # a fragment's may be wired in several hosts
        bundle = bundle._replace(requirements=(*bundle.requirements, wired))
    return bundle, bundle.requirements.index(wired)


def _distinct(info: FrameworkInfo, state: Location, notify: Notify) -> dict[int, Bundle]:
    """By their ids. Regions let a framework hold one name and version twice; one that is resolved is then kept."""
    kept: dict[str, tuple[int, Bundle]] = {}
    for module in sorted(info.modules, key=lambda each: (each.id != 0, each.id not in (info.resolved or ()), each.id)):
        bundle = _bundle(module, state._replace(label=label(module.id, module.location)), notify)
        if bundle.id in kept:
            notify(duplicate(f"{bundle.name} {bundle.version}", bundle.location, kept[bundle.id][1].location))
        else:
            kept[bundle.id] = module.id, _with_content(bundle, info.contents.get(module.id, ""), state)
    return dict(sorted(kept.values(), key=lambda pair: (pair[0] != 0, pair[0])))


def _bundle(module: Module, location: Location, notify: Notify) -> Bundle:
    # Equinox does not save the launching properties that it adds to osgi.native, which selection filters test.
    platform = next((each.attributes for each in module.capabilities if each.namespace == PLATFORM_FILTER), {})
    capabilities = tuple(
        checked_capability(
            each.namespace, (platform if each.namespace == NATIVE else {}) | each.attributes, each.directives, location
        )
        for each in module.capabilities
    )
    requirements = tuple(
        checked_requirement(each.namespace, each.directives, location, notify) for each in module.requirements
    )
    if not (name := module.name):
        name = f"unnamed.{module.id}"
        notify(Notice("unnamed", f"it has no Bundle-SymbolicName, so it is called {name} here", location))
    return Bundle(name, module.version, capabilities, requirements, location)


def _with_content(bundle: Bundle, path: str, state: Location) -> Bundle:
    """No jar is needed to resolve. Where there is one, its classes and other headers can be found."""
    storage = os.path.dirname(state.file)
    for folder in (storage, os.path.join(storage, os.pardir, os.pardir)) if path and not state.entry else ():
        with suppress(InputError):
            if (content := bundle_at(os.path.normpath(os.path.join(folder, path)), None, ignore)).id == bundle.id:
                # Virgo has already turned these into the imports that were saved.
                headers = (h for h in content.headers if h.name.lower() not in ("import-bundle", "import-library"))
                location = content.location._replace(label=bundle.location.label)
                return bundle._replace(location=location, headers=tuple(headers))
    return bundle
