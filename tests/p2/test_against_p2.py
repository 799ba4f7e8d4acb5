"""Verdicts are p2's, and each plan is one that p2 accepts."""

import pytest
from judges import p2
from p2_sites import random_patches, random_units, site

import whywire


def units_of(plan):
    return [f"{each['name']}/{each['version']}" for each in plan.to_dict()["units"]]


def installable(path):
    rows = whywire.load(path).resolve().to_dict()["bundles"][1:]
    return {f"{row['name'].removeprefix('unit:')}/{row['version']}": row["resolved"] for row in rows}


@pytest.mark.parametrize(
    ("generate", "seeds", "step"),
    [
        (random_units, range(6), 5),
        (random_patches, range(2), 3),
        pytest.param(random_units, range(6, 46), 5, marks=pytest.mark.sweep),
        pytest.param(random_patches, range(2, 30), 3, marks=pytest.mark.sweep),
    ],
)
def test_random_sites(tmp_path, generate, seeds, step):
    units = dict(each for seed in seeds for each in generate(seed, f"s{seed}."))
    file = site(tmp_path, *units.values()) / "content.xml"
    ours = {root: whywire.select(f"unit:{root}", repo=file) for root in list(units)[::step]}
    planned = {root: units_of(plan) for root, plan in ours.items() if plan.ok}
    questions = [p2.question(file, [root]) for root in units] + [p2.question(file, [r], u) for r, u in planned.items()]
    answers = p2.plans(questions)
    theirs = {root: plan is not None for root, plan in zip(units, answers, strict=False)}
    assert set(theirs.values()) == {True, False}
    assert installable(file) == theirs
    assert {root: plan.ok for root, plan in ours.items()} == {root: theirs[root] for root in ours}
    assert all(answers[len(units) :])
    assert all(plan.to_dict()["causes"] for plan in ours.values() if not plan.ok)


@pytest.mark.sweep
def test_every_feature_of_a_release_train(corpora):
    rows = [line.split("\t") for line in (corpora / "p2/2018-12/p2-plans.tsv").read_text().splitlines()]
    theirs = {f"{row[1]}/{row[2]}": row[3] == "true" for row in rows if row[0] == "root"}
    ours = installable(corpora / "p2/2018-12")
    assert len(theirs) == 1121
    assert {root: ours[root] for root in theirs} == theirs


@pytest.mark.sweep
def test_p2_accepts_a_sample_of_plans(corpora):
    file = corpora / "p2/2018-12/content.jar"
    jdt, patch = "org.eclipse.jdt.feature.group", "org.eclipse.objectteams.otdt.core.patch.feature.group"
    sample = [[jdt], [jdt, patch], ["org.eclipse.acceleo.feature.group"], ["org.eclipse.sdk.ide"]]
    ours = [units_of(whywire.select([f"unit:{root}" for root in roots], repo=file)) for roots in sample]
    theirs = p2.plans([p2.question(file, roots, units) for roots, units in zip(sample, ours, strict=True)])
    assert theirs == list(map(set, ours))


@pytest.mark.sweep
def test_two_builds_of_the_sdk(corpora):
    roots = [f"unit:org.eclipse.sdk.ide/3.5.0.I{build}" for build in ("20090224-0800", "20090210-0950")]
    said = whywire.select(roots, repo=[corpora / f"p2/sdk-conflict/repo{n}" for n in (1, 2)]).to_dict()
    assert [(each["kind"], each["subject"]) for each in said["causes"]] == [
        ("rival-singleton", roots[0].replace("/", "@"))
    ]
