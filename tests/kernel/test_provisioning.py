"""What an install pulls in, and how it fails."""

import pytest
from deployments import PINNING, active, installed, jar, kernel, par, plan, providers, put, repository, started, states
from manifests import manifest
from shortcuts import spend_every_budget

from whywire import InputError, Kernel


def test_only_transitive_dependencies_are_pulled_in_and_each_says_for_whom(tmp_path):
    chain = manifest("app", imports="mid"), manifest("mid", exports="mid", requires="base"), manifest("base")
    bystanders = (
        manifest("user", imports="mid"),
        manifest("skin", host="base"),
        manifest("old", exports="mid;version=0"),
    )
    result = kernel(tmp_path, *chain, *bystanders).deploy("app")
    assert result.pulled_in[["name", "for"]].values.tolist() == [["mid", "app@1.0.0"], ["base", "mid@1.0.0"]]


def test_what_is_installed_is_preferred_to_a_higher_version(tmp_path):
    made = kernel(tmp_path, *PINNING)
    made.deploy("lib@1", "orm")
    assert set(states(made)) == {"lib@1.0.0", "orm@1.0.0"}


def test_a_plan_takes_an_installed_child_and_a_scope_the_highest(tmp_path):
    made = kernel(tmp_path, *PINNING, plan("open", "lib"), plan("closed", "lib", scoped=True))
    made.deploy("lib@1", "open", "closed")
    assert list(made.dependencies["dependency"]) == ["lib@1.0.0", "closed-1-lib@2.0.0"]


def test_one_host_and_one_provider_are_enough(tmp_path):
    hosts = [manifest("host", version, provides="x") for version in "123"]
    made = kernel(tmp_path, *hosts, manifest("part", host="host"), manifest("many", needs="x;cardinality:=multiple"))
    made.deploy("part")
    assert set(states(made)) == {"part@1.0.0", "host@3.0.0"}
    made = kernel(tmp_path, *hosts)
    made.deploy("many")
    assert len(states(made)) == 2


def test_a_fragment_is_pulled_in_for_its_export(tmp_path):
    made = kernel(tmp_path, manifest("host"), manifest("part", host="host", exports="p"), manifest("app", imports="p"))
    assert started(made.deploy("app")) == ["host", "app"]
    assert installed(made) == {"app", "host", "part"}


@pytest.mark.parametrize(("optional", "expected"), [(True, {"app", "nice", "needed"}), (False, {"app", "needed"})])
def test_optional_dependencies_come_where_they_can_unless_declined(tmp_path, optional, expected):
    app = manifest("app", imports="needed,nice;broken;absent;also;resolution:=optional")
    broken = manifest("broken", exports="broken", imports="nowhere")
    offered = manifest("nice", exports="nice"), manifest("needed", exports="needed,also"), broken
    made = kernel(tmp_path, app, *offered, optional=optional)
    assert made.deploy("app").ok
    assert installed(made) == expected
    assert providers(made, "app")["also"] == "needed@1.0.0"


def test_without_optional_no_bundle_is_pulled_in_that_could_go(tmp_path):
    offered = manifest("newer", exports="p;version=2"), manifest("both", exports="p;version=1,q")
    made = kernel(tmp_path, manifest("app", imports="p,q"), *offered, optional=False)
    made.deploy("app")
    assert installed(made) == {"app", "both"}


def test_existing_wires_stay_pinned_and_a_failure_changes_nothing(tmp_path):
    made = kernel(tmp_path, *PINNING)
    made.deploy("orm")
    before = made._snapshot.state
    refused = made.deploy("app")
    assert made._snapshot.state is before
    [explanation] = refused.explanations
    assert "refresh" not in set(explanation.fixes["kind"])
    assert "It could resolve if orm@1.0.0 were wired together with it" in str(refused)
    assert kernel(tmp_path, *PINNING).deploy("app", "orm").ok
    assert explanation.verdict == "pinned"
    assert refused.to_dict()["operations"][0]["explanations"][0]["causes"][0]["subject"] == "lib"


def test_a_failure_shows_the_near_miss_in_the_repository(tmp_path):
    made = kernel(tmp_path, *PINNING, manifest("ahead", imports="lib;version=3"))
    assert "lib 2.0.0 exports lib 2.0.0, outside the range" in str(made.deploy("ahead"))


def test_bundles_that_resolve_alone_but_not_together_are_explained(tmp_path):
    rivals = manifest("s;singleton:=true", "1"), manifest("s;singleton:=true", "2")
    refused = kernel(tmp_path, *rivals, plan("p", "s@[1,1]", "s@2")).deploy("p")
    assert [each.to_dict()["causes"][0]["kind"] for each in refused.explanations] == ["rival-singleton"]


def test_provisioning_is_disabled_inherited_and_turned_on_again(tmp_path):
    inner = plan("inherits", "orm"), plan("auto", "orm", provisioning="auto")
    outer = [plan(f"over.{name}", f"plan:{name}", provisioning="disabled") for name in ("inherits", "auto")]
    made = kernel(tmp_path, *PINNING, *inner, *outer, plan("bare", "app", provisioning="disabled"))
    assert 'provisioning="disabled"' in str(made.deploy("over.inherits"))
    assert not states(made)
    assert made.deploy("lib@1", "over.auto", "bare").ok


@pytest.mark.parametrize(
    ("plans", "message"),
    [
        ([plan("p", "lib", "plan:p")], r"005\.plan:3: plan p 1.0.0 contains itself: p -> p"),
        ([plan("p", "plan:q"), plan("q", "plan:p")], r"006\.plan:2: plan p 1.0.0 contains itself: p -> q -> p"),
        ([plan("p", "plan:p", scoped=True)], r"005\.plan:2: plan p 1.0.0 contains itself"),
        ([plan("p", "lib", "sprocket:x")], r'005\.plan:3: "sprocket" is an unknown type'),
        ([plan("p", "lib@3")], r"005\.plan:2: bundle lib 3.0.0 is not installed .*; there is only bundle lib 1.0.0"),
        ([plan("p", "plan:shop", scoped=True)], r"005\.plan:2: plan shop 1.0.0 is scoped, and cannot be inside"),
        ([plan("p", '<artifact uri="http://example.invalid/a.jar"/>')], r"005\.plan:2: .* only a file: URI"),
        ([plan("p", '<artifact uri="gone.jar"/>')], r"005\.plan:2: gone.jar: there is no such file"),
        ([plan(f"p{n or ''}", f"plan:p{n + 1}") for n in range(40)], "WHYWIRE_MAX_PLAN_DEPTH"),
    ],
)
def test_a_plan_that_cannot_be_installed_is_an_error_with_its_line(tmp_path, plans, message):
    made = kernel(tmp_path, *PINNING, *plans)
    with pytest.raises(InputError, match=message):
        made.deploy("p")
    assert not states(made)


def test_children_by_uri(tmp_path):
    absolute = put(tmp_path / "far away" / "a.MF", manifest("a"))
    put(tmp_path / "near" / "b.properties", "x=1")
    uris = (f'<artifact uri="{uri}"/>' for uri in (absolute.as_uri(), "near/b.properties"))
    assert started(kernel(tmp_path).deploy(put(tmp_path / "p.plan", plan("p", *uris)))) == ["a", "b", "p"]


def test_a_plan_in_a_PAR_takes_the_PARs_own_bundles_first(tmp_path):
    files = {"inner.plan": plan("inner", "lib", "configuration:c"), "c.properties": "x=1"}
    made = kernel(tmp_path, *PINNING, par("p", PINNING[0], files=files))
    made.deploy("p")
    assert active(made) == {"par:p", "p-1-lib", "plan:p-1-inner", "configuration:p-1-c"}
    assert "p-1-lib@1.0.0" in states(made)


def test_another_file_under_an_installed_name_is_refused(tmp_path):
    made = kernel(tmp_path, manifest("a"))
    made.deploy("a")
    assert made.deploy(put(tmp_path / "copy.MF", manifest("a"))).ok
    other = repository(tmp_path / "other", manifest("a", exports="p")) / "000.MF"
    assert "update replaces it" in str(made.deploy(other))
    assert made.update("a", other).ok


def test_both_engines_deploy_alike(tmp_path):
    answers = [
        kernel(tmp_path, *PINNING, engine=name).deploy("orm", "shop").to_dict() for name in ("pydatalog", "clingo")
    ]
    assert answers[0] == answers[1]
    assert answers[0]["clones"]


def test_the_formal_model_clones_too(tmp_path):
    assert kernel(tmp_path, *PINNING, model="formal").deploy("orm", "shop").to_dict()["clones"][0]["name"] == "orm"


@pytest.mark.parametrize(("imports", "subjects"), [("nowhere", ["nowhere"]), ('orm,lib;version="[1,2)"', ["lib"])])
def test_among_too_many_candidates_a_refusal_has_its_first_causes_and_no_fixes(
    tmp_path, monkeypatch, imports, subjects
):
    spend_every_budget(monkeypatch)
    users = [manifest(name, imports=imports) for name in "ab"]
    refused = kernel(tmp_path, *PINNING, *users, plan("p", "a", "b")).deploy("orm", "p")
    assert list(refused.explanations[0].causes["subject"]) == subjects
    assert all(not each.to_dict()["fixes"] for each in refused.explanations)
    assert "2 of its bundles cannot resolve" in str(refused)
    assert "not every cause and fix was looked for" in str(refused)


def test_a_jar_that_has_gone_from_the_repository_is_installed_with_a_warning(tmp_path):
    (file := tmp_path / "a.jar").write_bytes(jar(manifest("a")))
    stocked = Kernel(tmp_path)
    file.unlink()
    assert stocked.deploy("a").ok
    assert stocked.notices["message"].tolist() == ["its services are unknown: it cannot be read"]
