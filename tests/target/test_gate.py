"""The gate for pull requests in examples/workspace."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/workspace"
UI = "plugins/notes.ui/META-INF/MANIFEST.MF"


@pytest.fixture
def gate(tmp_path):
    """The base already has a plug-in that does not resolve. Gives the status and the summary after one edit."""
    checkout = shutil.copytree(EXAMPLE, tmp_path / "checkout")
    (checkout / UI).write_text((checkout / UI).read_text() + "Require-Capability: long.gone\n")
    script = next(line for line in (EXAMPLE / "pull-request.yml").read_text().splitlines() if "gate.sh" in line)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables = os.environ | {"PATH": path, "GITHUB_BASE_REF": "main", "GITHUB_STEP_SUMMARY": str(tmp_path / "summary")}
    for command in "init -q", "add .", "commit -qm base", "update-ref refs/remotes/origin/main HEAD":
        subprocess.run(
            ["git", "-c", "user.name=ci", "-c", "user.email=ci@example.org", *command.split()], cwd=checkout, check=True
        )

    def after(file, old, new):
        (checkout / file).write_text((checkout / file).read_text().replace(old, new))
        done = subprocess.run(["sh", "-c", script.partition("run: ")[2]], cwd=checkout, env=variables, check=False)
        return done.returncode, (tmp_path / "summary").read_text()

    return after


@pytest.mark.parametrize(
    ("file", "old", "new", "status", "headline"),
    [
        (UI, "[3,4)", "[3.1,4)", 0, "nothing newly fails"),
        (UI, "base.ui;", "no.such.bundle;", 1, "1 bundle that failed before has a new cause"),
        ("platform/base.log.MF", "1.4.0", "2.0.0", 1, "1 bundle newly fails"),
    ],
)
def test_only_what_a_pull_request_changes_is_judged(gate, file, old, new, status, headline):
    found, summary = gate(file, old, new)
    assert (found, headline in summary.splitlines()[0]) == (status, True)
