"""A user's own bundles on a platform."""

import json

import pytest
from component_sets import bundle as with_components
from component_sets import component, reference, system
from equinox_states import state
from input_files import lay_out, tarred, zipped
from manifests import manifest, write
from p2_sites import bundle, gives, needs, site, unit

import whywire

APP = manifest("app", imports="api")
BASE, BROKEN = manifest("base", exports="api;version=1"), manifest("broken", imports="absent")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def on(tmp_path):
    return lambda own, target, **options: whywire.load(
        write(tmp_path / "ws", *own), target=write(tmp_path / "tp", *target), **options
    )


def verdicts(repository):
    return {each["name"]: each["resolved"] for each in repository.resolve().to_dict()["bundles"]}


def test_every_answer_is_about_the_users_bundles_alone(on):
    loaded = on([APP], [manifest("base", exports="api,plain", imports="other;resolution:=optional"), BROKEN])
    resolution, report = loaded.resolve(), loaded.report()
    assert "1 of 1 bundle resolve, with 1 wire." in str(resolution)
    assert list(resolution.wires.provider) == ["base"]
    assert loaded.order().to_dict()["levels"] == [["app@1.0.0"]]
    assert set(loaded.audit().bundle) == {"app@1.0.0"}
    assert [each.ok for each in (resolution, report, loaded.order(), loaded.components())] == [True] * 4
    assert {key: report.to_dict()["summary"][key] for key in ("bundles", "resolved")} == {"bundles": 1, "resolved": 1}
    assert report.tables["dropped"].empty
    assert report.unchecked.empty


@pytest.mark.parametrize(
    "command", ["resolve", "audit", "order", "components", "why app", "wirings app", "report -o out"]
)
def test_each_command_takes_a_target(on, run, command):
    on([APP], [BASE, BROKEN])
    assert (
        run(*command.split(), "ws", "--target", "tp", "--require-complete" if command != "components" else "--strict")[
            0
        ]
        == 0
    )


def test_a_fault_in_the_target_is_told_where_it_blocks_and_a_fix_of_it_comes_last(on):
    loaded = on(
        [APP],
        [manifest("base", exports="api", imports='lib;version="[1,2)"'), manifest("lib", exports="lib;version=2")],
    )
    assert list(loaded.audit(select="unresolved").message) == [
        "app 1.0.0 does not resolve: nothing exports lib [1,2), which base 1.0.0 needs"
    ]
    fixes = loaded.why("app").to_dict()["fixes"]
    of_the_target = [any("changes the target" in each for each in fix["cautions"]) for fix in fixes]
    assert of_the_target == sorted(of_the_target)
    assert set(of_the_target) == {False, True}
    assert all(fix["mends"] == [] for fix in fixes)
    assert list(loaded.report().tables["blocked"].bundle) == ["app@1.0.0"]


def test_an_edit_of_the_users_bundle_comes_before_an_upgrade_of_the_target(on):
    fixes = on([manifest("app", imports='api;version="[1.5,2)"')], [BASE]).why("app").to_dict()["fixes"]
    assert [fix["edits"][0]["kind"] for fix in fixes] == ["widen", "upgrade"]


def test_one_of_the_users_hides_every_version_in_the_target_until_it_is_taken_out(on):
    loaded = on([APP, manifest("base", "0.5")], [BASE, manifest("base", "2", exports="api")])
    assert verdicts(loaded) == {"app": False, "base": True}
    assert verdicts(loaded.what_if(remove="base")) == {"app": True}


def test_an_added_bundle_is_the_users_and_hides_too(on, tmp_path):
    added = write(tmp_path / "new", manifest("base", "2"))
    assert verdicts(on([APP], [BASE]).what_if(add=added)) == {"app": False, "base": True}


def test_the_users_bundle_is_kept_rather_than_two_of_the_targets(on):
    rivals = [manifest(f"p{n}", exports=f"p;version={n}") for n in (1, 2)]
    shared = manifest("shared", exports="s;uses:=p", imports="p")
    others = [manifest(f"t{n}", exports="t", imports="s,p;version=2") for n in (1, 2)]
    own = manifest("app", imports='s,p;version="[1,2)",t;resolution:=optional')
    assert verdicts(on([own], [*rivals, shared, *others])) == {"app": True}
    assert not verdicts(whywire.load(["ws", "tp"]))["app"]


def test_the_framework_is_the_targets_unless_the_user_has_one(on):
    framework = manifest("org.eclipse.osgi", "3.23", exports="org.osgi.framework")
    own = manifest("app", requires='org.eclipse.osgi;bundle-version="3.23"')
    assert verdicts(on([own], [framework])) == {"app": True}
    assert verdicts(on([own, manifest("org.eclipse.osgi", "3.20")], [framework])) == {
        "org.eclipse.osgi": True,
        "app": False,
    }


def test_an_installations_saved_wires_hold_until_it_is_started_clean(tmp_path):
    saved = [manifest(f"p{n}", exports=f"p;version={n}") for n in (1, 2)]
    saved += [manifest("api", exports="api;uses:=p", imports="p"), BROKEN]
    lay_out(tmp_path, {"framework.info.1": state(saved, [1, 2, 3], [(3, "p", 1)])})
    write(tmp_path / "ws", manifest("app", imports="api,p;version=2"))
    assert whywire.load("ws", target="framework.info.1").why("app").to_dict()["verdict"] == "pinned"
    assert whywire.load("ws", target="framework.info.1", clean=True).resolve().ok


def test_questions_about_the_rest_of_the_target_are_answered(on, run):
    loaded = on([APP], [BASE, BROKEN, manifest("idle")])
    assert sorted(loaded.query("in_target(B) & ~resolved(B)").B) == ["broken@1.0.0"]
    assert [loaded.why(name).ok for name in ("idle", "broken")] == [True, False]
    assert loaded.wirings("idle").ok


def test_a_check_of_the_users_sees_the_whole_target_and_judges_it_only_if_it_says_so(on):
    loaded = on([APP], [BASE, BROKEN])

    def found(rule):
        text = f"# id: mine\n# severity: error\n# message: {{B}}\n{rule}\n"
        return list(loaded.audit(text, select="mine").message)

    assert found("finding(B) <= imports(B, _, _)") == ["app 1.0.0"]
    assert found("finding(B, A) <= depends_on(A, B)") == ["base 1.0.0"]
    assert found("finding(B) <= imports(B, _, _) & in_target(B)") == ["broken 1.0.0"]


def test_a_service_comes_from_a_bundle_of_the_target_that_nothing_is_wired_to(tmp_path, run):
    system(tmp_path / "ws", with_components("app", component("user", "", reference("x.Db"))))
    others = with_components("other", component("starved", "", reference("x.None")))
    system(tmp_path / "tp", with_components("db", component("db", "x.Db")), others)
    loaded = whywire.load("ws", target="tp")
    for table in loaded.components().components, loaded.report().tables["components"]:
        assert table[["name", "state"]].values.tolist() == [["user", "satisfied"]]
    assert run("audit", "ws", "--target", "tp", "--components")[0] == 0


def test_a_fix_from_the_repository_may_need_any_part_of_the_target(on, tmp_path):
    repo = write(tmp_path / "repo", manifest("base", exports="api", imports="log"))
    fixes = on([APP], [manifest("log", exports="log")], repo=repo).why("app").to_dict()["fixes"]
    assert fixes[0]["message"] == "Install base 1.0.0"


def test_a_misspelt_name_is_found_in_the_target(on):
    loaded = on([manifest("app", imports="acme.logigng")], [manifest("log", exports="acme.logging")])
    assert loaded.why("app").to_dict()["fixes"][0]["edits"][0]["kind"] == "respell"


def test_the_wiring_can_be_verified_pinned_and_stored_as_facts(on, run):
    loaded = on([APP], [manifest("base", exports="api", imports="log"), manifest("log", exports="log"), BROKEN])
    wiring = loaded.resolve().to_dict()
    assert [each["provider"] for each in wiring["target_wires"]] == ["log"]
    assert loaded.verify(wiring).ok
    assert not loaded.verify(wiring | {"target_wires": []}).ok
    assert loaded.what_if(pinned=wiring).resolve().to_dict()["wires"] == wiring["wires"]
    assert run("facts", "ws", "--target", "tp", "-o", "tables")[0] == 0
    assert verdicts(whywire.load("tables")) == {"app": True}


def test_a_site_gives_its_bundles_with_their_capabilities_platforms_and_java(tmp_path):
    java = "<requiredProperties namespace='osgi.ee' match='(&amp;(osgi.ee=JavaSE)(version=21))'/>"
    windows = unit("win", gives("osgi.bundle", "win"), when="(osgi.os=win32)")
    site(tmp_path / "site", bundle("scr", gives("osgi.extender", "osgi.component")), bundle("new", java), windows)
    extended = manifest("a", needs='osgi.extender;filter:="(osgi.extender=osgi.component)"')
    write(tmp_path / "ws", extended, manifest("b", requires="new"), manifest("c", requires="win"))
    assert verdicts(loaded := whywire.load("ws", target="site")) == {"a": True, "b": False, "c": False}
    assert "p2-uses" in set(loaded.resolve().unchecked.kind)
    assert whywire.load("ws", target="site", java=21, platform="windows-x86_64").resolve().ok


def test_a_target_file_gives_the_plan_of_its_units_and_all_in_its_folders(tmp_path, run):
    site(tmp_path / "mirror", unit("f", needs("base")), bundle("base"), bundle("unplanned"))
    write(tmp_path / "more", manifest("extra"))
    write(tmp_path / "ws", *(manifest(f"on.{name}", requires=name) for name in ("base", "extra", "unplanned")))
    units = '<location type="InstallableUnit"><repository location="https://example.org/r"/><unit id="f"/></location>'
    folder = '<location type="Directory" path="${project_loc}/more"/>'
    for locations, resolved in (units + folder, ["on.base", "on.extra"]), (folder, ["on.extra"]):
        lay_out(tmp_path, {"my.target": f"<target><locations>{locations}</locations></target>"})
        mapped = {"https://example.org/r": "mirror", "${project_loc}/more": "more"}
        found = verdicts(whywire.load("ws", target="my.target", define=mapped))
        assert [name for name in found if found[name]] == resolved


def test_a_selection_has_the_target_installed_except_for_what_the_user_has_the_sources_of(tmp_path):
    projects = {
        f"{name}/META-INF/MANIFEST.MF": manifest(f"{name};singleton:=true", "1.0.0.qualifier", requires=needed)
        for name, needed in [("ui", "core,base"), ("core", "")]
    }
    lay_out(tmp_path / "ws", projects)
    write(tmp_path / "tp", BASE, manifest("core;singleton:=true", "2"))
    selection = whywire.select("ui", repo="ws", target="tp").to_dict()
    assert {each["bundle"] for each in selection["bundles"][1:]} == {
        "ui@1.0.0.qualifier",
        "core@1.0.0.qualifier",
        "base@1.0.0",
    }
    assert verdicts(whywire.load("bundle:ui", repo="ws", target="tp")) == {"ui": True, "core": True}


@pytest.mark.parametrize("command", ["resolve ws", "audit ws", "order ws", "diff ws other"])
def test_a_repository_that_has_what_is_lacking_was_meant_as_the_target(tmp_path, run, command):
    write(tmp_path / "ws", APP), write(tmp_path / "other", APP), write(tmp_path / "tp", BASE)
    write(tmp_path / "unrelated", BROKEN)
    assert "name it with --target" in run(*command.split(), "--repo", "tp")[1]
    assert "--target" not in run(*command.split(), "--repo", "unrelated")[1]


def test_why_offers_the_framework_that_is_in_the_repository(tmp_path, run):
    write(tmp_path / "ws", manifest("app", requires='org.eclipse.osgi;bundle-version="3.23"'))
    write(tmp_path / "tp", manifest("org.eclipse.osgi", "3.23"))
    out = run("why", "app", "ws", "--repo", "tp")[1]
    assert "1. Run on the framework org.eclipse.osgi 3.23.0" in out
    assert "name it with --target" in out
    assert "supposed" not in out


@pytest.mark.parametrize(
    ("pattern", "left"),
    [
        ("fixtures", ["a", "c"]),
        ("fixtures/", ["a", "c"]),
        ("**/fixtures/**", ["a", "c"]),
        ("ws/*/fixtures", ["a", "c"]),
        ("ws/fixtures", ["a", "b", "c"]),
        ("*.jar", ["a", "b"]),
        ("t*", ["a"]),
        ("above", ["a", "b", "c"]),
    ],
)
def test_exclude_matches_the_end_of_a_path_below_the_one_named(tmp_path, pattern, left):
    files = {"a.MF": manifest("a"), "tests/fixtures/b.MF": manifest("b")}
    files["tests/c.jar"] = zipped({"META-INF/MANIFEST.MF": manifest("c")})
    lay_out(tmp_path / "above" / "ws", files)
    lay_out(tmp_path, {"above/all.tar": tarred({f"ws/{name}": text for name, text in files.items()})})
    for path in "above/ws", "above/all.tar", "above/ws/**/*.*":
        assert sorted(verdicts(whywire.load(path, exclude=pattern)).keys() - {"org.eclipse.osgi"}) == left


def test_every_command_takes_the_target_from_the_settings_though_it_is_inside_the_checkout(on, tmp_path, run):
    on([manifest("app", imports="api", Bundle_RequiredExecutionEnvironment="JavaSE-21"), BROKEN], [BASE])
    lay_out(tmp_path, {"whywire.toml": 'target = "tp"\nexclude = ["ws/001.MF"]\njava = 21\n'})
    assert [run(*command.split(), ".")[0] for command in ("audit", "resolve", "why app")] == [0, 0, 0]
    assert [each["name"] for each in json.loads(run("resolve", ".", "--format", "json")[1])["bundles"]] == ["app"]
    assert run("resolve", "ws", "--java", 17)[0] == 1


def test_the_users_bundles_may_be_picked_from_the_target_and_a_checkout_may_hold_two_targets(on, tmp_path, run):
    on([APP], [BASE, BROKEN])
    assert verdicts(whywire.load("tp/*0.MF", target="tp")) == {"base": True}
    write(tmp_path / "next", manifest("other"))
    found = json.loads(run("diff", ".", "--target", "tp", "--to-target", "next", "--format", "json")[1])
    assert ([each["bundle"] for each in found["newly_failing"]], found["added"]) == (["app@1.0.0"], [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [("java = '21'", "java must be a number"), ("target = 3", "list of text"), ("define = 1", "a table")],
)
def test_a_bad_setting_names_its_line(on, tmp_path, run, text, cause):
    on([APP], [BASE])
    lay_out(tmp_path, {"whywire.toml": f"\n{text}\n"})
    status, _, errors = run("resolve", "ws")
    assert (status, "whywire.toml:2" in errors, cause in errors) == (2, True, True)


def test_archi_against_the_sdk_is_one_screen_of_root_causes_and_diff_names_a_new_one(corpora, tmp_path, run):
    sdk, checkout = corpora / "eclipse-sdk.xml.gz", corpora / "workspaces/archi.tar.gz"
    status, out, _ = run("audit", checkout, "--target", sdk, "--exclude", "*.nls")
    assert (status, len(out.splitlines()) <= 24) == (1, True)
    assert "32 bundles do not resolve, for 4 root causes" in out
    assert [out.count(f"org.eclipse.{name}") for name in ("gef", "ui.browser", "zest.core", "zest.layouts")] == [1] * 4
    loaded = whywire.load(checkout, target=sdk, exclude="*.nls")
    assert not any(key.startswith("org.eclipse") for key in loaded.audit().bundle)
    edited = manifest("com.archimatetool.zest", "5.10.0.qualifier", requires="com.archimatetool.editor,no.such.bundle")
    causes = loaded.diff(replace=write(tmp_path / "edit", edited)).tables["new_causes"]
    assert "no.such.bundle" in set(causes.subject)
