"""Runs the examples in README.md and docs/*.md.

Each page runs from top to bottom in a scratch folder that holds a copy of examples/. A fenced block is one of:

```console          Each `$ ` line is run as by bash, and `cd` lasts. The lines after it must be all of its output, with
                    standard error: `...` stands for anything, and runs of white space are alike. With no such lines
                    any output will do, but the status must be 0 or 1. The line "Assumed: ..." may be left out.
```python           Run in one namespace for the page, which starts with `whywire` and `pd`. With `>>>` it is a doctest.
```any file=PATH    Written to PATH. If that is there already, as in examples/, the block must be a part of it.

Any other block, such as ```sh or ```text, is not run.
"""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pandas as pd
import pytest
from reference_pages import DOCS, PAGES

import whywire
from whywire.cli import main

ROOT = DOCS.parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    found = re.findall(r"(?ms)^```(\w*)(?: file=(\S+))?[^\n]*\n(.*?)^```$", page.read_text("utf-8"))
    return [(language, file, text) for language, file, text in found if file or language in ("console", "python")]


@pytest.mark.parametrize(
    "page", list(filter(blocks, [ROOT / "README.md", *sorted(DOCS.glob("*.md"))])), ids=lambda p: p.name
)
def test_the_examples_do_what_the_page_says(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {"whywire": whywire, "pd": pd}
    for language, file, text in blocks(page):
        if file and Path(file).exists():
            assert text in Path(file).read_text("utf-8")
        elif file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        elif language == "console":
            run_commands(text)
        elif ">>>" in text:
            session = doctest.DocTestParser().get_doctest(text, names, page.name, page.name, 0)
            assert not doctest.DocTestRunner(verbose=False, optionflags=FLAGS).run(session, clear_globs=False).failed
            names = session.globs
        else:
            exec(compile(text, page.name, "exec"), names)


def run_commands(text):
    commands = re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text)
    assert commands, f"a console block has no command:\n{text}"
    for command, expected in commands:
        if folder := re.fullmatch(r"cd (\S+)", command):
            os.chdir(folder[1])
            continue
        status, said = run_command(command)
        seen = f"$ {command}\n{said}"
        assert "Traceback" not in said, seen
        if expected.strip() in ("", "..."):
            assert status in (0, 1), seen
        else:
            output = said if "Assumed:" in expected else re.sub(r"(?m)^Assumed: .*", "", said)
            pieces = [re.escape(" ".join(piece.split())) for piece in expected.split("...")]
            assert re.fullmatch(".*".join(pieces), " ".join(output.split())), seen


def run_command(command):
    """A command of whywire's that needs nothing of a shell runs in this process, which saves starting one."""
    if re.fullmatch(r"whywire(?: (?:[\w./@:=,-]+|'[^']*'))+", command):
        with redirect_stdout(io.StringIO()) as said, redirect_stderr(said):
            return main(shlex.split(command)[1:]), said.getvalue()
    done = subprocess.run(["bash", "-c", command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.returncode, done.stdout


def test_every_link_leads_to_a_file_and_a_heading():
    def prose(page):
        return re.sub(r"(?ms)^```.*?^```$", "", page.read_text("utf-8"))

    def anchors(page):
        headings = re.findall(r"(?m)^#+ (.*)", prose(page))
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for page in (*ROOT.glob("*.md"), *DOCS.glob("*.md"), ROOT / "rules/README.md", ROOT / "tests/judges/README.md"):
        for path, anchor in re.findall(r"\]\((?!https:)([^)#\s]*)(?:#([^)]+))?\)", prose(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_contents_name_every_page():
    listed = set(re.findall(r"\]\(([\w-]+\.md)", (DOCS / "README.md").read_text("utf-8")))
    assert listed == {page.name for page in DOCS.glob("*.md")} - {"README.md"}


@pytest.mark.parametrize("page", PAGES)
def test_the_reference_pages_are_current(page):
    assert (DOCS / page).read_text("utf-8") == PAGES[page](), "run python tests/support/reference_pages.py"
