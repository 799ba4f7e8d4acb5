"""Each form of message, as it is and as it looks after a log, a terminal or a web page has had it."""

import gzip
import html
import io
import json
import re
import textwrap

import pytest
from log_messages import APP_LACKS_JSON, LIB_LACKS_JSON, MESSAGES, PACKAGE

import whywire
from whywire.facts.log import text as log_text

STACK = "\n\tat org.apache.felix.framework.Felix.startBundle(Felix.java:2308)\n\t... 24 more\n"


def failures(text, **options):
    return whywire.explain_log(io.StringIO(text), **options).to_dict()["failures"]


def said(text):
    return [
        (each["bundle"], *((cause["kind"], cause["bundle"], cause["subject"]) for cause in each["causes"]))
        for each in failures(text)
    ]


def prefixed(prefix):
    return lambda text: "\n".join(prefix.format(n) + line for n, line in enumerate(text.splitlines()))


def broken_at(width):
    return lambda text: re.sub(rf"(.{{{width}}})(?=.)", "\\1\n", text)


def wrapped(text):
    return "\n".join(
        textwrap.fill(line, 60, break_long_words=False, break_on_hyphens=False) for line in text.split("\n")
    )


CHANGES = {
    "plain": str,
    "in-a-log": lambda text: f"09:12:44 INFO [main] starting{STACK}09:12:45 ERROR [main] {text}{STACK}g! lb\n",
    "quoted": lambda text: "\n" + prefixed("> ")(wrapped(text)),
    "windows": lambda text: text.replace("\n", "\r\n"),
    "liferay": lambda text: text.replace("\n", "_" if "Could not" in text else "\n") + "_ [Sanitized]",
    "colour": prefixed("\x1b[1;31m"),
    "json": lambda text: json.dumps({"level": "ERROR", "message": text + STACK}),
    "html": lambda text: html.escape(text).replace("\n", "<br />"),
    "unindented": lambda text: re.sub(r"(?m)^ +", "", text),
    "double-spaced": lambda text: text.replace("\n", "\n\n"),
    "one-line": lambda text: " ".join(text.split()),
    "wrapped": wrapped,
    "no-arrows": lambda text: text.replace("⇒", "?"),
    "timestamps": prefixed("2025-03-04T09:12:44.{:03}Z [junit] "),
    "terminal": broken_at(80),
}


@pytest.mark.parametrize("change", CHANGES)
def test_every_form_says_the_same_however_it_was_pasted(change):
    assert {form: said(CHANGES[change](text)) for form, (text, _) in MESSAGES.items()} == {
        form: expected for form, (_, expected) in MESSAGES.items()
    }


@pytest.mark.parametrize(
    "form", ["equinox", "old-equinox", "felix", "felix-3", "karaf", "bnd-tree", "p2", "web-console"]
)
def test_a_filter_is_reported_as_a_range(form):
    assert "org.json [1.2,2), which" in failures(MESSAGES[form][0])[0]["message"]


@pytest.mark.parametrize("form", ["equinox-uses", "felix-uses", "felix-4-uses"])
def test_a_conflict_has_its_chains(form):
    chains = failures(MESSAGES[form][0] + STACK)[0]["causes"][0]["chains"]
    assert [[link["bundle"] for link in chain] for chain in chains] == [
        ["my.app", "json"],
        ["my.app", "my.lib", "json"],
    ]


@pytest.mark.parametrize("form", ["felix", "karaf", "bnd"])
def test_a_message_that_is_cut_short_claims_no_other_range(form):
    text = MESSAGES[form][0]
    for end in range(text.index("org.json"), len(text)):
        for each in failures(text[:end]):
            assert re.search(
                r"org\.json \[1\.2,2\)|org\.json \(the message gives no more|does not say", each["message"]
            )


def test_a_chain_that_is_cut_short_does_not_call_its_last_link_missing():
    for form, cut in [
        ("felix", "Unable to resolve my.lib"),
        ("equinox", "Unresolved requirement: Import-Package: org.j"),
    ]:
        assert [each["kind"] for each in failures(MESSAGES[form][0].partition(cut)[0])] == ["unexplained"]


def test_the_underscore_that_liferay_writes_for_a_line_end_is_no_part_of_a_name():
    text = "Could not resolve module: my.app [5]_  Unresolved requirement: Import-Package: org.json_ [Sanitized]"
    assert said(text) == APP_LACKS_JSON


@pytest.mark.parametrize("name", ["net.app", "report.app", "test.app"])
@pytest.mark.parametrize("change", ["plain", "json"])
def test_a_backslash_in_a_windows_path_is_no_escape(name, change):
    location = rf"reference:file:C:\tools\plugins\{name}_1.0.0.jar"
    message = f"Bundle {location} was not resolved.\n  Missing required bundle my.lib_0.0.0."
    assert said(CHANGES[change](message)) == [(name, ("missing-bundle", name, "my.lib"))]


def test_indentation_tells_whose_requirement_it_is():
    further = """
  Unresolved requirement: Require-Bundle: my.ui
    -> Bundle-SymbolicName: my.ui; bundle-version="1.0.0"
       my.ui [7]
         Unresolved requirement: Require-Bundle: swt
  Unresolved requirement: Require-Bundle: my.extra; resolution:="optional"
    -> Bundle-SymbolicName: my.extra; bundle-version="1.0.0"
       my.extra [8]
         Unresolved requirement: Require-Bundle: harmless"""
    (found,) = failures(MESSAGES["equinox"][0] + further)
    assert [([link["bundle"] for link in c["path"]], c["bundle"], c["subject"]) for c in found["causes"]] == [
        (["my.app"], "my.lib", "org.json"),
        (["my.app"], "my.ui", "swt"),
    ]


def test_old_felix_gives_an_inner_bundle_by_an_id_that_another_message_names():
    inner = f"Unable to resolve 6.0: missing requirement [6.0] {PACKAGE}; ({PACKAGE}=org.json)"
    outer = f"Unable to resolve 5.0: missing requirement [5.0] {PACKAGE}; ({PACKAGE}=my.api) [caused by: {inner}]"
    start = "Unresolved constraint in bundle"
    assert "which bundle 6 needs" in failures(f"{start} my.app [5]: {outer}")[0]["message"]
    assert said(f"{start} my.app [5]: {outer}\n{start} my.lib [6]: {inner}")[:1] == LIB_LACKS_JSON


@pytest.mark.parametrize(
    "text",
    [
        "Unable to resolve host example.org: missing address\nBundle my.app [5] started\n-> Export-Package: p",
        "Import org.json -- Cannot be resolved but is not required\nThe type Foo Cannot be resolved",
        "DEBUG: Candidate permutation failed due to a conflict between imports; will try another if possible. ("
        + MESSAGES["felix-uses"][0],
        'my.app [5]\n  Unresolved requirement: Import-Package: org.log; resolution:="optional"\n',
    ],
)
def test_what_only_looks_like_a_failure_is_none(text):
    assert failures(text) == []


def test_a_failure_that_is_repeated_is_reported_once_with_its_lines():
    text = MESSAGES["felix"][0]
    again = [text, text.replace("[5]", "[9]"), MESSAGES["equinox"][0]]
    (found,) = failures("starting\n" + STACK.join(again))
    assert (found["count"], found["line"], found["last_line"]) == (3, 2, 8)


def test_messages_are_found_across_the_pieces_of_a_long_log(monkeypatch):
    monkeypatch.setattr(log_text, "PIECE", 10_000)
    text = "".join(f"{'idle ' * (n % 37)}\n{MESSAGES['equinox'][0]}{STACK}" for n in range(600))
    for shape, lines in ((text, (2, 599 * 9 + 2)), (text.replace("\n", " "), (1, 1))):
        (found,) = failures(shape)
        assert (found["count"], found["line"], found["last_line"], found["subject"]) == (600, *lines, "org.json")


def test_past_the_limit_repeats_are_counted_and_the_rest_is_reported(run, tmp_path, monkeypatch):
    monkeypatch.setenv("WHYWIRE_MAX_LOG_FACTS", "10")
    (tmp_path / "a.log").write_text(
        "".join(MESSAGES["felix-2"][0].replace("my.app", f"b{n % 5}") + STACK for n in range(10))
    )
    _, out, errors = run("log", tmp_path / "a.log", "--format", "json")
    assert [each["count"] for each in json.loads(out)["failures"]] == [2, 2]
    assert "6 further messages not read" in errors
    assert "WHYWIRE_MAX_LOG_FACTS" in errors


@pytest.mark.parametrize(
    "encode",
    [lambda t: t.encode("utf-16"), lambda t: gzip.compress(t.encode()), lambda t: b"\0" * 900 + b"\xff" + t.encode()],
    ids=["utf-16", "gzip", "stray-bytes"],
)
def test_a_log_is_read_from_a_file_or_a_pipe_in_any_encoding(run, tmp_path, monkeypatch, encode):
    data = encode(MESSAGES["karaf"][0])
    (tmp_path / "a.log").write_bytes(data)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    for source in (tmp_path / "a.log", "-"):
        status, out, _ = run("log", source, "--format", "json")
        assert (status, [each["bundle"] for each in json.loads(out)["failures"]]) == (1, [APP_LACKS_JSON[0][0]])


def test_the_real_consoles_tell_the_same_failures(corpora):
    told = [
        {(each["bundle"], each["kind"], each["subject"]) for each in whywire.explain_log(file).to_dict()["failures"]}
        for file in (corpora / "live/equinox/console.txt", corpora / "live/felix/console.txt")
    ]
    assert told[0] == told[1]
    assert len(told[0]) == 7
    assert ("demo.transitive", "missing-package", "org.objectweb.asm.tree.analysis") in told[0]
