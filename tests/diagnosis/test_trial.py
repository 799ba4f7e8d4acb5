"""The first causes that audits, reports and diffs give where a search for each bundle would take too long."""

import pytest
from manifests import best_wiring, manifest, problem
from shortcuts import spend_every_budget
from tangles import tangle

from whywire.engine.diagnosis.unresolved import diagnose_all

RIVALS = [manifest(name, version, exports=f"{name};version={version}") for name in "pq" for version in "12"]
API = manifest("api", exports='api;uses:="p,q"', imports='p;version="[1,2)",q;version="[1,2)"')


@pytest.fixture(autouse=True)
def no_search_is_quick(monkeypatch):
    spend_every_budget(monkeypatch)


def causes(*manifests):
    posed = problem(*manifests, engine="clingo")
    found = diagnose_all(posed, best_wiring(posed))
    assert all(each.first_only and each.causes[0].unproved for each in found.values())
    return {key: (*each.causes[0][:3], len(each.causes[0].path)) for key, each in found.items()}


def test_a_violation_that_another_provider_avoids_is_not_the_cause():
    app = manifest("app", imports='api,p,q;version="[2,3)"', exports="app")
    assert causes(*RIVALS, API, app, manifest("user", imports="app")) == {
        "app@1.0.0": ("uses", "app@1.0.0", "q", 0),
        "user@1.0.0": ("uses", "app@1.0.0", "q", 1),
    }


def test_an_unresolved_provider_is_not_blamed_where_a_resolved_one_is_there():
    newer = manifest("broken", exports="api;version=2", imports='base,p;version="[2,3)"')
    base = manifest("base", exports='base;uses:="p"', imports='p;version="[1,2)"')
    found = causes(*RIVALS, API, base, newer, manifest("app", imports='api,q;version="[2,3)"'))
    assert found["app@1.0.0"] == ("uses", "app@1.0.0", "q", 0)


def test_a_violation_in_a_host_is_the_cause_of_the_fragment_that_brings_it():
    fragment = manifest("f", host="host", imports='q;version="[2,3)"')
    assert causes(*RIVALS, API, manifest("host", imports="api"), fragment) == {
        "f@1.0.0": ("uses", "host@1.0.0", "q", 0)
    }


def test_nearly_every_bundle_of_a_random_set_gets_a_cause_whose_chains_are_legal_steps():
    kinds = []
    for seed in range(30):
        posed = problem(*tangle(seed), engine="clingo")
        wiring = best_wiring(posed)
        found = diagnose_all(posed, wiring)
        assert found.keys() == posed.facts.bundles.keys() - wiring.resolved
        for cause in (cause for each in found.values() for cause in each.causes if cause.unproved):
            kinds.append(cause.kind)
            steps = [step for chain in (cause.path, *cause.sides) for step in chain if step.requirement]
            assert all(step.capability in posed.facts.matches[step.requirement] for step in steps)
            assert cause.kind != "uses" or cause.sides[0] != cause.sides[1]
    assert kinds.count("uses") >= 2
    assert kinds.count("conflict") * 10 <= len(kinds)
