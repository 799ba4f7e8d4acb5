"""One small case for each section of the two resolver documents. docs/specifications.md has the map."""

import pytest
from manifests import best_wiring, manifest, problem

from whywire.engine.resolution.checking import violations
from whywire.engine.resolution.problem import Wiring
from whywire.facts.relations import declarer

OLD, NEW = (manifest(f"p{version}", exports=f"p;version={version}") for version in "12")


def names(keys):
    return {key.partition("@")[0] for key in keys} - {"system"}


def resolved(*manifests, **settings):
    return names(best_wiring(problem(*manifests, engine="clingo", **settings)).resolved)


def candidates(*manifests):
    return names(declarer(capability) for _, capability in problem(*manifests).derive("candidate")["candidate"])


def kinds_of_violation(posed, *wires):
    return {kind for kind, _, _ in violations(posed, Wiring(frozenset(posed.facts.bundles), frozenset(wires)))}


def test_a_module_is_known_by_its_name_and_version():
    rows = problem(manifest("a", "1.9"), manifest("a", "1.10")).derive("bundle")["bundle"]
    assert {row[0] for row in rows} == {"system@1.0.0", "a@1.9.0", "a@1.10.0"}


def test_a_provider_must_match_in_kind_name_and_version():
    assert candidates(OLD, NEW, manifest("p"), manifest("q", exports="q"), manifest("a", imports="p;version=2")) == {
        "p2"
    }


def test_the_requirements_attributes_are_the_providers_and_include_its_mandatory_ones():
    offers = {"more": "p;x=1;y=2", "fewer": "p", "other": "p;x=2", "strict": "p;x=1;y=2;mandatory:=y"}
    providers = [manifest(name, exports=export) for name, export in offers.items()]
    assert candidates(*providers, manifest("a", imports="p;x=1")) == {"more"}


def test_a_module_needs_all_its_mandatory_imports_and_so_does_its_provider():
    broken = manifest("broken", exports="b", imports="p,nowhere")
    users = manifest("needs", imports="b"), manifest("likes", imports="b;resolution:=optional")
    assert resolved(OLD, broken, *users) == {"p1", "likes"}


def test_a_wire_lies_in_the_wire_space_and_an_import_has_one():
    posed = problem(OLD, NEW, manifest("q", exports="q"), manifest("a", imports="p"))
    old, new, wrong = (("a@1.0.0", "a@1.0.0/r0", f"{name}@1.0.0", f"{name}@1.0.0/c3") for name in ("p1", "p2", "q"))
    found = [kinds_of_violation(posed, *wires) for wires in ([old], [], [wrong], [old, new])]
    assert found == [set(), {"unwired"}, {"mismatch"}, {"two-providers"}]


def test_resolving_extends_what_is_resolved_and_unresolving_takes_the_dependants():
    user = manifest("a", imports="p")
    before = best_wiring(problem(OLD, user))
    later = problem(OLD, NEW, user, pinned=before)
    assert best_wiring(later).wires == before.wires
    reached = later.supposing(refreshed=[("p1@1.0.0",)]).derive("refresh_reaches")["refresh_reaches"]
    assert names(key for (key,) in reached) == {"p1", "a"}


@pytest.mark.parametrize("model", ["osgi", "formal"])
def test_uses_is_followed_transitively(model):
    chain = manifest("q", exports="q;uses:=p", imports="p;version=2"), manifest("r", exports="r;uses:=q", imports="q")
    users = manifest("agrees", imports="r,p"), manifest("differs", imports='r,p;version="[1,2)"')
    assert resolved(OLD, NEW, *chain, *users, model=model) == {"p1", "p2", "q", "r", "agrees"}


def test_only_the_formal_model_forbids_importing_a_used_package_that_is_hidden():
    bundles = OLD, manifest("q", exports="q;uses:=p"), manifest("a", imports="p,q")
    assert resolved(*bundles) - resolved(*bundles, model="formal") == {"a"}
