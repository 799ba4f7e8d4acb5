"""The answer to "why?", in sentences that lead from the cause to what to do."""

from ...engine.diagnosis.merging import with_siblings
from ...engine.diagnosis.model import (
    LEFT_UNRESOLVED,
    NEVER,
    NOT_TOGETHER,
    PINNED,
    RIVALRIES,
    Cause,
    Chain,
    Diagnosis,
    Dropped,
    Hazard,
    NearMiss,
    Step,
)
from ...facts.installations.model import LISTED_FILE
from ...facts.model import BUNDLE, ENVIRONMENT, HOST, NATIVE
from ...facts.relations import BundleFacts, declarer
from ..english import aligned, counted, label, listed, one_line
from ..marks import CAUSE, marked
from ..osgi_terms import all_asked_for, demand, place
from .causes import (
    cause_kind,
    cause_sentence,
    chains,
    chosen_because,
    hint_sentences,
    near_miss_sentence,
    pin_sentence,
    split_note,
    step_cells,
    violation_sentence,
)
from .fixes_text import fixes_text

_NEAR_MISSES_SHOWN = 3
_SIBLINGS_SHOWN = 4
_ALIKE_SHOWN = 4
_HAZARDS_SHOWN = 3
_DEEPEST_INDENT = 8
_NOT_EXPORTED = (BUNDLE, HOST, ENVIRONMENT, NATIVE)  # a missing bundle's own name is known
Cells = tuple[str, ...]
Group = list[tuple[Cause, list[Cause]]]  # sibling packages, each with the other requirements for it


def headline(diagnosis: Diagnosis) -> str:
    bundle = label(diagnosis.bundle)
    groups = with_siblings(diagnosis.problem, diagnosis.causes)
    causes = [group[0][0] for group in groups]
    if not causes:
        return f"{bundle} resolves."
    others = [label(other) for other in dict.fromkeys(other for cause in causes for other in cause.others)]
    verdict = {
        NOT_TOGETHER: f"could resolve, but not together with {listed(others)}",
        PINNED: _pinned_verdict(diagnosis),
        LEFT_UNRESOLVED: "is not resolved",
    }.get(diagnosis.verdict, "cannot resolve")
    unproved = any(cause.unproved for cause in causes)
    if (diagnosis.first_only or diagnosis.out_of_time or unproved) and diagnosis.verdict != NEVER:
        verdict = "does not resolve"  # a cause that is not yet known might be worse
    if len(causes) > 1:
        return f"{bundle} {verdict}, for {len(causes)} reasons."
    return f"{bundle} {verdict}: {_group_sentence(diagnosis, groups[0])}."


def _pinned_verdict(diagnosis: Diagnosis) -> str:
    if not diagnosis.problem.recorded:
        return "could resolve, but for wires that are already pinned"
    for fix in diagnosis.fixes:
        if all(edit.kind == "refresh" for edit in fix.edits):
            return f"would resolve after a refresh of {listed([label(edit.bundle) for edit in fix.edits])}"
    return "could resolve, but not with the wires that the framework has now"


def _missing_files(diagnosis: Diagnosis) -> list[str]:
    """Nothing says what a missing file exported, so it may be behind any missing requirement."""
    facts = diagnosis.problem.facts
    missing = {cause.subject for cause in diagnosis.causes if cause.kind == "missing"}
    if all(facts.requirements[key].namespace in (LISTED_FILE, *_NOT_EXPORTED) for key in missing):
        return []
    gone = [each.name for key, each in facts.requirements.items() if each.namespace == LISTED_FILE]
    sentence = f"The installation lists {listed(gone)}, which {'is' if len(gone) == 1 else 'are'} missing"
    return ["", one_line(f"{sentence} and may be the provider. Restore that first.")] if gone else []


def explanation_text(diagnosis: Diagnosis, with_fixes: bool = True) -> str:
    facts = diagnosis.problem.facts
    lines = [one_line(headline(diagnosis))]
    groups = with_siblings(diagnosis.problem, diagnosis.causes)
    printed: set[object] = set()
    for number, group in enumerate(groups, 1):
        lines.append("")
        if len(groups) > 1:
            sentence = _group_sentence(diagnosis, group)
            # Only our own words may be capitalised, not a bundle's name.
            own_words = not sentence.startswith(label(group[0][0].bundle))
            lines.append(one_line(f"{number}. {sentence[0].upper() + sentence[1:] if own_words else sentence}."))
        lines += _cause(diagnosis, group, printed)
    lines += _missing_files(diagnosis)
    if diagnosis.dropped:
        lines += ["", f"It has {counted(len(diagnosis.dropped), 'optional requirement')} with no wire:", ""]
        lines += aligned([row for dropped in diagnosis.dropped for row in _dropped(facts, dropped)])
    if diagnosis.hazards:
        lines += _hazards(facts, diagnosis.hazards)
    lines += fixes_text(diagnosis)
    if diagnosis.out_of_time or diagnosis.first_only or any(cause.unproved for cause in diagnosis.causes):
        return "\n".join(lines)  # which of these it is, is among what was not checked
    if diagnosis.verdict == LEFT_UNRESOLVED:
        lines += [
            "Try starting it. If that fails, the cause is not in the saved state: a resolver hook, or a choice "
            "that the framework's resolver makes and does not take back, such as between two singletons.",
        ]
    elif diagnosis.causes and with_fixes and not diagnosis.fixes:
        malformed = any(cause_kind(facts, cause) == "malformed" for cause in diagnosis.causes)
        lines += [
            "",
            "Correct the manifest first." if malformed else "No fix was found among the changes that were tried.",
        ]
    return "\n".join(lines)


def chain_rows(facts: BundleFacts, chain: Chain) -> list[Cells]:
    cells = (step_cells(facts, step) for step in chain)
    return [("  " * (1 + min(depth, _DEEPEST_INDENT)) + what, *rest) for depth, (what, *rest) in enumerate(cells)]


@marked(CAUSE)
def _group_sentence(diagnosis: Diagnosis, group: Group) -> str:
    facts, first = diagnosis.problem.facts, group[0][0]
    if len(group) == 1 or (first.near_misses and first.near_misses[0].kind == "slip"):
        return cause_sentence(facts, first, diagnosis.bundle)
    wanted = all_asked_for([facts.requirements[cause.subject] for cause, _ in group], "or")
    return f"nothing exports {wanted}, which {'it' if first.bundle == diagnosis.bundle else label(first.bundle)} needs"


def _cause(diagnosis: Diagnosis, group: Group, printed: set[object]) -> list[str]:
    """A path or a hint that has been `printed` is not repeated."""
    facts, cause = diagnosis.problem.facts, group[0][0]
    named = chains(cause)
    rows = [row for chain in named.values() for row in chain_rows(facts, chain)]
    if cause.kind == "uses" and cause.path:
        rows.insert(len(cause.path), (f"  and in {label(cause.bundle)}:",))
    rows += [chain_rows(facts, chains(other)["path"])[-1] for other, _ in group[1:_SIBLINGS_SHOWN]]
    if cause.kind == "missing" and cause.path and (cause.path, cause.bundle) in printed:
        rows = [(f"  {what.lstrip()}", *rest) for what, *rest in rows[len(cause.path) :]]
    printed.add((cause.path, cause.bundle))
    lines = aligned(rows) + [f"  and {len(group) - _SIBLINGS_SHOWN} more"] * (len(group) > _SIBLINGS_SHOWN)
    lines += aligned(_near_misses(facts, cause.near_misses, "  "))
    alike = [step_cells(facts, Step(other.bundle, other.subject)) for _, others in group for other in others]
    left = len(alike) - _ALIKE_SHOWN if len(alike) > _ALIKE_SHOWN + 1 else 0
    lines += aligned([(f"  Likewise, {what}", where) for what, _, where in alike[: len(alike) - left]])
    lines += [f"  and likewise {left} more, which --format json lists"] * bool(left)
    hints = [hint for hint in hint_sentences(diagnosis.problem, cause) if hint not in printed]
    printed.update(hints)
    lines += [one_line(f"  Hint: {hint}") for hint in hints]
    notes = [f"  Pinned: {pin_sentence(facts, pin, diagnosis.problem.pinned.wires)}." for pin in cause.pins]
    if cause.kind == "uses" and "uses" not in printed:  # the words that a framework says, and that people search for
        printed.add("uses")
        notes.insert(0, "  This is a uses constraint violation.")
    if cause.split:
        notes.append(f"  {split_note(cause)}")
    if cause.kind in RIVALRIES:
        notes.append(f"  {chosen_because(facts, cause)}")
    elif cause.others and len(diagnosis.causes) > 1:
        notes.append(f"  This holds only while {listed([label(other) for other in cause.others])} stays resolved.")
    lines += [""] * bool(notes and lines) + [one_line(note) for note in notes]
    shown = {step.requirement for chain in named.values() for step in chain}
    chosen = [key for _, key in cause.requirements if len(facts.matches[key]) > 1 or key not in shown]
    if chosen and cause.kind not in RIVALRIES:
        lines += ["", "  No other wiring does better. These requirements cannot all hold, though any fewer can:"]
        steps = (step_cells(facts, Step(*requirement)) for requirement in cause.requirements)
        lines += aligned([(f"    {what}", where) for what, _, where in steps])
    lines += [one_line(f"  Wired otherwise, {violation_sentence(facts, other)}.") for other in cause.otherwise]
    return lines


def _near_misses(facts: BundleFacts, misses: tuple[NearMiss, ...], indent: str) -> list[Cells]:
    rows: list[Cells] = [
        (f"{indent}Near miss: {near_miss_sentence(facts, miss)}", place(facts.capabilities[miss.capability].location))
        for miss in misses[:_NEAR_MISSES_SHOWN]
    ]
    further = len(misses) - _NEAR_MISSES_SHOWN
    return rows + [(f"{indent}and {counted(further, 'more near miss', 'more near misses')}",)] * (further > 0)


def dropped_sentence(facts: BundleFacts, dropped: Dropped) -> str:
    providers = listed([label(declarer(miss.capability)) for miss in dropped.near_misses])
    if dropped.reason == "conflict" and dropped.violations:
        return f"with a wire to {label(declarer(dropped.near_misses[0].capability))}, " + violation_sentence(
            facts, dropped.violations[0]
        )
    return {
        "missing": "no provider",
        "unresolved": f"only {providers} could provide it, and that is not resolved",
        "pinned": f"it was resolved before {providers}, which would now provide it",
    }.get(dropped.reason, f"a wire to {providers} would not fit with the other wires")


def _dropped(facts: BundleFacts, dropped: Dropped) -> list[Cells]:
    requirement = facts.requirements[dropped.requirement]
    rows: list[Cells] = [(f"  {demand(requirement)}: {dropped_sentence(facts, dropped)}", place(requirement.location))]
    return rows + (_near_misses(facts, dropped.near_misses, "    ") if dropped.reason == "missing" else [])


def hazard_sentence(facts: BundleFacts, hazard: Hazard) -> str:
    who, taken, rival = (label(declarer(key)) for key in hazard[1:])
    return (
        f"{who} is wired to {taken}, but would also take {rival}. "
        f"If it is resolved that way first, there is a uses constraint violation on {hazard.package}."
    )


def _hazards(facts: BundleFacts, hazards: tuple[Hazard, ...]) -> list[str]:
    lines = ["", "That is so from a clean start. It can fail if the bundles are installed in another order:"]
    for hazard in hazards[:_HAZARDS_SHOWN]:
        what, _, where = step_cells(facts, Step(declarer(hazard.requirement), hazard.requirement))
        lines += [*aligned([(f"  {what}", where)]), one_line(f"  {hazard_sentence(facts, hazard)}")]
    return lines + [f"  and {len(hazards) - _HAZARDS_SHOWN} more"] * (len(hazards) > _HAZARDS_SHOWN)
