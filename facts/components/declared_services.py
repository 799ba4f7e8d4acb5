"""The file that says what code publishes, looks up and listens to. See docs/kernel.md."""

from ..errors import InputError
from ..io.decoding import Document
from ..location import Location
from ..manifests.clauses import Clause, parse_clauses
from ..model import Header
from ..notices import Notify, excerpt, ignore
from ..parameters import typed_attributes
from .model import Reference, Services
from .service_terms import service, target_of

_VERBS = ("publishes", "references", "listens")
_DIRECTIVES = {"resolution": ("mandatory", "optional"), "cardinality": ("single", "multiple")}


def parse_declared_services(document: Document, notify: Notify = ignore) -> dict[str, Services]:
    """Keyed by the bundle as the file names it: `name` or `name@version`."""
    declared: dict[str, Services] = {}
    for number, line in enumerate(document.text.split("\n"), 1):
        location, words = document.location._replace(line=number), line.split(None, 2)
        if not words or words[0].startswith("#"):
            continue
        if len(words) < 3 or words[1].lower() not in _VERBS:
            raise InputError(f"expected BUNDLE {'|'.join(_VERBS)} INTERFACE, not {excerpt(line.strip())}", location)
        bundle, verb = words[0], words[1].lower()
        for clause in parse_clauses(Header(verb, words[2].strip(), number), location, notify):
            try:
                one = _published(clause, notify) if verb == "publishes" else _looked_up(clause, verb, location)
            except InputError as error:
                raise error.at(location) from None
            declared[bundle] = declared.get(bundle, Services()).joined(one)
    return declared


def _published(clause: Clause, notify: Notify) -> Services:
    if clause.directives:
        raise InputError(f"a property is written {clause.directives[0][0]}=, with no colon")
    properties = typed_attributes(clause.attributes, clause.locations[0])
    return Services(published=(service(clause.paths[0], clause.paths, properties, clause.locations[0], notify),))


def _looked_up(clause: Clause, verb: str, location: Location) -> Services:
    directives = dict(clause.directives)
    target = target_of([directives.pop("filter", "")], location)
    wrong = [f"{key}={value}" for key, value in clause.attributes]
    wrong += [f"{key}:={value}" for key, value in directives.items() if value not in _DIRECTIVES.get(key, ())]
    if wrong:
        raise InputError(f"expected filter:=, resolution:=optional or cardinality:=multiple, not {excerpt(wrong[0])}")
    listener = verb == "listens"
    mandatory, multiple = directives.get("resolution") != "optional", directives.get("cardinality") == "multiple"
    minimum = int(mandatory and not listener)
    reference = Reference(clause.paths[0], tuple(clause.paths), target, location, minimum, multiple, listener)
    return Services(referenced=(reference,))
