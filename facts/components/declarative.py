"""Component descriptions of Declarative Services (Compendium 112.4). One that Felix SCR rejects is a fault."""

import re
from collections.abc import Mapping

from ..errors import InputError
from ..filter import Attribute, Scalar
from ..io.decoding import read_document
from ..io.markup import Element, children
from ..io.properties import parse_properties
from ..io.trees import Tree
from ..notices import Notify, excerpt
from .model import DECLARATIVE, Character, Component, Fault, Reference, Services
from .service_terms import java_value, service

FACTORY = "org.osgi.service.component.ComponentFactory"
ANY_SERVICE = "org.osgi.service.component.AnyService"

_NAMESPACE = re.compile(r"http://(?:www\.osgi|felix\.apache)\.org/xmlns/scr/v1\.([0-9])\.0(?:-felix)?")
_TYPES = ("String", "Long", "Double", "Float", "Integer", "Byte", "Boolean", "Short")
# By element: the attributes that came after 1.0, with the release that brought each.
_SINCE: Mapping[str, Mapping[str, int]] = {
    "component": {
        **dict.fromkeys(["configuration-policy", "activate", "deactivate", "modified"], 1),
        "configuration-pid": 2,
        "activation-fields": 4,
        "init": 4,
    },
    "service": {"scope": 3},
    "reference": {"updated": 2, "scope": 3, "field": 3, "parameter": 4},
    "factory-property": {"name": 4},
    "factory-properties": {"entry": 4},
}
_CHOICES: Mapping[str, Mapping[str, tuple[str, ...]]] = {
    "component": {"configuration-policy": ("optional", "require", "ignore")},
    "service": {"scope": ("singleton", "bundle", "prototype")},
    "reference": {
        "cardinality": ("1..1", "0..1", "1..n", "0..n"),
        "policy": ("static", "dynamic"),
        "policy-option": ("reluctant", "greedy"),
        "scope": ("bundle", "prototype", "prototype_required"),
    },
}


def described_components(root: Element, path: str, tree: Tree, notify: Notify) -> Services:
    """Raises InputError where SCR would give up the whole file."""
    components, faults = [], []
    for element in (root, *root.descendants()):
        known = _NAMESPACE.fullmatch(element.namespace)
        if element.name == "component" and (known or (element is root and not element.namespace)):
            files = {id(child): _file_properties(child, tree) for child in element.children if _names_file(child)}
            try:
                components.append(_component(element, int(known[1]) if known else 0, files, notify)._replace(path=path))
            except InputError as error:
                name = _name(element) or "a component"
                message = f"SCR ignores {name}: {error.cause}"
                provided = tuple(filter(None, (each.attributes.get("interface", "") for each in _provides(element))))
                faults.append(Fault(message, error.location or element.location, DECLARATIVE, path, name, provided))
    return Services(components=tuple(components), faults=tuple(faults))


def _component(element: Element, release: int, files: Mapping[int, dict[str, str]], notify: Notify) -> Component:
    attributes, name, location = element.attributes, _name(element), element.location
    _validate(element, release)
    references = tuple(_reference(each, release) for each in children(element, "reference"))
    if len({each.name for each in references}) < len(references):
        raise InputError("two of its references have the same name", location)
    written = attributes.get("configuration-pid", "$").split()
    pids = tuple(name if pid == "$" else pid for pid in written)
    if len(set(pids)) < len(pids):
        raise InputError("configuration-pid names a PID twice", location)
    if release < 3 and "configuration-pid" in attributes and (len(pids) > 1 or written == ["$"]):
        raise InputError("several PIDs, or $, need the namespace of Declarative Services 1.3 or later", location)
    services = []
    for each in children(element, "service"):
        # SCR registers a ServiceFactory even for a singleton, so the framework gives it bundle scope.
        scope = "prototype" if _scope(each) == "prototype" else "bundle"
        interfaces = [_required(provide, "interface") for provide in _provides(element)]
        services.append(service(name, interfaces, {"service.scope": scope}, location, notify))
    factory, own = None, _properties(element, "factory-", release, files)
    if "factory" in attributes:
        own |= {"component.name": name, "component.factory": attributes["factory"], "service.scope": "singleton"}
        factory = service(name, [FACTORY], own, location, notify)
    return Component(
        name,
        DECLARATIVE,
        location,
        tuple(services),
        references,
        _properties(element, "", release, files),
        release=release,
        enabled=attributes.get("enabled", "true") == "true",
        policy=attributes.get("configuration-policy", "optional"),
        pids=pids,
        factory=factory,
    )


def _validate(component: Element, release: int) -> None:
    for element in (component, *component.children):
        for attribute, value in element.attributes.items():
            since = _SINCE.get(element.name, {}).get(attribute, 0)
            since = 2 if (attribute, value) == ("policy-option", "greedy") else since
            if since > release and not (attribute == "updated" and component.namespace.endswith("felix")):
                what = f"<{element.name}>" if element.name.startswith("factory") else attribute
                cause = f"{what} needs the namespace of Declarative Services 1.{since} or later, and it has 1.{release}"
                raise InputError(cause, element.location)
            if value not in (choices := _CHOICES.get(element.name, {}).get(attribute, (value,))):
                raise InputError(f"{attribute} is one of {', '.join(choices)}, not {excerpt(value)}", element.location)
    implementations, services = children(component, "implementation"), children(component, "service")
    immediate, factory = component.attributes.get("immediate"), "factory" in component.attributes
    scoped = any(_scope(each) != "singleton" for each in services)
    for wrong, cause in [
        (release == 0 and "name" not in component.attributes, "in the namespace of 1.0 it needs a name"),
        (len(implementations) != 1, "it needs exactly one <implementation>"),
        (len(services) > 1, "it has more than one <service>"),
        (services and not _provides(component), "its <service> provides no interface"),
        (release >= 3 and any("servicefactory" in each.attributes for each in services), "servicefactory is now scope"),
        (factory and immediate == "true", "a factory component cannot be immediate"),
        (immediate not in (None, "true") and not services and not factory, "with no service it must be immediate"),
        (scoped and (factory or immediate == "true"), "a factory or an immediate component must have singleton scope"),
    ]:
        if wrong:
            raise InputError(cause, component.location)
    _required(implementations[0], "class")


def _reference(element: Element, release: int) -> Reference:
    interface, attributes = _required(element, "interface"), element.attributes
    cardinality = attributes.get("cardinality", "1..1")
    if "field" in attributes and attributes.get("field-option") == "update" and cardinality.endswith("1"):
        raise InputError("field-option=update needs a multiple cardinality", element.location)
    return Reference(
        attributes.get("name", interface) if release else _required(element, "name"),
        (interface,),
        attributes.get("target", ""),
        element.location,
        int(cardinality[0]),
        multiple=cardinality.endswith("n"),
        prototype=attributes.get("scope") == "prototype_required",
    )


def _properties(
    component: Element, prefix: str, release: int, files: Mapping[int, dict[str, str]]
) -> dict[str, Attribute]:
    properties: dict[str, Attribute] = {}
    for child in component.children:
        if child.name == f"{prefix}properties":
            properties |= files[id(child)]
        elif child.name == f"{prefix}property":
            single = child.attributes.get("value")
            texts = filter(None, map(str.strip, child.text.split("\n"))) if single is None else [single]
            values = [_value(child, text, release) for text in texts]
            properties[_required(child, "name")] = values if single is None else values[0]
    return properties


def _value(element: Element, text: str, release: int) -> Scalar:
    type_name, character = element.attributes.get("type", "String"), "Character" if release else "Char"
    if type_name == character:  # it is written as its number
        return Character(chr(int(str(java_value("Integer", text, element.location))) & 0xFFFF))
    if type_name not in _TYPES:
        raise InputError(f"type is one of {', '.join(_TYPES)}, {character}, not {excerpt(type_name)}", element.location)
    return java_value(type_name, text, element.location)


def _names_file(element: Element) -> bool:
    return element.name in ("properties", "factory-properties")


def _file_properties(element: Element, tree: Tree) -> dict[str, str]:
    if not (file := tree.files.get((entry := _required(element, "entry")).lstrip("/"))):
        raise InputError(f"{entry} is not in the bundle", element.location)
    return parse_properties(read_document(file))


def _name(component: Element) -> str:
    classes = (child.attributes.get("class", "") for child in children(component, "implementation"))
    return component.attributes.get("name") or next(classes, "")


def _scope(element: Element) -> str:
    return element.attributes.get(
        "scope", "bundle" if element.attributes.get("servicefactory") == "true" else "singleton"
    )


def _provides(component: Element) -> list[Element]:
    return [provide for each in children(component, "service") for provide in children(each, "provide")]


def _required(element: Element, attribute: str) -> str:
    if not (value := element.attributes.get(attribute, "").strip()):
        raise InputError(f"<{element.name}> needs the attribute {attribute}", element.location)
    return value
