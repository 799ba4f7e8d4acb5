"""The feature.xml or the .product of a project, as the unit that a build would publish for it."""

from collections.abc import Iterator

from ..errors import InputError
from ..io.markup import Element, children
from ..notices import Notify, excerpt
from ..projects import is_any_build
from ..version import ANY_VERSION, ZERO, Version, VersionRange, exactly, parse_range, parse_version
from .definitions import filter_of, product_in, root_of
from .feature_ids import FEATURE_SUFFIX
from .model import UNIT_NAMESPACE, Required, Root, Unit


def feature_unit(feature: Element) -> Unit:
    unit = _unit(feature, "id", FEATURE_SUFFIX)
    unit.filter = filter_of(feature)
    imports = [each for block in children(feature, "requires") for each in children(block, "import")]
    imported = [(_required(_imported(each)), each.location.line) for each in imports]
    included = [
        (_required(root_of(each, suffix), each.attributes.get("optional") == "true", True), each.location.line)
        for name, suffix in (("includes", FEATURE_SUFFIX), ("plugin", ""))
        for each in children(feature, name)
    ]
    is_patch = any(each.attributes.get("patch", "").lower() == "true" for each in imports)
    unit.required = list(_as_a_patch(imported, included)) if is_patch else [*included, *imported]
    return unit


def product_unit(product: Element, notify: Notify) -> Unit:
    unit = _unit(product, "uid" if product.attributes.get("uid") else "id")
    unit.required = [(_required(root, included=True), root.location.line) for root in product_in(product, notify).roots]
    return unit


def _unit(element: Element, key: str, suffix: str = "") -> Unit:
    if not (name := element.attributes.get(key, "").strip()):
        raise InputError(f"<{element.name}> has no {key}", element.location)
    try:
        version = parse_version(element.attributes.get("version", "").strip())
    except InputError as error:
        raise error.at(element.location) from None
    own = UNIT_NAMESPACE, name + suffix, str(version), element.location.line, None
    # As p2's publisher has it, several versions of a feature may be installed together.
    return Unit(name + suffix, str(version), version, False, element.location, provided=[own])


def _required(root: Root, optional: bool = False, included: bool = False) -> Required:
    return Required(
        UNIT_NAMESPACE, root.name, str(root.range), "", "", optional, True, False, root.filter, "", included
    )


def _imported(element: Element) -> Root:
    attributes = element.attributes
    name = attributes["feature"] + FEATURE_SUFFIX if attributes.get("feature") else attributes.get("plugin")
    try:
        if not name:
            raise InputError("<import> names neither a feature nor a plugin")
        # A patch is for exactly one version.
        rule = attributes.get("match") or "perfect" * (attributes.get("patch", "").lower() == "true")
        range_ = _matching(attributes.get("version", "").strip(), rule)
    except InputError as error:
        raise error.at(element.location) from None
    return Root(name.strip(), range_, element.location, filter=filter_of(element))


def _matching(text: str, rule: str) -> VersionRange:
    """With no rule p2 takes any version, though the schema says compatible."""
    if rule == "versionRange":
        return parse_range(text)
    if (version := parse_version(text)) == ZERO or rule in ("", "none"):
        return ANY_VERSION
    major, minor, micro = version[:3]
    low = Version(major, minor, micro) if is_any_build(version) else version
    ranges = {
        "perfect": exactly(version) if low == version else VersionRange(low, Version(major, minor, micro + 1)),
        "equivalent": VersionRange(low, Version(major, minor + 1)),
        "compatible": VersionRange(low, Version(major + 1)),
        "greaterOrEqual": VersionRange(low),
    }
    if rule not in ranges:
        raise InputError(f"match is one of {', '.join(ranges)} and versionRange, not {excerpt(rule)}")
    return ranges[rule]


def _as_a_patch(
    imported: list[tuple[Required, int]], included: list[tuple[Required, int]]
) -> Iterator[tuple[Required, int]]:
    """Its plug-ins take the place of any version of them in the feature that it imports, which has to be there."""
    yield from ((each._replace(part="scope 1"), line) for each, line in imported)
    yield imported[0][0]._replace(greedy=False), imported[0][1]
    for number, (each, line) in enumerate(included, 2):
        if each.name.endswith(FEATURE_SUFFIX):
            yield each, line
        else:
            yield each._replace(range=str(ANY_VERSION), part=f"from {number}"), line
            yield each._replace(part=f"to {number}"), line
