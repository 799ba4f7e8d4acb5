"""A part of a repository, taken alone, fares as it does in the whole."""

import random

import pytest
from manifests import best_wiring, manifest, problem
from sweeps import quick_then_sweep
from tangles import tangle

from whywire.engine.diagnosis.diagnosing import diagnose
from whywire.engine.resolution import resolving
from whywire.engine.resolution.outcome import Unknown
from whywire.engine.resolution.parts import Links

FEATURES = {"optional", "require", "singleton", "capability"}


def harmed_by_p(name, **headers):
    """A bundle that must have p from its own library, in a part of its own."""
    return manifest(f"{name}.lib", exports=f"p;{name}=1,{name};uses:=p"), manifest(name, imports=name, **headers)


def resolved_by_why(posed):
    return {key for key in posed.facts.bundles if not diagnose(posed, None, key, fixes=False).causes}


def in_halves(monkeypatch):
    """As if every search of more than one part used up its budget."""

    def ranked(search, real=resolving.ranked):
        return Unknown() if len(Links(search.problem.facts).halves()) > 1 else real(search)

    monkeypatch.setattr(resolving, "ranked", ranked)


def test_resolving_part_by_part_gives_the_same_wiring(monkeypatch):
    posed = problem(*(text for seed in range(30) for text in tangle(seed, FEATURES, prefix=f"s{seed}.")))
    at_once = best_wiring(posed)
    in_halves(monkeypatch)
    assert best_wiring(posed) == at_once


def test_what_an_extension_could_reach_is_in_every_part_with_its_rivals():
    posed = problem(
        manifest("extension", host="system", imports="p;resolution:=optional"),
        manifest("lib", "1", exports="p"),
        manifest("lib", "2", exports="q", requires='s;bundle-version="[1,2)"'),
        *(manifest("s;singleton:=true", version) for version in "12"),
        manifest("user", imports="q"),
    )
    assert [cause.kind for cause in diagnose(posed, None, "user@1.0.0", fixes=False).causes] == ["singleton"]


@pytest.mark.parametrize("apart", [True, False])
def test_an_extension_is_given_up_where_that_pays_for_several_parts_together(apart, monkeypatch):
    if apart:
        in_halves(monkeypatch)
    harmed = [text for name in "abcd" for text in harmed_by_p(name, requires="system")]
    extensions = manifest("extension", host="system", exports="p,r"), manifest("more", host="system", imports="r")
    posed = problem(*extensions, manifest("user", imports="r"), *harmed)
    resolved = best_wiring(posed).resolved
    assert posed.facts.bundles.keys() - resolved == {"extension@1.0.0", "more@1.0.0", "user@1.0.0"}
    assert resolved_by_why(posed) == resolved


def test_an_extension_that_nothing_has_a_stake_in_joins_no_parts():
    posed = problem(manifest("extension", host="system", exports="p"), *harmed_by_p("a"), *harmed_by_p("b"))
    assert Links(posed.facts).around(["a@1.0.0"]) == {"system@1.0.0", "extension@1.0.0", "a@1.0.0", "a.lib@1.0.0"}


def test_equal_filters_make_links_that_grow_with_requirers_and_providers_and_not_with_their_pairs():
    texts = [text for n in range(50) for text in (manifest(f"a{n}", imports="p"), manifest(f"b{n}", exports="p"))]
    links = Links(problem(*texts).facts)
    assert len(links.around(["a7@1.0.0"])) == 101
    assert len(links._found["linked"]) == 2 * 100


def test_a_filter_that_only_the_system_bundle_passes_joins_no_parts():
    posed = problem(manifest("a", requires="system"), manifest("b", requires="system"))
    assert Links(posed.facts).around(["a@1.0.0"]) == {"system@1.0.0", "a@1.0.0"}


def test_the_versions_of_a_bundle_are_one_part_by_links_that_grow_only_with_their_number():
    facts = problem(*(manifest("lib", f"1.{number}") for number in range(50))).facts
    links = Links(facts)
    assert links.around(["lib@1.7.0"]) == set(facts.bundles)
    assert len(links._found["linked"]) == 2 * 49


@pytest.mark.parametrize("seed", quick_then_sweep(*range(6), quick=2))
def test_why_agrees_with_resolve_among_parts_that_share_an_extension(seed):
    chance = random.Random(seed)
    texts = [manifest("extension", host="system", exports="p,r", imports=chance.choice(["", "a", "gone"]))]
    for name in "abcde":
        texts += harmed_by_p(name, requires=chance.choice(["system", ""]))
        texts += [manifest(f"{name}.user", imports=chance.choice(["r", name, f"r,{name}"]))] * chance.randint(0, 1)
    posed = problem(*texts)
    assert resolved_by_why(posed) == best_wiring(posed).resolved
