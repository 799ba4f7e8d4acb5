"""The bundles of a plan, for a framework: from their jars, or else from what the metadata says of them."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from typing import NamedTuple

from ..available import Available
from ..environment.model import GIVEN, environment_in
from ..environment.profile import DEFAULT_JAVA, LAST_NUMBER
from ..environment.system import read_system, separate_system, system_bundle
from ..errors import InputError
from ..filter import Attribute, escape
from ..loading import Inventory
from ..location import Location
from ..manifests.jars import MANIFEST, bundle_from_file, bundle_from_jar
from ..manifests.manifest import Malformed
from ..model import BUNDLE, ENVIRONMENT, HOST, IDENTITY, PACKAGE, Bundle, Capability, Notice, Requirement
from ..model import version_attribute as version_in
from ..notices import ignore, unchecked
from ..options import LoadOptions
from ..version import ANY_VERSION, ZERO, Version
from .model import BUNDLE_NAMESPACE, FRAGMENT_NAMESPACE, PACKAGE_NAMESPACE, USES, Question, Unit
from .sites import Folder, opened
from .versions import range_of, version_of


class PlanBundles(NamedTuple):
    inventory: Inventory
    from_jars: int
    with_uses: int  # from metadata that has uses
    without_uses: int  # from metadata that has none

    def caveat(self, resolved: bool = True) -> list[Notice]:
        """`resolved` says whether they were resolved as a framework would, with what is known of them."""
        count = f"{self.without_uses:,} bundle{'s' * (self.without_uses != 1)}"
        what = f"uses constraints were not checked for {count}: plugins/ has no jar, and the metadata no uses"
        what += "" if resolved else ", so the bundles were not resolved as a framework would"
        return [unchecked("p2-uses", what, "give a mirror of the site that has its jars")] * bool(self.without_uses)


def bundles_of(question: Question, units: list[Unit], options: LoadOptions) -> PlanBundles:
    """The Java is that of --java, or else that of the plan's unit for the JDK."""
    notices: list[Notice] = []
    said = environment_in(options, ignore)._replace(java=question.java or _java(units), platform=question.platform)
    if options.system is not None:
        said = said._replace(system=read_system(str(options.system), options.java, notices.append), origin=GIVEN)
    knows_uses = {unit.key for each in question.sites.files if each.has_uses for unit in each.units}
    bundles, from_jars, with_uses = [], 0, 0
    with ExitStack() as stack:
        pools = [stack.enter_context(opened(place)) for place in question.sites.pools]
        for unit in units:
            for name, version in _provided(unit, BUNDLE_NAMESPACE)[:1]:
                found = _from_jar(pools, name, version, said.java or DEFAULT_JAVA, notices)
                from_jars, with_uses = from_jars + bool(found), with_uses + (not found and unit.key in knows_uses)
                bundles.append(found or _from_metadata(unit, name, version))
    environment, installed = separate_system(list({each.id: each for each in bundles}.values()), said, notices.append)
    system = system_bundle(environment)
    inventory = Inventory(tuple(installed), Available(), (), environment, None, system, tuple(notices))
    return PlanBundles(inventory, from_jars, with_uses, len(bundles) - from_jars - with_uses)


def _provided(unit: Unit, namespace: str) -> list[tuple[str, Version]]:
    return [(name, version_of(text) or ZERO) for each, name, text, _, _ in unit.provided if each == namespace]


def _java(units: list[Unit]) -> int | None:
    versions = [version for unit in units for name, version in _provided(unit, ENVIRONMENT) if name == "JavaSE"]
    release = max((each.minor if each.major == 1 else each.major for each in versions), default=None)
    return release and min(release, LAST_NUMBER)


def _from_jar(pools: list[Folder], name: str, version: Version, java: int, notices: list[Notice]) -> Bundle | None:
    path = f"plugins/{name}_{version}"
    for folder in pools if re.fullmatch(r"[\w.-]{1,200}", name) else ():
        try:
            if jar := folder(f"{path}.jar"):
                return bundle_from_jar(jar, java, ignore)
            if manifest := folder(f"{path}/{MANIFEST}"):
                return bundle_from_file(manifest, java, ignore)
        except Malformed as error:
            return error.stand_in
        except InputError as error:
            message = f"{error.cause}; its metadata is used in its place"
            notices.append(unchecked("p2-jar", message, "download it again", error.location or Location(path)))
    return None


def _from_metadata(unit: Unit, name: str, version: Version) -> Bundle:
    """It has packages, bundles and hosts. p2 has checked the rest, and does not record re-exports or attributes."""
    hosts = [host for host, _ in _provided(unit, FRAGMENT_NAMESPACE)]
    directives = {"singleton": "true"} if unit.singleton else {}
    capabilities = [
        Capability(namespace, {namespace: name, version_in(namespace): version}, directives, unit.location)
        for namespace in ((IDENTITY,) if hosts else (IDENTITY, BUNDLE, HOST))
    ]
    for namespace, package, text, line, properties in unit.provided:
        if namespace == PACKAGE_NAMESPACE:
            attributes: dict[str, Attribute] = {PACKAGE: package, "version": version_of(text) or ZERO}
            attributes |= {"bundle-symbolic-name": name, "bundle-version": version}
            uses = {"uses": str(properties[USES])} if properties and USES in properties else {}
            capabilities.append(Capability(PACKAGE, attributes, uses, unit.location._replace(line=line)))
    return Bundle(name, version, tuple(capabilities), tuple(_requirements(unit, hosts)), unit.location)


def _requirements(unit: Unit, hosts: list[str]) -> Iterator[Requirement]:
    seen = set()
    for required, line in unit.required:
        written, name = required.namespace, required.name
        if written not in (PACKAGE_NAMESPACE, BUNDLE_NAMESPACE) or required.match or required.filter or required.part:
            continue
        namespace = PACKAGE if written == PACKAGE_NAMESPACE else HOST if name in hosts else BUNDLE
        if (namespace, name) not in seen and "*" not in name:
            seen.add((namespace, name))
            range_, test = range_of(required.range) or ANY_VERSION, f"({namespace}={escape(name)})"
            test = test if range_ == ANY_VERSION else f"(&{test}{range_.filter_terms(version_in(namespace))})"
            optional = {"resolution": "optional"} if required.optional else {}
            yield Requirement(namespace, {"filter": test, **optional}, unit.location._replace(line=line))
