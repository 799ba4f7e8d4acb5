"""The bundles that units stand for: from their jars, or else from what the metadata says of them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache

from ..environment.model import Environment
from ..environment.platforms import PLATFORM_FILTER
from ..environment.profile import LAST_NUMBER
from ..errors import InputError
from ..filter import Attribute, escape
from ..location import Location
from ..manifests.jars import MANIFEST, bundle_from_file, bundle_from_jar
from ..manifests.manifest import Malformed
from ..model import BUNDLE, ENVIRONMENT, HOST, IDENTITY, PACKAGE, Bundle, Capability, Notice, Requirement
from ..model import version_attribute as version_in
from ..notices import Notify, ignore, unchecked
from ..version import ANY_VERSION, ZERO, Version
from .model import BUNDLE_NAMESPACE, FRAGMENT_NAMESPACE, PACKAGE_NAMESPACE, USES, Sites, Unit
from .sites import Folder, SiteReader, opened, references_notice
from .versions import range_of, version_of

_NOT_GENERIC = ("org.eclipse.equinox.p2.", "osgi.wiring.", IDENTITY, BUNDLE_NAMESPACE, FRAGMENT_NAMESPACE)


def read_site_bundles(paths: list[str], java: int | None, notify: Notify) -> tuple[list[Bundle], Environment]:
    """All the bundles of some sites, with no plan. The Java that the sites were built for is only a guess."""
    reader = SiteReader(notify, strict=False)
    for path in paths:
        reader.add(path)
    sites = reader.sites
    units = [unit for unit in sites.units.values() if _provided(unit, BUNDLE_NAMESPACE)]
    bundles, from_jars, with_uses = unit_bundles(sites, units, java, notify)
    for notice in (*references_notice(sites), *uses_caveat(len(bundles) - from_jars - with_uses)):
        notify(notice)
    guess = java_of_sites(sites)
    return list(map(_with_its_environment, bundles, units)), Environment(java=guess, guessed_java=guess)


def _with_its_environment(bundle: Bundle, unit: Unit) -> Bundle:
    """The platform and the Java that it needs, which p2 checks for a plan."""
    if bundle.headers:
        return bundle
    tests = [(PLATFORM_FILTER, unit.filter, unit.location.line)] * unit.filter.startswith("(")
    tests += [
        (r.namespace, r.match, at)
        for r, at in unit.required
        if r.namespace == ENVIRONMENT and r.match and not r.optional
    ]
    further = (Requirement(space, {"filter": test}, unit.location._replace(line=at)) for space, test, at in tests)
    return bundle._replace(requirements=(*bundle.requirements, *further))


def unit_bundles(sites: Sites, units: list[Unit], java: int | None, notify: Notify) -> tuple[list[Bundle], int, int]:
    """With the number that came from manifests, and the number that came from metadata which has uses."""
    knows_uses = {unit for each in sites.files if each.has_uses for unit in each.units}
    bundles, from_jars, with_uses = [], 0, 0
    with ExitStack() as stack:
        pools = [stack.enter_context(opened(place)) for place in sites.pools]
        for unit in units:
            for name, version in _provided(unit, BUNDLE_NAMESPACE)[:1]:
                found = unit.bundle or _from_jar(pools, name, version, java, notify)
                from_jars, with_uses = from_jars + bool(found), with_uses + (not found and unit in knows_uses)
                bundles.append(found or _from_metadata(unit, name, version))
    return bundles, from_jars, with_uses


def uses_caveat(without_uses: int, resolved: bool = True) -> list[Notice]:
    count = f"{without_uses:,} bundle{'s' * (without_uses != 1)}"
    what = f"uses constraints were not checked for {count}: plugins/ has no jar, and the metadata no uses"
    what += "" if resolved else ", so the bundles were not resolved as a framework would"
    return [unchecked("p2-uses", what, "give a mirror of the site that has its jars")] * bool(without_uses)


def _provided(unit: Unit, namespace: str) -> list[tuple[str, Version]]:
    return [(name, version_of(text) or ZERO) for each, name, text, _, _ in unit.provided if each == namespace]


def java_among(units: Iterable[Unit]) -> int | None:
    versions = [version for unit in units for name, version in _provided(unit, ENVIRONMENT) if name == "JavaSE"]
    release = max((each.minor if each.major == 1 else each.major for each in versions), default=None)
    return release and min(release, LAST_NUMBER)


def java_of_sites(sites: Sites) -> int | None:
    return java_among(unit for some in sites.providers.get(ENVIRONMENT, {}).values() for unit in some)


def _from_jar(pools: list[Folder], name: str, version: Version, java: int | None, notify: Notify) -> Bundle | None:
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
            notify(unchecked("p2-jar", message, "download it again", error.location or Location(path)))
    return None


def _from_metadata(unit: Unit, name: str, version: Version) -> Bundle:
    """It needs packages, bundles and hosts. p2 records no re-exports, and no attributes of packages."""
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
        elif not namespace.startswith(_NOT_GENERIC):
            generic: dict[str, Attribute] = {
                **(properties or {}),
                namespace: package,
                "version": version_of(text) or ZERO,
            }
            capabilities.append(Capability(namespace, generic, {}, unit.location._replace(line=line)))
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
            directives = _directives(namespace, name, required.range, required.optional)
            yield Requirement(namespace, directives, unit.location._replace(line=line))


@lru_cache(maxsize=1 << 15)
def _directives(namespace: str, name: str, written_range: str, optional: bool) -> dict[str, str]:
    range_, test = range_of(written_range) or ANY_VERSION, f"({namespace}={escape(name)})"
    test = test if range_ == ANY_VERSION else f"(&{test}{range_.filter_terms(version_in(namespace))})"
    return {"filter": test, "resolution": "optional"} if optional else {"filter": test}
