"""A search that presumes wires gives what one that chooses them all gives."""

import random

import pytest
from manifests import best_wiring, manifest, problem
from shortcuts import any_wiring, in_one_search, presume_nothing
from sweeps import quick_then_sweep
from tangles import BASIC, tangle

import whywire
from whywire import rules
from whywire.engine.resolution.checking import violations
from whywire.engine.resolution.problem import Wiring, column

OLD, NEW, APP = (
    manifest("old", exports="api;version=1"),
    manifest("new", exports="api;version=2"),
    manifest("app", imports="api"),
)


def outcome(posed):
    """Which of two hosts supplies a fragment's capability is a tie that nothing settles."""
    wiring = in_one_search(posed)
    return wiring and (wiring.resolved, {(*wire[:2], wire[3]) for wire in wiring.wires})


def assert_presuming_changes_nothing(problems, monkeypatch):
    assert sum(len(posed.derive("presumed")["presumed"]) for posed in problems) > len(problems)
    presuming = list(map(outcome, problems))
    presume_nothing(monkeypatch)
    assert list(map(outcome, problems)) == presuming


def supposing_something(posed, rng):
    some = rng.sample(sorted(posed.facts.bundles)[:-1], 3)
    match rng.randrange(4):
        case 0:
            return posed._replace(pinned=best_wiring(posed.only(some)))
        case 1:
            return posed.supposing(
                wanted=column(some[:1]), waived=column(rng.sample(sorted(posed.facts.requirements), 2))
            )
        case 2:
            return posed.supposing(on_demand=column(some))
    found = sorted(violations(posed, any_wiring(posed, rng)))
    return posed.supposing(excused=rng.sample(found, len(found) // 2))


@pytest.mark.parametrize("model", rules.MODELS)
@pytest.mark.parametrize("seeds", quick_then_sweep(range(100, 104), range(104, 140)), ids=str)
def test_presuming_changes_nothing_whatever_is_supposed(model, seeds, monkeypatch):
    problems = [
        problem(*tangle(seed, features, bundles=9), model=model, engine="clingo")
        for seed in seeds
        for features in (BASIC, {"require", "singleton", "capability"})
    ]
    rng = random.Random(0)
    assert_presuming_changes_nothing([supposing_something(posed, rng) for posed in problems], monkeypatch)


@pytest.mark.sweep
def test_presuming_changes_nothing_in_a_real_repository(corpora, monkeypatch):
    posed = whywire.load(corpora / "eclipse-tangled.xml.gz")._problem
    assert_presuming_changes_nothing([posed], monkeypatch)


def test_a_presumed_wire_gives_way_to_the_next_option_when_its_provider_fails():
    posed = problem(
        manifest("lib;singleton:=true", "1", exports="lib"),
        manifest("lib;singleton:=true", "2"),
        manifest("new", exports="api;version=2", imports="lib"),
        OLD,
        APP,
    )
    assert [wire[2] for wire in posed.derive("presumed")["presumed"] if wire[0] == "app@1.0.0"] == ["new@1.0.0"]
    assert [wire[2] for wire in in_one_search(posed).wires] == ["old@1.0.0"]


def providers(posed, bundle="app@1.0.0"):
    return sorted(wire[2] for wire in in_one_search(posed).wires if wire[0] == bundle)


def test_a_resolved_provider_is_presumed_before_a_newer_one():
    posed = problem(OLD, NEW, APP, pinned=Wiring(frozenset({"old@1.0.0"})))
    assert [wire[2] for wire in posed.derive("presumed")["presumed"]] == ["old@1.0.0"]


def test_a_pinned_wire_stays_beside_a_better_option():
    before = best_wiring(problem(OLD, APP))
    assert providers(problem(OLD, NEW, APP, pinned=before._replace(resolved=before.resolved | {"new@1.0.0"}))) == [
        "old@1.0.0"
    ]


def test_a_pinned_wire_holds_a_bundle_whose_own_pin_is_excused():
    first, second = manifest("app;singleton:=true", imports="api"), manifest("app;singleton:=true", "2")
    posed = problem(OLD, first, second, pinned=best_wiring(problem(OLD, first)))
    assert providers(posed.supposing(excused=[("pinned", "app@1.0.0", "app@1.0.0")])) == ["old@1.0.0"]


def test_the_best_provider_is_drawn_in_on_demand():
    assert providers(problem(OLD, NEW, APP).supposing(on_demand=[("new@1.0.0",)])) == ["new@1.0.0"]


def test_uses_is_followed_along_presumed_reexports():
    posed = problem(
        OLD,
        NEW,
        manifest("far", requires="old;visibility:=reexport"),
        manifest("near", requires="far;visibility:=reexport"),
        manifest("lib", exports="lib;uses:=api", imports="api"),
        manifest("app", requires="near", imports="lib"),
    )
    assert providers(posed, "lib@1.0.0") == ["old@1.0.0"]
