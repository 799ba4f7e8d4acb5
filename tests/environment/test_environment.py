"""The Java, the platform, the extra system packages and capabilities, and the effective directives."""

import inspect
import json

import pytest
from manifests import manifest, write

import whywire
from whywire.facts.environment.model import Environment
from whywire.facts.options import LoadOptions

COCOA = "(&(osgi.ws=cocoa)(osgi.os=macosx)(osgi.arch=aarch64))"
MAC = [
    manifest("swt"),
    manifest("swt.mac", Fragment_Host="swt", Eclipse_PlatformFilter=COCOA, exports="cocoa"),
    manifest("menu", imports="cocoa"),
]
SERVICE = 'osgi.service;filter:="(objectClass=a.Db)"'
DB = manifest("db", Provide_Capability="osgi.service;objectClass=a.Db;effective:=active")


@pytest.fixture
def load(tmp_path):
    return lambda *texts, **options: whywire.load(write(tmp_path / "in", *texts), engine="clingo", **options)


def unresolved(repository):
    return [row["name"] for row in repository.resolve().to_dict()["bundles"] if not row["resolved"]]


def alternatives(explanation):
    return [(a["resolves"], a["java"], a["platform"]) for a in explanation.to_dict()["alternatives"]]


def test_every_way_in_takes_every_option_that_its_command_has():
    def lacking(function):
        return set(LoadOptions._fields) - set(inspect.signature(function).parameters)

    assert lacking(whywire.load) == lacking(whywire.report_each) == lacking(whywire.select) == set()
    assert lacking(whywire.Kernel) == {"clean", "define", "exact", "exclude", "hints", "target"}  # nor has `deploy`


def test_an_option_overrides_only_its_own_part_of_what_was_found():
    found = Environment(java=11, platform="macos-aarch64")
    assert found.overridden_by(Environment(java=21)) == Environment(java=21, platform="macos-aarch64")


@pytest.mark.parametrize("name", ["swt.mac", "menu"])
def test_a_bundle_for_another_platform_is_reported_as_that(load, name):
    explanation = load(*MAC).why(name)
    assert "is for another platform: cocoa macosx aarch64" in str(explanation)
    assert "It resolves with --platform macos-aarch64." in str(explanation)
    assert explanation.to_dict()["fixes"] == []
    assert load(*MAC, platform="Darwin-arm64").why(name).resolved


def test_no_platform_is_named_that_does_not_help(load):
    explanation = load(manifest("a", Eclipse_PlatformFilter=COCOA, imports="absent")).why("a")
    assert alternatives(explanation) == []


def test_it_is_no_error_and_no_remedy(load):
    repository = load(*MAC, manifest("broken", imports="cocoa,absent"))
    findings = repository.audit(select="unresolved,other-platform,needs-other-platform")
    assert set(zip(findings["check"], findings["bundle"], strict=True)) == {
        ("unresolved", "broken@1.0.0"),
        ("other-platform", "swt.mac@1.0.0"),
        ("needs-other-platform", "menu@1.0.0"),
    }
    report = repository.report().to_dict()
    assert [cause["subject"] for cause in report["root_causes"]] == ["absent"]
    assert report["other_platforms"] == [
        {"bundle": "swt.mac@1.0.0", "declared": True, "platform": "macos-aarch64"},
        {"bundle": "menu@1.0.0", "declared": False, "platform": "macos-aarch64"},
    ]


def test_only_the_system_and_the_processor_make_another_platform(load):
    repository = load(
        manifest("native", Bundle_NativeCode="a.dll;osname=win32;processor=x86"),
        manifest("required", Require_Capability='osgi.native;filter:="(!(osgi.native.osname=Linux))"'),
        manifest("unknown", Eclipse_PlatformFilter="(osgi.ws=carbon)"),
        manifest("optional", Bundle_NativeCode="a.dll;osname=win32,*"),
        manifest("language", Bundle_NativeCode="a.so;osname=linux;language=fr"),
        manifest("misspelt", Bundle_NativeCode="a.so;osname=linux;processor=amd_64"),
    )
    assert set(repository.query("other_platform(B)")["B"]) == {"native@1.0.0", "required@1.0.0", "unknown@1.0.0"}


def test_a_misspelt_processor(load):
    code = "a.so;osname=linux;processor=x86_64,b.so;osname=linux;processor=aarch_64"
    text = str(load(manifest("tls", Bundle_NativeCode=code), platform="linux-aarch64").why("tls"))
    assert "says aarch_64, which is not a name of the processor aarch64" in text
    assert "write aarch64 for aarch_64" in text


def test_another_java_is_tried_in_both_directions(load):
    java21 = 'osgi.ee;filter:="(&(osgi.ee=JavaSE)(version=21))"'
    bundles = manifest("old", imports="javax.xml.bind"), manifest("new", Require_Capability=java21)
    both = manifest("both", requires="old,new")
    mac = manifest("mac", requires="new", Eclipse_PlatformFilter=COCOA)
    repository = load(*bundles, both, mac)
    assert alternatives(repository.why("old")) == [(True, [8, 9, 10], [])]
    assert "It resolves with --java 21 to 25." in str(repository.why("new"))
    assert alternatives(repository.why("both")) == []
    assert alternatives(repository.why("mac")) == [(True, [21, 22, 23, 24, 25], ["macos-aarch64"])]
    assert alternatives(load(*bundles, java=8).why("old")) == [(False, list(range(11, 26)), [])]


def test_extra_system_packages_and_capabilities_survive_a_what_if(load):
    app = manifest("app", imports='sun.misc;version="[1,2)"', Require_Capability='db;filter:="(size>=9)"')
    assert unresolved(load(app, manifest("x"))) == ["app"]
    extra = {"system_packages": ["sun.misc;version=1.5"], "system_capabilities": "db;size:Long=10"}
    changed = load(app, manifest("x"), **extra).what_if(remove="x")
    assert unresolved(changed) == []
    assert changed.why("app").to_dict()["assumed"]["system_packages"] == ["sun.misc"]


def test_effective_enforces_requirements_and_leaves_the_others_as_they_were(load):
    active = manifest("active", Require_Capability=f"{SERVICE};effective:=active", exports="p")
    front = manifest("front", imports="p")
    explanation = load(active, front).why("front")
    assert explanation.resolved
    assert "active 1.0.0 has an effective:=active requirement that nothing meets" in str(explanation)
    assert unresolved(load(active, front, effective="active")) == ["active", "front"]
    assert unresolved(load(active, front, DB, manifest("early", Require_Capability=SERVICE), effective="active")) == [
        "early"
    ]


def test_a_kernel_keeps_its_environment(tmp_path):
    kernel = whywire.Kernel(write(tmp_path / "in", *MAC), platform="macos-aarch64", engine="clingo")
    assert kernel.deploy("menu").ok
    kernel.save(tmp_path / "state.json")
    with pytest.raises(whywire.InputError, match="cannot change"):
        whywire.Kernel(state=tmp_path / "state.json", platform="windows-x86_64")


@pytest.mark.parametrize(
    ("option", "value", "said"),
    [
        ("--platform", "beos", "give OS-ARCH"),
        ("--system-packages", "p;version=x", "<--system-packages>"),
        ("--system-capabilities", "db;size:Long=x", "<--system-capabilities>"),
        ("--effective", "active;skip:=x", "such as active"),
        ("--repo", "absent", "absent"),
    ],
)
def test_a_bad_value_is_refused(run, tmp_path, option, value, said):
    status, _, errors = run("resolve", write(tmp_path, manifest("a")), option, value)
    assert (status, said in errors) == (2, True)


def test_every_answer_ends_with_what_was_assumed(run, tmp_path):
    folder, options = write(tmp_path / "in", manifest("a")), ["--java", "21", "--platform", "windows-amd64"]
    options += ["--engine", "clingo"]
    for command in (["resolve"], ["why", "a"], ["order"], ["deploy", "a", "--repo"]):
        output = run(*command, folder, *options)[1]
        assert output.endswith("\nAssumed: Java 21, windows-x86_64, the built-in system bundle.\n")
        assert output.count("Assumed") == 1
    assert run("query", "resolved(B)", folder, *options)[2].startswith("Assumed: Java 21")
    assert json.loads(run("why", "a", folder, *options, "--format", "json")[1])["assumed"]["java"] == 21


def test_available_bundles_are_read_late_and_never_resolved(load, tmp_path):
    app, repo = manifest("app", imports="p"), write(tmp_path / "repo", manifest("app"))
    repository = load(app, repo=repo)
    write(repo, app, manifest("lib", exports="p;version=2"), manifest("x", imports="p,p"))
    assert repository.notices.empty
    assert list(repository.query("available_bundle(R, _, _)")["R"]) == ["lib@1.0.0"]
    assert len(repository.query('available_export(R, "p", "2")')) == len(repository.notices) == 1
    assert unresolved(repository) == ["app"]
