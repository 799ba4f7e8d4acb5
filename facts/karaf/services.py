"""A bundle as Karaf's resolver sees it, which is with its services."""

from collections.abc import Iterator

from ..errors import InputError
from ..filter import Attribute
from ..location import Location
from ..manifests.clauses import Clause, parse_clauses
from ..manifests.requirements import checked_requirement
from ..model import Bundle, Capability, Requirement
from ..notices import Notify, read_as_meant

SERVICE, ACTIVE = "osgi.service", "active"


def with_services(bundle: Bundle, required: bool, notify: Notify) -> Bundle:
    """Export-Service and Import-Service count too. Unless they are `required`, it has no service requirements."""
    provided = []
    for name, clause, location in _services(bundle, "export-service", notify):
        attributes: dict[str, Attribute] = {"objectClass": name, **dict(clause.attributes)}
        provided.append(Capability(SERVICE, attributes, {"effective": ACTIVE}, location))
    # One that is effective at resolve time stays, since the framework enforces it whatever Karaf does.
    needs = [each for each in bundle.requirements if required or each.namespace != SERVICE or not each.deferred]
    if required and all(each.namespace != SERVICE for each in needs):
        needs += (_imported(*each, notify) for each in _services(bundle, "import-service", notify))
    return bundle._replace(capabilities=(*bundle.capabilities, *provided), requirements=tuple(needs))


def _imported(name: str, clause: Clause, location: Location, notify: Notify) -> Requirement:
    test = f"(objectClass={name})"
    if further := dict(clause.attributes).get("filter"):
        test = f"(&{test}{further})" if further.startswith("(") else f"(&{test}({further}))"
    optional = {"resolution": "optional"} if ("availability", "optional") in clause.directives else {}
    return checked_requirement(SERVICE, {"filter": test, "effective": ACTIVE, **optional}, location, notify)


def _services(bundle: Bundle, name: str, notify: Notify) -> Iterator[tuple[str, Clause, Location]]:
    for header in bundle.headers:
        if header.name.lower() == name and header.value:
            try:
                clauses = parse_clauses(header, bundle.location)
            except InputError as error:
                notify(
                    read_as_meant(
                        f"{error.cause}; these services are left out", error.location or bundle.location, "correct it"
                    )
                )
                continue
            for clause in clauses:
                yield from ((path, clause, at) for path, at in zip(clause.paths, clause.locations, strict=True))
