"""On seeded random sets, what `why` says is checked by other means than found it."""

import re
from functools import cache
from xml.sax.saxutils import quoteattr

import pytest
from judges import equinox
from manifests import best_wiring, problem
from sweeps import quick_then_sweep
from tangles import tangle

from whywire.engine.diagnosis.causes import supposing_fixed
from whywire.engine.diagnosis.diagnosing import diagnose
from whywire.engine.diagnosis.edits import applied
from whywire.engine.diagnosis.model import NEVER, NOT_TOGETHER, PINNED
from whywire.engine.diagnosis.unresolved import diagnose_all
from whywire.engine.resolution.problem import column
from whywire.facts.manifests.attributes import type_and_text
from whywire.reports.diagnosis.explanation import Explanation

QUICK = [0, 1, 6, 15]  # 1 has pinned wires, and 15 the formal model and a large conflict set
LONG = range(16)
WITHOUT_A_FIX = {
    "s15.b2@1.0.0",
    "s15.b3@1.0.0",
}  # a fragment that loses to its rival, and a conflict in the formal model
over_seeds = pytest.mark.parametrize("seeds", quick_then_sweep(QUICK, LONG), ids=["quick", "long"])


@cache
def diagnoses(seed):
    texts = tangle(seed, prefix=f"s{seed}.")
    posed = problem(*texts, engine="clingo", model="formal" if seed % 8 == 7 else "osgi")
    if seed % 4 == 1:
        posed = posed._replace(pinned=best_wiring(problem(*texts[:4], engine="clingo")))
    wiring = best_wiring(posed)
    return posed, wiring, [diagnose(posed, None, key) for key in posed.facts.bundles]


def can_resolve(posed, *bundles):
    return best_wiring(posed.supposing(wanted=column(bundles))) is not None


@pytest.mark.parametrize("seed", quick_then_sweep(*dict.fromkeys([*QUICK, *LONG]), quick=len(QUICK)))
def test_verdicts_causes_and_fixes_hold(seed):
    posed, wiring, found = diagnoses(seed)
    in_bulk = diagnose_all(posed, wiring)
    for diagnosis in found:
        bundle = diagnosis.bundle
        assert str(Explanation(diagnosis)).startswith(bundle.replace("@", " "))
        assert Explanation(diagnosis).to_dict()["resolved"] == (bundle in wiring.resolved)
        if bundle in wiring.resolved:
            continue
        unpinned = posed._replace(pinned=type(wiring)())
        expected = NOT_TOGETHER if can_resolve(posed, bundle) else PINNED if can_resolve(unpinned, bundle) else NEVER
        assert diagnosis.verdict == in_bulk[bundle].verdict == expected
        assert bundle in best_wiring(supposing_fixed(posed, diagnosis.causes)).resolved
        assert bool(diagnosis.fixes) != (bundle in WITHOUT_A_FIX), Explanation(diagnosis)
        for fix in (fix for fix in diagnosis.fixes if fix.resolves):
            after = best_wiring(applied(posed, fix.edits)).resolved & posed.facts.bundles.keys()
            assert after - wiring.resolved == {bundle, *fix.mends}
            assert wiring.resolved - after == set(fix.breaks) | removed(fix) & wiring.resolved


def removed(fix):
    return {edit.bundle for edit in fix.edits if edit.kind == "remove"}


@over_seeds
def test_each_conflict_set_cannot_hold_and_any_smaller_one_can(seeds):
    sizes = set()
    for posed, _, found in map(diagnoses, seeds):
        for diagnosis in found:
            for index, cause in enumerate(diagnosis.causes):
                if cause.kind == "missing" or cause.pins:
                    continue
                rest = supposing_fixed(posed._replace(pinned=type(posed.pinned)()), diagnosis.causes[:index])
                needed = {*cause.requirements}
                every = {("unwired", *row) for row in rest.derive("may_bind")["may_bind"]}
                for spared in (None, *needed):
                    excused = every - {("unwired", *each) for each in needed - {spared}}
                    holds = can_resolve(rest.supposing(excused=sorted(excused)), diagnosis.bundle, *cause.others)
                    assert holds == (spared is not None), Explanation(diagnosis)
                sizes.add(len(needed))
    assert max(sizes) >= 3


@over_seeds
def test_each_fix_resolves_on_equinoxs_replay(seeds, tmp_path):
    def element(tag, each):
        attributes = [(name, *type_and_text(value)) for name, value in dict(each.attributes).items()]
        parts = [f"<attribute name={quoteattr(n)} type={quoteattr(t)} value={quoteattr(v)}/>" for n, t, v in attributes]
        parts += [f"<directive name={quoteattr(n)} value={quoteattr(v)}/>" for n, v in each.directives.items()]
        return f"<{tag} namespace={quoteattr(each.namespace)}>{''.join(parts)}</{tag}>"

    def resource(bundle):
        parts = [element("capability", each) for each in bundle.capabilities]
        return f"<resource>{''.join(parts + [element('requirement', each) for each in bundle.requirements])}</resource>"

    resources, rows, now_resolved = [], [], set()
    fixes = [(p, d.bundle, fix) for p, _, found in map(diagnoses, seeds) for d in found for fix in d.fixes]
    for number, (posed, bundle, fix) in enumerate(fixes):
        if posed.model == "osgi" and fix.resolves:
            # Each edited set goes under a prefix of its own, by which the judge keeps them apart.
            def apart(text, number=number):
                return re.sub(r"(supposed\.)?\bs\d+\.", lambda old: f"t{number}.{old[1] or ''}", text)

            edited = applied(posed, fix.edits)
            resources += [apart(resource(each)) for each in list(edited.facts.bundles.values())[1:]]
            rows.append(apart(equinox.Wiring.from_engine(edited.facts, best_wiring(edited)).to_rows()))
            now_resolved.add(apart(bundle))
    (tmp_path / "sets.xml").write_text(f"<repository>{''.join(resources)}</repository>")
    assert len(now_resolved) > 2 * len(seeds)
    wiring = equinox.Wiring.from_rows("".join(rows))
    assert now_resolved <= equinox.replay(wiring, tmp_path / "sets.xml", apart=True).resolved
