"""An Eclipse product: what config.ini and bundles.info list, and the launcher's own .ini."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..environment.platforms import check_platform
from ..environment.profile import DEFAULT_JAVA, release_in
from ..errors import InputError, WhywireError
from ..io.decoding import read_text
from ..io.files import folder_names, named_file
from ..io.properties import Properties, Property, Variables, read_properties
from ..location import Location
from ..manifests.jars import stand_ins
from ..manifests.validity import EQUINOX
from ..model import Bundle, Notice
from ..notices import Notify, Unsupported, excerpt, unchecked
from ..version import ZERO, Version, version_or_none
from .contents import bundle_at, existing, location_path, missing_bundle
from .launching import configured_environment
from .model import Installation

CONFIGURATOR = "org.eclipse.equinox.simpleconfigurator"
BUNDLES_INFO = os.path.join(CONFIGURATOR, "bundles.info")

_LAUNCHER = re.compile(r"org\.eclipse\.equinox\.launcher\.\w+\.(\w+)\.(\w+?)(?:_[0-9]+\.|$)")


class _Listed(NamedTuple):
    url: str
    location: Location
    folders: tuple[str, ...]  # where a relative path may start
    name: str = ""
    version: Version = ZERO


def read_product(
    configuration: str, java: int | None, notify: Notify, *, config_ini: str = "", bundles_info: str = ""
) -> Installation:
    """`configuration` is the folder of config.ini. The other two are for a file that the user named."""
    written, home = _properties(configuration, config_ini, notify)
    launcher = _launcher_lines(home)
    options = (re.fullmatch(r"-D([^=]+)=(.*)", each.value) for each in launcher)
    written |= {found[1]: each._replace(value=found[2]) for found, each in zip(options, launcher, strict=True) if found}
    settings = Variables(written, lambda name, _: f"${{{name}}}")

    plugins = os.path.join(home, "plugins")
    listed = list(_in_config(settings, home, plugins))
    info = bundles_info or _bundles_info(configuration, home, settings)
    listed += _in_bundles_info(info, (home, os.path.dirname(info)) if bundles_info else (home,), notify) if info else []
    if not listed and not info:
        raise InputError(
            "lists no bundles: there is no osgi.bundles, and no bundles.info", Location(config_ini or home)
        )
    java = java or _java(home, launcher, listed, notify)
    least = release_in(settings.value("osgi.requiredJavaVersion")) or 0
    guessed = least if not java and least > DEFAULT_JAVA else None
    java = java or guessed
    bundles = _bundles(listed, plugins, java or DEFAULT_JAVA, notify)

    framework = next((each for each in bundles if each.name == EQUINOX and each.headers), None)
    if not framework and (path := _highest(plugins, EQUINOX) or _highest(home, EQUINOX)):
        framework = bundle_at(path, None, notify)
    environment = configured_environment(framework, settings, java, notify)
    environment = environment._replace(platform=_platform(settings, launcher, listed), guessed_java=guessed)
    installed = tuple(each for each in bundles if each.name != EQUINOX)
    others = tuple(filter(os.path.isdir, (plugins, os.path.join(home, "dropins"))))
    if not info and any(each.name == "org.eclipse.update.configurator" for each in installed):
        description = "an Eclipse product whose update configurator installs every bundle in plugins/"
        elsewhere = (each for each in installed if not each.location.file.startswith(plugins + os.sep))
        return Installation(description, tuple(elsewhere), environment, folders=others[:1])
    lists = os.path.basename(info or config_ini or "config.ini")
    description = f"an Eclipse product: what {lists} lists is installed, and the other jars are only available"
    return Installation(description, installed, environment, others)


def _properties(configuration: str, config_ini: str, notify: Notify) -> tuple[Properties, str]:
    """With the install area. A user's own configuration is laid over that of a shared installation."""

    def read(path: str) -> Properties:
        return read_properties(named_file(path), notify) if os.path.isfile(path) else {}

    def folder(name: str, start: str) -> str | None:
        path = location_path(written[name].value.strip()) if name in written else None
        return existing(start, path) if path else None

    written, home = read(config_ini or os.path.join(configuration, "config.ini")), _parent(configuration)
    if shared := folder("osgi.sharedConfiguration.area", home):
        written, home = read(os.path.join(shared, "config.ini")) | written, _parent(shared)
    if not os.path.isdir(os.path.join(home, "plugins")) and os.path.isdir(os.path.join(configuration, "plugins")):
        home = configuration
    return written, folder("osgi.install.area", home) or home


def _parent(folder: str) -> str:
    return os.path.normpath(os.path.join(folder, os.pardir))


def _launcher_lines(home: str) -> list[Property]:
    """Of eclipse.ini, which has the name of the product's own launcher."""
    for name in sorted(folder_names(home), key=lambda name: (name != "eclipse.ini", name)):
        if name.endswith(".ini") and os.path.isfile(path := os.path.join(home, name)):
            with suppress(InputError):  # some other program's
                lines = [line.strip() for line in read_text(path).split("\n")]
                if {"-startup", "-vmargs", "-vm", "--launcher.library"} & set(lines):
                    return [Property(line, Location(path, number)) for number, line in enumerate(lines, 1)]
    return []


def _in_config(settings: Variables, home: str, plugins: str) -> Iterator[_Listed]:
    """As EclipseStarter reads them: `location@level:start`, where a relative location starts beside the framework."""
    folders: tuple[str, ...] = (plugins, home)
    if framework := settings.get("osgi.framework"):
        yield _Listed(framework.value, framework.location, (home, plugins), EQUINOX)
        if found := existing(home, location_path(framework.value) or EQUINOX):
            folders = (os.path.dirname(found), *folders)
    for name in ("osgi.framework.extensions", "osgi.bundles"):
        if listed := settings.get(name):
            for entry in filter(None, map(str.strip, listed.value.split(","))):
                yield _Listed(re.sub(r"@(?:-?[0-9]+|start|:)*$", "", entry), listed.location, folders)


def _bundles_info(configuration: str, home: str, settings: Variables) -> str:
    url = settings.get(f"{CONFIGURATOR}.configUrl")
    path = location_path(url.value) if url else BUNDLES_INFO
    found = path and (existing(configuration, path) or existing(os.path.join(home, "configuration"), path))
    if url and not found and not (found := existing(configuration, BUNDLES_INFO)):
        raise InputError(f"the list of bundles, {excerpt(url.value)}, is missing or is not a local file", url.location)
    return found or ""


def _in_bundles_info(path: str, folders: tuple[str, ...], notify: Notify) -> Iterator[_Listed]:
    for number, line in enumerate(read_text(path, notify).split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            fields = [field.strip() for field in line.split(",")]
            if len(fields) < 5 or not fields[0] or (version := version_or_none(fields[1])) is None:
                cause = f"expected name,version,location,start level,started, not {excerpt(line)}; it may be truncated"
                raise InputError(cause, Location(path, number))
            yield _Listed(fields[2], Location(path, number), folders, fields[0], version)


def _bundles(listed: list[_Listed], plugins: str, java: int, notify: Notify) -> list[Bundle]:
    """Both files list the first few bundles, which are installed once."""
    read: dict[str, Bundle | None] = {}
    gone: dict[str, _Listed] = {}
    refused: list[Bundle] = []
    for each in listed:
        try:
            if (path := location_path(each.url)) is None:
                raise Unsupported(
                    f"{excerpt(each.url)} is not a local file, and whywire downloads nothing; add a copy to the inputs"
                )
            if not (found := _found(path, each, plugins, notify)):
                gone[os.path.basename(path.rstrip("/"))] = each
            elif (key := os.path.realpath(found)) not in read:
                read[key] = None
                read[key] = bundle_at(found, java, notify)
        except InputError as error:
            refused += stand_ins(error, each.location, notify)
    bundles = [*filter(None, read.values()), *refused]
    for file, each in gone.items():
        name, version = (each.name, each.version) if each.version != ZERO else _name_and_version(file)
        bundles.append(
            missing_bundle(each.name or name, version, location_path(each.url) or file, each.location, notify)
        )
    return bundles


def _found(path: str, listed: _Listed, plugins: str, notify: Notify) -> str | None:
    if found := next(filter(None, (existing(folder, path) for folder in listed.folders)), None) if path else None:
        return found
    folder, name = os.path.split(path.rstrip("/"))
    if not listed.name and (found := _highest(os.path.join(listed.folders[0], folder), name)):
        return found
    # A product that was copied from another machine still names that machine's folders.
    if name and re.match(r"/|[A-Za-z]:", folder) and not existing("", folder) and (found := existing(plugins, name)):
        notify(Notice("moved", f"there is no folder {folder}, so plugins/{name} is read instead", listed.location))
    return found


def _highest(folder: str, name: str) -> str | None:
    """osgi.bundles may name a bundle without its version."""
    versions = [(_name_and_version(each), each) for each in folder_names(folder) if each.startswith(name)]
    best = max(((version, each) for (stem, version), each in versions if stem == name), default=None)
    return os.path.join(folder, best[1]) if best else None


def _name_and_version(file: str) -> tuple[str, Version]:
    for split in (match.start() for match in re.finditer(r"[_-](?=[0-9]+\.)", file)):
        if (version := version_or_none(file[split + 1 :].removesuffix(".jar"))) is not None:
            return file[:split], version
    return file.removesuffix(".jar") or "unnamed", ZERO


def _java(home: str, launcher: list[Property], listed: list[_Listed], notify: Notify) -> int | None:
    """The Java that the product brings or names."""
    lines = [each.value for each in launcher]
    vm = lines[lines.index("-vm") + 1].replace("\\", "/") if "-vm" in lines[:-1] else "jre/bin"
    said = []
    folder = os.path.join(home, vm)
    for _ in range(4):  # -vm names the executable, its folder or the library
        if os.path.isfile(release := os.path.join(folder, "release")):
            said += re.findall(r'JAVA_VERSION="(?:1\.)?([0-9]{1,2})', read_text(release))
        folder = os.path.dirname(folder)
    said += re.findall(
        r"(?:justj\.[\w.]+?_(?=[0-9]+\.)|(?:jdk|jre|java|temurin|zulu|corretto|semeru)-?(?:1\.)?)([0-9]{1,2})\b", vm
    )
    if "-vm" not in lines:
        said += [str(each.version.major) for each in listed if each.name.startswith("org.eclipse.justj.openjdk.")]
    java = next(filter(None, map(release_in, said)), None)
    if not java and "-vm" in lines[:-1]:
        what = "-vm names a Java whose release cannot be told from here, so a default is taken"
        notify(unchecked("java", what, "name it with --java", launcher[lines.index("-vm") + 1].location))
    return java


def _platform(settings: Variables, launcher: list[Property], listed: list[_Listed]) -> str | None:
    """The launcher's native fragment is named after its platform. A list that has several says nothing."""
    lines = [each.value for each in launcher]
    given = {name: lines[lines.index(f"-{name}") + 1] for name in ("os", "arch") if f"-{name}" in lines[:-1]}
    fragments: set[tuple[str, ...]] = set()
    for texts in (lines, [each.url for each in listed]):
        fragments = fragments or {found.groups() for text in texts if (found := _LAUNCHER.search(text))}
    system, processor = fragments.pop() if len(fragments) == 1 else ("", "x86_64")
    system = given.get("os") or settings.value("osgi.os") or system
    with suppress(WhywireError):
        return check_platform(f"{system}-{given.get('arch') or settings.value('osgi.arch') or processor}")
    return None
