"""A checkout, a plugins folder or an index, as the units that p2's publisher would make of it."""

import os
import re
from collections.abc import Iterator

from ..collector import Collector
from ..environment.platforms import PLATFORM_FILTER
from ..environment.profile import DEFAULT_JAVA
from ..errors import InputError
from ..filter import Attribute
from ..io.archives import open_archive
from ..io.decoding import read_document
from ..io.files import File
from ..io.markup import parse_xml
from ..loading import read_repositories
from ..location import Location
from ..model import BUNDLE, HOST, IDENTITY, NATIVE, PACKAGE, REFUSED, SYSTEM_ALIAS, Bundle, Capability, Requirement
from ..notices import Notify, ignore, left_out, unchecked
from ..options import LoadOptions
from ..projects import BUILD_PROPERTIES, is_any_build, is_source
from ..version import Version
from .feature_ids import FEATURE_SUFFIX
from .features import feature_unit, product_unit
from .model import (
    BUNDLE_NAMESPACE,
    FRAGMENT_NAMESPACE,
    PACKAGE_NAMESPACE,
    UNIT_NAMESPACE,
    Metadata,
    Provided,
    Required,
    Unit,
)

_AS_PUBLISHED = {PACKAGE: PACKAGE_NAMESPACE, BUNDLE: BUNDLE_NAMESPACE, HOST: BUNDLE_NAMESPACE}
# These are left to the framework, which resolves the bundles of a plan.
_NOT_PUBLISHED = (NATIVE, PLATFORM_FILTER, REFUSED, IDENTITY)
_ADVICE = r"(?m)^\s*(requires|provides|metaRequirements|units)\."


class _Collector(Collector):
    """It also reads features and products."""

    def __init__(self, java: int) -> None:
        super().__init__(java)
        self.units: list[Unit] = []

    def wanted(self, path: str) -> bool:
        return super().wanted(path) or path.lower().endswith(".product")

    def _count(self) -> int:
        return super()._count() + len(self.units)

    def _file(self, file: File, named: bool, levels: int | None = None, depth: int = 0) -> None:
        try:
            if self._holds_a_definition(file):
                return
            if file.name == "manifest.mf":
                self._advice(file)
        except InputError as error:
            self.notices.append(left_out(error, file.location))
        else:
            super()._file(file, named, levels, depth)

    def _holds_a_definition(self, file: File) -> bool:
        """If it does, that is read."""
        if is_one := file.name == "feature.xml" or file.name.endswith(".product"):
            self._definition(file)
        elif re.search(r"(?i)(^|[/\\])features[/\\][^/\\]+\.jar$", file.location.path):
            with open_archive(file, "feature.xml".__eq__) as jar:
                if inner := jar.find("feature.xml"):
                    self._definition(inner)
                    return True
        return is_one

    def _definition(self, file: File) -> None:
        root = parse_xml(read_document(file, self.notices.append))
        if root.name == "feature":  # Karaf's has the same file name, and <features>
            unit = feature_unit(root)
            self._advice(file)
        elif root.name == "product" and (root.attributes.get("uid") or root.attributes.get("id")):
            unit = product_unit(root, ignore)
        else:
            return
        unit.own = bool((unit.version and is_any_build(unit.version)) or file.beside(BUILD_PROPERTIES))
        self.units.append(unit)

    def _advice(self, file: File) -> None:
        if (advice := file.beside("p2.inf")) and re.search(_ADVICE, read_document(advice, ignore).text):
            what = "the requirements and capabilities that this adds to its unit are not read"
            self.notices.append(
                unchecked("p2-advice", what, "ask about the site that the build makes", advice.location)
            )


def published(path: str, options: LoadOptions, notify: Notify) -> Metadata:
    collector = _Collector(options.java or DEFAULT_JAVA)
    bundles = read_repositories([path], os.getcwd(), collector, options, notify)
    if collector.environment.system:  # an installation, of which only the plug-ins were read
        bundles.append(collector.environment.system)
        if os.path.isdir(features := os.path.join(path, "features")):
            collector.add(features)
    return Metadata(Location(path), [*map(_unit, bundles), *collector.units])


def generated_sources(units: list[Unit], notify: Notify) -> list[Unit]:
    """Tycho can make NAME.source of a plug-in or a feature. Whether it does is in pom.xml."""
    own = {unit.name: unit for unit in units if unit.own}
    made: dict[str, Unit] = {}
    for unit in own.values():
        for required, line in unit.required:
            name = re.sub(rf"\.source(\.feature)?({re.escape(FEATURE_SUFFIX)})?$", r"\1\2", required.name)
            if required.name not in own and (origin := own.get(name)):
                itself = UNIT_NAMESPACE, required.name, origin.written_version, line, None
                location = unit.location._replace(line=line)
                made[required.name] = Unit(
                    required.name, origin.written_version, origin.version, False, location, provided=[itself], own=True
                )
    if first := next(iter(made.values()), None):
        more = f" and {len(made) - 1:,} more" * (len(made) > 1)
        what = f"the build is taken to generate {first.name}{more}, since pom.xml is not read"
        notify(unchecked("p2-sources", what, "see that it runs tycho-source-plugin", first.location))
    return list(made.values())


def _unit(bundle: Bundle) -> Unit:
    unit = Unit(bundle.name, str(bundle.version), bundle.version, bundle.singleton, bundle.location, bundle=bundle)
    unit.own = is_source(bundle)
    unit.filter = next((r.directives["filter"] for r in bundle.requirements if r.namespace == PLATFORM_FILTER), "")
    names = [(UNIT_NAMESPACE, bundle.name), (BUNDLE_NAMESPACE, bundle.name)]
    names += [(FRAGMENT_NAMESPACE, each.name) for each in bundle.requirements if each.namespace == HOST]
    unit.provided = [(*each, unit.written_version, bundle.location.line, None) for each in names]
    unit.provided += [provided for each in bundle.capabilities for provided in _provided(each)]
    unit.required = [(_required(each), each.location.line) for each in bundle.requirements if _is_published(each)]
    return unit


def _provided(capability: Capability) -> Iterator[Provided]:
    namespace, line = capability.namespace, capability.location.line
    if namespace == PACKAGE:
        yield PACKAGE_NAMESPACE, capability.name, str(capability.version), line, None
    elif namespace not in (*_AS_PUBLISHED, *_NOT_PUBLISHED):
        properties: dict[str, Attribute] = dict(capability.attributes)
        listed = properties.get("version")
        versions = [each for each in listed if isinstance(each, Version)] if isinstance(listed, list) else []
        for version in versions or [capability.version]:
            yield namespace, capability.name, str(version), line, properties


def _is_published(requirement: Requirement) -> bool:
    is_static = not (requirement.dynamic or requirement.deferred)
    return is_static and requirement.namespace not in _NOT_PUBLISHED and requirement.name != SYSTEM_ALIAS


def _required(requirement: Requirement) -> Required:
    optional, namespace = requirement.optional, requirement.namespace
    greedy = not optional or requirement.directives.get("x-installation") == "greedy"
    if namespace in _AS_PUBLISHED:
        return Required(
            _AS_PUBLISHED[namespace], requirement.name, str(requirement.range), "", "", optional, greedy, False
        )
    test = requirement.directives.get("filter", f"({namespace}=*)")
    return Required(namespace, "", "", test, "", optional, greedy, False)
