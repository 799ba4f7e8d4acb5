import random

import pytest
from judges.equinox import SYSTEM
from manifests import best_wiring, manifest, problem, write
from shortcuts import spend_every_budget
from sweeps import quick_then_sweep

import whywire
from whywire.engine.batch.outcomes import Outcomes
from whywire.engine.batch.ranking import rank
from whywire.engine.diagnosis.causes import supposing_fixed
from whywire.engine.diagnosis.unresolved import diagnose_all
from whywire.engine.resolution.problem import column
from whywire.facts.relations import BundleFacts


def ranking(tmp_path, *manifests):
    causes = whywire.load(write(tmp_path, *manifests)).report().to_dict()["root_causes"]
    return [(cause["remedy"], cause["blocks"], cause["mends"], cause["breaks"]) for cause in causes]


def test_one_missing_package_is_one_cause_that_asks_for_what_all_accept(tmp_path):
    assert ranking(
        tmp_path,
        manifest("a", imports='p;version="[1,3)"', exports="a"),
        manifest("b", imports='p;version="2.1";vendor=acme'),
        manifest("c", imports="a,q"),
    ) == [
        ("Add a bundle that exports p [2.1,3) vendor=acme", 3, 2, 0),
        ("Add a bundle that exports q", 1, 0, 0),
    ]


def test_ranges_that_no_one_version_fits_are_two_causes_and_a_wide_one_belongs_to_both(tmp_path):
    assert ranking(
        tmp_path,
        manifest("old", imports='p;version="[1,2)"'),
        manifest("new", imports='p;version="[2,3)"'),
        manifest("any", imports="p"),
    ) == [("Add a bundle that exports p [1,2)", 2, 2, 0), ("Add a bundle that exports p [2,3)", 2, 2, 0)]


def test_a_missing_host_and_the_missing_bundle_of_its_name_are_one_cause(tmp_path):
    found = ranking(
        tmp_path, manifest("f", host='h;bundle-version="[1,3)"'), manifest("b", requires="h;bundle-version=2")
    )
    assert found == [("Add the bundle h [2,3)", 2, 2, 0)]


def test_a_later_java_fixes_those_that_need_an_earlier_one(tmp_path):
    needs = 'osgi.ee;filter:="(&(osgi.ee=JavaSE)(version={}))"'.format
    found = ranking(tmp_path, manifest("a", needs=needs(21)), manifest("b", needs=needs(25)))
    assert found == [("Run on JavaSE 25", 2, 2, 0), ("Run on JavaSE 21", 1, 1, 0)]


def test_a_provider_also_fixes_those_who_waited_for_a_doomed_one(tmp_path):
    found = ranking(
        tmp_path,
        manifest("doomed", exports="p;version=1", imports="x,y"),
        manifest("waits", imports="p"),
        manifest("lacks", imports="p;version=2"),
    )
    assert found[0] == ("Upgrade doomed 1.0.0 to a release that exports p 2 or later, or add one", 2, 2, 0)


def test_a_conflict_behind_the_missing_package_is_not_counted_as_fixed(tmp_path):
    found = ranking(
        tmp_path,
        manifest("one", exports="p;version=1"),
        manifest("api", exports='api;uses:="p"', imports='p;version="[1,2)"'),
        manifest("app", imports='api,p;version="[2,3)"'),
        manifest("plain", imports='p;version="[2,3)"'),
    )
    assert found == [("Upgrade one 1.0.0 to a release that exports p [2,3), or add one", 2, 1, 0)]


def test_a_fixed_singleton_that_displaces_another_says_what_it_breaks(tmp_path):
    found = ranking(
        tmp_path,
        manifest("s;singleton:=true", "1"),
        manifest("s;singleton:=true", "2", imports="p"),
        manifest("user", requires='s;bundle-version="[1,2)"'),
    )
    assert found == [("Add a bundle that exports p", 1, 1, 2)]


def test_outdated_versions_are_to_be_removed_unless_something_needs_them(tmp_path):
    versions = [manifest(f"{name};singleton:=true", version) for name in ("spare", "needed") for version in "123"]
    fragments = [manifest("f", version, host="spare") for version in "12"]
    assert ranking(tmp_path, *versions, *fragments, manifest("user", requires='needed;bundle-version="[1,2)"')) == [
        ("Have all accept one version of needed", 3, 1, 0),
        ("Remove the outdated versions of spare", 2, 0, 0),
        ("Remove the outdated version of f", 1, 0, 0),
    ]


def test_a_requirement_that_nothing_could_meet_is_to_be_corrected(tmp_path):
    found = ranking(tmp_path, manifest("a", needs='n;filter:="(&(n=x)(k=1)(k=2))"'))
    assert found == [("Drop or correct the requirement of n x k=1 k=2", 1, 1, 0)]
    [(remedy, *_)] = ranking(tmp_path, manifest("a", needs='n;filter:="(n=x"'))
    assert remedy.startswith("Drop or correct")


def test_independent_causes_need_no_search_of_their_own(monkeypatch):
    monkeypatch.delattr(Outcomes, "_searched")
    posed = problem(*(manifest(f"b{n}", imports=f"p{n},b{n // 2}", exports=f"b{n}") for n in range(1, 30)))
    wiring = best_wiring(posed)
    assert len(rank(posed, wiring, diagnose_all(posed, wiring, brief=True)).ranked) == 30


def tangle(seed):
    """A few bundles with missing packages, rival exports, uses, singletons and fragments."""
    chance = random.Random(seed)

    def some(names, most):
        return chance.sample(names, chance.randint(0, most))

    def range_():
        return chance.choice(['"[1,2)"', '"[2,3)"', "1", "1"])

    manifests = []
    for number in range(8):
        name, version = f"b{number % 6}", str(1 + number // 6)
        fragment = chance.random() < 0.2
        exports = [f'{p};version={chance.randint(1, 2)};uses:="{chance.choice("pqrx")}"' for p in some("pqrs", 2)]
        imports = [
            f"{p};version={range_()}" + ";resolution:=optional" * (chance.random() < 0.2) for p in some("pqrsxy", 2)
        ]
        manifests.append(
            manifest(
                name + ";singleton:=true" * (chance.random() < 0.6),
                version,
                exports=",".join(exports),
                imports=",".join(imports),
                requires=chance.choice(["b2", "b0", "gone"]) if chance.random() < 0.15 and not fragment else "",
                host=chance.choice(["b3", "b4", "gone"]) if fragment else "",
            )
        )
    return problem(*manifests, engine="clingo")


def resolved_again(posed, before, roots):
    removed = {key for root in roots if root.outdated for key in root.blocked}
    bundles = [bundle for key, bundle in posed.facts.bundles.items() if key not in removed]
    bundles += [root.provider for root in roots if root.provider]
    excused = [cause for root in roots if not (root.provider or root.outdated) for cause in root.causes]
    rivals = {key for cause in excused if cause.kind in ("singleton", "fragment") for key in cause[1:3]}
    after = best_wiring(supposing_fixed(posed._replace(facts=BundleFacts(bundles)), excused)).resolved
    after &= posed.facts.bundles.keys()
    return after - before - rivals, before - after


@pytest.mark.parametrize("seed", quick_then_sweep(*range(12), quick=4))
def test_every_count_is_what_resolving_again_gives(seed):
    posed = tangle(seed)
    wiring = best_wiring(posed)
    ranked, leading, _ = rank(posed, wiring, diagnose_all(posed, wiring, brief=True))
    assert bool(ranked) == (len(wiring.resolved) < len(posed.facts.bundles))
    suppositions = [([root], alone) for root, alone, _ in ranked] + [([root for root, *_ in ranked[:3]], leading)]
    for roots, outcome in suppositions:
        assert outcome.exact
        assert tuple(map(set, outcome[:2])) == resolved_again(posed, wiring.resolved, roots)


def test_a_lower_bound_counts_only_bundles_that_can_join_the_present_wiring(monkeypatch):
    spend_every_budget(monkeypatch)
    counted = 0
    for posed in map(tangle, range(16)):
        wiring = best_wiring(posed)
        for root, alone, _ in rank(posed, wiring, diagnose_all(posed, wiring, brief=True)).ranked:
            if alone.mends and not alone.exact:
                facts = BundleFacts([*posed.facts.bundles.values(), *filter(None, [root.provider])])
                fixed = supposing_fixed(posed._replace(facts=facts), () if root.provider else root.causes)
                assert best_wiring(fixed.supposing(wanted=column([*wiring.resolved, *alone.mends])))
                counted += 1
    assert counted >= 3


def test_a_report_says_which_counts_are_lower_bounds_and_which_causes_are_the_first_found(tmp_path, monkeypatch):
    spend_every_budget(monkeypatch)
    manifests = [manifest("p", version, exports=f"p;version={version}") for version in "12"]
    manifests.append(manifest("api", exports='api;uses:="p"', imports='p;version="[1,2)"'))
    report = whywire.load(write(tmp_path, *manifests, manifest("app", imports='api,p;version="[2,3)"'))).report()
    [root], [cause] = report.to_dict()["root_causes"], report.to_dict()["causes"]
    assert (root["blocks"], root["blocks_exact"], root["mends"], root["mends_exact"]) == (1, False, 1, False)
    assert cause["first_only"]
    assert cause["message"] == "app 1.0.0 would see p from two bundles (the first cause found)"
    for text in (str(report), report.to_markdown(), report.to_html()):
        assert "1+" in text
        assert "is a lower bound" in text


def test_both_engines_give_the_same_report_and_the_same_diff(tmp_path):
    system = write(tmp_path / "system", manifest("system"))
    users = [manifest("b", imports="a", exports="b,p"), manifest("f", host="b"), manifest("c", imports="b,q")]
    old = write(tmp_path / "old", manifest("a", exports="a,p"), *users)
    new = write(tmp_path / "new", manifest("a", "2", exports="a,p", imports="gone"), *users)

    def answers(engine):
        before, after = (whywire.load(path, system=system, engine=engine) for path in (old, new))
        return after.report().to_html(), before.diff(after).to_dict()

    assert answers("pydatalog") == answers("clingo")


def test_debians_causes_are_all_given_and_its_top_three_are_confirmed(corpora, tmp_path):
    debian = whywire.load(corpora / "debian", system=SYSTEM)
    report = debian.report().to_dict()
    unresolved = {bundle["bundle"] for bundle in report["bundles"] if not bundle["resolved"]}
    assert len(unresolved) == 95  # junit4.MF is malformed
    assert {cause["bundle"] for cause in report["causes"]} == unresolved

    providers = {
        "Add the bundle org.osgi.service.prefs [1.1,1.2)": manifest("org.osgi.service.prefs", "1.1"),
        "Add a bundle that exports org.osgi.service.prefs [1.1.1,2)": manifest(
            "prefs", exports="org.osgi.service.prefs;version=1.1.1"
        ),
        "Add a bundle that exports org.osgi.service.event [1.4,2)": manifest(
            "event", exports="org.osgi.service.event;version=1.4"
        ),
    }

    def now_resolved(name, *manifests):
        bundles = debian.what_if(add=write(tmp_path / name, *manifests)).resolve().to_dict()["bundles"]
        return {bundle["bundle"] for bundle in bundles if bundle["resolved"]} & unresolved

    for cause in report["root_causes"][:3]:
        claimed = {row["bundle"] for row in report["blocked"] if row["root_cause"] == cause["rank"] and row["mended"]}
        assert claimed == now_resolved(str(cause["rank"]), providers[cause["remedy"]])
        assert len(claimed) == cause["mends"]
    assert len(now_resolved("all", *providers.values())) == report["summary"]["top_three_mend"]
