"""--model formal against a brute-force transcription of the document's schemas."""

import formal_schemas as schemas
import pytest
from manifests import best_wiring, manifest, problem
from sweeps import quick_then_sweep
from tangles import IMPORTS_ONLY, tangle

from whywire.engine.resolution.enumeration import all_wirings
from whywire.facts.relations import declarer


def as_in_the_document(facts, wiring):
    return frozenset(
        ((space, facts.requirements[requirement].name), (supplier, int(capability.rpartition("/c")[2])))
        for space, requirement, supplier, capability in wiring.wires
    )


@pytest.mark.parametrize("seed", quick_then_sweep(*range(40), quick=12))
def test_the_wirings_are_those_that_the_schemas_allow(seed):
    posed = problem(*tangle(seed, IMPORTS_ONLY, bundles=5), model="formal")
    modules = posed.facts.bundles
    legal = schemas.legal_wirings(modules)
    for root in modules:
        found = all_wirings(posed, root, None, keep=True)
        expected = {frozenset(wiring.items()) for wiring in schemas.wirings_of(modules, legal, root)}
        assert {as_in_the_document(posed.facts, wiring) for wiring in found.wirings} == expected
        assert (found.total, found.complete) == (len(expected), True)
    best = best_wiring(posed)
    assert dict(as_in_the_document(posed.facts, best)) in legal
    assert len(best.resolved) == max(sum(schemas.all_imports(modules, w, [m]) for m in modules) for w in legal)


def providers(posed, bundle, package):
    """Over all the legal wirings of A, where this bundle gets the package from."""
    wires = (wire for wiring in all_wirings(posed, "A@1.0.0", None, keep=True).wirings for wire in wiring.wires)
    wanted = f"{bundle}@1.0.0", package
    return {declarer(w[3])[0] for w in wires if (w[0], posed.facts.capabilities[w[3]].name) == wanted}


@pytest.mark.parametrize("model", ["formal", "osgi"])
@pytest.mark.parametrize(("uses", "expected"), [(";uses:=q", {"C"}), ("", {"C", "D", "E"})])
def test_figure_2_a_must_get_q_where_b_does(model, uses, expected):
    b = manifest("B", exports=f"p{uses}", imports="q;bundle-symbolic-name=C")
    posed = problem(manifest("A", imports="p,q"), b, *(manifest(name, exports="q") for name in "CDE"), model=model)
    assert providers(posed, "A", "q") == expected


@pytest.mark.parametrize("b_imports", ["q", "q,r"])
@pytest.mark.parametrize(
    ("c", "expected"),
    [
        ({"exports": "q;uses:=r", "imports": "r;bundle-symbolic-name=D"}, {"D"}),
        ({"exports": "q;uses:=r,r"}, {"C"}),
        ({"exports": "q;uses:=r"}, set()),
    ],
    ids=["C imports r", "C exports r", "C hides r"],
)
def test_figure_3_uses_carries_through_wires(b_imports, c, expected):
    a, b = manifest("A", imports="p,r"), manifest("B", exports="p;uses:=q", imports=b_imports)
    posed = problem(a, b, manifest("C", **c), manifest("D", exports="r"), manifest("E", exports="r"), model="formal")
    assert providers(posed, "A", "r") == expected
    assert providers(posed, "B", "r") == (expected if "r" in b_imports else set())
