"""Each "links" and "does not link" is held to what happens when the code runs in Equinox."""

import re
from collections import Counter
from pathlib import Path

import libraries
import pytest
from judges.java import Judge

import whywire
from whywire.engine.linking import linker

LINK = Judge("Link.java", jars=["eclipse-osgi"])
THROWN = {
    "missing-class": {"NoClassDefFoundError"},
    "missing-supertype": {"NoClassDefFoundError", "IncompatibleClassChangeError", "IllegalAccessError"},
    "missing-member": {"NoSuchMethodError", "NoSuchFieldError"},
    "inaccessible": {"IllegalAccessError"},
    "incompatible": {"IncompatibleClassChangeError"},
}
ERRORS = "linkage_error(_, Caller, Kind, Target)"


def judged(seeds, folder):
    """The folder of the bundles, and for each class that was run its packaging and its outcome."""
    LINK.command()  # skips the test before javac is needed
    (bundles := folder / "bundles").mkdir()
    packaging, lines = {}, []
    for seed, (old, new, app) in libraries.compiled(seeds, folder).items():
        ways = libraries.packagings(seed, old, new, app)
        name = list(ways)[seed % len(ways)]
        libraries.deploy(seed, ways[name], bundles)
        for path in app:
            packaging[caller := path.removesuffix(".class").replace("/", ".")] = name
            lines.append(f"v1.s{seed}.app {caller}\n")
    rows = (line.split("\t") for line in LINK.run(bundles, folder / "storage", stdin="".join(lines)).splitlines())
    return bundles, {caller: (packaging[caller], outcome) for caller, outcome in rows}


def disagreements(bundles, outcomes):
    predicted = {}
    for caller, kind, _ in whywire.load(bundles).query(ERRORS).itertuples(index=False):
        predicted.setdefault(caller, set()).update(THROWN[kind])
    return {
        caller: (packaging, outcome, predicted.get(caller))
        for caller, (packaging, outcome) in outcomes.items()
        if outcome not in predicted.get(caller, {"ok"})
    }


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return judged(range(36), tmp_path_factory.mktemp("libraries"))


def test_a_class_fails_in_the_jvm_exactly_where_a_reference_does_not_link(cases):
    assert disagreements(*cases) == {}
    seen = Counter(outcome for _, outcome in cases[1].values())
    assert seen.keys() == {"ok"}.union(*THROWN.values())
    assert min(seen.values()) >= 5


def test_the_shortcut_changes_no_error(cases, monkeypatch):
    quick = whywire.load(cases[0]).query(ERRORS)
    monkeypatch.setattr(linker, "_in_doubt", lambda references, *_: references)
    assert whywire.load(cases[0]).query(ERRORS).equals(quick)


@pytest.mark.sweep
def test_many_more_libraries(tmp_path):
    assert disagreements(*judged(range(36, 360), tmp_path)) == {}


def test_the_known_classes_of_the_jdk_have_just_the_members_that_the_rules_list():
    def rows(name):
        text = (Path(__file__).parents[2] / "rules/linking/jdk.dl").read_text()
        return [re.findall(r'"(.*?)"', line) for line in text.splitlines() if re.match(rf"\+ {name}\(", line)]

    above, members = dict(rows("jdk_superclass")), rows("jdk_(static_)?member")

    def inherited(name):
        own = {member for owner, member, *_ in members if owner == name and not member.startswith("<init>")}
        return own | inherited(above[name]) if name in above else own

    known = {row[0] for row in (*rows("marker_interface"), *members)} | above.keys()
    listed = {f"{name} has {member}" for name in known for member in inherited(name)}
    listed |= {f"{name} extends {superclass}" for name, superclass in above.items()}
    assert set(Judge("Inherited.java").run(*known).splitlines()) == listed
