"""A Karaf home: etc/config.properties, the framework's cache, and system/."""

import os
import re
from collections.abc import Iterator

from ..environment.model import Environment
from ..environment.profile import DEFAULT_JAVA, RELEASES, release_in, specification_version
from ..errors import InputError
from ..io.files import named_file
from ..io.properties import Include, Properties, Property, Variables, read_properties
from ..location import Location
from ..manifests.validity import EQUINOX
from ..model import Bundle
from ..notices import Notify, ignore, unchecked
from ..version import ZERO, version_or_none
from .contents import bundle_at, existing, location_path
from .equinox_state import current_state, read_state
from .felix_cache import is_cache, last_java, read_cache
from .launching import CAPABILITIES, FELIX, PACKAGES, configured_environment, stand_in
from .model import Installation

_JAVA = "java.specification.version"


def is_home(folder: str) -> bool:
    """The sources of a distribution have etc/ too, but nothing to run."""
    config = os.path.join(folder, "etc", "config.properties")
    can_run = any(os.path.isdir(os.path.join(folder, name)) for name in ("system", "data"))
    return can_run and os.path.isfile(config) and b"karaf" in named_file(config).head(1 << 20)


def read_home(home: str, java: int | None, notify: Notify, written: Properties | None = None) -> Installation:
    """`written` spares a caller who has the `home_properties` a second reading of them."""
    written = written or home_properties(home, notify)
    settings = karaf_variables(written, java or DEFAULT_JAVA)
    repository = os.path.join(home, settings.value("karaf.default.repository") or "system")
    available = (repository,) if os.path.isdir(repository) else ()
    cache = os.path.join(home, settings.value("org.osgi.framework.storage") or os.path.join("data", "cache"))
    state = current_state(os.path.join(cache, EQUINOX))
    if state and not (settings.value("karaf.framework") == "felix" and is_cache(cache)):
        saved = read_state(state, notify)
        return saved._replace(description=f"a Karaf home with {saved.description}", available=available)
    said = java or last_java(cache) or (release_in(written[_JAVA].value) if _JAVA in written else None)
    java = said or _default_java(written)
    environment = home_environment(home, written, java, notify)._replace(guessed_java=None if said else java)
    if is_cache(cache):
        description = "a Karaf home: what its Felix cache holds is installed, and system/ is only available"
        return Installation(description, read_cache(cache, java, notify), environment, available)
    description = "a Karaf home with no cache, so every bundle found in it is taken as installed"
    return Installation(description, environment=environment, folders=(home,))


def home_properties(home: str, notify: Notify) -> Properties:
    """etc/config.properties with its includes, and the system properties that Karaf's launcher sets."""
    etc = os.path.join(home, "etc")
    written = read_properties(named_file(os.path.join(etc, "config.properties")), notify, karaf_includes)
    path = os.path.join(etc, "system.properties")
    system = read_properties(named_file(path), notify, karaf_includes) if os.path.isfile(path) else {}
    folders = {"karaf.home": "", "karaf.base": "", "karaf.etc": "etc", "karaf.data": "data"}
    system |= {name: Property(os.path.abspath(os.path.join(home, at)), Location(home)) for name, at in folders.items()}
    copied = {
        name: each for name, each in system.items() if name.startswith(("felix.", "karaf.", "org.osgi.framework."))
    }
    return system | written | copied


def karaf_includes(properties: Properties) -> Iterator[Include]:
    for name in ("${includes}", "${optionals}"):
        if found := properties.get(name):
            for quoted, bare in re.findall(r'"([^"]+)"|([^\s"]+)', found.value):
                yield Include(quoted or bare, found.location, required=name == "${includes}")


def karaf_variables(written: Properties, java: int) -> Variables:
    """A variable that is not set is empty, unless it is written ${name:-default} or ${name:+alternative}."""

    def otherwise(text: str, location: Location) -> str:
        if found := re.fullmatch(r"(?s)(.*?):([-+])(.*)", text):
            value = variables.value(found[1])
            return (value or found[3]) if found[2] == "-" else (value and found[3])
        if text == f"jre-{java}":  # recent releases of Karaf take the nearest list since Java 9
            return next(filter(None, (variables.value(f"jre-{older}") for older in range(java, 8, -1))), "")
        return ""

    running = Property(specification_version(java), Location(f"<Java {java}>"))
    variables = Variables({**written, _JAVA: running}, otherwise)
    return variables


def home_environment(home: str, written: Properties, java: int, notify: Notify) -> Environment:
    settings = karaf_variables(written, java)
    packages = written.get(PACKAGES)
    if packages and "${jre-" in packages.value and not settings.expanded(f"${{jre-${{{_JAVA}}}}}", packages.location):
        cause = f"this Karaf lists no system packages for Java {java}; name a Java that it runs on with --java"
        raise InputError(cause, packages.location)
    used = {"jre": packages, "eecap": written.get(CAPABILITIES)}
    lists = {
        f"{stem}-{specification_version(java)}": at for stem, at in used.items() if at and f"${{{stem}-${{" in at.value
    }
    if undefined := [name for name in lists if name not in written]:
        what = f"this Karaf defines no {' and no '.join(undefined)}, so what it provides on Java {java} is a guess"
        remedy = "define what is missing, or name a Java that it knows with --java"
        notify(unchecked("java-profile", what, remedy, lists[undefined[0]].location))
    return configured_environment(_framework(home, settings, java), settings, java, notify)


def _default_java(written: Properties) -> int:
    """The usual default, unless this Karaf is too old to run on it."""
    known = [java for java in RELEASES if f"jre-{specification_version(java)}" in written and java <= DEFAULT_JAVA]
    return DEFAULT_JAVA if known in ([], [8, 9], [9]) else max(known)


def _framework(home: str, settings: Variables, java: int) -> Bundle:
    kind = settings.value("karaf.framework") or "felix"
    url = settings.value(f"karaf.framework.{kind}")
    path, version = location_path(url, home), ""
    if found := re.fullmatch(r"mvn:([^/]+)/([^/]+)/([^/]+)", url):
        group, artifact, version = found.groups()
        path = "/".join(["system", *group.split("."), artifact, version, f"{artifact}-{version}.jar"])
    if path and (jar := existing(home, path)):
        return bundle_at(jar, None, ignore)
    return stand_in(EQUINOX if kind == "equinox" else FELIX, version_or_none(version) or ZERO, java)
