"""Random sets with every feature: Equinox accepts the wiring, and `why` explains each bundle that fails."""

import pytest
from judges import equinox
from judges.comparison import compare
from manifests import best_wiring, write
from tangles import unrelated_sets

import whywire
from whywire.engine.resolution.problem import column


def runs(quick, sweep):
    return [(0, quick), *(pytest.param(seed, sweep, marks=pytest.mark.sweep) for seed in range(1, 5))]


@pytest.mark.parametrize(("seed", "sets"), runs(quick=25, sweep=100))
def test_equinox_accepts_the_wiring(tmp_path, seed, sets):
    found = compare(write(tmp_path, *(text for texts in unrelated_sets(seed, sets) for text in texts)), apart=True)
    assert found.ok, found
    assert len(found.ours.bundles) / 2 < len(found.ours.resolved) < len(found.ours.bundles)


@pytest.mark.parametrize(("seed", "sets"), runs(quick=5, sweep=25))
def test_why_explains_every_failure_and_says_never_only_if_it_is_so(tmp_path, seed, sets):
    kinds = set()
    for number, texts in enumerate(unrelated_sets(seed, sets)):
        repository = whywire.load(write(tmp_path / str(number), *texts), system=equinox.SYSTEM)
        for bundle in repository.resolve().bundles.query("not resolved").bundle:
            why = repository.why(bundle, fixes=False)
            record = why.to_dict()
            assert record["causes"], (number, bundle)
            assert str(why).startswith(bundle.replace("@", " "))
            possible = best_wiring(repository._problem.supposing(wanted=column([bundle]))) is not None
            assert possible == (record["verdict"] != "never"), (number, bundle)
            kinds |= {cause["kind"] for cause in record["causes"]}
    assert len(kinds) >= 3
