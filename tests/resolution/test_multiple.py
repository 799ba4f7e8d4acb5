"""Requirements with cardinality:=multiple that are wired after the search."""

import pytest
import shapes
from manifests import best_wiring, manifest, problem
from sweeps import quick_then_sweep
from tangles import EVERYTHING, tangle

from whywire.engine.resolution import budget, multiple
from whywire.engine.resolution.checking import violations
from whywire.engine.resolution.outcome import Found
from whywire.engine.resolution.resolving import best

NEEDS = "service;cardinality:=multiple"


@pytest.fixture
def always_last(monkeypatch):
    monkeypatch.setattr(multiple, "_MANY_MATCHES", 1)
    monkeypatch.setattr(multiple, "is_dense", lambda facts: True)


def providers(wiring, bundle):
    return {wire[2].partition("@")[0] for wire in wiring.wires if wire[0] == f"{bundle}@1.0.0"}


def two_releases(*more):
    return problem(
        *(manifest(f"api{v}", exports=f"api;version={v}") for v in "12"),
        manifest("old", imports='api;version="[1,2)"', provides="service;uses:=api"),
        *more,
    )


def test_a_provider_is_dropped_if_its_uses_clash_however_indirectly(always_last):
    posed = two_releases(
        manifest("new", imports='api;version="[2,3)"', provides="service;uses:=api"),
        manifest("spi", imports='api;version="[1,2)"', exports="spi;uses:=api"),
        manifest("indirect", imports="spi", provides="service;uses:=spi"),
        manifest("plain", provides="service"),
        manifest("user", imports="api", needs=NEEDS),
    )
    wiring = best_wiring(posed)
    assert (providers(wiring, "user"), wiring.optimal) == ({"api2", "new", "plain"}, False)


def test_a_requirement_that_would_get_no_wire_goes_back_to_the_search(always_last):
    wiring = best_wiring(two_releases(manifest("user", imports="api", needs=NEEDS)))
    assert providers(wiring, "user") == {"api1", "old"}


def test_a_wiring_that_lacks_no_wire_is_the_best_one(monkeypatch):
    posed = problem(*shapes.service_loader(1, 4))
    searched = best_wiring(posed)
    monkeypatch.setattr(multiple, "_MANY_MATCHES", 1)
    assert multiple.with_multiple_wires_last(posed, budget.Budget(), best) == Found(searched)
    assert searched.optimal


def test_the_search_still_proves_a_wiring_that_lacks_few_wires(monkeypatch):
    posed = problem(*shapes.service_loader(3, 6))
    searched = best_wiring(posed)
    monkeypatch.setattr(multiple, "_MANY_MATCHES", 1)
    assert (best_wiring(posed), searched.optimal) == (searched, True)
    monkeypatch.setattr(budget.Budget, "cores", lambda *_: 0)
    assert not best_wiring(posed).optimal


@pytest.mark.parametrize("seeds", quick_then_sweep(range(15), range(15, 300)), ids=str)
def test_the_wiring_is_legal_and_no_bundle_or_wire_can_be_added(seeds, always_last):
    for seed in seeds:
        posed = problem(*tangle(seed, EVERYTHING, bundles=9))
        wiring = best_wiring(posed)
        assert violations(posed, wiring) == set(), seed
        more = best_wiring(posed._replace(pinned=wiring))
        # A fragment that has left a host to be unambiguous does not hand it over to an older version.
        found = posed.derive("newer_version", "unattached", wiring=wiring)
        detached = {fragment for fragment, _ in found["unattached"]} & wiring.resolved
        outdated = {old for new, old in found["newer_version"] if new in detached}
        assert more.resolved - outdated <= wiring.resolved, seed
        for wire in posed.derive("unwired_option", wiring=wiring)["unwired_option"]:
            grown = wiring._replace(wires=wiring.wires | {wire})
            assert violations(posed, grown) or posed.derive("ambiguous", wiring=grown)["ambiguous"], (seed, wire)
