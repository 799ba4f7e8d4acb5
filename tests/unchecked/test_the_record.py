"""Every answer carries what it did not examine, in every form, and is quiet where all was examined."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from input_files import jar, lay_out
from manifests import manifest, write

import whywire
from whywire.cli import COMMANDS
from whywire.testing import assert_audit_passes, assert_no_answers

LAYERING = """# id: layering
# severity: error
# message: {B} depends on {A}
finding(B, A) <= bundle(B, "web", _) & depends_on_all(B, A) & bundle(A, "internal", _)
"""
SOUND = [manifest("lib", exports="p;version=1"), manifest("app", imports='p;version="[1,2)"')]
ASKING = {
    "resolve": ["DIR"],
    "why": ["app", "DIR"],
    "log": ["LOG", "DIR"],
    "components": ["DIR"],
    "select": ["app", "--repo", "DIR"],
    "verify": ["WIRING", "DIR"],
    "wirings": ["app", "DIR"],
    "query": ["resolved(B)", "DIR"],
    "audit": ["DIR"],
    "report": ["DIR", "-o", "OUT"],
    "diff": ["OLD", "DIR"],
    "deploy": ["app", "--repo", "DIR"],
    "order": ["DIR"],
    "services": ["app", "--repo", "DIR"],
}


def kinds(result):
    return list(result.unchecked.kind)


@pytest.fixture
def ask(run, tmp_path):
    paths = {name: tmp_path / name for name in ("DIR", "OLD", "LOG", "WIRING", "OUT")}
    write(paths["OLD"], *SOUND)
    paths["WIRING"].write_text(run("resolve", write(paths["DIR"], *SOUND), "--format", "json")[1])
    paths["LOG"].write_text("All bundles started.\n")
    return lambda command, *more: run(command, *(paths.get(each, each) for each in ASKING[command]), *more)


def test_every_command_that_gives_a_verdict_is_asked():
    assert COMMANDS.keys() - ASKING.keys() == {"facts", "completion"}


@pytest.mark.parametrize("command", ASKING)
def test_a_clean_run_shows_nothing(ask, command):
    status, out, err = ask(command, "--require-complete")
    assert (status, "checked" in out + err) == (0, False)
    assert command == "query" or json.loads(ask(command, "--format", "json")[1])["unchecked"] == []


@pytest.mark.parametrize("command", ASKING)
def test_every_command_says_it_in_every_form(ask, command, tmp_path):
    (tmp_path / "LOG").write_text("java.lang.NoClassDefFoundError: p/K\n")
    said = "NoClassDefFoundError" if command == "log" else "no profile for Java 26"
    status, out, err = ask(command, "--java", "26")
    assert (status, "1 thing could not be checked" in out, said in (err if command == "query" else out)) == (
        0,
        True,
        True,
    )
    assert ask(command, "--java", "26", "--require-complete")[0] == 1
    assert said in ask(command, "--java", "26", "--format", "csv")[2]
    if command != "query":
        found = json.loads(ask(command, "--java", "26", "--format", "json", "--require-complete")[1])
        assert ([said in each["message"] for each in found["unchecked"]], found.get("ok", False)) == ([True], False)


def test_a_report_has_it_in_its_page_its_summary_and_its_tables(ask, tmp_path):
    ask("report", "--java", "26")
    for name in ("index.html", "summary.md", "unchecked.csv", "report.json"):
        assert "no profile for Java 26" in (tmp_path / "OUT" / name).read_text(), name
    assert "1 thing could not be checked" in (tmp_path / "OUT/summary.md").read_text().splitlines()[0]
    assert "Not checked" in ask("diff", "--java", "26", "--format", "markdown")[1]


def test_the_summary_of_many_reports_has_that_of_each(run, tmp_path):
    folder = write(tmp_path / "one", *SOUND)
    status, out, _ = run("report", "--each", folder, "-o", tmp_path / "out", "--java", "26", "--require-complete")
    assert (status, f"in {folder}, there is no profile for Java 26" in out) == (1, True)


@pytest.fixture
def hidden(tmp_path):
    """The web bundle breaks the rule, and has no wires because something else is missing."""
    (tmp_path / "layering.dl").write_text(LAYERING)
    return write(tmp_path / "b", manifest("internal"), manifest("web", requires="internal,third.party"))


def test_a_check_of_the_wiring_passes_only_for_the_bundles_that_have_one(run, hidden):
    asked = "audit", hidden, "--rules", hidden.parent / "layering.dl", "--select", "layering"
    status, out, _ = run(*asked)
    assert (status, out.partition(".")[0]) == (0, "The audit passes for 2 of 3 bundles; 1 bundle could not be checked")
    [entry] = json.loads(run(*asked, "--format", "json")[1])["unchecked"]
    assert (entry["kind"], entry["bundles"], "could_depend_on" in entry["message"]) == (
        "unresolved",
        ["web@1.0.0"],
        True,
    )
    status, out, _ = run(*asked, "--require-complete")
    assert (status, out.startswith("The audit fails")) == (1, True)
    for more, level, tag in [([], "warning", "skipped"), (["--require-complete"], "error", "failure")]:
        [invocation] = json.loads(run(*asked, "--format", "sarif", *more)[1])["runs"][0]["invocations"]
        assert [each["level"] for each in invocation["toolExecutionNotifications"]] == [level]
        [found] = ElementTree.fromstring(run(*asked, "--format", "junit", *more)[1]).iter(tag)
        assert "web 1.0.0" in found.get("message")


def test_the_setting_requires_it_too(run, hidden):
    settings = hidden.parent / "whywire.toml"
    settings.write_text('rules = ["layering.dl"]\nselect = ["layering"]\nrequire-complete = true\n')
    assert run("audit", hidden, "--config", settings)[0] == 1


def test_a_selection_in_the_settings_does_not_silence_a_check_on_the_command_line(run, tmp_path):
    lay_out(tmp_path, {"whywire.toml": 'select = ["unresolved"]', "layering.dl": LAYERING})
    folder = write(tmp_path / "b", manifest("internal"), manifest("web", requires="internal"))
    assert run("audit", folder, "--config", tmp_path / "whywire.toml", "--rules", tmp_path / "layering.dl")[0] == 1


def test_could_depend_on_sees_them_all(hidden):
    rule = LAYERING.replace("depends_on_all", "could_depend_on")
    found = whywire.load(hidden).audit(rule, select="layering")
    assert (list(found.bundle), found.attrs["unchecked"]) == (["web@1.0.0"], [])


@pytest.mark.filterwarnings("ignore:.*owners.csv")
def test_the_examples_of_policies_see_a_bundle_that_does_not_resolve(tmp_path):
    examples = Path(__file__).parents[2] / "examples"
    folder = write(tmp_path, manifest("bank.db.internal"), manifest("bank.web", requires="bank.db.internal,gone"))
    rules, owners = (
        [examples / "layering/layering.dl", examples / "ownership/ownership.dl"],
        examples / "ownership/owners.csv",
    )
    found = whywire.load(folder).audit(rules, select="layering,foreign-internals", facts={"owner": owners})
    assert sorted(found.check) == ["foreign-internals", "layering"]


def test_in_python_a_table_carries_it_or_raises(hidden):
    found = whywire.load(hidden).audit(LAYERING, select="layering")
    assert [each["kind"] for each in found.attrs["unchecked"]] == ["unresolved"]
    with pytest.raises(whywire.WhywireError, match="not complete"):
        whywire.load(hidden).audit(LAYERING, select="layering", require_complete=True)
    with pytest.raises(whywire.WhywireError, match="not complete"):
        whywire.load(hidden, require_complete=True).query("depends_on(B, A)")


def test_a_test_warns_or_fails(hidden):
    repository = whywire.load(hidden)
    for assertion in (
        lambda **more: assert_audit_passes(repository, LAYERING, select="layering", **more),
        lambda **more: assert_no_answers(repository, "depends_on(B, A)", **more),
    ):
        with pytest.warns(UserWarning, match="web 1.0.0"):
            assertion()
        with pytest.raises(AssertionError, match="could not be checked"):
            assertion(require_complete=True)


def test_only_what_could_change_the_answer_is_listed(tmp_path):
    folder = write(tmp_path, *SOUND, manifest("needy", imports="q"))
    repository = whywire.load(lay_out(folder, {"cut.jar": jar("cut")[:-30], "copy.MF": SOUND[0]}))
    assert kinds(repository.resolve()) == kinds(repository.why("needy")) == ["malformed"]
    assert kinds(repository.why("app")) == []
    # Neither the default checks nor the wires that there are depend on those that a bundle lacks.
    assert [each["kind"] for each in repository.audit().attrs["unchecked"]] == ["malformed"]
    assert kinds(repository.explain("depends_on(B, A)")) == ["malformed"]


def test_it_is_the_same_when_asked_again(tmp_path):
    repository = whywire.load(write(tmp_path, *SOUND))
    with pytest.warns(UserWarning, match="not all at hand"):
        first = repository.audit(classes=True).attrs
    assert first == repository.audit(classes=True).attrs != repository.audit().attrs


def test_a_diff_says_what_it_could_not_compare(run, tmp_path):
    old, new = (write(tmp_path / name, manifest("a", requires=needs)) for name, needs in [("old", "b"), ("new", "b,c")])
    status, out, _ = run("diff", old, new, "--repo", write(tmp_path / "platform", manifest("b")))
    assert (status, "has a new cause; 1 thing could not be checked" in out, "with --target" in out) == (1, True, True)
    assert run("diff", old, old)[1].startswith("Nothing was compared")
    status, _, err = run("diff", old, old, "--java", "21")
    assert (status, "--java applies to both" in err) == (2, True)


def test_two_environments_can_be_compared_as_facts(run, tmp_path):
    server = write(tmp_path / "server", manifest("xml", imports="javax.xml.bind"))
    for java in ("8", "21"):
        run("facts", server, "--java", java, "-o", tmp_path / java)
    assert "1 bundle newly fails" in run("diff", tmp_path / "8", tmp_path / "21")[1]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("Started\nCaused by: java.lang.NoClassDefFoundError: p/K\n\tat a.A.run(A.java:1)\n", 2),
        ("java.lang.LinkageError: loader constraint violation", 1),
        ("\n\nUnable to start blueprint container for bundle a/1.0.0 due to unresolved dependencies [(a=b)]", 3),
        ("org.osgi.framework.BundleException: Unsupported 'Bundle-ManifestVersion' value: 1", 1),
        ("", None),
    ],
)
def test_a_log_that_is_not_understood_is_no_all_clear(tmp_path, text, line):
    (tmp_path / "a.log").write_text(text)
    report = whywire.explain_log(tmp_path / "a.log")
    assert [each["line"] for each in report.to_dict()["unchecked"]] == [line]
    assert "No resolution failure" not in str(report)


def test_an_error_of_the_code_beside_a_failure_is_named_too(tmp_path):
    example = Path(__file__).parents[2] / "examples/shop.log"
    assert kinds(whywire.explain_log(example)) == []
    (tmp_path / "a.log").write_text(example.read_text() + "\njava.lang.NoSuchMethodError: p.K.go()V\n")
    assert kinds(whywire.explain_log(tmp_path / "a.log")) == ["unexplained"]


def test_a_wiring_of_nothing_is_legal_and_says_nothing(tmp_path):
    assert kinds(whywire.load(write(tmp_path, *SOUND)).verify({"wires": []})) == ["empty"]


@pytest.mark.parametrize("command", ["resolve", "audit"])
def test_the_eclipse_sdk_has_nothing_unchecked(run, corpora, command):
    assert run(command, corpora / "eclipse-sdk.xml.gz", "--require-complete")[0] == 0


def test_the_manual_has_every_kind():
    root = Path(__file__).parents[2]
    source = "".join(
        file.read_text() for layer in ("facts", "engine", "reports") for file in (root / layer).rglob("*.py")
    )
    made = set(re.findall(r'(?<![\w.])unchecked\(\s*"([\w-]+)"', source))
    rows = (root / "docs/unchecked.md").read_text().partition("## The kinds")[2].splitlines()
    assert (
        {"java", "stages"} <= made <= {kind for row in rows for kind in re.findall(r"`(.*?)`", row.partition(" | ")[0])}
    )
