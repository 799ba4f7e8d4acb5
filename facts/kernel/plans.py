"""Plans, in the namespace of dm Server or of Virgo."""

import re
from collections.abc import Mapping

from ..errors import InputError
from ..import_bundle.placeholders import range_at, version_at
from ..io.decoding import Document
from ..io.markup import Element, parse_xml
from ..limits import limit, over_limit
from ..notices import Notify, excerpt, ignore, read_as_meant
from .model import Artefact, Child

NAMESPACES = ("http://www.eclipse.org/virgo/schema/plan", "http://www.springsource.org/schema/dm-server/plan")

_PLACEHOLDER = re.compile(r"\$\{([^${}:]*+)(?::([^${}]*+))?\}")
_LONGEST_VALUE = 1 << 16
_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_PROVISIONING = ("inherit", "auto", "disabled")
_ATTRIBUTES = {
    "plan": ("name", "version", "scoped", "atomic", "provisioning"),
    "attributes": (),
    "attribute": ("name", "value"),
    "artifact": ("type", "name", "version", "uri"),
    "property": ("name", "value"),
}
_INSIDE = {"plan": ("attributes", "artifact"), "attributes": ("attribute",), "artifact": ("property",)}


def parse_plan(document: Document, notify: Notify = ignore) -> Artefact:
    plan = parse_xml(document)
    if plan.name != "plan" or plan.namespace not in ("", *NAMESPACES):
        within = f" in the namespace {plan.namespace}" if plan.namespace else ""
        raise InputError(f"is not a plan: its root is <{plan.name}>{within}", plan.location)
    if not plan.namespace:
        notify(read_as_meant(f'this was read, but a server needs xmlns="{NAMESPACES[0]}"', plan.location))
    for element in (plan, *plan.descendants()):
        _check_shape(element)
    name = _required(plan, "name")
    values = {_required(e, "name"): e.attributes.get("value", "") for e in plan.descendants() if e.name == "attribute"}
    children = tuple(_child(element, values, notify) for element in plan.children if element.name == "artifact")
    provisioning = plan.attributes.get("provisioning", "").strip() or "inherit"
    if provisioning not in _PROVISIONING:
        raise _malformed(plan, f"provisioning is one of {', '.join(_PROVISIONING)}, not {excerpt(provisioning)}")
    return Artefact(
        "plan",
        name,
        version_at(_required(plan, "version"), plan.location, notify),
        plan.location,
        children=children,
        scoped=_flag(plan, "scoped", notify),
        atomic=_flag(plan, "atomic", notify),
        provisioning=provisioning,
    )


def _check_shape(element: Element) -> None:
    for child in element.children:
        if child.name not in _INSIDE.get(element.name, ()):
            hint = "; it is spelt <artifact>" if child.name == "artefact" else ""
            raise _malformed(child, f"<{child.name}> cannot be inside <{element.name}>{hint}")
    for attribute in element.attributes:
        if " " not in attribute and attribute not in _ATTRIBUTES[element.name]:
            raise _malformed(element, f"<{element.name}> has no attribute {excerpt(attribute)}")


def _child(element: Element, values: Mapping[str, str], notify: Notify) -> Child:
    type_, name, version, uri = (
        _filled(element.attributes.get(attribute, ""), values, element) for attribute in _ATTRIBUTES["artifact"]
    )
    for setting in element.children:
        if (key := _required(setting, "name")).startswith("header:") and key != "header:Web-ContextPath":
            notify(
                read_as_meant(
                    f"{excerpt(key)} is not applied: the manifest is taken as it is",
                    setting.location,
                    "put it in the manifest",
                )
            )
    if uri and (type_ or name or version):
        raise _malformed(element, "an <artifact> with a uri may have no type, name or version")
    if not uri and not (type_ and name):
        raise _malformed(element, "an <artifact> needs a type and a name, or else a uri")
    return Child(element.location, type_, name, range_at(version, element.location, notify), uri)


def _filled(text: str, values: Mapping[str, str], element: Element) -> str:
    """`${name}` or `${name:default}`. A value may hold further placeholders."""

    def value(found: re.Match[str]) -> str:
        filling = values.get(found[1], found[2])
        if filling is None:
            raise _malformed(element, f"there is no attribute for {excerpt(found[0])}")
        return filling

    for _ in range(limit("plan_depth")):
        found = list(_PLACEHOLDER.finditer(text))
        if not found:
            return text.strip()
        if sum(len(value(each)) for each in found) > _LONGEST_VALUE:
            raise _malformed(element, f"its attributes fill in more than {_LONGEST_VALUE:,} characters")
        text = _PLACEHOLDER.sub(value, text)
    raise over_limit("plan_depth", "the nesting of attributes, one of which may refer to itself,", element.location)


def _flag(plan: Element, name: str, notify: Notify) -> bool:
    if name not in plan.attributes:
        notify(read_as_meant(f'{name} was taken as "false", but a server needs the plan to say', plan.location))
    text = plan.attributes.get(name, "false").strip()
    if text not in _FLAGS:
        raise _malformed(plan, f'{name} is "true" or "false", not {excerpt(text)}')
    return _FLAGS[text]


def _required(element: Element, attribute: str) -> str:
    if not (value := element.attributes.get(attribute, "").strip()):
        raise _malformed(element, f"<{element.name}> needs a {attribute}")
    return value


def _malformed(element: Element, cause: str) -> InputError:
    return InputError(f"malformed plan: {cause}", element.location)
