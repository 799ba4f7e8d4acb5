"""`extend` and `core` are held to one search of the whole, and each step of `extend` to a case that needs it."""

import random

import pytest
from manifests import best_wiring, manifest, problem
from shortcuts import any_wiring
from sweeps import quick_then_sweep
from tangles import BASIC, EVERYTHING, tangle

from whywire.engine.resolution import extending
from whywire.engine.resolution.budget import UNLIMITED, Budget
from whywire.engine.resolution.checking import violations
from whywire.engine.resolution.cores import Cores
from whywire.engine.resolution.extending import extend
from whywire.engine.resolution.outcome import Found, Impossible, Unknown
from whywire.engine.resolution.problem import Wiring, column

JSON = [manifest("json", version, exports=f"json;version={version}") for version in "12"]
LIB = manifest("lib", exports="lib;uses:=json", imports="json")
OLD_APP = manifest("app", imports='lib,json;version="[1,2)"')


@pytest.mark.parametrize("seeds", quick_then_sweep(range(8), range(8, 200)), ids=str)
def test_a_wiring_is_extended_exactly_if_the_whole_has_such_a_wiring_and_else_there_is_a_core(seeds):
    outcomes = set()
    for seed in seeds:
        posed, chance = problem(*tangle(seed, (BASIC, EVERYTHING)[seed % 2], bundles=8)), random.Random(seed)
        viable = sorted(key for (key,) in posed.derive("viable")["viable"])
        before = best_wiring(posed.only(key for key in viable if chance.random() < 0.7))
        for key in (key for key in viable if key not in before.resolved):
            outcome = extend(posed, before, key, UNLIMITED)
            is_possible = best_wiring(posed.supposing(wanted=column({key, *before.resolved}))) is not None
            assert isinstance(outcome, Found if is_possible else Impossible), (seed, key)
            if is_possible:
                assert before.resolved | {key} <= outcome.value.resolved, (seed, key)
                assert not violations(posed, outcome.value), (seed, key)
            else:
                assert isinstance(Cores(outcome.within, key, UNLIMITED).core(before), Found), (seed, key)
            outcomes.add(type(outcome))
    assert outcomes == {Found, Impossible}


@pytest.mark.parametrize(
    ("others", "app", "searched"),
    [
        ([manifest("user", imports="lib")], manifest("app", imports="lib"), 1),
        ([manifest("user", imports="lib")], OLD_APP, 2),
        ([manifest("user", imports="lib,json")], OLD_APP, 3),
    ],
    ids=["the same wires", "its context", "all"],
)
def test_no_more_is_rewired_than_has_to_be(others, app, searched, monkeypatch):
    searches = []
    monkeypatch.setattr(extending, "any_wiring", lambda *a, real=extending.any_wiring: searches.append(a) or real(*a))
    before, posed = best_wiring(problem(*JSON, LIB, *others)), problem(*JSON, LIB, *others, app)
    after = extend(posed, before, "app@1.0.0", Budget()).value
    assert (len(searches), before.wires <= after.wires, violations(posed, after)) == (searched, searched == 1, set())


def test_an_overdrawn_budget_gives_no_verdict():
    (budget := Budget(0)).spend(1)
    posed = problem(*JSON, LIB, OLD_APP)
    assert extend(posed, Wiring(), "app@1.0.0", budget) == Unknown()
    assert Cores(posed, "app@1.0.0", budget).core(Wiring()) == Unknown()


def test_the_part_of_a_wiring_around_some_bundles_has_the_clashes_of_all_that_lead_to_them():
    smaller = clashes = 0
    for seed in range(25):
        posed = problem(*(text for n in range(3) for text in tangle(3 * seed + n, prefix=f"s{n}.")), engine="clingo")
        wiring = any_wiring(posed, chance := random.Random(seed))
        part = wiring.around(posed.facts, chance.sample(sorted(wiring.resolved), min(3, len(wiring.resolved))))
        whole, found = (posed.derive("clash", wiring=each)["clash"] for each in (wiring, part))
        assert found == {each for each in whole if each[1] in part.resolved}, seed
        smaller, clashes = smaller + (part.resolved < wiring.resolved), clashes + len(found)
    assert smaller > 5
    assert clashes
