"""A fix, in words and as a record."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...engine.diagnosis.model import Detour, Edit, Fix
from ...engine.diagnosis.near_misses import rival_exporters
from ...facts.environment.platforms import PLATFORM_NAMESPACES, misspellings, platform_attributes
from ...facts.installations.model import LISTED_FILE
from ...facts.location import Location
from ...facts.manifests.slips import slip_in
from ...facts.model import BUNDLE, ENVIRONMENT, HOST, NATIVE, PACKAGE, REFUSED, Requirement
from ...facts.relations import BundleFacts, declarer
from ...facts.version import ZERO
from ..english import counted, label, listed
from ..marks import FIX, marked
from ..osgi_terms import all_asked_for, asked_for, range_text, subject

if TYPE_CHECKING:
    from ...engine.linking.linker import LinkageError

_NOUNS = {PACKAGE: "import", BUNDLE: "Require-Bundle", HOST: "Fragment-Host"}
_ADDITIONS = {
    PACKAGE: "Add a bundle that exports",
    BUNDLE: "Add the bundle",
    HOST: "Add the host bundle",
    ENVIRONMENT: "Run on",
    NATIVE: "Run on one of:",
    LISTED_FILE: "Restore the file",
    "import-bundle": "Add the bundle",
    "import-library": "Add the library",
}
_CAUTIONS = {
    "major": "This crosses a major version, where an API may change in any way.",
    "major-upgrade": "The new release is of another major version.",
    "lower": "This lowers the floor, and the code may use what the older version lacks. Build against that version.",
    "unversioned": "The export that it then takes has no version, so nothing says that it is the right one.",
    "narrow": "A range this narrow often marks code that implements the API, which a newer version may add to.",
    "optional": "Code that uses what is then missing fails at run time, with a NoClassDefFoundError for a package.",
    "split": "If the package is split between those bundles, a part of it is then out of reach.",
    "java": "It still needs a Java that can read its class files.",
    "removal": "Whatever that bundle does is lost.",
    "target": "This changes the target, which is not among your own bundles.",
}
_FAULTS = {
    "missing-class": "which would not be found",
    "missing-member": "which is not in {}",
    "missing-supertype": "whose supertype would not be found",
    "inaccessible": "which is not accessible in {}",
    "incompatible": "which has changed incompatibly in {}",
}


@marked(FIX)
def edit_sentence(facts: BundleFacts, edit: Edit, *alike: Edit) -> str:
    """The `alike` do the same to further packages: see `together`."""
    owner, about = label(edit.bundle), [each for one in (edit, *alike) for each in one.about]
    match edit.kind:
        case "refresh" | "remove":
            why = {"marked": ", which is for compiling only", "stale": ", which is out of date"}.get(edit.note, "")
            return f"{edit.kind.capitalize()} {owner}{why}"
        case "install":
            return f"Install {owner}"
        case "add" | "platform":
            return f"Install {edit.note}" if edit.note else supply_sentence(*about)
        case "upgrade":
            return _upgrade_sentence(facts, edit, about)
        case "wrap":
            return f"Wrap {owner.removesuffix(' 0.0.0')} as a bundle: that plain jar holds {all_asked_for(about)}"
        case "system-package":
            clauses = (c.name + f";version={c.version}" * (c.version != ZERO) for _, c in edit.capabilities)
            return f"Add {','.join(clauses)} to the framework property org.osgi.framework.system.packages.extra"
        case "version-export":
            names = listed([each.name for _, each in edit.capabilities])
            return f"In {owner}, export {names} with version={edit.capabilities[0][1].version}"
        case "merge":
            moving = f"Merge {about[0].name} into one bundle: move it from {owner} to {label(edit.note)} and import it"
            return f"{moving}, or rename one part"
    if edit.note == "rebuild":
        return f"Rebuild {owner} with a newer bnd, or correct its requirement of {subject(about[0])} to a JavaSE"
    return f"In {owner}, {_change(facts, edit, about)}"


def _upgrade_sentence(facts: BundleFacts, edit: Edit, about: Sequence[Requirement]) -> str:
    who = "the framework" if edit.bundle == facts.system else label(edit.bundle)
    if edit.newcomer:
        return f"Upgrade {who} to {edit.newcomer.version}"
    if edit.bundle == facts.system and edit.note:
        return f"Run on the framework {label(edit.note)}, which is in --repo"
    if edit.note == "user":
        names = listed([each.name for each in about])
        return f"Upgrade {who} to a release that is built for {names} {about[0].range.low.major}.x"
    if about[0].namespace in (BUNDLE, HOST):
        return f"Upgrade {who} to {range_text(about[0])}"
    verb = "exports" if about[0].namespace == PACKAGE else "provides"
    return f"Upgrade {who} to a release that {verb} {all_asked_for(about)}"


def _change(facts: BundleFacts, edit: Edit, about: Sequence[Requirement]) -> str:
    old, new, those = about[0], edit.requirements[0][1], _the(about)
    if edit.kind == "respell" and (slip := slip_in(old)):
        return f"write {slip.right} for {slip.written} in {those}"
    if edit.kind == "respell" and old.namespace in PLATFORM_NAMESPACES and old.filter:
        wrong = misspellings(old.filter, platform_attributes(facts.bundles[facts.system]))
        return f"write {listed(sorted({f'{meant} for {term.pieces[0]}' for term, meant in wrong}))}"
    if edit.note == "import-bundle":
        further = listed(rival_exporters(old)[1:])
        return f"take {further} out of Import-Bundle, and list the other packages that it needs in Import-Package"
    if edit.kind == "add-import":
        imports = all_asked_for([each for _, each in edit.requirements])
        return f"add an import of {imports}" if old.namespace == PACKAGE else f"import {imports} in place of {those}"
    return {
        "widen": f"widen {those} to {range_text(new) or 'any version'}",
        "narrow": f"narrow {those} to {range_text(new)}",
        "import": f"import {asked_for(new)} as well as exporting it",
        "optional": f"make {those} optional",
    }.get(edit.kind, f"remove {those}" if edit.note == "drop" else f"change {those} to {asked_for(new)}")


def supply_sentence(*missing: Requirement) -> str:
    if missing[0].obstacle:
        return (
            f"Correct the manifest of {missing[0].name}"
            if missing[0].namespace == REFUSED
            else "Ask whywire select why there is no selection"
        )
    if missing[0].name.startswith("feature:"):
        return f"Add a features file that defines {all_asked_for(missing)}"
    return f"{_ADDITIONS.get(missing[0].namespace, 'Add a bundle that provides')} {all_asked_for(missing)}"


def _the(requirements: Sequence[Requirement]) -> str:
    names = list(dict.fromkeys(map(subject, requirements)))
    return f"the {_NOUNS.get(requirements[0].namespace, 'requirement')}{'s' * (len(names) > 1)} of {listed(names)}"


def together(edits: Sequence[Edit]) -> list[list[Edit]]:
    """Those that one sentence can say: the same change to several requirements of one bundle."""
    groups: dict[object, list[Edit]] = {}
    for number, edit in enumerate(edits):
        key: object = number
        if edit.kind in ("widen", "optional") or edit.note == "import-bundle":
            new = edit.requirements[0][1]
            key = (
                edit.kind,
                edit.bundle,
                new.namespace,
                edit.kind == "widen" and new.range,
                *rival_exporters(edit.about[0]),
            )
        elif edit.kind == "upgrade" and edit.supposed:
            key = edit.kind, edit.bundle, edit.note, edit.about[0].namespace
        groups.setdefault(key, []).append(edit)
    return list(groups.values())


def edit_location(edit: Edit) -> Location | None:
    if edit.supposed or edit.kind == "system-package":
        return None
    changed = [each.location for _, each in edit.requirements] + [each.location for _, each in edit.capabilities]
    return edit.newcomer.location if edit.newcomer else next(iter(changed), None)


def effects(fix: Fix) -> str:
    """Empty if the fix changes nothing for any other bundle."""
    return ", but ".join(
        f"{verb} {_some(keys)}" for verb, keys in (("also fixes", fix.mends), ("breaks", fix.breaks)) if keys
    )


def _some(keys: Sequence[str]) -> str:
    return listed([label(key) for key in keys]) if len(keys) <= 2 else counted(len(keys), "other bundle")


def cautions(fix: Fix) -> list[str]:
    risks = dict.fromkeys(risk for edit in fix.edits for risk in edit.cautions)
    said = [_CAUTIONS[risk] for risk in risks]
    if fix.checked and "optional" in risks:
        said[list(risks).index("optional")] = "No class refers to it, but it may still be loaded by name."
    return said + [_detour_sentence(each) for each in fix.detours[:1]]


def _detour_sentence(detour: Detour) -> str:
    who = "" if detour.is_own else f" for {label(declarer(detour.wire.requirement))}"
    choice = f"from {label(detour.first_choice)} to {label(detour.wire.provider)}"
    sentence = f"A framework must backtrack {choice}, as the provider of {subject(detour.requirement)}{who}."
    return sentence + " It may not manage that." * (not detour.is_own)


def linkage(fix: Fix) -> str:
    return "checked" if fix.checked else "unchecked"


def rejection_reason(fix: Fix) -> str:
    if not fix.broken:
        return f"{listed([label(key) for key in fix.breaks])} would no longer resolve"
    first = min(fix.broken, key=lambda each: (each.kind != "missing-member", not each.providers))
    more = len({each.target for each in fix.broken}) - 1
    return linkage_sentence(first) + f"; {counted(more, 'more reference')} would fail too" * (more > 0)


def linkage_sentence(error: "LinkageError") -> str:
    caller = error.caller + f".{error.method.partition('(')[0]}" * bool(error.method)
    return f"{caller} in {label(error.bundle)} uses {error.target}, {linkage_fault(error)}"


def linkage_fault(error: "LinkageError") -> str:
    where = listed([label(key) for key in error.providers]) or "the class that it would get"
    is_lacking = error.kind == "missing-class" and error.providers
    return f"which is not in {where}" if is_lacking else _FAULTS[error.kind].format(where)


def edit_record(facts: BundleFacts, edit: Edit) -> dict[str, Any]:
    location = edit_location(edit)
    old = next(iter(edit.about), None) if edit.kind != "remove" else None
    new = edit.requirements[0][1] if edit.requirements and not edit.capabilities else old
    return {
        "kind": edit.kind,
        "bundle": None if edit.kind == "add" else edit.bundle,
        "subject": subject(old) if old else edit.newcomer.id if edit.newcomer else edit.bundle,
        "range": str(new.range) if new else None,
        "supposed": edit.supposed,
        "message": edit_sentence(facts, edit),
        "file": location.path if location else None,
        "line": location.line if location else None,
    }


def fix_sentence(facts: BundleFacts, edits: Sequence[Edit]) -> str:
    return "; ".join(edit_sentence(facts, *group) for group in together(edits))


def fix_record(facts: BundleFacts, fix: Fix) -> dict[str, Any]:
    return {
        "message": fix_sentence(facts, fix.edits),
        "supposed": any(edit.supposed for edit in fix.edits),
        "edits": [edit_record(facts, edit) for edit in fix.edits],
        "mends": list(fix.mends),
        "breaks": list(fix.breaks),
        "linkage": linkage(fix),
        "cautions": cautions(fix),
        "backtracks": bool(fix.detours),
    }


def rejection_record(facts: BundleFacts, fix: Fix) -> dict[str, Any]:
    return {
        "message": fix_sentence(facts, fix.edits),
        "reason": rejection_reason(fix),
        "edits": [edit_record(facts, edit) for edit in fix.edits],
    }
