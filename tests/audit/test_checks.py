import pytest
from input_files import lay_out
from manifests import manifest, write
from questions import loaded

import whywire
from whywire.engine.audit.checks import built_in_checks

HEALTHY = [manifest("fine.api", exports="fine;version=1"), manifest("fine.user", imports='fine;version="[1,2)"')]
TWO_JSONS = [manifest("old", exports="json;version=1"), manifest("new", exports="json;version=2")]
API = "api;version=1;uses:=json"
FOR_MAC = [manifest("mac", Eclipse_PlatformFilter="(osgi.os=macosx)"), manifest("a", requires="mac")]
REFUSED = "a 1.0.0 has a malformed manifest, which no framework would install"
CASES = {
    "malformed": ([manifest("a", imports="p,p")], [(f"{REFUSED}: Import-Package: p is imported twice", 4)]),
    "other-platform": (FOR_MAC, [("mac 1.0.0 is for another platform", 2)]),
    "needs-other-platform": (
        FOR_MAC,
        [("a 1.0.0 does not resolve, because it needs a bundle that is for another platform", 2)],
    ),
    "unresolved": (
        [manifest("a", imports="x,y")],
        [("a 1.0.0 does not resolve: nothing exports x, which it needs; nothing exports y, which it needs", 2)],
    ),
    "uses-conflict": (
        [
            *TWO_JSONS,
            manifest("lib", exports=API, imports='json;version="[1,2)"'),
            manifest("a", imports="api,json;version=2"),
        ],
        [("a 1.0.0 has a uses constraint violation on json", 4)],
    ),
    "uses-hazard": (
        [
            *TWO_JSONS,
            manifest("lib", exports=API, imports='json;version="[1,3)"'),
            manifest("a", imports="api,json;version=2"),
            manifest("alike", imports='api,json;version="[1,3)"'),
            manifest("apart", imports="api"),
        ],
        [("a 1.0.0 must agree with lib 1.0.0 on json, but only one side accepts it from old 1.0.0", 4)],
    ),
    "split-package": (
        [
            manifest("a", exports="p"),
            manifest("b", exports="p"),
            manifest("c", exports="p"),
            manifest("u", requires="a,b"),
        ],
        [
            ("a 1.0.0 holds only a part of p, which is split with b 1.0.0", 4),
            ("b 1.0.0 holds only a part of p, which is split with a 1.0.0", 4),
        ],
    ),
    "duplicate-export": (
        TWO_JSONS,
        [
            ("new 1.0.0 exports json, which is also exported by old 1.0.0", 4),
            ("old 1.0.0 exports json, which is also exported by new 1.0.0", 4),
        ],
    ),
    "unversioned-export": (
        [manifest("a", imports="p", exports="p,q;version=1")],
        [("a 1.0.0 exports p without a version", 5)],
    ),
    "unbounded-import": (
        [manifest("a", exports="p", imports='p;version=1,q;version="[1,1]"', DynamicImport_Package="d")],
        [("a 1.0.0 imports p with no upper bound on its version", 5)],
    ),
    "hidden-use": (
        [
            manifest(
                "a", exports='p;uses:="fine,inner,maybe"', requires="fine.api", imports="maybe;resolution:=optional"
            )
        ],
        [("a 1.0.0 has no visible inner, which is used by its export of p", 4)],
    ),
    "dropped-import": (
        [manifest("a", imports="fine;x;resolution:=optional")],
        [("a 1.0.0 has no wire for its optional import of x", 4)],
    ),
    "dependency-cycle": (
        [manifest("a", requires="b,fine.api"), manifest("b", requires="a"), manifest("c", requires="a")],
        [
            ("a 1.0.0 depends on b 1.0.0, which depends on it in turn, directly or not", 4),
            ("b 1.0.0 depends on a 1.0.0, which depends on it in turn, directly or not", 4),
        ],
    ),
    "rival-singletons": (
        [manifest("a;singleton:=true", "1.9"), manifest("a;singleton:=true", "1.10"), manifest("a", "3")],
        [("a 1.9.0 is a singleton, and cannot be resolved beside a 1.10.0", 2)],
    ),
    "dynamic-wildcard": (
        [manifest("a", DynamicImport_Package="*,com.*,exact")],
        [("a 1.0.0 imports * dynamically", 4), ("a 1.0.0 imports com.* dynamically", 4)],
    ),
}


@pytest.mark.parametrize("engine", ["pydatalog", "clingo"])
@pytest.mark.parametrize("check", built_in_checks(["audit"]), ids=lambda check: check.id)
def test_each_check_finds_its_fault_and_no_more(check, engine, tmp_path):
    manifests, expected = CASES[check.id]
    found = loaded(tmp_path, *HEALTHY, *manifests, engine=engine, platform="linux-x86_64").audit(select=check.id)
    assert list(zip(found["message"], found["line"], strict=True)) == expected
    assert check.description


@pytest.mark.parametrize("model", ["osgi", "formal"])
def test_healthy_bundles_have_no_findings(model, tmp_path):
    found = loaded(tmp_path, *HEALTHY, model=model).audit()
    assert found.empty
    assert list(found) == ["check", "severity", "bundle", "subject", "message", "file", "line", "new"]


def test_a_host_and_its_own_fragments_are_no_cycle(tmp_path):
    fragments = (manifest(own, host="h", exports=own, imports=other) for own, other in ("fg", "gf"))
    assert loaded(tmp_path, manifest("h", imports="f"), *fragments).audit(select="dependency-cycle").empty


def test_the_packages_of_the_platform_need_no_bound_where_felix_gives_them_a_qualifier(tmp_path):
    system = write(tmp_path / "felix", manifest("felix", exports="jdk;version=0.0.0.JavaSE_017,osgi;version=1.10"))
    repository = whywire.load(write(tmp_path / "bundles", manifest("a", imports="jdk,osgi")), system=system / "000.MF")
    assert list(repository.audit(select="unbounded-import")["subject"]) == ["osgi"]


def own(id_="mine", severity="error", message="{B}!", rules="finding(B) <= imports(B, _, _)"):
    return f"# id: {id_}\n# severity: {severity}\n# message: {message}\n{rules}\n"


def test_checks_keep_their_predicates_apart_and_share_a_file_without_heading(tmp_path):
    rules = [
        own("one", rules="local(B) <= imports(B, _, _)\nfinding(B) <= local(B) & shared(B)"),
        own("unresolved", "Note", rules="local(B, P) <= exports(B, P, _)\nfinding(B) <= local(B, _) & shared(B)"),
        "shared(B) <= resolved(B)",
    ]
    found = loaded(tmp_path, *HEALTHY).audit(rules)
    assert found[["check", "severity", "message"]].values.tolist() == [
        ["one", "error", "fine.user 1.0.0!"],
        ["unresolved", "note", "fine.api 1.0.0!"],
    ]


def test_a_finding_about_no_bundle_is_placed_at_its_check(tmp_path):
    rules = own(message="no {logger here} {}", rules='finding() <= ~bundle(_, "logger", _)')
    found = loaded(tmp_path, *HEALTHY).audit(rules)
    assert found[["message", "file", "line"]].values.tolist() == [["no {logger here} {}", "rules", 1]]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("finding(B) <= resolved(B)", 'needs a comment such as "# id: layering"'),
        ("helper(B) <= resolved(B)", "is no check"),
        (own(rules="fnding(B) <= resolved(B)"), "must define finding"),
        (own("two words"), "rules:1: an id is"),
        (own(severity="fatal"), "rules:2: the severity is one of error, warning, note"),
        (own(message="{X}"), "rules:3: X must be a variable"),
        ("# id: other\n" + own(), "rules:2: a second id"),
        (own() + own("second"), "rules:5: a second id"),
        (own(rules="finding(B) <= wire(B, _, _, _)"), "rules:4: unknown predicate wire"),
        ([own(), own(severity="note")], "the id mine is taken"),
    ],
)
def test_a_malformed_check_is_refused(rules, cause, tmp_path):
    with pytest.raises(whywire.InputError, match=cause):
        loaded(tmp_path, *HEALTHY).audit(rules)


def test_a_healthy_installation_has_no_errors(corpora):
    found = whywire.load(corpora / "eclipse-sdk.xml.gz").audit()
    assert set(found["severity"]) == {"warning", "note"}


def test_a_folder_of_checks_loses_none_behind_a_link(tmp_path):
    check = "# id: {}\n# severity: error\n# message: found\nfinding(B) <= system_bundle(B)"
    lay_out(tmp_path, {"team/a.dl": check.format("theirs"), "mine/b.dl": check.format("mine")})
    (tmp_path / "mine" / "team").symlink_to(tmp_path / "team")
    (tmp_path / "team" / "back").symlink_to(tmp_path / "mine")
    repository = loaded(tmp_path, *HEALTHY)
    assert list(repository.audit(tmp_path / "mine")["check"]) == ["mine", "theirs"]
    (tmp_path / "mine" / "gone.dl").symlink_to(tmp_path / "nowhere")
    with pytest.raises(whywire.InputError, match=r"gone\.dl: cannot be read"):
        repository.audit(tmp_path / "mine")


def test_none_stands_for_no_rules_and_no_repository(tmp_path):
    assert loaded(tmp_path, manifest("a", imports="x")).audit(None, ignore=None)["check"][0] == "unresolved"
    assert len(whywire.Kernel(None, clone_rules=None).query("resolved(B)", None)) == 1
