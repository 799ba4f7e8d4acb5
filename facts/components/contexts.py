"""The services and references in the XML of Spring DM and of Blueprint."""

from ..errors import InputError
from ..filter import Attribute, Scalar, escape
from ..io.markup import Element, children
from ..location import Location
from ..notices import Notify, excerpt, unchecked
from .model import ANY_KEY, UNKNOWN, Fault, Reference, Service, Services, Unknown
from .service_terms import BEAN_NAME, RANKING, java_value, service, target_of

AUTO_EXPORT = "whywire.auto-export"  # marks a service whose further interfaces come from its class

_SPRING_DM = ("http://www.springframework.org/schema/osgi", "http://www.eclipse.org/gemini/blueprint/schema/blueprint")
_BLUEPRINT = "http://www.osgi.org/xmlns/blueprint/"
_READ = (_BLUEPRINT, *_SPRING_DM, "http://aries.apache.org/blueprint/xmlns/")  # Aries brings its own handlers
_COMPONENT_NAME = "osgi.service.blueprint.compname"
_CARDINALITIES = {f"{least}..{most}": least == "1" for least in "01" for most in "1NX"}
_AVAILABILITIES = {"mandatory": True, "optional": False}


def context_imports(root: Element) -> list[tuple[str, Location]]:
    imports = (element for element in root.children if element.name == "import" and root.name == "beans")
    return [
        (element.attributes["resource"], element.location) for element in imports if "resource" in element.attributes
    ]


def context_services(root: Element, kind: str, notify: Notify) -> Services:
    """An element that cannot be used is a fault, and the others are still read."""
    published, referenced, faults = [], [], []
    if root.name == "blueprint":
        foreign = {
            each.namespace: each for each in reversed([root, *root.children]) if not each.namespace.startswith(_READ)
        }
        for namespace, element in foreign.items():
            what = f"elements in the namespace {excerpt(namespace)} are not read, and need a handler to be installed"
            notify(unchecked("components", what, "look at the container in a running framework", element.location))
    for element in root.descendants():
        spring = element.namespace in _SPRING_DM
        if spring or element.namespace.startswith(_BLUEPRINT):
            try:
                if element.name == "service":
                    published.append(_service(element, notify))
                elif element.name in (("reference", "list", "set") if spring else ("reference", "reference-list")):
                    referenced.append(_reference(element, root))
            except InputError as error:
                faults.append(Fault(error.cause, error.location or element.location, kind, component=element.name))
    return Services(tuple(published), tuple(referenced), faults=tuple(faults))


def _service(element: Element, notify: Notify) -> Service:
    interfaces, attributes = _interfaces(element), element.attributes
    exported = attributes.get("auto-export", "disabled") != "disabled"
    if not (interfaces or exported):
        raise InputError("a <service> needs an interface", element.location)
    inner = {key: value for child in element.children for key, value in child.attributes.items()}
    bean = attributes.get("ref") or inner.get("bean") or inner.get("component-id") or inner.get("id", "")
    # The kernel's Blueprint container is Spring DM, which marks all that it publishes.
    properties: dict[str, Attribute] = {BEAN_NAME: bean, _COMPONENT_NAME: bean}
    for entry in (entry for child in children(element, "service-properties") for entry in children(child, "entry")):
        key = entry.attributes.get("key") or "".join(v.text for k in children(entry, "key") for v in k.children)
        properties[key] = _value(entry)
    written = children(element, "service-properties")
    if any(each.attributes or any(child.name != "entry" for child in each.children) for each in written):
        properties[ANY_KEY] = UNKNOWN  # such as cm:cm-properties
    if exported:
        properties[AUTO_EXPORT] = UNKNOWN
    if "${" in (ranking := attributes.get("ranking", "0")):
        properties[RANKING] = UNKNOWN
    elif rank := java_value("int", ranking, element.location):
        properties[RANKING] = rank
    name = attributes.get("id") or bean or next(iter(interfaces), "service")
    return service(name, interfaces, properties, element.location, notify)


def _reference(element: Element, root: Element) -> Reference:
    interfaces, attributes = _interfaces(element), element.attributes
    terms = [attributes.get("filter", "")]
    if bean := attributes.get("bean-name") or attributes.get("component-name"):
        terms.append(f"(|({BEAN_NAME}={escape(bean)})({_COMPONENT_NAME}={escape(bean)}))")
    defaults = {key.rpartition(" ")[2].removeprefix("default-"): value for key, value in root.attributes.items()}
    written = attributes.get("availability") or attributes.get("cardinality")
    written = (written or defaults.get("availability") or defaults.get("cardinality") or "mandatory").strip()
    mandatory = _AVAILABILITIES.get(written, _CARDINALITIES.get(written.upper()))
    if mandatory is None:
        cause = f"expected a cardinality such as 0..1, or mandatory or optional, not {excerpt(written)}"
        raise InputError(cause, element.location)
    name = attributes.get("id") or next(iter(interfaces), "reference")
    unknown = any("${" in term for term in (*terms, *interfaces))
    target = Unknown("".join(terms)) if unknown else target_of(terms, element.location)
    known = tuple(each for each in interfaces if "${" not in each)
    return Reference(name, known, target, element.location, int(mandatory), multiple=element.name != "reference")


def _interfaces(element: Element) -> list[str]:
    listed = [value.text for child in children(element, "interfaces") for value in child.children]
    return list(filter(None, [element.attributes.get("interface", "").strip(), *listed]))


def _value(entry: Element) -> Attribute:
    if "value" in entry.attributes:
        return _typed(entry.attributes.get("value-type", ""), entry.attributes["value"], entry.location)
    for child in entry.children:
        if child.name == "value":
            return _scalar(child, "")
        if child.name in ("list", "set", "array"):
            return [_scalar(item, child.attributes.get("value-type", "")) for item in children(child, "value")]
    return UNKNOWN


def _scalar(value: Element, default_type: str) -> Scalar:
    return _typed(value.attributes.get("type", default_type), value.text, value.location)


def _typed(type_name: str, text: str, location: Location) -> Scalar:
    return UNKNOWN if "${" in text else java_value(type_name, text, location)
