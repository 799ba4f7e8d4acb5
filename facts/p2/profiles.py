"""An installation's profile: the units that p2 has installed, and which of them were asked for."""

import glob
import os
import re
from typing import NamedTuple

from ..environment.platforms import check_platform
from ..errors import InputError, WhywireError
from ..io.files import folder_names, named_file
from ..io.properties import read_properties
from ..location import Location
from ..notices import Notify, Unsupported
from ..version import exactly
from .model import Metadata, Root
from .sites import read_file

_REGISTRY = os.path.join("p2", "org.eclipse.equinox.p2.engine", "profileRegistry")
_HOMES = ("", "Contents/Eclipse", "Eclipse.app/Contents/Eclipse")
_STATE = re.compile(r"([0-9]{1,18})\.profile(?:\.gz)?")
_ROOT, _INCLUSION = "org.eclipse.equinox.p2.type.root", "org.eclipse.equinox.p2.internal.inclusion.rules"


class Profile(NamedTuple):
    metadata: Metadata
    roots: list[Root]
    properties: dict[str, str]
    platform: str | None
    home: str | None  # the folder that has its plugins folder


def read_profile(path: str, notify: Notify) -> Profile:
    """`path` is an installation, a profile's folder, or one state of a profile."""
    file = _latest_state(path, notify) if os.path.isdir(path) else path
    metadata = read_file(named_file(file, "index_bytes"), notify)
    roots = []
    for unit in metadata.units:
        said = metadata.unit_properties.get((unit.name, unit.written_version), {})
        if _INCLUSION in said or said.get(_ROOT) == "true":
            if unit.version is None:
                raise Unsupported(f"the installed {unit} has no OSGi version, and is not compared", unit.location)
            optional = said.get(_INCLUSION) == "OPTIONAL"
            roots.append(Root(unit.name, exactly(unit.version), unit.location, True, optional, unit.filter))
    if not roots:
        raise InputError("has no installed roots, so it is no installation; a site goes with --repo", metadata.location)
    pairs = (
        each.partition("=") for each in metadata.properties.get("org.eclipse.equinox.p2.environments", "").split(",")
    )
    properties = metadata.properties | {name.strip(): value.strip() for name, _, value in pairs if value}
    try:
        platform = check_platform(f"{properties.get('osgi.os')}-{properties.get('osgi.arch')}")
    except WhywireError:
        platform = None
    home, found, _ = os.path.abspath(file).rpartition(os.sep + _REGISTRY + os.sep)
    return Profile(metadata, roots, properties, platform, home if found else None)


def _latest_state(folder: str, notify: Notify) -> str:
    for home in (os.path.join(folder, each) for each in _HOMES):
        profiles = sorted(glob.glob(os.path.join(glob.escape(home), _REGISTRY, "*.profile")))
        config = os.path.join(home, "configuration", "config.ini")
        if len(profiles) > 1 and os.path.isfile(config):
            said = read_properties(named_file(config), notify).get("eclipse.p2.profile")
            profiles = [p for p in profiles if said and os.path.basename(p) == f"{said.value}.profile"] or profiles
        if len(profiles) > 1:
            raise InputError(f"has several profiles; name one of them, such as {profiles[0]}", Location(folder))
        if profiles:
            folder = profiles[0]
            break
    names = folder_names(folder)
    states = [(int(found[1]), name) for name in names if (found := _STATE.fullmatch(name))]
    if not states:
        cause = (
            f"has no p2 profile in {_REGISTRY}. A site goes with --repo. If the installation shares a p2 folder, "
            "name its profile there: see eclipse.p2.data.area in config.ini"
        )
        raise InputError(cause, Location(folder))
    return os.path.join(folder, max(states)[1])
