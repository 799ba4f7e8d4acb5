import json

import pandas as pd
import pytest
from manifests import manifest
from naive_aggregates import RandomAggregates
from naive_datalog import RandomProgram
from questions import loaded

from whywire.cli import main
from whywire.engine.datalog.builtins import BUILT_INS
from whywire.engine.datalog.syntax import FUNCTION, Literal, Rule, Variable
from whywire.engine.query import why_not as module
from whywire.engine.query.why_not import Verdict
from whywire.knowledge_base import answers_to

RULES = """\
web(B) <= bundle(B, N, _) & ends_with(N, ".wbe")
far(B, A) <= depends_on(B, A)
far(B, A) <= depends_on(B, X) & far(X, A)
kind(B, "leaf") <= bundle(B, _, _) & ~depends_on(B, _)
kind(B, "root") <= bundle(B, _, _) & ~depends_on(_, B)
(fans[A] == len_(B)) <= depends_on(B, A)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("why-not")


@pytest.fixture(scope="module")
def repository(folder):
    return loaded(
        folder,
        manifest("a.web", imports="p,q"),
        manifest("b", exports="p", imports="q"),
        manifest("c", exports="q;version=1.8"),
        manifest("broken", imports="gone"),
        engine="clingo",
    )


def reasons(repository, goal, **options):
    found = repository.why_not(goal, RULES, **options).to_dict()["reasons"]
    return "".join(f"\n{'  ' * each['depth']}{each['text']}" for each in found).replace("@1.0.0", "") + "\n"


CASES = {
    'kind("b@1", "leaf")': """
fails: kind("b", "leaf")
  by the rule for kind("b", "leaf")
    holds: bundle("b", _, _)
    fails: ~depends_on("b", _)
      there is depends_on("b", "c")
        b 1.0.0 imports q
        c 1.0.0 exports q 1.8.0
  not by the rule for kind(B, "root"), whose head does not match
""",
    'far("b@1", "a.web@1")': """
fails: far("b", "a.web")
  there is far("b", "c")
  by the rule for far("b", "a.web")
    fails: depends_on("b", "a.web")
      there is depends_on("b", "c")
  by the rule for far("b", "a.web")
    holds: depends_on("b", "c")
    fails: far("c", "a.web")
      the recursion goes on from here, and is not followed
""",
    'depends_on_all("a.web@1", "system@1")': """
fails: depends_on_all("a.web", "system")
  there is depends_on_all("a.web", "b")
  there is depends_on_all("a.web", "c")
""",
    "depends_on(B, _) & web(B)": """
holds: depends_on("a.web", _)
fails: web("a.web"), as it does in both cases that got this far
  web(B) has no rows at all
  by the rule for web(B)
    holds: bundle("a.web", "a.web", _)
    fails: ends_with("a.web", ".wbe"), as it does in all 5 cases that got this far
""",
    "(fans[A] > 2)": """
holds: (fans["c"] == 2)
fails: (2 > 2), as it does in both cases that got this far
""",
    '(fans["b@1"] == 2)': """
fails: (fans["b"] == 2)
  there is (fans["b"] == 1)
""",
    '(fans["broken@1"] > 0)': """
fails: (fans["broken"] == _)
  by the rule for (fans["broken"] == _)
    fails: depends_on(B, "broken")
      broken 1.0.0 does not resolve; for the causes: whywire why broken PATH...
""",
    'exports("c@1", "q", "2")': """
fails: exports("c", "q", "2.0.0")
  there is exports("c", "q", "1.8.0")
""",
    'bundle(B, "a.webb", _)': """
fails: bundle(B, "a.webb", _)
  there is bundle("a.web", "a.web", _)
""",
    'resolved("c@2")': """
fails: resolved("c@2.0.0")
  there is no bundle c@2.0.0
""",
}


@pytest.mark.parametrize("goal", CASES)
def test_each_rule_shows_how_far_it_got(repository, goal):
    assert reasons(repository, goal) == CASES[goal]


def test_the_rows_of_a_users_table_are_cited(repository):
    facts = {"owner": pd.DataFrame({"name": ["b", "c"], "team": ["x", "y"]})}
    result = repository.why_not('owner(N, "y") & owner(N, "x")', facts=facts)
    assert [row[1:] for row in result.table.rows] == [
        ("holds", 'holds: owner("c", "y")', "<owner>", 2),
        ("fails", 'fails: owner("c", "x")', None, None),
        ("near", 'there is owner("c", "y")', "<owner>", 2),
        ("near", 'there is owner("b", "x")', "<owner>", 1),
    ]


def test_a_goal_that_has_answers_needs_no_reasons(repository):
    assert repository.why_not("depends_on(B, A)").to_dict() == {"answers": 3, "reasons": [], "unchecked": []}
    assert str(repository.explain('resolved("b@1")')).startswith("yes\n  resolved(")


def test_what_is_too_large_is_said_to_be_so(repository, monkeypatch):
    monkeypatch.setattr(module, "MOST_CONDITIONS", 1)
    assert "not examined" in reasons(repository, 'kind("b@1", "leaf")')


def test_a_body_whose_start_is_too_large_is_tried_in_another_order(tmp_path, monkeypatch):
    ring = loaded(tmp_path, *(manifest(f"b{n}", exports=f"p{n}", imports=f"p{(n + 1) % 12}") for n in range(12)))
    monkeypatch.setenv("WHYWIRE_MAX_ROWS", "1000")
    goal = "resolved(B) & depends_on_all(B, A) & depends_on_all(A, C) & singleton(B)"
    assert reasons(ring, goal).splitlines()[1:] == [
        'holds: resolved("b0")',
        'fails: singleton("b0"), as it does in all 13 cases that got this far',
        "  singleton(_) has no rows at all",
    ]


def test_the_command_keeps_json_to_the_answers(repository, folder, capsys):
    command = ["query", 'resolved("broken@1")', str(folder / "bundles"), "--explain"]
    assert main(command) == 0
    words = capsys.readouterr().out
    assert words.startswith('no\n  fails: resolved("broken@1.0.0")\n    broken 1.0.0 does not resolve')
    assert main([*command, "--format", "json"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out), err) == ([], words)


def matches(literal, rows):
    def fits(row):
        values = {}
        pairs = [(term, value) for term, value in zip(literal.terms, row, strict=True) if term != Variable("_")]
        return all((values.setdefault(t, v) if isinstance(t, Variable) else t) == v for t, v in pairs)

    return any(map(fits, rows))


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 120), marks=pytest.mark.sweep)], ids=str)
def test_all_that_is_said_of_random_programs_is_true(repository, seeds):
    checked = 0
    for case in [kind(seed) for seed in seeds for kind in (RandomProgram, RandomAggregates)]:
        case.facts.pop("release", None), case.facts.setdefault("release", set())  # text cannot spell a version
        truths = case.facts | case.answers()
        facts = "".join(f"{Rule(Literal(name, row))}\n" for name, rows in case.facts.items() for row in sorted(rows))
        name = case.derived[-1]
        rules = case.text + facts
        arity = len(case.kinds[name.removesuffix("_all")]) if "_all" in name else case.arities[name]
        constant = "3" if "_all" in name else '"a"'
        if "_all" in name and case.kinds[name.removesuffix("_all")][0] != "n":
            constant = "_"
        answers = answers_to(repository, f"{name}({', '.join([constant, *'YZ'][:arity])})", rules, None)
        for reason in [] if answers.rows else answers.why_not():
            literal, written = reason.literal, reason.literal.predicate.removeprefix(FUNCTION)
            expected = {Verdict.HOLDS: True, Verdict.NEAR: True, Verdict.FAILS: False, Verdict.EMPTY: False}
            if reason.verdict in expected and written not in BUILT_INS:
                rows = truths[written] if written in truths else truths[f"{written}_all"]
                assert (matches(literal, rows) != literal.negated) == expected[reason.verdict], (reason, rules)
                checked += 1
    assert checked > 2 * len(seeds)
