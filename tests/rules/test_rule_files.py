"""The rules as a whole: well formed, documented, the same in both engines, and unchanged by their shortcuts."""

import random

import pytest
from manifests import manifest, problem, write
from tangles import tangle

import whywire
from whywire import rules
from whywire.engine import rulebook
from whywire.engine.datalog.checks import check
from whywire.engine.datalog.evaluation import evaluate
from whywire.engine.resolver import resolving, search, splitting
from whywire.engine.resolver.checking import violations
from whywire.engine.resolver.problem import Wiring, column
from whywire.engine.resolver.search import Search
from whywire.engine.resolver.thinning import Thinned, thinned

TOPICS = ("diagnosis", "stated")


def any_wiring(posed, rng):
    """Mostly plausible, and seldom legal."""
    found = posed._replace(engine="clingo").derive("viable", "may_bind", "option")
    wires = set()
    for space, requirement in sorted(found["may_bind"]):
        options = sorted(option for option in found["option"] if option[0] == requirement)
        if options and rng.random() < 0.9:
            wires.add((space, *rng.choice(options)))
    return Wiring(frozenset(key for (key,) in found["viable"]), frozenset(wires))


@pytest.mark.parametrize("model", rules.MODELS)
def test_the_rules_are_safe_and_stratified_also_when_narrowed(model):
    program = rulebook.resolution(model, *TOPICS)
    for narrowed in (program, *(rulebook.narrowed(program, guards) for guards in ("check", "watch", "faults"))):
        check(narrowed)
    assert program.arities.keys() == program.signatures.keys()
    assert all(len(each.arguments) == program.arities[name] for name, each in program.signatures.items())


@pytest.mark.parametrize("model", rules.MODELS)
@pytest.mark.parametrize("seed", range(12))
def test_both_engines_give_the_same_rows_for_every_predicate(model, seed):
    posed = problem(*tangle(seed), model=model)
    rng = random.Random(seed)
    wiring, some = any_wiring(posed, rng), column(rng.sample(sorted(posed.facts.bundles), 2))
    posed = posed._replace(pinned=any_wiring(posed, rng).only({some[0][0]}))
    posed = posed.supposing(asked=some, refreshed=some, on_demand=some[1:], watched=[(some[0][0], "p0")])
    program, facts = posed.program(*TOPICS), posed.relations(wiring)
    by_clingo = evaluate(program, facts, program.definitions, "clingo")
    assert evaluate(program, facts, program.definitions, "pydatalog") == by_clingo
    assert by_clingo["supplies"]


@pytest.mark.parametrize("model", rules.MODELS)
def test_the_narrowed_check_finds_what_the_plain_rules_find(model):
    kinds = set()
    for seed in range(120):
        posed = problem(*tangle(seed, bundles=7), model=model, engine="clingo")
        wiring = any_wiring(posed, random.Random(seed))
        plain = posed.derive("violation", wiring=wiring)["violation"]
        assert violations(posed, wiring) == plain, seed
        kinds |= {kind for kind, _, _ in plain}
    assert kinds >= {"uses", "unwired", "singleton", "dangling", "fragment-import"}


@pytest.mark.parametrize("model", rules.MODELS)
def test_the_lazy_search_finds_the_wiring_that_the_plain_rules_rank_first(model, monkeypatch):
    problems = [problem(*tangle(seed), model=model, engine="clingo") for seed in range(40)]
    lazy = [Search(posed, "forbid", "rank").find() for posed in problems]
    favoured = [resolving.best_wiring(posed).resolved for posed in problems]
    monkeypatch.setattr(rulebook, "narrowed", lambda program, guards: program)
    monkeypatch.setattr(search, "thinned", lambda posed: Thinned(posed, {}))
    for posed, wiring, resolved in zip(problems, lazy, favoured, strict=True):
        plain = Search(posed, "forbid", "rank")
        plain.watch([(posed.facts.system, "any")])  # with no guards this grounds the whole closure
        best = plain.find()
        assert (best.resolved, {(*w[:2], w[3]) for w in best.wires}) == (
            resolved,
            {(*w[:2], w[3]) for w in wiring.wires},
        )


def test_resolving_part_by_part_gives_the_same_wiring(monkeypatch):
    features = {"optional", "require", "singleton", "capability"}
    posed = problem(*(text for seed in range(30) for text in tangle(seed, features, prefix=f"s{seed}.")))
    at_once = resolving.best_wiring(posed)
    monkeypatch.setattr(splitting, "_SMALLEST_PART", 10)
    assert splitting.part_by_part(posed, resolving._at_once) == at_once


@pytest.mark.parametrize(("wish", "apart"), [("javax.sql", True), ("javax.sql;version=2", False)])
def test_parts_that_only_weak_links_join(monkeypatch, tmp_path, wish, apart):
    bundles = [
        text
        for part, version in (("a", 2), ("b", 3))
        for text in (
            manifest(f"{part}.rival", exports=f"javax.sql;version={version},{part}.own", provides="x"),
            manifest(f"{part}.api", exports=f"{part};uses:=javax.sql", imports="javax.sql", needs="x"),
            manifest(f"{part}.app", imports=f"{part},{part}.own,{wish}", needs="x;cardinality:=multiple"),
        )
    ]
    posed = whywire.load(write(tmp_path, *bundles))._problem
    at_once = resolving.best_wiring(posed)
    monkeypatch.setattr(splitting, "_SMALLEST_PART", 3)
    assert splitting.part_by_part(posed, resolving._at_once) == (at_once if apart else None)


def assert_thinning_changes_nothing(problems, monkeypatch):
    assert any(thinned(posed).twins for posed in problems)
    thin = [resolving.best_wiring(posed) for posed in problems]
    monkeypatch.setattr(search, "thinned", lambda posed: Thinned(posed, {}))
    assert [resolving.best_wiring(posed) for posed in problems] == thin


def test_thinning_changes_nothing_in_random_sets(monkeypatch):
    library = manifest("library", exports="k,l,m;uses:=k,n;uses:=p0,unused", imports="p0")
    problems = [
        problem(library, *(text.replace("Import-Package: ", "Import-Package: k,l,m,n,") for text in tangle(seed)))
        for seed in range(30)
    ]
    assert_thinning_changes_nothing(problems, monkeypatch)


def test_thinning_changes_nothing_in_a_real_repository(shared, monkeypatch):
    assert_thinning_changes_nothing([whywire.load(shared / "corpora" / "eclipse-tangled.xml.gz")._problem], monkeypatch)
