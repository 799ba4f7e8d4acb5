"""The system bundle that a run file describes."""

import os
import re
from collections.abc import Iterable

from ..environment.model import CONFIGURED, Environment, extra_capabilities
from ..environment.profile import LAST_NUMBER
from ..errors import InputError
from ..identity import OF_A_BUNDLE, identity_capabilities
from ..indexes.resources import bundle_from_resource
from ..io.archives import open_archive
from ..io.decoding import read_document
from ..io.files import named_file
from ..location import Location
from ..manifests.headers import parse_headers
from ..manifests.jars import MANIFEST
from ..model import (
    EFFECTIVE,
    PACKAGE,
    Bundle,
    Capability,
)
from ..notices import Notify, excerpt, unchecked
from ..parameters import quoted
from ..version import ZERO
from .instructions import Instructions
from .parameters import Parameter, as_capability, parse_parameters
from .repositories import path_from

_JAVA = re.compile(r"(?:JavaSE(?:/compact[1-3])?|J2SE|JRE)[-_](?:1[._])?([0-9]{1,3})(?:\.0)?")


def environment_of(instructions: Instructions, offered: list[Bundle], java: int | None, notify: Notify) -> Environment:
    """`java` is the option, which overrides -runee. With -distro, bnd ignores all else that describes a framework."""
    provided = [*map(as_capability, instructions.merged("-runprovidedcapabilities")), *_effective(instructions)]
    if distro := instructions.merged("-distro"):
        capabilities = _on_path(instructions, "-distro", offered, notify)
        system = _named(distro[0], [each for each in capabilities if each.namespace != PACKAGE])
        if java:
            notify(
                unchecked(
                    "option",
                    f"-distro says which Java it runs on, so Java {java} is not applied",
                    "name a distro that was made on it",
                    distro[0].location,
                )
            )
        packages = tuple(each for each in capabilities if each.namespace == PACKAGE)
        return Environment(system, CONFIGURED, system_packages=packages, system_capabilities=tuple(provided))
    extra = [
        *(each for parameter in instructions.merged("-runsystempackages") for each in _exports([parameter], notify)),
        *map(as_capability, instructions.merged("-runsystemcapabilities")),
        *_on_path(instructions, "-runpath", offered, notify),
        *provided,
    ]
    return Environment(
        _framework(instructions, offered, notify),
        java=java or java_of_runee(instructions),
        platform=instructions.macros.platform,
        system_packages=tuple(each for each in extra if each.namespace == PACKAGE),
        system_capabilities=tuple(each for each in extra if each.namespace != PACKAGE),
    )


def highest(wanted: Parameter, offered: Iterable[Bundle]) -> Bundle | None:
    """Which is what bnd takes for an entry of -runfw, -runpath or -runbundles."""
    within = wanted.range
    fitting = (each for each in offered if each.name == wanted.name and within.includes(each.version))
    return max(fitting, key=lambda each: each.version, default=None)


def file_named(instructions: Instructions, entry: Parameter) -> str | None:
    """The path, if the entry says version=file."""
    if entry.attributes.get("version") != "file":
        return None
    if not (path := path_from(instructions.folder, entry.name)) or not os.path.isfile(path):
        raise InputError(f"there is no local file {excerpt(entry.name)}", entry.location)
    return path


def _framework(instructions: Instructions, offered: list[Bundle], notify: Notify) -> Bundle | None:
    wanted, *others = instructions.single("-runfw") or [Parameter("none", {}, instructions.location)]
    if others:
        raise InputError("-runfw names more than one framework", wanted.location)
    found = highest(wanted, offered)
    if not found and wanted.name != "none":
        message = f"-runfw: no repository has {_label(wanted)}, so the built-in system bundle stands in for it"
        notify(unchecked("bndrun", message, "give its jar with --repo", wanted.location))
    return found


def java_of_runee(instructions: Instructions) -> int | None:
    for each in instructions.single("-runee"):
        if not (found := _JAVA.fullmatch(each.name)) or not 0 < int(found[1]) <= LAST_NUMBER:
            cause = f"-runee: there is no profile for {excerpt(each.name)}; give the nearest release with --java"
            raise InputError(cause, each.location)
        return int(found[1])
    return None


def _effective(instructions: Instructions) -> Iterable[Capability]:
    for each in instructions.single("-resolve.effective"):
        if each.name != "resolve":
            yield Capability(EFFECTIVE, {EFFECTIVE: each.name}, each.directives, each.location)


def _on_path(instructions: Instructions, key: str, offered: list[Bundle], notify: Notify) -> list[Capability]:
    """What these jars export and provide becomes the system bundle's. Their requirements are ignored."""
    capabilities: list[Capability] = []
    for entry in instructions.merged(key):
        if "x-whitelist" in entry.attributes:
            notify(unchecked("bndrun", f"{key}: x-whitelist is not applied", "ask bnd itself", entry.location))
        if path := file_named(instructions, entry):
            capabilities += _in_manifest(path, notify)
        elif found := highest(entry, offered):
            capabilities += found.capabilities
        elif key == "-distro":
            raise InputError(
                f"-distro: no repository has {_label(entry)}; name its jar with version=file", entry.location
            )
        else:
            message = f"{key}: no repository has the bundle {_label(entry)}, so it adds nothing to the system bundle"
            notify(unchecked("bndrun", message, "give its jar with --repo", entry.location))
    return [each for each in capabilities if each.namespace not in (*OF_A_BUNDLE, "osgi.content")]


def _in_manifest(path: str, notify: Notify) -> list[Capability]:
    """A distro's manifest is no legal bundle's: it provides osgi.ee, and packages as generic capabilities."""
    file = named_file(path)
    if file.name.endswith(".mf"):
        document = read_document(file, notify, "manifest_bytes")
    else:
        with open_archive(file, lambda name: name.upper() == MANIFEST, manifests_suffice=True) as jar:
            if not (manifest := jar.find(MANIFEST)):
                return []
            document = read_document(manifest, notify, "manifest_bytes")
    headers = parse_headers(document.text, document.location, notify)

    def clauses(name: str) -> list[Parameter]:
        found = headers.get(name)
        return parse_parameters(found.value, document.location._replace(line=found.line)) if found else []

    return [*_exports(clauses("export-package"), notify), *map(as_capability, clauses("provide-capability"))]


def _exports(parameters: list[Parameter], notify: Notify) -> list[Capability]:
    exports: list[Capability] = []
    for each in parameters:
        clause = ";".join(
            [quoted(each.name), *(f"{key}={quoted(value)}" for key, value in each.attributes.items() if value)]
        )
        exports += extra_capabilities("Export-Package", clause, each.location, notify)
    return exports


def _named(distro: Parameter, capabilities: list[Capability]) -> Bundle:
    name, location = os.path.basename(distro.name), Location(distro.location.file, distro.location.line)
    return bundle_from_resource([*identity_capabilities(name, ZERO, location), *capabilities], [], location)


def _label(entry: Parameter) -> str:
    return f"{entry.name} {entry.attributes.get('version', '')}".strip()
