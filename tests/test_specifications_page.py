"""The rules and tests that docs/specifications.md names are there."""

import re
from pathlib import Path

from whywire.engine import rulebook

ROOT = Path(__file__).resolve().parents[1]
PAGE = (ROOT / "docs" / "specifications.md").read_text("utf-8")


def test_each_predicate_is_in_the_file_that_the_page_names():
    cited = re.findall(r"\]\(\.\./rules/([\w/.]+)\): ((?:`\w+`(?:, )?)+)", PAGE)
    assert len(cited) == PAGE.count("../rules/") > 0
    named = [(file, name) for file, names in cited for name in re.findall(r"\w+", names)]
    assert [(file, name) for file, name in named if name not in rulebook.topics(file).arities] == []


def test_each_test_is_in_the_file_that_the_page_names():
    cited = re.findall(r"\[`(\w+)`\]\(\.\./(tests/[\w/.]+)\)", PAGE)
    assert len(cited) == PAGE.count("`test_") > 0
    assert [(name, file) for name, file in cited if f"def {name}(" not in (ROOT / file).read_text("utf-8")] == []
