"""The reduction from 3-SAT in docs/complexity.md, against a truth table."""

import random
from itertools import product

import pytest
from manifests import best_wiring, manifest, problem
from sweeps import quick_then_sweep

VARIABLES = range(5)


def bundles_for(formula):
    def value(variable, truth):
        return f"x{variable};value={truth}"

    for variable, truth in product(VARIABLES, (True, False)):
        yield manifest(f"x{variable}.{truth}", exports=value(variable, truth))
    for number, clause in enumerate(formula):
        for variable, truth in clause:
            yield manifest(
                f"c{number}.x{variable}", exports=f"c{number};uses:=x{variable}", imports=value(variable, truth)
            )
    packages = [*(f"x{variable}" for variable in VARIABLES), *(f"c{number}" for number in range(len(formula)))]
    yield manifest("formula", imports=",".join(packages))


@pytest.mark.parametrize("model", quick_then_sweep("osgi", "formal"))
def test_the_formula_bundle_resolves_exactly_if_the_formula_is_satisfiable(model):
    verdicts = set()
    for seed in range(16):
        rng = random.Random(seed)
        formula = [[(variable, rng.random() < 0.5) for variable in rng.sample(VARIABLES, 3)] for _ in range(26)]
        satisfiable = any(
            all(any(values[variable] == truth for variable, truth in clause) for clause in formula)
            for values in product((True, False), repeat=len(VARIABLES))
        )
        assert ("formula@1.0.0" in best_wiring(problem(*bundles_for(formula), model=model)).resolved) == satisfiable
        verdicts.add(satisfiable)
    assert verdicts == {True, False}
