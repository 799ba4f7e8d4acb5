"""`why` gives the same answer beside a large repository as without it, or says what it did not look into."""

from pathlib import Path

import pytest
from manifests import manifest, write
from shortcuts import spend_every_budget
from sweeps import quick_then_sweep
from tangles import BASIC, EVERYTHING, tangle

import whywire
from whywire.engine.diagnosis.diagnosing import diagnose
from whywire.engine.diagnosis.unexamined import left_open
from whywire.engine.resolution.budget import Budget
from whywire.engine.resolution.parts import Links
from whywire.facts.location import Location
from whywire.facts.manifests.manifest import bundle_from_manifest
from whywire.facts.relations import BundleFacts

SHOP = Path(__file__).parents[2] / "examples" / "shop"
OF_THE_SDK = "org.objectweb.asm"
RIVALS = [manifest("lib", exports="p;version=1"), manifest("user", imports='p;version="[1,2)"')]


@pytest.fixture(scope="module")
def sdk(corpora):
    return whywire.load(corpora / "eclipse-sdk.xml.gz")._problem


def beside(sdk, kept, texts):
    ours = [bundle_from_manifest(text, Location(f"{number}.MF")) for number, text in enumerate(texts)]
    return sdk._replace(facts=BundleFacts([*sdk.facts.only(kept).bundles.values(), *ours]))


@pytest.mark.parametrize("seeds", quick_then_sweep(range(2), range(2, 30), range(30, 60)), ids=str)
def test_causes_fixes_and_rejections_are_the_same_beside_the_sdk(sdk, seeds):
    """Every other set requires a bundle of the SDK, which makes the two one part."""
    needed = Links(sdk.facts).context(sdk.facts.versions[OF_THE_SDK])
    compared = cut_short = 0
    for seed in seeds:
        texts = tangle(seed, EVERYTHING - {"extension"} if seed % 4 > 1 else BASIC)
        texts = [
            text + f"Require-Bundle: {OF_THE_SDK}\n" * (seed % 2 and "Require-Bundle" not in text) for text in texts
        ]
        small, large = beside(sdk, needed, texts), beside(sdk, sdk.facts.bundles, texts)
        for key in sorted(small.facts.bundles.keys() - sdk.facts.bundles.keys()):
            if (alone := diagnose(small, None, key)).causes:
                among = diagnose(large, None, key)
                if any(left_open(alone)) or any(left_open(among)):
                    cut_short += 1
                    continue
                assert among._replace(problem=None) == alone._replace(problem=None), (seed, key)
                compared += 1
    assert compared > 4 * cut_short


def test_the_shop_has_its_three_fixes_beside_the_sdk(corpora):
    alone, among = (whywire.load([SHOP, *more]).why("shop.web") for more in ([], [corpora / "eclipse-sdk.xml.gz"]))
    assert among.fixes.equals(alone.fixes)
    assert (len(among.fixes), len(among.unchecked)) == (3, 0)


def test_an_upgrade_that_would_break_a_user_is_rejected_in_a_part_of_any_size(corpora, tmp_path):
    write(tmp_path, *RIVALS, manifest("a", imports="p;version=2,org.eclipse.core.runtime"))
    why = whywire.load([tmp_path, corpora / "eclipse-sdk.xml.gz"]).why("a")
    assert ["user 1.0.0" in reason for reason in why.rejected.reason] == [True]


def test_what_the_budget_leaves_out_is_said_and_exact_leaves_out_nothing(tmp_path, monkeypatch):
    spend_every_budget(monkeypatch)
    write(tmp_path, manifest("a", imports="p"))
    cut, whole = (whywire.load(tmp_path, exact=exact).why("a") for exact in (False, True))
    assert (list(cut.fixes.kind), list(cut.unchecked.kind)) == (["add"], ["first-cause", "untried-fixes"])
    assert (list(whole.fixes.kind), len(whole.unchecked)) == (["add", "optional"], 0)


def test_without_fixes_what_is_missing_does_not_wait_for_a_long_search(tmp_path, monkeypatch):
    monkeypatch.setattr(Budget, "allows_resolving", lambda *_: False)
    write(tmp_path, manifest("s;singleton:=true", "2"), manifest("s;singleton:=true", "1", imports="p"))
    brief, full = (whywire.load(tmp_path).why("s@1", fixes=fixes) for fixes in (False, True))
    assert (list(brief.causes.kind), list(brief.unchecked.kind)) == (["missing-package"], ["first-cause"])
    assert (list(full.causes.kind), len(full.unchecked)) == (["missing-package", "rival-singleton"], 0)
