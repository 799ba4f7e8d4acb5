"""The fixes at the end of an explanation, and those that were rejected."""

from ...engine.diagnosis.model import Diagnosis, Edit, Fix
from ...facts.relations import BundleFacts
from ..english import aligned, one_line
from ..osgi_terms import place
from .fixes import cautions, edit_location, edit_sentence, effects, fix_sentence, rejection_reason, together

_CHECKED = "Checked against the class files: no reference stops linking."
_UNCHECKED = "Not checked against class files."
_IN_PART = "Checked against the class files only in part."
_SUPPOSED = "What is supposed is taken to change nothing else; a real release, or another Java, may change more."


def fixes_text(diagnosis: Diagnosis) -> list[str]:
    facts, fixes = diagnosis.problem.facts, diagnosis.fixes
    lines: list[str] = []
    if fixes:
        margins = ["  "] if len(fixes) == 1 else [f"  {number}. " for number in range(1, len(fixes) + 1)]
        each_says = any(fix.checked or fix.doubts for fix in fixes)
        rows = [row for fix, margin in zip(fixes, margins, strict=True) for row in _rows(facts, fix, margin, each_says)]
        lines += ["", _lead(diagnosis), *aligned(rows)]
        lines += [_UNCHECKED] * (not each_says and fixes[0].resolves and bool(diagnosis.causes))
        lines += [_SUPPOSED] * any(_may_disturb(facts, edit) for fix in fixes for edit in fix.edits)
    if diagnosis.rejected:
        lines += ["", "Rejected, though it would then resolve:"]
    for fix in diagnosis.rejected:
        lines += [one_line(f"  - {fix_sentence(facts, fix.edits)}"), one_line(f"    {rejection_reason(fix)}.")]
    return lines


def _may_disturb(facts: BundleFacts, edit: Edit) -> bool:
    """A real release replaces what others use, or is a rival of another version."""
    return edit.supposed and (edit.newcomer is None or edit.newcomer.name in facts.versions)


def _lead(diagnosis: Diagnosis) -> str:
    fixes = diagnosis.fixes
    if not diagnosis.causes:
        return "This fix prevents that:"
    if not fixes[0].resolves:
        return "It is not meant to resolve here. The fix:"
    harmless = "" if any(fix.breaks for fix in fixes) else ", and no other bundle stops resolving"
    return f"{'This fix' if len(fixes) == 1 else 'Any one of these fixes'} makes it resolve{harmless}:"


def _rows(facts: BundleFacts, fix: Fix, margin: str, says_linkage: bool) -> list[tuple[str, ...]]:
    groups, indent = together(fix.edits), " " * len(margin)
    rows: list[tuple[str, ...]] = [(f"{margin}These {len(groups)} changes together:",)] * (len(groups) > 1)
    for group in groups:
        location = edit_location(group[0])
        note = "(supposed: not among the inputs)" if group[0].supposed else place(location) if location else ""
        rows.append(((margin if len(groups) == 1 else f"{indent}- ") + edit_sentence(facts, *group), note))
    notes = [f"That {effects(fix)}."] * bool(effects(fix)) + [f"Caution: {each}" for each in cautions(fix)]
    notes += [_CHECKED if fix.checked else _IN_PART if fix.doubts else _UNCHECKED] * says_linkage
    return rows + [(indent + note,) for note in notes]
