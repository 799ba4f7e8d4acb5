"""One side and a change, new causes, and references that stop linking."""

import json

import pytest
from class_files import bundle_jar, cls
from input_files import lay_out
from manifests import manifest, write
from p2_sites import site, unit

import whywire


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("both", "change", "keywords", "failing"),
    [
        ({}, "--without lib", {"remove": "lib"}, ["app"]),
        ({}, "--replace lib2", {"replace": "lib2"}, ["app"]),
        ({}, "--with lib2", {"add": "lib2"}, []),
        ({"java": 8}, "--to-java 21", {"to_java": 21}, ["xml"]),
        ({}, "--to-platform macos-aarch64", {"to_platform": "macos-aarch64"}, ["native"]),
        ({"target": "this"}, "--to-target next", {"to_target": "next"}, ["plugin"]),
        ({"java": 8}, "--to-java 21 --without lib", {"to_java": 21, "remove": "lib"}, ["app", "xml"]),
    ],
)
def test_one_side_and_a_change(tmp_path, run, both, change, keywords, failing):
    own = [manifest("app", imports='p;version="[1,2)"'), manifest("lib", exports="p;version=1")]
    own += [manifest("xml", imports="javax.xml.bind"), manifest("plugin", requires="base")]
    write(tmp_path / "server", *own, manifest("native", Eclipse_PlatformFilter="(osgi.os=linux)"))
    write(tmp_path / "lib2", manifest("lib", "2", exports="p;version=2"))
    write(tmp_path / "this", manifest("base")), write(tmp_path / "next", manifest("other", imports="absent"))
    options = [part for name, value in both.items() for part in (f"--{name}", value)]
    status, out, _ = run("diff", "server", *options, *change.split(), "--format", "json")
    assert (status, [each["bundle"] for each in json.loads(out)["newly_failing"]]) == (
        bool(failing),
        [f"{name}@1.0.0" for name in failing],
    )
    assert json.loads(out) == whywire.load("server", **both).diff(**keywords).to_dict()


def test_a_supposition_is_kept_on_the_side_that_is_read_again(tmp_path):
    write(tmp_path / "server", manifest("a")), write(tmp_path / "more", manifest("xml", imports="javax.xml.bind"))
    difference = whywire.load("server", java=8).what_if(add="more").diff(to_java=21)
    assert list(difference.tables["newly_failing"].bundle) == ["xml@1.0.0"]


def test_with_no_change_or_one_that_applies_to_both_sides_the_right_option_is_named(tmp_path, run):
    write(tmp_path / "server", manifest("a"))
    for arguments in ["server"], ["server", "server", "--java", 21]:
        status, _, errors = run("diff", *arguments)
        assert (status, "--to-java" in errors) == (2, True)
    assert "only once" in run("diff", "-", "--to-java", 21)[2]


def test_the_targets_own_changes_and_failures_are_not_listed(tmp_path):
    write(tmp_path / "ws", manifest("app", imports="p,q;resolution:=optional"))
    write(tmp_path / "this", manifest("a", exports="p,gone"), manifest("b", exports="q"))
    write(tmp_path / "next", manifest("a", "2", exports="p"), manifest("c", exports="q", imports="absent"))
    difference = whywire.load("ws", target="this").diff(to_target="next")
    assert (difference.ok, [name for name, table in difference.tables.items() if len(table)]) == (True, ["moved_wires"])


RIVALS = [manifest(f"p{n}", exports=f"p;version={n}") for n in (1, 2)]
API = manifest("api", exports="api;uses:=p", imports='p;version="[1,2)"')


@pytest.mark.parametrize(
    ("after", "subjects"),
    [
        (manifest("app", "2", imports="absent,api"), []),
        (manifest("app", imports="absent;version=2,api"), []),
        (manifest("app", imports="absent,api", requires="no.such"), ["no.such"]),
        (manifest("app", imports="other"), ["other"]),
        (manifest("app", imports="absent,api,p;version=2"), ["p"]),
    ],
)
def test_a_bundle_that_fails_on_both_sides_is_a_finding_only_with_a_new_cause(tmp_path, after, subjects):
    user = manifest("user", requires="app")
    old = whywire.load(write(tmp_path / "old", *RIVALS, API, manifest("app", imports="absent,api"), user))
    difference = old.diff(whywire.load(write(tmp_path / "new", *RIVALS, API, after, user)))
    causes = difference.tables["new_causes"]
    assert list(causes.subject) == subjects * 2
    assert (difference.ok, len(difference.unchecked)) == (not subjects, 0)
    assert "2 fail on both sides" in str(difference)


def linked(tmp_path, old, new):
    sides = [whywire.load(lay_out(tmp_path / name, files)) for name, files in (("old", old), ("new", new))]
    assert sides[0].diff(sides[1]).ok
    difference = sides[0].diff(sides[1], classes=True)
    assert difference.ok == difference.tables["broken_links"].empty
    return difference.tables["broken_links"][["caller", "subject", "provider"]].fillna("").values.tolist()


def lib(version, *members):
    return bundle_jar("lib", cls("p.K", *members), version, exports="p")


def app(*uses, imports="p"):
    return bundle_jar("app", cls("a.A", uses=uses), imports=imports)


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [
        (lib("1", "b()V") | app("p.K.b()V"), lib("2") | app("p.K.b()V"), [["a.A", "void p.K.b()", "lib@2.0.0"]]),
        (lib("1") | app(), lib("1") | app("p.K.b()V"), [["a.A", "void p.K.b()", "lib@1.0.0"]]),
        (lib("1") | app("p.K"), lib("1") | app("p.K", imports=""), [["a.A", "p.K", ""]]),
        (lib("1") | app("p.K.b()V"), lib("2") | app("p.K.b()V"), []),
        (lib("1", "b()V") | app("p.K"), lib("2") | app("p.K"), []),
        (app(imports=""), app("q.Q", imports="q;resolution:=optional"), []),
    ],
    ids=["removed", "newly called", "import dropped", "broken before", "not called", "optional"],
)
def test_classes_adds_the_references_that_stop_linking(tmp_path, old, new, broken):
    assert linked(tmp_path, old, new) == broken


def test_what_could_not_be_linked_is_said(tmp_path, run):
    for name in "old", "new":
        write(tmp_path / name, manifest("bare"), manifest("failing", imports="absent"))
    out = run("diff", "old", "new", "--classes", "--format", "json")[1]
    assert [(each["kind"], each["bundles"]) for each in json.loads(out)["unchecked"]] == [
        ("classes", ["bare@1.0.0"]),
        ("fails-on-both", ["failing@1.0.0"]),
    ]


def test_sites_have_no_classes_to_compare(tmp_path, run):
    status, _, errors = run("diff", site(tmp_path / "a", unit("u")), site(tmp_path / "b", unit("u")), "--classes")
    assert (status, "have no class files" in errors) == (2, True)


def test_a_saved_state_is_moved_to_another_java(corpora, run):
    state = corpora / "live/opendaylight/framework.info.30"
    moved = json.loads(run("diff", state, "--to-java", 21, "--format", "json")[1])
    assert moved == whywire.load(state).diff(whywire.load(state, java=21)).to_dict()
    assert len({each["bundle"] for each in moved["newly_failing"]}) == 58
