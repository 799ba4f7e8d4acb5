import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest
from manifests import manifest
from questions import loaded

import whywire
from whywire.audit import run_audit
from whywire.cli import main
from whywire.facts.stored.rule_files import read_rules
from whywire.knowledge_base import knowledge_in
from whywire.testing import assert_audit_passes, assert_check_finds, assert_no_answers

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CHECK = "# id: mine\n# severity: error\n# message: {B} has {X}\n"
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return loaded(
        tmp_path_factory.mktemp("facts"),
        manifest("shop.web", "1.10", imports='p;version="[1,2)"'),
        manifest("lib", "1.9", exports="p;version=1.9"),
        manifest("2024"),
    )


def table(*rows):
    return {"t": pd.DataFrame([row if isinstance(row, tuple) else [row] for row in rows])}


@pytest.mark.parametrize(
    ("goal", "rules", "rows", "answers"),
    [
        ("t(V) & bundle(_, N, V)", "", ["1.10"], [["1.10.0", "shop.web"]]),
        ("t(_L) & bundle(_, N, _V) & (_V > _L)", "", ["1.9"], [["shop.web"]]),
        ("mine(B) & resolved(B)", "mine(X) <= t(X)", ["lib@1.9"], [["lib@1.9.0"]]),
        ("t(R) & imports(_, P, R)", "", ["[1.0, 2.0.0)"], [["[1,2)", "p"]]),
        ("t(N) & bundle(_, N, _)", "", [2024], [["2024"]]),
        ('t(H) & header(_, H, "lib")', "", ["bundle-symbolicname"], [["Bundle-SymbolicName"]]),
        ("t(N)", "", [10, 9, 9], [[9], [10]]),
        ("t(N)", "", ["007", "7"], [["007"], ["7"]]),
        ("t(N) & (N > 9)", "", ["10.0", "9"], [["10.0.0"]]),
        ("t(N) & (N + 1 > 10)", "", ["10.0", "9"], [[10]]),
        ('t(V) & (V > "1.9")', "", ["1.10", "1.8"], [["1.10.0"]]),
        ("(m[None] == V)", "(m[None] == max_(V, order_by=V)) <= t(V)", ["1.10", "1.9"], [["1.10.0"]]),
        ("(s[None] == S)", "(s[None] == sum_(N, for_each=K)) <= t(K, N)", [("a", 2), ("b", 2.0)], [[4]]),
        ("t(X, _) & t(_, X)", "", [("1", "1"), ("2", "x")], [["1"]]),
        ('t(K, "a b")', "", [("k", "a\xa0b")], [["k"]]),
        ('t(K, "x")', "", [("a", 1)], []),
        ("p(X)", 'p(X) <= t(X)\np(B) <= bundle(B, "lib", _)', ["a team"], [["a team"], ["lib@1.9.0"]]),
        ("t(X)", "t(Name)", ['") <= resolved(B)\n+ t("', "X"], [['") <= resolved(B)\n+ t("'], ["X"]]),
    ],
)
def test_a_column_takes_its_kind_from_what_it_meets(repository, goal, rules, rows, answers):
    assert repository.query(goal, rules, facts=table(*rows)).values.tolist() == answers


@pytest.mark.parametrize(
    ("goal", "rules", "rows", "message"),
    [
        ("t(V) & bundle(_, _, V)", "", ["1", "one"], '<t>:2: in the column "0", "one" is not a version'),
        ("t(V) & bundle(_, _, V)", "", [1.10], "<t>:1: .*1.10 is 1.1"),
        ("t(V) & bundle(_, _, V)", "", ["01.10.2024"], "looks like a date"),
        ("t(B) & resolved(B)", "", ["lib"], "<t>:1: .*name@version"),
        ("t(N) & (N > 5)", "", ["7", "1,234"], '<t>:2: .*"1,234" is not a whole number'),
        ("p(X)", "p(X) <= t(X) & resolved(X)\np(X) <= t(X) & bundle(_, X, _)", ["lib"], "cannot be both"),
        ("t(X)", "", [("a", "b")], 'goal:1: t takes an argument for each column of <t>, not 1: "0", "1"'),
        ("t(X)", '+ t("b")', ["a"], "rules:1: t is given by <t>"),
        ("tt(X)", "", ["a"], "unknown predicate tt; .*--facts tt=FILE"),
    ],
)
def test_what_could_never_match_is_an_error(repository, goal, rules, rows, message):
    with pytest.raises(whywire.InputError, match=message):
        repository.query(goal, rules, facts=table(*rows))


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ({"bundle": pd.DataFrame({"a": [1]})}, "bundle is built in"),
        ({"Owner": pd.DataFrame()}, "starts in lower case"),
        ({"t": [1]}, "expected a DataFrame or a path"),
        ({"t": "absent.csv"}, "absent.csv: cannot be read"),
        (pd.DataFrame(), "a dict of"),
    ],
)
def test_facts_that_cannot_be_used_are_refused(repository, facts, message):
    with pytest.raises(whywire.WhywireError, match=message):
        repository.query("resolved(B)", facts=facts)


@pytest.mark.parametrize(
    ("goal", "rows", "warnings"),
    [
        (
            "t(N) & bundle(_, N, _)",
            ["lib", "shop.wbe"],
            ['<t>:2: "shop.wbe" matches no bundle; did you mean shop.web?'],
        ),
        ("bundle(_, N, _) & ~t(N)", ["LIB"], ['<t>:1: "LIB" matches no bundle; did you mean lib?']),
        ("t(B) & resolved(B)", ["lib@7.7.7"], ['<t>:1: "lib@7.7.7" matches no bundle']),
        (
            "t(_, V) & bundle(_, _, V)",
            [("a", None)],
            ['<t>:1: the column "1" is empty here, which is not a version and matches none'],
        ),
    ],
)
def test_a_cell_that_matches_nothing_gets_a_warning(repository, goal, rows, warnings):
    with pytest.warns(UserWarning, match="<t>") as caught:
        repository.query(goal, facts=table(*rows))
    assert [str(each.message) for each in caught] == warnings


def test_a_file_without_headings_loses_no_row(repository, tmp_path):
    (tmp_path / "t.csv").write_text("lib,a\nshop.web,b\n")
    with pytest.warns(UserWarning, match="t.csv:1: this row is read as facts"):
        assert len(repository.query("t(N, T)", facts={"t": tmp_path / "t.csv"})) == 2


def test_a_proof_cites_the_row(repository):
    facts = table(("lib", "a"), ("shop.web", "b"), ("shop.web", "b"))
    (answer,) = repository.explain('t(N, "b") & ~t(N, "a")', facts=facts).to_dict()
    assert [(step["file"], step["line"]) for step in answer["proof"]] == [("<t>", 2), (None, None)]


def test_an_empty_or_unknown_table_fails_a_check(repository):
    check, empty = CHECK + "finding(B, X) <= bundle(B, N, _) & t(N, X)", {"t": pd.DataFrame(columns=["a", "b"])}
    with pytest.raises(whywire.InputError, match="<t>: has no rows, so the check mine"):
        assert_audit_passes(repository, check, facts=empty)
    with pytest.raises(whywire.InputError, match="<t>: has no rows, so the goal"):
        assert_no_answers(repository, "t(N, X)", facts=empty)
    with pytest.raises(whywire.InputError, match="unknown predicate t"):
        repository.audit(check)
    with pytest.warns(UserWarning, match="rules:5: t has no facts"):
        assert repository.audit(check + "\nt(Name, Team)", select="mine").empty
    assert repository.query("t(N, X)", facts=empty).empty
    assert repository.audit(check, select="unresolved", facts=empty).empty


def test_the_built_in_checks_do_not_see_the_users_tables(repository):
    assert repository.audit(facts={"finding": pd.DataFrame({"a": [1]})}).equals(repository.audit())


def test_the_helper_shows_what_is_missing_and_what_is_not_expected():
    check = CHECK + 'finding(B, X) <= exports(B, X, V) & (X == "p") & (V > "2")'
    old, new = (f"\n    Bundle-SymbolicName: a\n    Export-Package: p;version={version}\n    " for version in (1, 3))
    assert_check_finds(check, [new], "a 0.0.0 has p")
    with pytest.raises(AssertionError, match=r"(?s)not expected: a 0.0.0 has p.*1.MF line 2"):
        assert_check_finds(check, [new], [])
    with pytest.raises(AssertionError, match=r'(?s)not found: a 0.0.0 has p.*fails: \("1.0.0" > "2.0.0"\)'):
        assert_check_finds(check, old, ["a 0.0.0 has p"])
    with pytest.raises(whywire.InputError, match=r"2\.MF"):
        assert_check_finds(check, [old, "Bundle-SymbolicName: b\nBundle-Version: x"], [])


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(EXAMPLES, tmp_path / "examples")


def test_the_ownership_example(examples, monkeypatch, capsys):
    monkeypatch.chdir(examples / "ownership")
    command = ["audit", "../layering/bundles", "--format", "json", "--select", "foreign-internals,unowned"]
    assert main(command) == 0
    capsys.readouterr()
    assert main([*command[:2], "../layering/change", *command[2:]]) == 1
    (finding,) = json.loads(capsys.readouterr().out)["findings"]
    assert finding["message"].startswith("bank.statements 1.1.0 of the reporting team depends on bank.db.internal")
    Path("typo.csv").write_text(Path("owners.csv").read_text().replace("bank.web", "bank.wev"))
    assert main([*command, "--facts", "owner=typo.csv"]) == 1
    assert capsys.readouterr().err == 'warning: typo.csv:6: "bank.wev" matches no bundle; did you mean bank.web?\n'
    assert main([*command, "--facts", "typo.csv"]) == 2


def test_a_count_in_a_message_does_not_unsettle_a_baseline(examples, monkeypatch, capsys):
    monkeypatch.chdir(examples / "versions")
    command = ["audit", "bundles", "--rules", "version-count.dl", "--select", "version-count", "--format", "json"]
    assert main(command) == 1
    assert main([*command, "--write-baseline", "baseline.json"]) == 0
    Path("bundles/log-2.MF").write_text(manifest("log", "2"))
    capsys.readouterr()
    assert main([*command, "--baseline", "baseline.json"]) == 0
    (finding,) = json.loads(capsys.readouterr().out)["findings"]
    assert (finding["message"], finding["new"]) == (
        "log is there in 4 versions, of which log 2.0.0 is the newest",
        False,
    )


@pytest.mark.parametrize("file", ["ownership/test_ownership.py", "versions/test_version_count.py"])
def test_the_tests_among_the_examples_pass(file):
    tests = [test for name, test in runpy.run_path(str(EXAMPLES / file)).items() if name.startswith("test_")]
    assert len(tests) == 2
    for test in tests:
        test()


def test_a_report_runs_a_check_with_facts_and_keeps_their_warnings(repository):
    check = CHECK + "finding(B, X) <= bundle(B, N, _) & t(N, X)"
    with pytest.warns(UserWarning, match="matches no bundle"):
        report = repository.report(check, facts=table(("lib", "a"), ("gone", "b"))).to_dict()
    assert "lib 1.9.0 has a" in json.dumps(report)
    assert "matches no bundle" in json.dumps(report)


def test_a_count_is_left_out_of_a_baseline_also_where_another_rule_puts_a_name(repository):
    rules = "(n[B] == len_(P)) <= exports(B, P, _)\nfinding(B, X) <= (n[B] == X)\nfinding(B, X) <= imports(B, X, _)"
    found = run_audit(lambda whole: knowledge_in(repository), read_rules(CHECK + rules), "mine")
    assert [each.entry.about for each in found.findings] == [("lib",), ("shop.web", "p")]


def test_a_year_may_be_a_heading(repository, tmp_path):
    (tmp_path / "t.csv").write_text("Bundle,2025\nlib,7\n")
    assert repository.query("t(N, X)", facts={"t": tmp_path / "t.csv"}).values.tolist() == [["lib", 7]]
