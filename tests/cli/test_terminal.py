"""Width and colour."""

import re
import sys
from collections import Counter
from pathlib import Path

import pexpect
import pytest
from hypothesis import given
from hypothesis import strategies as st
from manifests import manifest, write
from wcwidth import wcswidth

from whywire.engine.diagnosis.fixes import fixer
from whywire.reports.english import aligned
from whywire.reports.marks import CAUSE, Marks, mark, marking
from whywire.reports.table import Table
from whywire.reports.terminal import fitted

EXAMPLES = Path(__file__).parents[2] / "examples"
SHOP = EXAMPLES / "shop"
COMMANDS = [
    ["--help"],
    ["why", "shop.web", SHOP],
    ["resolve", SHOP],
    ["log", EXAMPLES / "shop.log", SHOP],
    ["components", SHOP],
    ["select", "shop.orders", "--repo", SHOP],
    ["audit", SHOP, "--explain"],
    ["diff", SHOP / "shop.[ad]*", SHOP],
]
RED, GREEN, CYAN, RESET = "\x1b[31m", "\x1b[32m", "\x1b[36m", "\x1b[0m"


@pytest.fixture(autouse=True)
def settings(monkeypatch):
    for name in ("NO_COLOR", "FORCE_COLOR", "COLUMNS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")


@pytest.fixture
def on_terminal(run, monkeypatch):
    def output(width, *arguments):
        with monkeypatch.context() as patch:
            patch.setenv("COLUMNS", str(width))
            patch.setattr(sys.stdout, "isatty", lambda: True)
            return run(*arguments)[1]

    return output


def uncoloured(text):
    return re.sub(r"\x1b\[\d+m", "", text)


def laid_out(write_text, width, colour=False):
    with marking(marks := Marks()):
        return fitted(write_text(), marks, width, colour)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_every_command_fits_and_loses_no_word(run, on_terminal, command):
    shown = uncoloured(on_terminal(50, *command))
    assert max(map(len, shown.splitlines())) <= 50
    assert not Counter(run(*command)[1].replace(":", " ").split()) - Counter(shown.replace(":", " ").split())


def test_colour_marks_the_cause_the_versions_and_the_fix(on_terminal):
    shown = on_terminal(200, "resolve", SHOP)
    assert f"{RED}imports jakarta.mail {RESET}{CYAN}[2,3){RESET}" in shown
    shown = on_terminal(200, "why", "shop.orders", SHOP)
    assert f"{RED}nothing exports jakarta.mail {RESET}{CYAN}[2,3){RESET}" in shown
    assert re.search(rf"{re.escape(GREEN)}[^\n]*jakarta.mail", shown)


@pytest.mark.parametrize(
    ("terminal", "variables", "coloured"),
    [
        (True, {"NO_COLOR": ""}, True),
        (True, {"NO_COLOR": "1", "FORCE_COLOR": "1"}, False),
        (True, {"TERM": "dumb"}, False),
        (False, {}, False),
        (False, {"FORCE_COLOR": "0"}, False),
        (False, {"FORCE_COLOR": "1", "COLUMNS": "30"}, True),
    ],
)
def test_who_gets_colour_and_that_it_changes_nothing_else(run, on_terminal, monkeypatch, terminal, variables, coloured):
    plain = run("resolve", SHOP)[1]
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    shown = on_terminal(200, "resolve", SHOP) if terminal else run("resolve", SHOP)[1]
    assert ("\x1b" in shown, uncoloured(shown)) == (coloured, plain)


@pytest.mark.parametrize("format_", ["json", "csv", "dot"])
def test_formats_for_programs_are_left_alone(run, on_terminal, format_):
    assert on_terminal(30, "resolve", SHOP, "--format", format_) == run("resolve", SHOP, "--format", format_)[1]


def test_a_manifest_cannot_colour_anything(on_terminal, tmp_path):
    shown = on_terminal(40, "why", "a", write(tmp_path, manifest("a", imports='"x\x1b[35m\x1b[0m\x9b"')))
    assert "x\\x1b[35m\\x1b[0m\\x9b" in shown
    assert "\x1b[35m" not in shown


def test_a_real_terminal_gives_its_width():
    terminal = pexpect.spawn(sys.executable, ["-m", "whywire", "resolve", str(SHOP)], dimensions=(24, 60), timeout=60)
    shown = terminal.read().decode()
    assert RED in shown
    assert "    reason: needs shop.mail 1.0.0, which imports\r\n" in uncoloured(shown)


def test_a_list_item_wraps_under_its_text_and_a_name_keeps_its_version():
    assert laid_out(lambda: "  1. Install the bundle org.json 2.4.0 now", 34).split("\n") == [
        "  1. Install the bundle",
        "     org.json 2.4.0 now",
    ]


def test_a_long_name_gets_its_own_line_and_the_columns_stay():
    rows = [*[("a", 1, "")] * 5, ("n" * 28, 2, ""), ("b", 3, "one two three four five six seven eight")]
    assert laid_out(Table(("name", "wires", "reason"), rows).text, 30).split("\n")[5:] == [
        "a     1",
        "n" * 28,
        "      2",
        "b     3",
        "    reason: one two three four",
        "      five six seven eight",
    ]


def test_wide_characters_take_two_columns():
    assert aligned([("名前", "x"), ("e\u0301", "y")]) == ["名前  x", "e\u0301     y"]


WORDS = st.sampled_from(
    ["a", "of", "line", "7", "1.2.3", "[1,2)", "名前", "`", "-", "1.", "\x1b[31m", "n" * 70, "x" * 18]
)
ROWS = st.lists(st.lists(st.lists(WORDS, max_size=9).map(" ".join), min_size=4, max_size=4), min_size=1, max_size=6)


@given(ROWS, st.integers(20, 120), st.booleans())
def test_any_columns_fit_keep_their_words_and_end_their_colours(rows, width, headed):
    def text():
        head = [("one", "two", "three", "four")] * headed
        return "\n".join(aligned([*head, *([mark(CAUSE, first), *rest] for first, *rest in rows)], headed=headed))

    shown, plain = laid_out(text, width, colour=True), laid_out(text, width)
    assert uncoloured(shown) == plain
    assert (
        not Counter(text().replace(":", " ").split())
        - Counter(plain.replace(":", " ").split())
        - Counter(
            ["two", "three", "four"]  # the name of a column below, if it has no cell
        )
    )
    assert [line for line in plain.split("\n") if wcswidth(line) > width and len(line.split()) > 1] == []
    assert all([RESET, *re.findall(r"\x1b\[\d+m", line)][-1] == RESET for line in shown.split("\n"))


def test_on_a_terminal_the_causes_are_printed_before_fixes_are_looked_for(run, on_terminal, monkeypatch, capsys):
    whole, early = run("why", "shop.web", SHOP)[1], []

    def proposals(*arguments, real=fixer.proposals):
        early.append(capsys.readouterr().out)
        return real(*arguments)

    monkeypatch.setattr(fixer, "proposals", proposals)
    late = on_terminal(300, "why", "shop.web", SHOP)
    assert "uses constraint violation" in early[0]
    assert uncoloured("".join(early) + late) == whole


def test_a_cause_that_is_found_after_the_first_were_printed_is_not_lost(on_terminal, tmp_path):
    write(tmp_path, manifest("s;singleton:=true", "2"), manifest("s;singleton:=true", "1", imports="p"))
    early, _, whole = uncoloured(on_terminal(300, "why", "s@1", tmp_path)).partition("With all that was found:")
    assert early.startswith("s 1.0.0 cannot resolve: nothing exports p")
    assert whole.strip().startswith("s 1.0.0 cannot resolve, for 2 reasons.")
