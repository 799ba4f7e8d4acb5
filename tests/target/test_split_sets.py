"""Seeded sets of bundles, each split into a workspace and a target."""

import random
import re

import pytest
from judges import equinox
from manifests import write
from sweeps import quick_then_sweep
from tangles import BASIC, EVERYTHING, unrelated_sets

import whywire

SETS = 40


def split(folder, seed, features):
    """Gives the folders of the workspace, of the target, and of the target without what the workspace hides."""
    rng, own, theirs = random.Random(seed), [], []
    for text in (text for texts in unrelated_sets(seed, SETS, features) for text in texts):
        (own if rng.random() < 0.35 else theirs).append(text)

    def name(text):
        return re.search(r"SymbolicName: ([\w.]+)", text)[1]

    hiding = set(map(name, own))
    visible = [text for text in theirs if name(text) not in hiding]
    assert len(visible) < len(theirs)
    return write(folder / "ws", *own), write(folder / "tp", *theirs), write(folder / "visible", *visible)


def by_set(keys):
    found = {}
    for key in keys:
        found.setdefault(key.partition(".")[0], set()).add(key)
    return found


@pytest.mark.parametrize("seed", quick_then_sweep(*range(12)))
def test_the_workspaces_verdicts_are_equinoxs_or_a_legal_gain(tmp_path, seed):
    own, target, visible = split(tmp_path, seed, BASIC | {"versions", "packages"})
    data = whywire.load(own, target=target, system=equinox.SYSTEM).resolve().to_dict()
    wires = data["wires"] + data["target_wires"]
    ends = {(each[end], each[f"{end}_version"]) for each in wires for end in ("requirer", "provider")}
    used = [{"name": name, "version": version, "resolved": True} for name, version in sorted(ends)]
    wiring = equinox.Wiring.from_dict({"bundles": [*used, *data["bundles"]], "wires": wires})
    theirs, sound, replayed = equinox.ask(["resolve", "confirm", "replay"], [visible, own], apart=True, wiring=wiring)
    judged = {each["bundle"] for each in data["bundles"]} & theirs.bundles.keys()
    ours = wiring.resolved & judged
    assert len(judged) > SETS
    assert ours.isdisjoint(replayed.reasons), "Equinox rejects the wiring"
    gained = by_set(ours - sound.resolved)
    # Where two of the user's cannot both resolve, Equinox may keep the other.
    lost = {
        name: keys
        for name, keys in by_set((sound.resolved & judged) - ours).items()
        if len(keys) > len(gained.get(name, ()))
    }
    assert lost == {}


@pytest.mark.parametrize("seed", quick_then_sweep(*range(12)))
def test_the_part_that_is_needed_gives_the_answers_of_the_whole_target(tmp_path, seed):
    own, target, _ = split(tmp_path, seed, EVERYTHING)
    part = whywire.load(own, target=target)
    assert len(part._problem.facts.bundles) < len(part._whole._problem.facts.bundles)
    one, other = (each.resolve().bundles[["bundle", "resolved"]].values.tolist() for each in (part, part._whole))
    assert one == other
