import json
from pathlib import Path

import pytest
from manifests import manifest, write
from markup import MARKDOWN, quoted

import whywire
from whywire.cli import main


@pytest.fixture
def diff(tmp_path):
    """The tables that have rows, each without the columns that say where."""

    def run(old, new):
        found = whywire.load(write(tmp_path / "old", *old)).diff(whywire.load(write(tmp_path / "new", *new))).to_dict()
        tables = {name: rows for name, rows in found.items() if isinstance(rows, list) and rows and name != "unchecked"}
        assert found["ok"] == ("newly_failing" not in tables)
        return {
            name: [tuple(value for key, value in row.items() if key not in ("file", "line")) for row in rows]
            for name, rows in tables.items()
        }

    return run


def test_the_same_bundles_written_otherwise_are_no_change(diff):
    old = [manifest("a", exports='p;uses:="q,r",q,r', imports="x,y"), manifest("b", imports="p")]
    assert diff(old, [old[1], manifest("a", "1.0", exports='r,q,p;uses:="r,q"', imports="y, x")]) == {}


def test_a_new_version_is_a_change_and_moves_no_wire(diff):
    user = manifest("user", imports="p")
    assert diff([manifest("a", "1", exports="p"), user], [manifest("a", "2", exports="p;version=2"), user]) == {
        "changed": [("a@2.0.0", "a@1.0.0", "a", "1.0.0", "2.0.0")]
    }


def test_other_headers_under_the_same_version_are_a_change(diff):
    assert diff([manifest("a")], [manifest("a", exports="p")]) == {
        "changed": [("a@1.0.0", "a@1.0.0", "a", "1.0.0", "1.0.0")]
    }


def test_several_versions_are_paired_by_their_release_line(diff):
    found = diff(
        [manifest("a", v) for v in ("1.0", "2.0", "5")], [manifest("a", v) for v in ("1.1", "2.0.1", "5", "6")]
    )
    assert [row[3:] for row in found.pop("changed")] == [("1.0.0", "1.1.0"), ("2.0.0", "2.0.1")]
    assert found == {"added": [("a@6.0.0", "a", "6.0.0")]}


def test_what_newly_fails_has_its_cause_and_what_failed_before_is_not_new(diff):
    same = [manifest("user", imports="p"), manifest("broken", imports="never"), manifest("waiting", imports="q")]
    assert diff([manifest("a", exports="p"), *same], [manifest("b", exports="q"), *same]) == {
        "newly_failing": [
            ("user@1.0.0", "missing-package", "user@1.0.0", "p", "nothing exports p, which user 1.0.0 needs", False)
        ],
        "newly_resolving": [("waiting@1.0.0", "waiting", "1.0.0")],
        "added": [("b@1.0.0", "b", "1.0.0")],
        "removed": [("a@1.0.0", "a", "1.0.0")],
        "lost_exports": [("a@1.0.0", "p", "0.0.0", None)],
    }


def test_an_added_bundle_that_fails_is_a_new_failure(diff):
    found = diff([manifest("a")], [manifest("a"), manifest("b", requires="gone")])
    assert [row[:2] for row in found["newly_failing"]] == [("b@1.0.0", "missing-bundle")]


def test_wires_move_with_exports_but_not_with_requirements_that_come_and_go(diff):
    found = diff(
        [
            manifest("a", exports="p,o,dropped,kept"),
            manifest("b"),
            manifest("u", imports="p,o;resolution:=optional,dropped"),
        ],
        [
            manifest("a", exports="dropped,kept"),
            manifest("b", exports="p"),
            manifest("u", imports="p,o;resolution:=optional,kept"),
        ],
    )
    assert found["moved_wires"] == [
        ("u@1.0.0", "osgi.wiring.package", "o", "a@1.0.0", None),
        ("u@1.0.0", "osgi.wiring.package", "p", "a@1.0.0", "b@1.0.0"),
    ]
    assert found["lost_exports"] == [("a@1.0.0", "o", "0.0.0", None), ("a@1.0.0", "p", "0.0.0", "b@1.0.0")]


def test_a_service_that_another_bundle_now_provides_is_a_wire_that_moved(diff):
    user = manifest("u", needs='osgi.service;filter:="(objectClass=S)"')
    offer = 'osgi.service;objectClass:List<String>="S"'
    found = diff([manifest("a", provides=offer), user], [manifest("b", provides=offer), user])
    assert found["moved_wires"] == [("u@1.0.0", "osgi.service", "S", "a@1.0.0", "b@1.0.0")]


def test_the_command_has_status_1_only_for_a_new_failure(tmp_path, capsys):
    users = [manifest(name, imports=quoted(MARKDOWN)) for name in ("u", "v")]
    good = str(write(tmp_path / "good", manifest("a", exports=quoted(MARKDOWN)), *users))
    bad = str(write(tmp_path / "bad", manifest("a", "2"), *users))

    def run(*arguments):
        return main(["diff", *arguments]), capsys.readouterr().out

    assert [run(*sides)[0] for sides in ((bad, good), (bad, bad), (good, bad))] == [0, 0, 1]
    assert f"2       u and 1 more  nothing exports {MARKDOWN}\n" in run(good, bad)[1]
    assert f"lost_exports,a@1.0.0,{MARKDOWN},0.0.0,,\n" in run(good, bad, "--format", "csv")[1]
    assert (
        "| 2 | `u and 1 more` | `` nothing exports a\\|b`c`[d]@team `` |" in run(good, bad, "--format", "markdown")[1]
    )
    assert json.loads(run(good, bad, "--format", "json")[1]).keys() == {
        *("format_version", "ok", "newly_failing", "new_causes", "broken_links", "newly_resolving"),
        *("added", "removed", "changed", "moved_wires", "lost_exports", "unchecked"),
    }


def test_format_1_is_still_what_is_written(run, tmp_path, monkeypatch):
    """Version 0.1.0 wrote the sample, with a row in every table. Keys may be added, and messages reworded."""
    sample = json.loads(Path(__file__).with_name("diff-format-1.json").read_text("utf-8"))
    same = manifest("u", imports="p"), manifest("v", imports="q"), manifest("w", imports="r")
    write(tmp_path / "old", *same, manifest("a", exports="p,q"), manifest("gone"))
    write(tmp_path / "new", *same, manifest("a", "2"), manifest("b", exports="p,r"))
    monkeypatch.chdir(tmp_path)
    today = json.loads(run("diff", "old", "new", "--format", "json")[1])
    assert (today["format_version"], today["ok"]) == (sample.pop("format_version"), sample.pop("ok"))
    for name, records in sample.items():
        for old, new in zip(records, today[name], strict=True):
            assert [key for key in old if old[key] != new[key]] in ([], ["message"])
