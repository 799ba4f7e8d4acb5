"""The shortcuts of a selection lose nothing: it is held to one search of the whole, and to the plain rules."""

import json
import subprocess
import sys

import pytest
import shapes
from manifests import manifest, write
from shortcuts import found_by
from sweeps import quick_then_sweep
from tangles import EVERYTHING, IMPORTS_ONLY, tangle

import whywire
from whywire import rules
from whywire.engine import rulebook
from whywire.engine.datalog.safety import check
from whywire.engine.resolution import wanted
from whywire.engine.resolution.budget import UNLIMITED
from whywire.engine.resolution.checking import violations
from whywire.engine.resolution.outcome import Unknown
from whywire.engine.resolution.problem import Problem
from whywire.engine.resolution.search import Search
from whywire.engine.selection import explaining
from whywire.engine.selection.explaining import explain
from whywire.engine.selection.selecting import pool_for, select
from whywire.facts.options import LoadOptions
from whywire.facts.selection.model import APPLICATION
from whywire.facts.selection.reading import read_request

OPTIONS = LoadOptions()


def pool_of(folder, roots):
    return pool_for(read_request([f"bundle:{root}" for root in roots], OPTIONS._replace(repo=folder)), OPTIONS)


def take_the_whole_as_too_large(monkeypatch):
    """Each search of a selection then goes by the packages of its conflicts."""

    def unranked(posed, budget, real=wanted.unranked):
        is_whole = posed is sys._getframe(1).f_locals.get("whole")
        return Unknown(too_large=True) if is_whole and budget.is_bounded else real(posed, budget)

    monkeypatch.setattr(wanted, "unranked", unranked)


def can_resolve(facts):
    """With a wire leading to each bundle, and with none of the shortcuts of a selection."""
    others = [(key,) for key in facts.bundles if key not in (APPLICATION, facts.system)]
    optional = [(key,) for key, each in facts.requirements.items() if each.optional]
    problem = Problem(facts).supposing(wanted=[(APPLICATION,)], on_demand=others, non_greedy=optional)
    return found_by(Search(problem, UNLIMITED, "forbid")) is not None


@pytest.mark.parametrize("model", rules.MODELS)
def test_the_rules_are_safe_and_described(model):
    program = rulebook.resolution(model, "selection")
    check(program)
    assert rulebook.topics("selection").definitions.keys() <= program.signatures.keys()


@pytest.mark.parametrize("seeds", quick_then_sweep(range(5), range(5, 200)), ids=str)
def test_there_is_a_selection_exactly_if_the_whole_has_one_and_no_bundle_can_go(seeds, tmp_path, monkeypatch):
    take_the_whole_as_too_large(monkeypatch)
    verdicts = set()
    for seed in seeds:
        folder = write(
            tmp_path / str(seed),
            *tangle(seed, EVERYTHING if seed % 2 else IMPORTS_ONLY | {"library", "versions"}, bundles=8),
        )
        names = list(dict.fromkeys(whywire.load(folder)._problem.facts.versions))
        pool = pool_of(folder, names[-2:])
        selected = select(pool)
        assert bool(selected) == can_resolve(pool.whole), seed
        verdicts.add(bool(selected))
        if not selected:
            assert explain(pool, fixes=False).causes, seed
            continue
        assert not violations(selected.problem, selected.wiring), seed
        for each in selected.resources:
            assert not can_resolve(selected.problem.facts.only(selected.wiring.resolved - {each.id})), (seed, each.id)
    assert verdicts == {True, False}


def test_an_old_version_is_found_without_searching_all_packages(tmp_path, monkeypatch):
    take_the_whole_as_too_large(monkeypatch)
    *releases, _, application = shapes.jackson(6, packages=2)
    library = manifest("lib", exports=f'lib.api;uses:="{shapes.DATABIND[0]}"', imports=shapes.DATABIND[0])
    selection = whywire.select("app", repo=write(tmp_path, *releases, library, application))
    versions = dict(selection.bundles[["name", "version"]].values)
    assert (versions["jackson-core"], versions["jackson-databind"]) == ("2.10.0", "2.10.0")


def test_a_conflict_that_no_version_avoids_is_the_only_cause(tmp_path, monkeypatch):
    take_the_whole_as_too_large(monkeypatch)
    selection = whywire.select("app", repo=write(tmp_path, *shapes.jackson(6, packages=2)), fixes=False)
    assert selection.causes[["kind", "subject"]].values.tolist() == [["uses-conflict", shapes.CORE[0]]]


@pytest.mark.parametrize("format_", ["table", "json"])
def test_that_there_is_no_selection_is_told_even_if_time_runs_out_before_any_cause(run, tmp_path, monkeypatch, format_):
    def diagnose(*_):
        raise whywire.OutOfTime("out of time")

    monkeypatch.setattr(explaining, "diagnose", diagnose)
    status, out, _ = run("select", "a", "--repo", write(tmp_path, manifest("a", imports="p")), "--format", format_)
    if format_ == "json":
        assert (json.loads(out)["ok"], json.loads(out)["causes"]) == (False, [])
    else:
        assert out.startswith("There is no selection. 1 thing could not be checked.")
    assert status == 3
    assert "Ran out of time" in out


@pytest.mark.parametrize(
    ("command", "said"),
    [(["select", "a", "--repo"], "There is no selection"), (["why", "a"], "a 1.0.0 cannot resolve")],
)
def test_known_causes_are_told_even_if_the_search_for_fixes_cannot_be_interrupted(tmp_path, command, said):
    script = (
        "import time; from whywire.cli import program; from whywire.engine.diagnosis.fixes import fixer\n"
        "fixer.proposals = lambda *_: time.sleep(600)\n"
        "program()"
    )
    words = [*command, write(tmp_path, manifest("a", imports="p")), "--timeout", "3"]
    done = subprocess.run([sys.executable, "-P", "-c", script, *words], capture_output=True, text=True)
    assert (done.returncode, done.stdout.startswith(f"{said}: nothing exports p")) == (3, True)


def test_a_fix_edits_one_release_of_a_bundle_and_not_each(tmp_path):
    fixes = whywire.select("app", repo=write(tmp_path, *shapes.jackson(6, packages=2))).fixes
    assert set(fixes.groupby("fix").bundle.nunique()) == {1}
