"""A manifest's headers become capabilities and requirements, as they do in Equinox."""

import re
from collections.abc import Callable, Iterable, Mapping

from ..errors import InputError, LimitError
from ..filter import Attribute
from ..limits import limit, over_limit
from ..location import Location
from ..model import (
    BUNDLE,
    ENVIRONMENT,
    HOST,
    IDENTITY,
    NATIVE,
    PACKAGE,
    REFUSED,
    SYSTEM_ALIAS,
    Bundle,
    Capability,
    Header,
    Requirement,
)
from ..notices import NotABundle, Notify, as_saved, excerpt, ignore
from ..version import ZERO, VersionRange, parse_range, parse_version
from . import validity
from .attributes import typed_value
from .clauses import Clause, parse_clauses
from .directives import DirectiveChecker
from .environment_headers import environment_filter, native_directives
from .headers import parse_headers
from .requirements import checked_requirement

# In the order in which one is taken as the system bundle.
FRAMEWORKS = (validity.EQUINOX, "org.apache.felix.framework", "org.knopflerfish.framework", SYSTEM_ALIAS)

_STRAY_IN_NAME = re.compile(r"""[\s="':()\\]""")


class Malformed(InputError):
    """A manifest that a framework would refuse."""

    stand_in: Bundle  # has all else that the manifest declares, and never resolves


def bundle_from_manifest(text: str, location: Location, notify: Notify = ignore) -> Bundle:
    """Raises NotABundle if it has no symbolic name, and Malformed if a framework would refuse it."""
    return bundle_from_headers(parse_headers(text, location, notify), location, notify)


def bundle_from_headers(
    headers: Mapping[str, Header],
    location: Location,
    notify: Notify = ignore,
    *,
    system: bool = False,
    origins: Mapping[str, Location] | None = None,
    faults: Iterable[InputError] = (),
) -> Bundle:
    """Only a `system` bundle, or a known framework, may export `java.*` and provide an execution environment.

    `origins` has the locations of headers that come from another file. `faults` are lines that are no headers.
    """
    if "bundle-symbolicname" not in headers:
        raise NotABundle("not a bundle: its manifest has no Bundle-SymbolicName", location)
    return _Builder(headers, location, notify, system, origins or {}).build(faults)


def _attributes(clause: Clause) -> dict[str, Attribute]:
    attributes: dict[str, Attribute] = {}
    for key, text in clause.attributes:
        name, colon, type_name = key.partition(":")
        attributes[name.rstrip()] = typed_value(type_name, text) if colon else text
    return attributes


def _directives(clause: Clause, *ignored: str) -> dict[str, str]:
    return {name: value for name, value in clause.directives if name not in ignored}


def _pop_package_version(attributes: dict[str, Attribute]) -> Attribute | None:
    return attributes.pop("version", attributes.pop("specification-version", None))


def _range(text: str) -> VersionRange:
    """Equinox takes an end that is only blanks, as in `[1, )`, for 0.0.0."""
    return parse_range(re.sub(r"(?<=[\[(])\s+(?=,)|(?<=,)\s++(?=[\])])", "0", text) if " " in text else text)


class _Builder:
    def __init__(
        self,
        headers: Mapping[str, Header],
        location: Location,
        notify: Notify,
        system: bool,
        origins: Mapping[str, Location],
    ) -> None:
        self.headers, self.location, self.notify, self.system = headers, location, notify, system
        self.origins = origins
        self.directive_checker = DirectiveChecker(notify)
        self.name, self.version = "", ZERO
        self.is_r4 = False  # whether Bundle-ManifestVersion is 2 or more
        self.capabilities: list[Capability] = []
        self.requirements: list[Requirement] = []
        self.imported: set[str] = set()
        self.facts_left = limit("manifest_facts")
        self.faults: list[InputError] = []  # the first of each header
        self.faulty: set[str] = set()

    def build(self, faults: Iterable[InputError]) -> Bundle:
        self.faults += faults
        self.read_header("bundle-manifestversion", self.manifest_version)
        self.read_header("bundle-version", self.bundle_version)
        self.read_clauses("bundle-symbolicname", self.identity, only_first=True)
        if not self.name and (written := validity.SYMBOLIC_NAME.match(self.headers["bundle-symbolicname"].value)):
            self.identity(Clause([written[0]], [self.location], [], []))  # the fault is in what follows the name
        self.read_clauses("export-package", self.export)
        self.read_clauses("provide-package", self.export)
        self.read_clauses("import-package", self.static_import)
        self.read_clauses("dynamicimport-package", self.dynamic_import)
        if not self.is_r4:
            self.import_own_exports()
        self.read_clauses("require-bundle", self.require_bundle)
        self.read_clauses("provide-capability", self.provide)
        self.read_clauses("require-capability", self.require)
        self.read_header("eclipse-platformfilter", self.platform)
        self.read_clauses("fragment-host", self.host, only_first=True)
        self.read_header("bundle-requiredexecutionenvironment", self.environment)
        self.read_header("bundle-nativecode", self.native_code)
        # These play no part in resolving, but Equinox refuses a bundle in which they are malformed.
        for name in ("bundle-activationpolicy", "bundle-classpath", "eclipse-buddypolicy", "eclipse-registerbuddy"):
            self.read_header(name, lambda header, _: parse_clauses(header, self.location))
        capabilities, requirements = tuple(self.capabilities), tuple(self.requirements)
        bundle = Bundle(
            self.name, self.version, capabilities, requirements, self.location, tuple(self.headers.values())
        )
        if self.faults:
            raise self.refusal(bundle)
        return bundle

    def refusal(self, bundle: Bundle) -> InputError:
        """Nothing can stand in for a bundle with no name, or for a framework."""
        first = self.faults[0]
        if self.system or not self.name:
            return first
        for fault in self.faults:
            reason = f"has a malformed manifest, which no framework would install: {fault.cause}"
            bundle = bundle.stopped(REFUSED, reason, fault.location or self.location)
        error = Malformed(first.cause, first.location)
        # Other readers parse some headers again, and must not meet the fault a second time.
        error.stand_in = bundle._replace(headers=tuple(each for each in bundle.headers if each.name not in self.faulty))
        return error

    def fail(self, header: Header, error: InputError, location: Location) -> None:
        """The rest is still read, so that the bundles that need this one are told the real cause."""
        error = error if error.location else type(error)(f"{header.name}: {error.cause}", location)
        if isinstance(error, LimitError):
            raise error from None
        if header.name not in self.faulty:
            self.faulty.add(header.name)
            self.faults.append(error)

    def read_header(self, name: str, read: Callable[[Header, Location], object]) -> None:
        if header := self.headers.get(name):
            location = self.location._replace(line=header.line)
            try:
                read(header, location)
            except InputError as error:
                self.fail(header, error, location)

    def read_clauses(self, name: str, read: Callable[[Clause], None], only_first: bool = False) -> None:
        if not (header := self.headers.get(name)):
            return
        try:
            clauses = parse_clauses(header, self.origins.get(name, self.location), self.notify)
        except InputError as error:
            self.fail(header, error, self.location)
            return
        if only_first and len(clauses) > 1:
            self.notify(as_saved(f"{header.name}: only the first clause counts", clauses[1].locations[0]))
        for clause in clauses[:1] if only_first else clauses:
            # Every path gets a copy of the clause's parameters, so a short header can expand to many facts.
            self.facts_left -= len(clause.paths) * (1 + len(clause.attributes) + len(clause.directives))
            if self.facts_left < 0:
                raise over_limit("manifest_facts", "the number of facts in the manifest", clause.locations[0])
            for path in filter(_STRAY_IN_NAME.search, clause.paths):
                message = f"{header.name}: {excerpt(path)} is one name, as in Equinox; check the commas and semicolons"
                self.notify(as_saved(message, clause.locations[0]))
            self.directive_checker.check(clause.directives, clause.locations[0])
            try:
                if self.is_r4 and not name.endswith("-capability"):
                    validity.check_parameters(clause)
                read(clause)
            except InputError as error:
                self.fail(header, error, clause.locations[0])

    def manifest_version(self, header: Header, location: Location) -> None:
        if not re.fullmatch(r"[+-]?[0-9]{1,9}", header.value):
            raise InputError(f"expected 2, not {excerpt(header.value)}")
        self.is_r4 = int(header.value) >= 2

    def bundle_version(self, header: Header, location: Location) -> None:
        try:
            self.version = parse_version(header.value)
        except InputError as error:
            if self.is_r4:
                raise
            self.notify(as_saved(f"{error.cause}; without Bundle-ManifestVersion 2 it counts as 0.0.0", location))

    def identity(self, clause: Clause) -> None:
        self.name = ";".join(clause.paths)
        if not self.name:
            raise InputError("the name is empty")
        if not (validity.SYMBOLIC_NAME.fullmatch(self.name) or _STRAY_IN_NAME.search(self.name)):  # warned of already
            message = f"OSGi's grammar does not allow the symbolic name {excerpt(self.name)}, though Equinox accepts it"
            self.notify(as_saved(message, clause.locations[0]))
        self.system = self.system or self.name in FRAMEWORKS
        attributes, directives = _attributes(clause), _directives(clause, "uses", "effective")
        if attributes.get("singleton") == "true":
            directives.setdefault("singleton", "true")
        fragment = "fragment-host" in self.headers
        if not fragment:
            for namespace in (BUNDLE,) if directives.get("fragment-attachment") == "never" else (BUNDLE, HOST):
                named = {**attributes, namespace: self.name, "bundle-version": self.version}
                self.capabilities.append(Capability(namespace, named, directives, clause.locations[0]))
        kind = "osgi.fragment" if fragment else "osgi.bundle"
        attributes |= {IDENTITY: self.name, "version": self.version, "type": kind}
        self.capabilities.append(Capability(IDENTITY, attributes, directives, clause.locations[0]))

    def export(self, clause: Clause) -> None:
        if self.is_r4 and not self.system:
            validity.check_package_version(clause)
            validity.check_export(clause)
        attributes, directives = _attributes(clause), _directives(clause, "effective")
        attributes["version"] = parse_version(str(_pop_package_version(attributes) or ""))
        attributes["bundle-symbolic-name"] = self.name
        attributes["bundle-version"] = self.version
        for package, location in zip(clause.paths, clause.locations, strict=True):
            self.capabilities.append(Capability(PACKAGE, {**attributes, PACKAGE: package}, directives, location))

    def static_import(self, clause: Clause) -> None:
        for package in clause.paths:
            if self.is_r4 and package in self.imported:
                raise InputError(f"{package} is imported twice")
            self.imported.add(package)
        self.imports(clause, dynamic=False)

    def dynamic_import(self, clause: Clause) -> None:
        self.imports(clause, dynamic=True)

    def imports(self, clause: Clause, dynamic: bool) -> None:
        if self.is_r4:
            validity.check_package_version(clause)
        attributes, directives = _attributes(clause), _directives(clause, "effective", "cardinality")
        if attributes.pop("optional", None) == "true":
            directives.setdefault("resolution", "optional")
        if dynamic:
            directives["resolution"] = "dynamic"
        ranges = self.range_terms(clause, "version", _pop_package_version(attributes))
        ranges += self.range_terms(clause, "bundle-version", attributes.pop("bundle-version", None))
        for package, location in zip(clause.paths, clause.locations, strict=True):
            own = {**directives, "cardinality": "multiple"} if dynamic and "*" in package else directives
            self.require_named(PACKAGE, package, attributes, ranges, own, location)

    def import_own_exports(self) -> None:
        for export in self.capabilities:
            if export.namespace == PACKAGE and export.name not in self.imported and not self.system:
                self.imported.add(export.name)
                self.require_named(PACKAGE, export.name, {}, f"(version>={export.version})", {}, export.location)

    def require_bundle(self, clause: Clause) -> None:
        attributes, directives = _attributes(clause), _directives(clause, "effective", "cardinality")
        if attributes.pop("optional", None) == "true":
            directives.setdefault("resolution", "optional")
        if attributes.pop("reprovide", None) == "true":
            directives.setdefault("visibility", "reexport")
        ranges = self.range_terms(clause, "bundle-version", attributes.pop("bundle-version", None))
        for name, location in zip(clause.paths, clause.locations, strict=True):
            if name != self.name:
                self.require_named(BUNDLE, name, attributes, ranges, directives, location)

    def host(self, clause: Clause) -> None:
        if self.is_r4:
            validity.check_host(clause, self.headers)
        name, location = ";".join(clause.paths), clause.locations[0]
        attributes, directives = _attributes(clause), _directives(clause, "effective", "cardinality")
        ranges = self.range_terms(clause, "bundle-version", attributes.pop("bundle-version", None))
        self.require_named(HOST, name, attributes, ranges, directives, location)
        fragment = Capability("equinox.fragment", {"equinox.fragment": name}, {"effective": "information"}, location)
        self.capabilities.append(fragment)

    def range_terms(self, clause: Clause, attribute: str, written: Attribute | None) -> str:
        if written is None:
            return ""
        range_ = _range(str(written))
        if range_.high is not None and range_.high <= range_.low and not range_.includes(range_.high):
            self.notify(as_saved(f"no version is in the range {excerpt(str(written))}", clause.locations[0]))
        return range_.filter_terms(attribute)

    def require_named(
        self,
        namespace: str,
        name: str,
        attributes: Mapping[str, Attribute],
        ranges: str,
        directives: Mapping[str, str],
        location: Location,
    ) -> None:
        # Equinox escapes nothing here, so a * in a name or a value is a wildcard.
        terms = "".join(f"({key}={value})" for key, value in attributes.items()) + ranges if attributes else ranges
        text = f"(&({namespace}={name}){terms})" if terms else f"({namespace}={name})"
        self.add_requirement(namespace, {**directives, "filter": text}, location)

    def provide(self, clause: Clause) -> None:
        attributes, directives = _attributes(clause), dict(clause.directives)
        for namespace, location in zip(clause.paths, clause.locations, strict=True):
            if namespace == IDENTITY or (namespace in (ENVIRONMENT, NATIVE) and not self.system):
                raise InputError(f"only the framework may provide {namespace}")
            self.capabilities.append(Capability(namespace, attributes, directives, location))

    def require(self, clause: Clause) -> None:
        if "filter" in _attributes(clause) and "filter" not in dict(clause.directives):
            message = "Require-Capability: filter= is an attribute and selects nothing; filter:= may be meant"
            self.notify(as_saved(message, clause.locations[0]))
        for namespace, location in zip(clause.paths, clause.locations, strict=True):
            self.add_requirement(namespace, dict(clause.directives), location)

    def platform(self, header: Header, location: Location) -> None:
        self.add_requirement("eclipse.platform", {"filter": str(header.value)}, location)

    def environment(self, header: Header, location: Location) -> None:
        if names := [name.strip() for name in header.value.split(",") if name.strip()]:
            self.add_requirement(ENVIRONMENT, {"filter": environment_filter(names)}, location)

    def native_code(self, header: Header, location: Location) -> None:
        self.add_requirement(NATIVE, native_directives(parse_clauses(header, self.location, self.notify)), location)

    def add_requirement(self, namespace: str, directives: dict[str, str], location: Location) -> None:
        self.requirements.append(checked_requirement(namespace, directives, location, self.notify))
