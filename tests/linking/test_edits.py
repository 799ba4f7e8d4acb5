"""Which references an edit breaks."""

import pytest
from class_files import bundle_jar, cls
from input_files import lay_out
from manifests import best_wiring, manifest

from whywire.engine.linking.edits import linkage_after
from whywire.engine.resolution.problem import Problem
from whywire.facts.linking.classes import Classes
from whywire.facts.loading import load_inventory
from whywire.facts.manifests.manifest import bundle_from_manifest
from whywire.facts.relations import BundleFacts

OLD = bundle_jar("lib", cls("p.K", "old()V"), exports="p;version=1")
NEW = bundle_jar("lib", cls("p.K", "old()V", "fresh()V"), "2", exports="p;version=2")
OPTIONAL = ";resolution:=optional"


def app(*uses, **headers):
    return bundle_jar("app", cls("a.A", uses=uses), **headers)


def judged(folder, files, edited="", remove="", install="", **headers):
    """The status, and what breaks, when the bundle named `edited` gets these headers."""
    bundles = load_inventory([lay_out(folder, files)]).bundles
    after = [
        bundle_from_manifest(manifest(edited, **headers), each.location) if each.name == edited else each
        for each in bundles
        if each.id != remove
    ]
    sides = [BundleFacts(each for each in bundles if each.id != install), BundleFacts(after)]
    before, after = ((facts, best_wiring(Problem(facts))) for facts in sides)
    assert "app@1.0.0" in after[1].resolved
    linkage = linkage_after(Classes(bundles[0]), before, after)
    return linkage.status, [(each.caller, each.target) for each in linkage.broken]


@pytest.mark.parametrize(
    ("use", "imports", "broken"),
    [
        ("p.K.old()V", "p", []),
        ("p.K.fresh()V", "p", [("a.A", "void p.K.fresh()")]),
        ("p.K.old()V", f"p;version=2{OPTIONAL}", [("a.A", "p.K")]),
        ("a.A", f"p;version=2{OPTIONAL}", []),
    ],
)
def test_widening_an_import_or_making_it_optional(tmp_path, use, imports, broken):
    assert judged(tmp_path, OLD | app(use, imports="p;version=2"), "app", imports=imports) == ("checked", broken)


@pytest.mark.parametrize("library", [OLD, {}])
def test_making_a_required_bundle_optional(tmp_path, library):
    files = library | app("p.K", requires="lib;bundle-version=2")
    assert judged(tmp_path, files, "app", requires=f"lib;bundle-version=2{OPTIONAL}") == ("checked", [("a.A", "p.K")])


def test_faults_that_any_fix_would_uncover_are_not_blamed_on_this_one(tmp_path):
    other = bundle_jar("other", cls("o.O"), exports="o")
    files = OLD | NEW | other | app("p.K.fresh()V", "q.Q", "r.R", "o.O.gone()V", imports=f"p;version=2,o,q{OPTIONAL}")
    assert judged(tmp_path, files, install="lib@2.0.0") == ("checked", [])


def test_removing_a_bundle_breaks_only_what_linked_before(tmp_path):
    files = OLD | NEW | app("p.K.fresh()V", "p.K.never()V", imports="p")
    assert judged(tmp_path, files, remove="lib@2.0.0") == ("checked", [("a.A", "void p.K.fresh()")])


def test_a_break_reaches_the_users_of_a_subclass(tmp_path):
    middle = bundle_jar("middle", cls("m.Sub", extends="p.K"), exports="m", imports="p")
    files = OLD | NEW | middle | app("m.Sub.fresh()V", imports="m")
    assert judged(tmp_path, files, remove="lib@2.0.0") == ("checked", [("a.A", "void m.Sub.fresh()")])


def test_importing_one_half_of_a_split_package_loses_the_other(tmp_path):
    core = bundle_jar("core", cls("p.Half") | cls("c.Core", uses=["p.Half"]), exports="p,c;uses:=p")
    files = core | OLD | app("p.K", "c.Core", imports="c,p;version=1")
    found = judged(tmp_path, files, "core", exports="p,c;uses:=p", imports="p;version=1")
    assert found == ("checked", [("c.Core", "p.Half")])


def test_removing_a_fragment_takes_its_classes_away(tmp_path):
    files = OLD | bundle_jar("extra", cls("p.Extra"), host="lib") | app("p.Extra", imports="p")
    assert judged(tmp_path, files, remove="extra@1.0.0") == ("checked", [("a.A", "p.Extra")])


@pytest.mark.parametrize(
    "files",
    [
        {"lib.MF": manifest("lib", exports="p")} | app("p.K.fresh()V", imports="p;version=2"),
        OLD | {"app.MF": manifest("app", imports="p;version=2")},
    ],
)
def test_without_classes_on_either_side_it_is_unchecked(tmp_path, files):
    assert judged(tmp_path, files, "app", imports="p") == ("unchecked", [])


def test_only_the_bundles_that_the_edit_affects_are_read(tmp_path, recwarn):
    files = OLD | app("p.K", imports="p;version=2") | bundle_jar("apart", {"x/X.class": b"damaged"}, imports="p")
    assert judged(tmp_path, files, "app", imports="p") == ("checked", [])
    assert not recwarn


def widened(folder, library, *uses, **headers):
    files = bundle_jar("lib", library, exports="p" + headers.pop("directive", "")) | app(*uses, imports="p;version=2")
    return judged(folder, files, "app", imports="p")


@pytest.mark.parametrize(
    ("parts", "inherited"),
    [
        ({"extends": "java.lang.Enum"}, "p.K.ordinal()I"),
        ({"extends": "java.lang.Enum"}, "static p.K.valueOf(Ljava/lang/Class;Ljava/lang/String;)Ljava/lang/Enum;"),
        ({"extends": "java.lang.Record"}, "p.K.hashCode()I"),
        ({"extends": "java.lang.IllegalStateException"}, "p.K.getMessage()Ljava/lang/String;"),
        ({"implements": ["java.io.Closeable"]}, "p.K.close()V"),
    ],
)
def test_the_commonest_supertypes_of_the_jdk_have_their_members_and_no_others(tmp_path, parts, inherited):
    library = cls("p.K", **parts)
    assert widened(tmp_path, library, inherited) == ("checked", [])
    for use, target in [("p.K.gone()V", "void p.K.gone()"), ("static p.K.GONE:I", "int p.K.GONE")]:
        assert widened(tmp_path, library, use)[1] == [("a.A", target)]


@pytest.mark.parametrize(
    ("library", "more"),
    [
        (cls("p.K", extends="java.util.ArrayList"), {}),
        (cls("p.K", implements=["java.util.List"]), {}),
        (cls("p.K", "protected go()V"), {}),
        (cls("p.K", "go()V"), {"directive": ";exclude:=K"}),
    ],
)
def test_a_reference_that_is_not_resolved_to_a_known_member_is_unchecked(tmp_path, library, more):
    assert widened(tmp_path, library, "p.K.go()V", **more) == ("unchecked", [])


def test_a_subclass_may_use_a_protected_member(tmp_path):
    files = bundle_jar("lib", cls("p.K", "protected go()V"), exports="p")
    files |= bundle_jar("app", cls("a.A", extends="p.K", uses=["p.K.go()V"]), imports="p;version=2")
    assert judged(tmp_path, files, "app", imports="p") == ("checked", [])


def test_a_type_that_only_a_descriptor_names_may_be_needed(tmp_path):
    files = bundle_jar("app", cls("a.A", "held:Lp/K;"), imports="p")
    assert judged(tmp_path, files, "app", imports=f"p{OPTIONAL}") == ("unchecked", [])


@pytest.mark.parametrize(
    ("edit", "broken"),
    [("lib", "void p.K.fresh()"), (f"lib;bundle-version=2{OPTIONAL}", "p.K")],
    ids=["widen", "optional"],
)
@pytest.mark.parametrize(("passing", "exports"), [(";visibility:=reexport", ""), ("", "p")], ids=["reexport", "facade"])
def test_a_break_reaches_whoever_gets_the_package_through_the_edited_bundle(tmp_path, edit, broken, passing, exports):
    middle = bundle_jar("middle", cls("m.M"), requires=f"lib;bundle-version=2{passing}", exports=exports)
    files = OLD | middle | app("p.K.fresh()V", requires="middle")
    assert judged(tmp_path, files, "middle", requires=edit + passing, exports=exports)[1] == [("a.A", broken)]


def test_a_bundle_that_is_installed_is_unchecked_if_its_own_code_does_not_link(tmp_path):
    newcomer = bundle_jar("middle", cls("m.M", uses=["p.K.fresh()V"]), exports="m", imports="p")
    assert judged(tmp_path, OLD | newcomer | app("m.M", imports="m"), install="middle@1.0.0") == ("unchecked", [])
