"""select unit:ID, and the questions about a whole site."""

import gzip

import pytest
from p2_sites import bundle, excludes, gives, matching, needs, patch, site, unit

import whywire
from whywire import WhywireError

WINDOWS = "(osgi.os=win32)"
JAVA_21 = "<requiredProperties namespace='osgi.ee' match='(&amp;(osgi.ee=JavaSE)(version=21))'/>"


def plan(folder, roots, *units, **options):
    typed = [each if "/" in each and each[0] == "/" else f"unit:{each}" for each in roots.split()]
    return whywire.select(typed, repo=site(folder, *units), **options)


def names(answer):
    return [f"{each['name']} {each['version'][0]}" for each in answer.to_dict()["units"]]


def said(answer, what):
    return [each["message"] for each in answer.to_dict()[what]]


def test_filters_and_greed(tmp_path):
    parts = needs("win", when=WINDOWS), needs("extra", optional=True), needs("idle", optional=True, greedy=False)
    units = unit("f", *parts), unit("win", when=WINDOWS), unit("extra", when="(&(|)(|)(|))"), unit("idle")
    assert names(plan(tmp_path, "f", *units)) == ["extra 1", "f 1"]
    assert names(plan(tmp_path, "f", *units, platform="windows-x86_64")) == ["extra 1", "f 1", "win 1"]
    assert said(plan(tmp_path, "win", *units), "fixes") == ["Install it for --platform windows-x86_64"]


def test_a_missing_requirement_has_its_chain_and_names_the_references(tmp_path):
    references = "<references><repository uri='https://example.org/x' type='0'/></references>"
    site(tmp_path, unit("f", needs("b")), bundle("b", needs("p", "2.0.0", "java.package")), before=references)
    answer = whywire.select("unit:f", repo=tmp_path)
    assert list(answer.chains.subject) == ["unit:f", "unit:b", "p"]
    assert said(answer, "fixes") == ["Add a site that provides java.package p 2 or later"]
    assert "https://example.org/x" in str(answer)


def test_a_requirement_that_is_not_greedy_brings_nothing_in(tmp_path):
    answer = plan(tmp_path, "a", unit("a", needs("b", greedy=False)), unit("b"))
    assert str(answer).startswith("There is no plan: nothing brings in unit:b, which unit:a 1.0.0 needs.")
    assert "not greedy" in str(answer)
    assert said(answer, "fixes") == ["Install unit:b/1.0.0 with it"]


def test_a_report_names_no_provider_where_any_of_several_would_do(tmp_path):
    units = unit("a", needs("b", greedy=False)), unit("b"), unit("b", version="2.0.0")
    (cause,) = whywire.load(site(tmp_path, *units)).report().to_dict()["root_causes"]
    assert (cause["message"], cause["remedy"].split(":")[1]) == ("nothing brings in unit:b", "b as well")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("shop", "shop.feature.group"),
        ("shop.feature", "shop.feature.group"),
        ("shop.feature", "shop.feature.feature.group"),
        ("shop.feature.group", "shop.feature.feature.group"),
        ("shop.feature.feature.group", "shop.feature.group"),
        ("shop.faeture.group", "shop.feature.group"),
    ],
)
def test_a_root_that_is_nearly_a_features_id_is_corrected(tmp_path, typed, meant):
    answer = plan(tmp_path, f"other {typed}", unit(meant), unit("other"))
    assert f"Near miss: unit:{meant} 1.0.0" in str(answer)
    assert said(answer, "fixes")[0] == f"Ask for unit:{meant} in place of unit:{typed}"


def test_a_report_counts_the_features_and_names_those_that_are_blocked(tmp_path):
    features = unit("z.feature.group", needs("gone")), unit("win.feature.group", when=WINDOWS), unit("a.feature.group")
    report = whywire.load(site(tmp_path, *features, unit("b", needs("gone")))).report()
    for text in (str(report), report.to_markdown(), report.to_html()):
        assert "1 of 3 features can be installed. Blocked: unit:z.feature.group 1.0.0." in text
    names = [each["name"] for each in report.to_dict()["bundles"]][1:]
    assert names == sorted(names)


@pytest.mark.parametrize("choice", [[], [unit("b", excludes("c"), version="2.0.0")]])
def test_a_declared_conflict(tmp_path, choice):
    answer = plan(tmp_path, "a c", unit("a", needs("b")), unit("b", excludes("c")), unit("c"), *choice, fixes=False)
    assert set(answer.causes.kind) == {"excludes"}
    assert "declares the conflict" in str(answer)


def test_an_unknown_expression_is_named_and_not_evaluated(tmp_path):
    with pytest.warns(UserWarning, match="a 1.0.0 has a match expression"):
        answer = plan(tmp_path, "a", unit("a", matching("__import__('os').exit()")))
    assert answer.ok
    assert "a 1.0.0 has a match expression" in answer.unchecked.message.item()


def test_the_jdk_is_a_unit_unless_java_is_given(tmp_path):
    units = unit("a", JAVA_21), unit("a.jre.javase", gives("osgi.ee", "JavaSE", "11.0.0"))
    assert said(plan(tmp_path, "a", *units), "fixes")[0] == "Install it for --java 21"
    assert names(plan(tmp_path, "a", *units, java=21)) == ["a 1"]


def test_a_patch_is_applied_in_the_plans_that_have_it(tmp_path):
    units = [unit("f", needs("b", "[1.0.0,1.0.0]")), unit("b"), unit("b", version="2.0.0")]
    units += [patch("p", "f", needs("b"), needs("b", "2.0.0")), unit("g", needs("p", optional=True))]
    assert names(plan(tmp_path, "f", *units)) == ["b 1", "f 1"]
    assert names(plan(tmp_path, "f p", *units)) == ["b 2", "f 1", "p 1"]
    assert said(plan(tmp_path, "p", *units), "fixes") == ["Install unit:f/1.0.0 with it"]
    assert names(plan(tmp_path, "f g", *units)) == ["b 2", "f 1", "g 1", "p 1"]
    assert names(plan(tmp_path, "f g b/1", *units)) == ["b 1", "f 1", "g 1"]


def test_no_choice_of_patches_gives_a_plan(tmp_path):
    units = [unit("f", needs("b", "[1.0.0,1.0.0]"), needs("p", optional=True)), patch("p", "f", needs("b"), needs("c"))]
    assert "No other choice of patches helps" in str(plan(tmp_path, "f", *units))
    assert names(plan(tmp_path, "f", *units, unit("c"))) == ["c 1", "f 1", "p 1"]


def test_omni_versions(tmp_path):
    units = [unit("c", version=each) for each in ("raw:1.2/format(n.n):1.2", "1.2.0", "format(n.n):2.0", "raw:1.1")]

    def taken(range_):
        answer = plan(tmp_path, "b", unit("b", needs("c", range_)), *units)
        return [each["version"] for each in answer.to_dict()["units"][1:]]

    assert taken("0.0.0") == taken("raw:1.2") == ["raw:2.0"]
    assert taken("raw:[1.2,2.0)") == taken("[1.0.0,1.5.0)") == ["1.2.0"]
    assert taken("[1.1.0,1.2.0)") == taken("raw:[1.2,1.2]") == ["raw:1.2"]
    assert taken("raw:(2.0,3]") == []
    assert list(plan(tmp_path, "c", *units).units.version) == ["raw:2.0"]
    assert list(plan(tmp_path, "c/raw:1.1", *units).units.version) == ["raw:1.1"]
    assert "unit:c raw:2.0 resolves" in str(whywire.load(tmp_path).why("c"))


def test_a_format_that_is_not_understood_is_refused_only_where_it_counts(tmp_path):
    units = unit("a"), unit("b", needs("c")), unit("c", version="format(n{2,3}):12")
    assert plan(tmp_path, "a", *units).ok
    with pytest.raises(WhywireError, match="depends on c"):
        plan(tmp_path, "b", *units)


def conflicting(uses):
    def imports(name, range_="0.0.0"):
        return needs(name, range_, "java.package")

    return [
        bundle("app", imports("api"), imports("json", "2.0.0")),
        bundle("lib", gives("java.package", "api", uses=uses), imports("json", "[1.0.0,2.0.0)")),
        *(bundle("json", gives("java.package", "json", v), version=v) for v in ("1.0.0", "2.0.0")),
    ]


def test_a_plan_that_would_not_start(tmp_path):
    answer = plan(tmp_path, "app", *conflicting("json"))
    record = answer.to_dict()
    assert (record["installable"], record["ok"], record["uses"]) == (True, False, "checked")
    assert [(each["kind"], each["subject"]) for each in record["causes"]] == [("uses-conflict", "json")]
    assert "It would not start" in str(answer)
    assert not whywire.load("unit:app", repo=tmp_path).why("app", fixes=False).resolved


def test_uses_comes_from_the_jars_or_is_said_to_be_unchecked(tmp_path):
    answer = plan(tmp_path, "app", *conflicting(""))
    assert (answer.ok, answer.to_dict()["uses"]) == (True, "unchecked")
    assert "were not checked" in str(answer)
    (folder := tmp_path / "plugins/lib_1.0.0/META-INF").mkdir(parents=True)
    (folder / "MANIFEST.MF").write_text(
        "Bundle-ManifestVersion: 2\nBundle-SymbolicName: lib\nBundle-Version: 1.0.0\n"
        'Export-Package: api;uses:=json\nImport-Package: json;version="[1,2)"\n'
    )
    record = whywire.select("unit:app", repo=tmp_path).to_dict()
    assert (record["ok"], record["uses"]) == (False, "partly checked")


def test_adding_to_an_installation(tmp_path):
    def feature(name, version):
        return unit(name, needs("core", f"[{version},{version}]"), version=version), unit("core", version=version)

    profile = tmp_path / "eclipse/p2/org.eclipse.equinox.p2.engine/profileRegistry/SDK.profile"
    profile.mkdir(parents=True)
    root = "<property name='org.eclipse.equinox.p2.type.root' value='true'/>"
    text = (
        "<profile id='SDK'><properties><property name='org.eclipse.equinox.p2.environments' "
        "value='osgi.os=win32,osgi.ws=win32,osgi.arch=x86_64'/></properties>"
        f"<units>{''.join(feature('ide', '1.0.0'))}</units><iusProperties><iuProperties id='ide' version='1.0.0'>"
        f"<properties>{root}</properties></iuProperties></iusProperties></profile>"
    )
    (profile / "9.profile").write_text("<profile/>")
    (profile / "10.profile.gz").write_bytes(gzip.compress(text.encode()))
    units = *feature("ide", "2.0.0"), unit("tool", needs("core"), when=WINDOWS), unit("new", needs("core", "2.0.0"))
    added = plan(tmp_path / "site", f"tool {tmp_path}/eclipse", *units)
    assert names(added) == ["core 1", "ide 1", "tool 1"]
    assert "adds 1 unit and removes 0" in str(added)
    refused = plan(tmp_path / "site", f"new {tmp_path}/eclipse", *units)
    assert said(refused, "fixes") == ["Update the installed unit:ide/1.0.0 to 2.0.0"]


def test_targets_and_products(tmp_path):
    local = site(
        tmp_path / "s", unit("f.feature.group"), unit("f.feature.group", version="2.0.0"), unit("w", when=WINDOWS)
    )
    target, product = tmp_path / "a.target", tmp_path / "a.product"
    target.write_text(
        '<target><locations><location type="InstallableUnit"><unit id="f.feature.group" version="0.0.0"/>'
        '<repository location="https://example.org/s/"/></location></locations></target>'
    )
    assert names(whywire.select(target, define={"https://example.org/s": str(local)})) == ["f.feature.group 2"]
    assert names(whywire.select(target, repo=local)) == ["f.feature.group 2"]
    with pytest.raises(WhywireError, match=r"a\.target:1: the site https://example\.org/s/ is not fetched"):
        whywire.select(target)
    product.write_text(
        '<product type="mixed"><plugins><plugin id="w"/></plugins>'
        '<features><feature id="f" version="1.0.0.qualifier"/></features></product>'
    )
    assert names(whywire.select(product, repo=local)) == ["f.feature.group 1"]
    target.write_text('<target><locations><location type="Maven"/></locations></target>')
    with pytest.raises(WhywireError, match="names no unit in an InstallableUnit location"):
        whywire.select(target, repo=local)


def test_a_targets_java_and_the_locations_that_are_not_read(tmp_path):
    local, target = site(tmp_path / "s", unit("a", JAVA_21)), tmp_path / "a.target"
    target.write_text(
        '<target><locations><location type="Maven"/><location type="InstallableUnit"><unit id="a"/></location>'
        '</locations><targetJRE path="org.eclipse.jdt.launching.JRE_CONTAINER/StandardVMType/JavaSE-21"/></target>'
    )
    with pytest.warns(UserWarning, match='"Maven" is not read'):
        answer, older = whywire.select(target, repo=local), whywire.select(target, repo=local, java=17)
    assert (answer.ok, older.ok) == (True, False)
    assert '"Maven" is not read' in str(older)
    with pytest.raises(WhywireError, match="with --strict nothing may be left out"):
        whywire.select(target, repo=local, strict=True)


def test_a_profiles_own_window_system_counts(tmp_path):
    profile = tmp_path / "1.profile"
    profile.write_text(
        "<profile><properties><property name='org.eclipse.equinox.p2.environments' "
        f"value='osgi.os=macosx,osgi.ws=carbon,osgi.arch=x86'/></properties><units>{unit('ide')}</units>"
        "<iusProperties><iuProperties id='ide' version='1.0.0'><properties><property value='STRICT' "
        "name='org.eclipse.equinox.p2.internal.inclusion.rules'/></properties></iuProperties></iusProperties></profile>"
    )
    tool = unit("tool", when="(osgi.ws=carbon)")
    assert plan(tmp_path / "s", f"tool {profile}", tool).ok
    assert not plan(tmp_path / "s", f"tool {profile}", tool, platform="macos-x86_64").ok


def test_a_whole_site(tmp_path):
    cores = [unit("core", version=version) for version in ("1.0.0", "2.0.0")]
    units = [unit("old", needs("core", "[1.0.0,2.0.0)")), unit("new", needs("core", "2.0.0")), unit("w", when=WINDOWS)]
    units += [unit("both", needs("old"), needs("new")), unit("f", needs("b")), unit("b", needs("lib"))]
    before = whywire.load(site(tmp_path / "1", *cores, *units, unit("lib")))
    after = whywire.load(site(tmp_path / "2", *cores, *units))
    causes = after.query("cause(B, Kind, _, _)")
    assert {(b.removesuffix("@1.0.0"), kind) for b, kind in zip(causes.B, causes.Kind, strict=True)} == {
        ("unit:both", "rival-singleton"),
        *((f"unit:{name}", "missing-capability") for name in "bfw"),
    }
    assert sorted(after.audit().check) == ["other-platform", *["unresolved"] * 3]
    assert "unit:lib" in str(before.diff(after))
    assert "unit:lib" in str(after.why("f"))
    assert "Add a site that provides unit:lib" in str(after.report())
    assert str(after.report()).startswith("4 of 8 units can be installed. 1 is for other platforms.")
    assert "4 of 8 units can be installed" in after.report().to_html()
    assert "bundle" not in after.report().to_markdown() + str(after.audit())
    assert "Install unit:b 1.0.0 as well" in str(
        whywire.load(site(tmp_path, unit("a", needs("b", greedy=False)), unit("b"))).report()
    )
    with pytest.raises(WhywireError, match="never all installed together"):
        after.order()
