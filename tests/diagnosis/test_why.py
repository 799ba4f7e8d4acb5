import pytest
from judges.equinox import SYSTEM
from manifests import manifest, write
from shortcuts import spend_every_budget
from sweeps import quick_then_sweep

import whywire
from whywire.engine import clock
from whywire.engine.diagnosis.fixes.fixer import Fixer

OLD, NEW = manifest("old", exports="p;version=1"), manifest("new", exports="p;version=2")
API = manifest("api", exports="q;uses:=p", imports='p;version="[1,2)"')
SINGLETONS = [manifest("s;singleton:=true", version) for version in "12"]


@pytest.fixture
def load(tmp_path):
    folders = (tmp_path / str(number) for number in range(10))
    return lambda *manifests, **options: whywire.load(write(next(folders), *manifests), **options)


def causes(explanation):
    return [(cause["kind"], cause["bundle"], cause["subject"]) for cause in explanation.to_dict()["causes"]]


def fixes(explanation):
    return [fix["message"] for fix in explanation.to_dict()["fixes"]]


def test_every_root_cause_is_given_once_by_its_shortest_chain(load):
    low, middle = manifest("low", exports="l", imports="x,y"), manifest("middle", exports="m", imports="l")
    why = load(low, middle, manifest("a", imports="m,\n l,\n z")).why("a")
    assert [cause[1:] for cause in causes(why)] == [("a@1.0.0", "z"), ("low@1.0.0", "x"), ("low@1.0.0", "y")]
    steps = why.chains.query("cause == 2")[["bundle", "subject", "line"]]
    assert steps.to_numpy().tolist() == [["a@1.0.0", "l", 5], ["low@1.0.0", "x", 5]]
    assert why.verdict == "never"
    assert why.fixes.groupby("fix").size().tolist() == [3, 3]
    assert why.fixes.groupby("fix").supposed.all().tolist() == [True, False]
    assert set(why.fixes.mends) == {"low@1.0.0 middle@1.0.0"}


@pytest.mark.parametrize(("wish", "count"), [("x;version=1.5", 1), ("x;version=2", 2)])
def test_one_missing_thing_is_one_cause_if_one_provider_would_do(load, wish, count):
    why = load(manifest("low", exports="l", imports=wish), manifest("a", imports='l,x;version="[1,2)"')).why("a")
    assert [len(cause["likewise"]) for cause in why.to_dict()["causes"]] == [2 - count] * count
    assert len(why.to_dict()["fixes"][0]["edits"]) == count


@pytest.mark.parametrize(
    ("offer", "wish", "kind", "fix"),
    [
        ("lib.json;version=1.5", 'lib.json;version="[2,3)"', "version", "widen the import of lib.json to [1.5,3)"),
        ("lib.json;version=3", 'lib.json;version="[2,3)"', "version", "widen the import of lib.json to [2,4)"),
        ("lib.json;by=us", "lib.json;by=them", "attribute", "change the import of lib.json to lib.json by=us"),
        ("lib.json;by=us;mandatory:=by", "lib.json", "mandatory", "change the import of lib.json to lib.json by=us"),
        ("lib.json", "lib.jsno", "spelling", "change the import of lib.jsno to lib.json"),
    ],
)
def test_a_near_miss_is_named_and_leads_to_a_fix(load, offer, wish, kind, fix):
    why = load(manifest("lib", exports=offer), manifest("a", imports=wish)).why("a")
    assert [(m["kind"], m["bundle"]) for m in why.to_dict()["causes"][0]["near_misses"]] == [(kind, "lib@1.0.0")]
    assert fixes(why)[kind == "version"] == f"In a 1.0.0, {fix}"


def test_the_term_of_a_filter_that_fails_is_named(load):
    why = load(manifest("lib", provides="x;n:Long=1;k=v"), manifest("a", needs='x;filter:="(&(k=v)(n>=2))"')).why("a")
    assert "which fails (n>=2)" in str(why)


def test_a_sibling_package_is_not_taken_for_a_misspelling(load):
    why = load(manifest("lib", exports="org.acme.tools.api"), manifest("a", imports="org.acme.tools.spi")).why("a")
    assert why.to_dict()["causes"][0]["near_misses"] == []


@pytest.mark.parametrize(
    ("headers", "kind", "fix"),
    [
        ({"Bundle_RequiredExecutionEnvironment": "JavaSE-21"}, "java-version", "Run on JavaSE 21"),
        ({"host": "h"}, "missing-host", "Add the host bundle h"),
        ({"requires": "b"}, "missing-bundle", "Add the bundle b"),
        ({"needs": 'x;filter:="(x=y)"'}, "missing-capability", "Add a bundle that provides x y"),
        ({"Bundle_NativeCode": "a.so;osname=Linux;language=fr"}, "native-code", "Run on one of: Linux"),
    ],
)
def test_each_kind_of_missing_thing(load, headers, kind, fix):
    why = load(manifest("a", **headers)).why("a")
    assert (causes(why)[0][0], fixes(why)[0]) == (kind, fix)


def test_a_conflict_has_both_chains(load):
    why = load(OLD, NEW, API, manifest("a", imports="p;version=2,q")).why("a")
    assert causes(why) == [("uses-conflict", "a@1.0.0", "p")]
    assert why.chains[["chain", "action", "subject"]].to_numpy().tolist() == [
        ["first", "requires", "p"],
        ["second", "requires", "q"],
        ["second", "uses", "p"],
        ["second", "requires", "p"],
    ]
    assert fixes(why) == [
        "Upgrade api 1.0.0 to a release that is built for p 2.x",
        "In a 1.0.0, widen the import of p to 1 or later",
        "In api 1.0.0, widen the import of p to [1,3)",
    ]


def test_where_every_wiring_fails_the_minimal_set_is_given(load):
    other = manifest("other", exports="r;uses:=p", imports="p;version=2")
    why = load(OLD, NEW, API, other, manifest("t", exports="t"), manifest("a", imports="t,p,q,r")).why("a")
    needed = {(each["bundle"][:-6], each["subject"]) for each in why.to_dict()["causes"][0]["requirements"]}
    assert needed == {("a", "p"), ("a", "q"), ("a", "r"), ("api", "p"), ("other", "p")}
    assert "cannot all hold" in str(why)


def test_conflicts_that_share_a_requirement_are_each_given(load):
    api = manifest("api", exports='q;uses:="p,r",p;version=1,r;version=1')
    why = load(api, manifest("lib", exports="p;version=2,r;version=2"), manifest("a", imports="q,p;r;version=2")).why(
        "a"
    )
    assert sorted(subject for _, _, subject in causes(why)) == ["p", "r"]


def test_a_bundle_that_is_missing_something_and_in_a_conflict_is_told_both(load):
    why = load(OLD, NEW, API, manifest("a", imports="p;version=2,q,x")).why("a")
    assert [(kind, subject) for kind, _, subject in causes(why)] == [("missing-package", "x"), ("uses-conflict", "p")]
    assert "Add a bundle that exports x; In api 1.0.0, widen the import of p to [1,3)" in fixes(why)


def test_a_doomed_provider_that_would_avoid_the_conflict_is_a_cause_too(load):
    better = manifest("better", exports="q", imports="x")
    why = load(OLD, NEW, API, better, manifest("a", imports="p;version=2,q")).why("a")
    assert [subject for _, _, subject in causes(why)] == ["p", "x"]
    assert all(len(fix["edits"]) == 1 for fix in why.to_dict()["fixes"])


def test_a_package_that_is_only_exported_can_be_imported(load):
    api = manifest("api", exports="q;uses:=p,p;version=1")
    why = load(NEW, api, manifest("a", imports="p;version=2,q")).why("a")
    assert "In api 1.0.0, import p [1,3) as well as exporting it" in fixes(why)


def test_an_export_lost_to_substitution(load):
    both = manifest("both", exports="p;version=1", imports="p;version=2")
    why = load(NEW, both, manifest("a", imports='p;version="[1,2)"')).why("a")
    assert causes(why) == [("substitution", "both@1.0.0", "p")]


def test_a_singleton_that_lost_names_its_rival_and_what_chose_it(load):
    why = load(*SINGLETONS, manifest("a", requires='s;bundle-version="[1,2)"')).why("a")
    assert (why.verdict, causes(why)) == ("not-together", [("rival-singleton", "s@1.0.0", "s@2.0.0")])
    assert "could resolve, but not together with s 2.0.0" in str(why)
    assert "highest version that can resolve" in str(why)
    assert fixes(why) == ["Remove s 2.0.0", "In a 1.0.0, widen the Require-Bundle of s to [1,3)"]


def test_all_the_newer_rivals_are_removed_together(load):
    rivals = manifest("s;singleton:=true", "3"), manifest("s;singleton:=true", "4", imports="nowhere")
    user = manifest("a", requires='s;bundle-version="[1,2)"')
    assert fixes(load(*SINGLETONS, *rivals, user).why("s@1")) == ["Remove s 3.0.0; Remove s 2.0.0"]


def test_a_fragment_that_lost_names_its_rival(load):
    why = load(manifest("h"), *(manifest("f", version, host="h") for version in "12")).why("f@1")
    assert (why.verdict, causes(why)) == ("not-together", [("rival-fragment", "f@1.0.0", "f@2.0.0")])


def test_removing_a_bundle_that_others_need_is_rejected(load):
    users = manifest("user", requires="s;bundle-version=2"), manifest("a", requires='s;bundle-version="[1,2)"')
    why = load(*SINGLETONS, *users).why("a")
    assert "Remove s 2.0.0" not in fixes(why)
    assert why.rejected.to_numpy().tolist() == [["Remove s 2.0.0", "user 1.0.0 would no longer resolve"]]


def test_a_pinned_wire_is_named_and_can_be_refreshed(load):
    api = manifest("api", exports="q;uses:=p", imports="p")
    everything = load(OLD, NEW, api, manifest("a", imports="p;version=2,q"))
    assert everything.why("a").resolved
    why = everything.what_if(pinned=load(OLD, api).resolve()).why("a")
    assert why.verdict == "pinned"
    assert "Pinned: api 1.0.0 is wired to old 1.0.0 for p." in str(why)
    assert fixes(why)[0] == "Refresh api 1.0.0"


def test_a_resolved_bundle_lists_the_optional_imports_that_it_dropped(load):
    optional = ",".join(f"{wish};resolution:=optional" for wish in ("x", "d", "p;version=2", "javax.sql"))
    why = load(OLD, NEW, API, manifest("doomed", exports="d", imports="x"), manifest("a", imports=f"q,{optional}")).why(
        "a"
    )
    assert (why.verdict, why.causes.empty) == ("resolves", True)
    assert why.dropped[["subject", "reason"]].to_numpy().tolist() == [
        ["x", "missing"],
        ["d", "unresolved"],
        ["p", "conflict"],
    ]
    assert "would see p from two bundles" in why.dropped.message[2]


def test_out_of_time_is_never_taken_for_a_verdict(load, monkeypatch):
    repository = load(manifest("a", imports="x"))
    with pytest.raises(whywire.OutOfTime):
        repository.why("a", timeout=0)

    def too_slow(*_):
        with clock.time_limit(0):
            clock.check_time()

    monkeypatch.setattr(Fixer, "fixes", too_slow)
    why = repository.why("a")
    assert (why.complete, causes(why), fixes(why)) == (False, [("missing-package", "a@1.0.0", "x")], [])
    assert "Ran out of time" in str(why)


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("p", "old@1.0.0 exports it at 1.0.0"),
        ("apj1", "no bundle"),
        ("apii", "did you mean api"),
        ("api@3", "api@1.0.0"),
    ],
)
def test_a_name_that_is_no_bundle(load, typed, answer):
    with pytest.raises(whywire.WhywireError, match=answer):
        load(OLD, API).why(typed)


def test_each_unresolved_bundle_of_debian_has_a_cause(corpora):
    repository = whywire.load(corpora / "debian", system=SYSTEM)
    assert [bool(each.causes) for each in repository._diagnoses.values()] == [True] * 95
    why = repository.why("org.eclipse.core.runtime")
    assert why.causes.subject.tolist() == ["org.osgi.service.prefs"]
    assert len(str(why).splitlines()) <= 25


@pytest.mark.parametrize(
    "name", quick_then_sweep("org.objectweb.asm", "org.eclipse.equinox.preferences", "org.eclipse.swt")
)
def test_what_breaks_without_a_bundle_names_something_that_it_provided(corpora, name):
    whole = whywire.load(corpora / "eclipse-sdk.xml.gz")
    facts = whole._problem.facts
    gone = {key for key in facts.capabilities if key.startswith(f"{name}@")}
    broken = whole.what_if(remove=name)._diagnoses
    assert broken
    for diagnosis in broken.values():
        assert any(gone.intersection(facts.matches.get(cause.subject, ())) for cause in diagnosis.causes)


def test_among_very_many_rivals_each_loser_is_given_its_rival_without_a_search(load, monkeypatch):
    spend_every_budget(monkeypatch)
    found = load(*SINGLETONS, manifest("a", requires='s;bundle-version="[1,2)"'))._diagnoses
    lost = [(key, cause[:3], len(cause.path), each.first_only) for key, each in found.items() for cause in each.causes]
    assert lost == [
        (key, ("singleton", "s@1.0.0", "s@2.0.0"), steps, True) for steps, key in enumerate(["s@1.0.0", "a@1.0.0"])
    ]
