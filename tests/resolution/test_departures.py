"""Where Equinox departs from the Core specification, each case reduced. docs/semantics.md lists them."""

import pytest
from judges import equinox
from judges.comparison import compare
from manifests import best_wiring, manifest, problem, write

import whywire

RIVAL = manifest("rival", exports="p;version=2")
FRAGMENT = manifest("f", host="h", exports="p;version=1", imports="p;version=2")
CASES = {
    "a fragment's export is kept after its substitution": (
        [RIVAL, manifest("h"), FRAGMENT, manifest("a", imports='p;version="[1,2)"')],
        set(),
    ),
    "a wire to such an export is not held to uses": (
        [RIVAL, manifest("h", exports="q;uses:=p"), FRAGMENT, manifest("a", imports='p;version="[1,2)",q')],
        {"a@1.0.0"},
    ),
    "uses follows Require-Bundle before Import-Package": (
        [
            RIVAL,
            manifest("old", exports="p;version=1"),
            manifest("api", exports="q;uses:=p", imports="p;version=2", requires="old"),
            manifest("a", imports='p;version="[1,2)",q'),
        ],
        set(),
    ),
    "a host's export is spared for a bundle that comes first": (
        [
            manifest("a", imports='p;version="[1,2)"'),
            RIVAL,
            manifest("h", exports="p;version=1"),
            manifest("f", host="h", imports="p;version=2"),
        ],
        {"a@1.0.0"},
    ),
}


@pytest.mark.parametrize(("manifests", "refused"), CASES.values(), ids=CASES)
def test_equinox_resolves_it_and_verify_accepts_that(tmp_path, manifests, refused):
    folder = write(tmp_path, *manifests)
    theirs = equinox.resolve(folder)
    repository = whywire.load(folder, system=equinox.SYSTEM)
    assert theirs.resolved == set(repository.resolve().bundles.bundle)
    assert repository.verify(theirs.to_dict()).ok
    assert repository.what_if(pinned=theirs.to_dict()).resolve().ok
    assert set(repository.resolve().bundles.query("not resolved").bundle) == refused


SKIPPED_CHECKS = {
    "a further provider of a multiple requirement is not held to uses": (
        [
            manifest("a", needs="c;cardinality:=multiple"),
            manifest("first", exports="q;uses:=p,p", provides="c"),
            manifest("further", exports="p", imports="q", provides="c"),
        ],
        {"further@1.0.0"},
        {"UsesConstraint"},
    ),
    "the uses of a fragment's generic capability is not followed": (
        [
            manifest("h"),
            manifest("a", exports="p", needs="c"),
            manifest("f", host="h", requires="lib", provides="c;uses:=q"),
            manifest("lib", exports="q;uses:=p,p"),
        ],
        {"a@1.0.0"},
        {"UsesConstraint"},
    ),
    "a fragment with an optional host is resolved without one for a bundle that comes first": (
        [manifest("a", imports="p"), manifest("f", host="absent;resolution:=optional", exports="p")],
        {"a@1.0.0", "f@1.0.0"},
        {"AllImports", "Fragment"},
    ),
}


@pytest.mark.parametrize(("manifests", "refused", "constraints"), SKIPPED_CHECKS.values(), ids=SKIPPED_CHECKS)
def test_equinox_skips_a_check_and_verify_reports_that(tmp_path, manifests, refused, constraints):
    found = compare(write(tmp_path, *manifests))
    assert found.theirs.resolved == found.theirs.bundles.keys()
    assert (found.theirs.resolved - found.ours.resolved, found.illegal) == (refused, {})
    verified = whywire.load(tmp_path, system=equinox.SYSTEM).verify(found.theirs.to_dict()).to_dict()
    assert {violation["constraint"] for violation in verified["violations"]} == constraints


def test_an_import_is_not_wired_to_its_own_host_where_equinox_would_then_see_a_conflict(tmp_path):
    """The wire to the host is discarded, after which the host's q uses its own p and not that of lib."""
    fragment = manifest("f", host="h", exports="q;uses:=p,p", imports="p")
    user = manifest("user", exports="p", imports="q", requires="lib")
    found = compare(write(tmp_path, manifest("h", requires="lib"), fragment, manifest("lib", exports="p"), user))
    assert found.ok, found
    assert found.ours.resolved == found.ours.bundles.keys()


def test_a_fragments_import_does_not_displace_its_hosts_optional_import_of_its_own_export(tmp_path):
    """No wire reads as a wire to the host itself, after which the user would see the fragment's p and lib's q."""
    user = manifest("user", exports="q;version=1", requires="h;resolution:=optional")
    host = manifest("h", exports="p;version=1", imports='q;version=2,p;version="[1,2)";resolution:=optional')
    fragment = manifest("f", host="h", exports="p;version=2;uses:=q", imports="p;version=2")
    found = compare(write(tmp_path, user, host, fragment, manifest("lib", exports="p;q;version=2")))
    assert found.ok, found
    assert found.ours.resolved == found.ours.bundles.keys()


def test_a_host_does_not_take_its_own_fragments_export_from_another_host():
    """That would read as a wire to itself."""
    posed = problem(manifest("h", "1"), manifest("h", "2", imports="p"), manifest("f", host="h", exports="p"))
    chosen = best_wiring(posed)
    (own,) = (wire for wire in chosen.wires if wire[0] == "h@2.0.0")
    assert own[2] == "h@2.0.0"
    across = chosen._replace(wires=chosen.wires - {own} | {(*own[:2], "h@1.0.0", own[3])})
    found = [posed.derive("ambiguous_fragment", wiring=each)["ambiguous_fragment"] for each in (chosen, across)]
    assert found == [set(), {("f@1.0.0",)}]
