"""The walks that find root causes, held to the plain rule, and what they give where there are very many."""

import pytest
from manifests import best_wiring, manifest, problem, write
from tangles import tangle

import whywire
from whywire.engine.diagnosis.missing import Doom
from whywire.engine.resolution.doomed import viable_bundles


def ends(causes):
    return [(cause.subject, len(cause.path)) for cause in causes]


def test_the_walks_find_the_root_causes_of_the_plain_rule():
    through_others = 0
    for seed in range(60):
        posed = problem(*tangle(seed, bundles=8)[1:], engine="clingo")
        plain = posed.derive("root_cause", topics=["diagnosis/missing.dl"])["root_cause"]
        doom = Doom(posed)
        together, summaries = doom.all_causes, doom.summaries()
        assert {(key, cause.subject) for key, causes in together.items() for cause in causes} == plain
        for key, causes in together.items():
            assert ends(doom.causes(key)) == ends(causes)
            assert summaries[key][1] == len(causes)
            assert (key, summaries[key][0]) in plain
            through_others += any(cause.path for cause in causes)
    assert through_others > 10


def test_of_many_versions_that_fail_alike_only_the_best_is_followed():
    releases = [manifest("lib", str(n), exports=f"p;version={n}", imports="x" if n > 1 else "y") for n in range(1, 9)]
    causes = Doom(problem(manifest("app", imports="p"), *releases)).causes("app@1.0.0")
    assert [cause.bundle for cause in causes] == ["lib@1.0.0", "lib@8.0.0"]


def test_versions_that_differ_only_in_a_range_are_one_for_why_and_all_count_in_a_report():
    releases = [
        manifest("lib", str(n), exports=f"p;version={n}", imports=f'q;version="[{n},{n}]"') for n in range(1, 6)
    ]
    bases = [manifest("base", str(n), exports=f"q;version={n}", imports=f"x{n}") for n in range(1, 6)]
    doom = Doom(problem(manifest("app", imports="p"), *releases, *bases))
    assert [cause.bundle for cause in doom.causes("app@1.0.0")] == ["base@5.0.0"]
    assert len(doom.all_causes["app@1.0.0"]) == 5


def test_among_very_many_causes_a_bundle_gets_the_nearest_of_equal_ones(monkeypatch):
    chain = [manifest(f"b{n}", exports=f"p{n}", imports="x" + f",p{n - 1}" * (n > 0)) for n in range(4)]
    posed = problem(*chain, manifest("app", imports="p3"))
    assert [cause.bundle for cause in Doom(posed).all_causes["app@1.0.0"]] == [f"b{n}@1.0.0" for n in (3, 2, 1, 0)]
    monkeypatch.setattr("whywire.engine.diagnosis.missing._MOST_CAUSES", 5)
    assert [cause.bundle for cause in Doom(posed).all_causes["app@1.0.0"]] == ["b3@1.0.0"]


def test_a_very_long_path_keeps_its_ends_and_counts_the_rest():
    doom = Doom(problem(*(manifest(f"b{n}", exports=f"p{n}", imports=f"p{n - 1}") for n in range(1, 101))))
    [whole], [cut] = doom.causes("b100@1.0.0"), doom.all_causes["b100@1.0.0"]
    assert (len(whole.path), whole.omitted) == (99, 0)
    assert (cut.path, cut.omitted) == (whole.path[:32] + whole.path[-32:], 35)


@pytest.mark.parametrize(
    ("exports", "reason"),
    [
        (["q"], "no provider"),
        (["p;version=1.4"], "found only version 1.4.0"),
        (["p;version=1", "p;version=3", "p;version=1"], "found only versions 3.0.0 and 1.0.0"),
        (["p;version=2;k=v;mandatory:=k"], "no provider matches"),
    ],
)
def test_the_reason_of_resolve_names_the_versions_that_are_there(tmp_path, exports, reason):
    others = [manifest(f"lib{n}", exports=each) for n, each in enumerate(exports)]
    resolution = whywire.load(write(tmp_path, manifest("app", imports='p;version="[2,3)"'), *others)).resolve()
    [found] = filter(None, (bundle["reason"] for bundle in resolution.to_dict()["bundles"]))
    assert found == f"imports p [2,3): {reason}"


def test_leaving_the_doomed_out_of_the_search_changes_no_wiring(monkeypatch):
    problems = [problem(*tangle(seed, bundles=8)[1:], engine="clingo") for seed in range(12)]
    whole = list(map(best_wiring, problems))
    monkeypatch.setattr("whywire.engine.resolution.resolving._MANY_MATCHES", 0)
    assert sum(len(viable_bundles(each)) < len(each.facts.bundles) for each in problems) > 3
    assert list(map(best_wiring, problems)) == whole
