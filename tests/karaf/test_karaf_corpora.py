"""Karaf's own test data, and what two real installations recorded."""

import tarfile

import pytest
from judges.corpora import corpus

import whywire
from whywire.facts.version import parse_version


def unpacked(name, folder):
    with tarfile.open(corpus(f"karaf/{name}.tar.gz")) as archive:
        archive.extractall(folder, filter="data")
    return folder / name


def bundles(selection):
    return {f"{each['name']}/{each['version']}" for each in selection.to_dict()["bundles"][1:]}


def test_each_case_in_one_region_selects_what_karaf_expects():
    section = corpus("karaf/EXPECTED.txt").read_text().partition("ONE REGION")[2].partition("\n\n")[0]
    cases = [line.split(" | ") for line in section.splitlines()[1:]]
    assert len(cases) == 17
    for folder, roots, expected in cases:
        typed = [each if each.startswith("bundle:") else f"feature:{each}" for each in roots.split()]
        selection = whywire.select(typed, repo=corpus(f"karaf/tests/{folder}"))
        assert bundles(selection) == set(expected.split()), (folder, roots)


@pytest.mark.parametrize(
    ("folder", "roots", "expected"),
    [
        ("data1", ["f/1.0.0"], 1),
        ("data2", ["f2"], 2),
        ("data3", [f"demo-{number}-c" for number in (1, 2, 3, 4)], 3),
    ],
)
def test_prerequisites_are_selected_with_their_features(folder, roots, expected):
    selection = whywire.select([f"feature:{each}" for each in roots], repo=corpus(f"karaf/tests/service/{folder}"))
    assert len(bundles(selection)) == expected


@pytest.mark.sweep
@pytest.mark.parametrize("with_wrapped", [False, True])
def test_opendaylight_gets_the_features_and_bundles_that_karaf_recorded(tmp_path, with_wrapped):
    home = unpacked("opendaylight", tmp_path)
    roots = (home / "EXPECTED-roots.txt").read_text().split()
    answer = whywire.select(roots, repo=[home, home / "installed"] if with_wrapped else home).to_dict()
    features = {f"{each['name']}/{each['version']}" for each in answer["features"]}
    assert features == set((home / "EXPECTED-features.txt").read_text().split())
    rows = [line.split("\t") for line in (home / "EXPECTED-bundles.tsv").read_text().splitlines()]
    recorded = {(name, str(parse_version(version))) for _, name, version, _ in rows}
    # Karaf records only what it manages, which is not the framework and eight of the nine startup bundles.
    ours = {(b["name"], b["version"]) for b in answer["bundles"] if not b["installed"] or "features.core" in b["name"]}
    assert len(ours) == len(recorded) == len(answer["bundles"]) - 9 == 365
    # It names a wrapped jar after its path on that machine.
    assert {name[:9] for name, _ in recorded - ours} == (set() if with_wrapped else {"wrap_file"})
    assert len(recorded - ours) == sum(each["derived"] for each in answer["bundles"]) == (0 if with_wrapped else 28)
    assert bool(answer["caveats"]) != with_wrapped


@pytest.mark.sweep
def test_activemq_fails_for_want_of_its_three_jars(tmp_path):
    with pytest.warns(UserWarning, match="standard/4.3.0-SNAPSHOT/xml/features is not here"):
        selection = whywire.select([], repo=unpacked("activemq", tmp_path), fixes=False)
    missing = {each["subject"] for each in selection.to_dict()["causes"] if each["kind"] == "missing-file"}
    assert missing == {
        "mvn:org.apache.activemq/activemq-osgi/5.15.8",
        "mvn:org.apache.activemq/activemq-web-console/5.15.8/war",
        "mvn:org.scala-lang/scala-library/2.11.0",
    }


@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_is_selected_from_activemq_is_legal_to_verify(tmp_path):
    home = unpacked("activemq", tmp_path)
    selection = whywire.select("feature:http", repo=home)
    assert (selection.ok, whywire.load("feature:http", repo=home).verify(selection.to_dict()).ok) == (True, True)
