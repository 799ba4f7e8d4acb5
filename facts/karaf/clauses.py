"""What a feature, a condition or a root says that it requires and provides."""

from collections.abc import Iterator

from ..errors import InputError
from ..filter import escape, joined
from ..manifests.clauses import Clause, parse_clauses
from ..manifests.requirements import checked_requirement
from ..model import IDENTITY, PACKAGE, Capability, Header, Requirement
from ..notices import Notify
from ..parameters import typed_attributes
from ..selection.model import identity_requirement
from ..version import parse_range
from .features import Entry
from .services import ACTIVE
from .versions import feature_range, osgi_version


def feature_named(entry: Entry) -> Entry:
    """From NAME, NAME/VERSION, or the older NAME;version=VERSION."""
    name, _, version = entry.text.removeprefix("feature:").replace(";version=", "/").partition("/")
    return entry._replace(text=name.strip(), version=version.strip(' "') or entry.version)


def feature_requirement(entry: Entry) -> Requirement:
    return identity_requirement(f"feature:{entry.text}", entry.location, feature_range(entry.version, entry.location))


def capabilities_in(entry: Entry, notify: Notify) -> Iterator[Capability]:
    """No framework ever sees them, so whatever their `effective` directive says, they count."""
    for namespace, clause in _clauses(entry, "<capability>", notify):
        attributes = typed_attributes(clause.attributes, entry.location)
        if namespace == PACKAGE:
            attributes["version"] = osgi_version(str(attributes.get("version", "")))
        yield Capability(
            namespace, attributes, {k: v for k, v in clause.directives if k != "effective"}, entry.location
        )


def requirements_in(entry: Entry, notify: Notify) -> Iterator[Requirement]:
    """With no filter, the attributes are one. They are effective:=active, so that any capability may meet them."""
    for namespace, clause in _clauses(entry, "<requirement>", notify):
        directives = {"effective": ACTIVE, **dict(clause.directives)}
        if clause.attributes and "filter" not in directives:
            try:
                directives["filter"] = joined("&", [_term(*each) for each in clause.attributes])
            except InputError as error:
                raise error.at(entry.location) from None
        found = checked_requirement(namespace, directives, entry.location, notify)
        if namespace == IDENTITY and "(type=karaf.feature)" in directives.get("filter", ""):
            asked = identity_requirement(f"feature:{found.name}", entry.location, found.range)
            found = found._replace(directives={**found.directives, **asked.directives})
        yield found


def _term(name: str, value: str) -> str:
    name = name.partition(":")[0]
    return f"(&{parse_range(value).filter_terms(name)})" if name == "version" else f"({name}={escape(value)})"


def _clauses(entry: Entry, tag: str, notify: Notify) -> Iterator[tuple[str, Clause]]:
    for clause in parse_clauses(Header(tag, entry.text, entry.location.line), entry.location, notify):
        yield from ((path, clause) for path in clause.paths)
