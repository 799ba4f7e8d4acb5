"""What `whywire log` prints, and whether bundles confirm a message."""

import csv
import gzip
import io
import json
import zipfile

import pytest
from log_messages import MESSAGES, PACKAGE
from manifests import manifest, write

import whywire
from whywire.facts.errors import OutOfTime

JSON_1 = 'org.json;version="[1.2,2)"'
APP = manifest("my.app", imports="my.api")
LIB = manifest("my.lib", exports='my.api;version=1;uses:="org.json"', imports=JSON_1)
OLD, NEW = (manifest("json", str(n), exports=f"org.json;version={n}.5") for n in (1, 2))
SINGLETONS = [manifest("my.app;singleton:=true", version) for version in "12"]
LACKING = manifest("my.app", imports=JSON_1)


def checked(tmp_path, text, *manifests, **options):
    repository = whywire.load(write(tmp_path / "bundles", *manifests), **options)
    report = whywire.explain_log(io.StringIO(text), repository, fixes=False)
    found = report.to_dict()["failures"][0]
    assert all(each["message"].split()[0] in str(report) for each in found["differences"])
    return found["confirmed"], [each["kind"] for each in found["differences"]]


@pytest.mark.parametrize(
    ("form", "manifests", "confirmed", "differences"),
    [
        *((form, [APP, LIB, NEW], True, []) for form in ("felix", "bnd-tree")),
        ("tycho", [APP, LIB], True, ["other-version"]),
        ("equinox", [manifest("my.app", imports='my.api;version="[1,2)"'), LIB], True, []),
        ("p2", [manifest("my.app", requires="my.lib"), LIB], True, []),
        *((form, [LACKING], True, []) for form in ("felix-3", "karaf", "karaf-diag", "bnd", "web-console")),
        ("karaf", [manifest("my.app", "3", imports=JSON_1)], True, ["other-version"]),
        ("felix-3", [manifest("my.app", "3"), LACKING], True, []),
        ("felix", [APP, LIB, OLD], False, ["resolves", "provided", "provided"]),
        ("felix", [LIB], False, ["absent"]),
        ("felix", [APP], False, ["absent"]),
        ("felix", [manifest("my.app", imports="other"), LIB], False, ["no-requirement"]),
        ("felix-3", [manifest("my.app", imports="other")], False, ["no-requirement"]),
        ("felix-3", [manifest("my.app", imports="org.json;version=3")], False, ["other-requirement"]),
        ("felix-3", [manifest("my.app", imports=JSON_1 + ";resolution:=optional")], False, ["resolves", "optional"]),
        (
            "old-equinox-list",
            [manifest("my.app", requires='my.lib;bundle-version="[1,2)"'), LIB],
            False,
            ["other-requirement"],
        ),
        (
            "web-console",
            [LACKING, manifest("json", exports="org.json;version=1.5", imports="gone")],
            True,
            ["unresolved-provider"],
        ),
        ("equinox-uses", [manifest("my.app", imports="org.json;version=2,my.api"), LIB, OLD, NEW], True, []),
        (
            "equinox-uses",
            [manifest("my.app", imports="org.json,my.api"), LIB, OLD, NEW],
            False,
            ["resolves", "avoidable-conflict"],
        ),
        ("equinox-uses", [APP, LIB, OLD], False, ["resolves", "absent", "no-conflict"]),
        ("equinox-singleton", SINGLETONS, True, []),
        ("p2-singleton", SINGLETONS, True, []),
        ("equinox-singleton", SINGLETONS[:1], False, ["resolves", "no-rival"]),
        ("karaf-diag", [manifest("my.app", imports=f"gone,{JSON_1};resolution:=optional")], False, ["optional"]),
        ("karaf-feature", [APP], None, ["not-a-bundle"]),
        ("p2-platform", [APP], None, ["no-cause"]),
    ],
)
def test_the_bundles_confirm_a_message_or_differ(tmp_path, form, manifests, confirmed, differences):
    assert checked(tmp_path, MESSAGES[form][0], *manifests) == (confirmed, differences)


def test_a_message_without_a_name_is_about_the_bundle_that_has_the_requirement(tmp_path):
    assert checked(tmp_path, "org.json,version=[1.2,2) -- Cannot be resolved", LIB) == (True, [])


@pytest.mark.parametrize(
    ("required", "confirmed", "differences"),
    [
        ("osgi.identity; osgi.identity=org.apache.karaf.log; type=osgi.bundle", True, []),
        ("osgi.wiring.package; (osgi.wiring.package=my.feature.api)", True, []),
        ("osgi.identity; osgi.identity=json; type=osgi.bundle", False, ["provided"]),
        ("osgi.identity; osgi.identity=json; ", None, ["cut-short"]),
        ("osgi.identity; osgi.identity=perhaps.a.feature.or.not; ", None, ["cut-short"]),
        ("osgi.wiring.package; (&(osgi.wiring.package=org.json)(version>=1.", None, ["cut-short"]),
        ("osgi.wiring.package; (&(osgi.wiring.package=gone)(version>=1.", True, []),
    ],
)
def test_what_the_request_itself_lacks_is_looked_for_among_the_bundles(tmp_path, required, confirmed, differences):
    message = f"Unable to resolve root: missing requirement [root] {required}"
    assert checked(tmp_path, message, OLD) == (confirmed, differences)


@pytest.mark.parametrize(
    ("logged", "confirmed", "differences"),
    [("(vendor=acme)", False, ["other-requirement"]), ("(vendor=other)", True, []), ("", True, [])],
)
def test_a_requirement_whose_attributes_are_met_here_is_another_one(tmp_path, logged, confirmed, differences):
    message = f"Unable to resolve a/1.0.0: missing requirement [a/1.0.0] package; (&(package=p){logged})"
    bundles = manifest("a", imports="p;vendor=other"), manifest("b", exports="p;vendor=acme")
    assert checked(tmp_path, message, *bundles) == (confirmed, differences)


def test_the_environment_decides_and_the_option_is_named(tmp_path):
    start = "Unable to resolve my.app/1.0.0: missing requirement [my.app/1.0.0] "
    for needs, option, kind in [
        ('osgi.ee;filter:="(&(osgi.ee=JavaSE)(version=11))"', {"java": 8}, "provided"),
        ('osgi.service;effective:=active;filter:="(objectClass=my.Store)"', {"effective": "active"}, "not-effective"),
    ]:
        bundle = manifest("my.app", needs=needs)
        assert checked(tmp_path, start + needs, bundle) == (False, ["resolves", kind])
        assert checked(tmp_path, start + needs, bundle, **option) == (True, [])


def test_with_paths_it_answers_why_and_says_once_what_it_assumed(run, tmp_path):
    (tmp_path / "a.log").write_text(MESSAGES["felix"][0])
    bundles = write(tmp_path / "bundles", APP, LIB, NEW)
    status, out, _ = run("log", tmp_path / "a.log", bundles)
    assert (status, out.count("Assumed:")) == (1, 1)
    assert "confirm the message" in out
    told, asked = (
        json.loads(run(*words, bundles, "--format", "json")[1])
        for words in (["log", tmp_path / "a.log"], ["why", "my.app"])
    )
    assert told["failures"][0]["why"] == asked


def test_when_time_runs_out_the_log_is_still_told(tmp_path, monkeypatch):
    def late(*_, **__):
        raise OutOfTime("late")

    monkeypatch.setattr(whywire.Repository, "why", late)
    report = whywire.explain_log(io.StringIO(MESSAGES["felix"][0]), whywire.load(write(tmp_path, APP, LIB)))
    assert (report.complete, report.to_dict()["failures"][0]["confirmed"]) == (False, None)
    assert "time ran out" in str(report)


def test_hints_are_reported_once_and_a_user_can_add_some(run, tmp_path):
    text = MESSAGES["felix-2"][0]
    (tmp_path / "a.log").write_text("\n".join(text.replace("my.app", name) for name in "ab"))
    (tmp_path / "ours.dl").write_text(f'+ well_known("{PACKAGE}", "org.*", "ours", "install", "Ask for {{name}}.")')
    for paths in ([], [write(tmp_path / "bundles", OLD)]):
        assert (
            run("log", tmp_path / "a.log", *paths, "--hints", tmp_path / "ours.dl")[1].count("Ask for org.json.") == 1
        )


def test_many_bundles_that_fail_for_one_cause_are_one_paragraph():
    text = "\n".join(MESSAGES["felix"][0].replace("my.app", f"app{n}") for n in range(40))
    report = whywire.explain_log(io.StringIO(text))
    assert (len(report), str(report).count("does not resolve")) == (40, 1)
    assert "app11 and 28 more" in " ".join(str(report).split())


def test_the_text_counts_the_failures_that_it_leaves_to_json():
    text = "\n".join(MESSAGES["felix-2"][0].replace("org.json", f"p{n}") for n in range(205))
    assert str(whywire.explain_log(io.StringIO(text))).endswith(
        "And 5 more failures, which --format json or csv lists."
    )


def test_a_logs_text_stays_text(run, tmp_path):
    name = "=1+1\x1b]0;x\x07\u202e<b>{name}"
    (tmp_path / "a.log").write_text(f"Unable to resolve -a [5]: missing requirement [5.0] n.s; (n.s={name})", "utf-8")
    outputs = {each: run("log", tmp_path / "a.log", "--format", each)[1] for each in ("table", "json", "csv")}
    assert not any(sign in out for out in outputs.values() for sign in "\x1b\x07\u202e")
    assert json.loads(outputs["json"])["failures"][0]["subject"] == name
    assert next(csv.DictReader(io.StringIO(outputs["csv"])))["subject"].startswith("'=1+1")
    assert "<b>" not in whywire.explain_log(tmp_path / "a.log")._repr_html_()


def test_a_log_without_a_failure_is_no_finding(run, tmp_path):
    (tmp_path / "a.log").write_text("all is well\n")
    status, out, _ = run("log", tmp_path / "a.log")
    assert (status, out.startswith("No resolution failure was found in")) == (0, True)


def test_what_is_no_log_is_refused_by_name(run, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.jar", "w") as jar:
        jar.writestr("x", "")
    (tmp_path / "cut.gz").write_bytes(gzip.compress(b"line\n" * 1000)[:-12])
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"\n" * 100_000))
    monkeypatch.setenv("WHYWIRE_MAX_UNPACKED_BYTES", "50000")
    for name, cause in {
        "": "folder",
        "a.jar": "archive",
        "cut.gz": "truncated",
        "gone": "no such",
        "bomb.gz": "limit",
    }.items():
        status, _, errors = run("log", tmp_path / name)
        assert (status, str(tmp_path / name) in errors, cause in errors) == (2, True, True)


@pytest.mark.parametrize("form", ["equinox", "felix", "p2", "web-console"])
def test_a_log_in_place_of_bundles_names_this_command(run, tmp_path, form):
    (tmp_path / "error.txt").write_text(MESSAGES[form][0])
    status, _, errors = run("why", "my.app", tmp_path / "error.txt")
    assert (status, "whywire log" in errors) == (2, True)


@pytest.mark.parametrize(
    ("package", "kinds", "words"),
    [
        ("com.sun.org.apache.commons.logging", [], ""),
        ("com.sun.org.apache.xerces.internal.jaxp", ["jdk-internal"], "--add-exports"),
        ("com.sun.xml.internal.bind", ["left-jdk"], "the code must change"),
        ("javax.annotation", ["left-jdk", "jakarta", "annotations"], "JSR 305"),
    ],
)
def test_a_hint_tells_the_jdks_packages_from_their_namesakes(package, kinds, words):
    message = f"Could not resolve module: a [1]\n  Unresolved requirement: Import-Package: {package}\n"
    hints = whywire.explain_log(io.StringIO(message)).to_dict()["failures"][0]["causes"][0]["hints"]
    assert [hint["kind"] for hint in hints] == kinds
    assert words in " ".join(hint["text"] for hint in hints)


def equinox_says(*lines):
    return "\n".join(["Could not resolve module: app [1]", *lines])


def through(package, bundle):
    return (
        f"  Unresolved requirement: Import-Package: {package}\n"
        f'    -> Export-Package: {package}; bundle-symbolic-name="{bundle}"; bundle-version="1.0.0"'
    )


def verdicts(tmp_path, text, *manifests):
    found = whywire.explain_log(io.StringIO(text), whywire.load(write(tmp_path, *manifests))).to_dict()["failures"]
    return [([cause["bundle"] for cause in each["causes"]], each["confirmed"]) for each in found]


def test_what_follows_a_provider_with_no_report_is_about_its_requirer(tmp_path):
    same_line = "         No resolution report for the bundle.  Unresolved requirement: Import-Package: gone"
    text = equinox_says(through("p", "lib"), "       lib [2]", same_line)
    found = verdicts(tmp_path, text, manifest("app", imports="p,gone"), manifest("lib", exports="p"))
    assert found == [(["app"], True)]


@pytest.mark.parametrize(("imports", "confirmed"), [("p,q", True), ("p,other", None)])
def test_a_cause_on_a_branch_that_stops_nothing_never_contradicts_the_bundles(tmp_path, imports, confirmed):
    """Equinox gives a bundle's causes only where it first meets that bundle."""
    lines = through("p", "broken"), "       broken [2]", "         Unresolved requirement: Import-Package: gone"
    others = manifest("broken", exports="p,q", imports="gone"), manifest("lib", exports="p")
    found = verdicts(tmp_path, equinox_says(*lines), manifest("app", imports=imports), *others)
    assert found == [(["broken"], confirmed)]


def test_a_provider_with_no_report_is_not_blamed(tmp_path):
    text = equinox_says(through("p", "lib"), "       lib [2]", "         No resolution report for the bundle.")
    [failure] = whywire.explain_log(io.StringIO(text)).to_dict()["failures"]
    assert [cause["bundle"] for cause in failure["causes"]] == ["app"]
