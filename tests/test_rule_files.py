"""The rules as a whole: well formed, documented, the same in every engine, and unchanged by their shortcuts."""

import random

import pytest
from manifests import best_wiring, problem
from shortcuts import any_wiring, found_by, in_one_search, presume_nothing
from sweeps import quick_then_sweep
from tangles import tangle

from whywire import rules
from whywire.engine import rulebook
from whywire.engine.datalog.bottom_up import Tables
from whywire.engine.datalog.evaluation import evaluate
from whywire.engine.datalog.safety import check
from whywire.engine.datalog.syntax import COLLECTED
from whywire.engine.resolution.budget import UNLIMITED
from whywire.engine.resolution.checking import violations
from whywire.engine.resolution.parts import Links
from whywire.engine.resolution.problem import column
from whywire.engine.resolution.search import Search

TOPICS = ("diagnosis", "resolution/verification")


@pytest.mark.parametrize("model", rules.MODELS)
def test_the_rules_are_safe_and_stratified_also_when_narrowed(model):
    program = rulebook.resolution(model, *TOPICS)
    for narrowed in (
        program,
        *(rulebook.narrowed(program, guards) for guards in ("check", "watch", "choice", "opening")),
    ):
        check(narrowed)
    assert {name for name in program.arities if not name.endswith(COLLECTED)} == program.signatures.keys()
    assert all(len(each.arguments) == program.arities[name] for name, each in program.signatures.items())


@pytest.mark.parametrize("model", rules.MODELS)
@pytest.mark.parametrize("seed", quick_then_sweep(*range(12), quick=3))
def test_the_engines_give_the_same_rows_for_every_predicate(model, seed):
    posed = problem(*tangle(seed), model=model)
    rng = random.Random(seed)
    wiring, some = any_wiring(posed, rng), column(rng.sample(sorted(posed.facts.bundles), 2))
    posed = posed._replace(pinned=any_wiring(posed, rng).only({some[0][0]}))
    posed = posed.supposing(asked=some, refreshed=some, on_demand=some[1:], watched=[(some[0][0], "p0")])
    posed = posed.supposing(opened=column(rng.sample(sorted(posed.facts.requirements), 3)))
    posed = posed.supposing(**Links(posed.facts).given)
    program, facts = posed.program(*TOPICS), posed.relations(wiring)
    by_clingo = evaluate(program, facts, program.definitions, "clingo")
    assert evaluate(program, facts, program.definitions, "pydatalog") == by_clingo
    tables = Tables(program, facts)
    assert {predicate: set(tables[predicate]) for predicate in program.definitions} == by_clingo
    assert by_clingo["supplies"]


@pytest.mark.parametrize("model", rules.MODELS)
@pytest.mark.parametrize("seeds", quick_then_sweep(range(40), range(40, 160)), ids=str)
def test_the_narrowed_check_finds_what_the_plain_rules_find(model, seeds):
    kinds = set()
    for seed in seeds:
        posed = problem(*tangle(seed, bundles=7), model=model, engine="clingo")
        wiring = any_wiring(posed, random.Random(seed))
        plain = posed.derive("violation", wiring=wiring)["violation"]
        assert violations(posed, wiring) == plain, seed
        kinds |= {kind for kind, _, _ in plain}
    assert kinds >= {"uses", "unwired", "singleton", "dangling", "fragment-import"}


def take_no_shortcuts(monkeypatch):
    presume_nothing(monkeypatch)
    monkeypatch.setattr(rulebook, "narrowed", lambda program, name: program)
    monkeypatch.setattr(rulebook, "guards", lambda name: ())


@pytest.mark.parametrize("model", rules.MODELS)
@pytest.mark.parametrize("seeds", quick_then_sweep(range(10), range(10, 50)), ids=str)
def test_the_lazy_search_finds_the_wiring_that_the_plain_rules_rank_first(model, seeds, monkeypatch):
    problems = [problem(*tangle(seed), model=model, engine="clingo") for seed in seeds]
    lazy = [in_one_search(posed) for posed in problems]
    favoured = [best_wiring(posed).resolved for posed in problems]
    take_no_shortcuts(monkeypatch)
    for posed, wiring, resolved in zip(problems, lazy, favoured, strict=True):
        plain = Search(posed, UNLIMITED, "forbid", "rank")
        plain.watch([(posed.facts.system, "any")])  # with no guards this grounds the whole closure
        best = found_by(plain)
        assert (best.resolved, {(*w[:2], w[3]) for w in best.wires}) == (
            resolved,
            {(*w[:2], w[3]) for w in wiring.wires},
        )
