"""On generated inputs of each kind, every command gives one verdict, and each fix that is printed works."""

import random
import shutil
from collections import Counter

import pytest
from karaf_homes import random_features
from manifests import write
from p2_sites import needs, random_units, site, unit
from sweeps import quick_then_sweep
from tangles import BASIC, EVERYTHING, tangle
from typing_in import type_in

import whywire

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
APPLICATION = "the application"


def over_seeds(quick, long):
    return pytest.mark.parametrize("seeds", quick_then_sweep(range(quick), range(quick, long)), ids=str)


def unresolved(repository, is_site=False):
    """By `resolve`, once each of the other commands is seen to say the same."""
    resolution = repository.resolve()
    rows = resolution.to_dict()["bundles"]
    failing = {each["bundle"] for each in rows if not each["resolved"]}
    assert resolution.ok == (not failing)
    assert set(repository.query("bundle(B, _, _) & ~resolved(B)").B) == failing
    assert set(repository.query("cause(B, _, _, _)").B) == failing
    assert set(repository.audit(select="unresolved,other-platform,needs-other-platform").bundle) == failing
    report = repository.report()
    assert (report.ok, {each["bundle"] for each in report.to_dict()["causes"]}) == (not failing, failing)
    assert {each["bundle"] for each in rows[1:] if not repository.why(each["bundle"], fixes=False).resolved} == failing
    if not is_site:
        assert repository.verify(resolution).ok
        assert set(repository.order().to_dict()["unresolved"]) == failing
    return failing


def selection_of(roots, **options):
    """By `select`, once the commands that take the same roots are seen to say the same."""
    selection, repository = whywire.select(roots, **options), whywire.load(roots, **options)
    failing = unresolved(repository)
    if selection.ok:
        assert not failing
        assert repository.verify(selection.to_dict()).ok
        assert repository.what_if(pinned=selection.to_dict()).resolve().ok
    else:
        assert APPLICATION in failing
        assert len(selection.causes)
    return selection


def edited(fix, folder, scratch):
    """A copy of the folder with the fix made in it, or None if that takes more than typing."""
    shutil.rmtree(scratch, ignore_errors=True)
    shutil.copytree(folder, scratch)
    bundles = whywire.load(scratch).resolve().bundles
    files = dict(zip(bundles.bundle, bundles.file, strict=True))
    return scratch if type_in(fix, scratch, lambda key: scratch / files[key]) else None


def manifests(seed):
    texts = tangle(seed, (BASIC, EVERYTHING)[seed % 2])
    return [texts[0] + "DynamicImport-Package: ,\n" * (seed % 5 == 3), *texts[1:]]


@over_seeds(4, 100)
def test_plain_bundles(seeds, tmp_path):
    seen = Counter()
    for seed in seeds:
        folder = write(tmp_path / str(seed), *manifests(seed))
        failing = unresolved(repository := whywire.load(folder))
        for key in sorted(failing):
            why = repository.why(key).to_dict()
            # A bundle can be selected just if some wiring has it.
            assert whywire.select(f"bundle:{key}", repo=folder, fixes=False).ok == (why["verdict"] != "never"), seed
            for fix in why["fixes"]:
                if (copy := edited(fix, folder, tmp_path / "copy")) and all(
                    e["bundle"] != key or e["kind"] != "remove" for e in fix["edits"]
                ):
                    after = set(whywire.load(copy).query("bundle(B, _, _) & ~resolved(B)").B)
                    assert (key in after, after - failing) == (False, set(fix["breaks"])), (seed, key, fix["message"])
                    seen.update(edit["kind"] for edit in fix["edits"])
    assert seen.keys() >= {"add", "widen"}


@over_seeds(5, 120)
def test_bndruns(seeds, tmp_path):
    def run_file(folder, roots):
        required = ",".join(f"bnd.identity;id={name}" for name in roots)
        (folder / "a.bndrun").write_text(f"-standalone: .\n-runrequires: {required}\n")
        return folder / "a.bndrun"

    seen = Counter()
    for seed in seeds:
        folder = write(tmp_path / str(seed), *manifests(seed))
        roots = random.Random(seed).sample([f"b{number}" for number in range(5)], 2)
        selection = selection_of(file := run_file(folder, roots))
        seen[selection.ok] += 1
        if selection.ok:
            file.write_text(file.read_text() + selection.to_runbundles())
            checked = whywire.select(file, check=True)
            assert (checked.ok, len(whywire.load(file).resolve().unchecked)) == (True, 0), seed
        for fix in selection.to_dict()["fixes"]:
            if fix["edits"][0]["kind"] == "drop":
                after = run_file(folder, [each for each in roots if each not in fix["edits"][0]["subject"]])
            elif all(each["bundle"] != APPLICATION for each in fix["edits"]) and (
                copy := edited(fix, folder, tmp_path / "copy")
            ):
                after = run_file(copy, roots)
            else:
                continue
            assert whywire.select(after, fixes=False).ok, (seed, fix["message"])
            seen["fix"] += 1
    assert seen.keys() == {True, False, "fix"}


@pytest.mark.parametrize("seeds", quick_then_sweep([*range(10), 50, 159, 167], range(10, 400)), ids=str)
def test_karaf_features(seeds, tmp_path):
    seen = Counter()
    for seed in seeds:
        names = random_features(seed, folder := tmp_path / str(seed))
        roots = [f"feature:{name}" for name in random.Random(seed).sample(names[1:], 1 + seed % 2)]
        selection = selection_of(roots, repo=folder / "features.xml")
        seen["prerequisites" if "about the prerequisites" in str(selection) else selection.ok] += 1
        for fix in selection.to_dict()["fixes"]:
            kind, subjects, where = fix["edits"][0]["kind"], fix["edits"][0]["subject"].split(", "), folder
            if kind in ("install", "drop"):
                dropped = {each.partition(" ")[0] for each in subjects}
                after = [*roots, *subjects] if kind == "install" else [each for each in roots if each not in dropped]
            elif "a fix may bring in" in str(selection):
                seen["doubt"] += 1
                continue
            elif not fix["supposed"] and (where := edited(fix, folder, tmp_path / "copy")):
                after = roots
            else:
                continue
            assert whywire.select(after, repo=where / "features.xml", fixes=False).ok, (seed, fix["message"])
            seen["fix"] += 1
    assert seen.keys() == {True, False, "prerequisites", "fix", "doubt"}


def units_of(seed):
    """With an application that needs a unit without bringing it in, and may get it through an optional one."""
    chance = random.Random(seed)
    wanted, other = (f"u{number}" for number in chance.sample(range(7), 2))
    yield from random_units(seed, modest=0.35, optional=0.3)
    yield "helper/1.0.0", unit("helper", needs(wanted), needs(chance.choice([other, "gone"])))
    yield "app/1.0.0", unit("app", needs("helper", optional=True), needs(wanted, greedy=False))


@over_seeds(3, 120)
def test_p2_sites(seeds, tmp_path):
    seen = Counter()
    for seed in seeds:
        units = dict(units_of(seed))
        folder = site(tmp_path / str(seed), *units.values())
        failing = unresolved(whywire.load(folder), is_site=True)
        for name in units:
            plan = whywire.select(root := f"unit:{name}", repo=folder)
            assert plan.ok == (root.replace("/", "@") not in failing) == plan.causes.empty, (seed, name)
            assert "conflict" not in set(plan.causes.kind), (seed, name)
            for fix in plan.to_dict()["fixes"]:
                kind, subjects = fix["edits"][0]["kind"], fix["edits"][0]["subject"].split(", ")
                if kind != "add-site":
                    roots = {"install": [root, *subjects], "platform": [root]}.get(kind, subjects[1:])
                    platform = subjects[0] if kind == "platform" else None
                    assert whywire.select(roots, repo=folder, platform=platform, fixes=False).ok, (seed, fix["message"])
                    seen[kind] += 1
    assert "install" in seen
