"""What `select` makes of Karaf's features."""

import json

import pytest
from class_files import cls
from input_files import lay_out, zipped
from karaf_homes import artifact, chosen, dependency, feature, features, home, url
from manifests import manifest, write

import whywire
from whywire.cli import main
from whywire.facts.errors import InputError

SERVICE = 'osgi.service;filter:="(objectClass=s.S)";effective:=active'


def select(folder, *roots, **options):
    return whywire.select([f"feature:{each}" for each in roots], repo=folder, **options)


def causes(selection):
    return sorted((each["kind"], each["subject"]) for each in selection.to_dict()["causes"])


def fixes(selection):
    return [each["message"] for each in selection.to_dict()["fixes"]]


def test_with_no_root_the_boot_features_are_installed_beside_the_startup_bundles(tmp_path, capsys):
    document = features(feature("a", "a"), feature("b", "b/2", version="2"), feature("b", version="3"), feature("c"))
    jars = artifact("a", imports="p"), artifact("b", "2"), artifact("boot", exports="p"), artifact("unused")
    startup = {"etc/startup.properties": "mvn\\:g/boot/1 = 5\n"}
    home(tmp_path, document, *jars, startup, settings="featuresBoot = (a), b/[2,3)")
    assert main(["select", "--repo", str(tmp_path), "--format", "json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert {each["name"]: each["installed"] for each in answer["bundles"][1:]} == {"a": False, "b": False, "boot": True}
    assert [(each["name"], each["version"]) for each in answer["features"]] == [("a", "1"), ("b", "2")]


def test_a_dependency_is_taken_only_if_needed_and_an_optional_import_needs_it(tmp_path):
    document = features(feature("f", "a", "old", *map(dependency, ["new", "optional", "unused"])))
    jars = [artifact("a", imports="p,q;resolution:=optional"), artifact("optional", exports="q"), artifact("unused")]
    jars += [artifact("old", exports="p;version=1"), artifact("new", exports="p;version=2")]
    assert chosen(select(home(tmp_path, document, *jars), "f")) == ["a", "old", "optional"]


def test_a_bundle_brings_the_whole_feature_that_lists_it(tmp_path):
    document = features(feature("f", "a", '<feature dependency="true">lib</feature>'), feature("lib", "b", "c"))
    selection = select(
        home(tmp_path, document, artifact("a", imports="p"), artifact("b", exports="p"), artifact("c")), "f"
    )
    assert (chosen(selection), chosen(selection, "features")) == (["a", "b", "c"], ["f", "lib"])


def test_a_bare_version_is_exact_and_may_be_in_mavens_form(tmp_path):
    versions = [feature("lib", f"b/{number}", version=text) for number, text in enumerate(["2.1-SNAPSHOT", "3"], 1)]
    document = features(feature("f", '<feature version="2.1.0-SNAPSHOT">lib</feature>'), *versions)
    selection = select(home(tmp_path, document, artifact("b"), artifact("b", "2")), "f")
    assert (chosen(selection), chosen(selection, "features")) == (["b"], ["f", "lib@2.1-SNAPSHOT"])


def test_a_conditional_comes_only_when_its_conditions_hold_and_brings_none_of_them(tmp_path):
    named = "<conditional><condition>shell</condition><bundle>mvn:g/commands/1</bundle></conditional>"
    asked = '<conditional><condition>req:n;filter:="(n=x)"</condition><bundle>mvn:g/b/1</bundle></conditional>'
    document = features(
        feature("f", named, asked, '<feature dependency="true">shell</feature>'), feature("shell", "provider")
    )
    home(tmp_path, document, artifact("commands"), artifact("b"), artifact("provider", provides="n;n=x"))
    assert chosen(select(tmp_path, "f")) == []
    both = select(tmp_path, "f", "shell")
    assert (chosen(both), "f-condition-shell" in chosen(both, "features")) == (["b", "commands", "provider"], True)


@pytest.mark.parametrize(
    ("schema", "setting", "headers", "ok"),
    [
        ("1.3.0", "default", {"needs": SERVICE}, False),
        ("1.3.0", "default", {"Import_Service": "s.S"}, False),
        ("1.3.0", "default", {"Import_Service": "s.S;availability:=optional"}, True),
        ("1.2.1", "default", {"needs": SERVICE}, True),
        ("1.2.1", "enforce", {"needs": SERVICE}, False),
        ("1.3.0", "disable", {"Import_Service": "s.S"}, True),
        ("1.0.0", "disable", {"needs": "n;effective:=whenever"}, False),
    ],
)
def test_which_requirements_count(tmp_path, schema, setting, headers, ok):
    document = features(feature("f", "a"), schema=schema)
    home(tmp_path, document, artifact("a", **headers), settings=f"serviceRequirements={setting}")
    assert select(tmp_path, "f", fixes=False).ok == ok


def test_a_fix_names_the_features_that_supply_what_is_missing(tmp_path):
    document = features(
        feature("f", "a"), feature("broken", "c"), feature("large", "b", "d"), feature("small", "b"), feature("s", "s")
    )
    jars = [artifact("a", imports="p", needs=SERVICE), artifact("b", exports="p"), artifact("d")]
    jars += [artifact("c", exports="p", imports="gone"), artifact("s", Export_Service="s.S")]
    home(tmp_path, document, *jars)
    assert fixes(select(tmp_path, "f", "s"))[:2] == ["Add feature:small to the roots", "Add feature:large to the roots"]
    assert fixes(select(tmp_path, "f", "small"))[0] == "Add feature:s to the roots"
    assert fixes(select(tmp_path, "f")) == ["Add feature:small and feature:s to the roots"]


def test_a_file_that_is_not_there_is_a_cause_even_in_a_conditional(tmp_path):
    conditional = "<conditional><condition>f</condition><bundle>mvn:g/c/1</bundle></conditional>"
    remote = "<bundle>https://example.invalid/d.jar</bundle>"
    with pytest.warns(UserWarning, match="mvn:g/c/1 is not here"):
        selection = select(home(tmp_path, features(feature("f", "a", dependency("b"), conditional, remote))), "f")
    urls = ["https://example.invalid/d.jar", "mvn:g/a/1", "mvn:g/b/1", "mvn:g/c/1"]
    assert causes(selection) == [("missing-file", each) for each in urls]
    assert "Nothing is downloaded" in str(selection)


def test_an_unknown_feature_gets_a_hint(tmp_path):
    home(tmp_path, features(feature("http")), {"system/g/o/1/o-1.xml": features(feature("other"))})
    said = select(tmp_path, "htp", "http/2", "other", fixes=False).to_dict()["caveats"]
    assert said[:2] == ["Features with a name like htp: http.", "The feature http is known only as 1."]
    assert "o-1.xml, which nothing links to" in said[2]


def test_a_prerequisite_must_resolve_before_the_feature_that_names_it(tmp_path):
    first = '<feature prerequisite="true">first</feature>'
    document = features(feature("f", first, "b"), feature("first", "a"), feature("lib", "b"))
    home(tmp_path, document, artifact("a", imports="p"), artifact("b", exports="p"))
    alone = select(tmp_path, "f")
    assert (causes(alone), "prerequisites" in str(alone)) == ([("missing-package", "p")], True)
    assert chosen(select(tmp_path, "lib", "f")) == ["a", "b"]


def test_links_between_files_may_form_a_cycle_and_one_that_is_remote_is_named(tmp_path):
    links = "<repository>b.xml</repository>", "<repository>https://example.invalid/c.xml</repository>"
    files = {"a.xml": features(*links), "b.xml": features("<repository>a.xml</repository>", feature("f", "a"))}
    lay_out(tmp_path, files | artifact("a"))
    with pytest.warns(UserWarning, match="a.xml:3: the features file https://example.invalid/c.xml is not here"):
        assert chosen(select([tmp_path / "a.xml", tmp_path / "system"], "f")) == ["a"]


def processing(text):
    return {"etc/org.apache.karaf.features.xml": f"<featuresProcessing>{text}</featuresProcessing>"}


def replacing(new, mode):
    bundle = f'<bundle originalUri="mvn:g/a/[1,2)" replacement="mvn:g/{new}/1.0.1" mode="{mode}"/>'
    return processing(f"<bundleReplacements>{bundle}</bundleReplacements>")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"etc/overrides.properties": "# a patch\nmvn:g/a/1.0.1\n"}, ["a@1.0.1", "b"]),
        ({"etc/overrides.properties": "mvn:g/a/2"}, ["a", "b"]),
        ({"etc/overrides.properties": 'mvn:g/a/2;range="[1,2)"'}, ["a@2", "b"]),
        (replacing("a", "osgi"), ["a@1.0.1", "b"]),
        (replacing("other", "osgi"), ["a", "b"]),
        (replacing("other", "maven"), ["b", "other@1.0.1"]),
        ({"etc/blacklisted.properties": "mvn:g/a/[1,2)"}, ["b"]),
        ({"etc/blacklisted.properties": 'nest*;range="[1,2)"'}, ["a"]),
        ({"etc/blacklisted.properties": 'nested;range="[2,3)"'}, ["a", "b"]),
        (processing("<blacklistedBundles><bundle>mvn:g/*</bundle></blacklistedBundles>"), []),
        (processing('<overrideBundleDependency><feature name="f" dependency="1"/></overrideBundleDependency>'), ["b"]),
        (
            processing(f"<featureReplacements><replacement>{feature('f', 'b')}</replacement></featureReplacements>"),
            ["b"],
        ),
    ],
)
def test_blacklists_and_overrides(tmp_path, files, expected):
    document = features(feature("f", "a", "<feature>nested</feature>"), feature("nested", "b"))
    jars = [artifact("a", each) for each in ("1", "1.0.1", "2")] + [artifact("b"), artifact("other", "1.0.1")]
    assert chosen(select(home(tmp_path, document, *jars, files), "f")) == expected


def test_a_failure_names_the_blacklist(tmp_path):
    jars = artifact("a", imports="p"), artifact("b", exports="p"), {"etc/blacklisted.properties": "mvn:g/b\nunwanted"}
    home(tmp_path, features(feature("f", "a", "b"), feature("unwanted")), *jars)
    assert "Take b 1.0.0 off the blacklist" in fixes(select(tmp_path, "f"))
    assert "Take feature:unwanted 1.0.0 off the blacklist" in fixes(select(tmp_path, "unwanted"))


def cached(number, name, version="1", **headers):
    files = {"bundle.info": f"{number}\nmvn:g/{name}/{version}\n32\n1\n0\n0\n"}
    files["version0.0/bundle.jar"] = zipped({"META-INF/MANIFEST.MF": manifest(name, version, **headers)})
    return {f"data/cache/bundle{number}/{path}": content for path, content in files.items()}


def saved(roots, region="root"):
    state = {"repositories": ["mvn:g/f/1/xml/features"], "features": {region: roots}, "managed": {"root": [2]}}
    return cached(1, "org.apache.karaf.features.core") | {"data/cache/bundle1/data/state.json": json.dumps(state)}


def test_what_a_cache_has_is_preferred(tmp_path):
    document = features(feature("f", "a", dependency("lib/2")))
    home(tmp_path, document, artifact("a", imports="p"), artifact("lib", "2", exports="p;version=2"))
    assert chosen(select(tmp_path, "f")) == ["a", "lib@2"]
    assert chosen(select(lay_out(tmp_path, cached(2, "lib", exports="p;version=1")), "f")) == ["a", "lib"]


def test_the_features_that_are_installed_stay_and_a_bundle_that_none_needs_goes(tmp_path):
    document = features(feature("old", "lib"), feature("old", "lib/2", version="2"), feature("f", "a"))
    cache = saved(["feature:old/[1,1]"]) | cached(2, "lib", exports="p")
    home(tmp_path, document, artifact("a", imports="p"), artifact("lib", "2"), cache)
    answer = select(tmp_path, "f").to_dict()
    assert [each["name"] for each in answer["bundles"] if not each["installed"]] == ["a"]
    assert ([each["name"] for each in answer["features"]], answer["uninstalled"]) == (["f", "old"], [])
    assert chosen(select(tmp_path, "old"), "features") == ["old", "old@2"]
    assert "It uninstalls lib 1.0.0." in str(select(lay_out(tmp_path, saved([])), "old"))


def test_a_jar_that_karaf_will_not_take_is_named_with_the_way_out(tmp_path):
    def jar(name, text):
        return {f"system/g/{name}/1/{name}-1.jar": zipped({"META-INF/MANIFEST.MF": text})}

    document = features(feature("plain", "a"), feature("old", "b"))
    home(tmp_path, document, jar("a", "Manifest-Version: 1.0\n"), jar("b", "Bundle-SymbolicName: b\n"))
    with pytest.warns(UserWarning, match="only through wrap:"):
        plain = select(tmp_path, "plain")
    assert (plain.ok, "mvn:g/a/1 is there, but cannot be installed: not a bundle" in str(plain)) == (False, True)
    old = select(tmp_path, "old")
    assert (old.ok, "Karaf will refuse mvn:g/b/1" in str(old)) == (False, True)


@pytest.mark.parametrize(
    ("document", "files", "said"),
    [
        (features(feature("f", "<scoping/>")), {}, "features.xml:2: the feature f has <scoping>"),
        (features(feature("f")), saved(["f"], "root/app"), 'state.json: has features in the region "root/app"'),
        (features("<feature/>"), {}, "features.xml:2: this <feature> has no name"),
        (features(feature("f", "<bundle/>")), {}, "features.xml:2: this <bundle> is empty"),
        (features(feature("f", '<feature version="[1">g</feature>')), {}, r'features.xml:2: "\[1" is not a version'),
        ("<features>", {}, "features.xml:1: is not well-formed"),
        (features(), {"etc/overrides.properties": "\nfile:a.jar"}, "overrides.properties:2: an override must be"),
    ],
)
def test_what_is_not_supported_or_not_well_formed_is_refused_by_name(tmp_path, document, files, said):
    with pytest.raises(InputError, match=said):
        select(home(tmp_path, document, files), "f")


PLAIN = cls("lib.api.A", uses=["dep.B", "java.util.List"]) | cls("lib.impl.C")


def wrapping(tmp_path, instructions, members, imports):
    document = features(feature("f", "a", f"<bundle>wrap:mvn:g/lib/1{instructions}</bundle>"))
    return select(
        home(tmp_path, document, artifact("a", imports=imports), {"system/g/lib/1/lib-1.jar": zipped(members)}), "f"
    )


def test_wrap_exports_every_package_and_the_manifest_is_marked_as_derived(tmp_path):
    selection = wrapping(tmp_path, "", PLAIN, "lib.api,lib.impl")
    assert [each["name"] for each in selection.to_dict()["bundles"] if each["derived"]] == ["wrap_mvn_g_lib_1"]
    assert "wrap_mvn_g_lib_1 (derived)" in str(selection)
    assert not selection.to_dict()["caveats"]


def test_wrap_follows_its_instructions(tmp_path):
    said = "$Bundle-SymbolicName=lib&amp;Bundle-Version=2-rc&amp;Export-Package=!*.impl,lib.*;version=2;-noimport:=true"
    assert chosen(wrapping(tmp_path, said, PLAIN, "lib.api;version=2")) == ["a", "lib@2.0.0.rc"]
    failed = wrapping(tmp_path, f"{said}&amp;Import-Package=*", PLAIN, "lib.impl")
    assert causes(failed) == [("missing-package", "dep"), ("missing-package", "lib.impl")]


def test_wrap_leaves_a_bundle_as_it_is_unless_told_to_overwrite(tmp_path):
    members = PLAIN | {"META-INF/MANIFEST.MF": manifest("own", exports="lib.api")}
    assert chosen(wrapping(tmp_path, "$Bundle-Version=2", members, "lib.api")) == ["a", "own"]
    assert chosen(wrapping(tmp_path, "$overwrite=merge&amp;Bundle-Version=2", members, "lib.api")) == ["a", "own@2"]


def test_what_is_assumed_of_a_jar_without_classes_is_said(tmp_path):
    bare = {"META-INF/MANIFEST.MF": "Manifest-Version: 1.0\n"}
    assert wrapping(tmp_path, "", bare, "org.lib.api").to_dict()["caveats"] == [
        "Not checked: the imports and exports of some jars for wrap: are not known, as their classes are not at hand.",
        "Not checked: it is assumed from its name that wrap:mvn:g/lib/1 exports org.lib.api.",
    ]
    assert causes(wrapping(tmp_path, "", bare, "org.library")) == [("missing-package", "org.library")]


def test_no_fix_puts_a_service_of_another_type_in_place_of_a_missing_one(tmp_path):
    home(tmp_path, features(feature("f", "a")), artifact("a", needs=SERVICE, Export_Service="other.T"))
    selection = select(tmp_path, "f")
    assert not selection.ok
    assert "other.T" not in str(selection)


def test_a_further_feature_is_a_fix_only_if_the_bundles_that_are_roots_resolve_too(tmp_path):
    document = features(feature("app", "a"), feature("lib", "s/2"))
    jars = artifact("a", imports="p"), artifact("s", "2", symbolic_name="s;singleton:=true", exports="p")
    repos = [
        home(tmp_path / "home", document, *jars),
        write(tmp_path / "more", manifest("s;singleton:=true")) / "000.MF",
    ]
    assert list(whywire.select("feature:app", repo=repos).fixes.kind) == ["install"]
    assert "install" not in list(whywire.select(["feature:app", "s@1"], repo=repos).fixes.kind)


def test_a_condition_is_no_reason_for_the_feature_that_it_names(tmp_path):
    conditional = f"<conditional><condition>shell</condition><bundle>{url('c')}</bundle></conditional>"
    document = features(
        feature("all", "<feature>app</feature>", "<feature>shell</feature>"),
        feature("app", conditional),
        feature("shell"),
    )
    found = whywire.select("feature:all", repo=home(tmp_path, document, artifact("c"))).to_dict()["features"]
    assert {each["name"]: each["needed_by"] for each in found}["shell"] == ["feature:all@1.0.0"]
