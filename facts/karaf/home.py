"""What a Karaf home says about features: its settings, its startup bundles, and what it has installed."""

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from ..environment.profile import DEFAULT_JAVA
from ..errors import InputError
from ..installations.contents import existing, location_path
from ..installations.karaf import home_properties, karaf_includes, karaf_variables, read_home
from ..io.decoding import Document, read_document
from ..io.files import named_file
from ..io.json_files import checked, read_json
from ..io.properties import Properties, read_properties
from ..location import Location
from ..model import Bundle
from ..notices import Notify, excerpt
from .features import Entry
from .processing import Processing

_ITEM = re.compile(r"(?:[^,()\[\s]|\[[^\])]*+[\])]|(?<=[/=\"])\([^\])]*+[\])])++")  # a range has a comma of its own
_LABEL = re.compile(r"(?s)bundle ([0-9]+) \((.*)\)")


class State(NamedTuple):
    """What the features service has saved."""

    roots: list[Entry]
    repositories: list[Entry]
    installed: list[Entry]  # features, as name/version
    managed: set[int]  # the bundles that it installed, and may remove


class Cached(NamedTuple):
    number: int
    url: str
    bundle: Bundle


class Home:
    def __init__(self, folder: str, java: int | None, notify: Notify) -> None:
        self.folder, self._notify = folder, notify
        written = home_properties(folder, notify)
        installation = read_home(folder, java, notify, written)
        self.environment = installation.environment
        self.has_cache = not installation.folders
        labels = ((_LABEL.fullmatch(each.location.label), each) for each in installation.bundles)
        self.cached = [Cached(int(at[1]), at[2], each) if at else Cached(-1, "", each) for at, each in labels]
        self._written = written | self._properties("org.apache.karaf.features.cfg")
        self._settings = karaf_variables(self._written, self.environment.java or DEFAULT_JAVA)
        self.tree = os.path.join(folder, self._settings.value("karaf.default.repository") or "system")
        self.state = self._saved_state() if self.has_cache else None

    @property
    def service_requirements(self) -> str:
        found = self._settings.get("serviceRequirements")
        if found and found.value.lower() not in ("disable", "default", "enforce"):
            cause = f"serviceRequirements must be disable, default or enforce, not {excerpt(found.value)}"
            raise InputError(cause, found.location)
        return found.value.lower() if found else "default"

    def listed(self, name: str) -> list[Entry]:
        """The items of a setting such as featuresBoot, without the parentheses that group them into stages."""
        found = self._settings.get(name)
        return [Entry(each, found.location) for each in _ITEM.findall(found.value)] if found else []

    def stages_of_boot(self) -> Location | None:
        """Where featuresBoot is set, if parentheses divide it into several stages."""
        found = self._settings.get("featuresBoot")
        stages = re.split(r"[()]", _ITEM.sub("item", found.value)) if found else []
        return found.location if found and sum("item" in each for each in stages) > 1 else None

    def startup(self) -> list[Entry]:
        """Karaf 2 and 3 list paths in system/, and later ones list URLs."""
        listed = self._properties("startup.properties").items()
        return [Entry(self.expanded(url, each.location), each.location) for url, each in listed]

    def expanded(self, text: str, location: Location) -> str:
        return self._settings.expanded(text, location) if "${" in text else text

    def read_processing(self, processing: Processing) -> None:
        versions = self._properties(self._settings.value("featureProcessingVersions") or "versions.properties")
        variables = karaf_variables(self._written | versions, self.environment.java or DEFAULT_JAVA)
        readers: list[tuple[str, str, Callable[[Document], None]]] = [
            ("blacklisted", "blacklisted.properties", processing.read_blacklist),
            ("overrides", "overrides.properties", processing.read_overrides),
            (
                "featureProcessing",
                "org.apache.karaf.features.xml",
                lambda document: processing.read_instructions(document, variables.expanded),
            ),
        ]
        for setting, default, read in readers:
            said = self._settings.get(setting)
            if (path := location_path(said.value if said else default, self.folder)) is None:
                assert said
                raise InputError(f"{setting} is not a local file, and nothing is downloaded", said.location)
            if path and (file := existing(os.path.join(self.folder, "etc"), path)):
                read(read_document(named_file(file), self._notify))

    def _properties(self, name: str) -> Properties:
        path = os.path.join(self.folder, "etc", name)
        return read_properties(named_file(path), self._notify, karaf_includes) if os.path.isfile(path) else {}

    def _saved_state(self) -> State | None:
        cache = os.path.join(self.folder, self._settings.value("org.osgi.framework.storage") or "data/cache")
        numbers = [each.number for each in self.cached if each.bundle.name == "org.apache.karaf.features.core"]
        folders = [name for number in numbers for name in (f"bundle{number}", f"org.eclipse.osgi/{number}")]
        path = next(filter(os.path.isfile, (os.path.join(cache, each, "data", "state.json") for each in folders)), None)
        return _state(path, self._notify) if path else None


def _state(path: str, notify: Notify) -> State:
    record, location = read_json(path, "the state of Karaf's features", notify), Location(path)

    def entries(texts: object) -> list[Entry]:
        return [Entry(checked(each, str), location) for each in checked(texts, list)]

    try:
        roots, installed, managed = (checked(record.get(key, {}), dict) for key in ("features", "installed", "managed"))
        if region := next((name for name in roots if name != "root" and roots[name]), None):
            raise InputError(f"has features in the region {excerpt(region)}; regions are not supported", location)
        return State(
            entries(roots.get("root", [])),
            entries(record.get("repositories", [])),
            entries(installed.get("root", [])),
            {checked(each, int) for each in checked(managed.get("root", []), list)},
        )
    except (TypeError, AttributeError) as error:
        raise InputError(f"is not the state of Karaf's features: {error}", location) from None
