"""What Equinox and Felix enforce, a rule at a time."""

import pytest
from manifests import best_wiring, manifest, problem, write

import whywire
from whywire.engine import rulebook
from whywire.engine.datalog.safety import check
from whywire.facts.relations import declarer

OLD, NEW = manifest("old", exports="p;version=1"), manifest("new", exports="p;version=2")
API = manifest("api", exports="q;uses:=p", imports='p;version="[1,2)"')


def short(key):
    return key.removesuffix(".0.0").removesuffix("@1")


def outcome(*manifests, **settings):
    """The bundles that do not resolve, and each wire as `space requirer>provider`."""
    posed = problem(*manifests, **settings)
    wiring = best_wiring(posed)
    wires = {
        f"{short(space)} " * (space != declarer(asked)) + f"{short(declarer(asked))}>{short(declarer(given))}"
        for space, asked, _, given in wiring.wires
    }
    return {short(key) for key in posed.facts.bundles if key not in wiring.resolved}, wires


def test_bundles_that_import_from_each_other_resolve():
    a, b = manifest("a", exports="a", imports="b"), manifest("b", exports="b", imports="a")
    assert outcome(a, b) == (set(), {"a>b", "b>a"})


def test_a_provider_is_preferred_if_resolved_then_by_version_then_by_order():
    user = manifest("user", imports="p")
    assert outcome(OLD, NEW, manifest("later", exports="p;version=2"), user)[1] == {"user>new"}
    assert outcome(OLD, NEW, user, pinned=best_wiring(problem(OLD)))[1] == {"user>old"}


@pytest.mark.parametrize("engine", ["clingo", "pydatalog"])
def test_uses_makes_an_import_take_a_lower_version(engine):
    assert outcome(OLD, NEW, API, manifest("a", imports="p,q"), engine=engine) == (set(), {"api>old", "a>old", "a>api"})


def test_more_bundles_count_for_more_than_an_optional_wire():
    api = manifest("api", exports="q;uses:=p", imports="p;version=2;resolution:=optional")
    assert outcome(OLD, NEW, api, manifest("a", imports='p;version="[1,2)",q')) == (set(), {"a>old", "a>api"})


def test_two_exposures_alone_are_no_conflict():
    other = manifest("other", exports="r;uses:=p", imports="p;version=2")
    assert outcome(OLD, NEW, API, other, manifest("a", imports="q,r"))[0] == set()


def test_a_bundles_own_export_can_conflict():
    assert outcome(OLD, API, manifest("a", exports="p;version=3", imports="q"))[0] == {"a"}


def test_a_substitutable_export_is_kept_for_those_who_need_it():
    both = manifest("both", exports="p;version=1", imports="p")
    assert outcome(NEW, both)[1] == {"both>new"}
    assert outcome(NEW, both, manifest("a", imports='p;version="[1,2)"'))[1] == {"both>both", "a>both"}


def test_a_required_bundle_offers_its_substitute():
    both = manifest("both", exports="p;version=1", imports="p;version=2")
    assert outcome(OLD, NEW, API, both, manifest("a", requires="both", imports="q"))[0] == {"a"}


@pytest.mark.parametrize(("visibility", "failing"), [("private", set()), ("reexport", {"a"})])
def test_require_bundle_passes_on_only_what_is_reexported(visibility, failing):
    middle = manifest("middle", requires=f"new;visibility:={visibility}")
    assert outcome(OLD, NEW, API, middle, manifest("a", requires="middle", imports="q"))[0] == failing


def test_a_split_package_agrees_with_each_of_its_parts():
    whole = manifest("whole", exports="p;version=3", requires="old")
    assert outcome(OLD, whole, API, manifest("a", imports="p;version=3,q"))[0] == set()


def test_uses_on_a_generic_capability_binds():
    extender = manifest("extender", provides="x;uses:=p", imports='p;version="[1,2)"')
    assert outcome(OLD, NEW, extender, manifest("a", needs="x", imports="p"))[1] >= {"a>old"}


def test_what_is_dynamic_or_not_effective_does_not_bind():
    a = manifest("a", needs="x;effective:=active", DynamicImport_Package="p,nowhere.*")
    assert outcome(OLD, a) == (set(), set())
    assert outcome(manifest("late", provides="x;effective:=active"), manifest("b", needs="x"))[0] == {"b"}


def test_a_requirement_of_multiple_cardinality_takes_all():
    providers = manifest("one", provides="x"), manifest("two", provides="x")
    assert outcome(*providers, manifest("a", needs="x;cardinality:=multiple"))[1] == {"a>one", "a>two"}


def test_the_highest_singleton_wins_even_at_the_cost_of_bundles():
    rivals = (manifest("s;singleton:=true", version) for version in "12")
    users = (manifest(name, requires='s;bundle-version="[1,2)"') for name in "ab")
    assert outcome(*rivals, *users)[0] == {"s", "a", "b"}


@pytest.mark.parametrize("imports", ["nowhere", "p;version=2,q"], ids=["missing", "conflict"])
def test_a_lower_singleton_stands_in_for_one_that_cannot_resolve(imports):
    rivals = manifest("s;singleton:=true"), manifest("s;singleton:=true", "2", imports=imports)
    assert outcome(OLD, NEW, API, *rivals)[0] == {"s@2"}


def test_the_highest_fragment_attaches_to_every_host():
    bundles = manifest("h"), manifest("h", "2"), *(manifest("f", v, host="h", imports="p") for v in "12")
    assert outcome(OLD, *bundles) == ({"f"}, {"f@2>h", "f@2>h@2", "h f@2>old", "h@2 f@2>old"})


def test_a_fragment_follows_each_hosts_own_import():
    hosts = manifest("h", imports='p;version="[1,2)"'), manifest("h", "2", imports="p;version=2")
    assert outcome(OLD, NEW, *hosts, manifest("f", host="h", imports="p"))[1] >= {"h f>old", "h@2 f>new"}


def test_a_fragment_that_does_not_fit_is_left_out_and_its_host_is_not():
    host = manifest("h", imports='p;version="[1,2)"')
    assert outcome(OLD, NEW, host, manifest("f", host="h", imports="p;version=2"))[0] == {"f"}


def test_a_fragments_export_needs_its_host():
    bundles = manifest("f", host="h", exports="e"), manifest("a", imports="e")
    assert outcome(*bundles)[0] == {"f", "a"}
    assert outcome(manifest("h"), *bundles) == (set(), {"f>h", "a>f"})


def test_a_fragments_export_is_kept_after_substitution_as_in_equinox():
    fragment = manifest("f", host="h", exports="p;version=1", imports="p;version=2")
    assert outcome(NEW, manifest("h"), fragment, manifest("a", imports='p;version="[1,2)"'))[0] == set()


def test_a_fragment_is_not_shared_where_it_would_matter_which_host_supplies_it():
    fragment = manifest("f", host="h", exports="e;uses:=g,g", imports="e")
    failing, wires = outcome(manifest("h"), manifest("h", "2"), fragment)
    assert not failing
    assert len(wires & {"f>h", "f>h@2"}) == 1


def test_the_standards_rules_are_complete_by_themselves():
    standard = rulebook.topics("facts.dl", "resolution/standard")
    check(standard)
    assert set(standard.needed_for(["violation"])) <= standard.arities.keys()
    assert {each.predicate for each in standard.declared} - rulebook.topics("facts.dl").arities.keys() == {
        "resolved",
        "wire",
    }


@pytest.mark.parametrize(("offer", "need"), [("exports", "imports"), ("provides", "needs")])
def test_an_extension_is_wired_only_to_the_system_bundle_and_its_extensions(offer, need):
    library, user = manifest("lib", **{offer: "x"}), manifest("user", imports="e")
    extension = manifest("ext", host="system", exports="e", **{need: "x"})
    assert outcome(library, extension, user) == ({"ext", "user"}, set())
    assert outcome(library, manifest("ext", host="system", **{need: "x;resolution:=optional"})) == (
        set(),
        {"ext>system"},
    )
    other = manifest("other", host="system", **{offer: "x"})
    assert outcome(library, other, extension) == (set(), {"other>system", "ext>system", "system ext>other"})


def test_why_says_that_an_extension_cannot_use_an_ordinary_bundle(tmp_path):
    write(tmp_path, manifest("lib", exports="x"), manifest("ext", host="system.bundle", imports="x"))
    why = whywire.load(tmp_path).why("ext")
    assert [miss["kind"] for miss in why.to_dict()["causes"][0]["near_misses"]] == ["extension"]
    assert "can use only the system bundle" in " ".join(str(why).split())


def test_an_ordinary_bundle_with_an_extensions_very_import_is_not_blamed(tmp_path):
    extension = manifest("ext", host="system.bundle", imports="x")
    write(tmp_path, extension, manifest("lib", exports="x"), manifest("user", imports="x,absent"))
    assert [cause["subject"] for cause in whywire.load(tmp_path).why("user").to_dict()["causes"]] == ["absent"]


def test_a_fragment_with_an_optional_host_resolves_only_when_attached(tmp_path):
    texts = manifest("f", host="h;resolution:=optional", exports="p"), manifest("user", imports="p")
    assert outcome(*texts) == ({"f", "user"}, set())
    assert outcome(*texts, manifest("h")) == (set(), {"f>h", "user>f"})
    repository = whywire.load(write(tmp_path, *texts))
    assert [cause["kind"] for cause in repository.why("user").to_dict()["causes"]] == ["missing-host"]
    assert set(repository.audit().query("check == 'unresolved'").bundle) == {"f@1.0.0", "user@1.0.0"}
