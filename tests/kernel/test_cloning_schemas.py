"""The needs of sections 1 and 2 of the cloning document, and the schemas of its section 4, each named by its test."""

import pytest
from deployments import (
    PINNING,
    active,
    broken_invariants,
    cloned,
    installed,
    kernel,
    par,
    plan,
    providers,
    put,
    started,
    states,
)
from manifests import manifest

from whywire import InputError
from whywire.engine.resolution.outcome import Unknown
from whywire.engine.resolution.search import Search

LOG = manifest("log", exports="log")


@pytest.fixture
def pinned(tmp_path):
    made = kernel(tmp_path, *PINNING, plan("other", "app", scoped=True))
    assert made.deploy("orm", "shop").ok
    return made


def global_part(made):
    entries = {key: entry for key, entry in made._snapshot.entries.items() if not entry.scope and entry.bundle}
    return entries, {wire for wire in made._snapshot.wiring.wires if wire[0] in entries}


def scoped_part(made, scope):
    return {key: entry for key, entry in made._snapshot.entries.items() if entry.scope == scope}


def library(name, *members, sharing="automatic"):
    return f"Library-SymbolicName: {name};sharing:={sharing}\nLibrary-Version: 1\nImport-Bundle: {','.join(members)}\n"


def test_pinning_clones_the_pinned_bundle_and_says_which_wire(pinned):
    assert pinned.clones[["name", "scope", "reason"]].values.tolist() == [["orm", "shop-1", "pinning"]]
    assert pinned.clones["because"][0] == "the global one has lib from lib 2.0.0, and the scope needs it from lib 1.0.0"
    assert providers(pinned, "orm") == {"lib": "lib@2.0.0"}
    assert providers(pinned, "shop-1-app") == {"orm": "shop-1-orm@1.0.0", "lib": "lib@1.0.0"}


def test_nothing_is_cloned_where_nothing_is_pinned_or_another_provider_will_do(tmp_path):
    assert cloned(kernel(tmp_path, *PINNING).deploy("shop")) == {}
    spare = manifest("spare", "0.1", exports="orm;uses:=lib", imports="lib")
    assert cloned(kernel(tmp_path, *PINNING, spare).deploy("orm", "shop")) == {}


def test_pinning_clones_the_whole_chain_of_uses_and_no_more(tmp_path):
    web = manifest("web", exports="web;uses:=orm", imports="orm,log")
    app = manifest("front", imports='web,log,lib;version="[1,2)"')
    made = kernel(tmp_path, *PINNING, LOG, web, par("p", app))
    assert cloned(made.deploy("web", "p")) == {"orm": "pinning", "web": "pinning"}


@pytest.mark.parametrize("proved", [True, False])
def test_the_clones_are_called_the_fewest_only_where_the_budget_proved_it(tmp_path, monkeypatch, proved):
    def find(search, *arguments, **options):
        if not proved and search.ranking and search.rows("avoidable_clone"):
            return Unknown()
        return real_find(search, *arguments, **options)

    real_find = Search.find
    monkeypatch.setattr(Search, "find", find)
    older = manifest("orm", "0.9", exports="orm;uses:=lib", imports='lib;version="[2,3)"')
    web = manifest("web", exports="web;uses:=orm", imports="orm,log")
    made = kernel(tmp_path, *PINNING, older, LOG, web, par("p", manifest("top", imports='web,log,lib;version="[1,2)"')))
    made.deploy("orm", "web")
    done = made.deploy("p")
    assert list(made.clones["id"]) == ["p-1-orm@1.0.0", "p-1-web@1.0.0"]
    assert done.to_dict()["operations"][0]["optimal"] == proved == ("not proved best" not in str(done))


def test_a_package_of_the_applications_own_can_call_for_a_clone(tmp_path):
    made = kernel(tmp_path, *PINNING, par("p", manifest("own", exports="lib"), manifest("user", imports="lib,orm")))
    assert cloned(made.deploy("p")) == {"orm": "pinning"}
    assert providers(made, "p-1-orm") == {"lib": "p-1-own@1.0.0"}
    assert "orm" not in installed(made)


def test_without_cloning_the_failure_names_the_pinned_wire(tmp_path):
    refused = kernel(tmp_path, *PINNING, clone=False).deploy("orm", "shop")
    assert "orm 1.0.0 is wired to lib 2.0.0 for lib" in str(refused)
    assert "It needs a clone of bundle orm 1.0.0, but cloning is turned off." in str(refused)


def test_a_conflict_that_a_clone_would_fix_is_not_given_as_a_cause(tmp_path):
    made = kernel(tmp_path, *PINNING, par("p", manifest("app", imports='orm,lib;version="[1,2)",nowhere')))
    [explanation] = made.deploy("orm", "p").explanations
    assert list(explanation.causes["subject"]) == ["nowhere"]


def test_a_clone_is_no_way_round_a_singleton(tmp_path):
    versions = [manifest("s;singleton:=true", version, exports=f"s;version={version}") for version in "12"]
    made = kernel(tmp_path, *versions, par("p", manifest("app", imports='s;version="[1,2)"')))
    assert not made.deploy("s", "p").ok


@pytest.mark.parametrize(
    ("offered", "headers"),
    [
        ([LOG], {"Import_Bundle": "log;sharing:=clone"}),
        ([LOG, library("logging", "log")], {"Import_Library": "logging;sharing:=clone"}),
        ([LOG, library("logging", "log", sharing="clone")], {"Import_Library": "logging"}),
        ([LOG, library("logging", "log;sharing:=clone")], {"Import_Library": "logging"}),
        ([manifest("log;sharing:=clone", exports="log")], {"imports": "log"}),
    ],
)
def test_private_statics_give_each_application_its_own_copy(tmp_path, offered, headers):
    made = kernel(tmp_path, *offered, *(par(name, manifest("app", **headers)) for name in "pq"))
    assert cloned(made.deploy("log", "p", "q")) == {"log": "private-statics"}
    assert [providers(made, f"{name}-1-app") for name in "pq"] == [{"log": f"{name}-1-log@1.0.0"} for name in "pq"]
    assert all("says sharing:=clone" in because for because in made.clones["because"])


def test_mandated_clones_come_first_and_may_leave_no_other_need(tmp_path):
    app = manifest("app", imports='lib;version="[1,2)"', Import_Bundle="orm;sharing:=clone")
    assert cloned(kernel(tmp_path, *PINNING, par("p", app)).deploy("orm", "p")) == {"orm": "private-statics"}


def test_a_clones_own_mandates_count(tmp_path):
    outer = manifest("outer", exports="outer", Import_Bundle="log;sharing:=clone")
    made = kernel(tmp_path, LOG, outer, par("p", manifest("app", Import_Bundle="outer;sharing:=clone")))
    assert set(cloned(made.deploy("p"))) == {"outer", "log"}


@pytest.mark.parametrize(
    ("log", "first", "second", "sides"),
    [
        ("log;sharing:=share", "log;sharing:=clone", "", ("0.jar!/META-INF/MANIFEST.MF:4", "000.MF:2")),
        ("log;sharing:=clone", "log;sharing:=share", "", ("000.MF:2", "0.jar!/META-INF/MANIFEST.MF:4")),
        (
            "log",
            "log;sharing:=share",
            "log;sharing:=clone",
            ("1.jar!/META-INF/MANIFEST.MF:4", "0.jar!/META-INF/MANIFEST.MF:4"),
        ),
    ],
)
def test_a_contradiction_names_both_sides(tmp_path, log, first, second, sides):
    bundles = manifest("one", Import_Bundle=first), manifest("two", Import_Bundle=second)
    made = kernel(tmp_path, manifest(log, exports="log"), par("p", *bundles))
    message = str(made.deploy("p"))
    assert f"{sides[0]} says sharing:=clone" in message
    assert f"{sides[1]} says sharing:=share" in message
    assert not states(made)


def test_a_bundle_that_forbids_cloning_is_never_cloned(tmp_path):
    shared = manifest("orm;sharing:=share", exports="orm;uses:=lib", imports="lib")
    refused = kernel(tmp_path, *PINNING[:2], shared, *PINNING[3:]).deploy("orm", "shop")
    assert not refused.ok
    assert "002.MF:2 says sharing:=share" in str(refused)


def test_a_global_bundle_gets_no_clone_and_is_reported(tmp_path):
    made = kernel(tmp_path, LOG, manifest("app", Import_Bundle="log;sharing:=clone"))
    assert cloned(made.deploy("app")) == {}
    assert "the global scope has no clones" in made.notices["message"][0]


def discarding(tmp_path, uses, imports, **settings):
    base = manifest("base", exports=f"base{uses}", imports='extra;version="[1,2)";resolution:=optional')
    middle = manifest("middle", exports="middle;uses:=base", imports="base")
    extras = [manifest("extra", version, exports=f"extra;version={version}") for version in "12"]
    made = kernel(
        tmp_path, base, middle, *extras, par("p", manifest("app", imports=imports)), optional=False, **settings
    )
    assert made.deploy("middle", "p").ok
    return made


@pytest.mark.parametrize(
    ("uses", "imports", "clones"),
    [
        (";uses:=extra", 'base,extra;version="[1,2)"', {"base"}),
        (";uses:=extra", 'middle,extra;version="[1,2)"', {"base", "middle"}),
        (";uses:=extra", "base", set()),
        (";uses:=extra", "base,extra;version=2", set()),
        ("", 'base,extra;version="[1,2)"', set()),
    ],
)
def test_a_discarded_optional_import_is_reinstated_where_it_matters(tmp_path, uses, imports, clones):
    made = discarding(tmp_path, uses, imports)
    assert set(made.clones["name"]) == clones
    assert set(made.clones["reason"]) <= {"optional-import"}
    assert providers(made, "base") == {}
    assert providers(made, "p-1-base") == ({"extra": "extra@1.0.0"} if clones else {})


def test_a_discarded_optional_import_that_stays_so_is_a_warning(tmp_path):
    made = discarding(tmp_path, ";uses:=extra", 'base,extra;version="[1,2)"', clone=False)
    assert list(made.notices["message"]) == [
        "the scope p-1 has extra, but base@1.0.0 dropped its import and is not cloned"
    ]


def test_a_scoped_fragment_gets_a_clone_of_its_global_host(tmp_path):
    made = kernel(tmp_path, LOG, par("p", manifest("settings", host="log"), manifest("app", imports="log")))
    assert cloned(made.deploy("log", "p")) == {"log": "fragment-host"}
    assert providers(made, "p-1-settings") == providers(made, "p-1-app") == {"log": "p-1-log@1.0.0"}
    assert not broken_invariants(made)


def test_a_scoped_fragment_whose_host_cannot_be_cloned_is_refused(tmp_path):
    made = kernel(tmp_path, manifest("log;sharing:=share"), par("p", manifest("settings", host="log")))
    assert "It needs a clone of bundle log 1.0.0, but" in str(made.deploy("log", "p"))
    extension = put(tmp_path / "q.par", par("q", manifest("extension", host="system.bundle")))
    assert "the system bundle cannot be cloned" in str(made.deploy(extension))


def test_cloning_Spring_brings_the_extender_and_users_can_add_companions(tmp_path):
    beans, extender = "org.springframework.beans", "org.springframework.osgi.extender"
    offered = manifest(beans, exports=beans), manifest(extender, imports=beans), manifest("agent"), LOG
    app = par("p", manifest("app", Import_Bundle=f"{beans};sharing:=clone"))
    made = kernel(tmp_path, *offered, app)
    assert cloned(made.deploy(extender, "p")) == {beans: "private-statics", extender: "companion"}
    assert providers(made, f"p-1-{extender}") == {beans: f"p-1-{beans}@1.0.0"}
    rules = put(tmp_path / "own.dl", 'brings_along(N, "agent") <= bundle(_, N, _) & ends_with(N, ".extender")')
    assert set(cloned(kernel(tmp_path, *offered, app, clone_rules=rules).deploy("p"))) == {beans, extender, "agent"}
    with pytest.raises(InputError, match=r"bad\.dl: expected rules or facts"):
        kernel(tmp_path, clone_rules=put(tmp_path / "bad.dl", '+ other("a")'))


def test_a_scopes_packages_are_preferred_inside_and_invisible_outside(tmp_path):
    inside = par("p", manifest("own", exports="lib;version=0.1,secret"), manifest("user", imports="lib"))
    outsiders = manifest("outsider", imports="secret"), par("q", manifest("rival", requires="own"))
    made = kernel(tmp_path, *PINNING, inside, *outsiders)
    made.deploy("lib", "p")
    assert providers(made, "p-1-user") == {"lib": "p-1-own@1.0.0"}
    for name in ("outsider", "q"):
        assert "but in the scope p-1, and cannot be seen from outside it" in str(made.deploy(name))


def test_Import_Bundle_of_a_bundle_in_another_scope_says_so(tmp_path):
    made = kernel(tmp_path, par("p", LOG), manifest("app", Import_Bundle="log"))
    assert "but in the scope p-1" in str(made.deploy("p", "app"))


def test_two_exporters_in_a_scope_are_an_error_that_names_both(tmp_path):
    refused = kernel(tmp_path, par("p", LOG, manifest("twin", exports="log"))).deploy("p")
    assert "bundle log 1.0.0 and bundle twin 1.0.0 both export log in the scope p-1" in str(refused)


def test_Bundle_and_Framework_identify_each_bundle_by_name_and_version(pinned):
    assert [key for key in pinned.bundles["id"] if "lib" in key] == ["lib@2.0.0", "lib@1.0.0"]
    assert pinned.bundles["id"].is_unique


def test_FInstall_and_InstallInNamedScopeRaw_and_CloneRaw_are_undefined_for_a_clash(tmp_path):
    made = kernel(tmp_path, manifest("p-1-log"), par("p", LOG))
    assert "has the name p-1-log in the framework already" in str(made.deploy("p-1-log", "p"))


def test_FUpdate_and_FUpdateNV_and_UpdateNV_refuse_a_clash(pinned, tmp_path):
    assert "already installed" in str(pinned.update("lib@1", put(tmp_path / "lib.MF", PINNING[1])))
    assert "not installed" in str(pinned.update("lib@3"))


def test_Scope_and_Kernel_partition_the_bundles(pinned):
    pinned.deploy("other")
    by_scope = pinned.bundles.fillna("").groupby("scope")["name"].apply(sorted).to_dict()
    assert by_scope == {"": ["lib", "lib", "orm"], "shop-1": ["app", "orm"], "other-1": ["app", "orm"]}
    assert pinned.scopes[["scope", "bundles", "clones"]].values.tolist() == [["shop-1", 2, 1], ["other-1", 2, 1]]
    assert not broken_invariants(pinned)


def test_ScopeName_is_had_by_one_application(tmp_path):
    made = kernel(tmp_path, par("p"), plan("p", scoped=True))
    assert "par p 1.0.0 has the scope p-1 already" in str(made.deploy("par:p", "plan:p"))


def test_AddBundle_and_Add_and_InstallGlobal_and_GlobalOnlyScopeOp(pinned, tmp_path):
    before = scoped_part(pinned, "shop-1")
    pinned.deploy(put(tmp_path / "log.MF", LOG))
    assert "log@1.0.0" in global_part(pinned)[0]
    assert scoped_part(pinned, "shop-1") == before


def test_AddClone_and_Clone_and_NamedScopeOp_and_NamedOnlyScopeOp(pinned):
    before = global_part(pinned), scoped_part(pinned, "shop-1")
    assert started(pinned.deploy("other")) == ["orm", "app", "other"]
    assert (global_part(pinned), scoped_part(pinned, "shop-1")) == before
    assert ["plan:other@1.0.0", "other-1-orm@1.0.0"] in pinned.dependencies.values.tolist()


def test_PrefixBundle_and_InstallInNamedScope_let_two_applications_hold_one_singleton(tmp_path):
    bundles = manifest("core;singleton:=true"), manifest("user", requires="core"), manifest("part", host="core")
    made = kernel(tmp_path, bundles[0], par("p", *bundles), par("q", *bundles, version="2.1"))
    assert made.deploy("core", "p", "q").ok
    for prefix in ("p-1-", "q-2.1-"):
        assert providers(made, f"{prefix}user") == providers(made, f"{prefix}part") == {"core": f"{prefix}core@1.0.0"}


def test_UpdateGbl_and_UpdateGlobal_and_UpdateCloneNVInScope_and_GlobalScopeOp(pinned, tmp_path):
    newer = put(tmp_path / "orm.MF", manifest("orm", exports="orm;uses:=lib,more", imports="lib"))
    before = active(pinned)
    assert pinned.update("orm", newer).refreshed == ["orm@1.0.0", "shop-1-app@1.0.0", "shop-1-orm@1.0.0"]
    assert set(pinned.query('exports(B, "more", _)')["B"]) == {"orm@1.0.0", "shop-1-orm@1.0.0"}
    assert (active(pinned), list(pinned.clones["reason"])) == (before, ["pinning"])


def test_a_change_of_version_reinstalls_the_scopes_that_have_a_clone(pinned, tmp_path):
    newer = put(tmp_path / "orm.MF", manifest("orm", "2", exports="orm;uses:=lib", imports="lib"))
    pinned.deploy(put(tmp_path / "pin.MF", manifest("pin", imports="orm,lib;version=2")))
    steps = pinned.update("orm", newer).transitions
    assert "shop-1-app@1.0.0" in set(steps[steps["state"] == "UNINSTALLED"]["id"])
    assert "shop-1-orm@1.0.0" not in states(pinned)
    assert set(states(pinned).values()) == {"ACTIVE"}
    assert list(pinned.clones["id"]) == ["shop-1-orm@2.0.0"]
    assert "orm@1.0.0" not in states(pinned)


def test_an_update_takes_an_old_version_again_only_for_what_cannot_use_the_new_and_says_so(tmp_path):
    def orm(version):
        return manifest("orm", version, exports=f"orm;version={version};uses:=lib", imports="lib")

    strict = par("strict", manifest("old", imports='orm;version="[1,2)",lib;version="[1,2)"'))
    made = kernel(tmp_path, *PINNING[:2], *PINNING[3:], orm("0.9"), orm("1"), strict)
    made.deploy("orm", put(tmp_path / "pin.MF", manifest("pin", imports="orm,lib;version=2")), "strict")
    made.deploy(put(tmp_path / "p.par", par("p", manifest("own", exports="lib"), manifest("user", imports="lib,orm"))))
    assert made.update("orm", put(tmp_path / "orm.MF", orm("2"))).ok
    assert providers(made, "pin")["orm"] == "orm@2.0.0"
    assert providers(made, "p-1-user")["orm"] == "p-1-orm@2.0.0"
    assert providers(made, "strict-1-old")["orm"] == "orm@1.0.0"
    assert list(made.notices["message"]) == [
        "bundle orm 1.0.0 is taken from the repository, for a requirement that bundle orm 2.0.0 does not match"
    ]


def test_UpdateInNS_and_UpdateInNamedScope_and_UpdateNVInScope_and_Update(pinned, tmp_path):
    before = global_part(pinned)
    assert pinned.update("app", put(tmp_path / "app.MF", manifest("app", imports="orm"))).ok
    assert providers(pinned, "shop-1-app") == {"orm": "shop-1-orm@1.0.0"}
    assert global_part(pinned) == before


@pytest.mark.parametrize("version", ["1.0.0", "2.0.0"])
def test_UpdateInNS_updates_a_clone_alone_and_it_stays_a_clone(pinned, tmp_path, version):
    pinned.deploy("other")
    before = global_part(pinned), scoped_part(pinned, "other-1")
    newer = put(tmp_path / "orm.MF", manifest("orm", version, exports="orm;uses:=lib,more", imports="lib"))
    assert cloned(pinned.update("shop-1-orm", newer)) == {"orm": "pinning"}
    assert set(pinned.clones["id"]) == {f"shop-1-orm@{version}", "other-1-orm@1.0.0"}
    assert list(pinned.query('exports(B, "more", _)')["B"]) == [f"shop-1-orm@{version}"]
    assert providers(pinned, "shop-1-app") == {"orm": f"shop-1-orm@{version}", "lib": "lib@1.0.0"}
    assert (global_part(pinned), scoped_part(pinned, "other-1")) == before
    assert set(states(pinned).values()) == {"ACTIVE"}
    assert not broken_invariants(pinned)


def test_refreshing_an_original_refreshes_its_clones(pinned):
    assert pinned.refresh("orm").refreshed == ["orm@1.0.0", "shop-1-app@1.0.0", "shop-1-orm@1.0.0"]
    assert set(states(pinned).values()) == {"ACTIVE"}


def test_FUninstall_and_UninstallGbl_and_UninstallGlobal_leave_the_clones(pinned):
    before = scoped_part(pinned, "shop-1")
    assert pinned.uninstall("orm").refreshed == []
    assert "orm" not in installed(pinned)
    assert scoped_part(pinned, "shop-1") == before


def test_Remove_and_UninstallFromNS_and_UninstallFromNamedScope_and_Uninstall_take_a_clone(pinned):
    before = global_part(pinned)
    assert pinned.uninstall("shop-1-orm").ok
    assert pinned.clones.empty
    assert global_part(pinned) == before
    assert states(pinned)["plan:shop@1.0.0"] == "INSTALLED"
    assert not broken_invariants(pinned)
    assert cloned(pinned.start("shop")) == {"orm": "pinning"}


def test_uninstalling_an_application_takes_its_clones(pinned):
    pinned.uninstall("shop")
    assert installed(pinned) == {"orm", "lib"}
