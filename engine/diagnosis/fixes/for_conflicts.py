"""What to propose for a conflict. None of it is known to work yet."""

from collections.abc import Iterator

from ....facts.filter import escape
from ....facts.model import BUNDLE, HOST, PACKAGE
from ....facts.relations import BundleFacts, declarer
from ....facts.version import VersionRange
from ...resolution.budget import FEW
from ...resolution.parts import Links
from ...resolution.problem import Problem
from ..model import NOT_TOGETHER, RIVALRIES, Cause, Chain, Edit
from .code import Code
from .for_missing import NEAREST, is_latest, newer_users
from .plans import Plan, editing, in_order
from .requirements import (
    accepting,
    accepting_with_siblings,
    adding,
    import_of,
    importing_instead,
    is_written,
    own_import,
    step_risks,
    usual_range,
)


def plans_for_conflict(problem: Problem, cause: Cause, asked: str, code: Code) -> list[Plan]:
    facts = problem.facts
    if is_stale(facts, cause, asked):
        return [Plan("installed", (Edit("remove", asked, note="stale"),))]
    plans = [Plan("refresh", (Edit("refresh", bundle),)) for bundle, _ in cause.pins if bundle != facts.system]
    if split := split_kind(facts, cause, code):
        plans.append(Plan("correction", (merged(facts, cause),)))
    if cause.kind == "uses":
        for plan in _on_one_source(facts, cause, asked, code):
            plans.append(plan._replace(only_to_reject=bool(split)))
    if not split:
        plans += [plan._replace(last_resort=cause.kind == "uses") for plan in _along_the_chains(facts, cause, asked)]
    if cause.kind in RIVALRIES:
        plans.append(Plan("installed", tuple(Edit("remove", key) for key in _all_that_could_win(problem, cause))))
    others = [key for key in cause.others if key not in (cause.subject, facts.system)]
    plans += [Plan("removal", (Edit("remove", key, cautions=("removal",)),)) for key in others]
    return in_order(plans)


def is_stale(facts: BundleFacts, cause: Cause, asked: str) -> bool:
    """Whether the bundle has only lost to a newer version of itself, which serves all its users that are up to date."""
    if cause.kind not in RIVALRIES or cause.bundle != asked or cause.verdict != NOT_TOGETHER:
        return False
    return facts.bundles[cause.subject].version > facts.bundles[asked].version and not any(
        asked in providers and cause.subject not in providers and not facts.requirements[key].optional
        for key, matches in facts.matches.items()
        if (providers := set(map(declarer, matches))) and is_latest(facts, declarer(key))
    )


def split_kind(facts: BundleFacts, cause: Cause, code: Code) -> str:
    """Whether the two sources are parts of one package: `split`, or `split-or-copy` if only classes could tell."""
    ends = [view[-1].capability for _, view in _views(cause)] if cause.kind == "uses" else []
    if len(ends) != 2 or facts.system in map(declarer, ends):
        return ""
    one, other = (facts.bundles[declarer(end)] for end in ends)
    if one.name == other.name:
        return ""
    first, second = code.of(one), code.of(other)
    if first and second:
        ours, theirs = (
            {*path.packages.get(cause.subject, ())} - {f"{cause.subject}.package-info"} for path in (first, second)
        )
        # Two versions of a package share most of their classes.
        return "split" if 2 * len(ours & theirs) < min(len(ours), len(theirs)) else ""
    exports = [facts.capabilities[end] for end in ends]
    if any("split" in each.attributes.values() for each in exports):
        return "split"
    is_substitutable = any(own_import(facts, each.id, cause.subject) for each in (one, other))
    return "split-or-copy" if exports[0].version == exports[1].version and not is_substitutable else ""


def _views(cause: Cause) -> list[tuple[str, Chain]]:
    """For each side of a uses constraint violation, who gets the package and by which steps."""
    views = []
    for side in cause.sides:
        start = max((index + 1 for index, step in enumerate(side) if step.used), default=0)
        if view := side[start:]:
            views.append((view[0].bundle, view))
    return views


def merged(facts: BundleFacts, cause: Cause) -> Edit:
    """The package goes to the bundle that the other already depends on, so that no cycle is made."""
    kept, moved = (view[-1].capability for _, view in _views(cause))
    needs = {declarer(c) for key, _ in facts.requirements_of(declarer(kept)) for c in facts.matches.get(key, ())}
    if declarer(moved) in needs:
        kept, moved = moved, kept
    export, keeper = facts.capabilities[kept], facts.bundles[declarer(kept)]
    terms = "".join(f"({name}={escape(str(export.attributes.get(name)))})" for name in export.mandatory)
    terms += f"(bundle-symbolic-name={escape(keeper.name)})"
    wanted = import_of(cause.subject, VersionRange(), facts.capabilities[moved].location, terms)
    key = own_import(facts, declarer(moved), cause.subject) or f"{moved}+"
    return Edit("merge", declarer(moved), (wanted,), ((key, wanted),), note=keeper.id)


def _on_one_source(facts: BundleFacts, cause: Cause, asked: str, code: Code) -> Iterator[Plan]:
    """For each source that a party can be wired to as it is, the edits that bring all the others to it."""
    views = _views(cause)
    # Of a bundle's releases one has to be edited, and the chains show which.
    shown = {step.bundle for side in cause.sides for step in side}
    other_releases = {key for each in shown for key in facts.versions[facts.bundles[each].name]} - shown
    imports = [
        key
        for space, key in cause.requirements
        if facts.requirements[key].namespace == PACKAGE and facts.requirements[key].name == cause.subject
        if space not in other_releases
    ]
    targets = [view[-1].capability for _, view in views] + [c for key in imports for c in facts.matches[key][:1]]
    for target in list(dict.fromkeys(targets))[:FEW]:
        edits: list[Edit] = []
        keys = list(imports)
        for viewer, view in views:
            if declarer(view[-1].capability) == declarer(target):
                continue
            if key := own_import(facts, declarer(view[0].requirement or view[0].capability), cause.subject):
                keys.append(key)
            elif viewer != facts.system:
                edit = _without_an_import(facts, view, target, imports)
                if edit.kind == "add-import" and viewer != cause.bundle:
                    # For what its exports use, a framework takes a required bundle before an import.
                    ranges = {cause.subject: edit.about[0].range}
                    instead = importing_instead(facts, view[0].requirement, view[0].provider, ranges, code)
                    edit = (instead or edit)._replace(cautions=edit.cautions)
                edits.append(edit)
        for key in dict.fromkeys(keys):
            if target not in facts.matches[key]:
                edits += accepting_with_siblings(facts, key, target)
        changed = [key for edit in edits for key, _ in edit.requirements if key in facts.requirements]
        if all(is_written(facts, key) for key in changed):
            yield editing(edits, asked)
            yield newer_users(facts, edits, declarer(target), asked)


def _without_an_import(facts: BundleFacts, view: Chain, target: str, imports: list[str]) -> Edit:
    """For a bundle that has the package itself, or from a bundle that it requires."""
    present, wanted = facts.capabilities[view[-1].capability], facts.capabilities[target]
    required = [step for step in view if step.requirement and facts.requirements[step.requirement].namespace == BUNDLE]
    if required and facts.bundles[required[-1].provider].name == facts.bundles[declarer(target)].name:
        for key, each in facts.capabilities_of(declarer(target)):
            if each.namespace == BUNDLE and key not in facts.matches[required[-1].requirement]:
                return accepting(facts, required[-1].requirement, key)
    risks = step_risks(usual_range(present.version), wanted.version)
    if view[0].requirement:
        fitting = (facts.requirements[key].range for key in imports if target in facts.matches[key])
        location = facts.requirements[view[0].requirement].location
        new = import_of(wanted.name, next(fitting, usual_range(wanted.version)), location)
        return adding("add-import", declarer(view[0].requirement), new)._replace(cautions=risks)
    low, high = sorted([present.version, wanted.version])
    new = import_of(wanted.name, usual_range(low)._replace(high=usual_range(high).high), present.location)
    return adding("import", declarer(view[0].capability), new)._replace(cautions=risks)


def _along_the_chains(facts: BundleFacts, cause: Cause, asked: str) -> Iterator[Plan]:
    """Let a requirement on the way take another provider."""
    steps = [step for side in cause.sides for step in side]
    involved = {cause.subject, cause.bundle, *(step.provider or step.bundle for step in steps)}
    keys = [step.requirement for step in reversed([*cause.path, *steps]) if step.requirement]
    for key in dict.fromkeys([*keys, *(key for _, key in cause.requirements)]):
        requirement = facts.requirements[key]
        if requirement.name and requirement.namespace in (PACKAGE, BUNDLE, HOST) and is_written(facts, key):
            others = [c for c in facts.matcher.namesakes(requirement) if c not in facts.matches[key]]
            for capability in sorted(others, key=lambda c: declarer(c) not in involved)[:NEAREST]:
                yield editing(accepting_with_siblings(facts, key, capability), asked)


def _all_that_could_win(problem: Problem, cause: Cause) -> list[str]:
    """Taking out the newest version would only let the next one win, so all that could win go together."""
    versions = problem.facts.versions[problem.facts.bundles[cause.subject].name]
    if len(versions) < 3:
        return [cause.subject]
    found = problem.only(Links(problem.facts).below(versions)).derive("newer_version", "viable")
    newer = sorted(key for key, older in found["newer_version"] if older == cause.bundle and (key,) in found["viable"])
    return list(dict.fromkeys([cause.subject, *newer]))
