"""What a selection, or the proof that there is none, rests on without having examined it."""

from collections.abc import Iterator

from ...facts.model import BUNDLES, IDENTITY, Notice
from ...facts.notices import unchecked
from ...facts.relations import declarer, requirement_key
from ...facts.selection.model import APPLICATION, Request
from .selecting import Selected


def unexamined(request: Request, selected: Selected | None) -> list[Notice]:
    """With no selection, what is not known of any resource may be the reason. Notices that say the same are one."""
    merged: dict[Notice, list[str]] = {}
    for each in (*request.unchecked, *(_of(selected) if selected else ())):
        keys = [key for key in each.bundles if not selected or key in selected.wiring.resolved]
        if keys or not each.bundles:
            merged.setdefault(each._replace(bundles=()), []).extend(keys)
    return [each._replace(bundles=tuple(dict.fromkeys(keys))) for each, keys in merged.items()]


def left_behind(request: Request, selected: Selected) -> list[Notice]:
    """A selection keeps only those of the installed bundles that resolve."""
    keys = [each.id for each in request.inventory.installed if each.id not in selected.wiring.resolved]
    what = "some installed bundles do not resolve by themselves, and no root needs them"
    return [unchecked("unresolved", what, "give the same roots to `whywire resolve`", bundles=keys)] if keys else []


def _of(selected: Selected) -> Iterator[Notice]:
    facts = selected.problem.facts
    yield from selected.assumed
    enforced = {key for (key,) in facts["enforced"]}
    for number, root in enumerate(facts.bundles[APPLICATION].requirements):
        if root.deferred and not root.optional and requirement_key(APPLICATION, number) not in enforced:
            effective = root.directives["effective"]
            yield unchecked(
                "option",
                f"a root is effective:={effective}, and is not enforced",
                f"add --effective {effective}",
                root.location,
            )
    for key, bundle in facts.bundles.items():
        if any(each.name.lower() in ("import-bundle", "import-library") for each in bundle.headers):
            what = "Import-Bundle and Import-Library bring nothing into a selection"
            yield unchecked("import-bundle", what, "ask `whywire deploy`, which follows them", bundles=[key])
    to_features = (wire for wire in selected.wiring.wires if facts.bundles[declarer(wire[3])].kind == "feature")
    for _, key, _, _ in sorted(to_features):
        needed, kind = facts.requirements[key], facts.bundles[declarer(key)].kind
        if kind == BUNDLES and needed.namespace != IDENTITY and not (needed.deferred or needed.optional):
            what = "a feature's <capability> meets a bundle's requirement, but the framework will not see it"
            yield unchecked("feature-capability", what, "have a bundle provide it", bundles=[declarer(key)])
