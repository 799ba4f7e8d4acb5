"""When the best wiring costs too much, the answer is still legal, and no bundle can be added to it."""

import json
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest
import shapes
from judges.comparison import compare
from judges.equinox import SYSTEM
from manifests import best_wiring, manifest, problem, write
from sweeps import quick_then_sweep
from tangles import BASIC, EVERYTHING, tangle

import whywire
from whywire.engine import clock
from whywire.engine.diagnosis import causes
from whywire.engine.diagnosis.diagnosing import diagnose
from whywire.engine.diagnosis.edits import applied
from whywire.engine.diagnosis.fixes import plans
from whywire.engine.resolution import budget, resolving, search, stages
from whywire.engine.resolution.checking import violations
from whywire.engine.resolution.outcome import Unknown
from whywire.engine.resolution.problem import column

over_seeds = pytest.mark.parametrize("seeds", quick_then_sweep(range(6), range(6, 120)), ids=str)


def run_out_of_steps(monkeypatch):
    """In the ranking alone."""

    def ranked(found, real=resolving.ranked):
        return Unknown() if found._budget.is_bounded else real(found)

    monkeypatch.setattr(resolving, "ranked", ranked)


def go_in_stages(monkeypatch):
    monkeypatch.setattr(budget.Budget, "fits", lambda each, bundles, wires, *_: bundles <= 5 or not wires)
    monkeypatch.setattr(stages, "_MOST_BUNDLES", 2)


def take_as_dense(monkeypatch):
    for module in (search, stages):
        monkeypatch.setattr(module, "is_dense", lambda facts: True)
    monkeypatch.setattr(stages, "FEW", 1)


@over_seeds
@pytest.mark.parametrize("hinder", [run_out_of_steps, go_in_stages, take_as_dense])
def test_the_wiring_is_legal_and_no_bundle_can_be_added(hinder, seeds, monkeypatch):
    problems = [problem(*tangle(seed, (BASIC, EVERYTHING)[seed % 2], bundles=9)) for seed in seeds]
    with monkeypatch.context() as patch:
        hinder(patch)
        wirings = list(map(best_wiring, problems))
    assert sum(not wiring.optimal for wiring in wirings) > len(wirings) / 2
    for seed, posed, wiring in zip(seeds, problems, wirings, strict=True):
        assert violations(posed, wiring) == set(), seed
        more = best_wiring(posed._replace(pinned=wiring))
        assert more.resolved == wiring.resolved, seed


@pytest.mark.parametrize("hinder", [run_out_of_steps, go_in_stages])
def test_the_newest_singleton_and_fragment_still_win(hinder, monkeypatch):
    hinder(monkeypatch)
    singletons = [manifest("s;singleton:=true", version, imports="p") for version in "132"]
    fragments = [manifest("f", version, host="h") for version in "132"]
    wiring = best_wiring(problem(*singletons, *fragments, manifest("h", exports="p")))
    assert (wiring.optimal, wiring.resolved) == (False, {"system@1.0.0", "h@1.0.0", "s@3.0.0", "f@3.0.0"})


def test_rewiring_makes_room_for_bundles_that_the_first_choices_exclude(monkeypatch):
    run_out_of_steps(monkeypatch)
    posed = problem(
        *(manifest("json", v, exports=f"json;version={v}") for v in "12"),
        manifest("lib", exports="lib;uses:=json", imports="json"),
        manifest("app", imports='lib,json;version="[1,2)"'),
    )
    assert best_wiring(posed).resolved == posed.facts.bundles.keys()


@pytest.mark.parametrize("hinder", [run_out_of_steps, go_in_stages])
def test_exact_gives_the_best_wiring(hinder, monkeypatch):
    problems = [problem(*tangle(seed, bundles=9)) for seed in range(5)]
    best = list(map(best_wiring, problems))
    hinder(monkeypatch)
    assert [best_wiring(posed._replace(exact=True)) for posed in problems] == best


@pytest.mark.parametrize(
    ("texts", "resolved", "optimal"),
    [
        (shapes.slf4j(10), 42, False),
        (shapes.service_loader(5, 50), 106, False),
        pytest.param(shapes.releases(10, 100), 199, True, marks=pytest.mark.sweep),
        pytest.param(shapes.releases(10, 150), 240, False, marks=pytest.mark.sweep),
    ],
    ids=["slf4j", "service loader", "100 libraries", "150 libraries"],
)
def test_common_shapes_have_an_answer_that_equinox_accepts(texts, resolved, optimal, tmp_path):
    shapes.write_by_name(tmp_path, texts)
    found = whywire.load(tmp_path, system=SYSTEM).resolve()
    assert (found.bundles.resolved.sum(), found.optimal, found.to_dict()["optimal"]) == (resolved, optimal, optimal)
    assert ("not proved best" in str(found)) != optimal
    judged = compare(tmp_path, ours=found.to_dict())
    assert judged.ok, judged


def test_a_hard_part_costs_an_unrelated_one_nothing():
    easy = problem(*tangle(3, BASIC - {"fragment"}, bundles=9, prefix="easy."))
    wiring = best_wiring(problem(*tangle(3, BASIC - {"fragment"}, bundles=9, prefix="easy."), *shapes.slf4j(10)))
    assert not wiring.optimal
    assert wiring.only(easy.facts.bundles)[:2] == best_wiring(easy)[:2]


def test_when_time_runs_out_the_known_wiring_is_printed(run, tmp_path, monkeypatch):
    def ranked(found):
        if found._budget.is_bounded:
            return Unknown()
        raise whywire.OutOfTime("out of time")

    monkeypatch.setattr(resolving, "ranked", ranked)
    write(tmp_path, manifest("a", exports="p"), manifest("b", imports="p"))
    status, out, err = run("resolve", tmp_path, "--exact", "--format", "json")
    answer = json.loads(out)
    assert (status, answer["optimal"], answer["out_of_time"], len(answer["wires"])) == (3, False, True, 1)
    assert "Ran out of time. This wiring is legal" in err
    with pytest.raises(whywire.OutOfTime) as raised:
        whywire.load(tmp_path, exact=True).resolve()
    assert raised.value.resolution.ok


def test_when_time_runs_out_after_one_try_what_has_no_conflict_is_kept(tmp_path, monkeypatch):
    def watch(*_):
        raise whywire.OutOfTime("out of time")

    monkeypatch.setattr(search.Search, "watch", watch)
    write(
        tmp_path,
        *(manifest("json", v, exports=f"json;version={v}") for v in "12"),
        manifest("lib", exports="lib;uses:=json", imports="json"),
        manifest("app", exports="app", imports='lib,json;version="[1,2)"'),
        manifest("plugin", imports="app"),
    )
    with pytest.raises(whywire.OutOfTime) as raised:
        whywire.load(tmp_path).resolve()
    bundles = raised.value.resolution.bundles
    assert sorted(bundles[~bundles.resolved].name) == ["app", "plugin"]


def test_the_known_wiring_is_printed_even_if_the_search_cannot_be_interrupted(tmp_path):
    write(tmp_path, manifest("a", exports="p"), manifest("b", imports="p"))
    script = (
        "import time; from whywire.cli import program; from whywire.engine.resolution import resolving\n"
        "resolving._unambiguous = lambda *_: time.sleep(600)\n"
        "program()"
    )
    command = [sys.executable, "-P", "-c", script, "resolve", tmp_path, "--format", "json", "--timeout", "3"]
    done = subprocess.run(command, capture_output=True, text=True)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["out_of_time"], len(answer["wires"])) == (3, True, 1)


def test_an_answer_that_rests_on_an_unproved_wiring_says_so(run, tmp_path, monkeypatch):
    run_out_of_steps(monkeypatch)
    write(tmp_path, manifest("a", exports="p"), manifest("b", imports="p"))
    assert "not proved best" in run("audit", tmp_path)[2]
    assert "not proved best" not in run("audit", tmp_path, "--exact")[2]


@pytest.mark.parametrize("seeds", quick_then_sweep(range(1), range(1, 40)), ids=str)
@pytest.mark.parametrize("greedy", [False, True])
def test_why_gives_true_verdicts_and_fixes(greedy, seeds, monkeypatch):
    def can_resolve(posed, *bundles):
        return best_wiring(posed.supposing(wanted=column(bundles))) is not None

    if greedy:
        run_out_of_steps(monkeypatch)
    fixes = 0
    for seed in seeds:
        posed = problem(*tangle(seed, prefix=f"s{seed}."))
        wiring = best_wiring(posed)
        for key in sorted(posed.facts.bundles.keys() - wiring.resolved):
            found = diagnose(posed, wiring, key)
            assert found.verdict == ("not-together" if can_resolve(posed, key) else "never"), (seed, key)
            for fix in found.fixes:
                edited = applied(posed, fix.edits)
                kept = (wiring.resolved & edited.facts.bundles.keys()) - set(fix.breaks)
                assert can_resolve(edited, *[key] * fix.resolves, *kept, *fix.mends), (seed, key, fix)
                assert fix.resolves or key not in edited.facts.bundles, (seed, key, fix)
                fixes += 1
    assert fixes


def test_a_fix_supplies_the_provider_that_has_no_conflict():
    posed = problem(
        *(manifest("json", v, exports=f"json;version={v}") for v in "12"),
        manifest("lib", "1", exports="lib;version=1;uses:=json", imports='json;version="[1,2)",old.a,other.b'),
        *(manifest("lib", v, exports=f"lib;version={v};uses:=json", imports=f"json;version=2,new{v}") for v in "23456"),
        manifest("app", imports='lib,json;version="[1,2)"'),
    )
    [fix, *_] = diagnose(posed, None, "app@1.0.0").fixes
    assert {each.name for edit in fix.edits for each in edit.about} == {"old.a", "other.b"}


@pytest.mark.parametrize("format_", ["table", "json"])
def test_the_causes_that_why_knows_when_time_runs_out_are_printed(run, tmp_path, monkeypatch, format_):
    def conflicts(*_):
        monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + 1000))
        clock.check_time()

    monkeypatch.setattr(causes, "extend", conflicts)
    plans.table.cache_clear()
    write(tmp_path, manifest("a", imports="org.slf4j,org.slf4j.spi,javax.xml.bind"))
    status, out, _ = run("why", "a", tmp_path, "--timeout", "500", "--format", format_)
    assert (status, "org.slf4j.spi" in out) == (3, True)
