"""One search for the ranges to widen, where the edits for one conflict would undo those for another."""

import pytest
import shapes
from manifests import best_wiring, manifest, problem

from whywire.engine.diagnosis import what_if
from whywire.engine.diagnosis.diagnosing import diagnose
from whywire.engine.diagnosis.edits import applied
from whywire.engine.diagnosis.fixes import widening
from whywire.engine.resolution.budget import Budget
from whywire.engine.resolution.outcome import Unknown
from whywire.engine.resolution.problem import Wiring, column
from whywire.engine.resolution.search import Search


def lib(version, name="lib"):
    return manifest(name, version, exports=f"p;version={version}")


def user(name, within, *providers):
    imports = ",".join([f'p;version="{within}"', *(f"{each}.api" for each in providers)])
    return manifest(name, exports=f"{name}.api;uses:=p", imports=imports)


def ranges(edits):
    return {edit.bundle.split("@")[0]: str(edit.requirements[0][1].range) for edit in edits}


def widened(*texts, pinned=()):
    posed = problem(*texts)
    posed = posed._replace(pinned=best_wiring(problem(*pinned)) if pinned else Wiring())
    plan = widening.least_widening(posed, "app@1.0.0", best_wiring(posed), Budget())
    return plan and ranges(plan.edits)


def test_one_edit_of_the_bundle_in_the_middle_ends_two_conflicts():
    users = user("low", "[1,2)"), user("middle", "[2,3)", "low"), user("app", "[1,2)", "middle")
    why = diagnose(problem(lib("1"), lib("2"), *users), None, "app@1.0.0")
    assert len(why.causes) == 2
    assert {"middle": "[1,3)"} in [ranges(fix.edits) for fix in why.fixes]


def test_the_askers_own_manifest_is_edited_before_anothers():
    assert widened(lib("1"), lib("2"), user("mid", "[1,2)"), user("app", "[2,3)", "mid")) == {"app": "[1,3)"}


def test_the_least_risk_and_then_the_nearest_version_is_taken():
    libs = [lib(version) for version in ("1", "2", "2.1", "2.2", "2.3")]
    users = [
        manifest("mid", n, exports="mid.api;uses:=p", imports=f'p;version="[{n},{n}]"') for n in ("1", "2.2", "2.3")
    ]
    assert widened(*libs, *users, user("app", "[2,2.1)", "mid")) == {"app": "[2,2.3)"}


def test_a_namesake_in_another_bundle_is_not_taken_for_another_release():
    assert widened(lib("1"), lib("2", "other"), user("mid", "[1,2)"), user("app", "[2,3)", "mid")) is None


def test_a_pinned_bundle_is_not_edited():
    running = lib("1"), lib("2"), user("one", "[1,2)"), user("two", "[2,3)")
    app = user("app", "[1,3)", "one", "two")
    assert len(widened(*running, app)) == 1
    assert widened(*running, app, pinned=running) is None


@pytest.mark.parametrize("ranked", [True, False], ids=["ranked", "out of steps"])
def test_among_releases_each_plan_works_and_needs_every_manifest_that_it_edits(ranked, monkeypatch):
    def never_ranking(search, *arguments, find=Search.find, **options):
        if search.rows("to_fix") and search._solver._settings.opt_mode != "ignore":
            return Unknown()
        return find(search, *arguments, **options)

    posed = problem(*shapes.releases(6, 17), engine="clingo")
    wiring = best_wiring(posed)
    with monkeypatch.context() as patch:
        if not ranked:
            patch.setattr(Search, "find", never_ranking)
        left_out = [key for key in posed.facts.bundles if key not in wiring.resolved][-3:]
        plans = {key: widening.least_widening(posed, key, wiring, Budget()) for key in left_out}
    assert len(plans) == 3
    for key, plan in plans.items():

        def resolves(edits, key=key):
            edited = applied(posed, edits)
            context = what_if.WhatIf(edited, key).links.context([key])
            return best_wiring(edited.only(context).supposing(wanted=column({key, *wiring.resolved & context})))

        assert resolves(plan.edits)
        for spared in {edit.bundle for edit in plan.edits} - {key}:
            assert not resolves([edit for edit in plan.edits if edit.bundle != spared])
