"""A PDE or Tycho checkout, read as what it would build."""

import pytest
from class_files import bundle_jar, cls
from component_sets import component
from input_files import lay_out, resource, tarred, zipped
from manifests import manifest, write
from p2_sites import bundle, gives, needs, site, unit

import whywire

SNAPSHOT = "1.0.0.qualifier"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def project(name, properties="source.. = src/\noutput.. = bin/\n", version=SNAPSHOT, **headers):
    return {f"{name}/META-INF/MANIFEST.MF": manifest(name, version, **headers), f"{name}/build.properties": properties}


def feature(name, *parts, version=SNAPSHOT):
    return {f"{name}/feature.xml": "\n".join([f'<feature id="{name}" version="{version}">', *parts, "</feature>"])}


def plugin(name, version="0.0.0", more=""):
    return f'<plugin id="{name}" version="{version}" {more}/>'


def product(*features, plugins=(), closed=False):
    listed = "".join(f'<feature id="{name}"/>' for name in features)
    start = f'<product uid="my" version="1.0.0" type="mixed" autoIncludeRequirements="{str(not closed).lower()}">'
    plugged = "".join(map(plugin, plugins))
    return {"my.product": f"{start}<features>{listed}</features><plugins>{plugged}</plugins></product>"}


def select(root="ws/my.product", repo=("ws", "site"), **options):
    return whywire.select(root, repo=repo, **options).to_dict()


def planned(answer):
    assert answer["ok"], answer["causes"]
    return {each["name"]: each["version"] for each in answer["units"]}


def test_a_bundle_in_the_sources_and_in_the_builds_output_counts_once(tmp_path):
    built = zipped({"META-INF/MANIFEST.MF": manifest("a", "1.0.0.202501011200")})
    files = project("a") | {
        "a/target/a-1.0.0-SNAPSHOT.jar": built,
        "a/bin/META-INF/MANIFEST.MF": manifest("a", SNAPSHOT),
    }
    files |= {"dist/a.jar": built, "site/category.xml": "<site/>", "plain/pom.xml": "<project/>"}
    files |= {
        f"{folder}/{name}.MF": manifest(name)
        for folder, name in [("site/target/plugins", "eclipse"), ("plain/target", "maven")]
    }
    loaded = whywire.load(lay_out(tmp_path / "ws", files), strict=True)
    assert list(loaded.resolve().bundles.bundle)[1:] == [f"a@{SNAPSHOT}", "maven@1.0.0"]
    assert list(loaded.notices.kind) == ["read-as", "duplicate"]
    assert list(whywire.load("ws/a/target").resolve().bundles.version)[1:] == ["1.0.0.202501011200"]


@pytest.mark.parametrize(
    ("properties", "path", "folder"),
    [
        ("source.. = src/\noutput.. = out/", ".", "out"),
        ("source.. = src/\noutput.. = gen/,\\\n  out/", ".", "out"),
        ("source.. = src/", ".", "bin"),
        ("source.. = src/\noutput.. = bin/", ".", "target/classes"),
        ("source.app.jar = src/", "app.jar", "target/classes"),
        ("source.app.jar = src/\noutput.app.jar = bin/", "app.jar", "bin"),
        ("source.. = a/\nsource.lib/ = b/", ".,lib/", "target/lib-classes"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*not all at hand")
def test_a_compiled_projects_classes_are_found(tmp_path, properties, path, folder):
    files = project("app", properties, imports="p", Bundle_ClassPath=path) | {"app/src/a/A.java": ""}
    lay_out(tmp_path / "tp", bundle_jar("lib", cls("p.K"), exports="p"))
    findings = whywire.load(lay_out(tmp_path / "ws", files), target="tp").audit(select="linkage-error")
    assert (len(findings), [each["kind"] for each in findings.attrs["unchecked"]]) == (0, ["classes"])
    lay_out(tmp_path / "ws/app" / folder, cls("a.A", uses=["p.K.gone()V"]))
    findings = whywire.load("ws", target="tp").audit(select="linkage-error")
    assert list(findings.subject) == ["void p.K.gone()"]
    assert bool(findings.attrs["unchecked"]) == ("," in path)


def test_a_descriptor_that_the_build_generates_is_missing_only_after_the_build(tmp_path):
    def judged(files):
        found = whywire.load(lay_out(tmp_path, files)).components().to_dict()
        return len(found["components"]), len(found["findings"]), found["not_read"]

    assert judged(project("app", Service_Component="OSGI-INF/c.xml")) == (0, 0, [f"app@{SNAPSHOT}"])
    assert judged({"app/target/classes/a/A.class": cls("a.A")["a/A.class"]}) == (0, 1, [])
    assert judged({"app/target/classes/OSGI-INF/c.xml": component("c")}) == (1, 0, [])


def test_a_built_jar_that_kept_its_build_properties_is_complete(tmp_path):
    lay_out(tmp_path, bundle_jar("app", cls("a.A") | {"build.properties": "source.. = src/"}))
    assert whywire.load(tmp_path).audit(select="linkage-error").attrs["unchecked"] == []


def test_a_product_takes_in_what_its_plug_ins_require_and_a_project_hides_its_release(tmp_path):
    lay_out(
        tmp_path / "ws",
        product("f")
        | feature("f", plugin("ui"))
        | project("ui", requires="core,base", imports="javax.xml")
        | project("core"),
    )
    site(tmp_path / "site", bundle("base"), bundle("core", version="2.0.0"))
    assert planned(select()) == {"f.feature.group": SNAPSHOT, "ui": SNAPSHOT, "core": SNAPSHOT, "base": "1.0.0"}


def test_a_plug_in_that_no_feature_lists_is_a_cause_and_the_fix_names_the_feature(tmp_path):
    files = product("f", "g", closed=True) | feature("f", plugin("core")) | project("core")
    lay_out(
        tmp_path / "ws",
        files | feature("g", plugin("ui")) | project("ui", requires="core,base,maybe;resolution:=optional"),
    )
    site(
        tmp_path / "site",
        bundle("base", needs("p", namespace="java.package")),
        bundle("lib", gives("java.package", "p")),
        bundle("maybe"),
    )
    answer = select()
    assert [(each["bundle"], each["near_misses"][0]["bundle"]) for each in answer["causes"]] == [
        (f"unit:ui@{SNAPSHOT}", "unit:base@1.0.0")
    ]
    edit = answer["fixes"][0]["edits"][0]
    assert (edit["message"], edit["file"]) == (
        "Add base and lib to the feature g",
        str(tmp_path.joinpath("ws/g/feature.xml").relative_to(tmp_path)),
    )
    lay_out(tmp_path / "ws", feature("g", *map(plugin, ["ui", "base", "lib"])))
    assert planned(select()).keys() == {"f.feature.group", "g.feature.group", "core", "ui", "base", "lib"}


def test_what_a_closed_product_lacks_goes_into_the_product_if_it_is_a_feature_or_there_is_none(tmp_path):
    site(tmp_path / "site", unit("rcp.feature.group", needs("base", "[1.0.0,1.0.0]")), bundle("base"))
    required = '<requires><import feature="rcp"/></requires>'
    lay_out(
        tmp_path / "ws",
        product("f", closed=True) | feature("f", plugin("ui"), required) | project("ui", requires="base"),
    )
    assert select()["fixes"][0]["message"] == "Add rcp to the product"
    lay_out(tmp_path / "ws", product(plugins=["ui"], closed=True))
    assert select()["fixes"][0]["message"] == "Add base to the product"


@pytest.mark.parametrize(
    ("part", "version"),
    [
        (plugin("x"), "2.0.0"),
        (plugin("x", "1.1.0.qualifier"), "1.1.0.v2"),
        (plugin("x", "1.1.0.v1"), "1.1.0.v1"),
        (plugin("x", "1.1.0"), None),
        (plugin("x", more='os="win32,linux"'), "2.0.0"),
        (plugin("x", more='os="win32"'), ""),
        ('<includes id="absent" version="0.0.0" optional="true"/>', ""),
        ('<requires><import plugin="x" version="1.1.0.v1" match="perfect"/></requires>', "1.1.0.v1"),
        ('<requires><import plugin="x" version="1.1.0" match="equivalent"/></requires>', "1.1.0.v2"),
        ('<requires><import plugin="x" version="1.1.0" match="compatible"/></requires>', "1.2.0"),
        ('<requires><import plugin="x" version="3.0.0" match="greaterOrEqual"/></requires>', None),
        ('<requires><import plugin="x" version="[1,1.2)" match="versionRange"/></requires>', "1.1.0.v2"),
        ('<requires><import plugin="x" version="3.0.0"/></requires>', "2.0.0"),
    ],
)
def test_the_versions_and_filters_of_a_feature(tmp_path, part, version):
    site(tmp_path / "site", *(bundle("x", version=each) for each in ("1.1.0.v1", "1.1.0.v2", "1.2.0", "2.0.0")))
    lay_out(tmp_path / "ws", feature("f", part))
    answer = select("ws/f/feature.xml")
    assert (planned(answer).get("x", "") if answer["ok"] else None) == version


def test_a_feature_patch_replaces_a_plug_in(tmp_path):
    site(tmp_path / "site", unit("rcp.feature.group", needs("x", "[1.0.0,1.0.0]")), bundle("x"))
    patch = feature("fix", '<requires><import feature="rcp" version="1.0.0" patch="true"/></requires>', plugin("x"))
    lay_out(tmp_path / "ws", product("rcp", "fix") | patch | project("x", version="1.0.1.qualifier"))
    assert planned(select())["x"] == "1.0.1.qualifier"


def test_a_category_names_features_bundles_and_products_and_what_the_build_adds_is_said(tmp_path):
    category = '<site><feature id="f" version="1.0.0.qualifier"/><bundle id="b"/><iu id="my"/><iu><query/></iu></site>'
    files = (
        feature("f", plugin("a"), plugin("a.source"))
        | project("a")
        | project("b")
        | project("c")
        | product(plugins=["c"])
    )
    lay_out(tmp_path / "ws", files | {"site/category.xml": category, "f/p2.inf": "requires.0.name = more"})
    with pytest.warns(UserWarning, match="query|p2.inf|generate"):
        answer = select("ws/site/category.xml", "ws")
    assert planned(answer).keys() == {"f.feature.group", "a", "a.source", "b", "c", "my"}
    assert {each["kind"] for each in answer["unchecked"]} == {"p2-location", "p2-advice", "p2-sources"}


@pytest.mark.parametrize("option", ["repo", "target"])
def test_the_platform_may_be_a_folder_of_plug_ins_and_features_and_uses_is_then_checked(tmp_path, option):
    files = product("f", "rcp") | feature("f", plugin("ui")) | project("ui", imports="api,p;version=2")
    lay_out(tmp_path, {"ws.tar": tarred(files)} | {"my.product": files["my.product"]})
    api = manifest("api", exports="api;uses:=p", imports='p;version="[1,2)"')
    write(tmp_path / "eclipse/plugins", api, *(manifest(f"p{n}", exports=f"p;version={n}") for n in (1, 2)))
    rcp = feature("rcp", plugin("api", "1.0.0"), version="1.0.0")["rcp/feature.xml"]
    lay_out(tmp_path, {"eclipse/features/rcp_1.0.0.jar": zipped({"feature.xml": rcp})})
    answer = select(
        "my.product",
        **({"repo": ["ws.tar", "eclipse"]} if option == "repo" else {"repo": "ws.tar", "target": "eclipse"}),
    )
    assert (answer["installable"], answer["uses"], [each["kind"] for each in answer["causes"]]) == (
        True,
        "checked",
        ["uses-conflict"],
    )


@pytest.mark.filterwarnings("ignore:.*can wire nothing")
@pytest.mark.parametrize("xmlns", ["", ' xmlns="http://www.osgi.org/xmlns/repository/v1.0.0"'])
def test_the_platform_may_be_an_index(tmp_path, xmlns):
    lay_out(tmp_path / "ws", product(plugins=["base"]) | project("ui"))
    lay_out(tmp_path, {"index.xml": f"<repository{xmlns}>{resource('base')}</repository>"})
    assert planned(select(repo=["ws", "index.xml"])) == {"base": "0.0.0"}


def test_other_commands_on_a_product_judge_only_the_users_plug_ins(tmp_path):
    lay_out(tmp_path / "ws", product(plugins=["ui"]) | project("ui", requires="base"))
    site(tmp_path / "site", bundle("base"))
    assert list(whywire.load("ws/my.product", repo="ws", target="site").resolve().bundles.name) == ["ui"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<feature version="1">', "f/feature.xml:1: is not well-formed"),
        ('<feature version="1"/>', "f/feature.xml:1: <feature> has no id"),
        ('<feature id="f" version="one"/>', 'f/feature.xml:1: "one" is not a version'),
        ('<feature id="f" version="1">\n<plugin/></feature>', "f/feature.xml:2: <plugin> has no id"),
        ('<feature id="f" version="1">\n<plugin id="a" filter="(a"/></feature>', "f/feature.xml:2: "),
        (
            '<feature id="f" version="1"><requires>\n<import/></requires></feature>',
            "f/feature.xml:2: <import> names neither",
        ),
        (
            '<feature id="f" version="1"><requires>\n<import plugin="a" version="1" match="x"/></requires></feature>',
            "f/feature.xml:2: match is one of",
        ),
    ],
)
def test_a_faulty_feature_is_named_with_its_line(tmp_path, run, text, cause):
    lay_out(tmp_path / "ws", product("f") | project("a") | {"f/feature.xml": text})
    status, out, errors = run("select", "ws/my.product", "--repo", "ws")
    assert (status, cause in (out + errors).replace("\\", "/")) == (1, True)
    status, _, errors = run("select", "ws/my.product", "--repo", "ws/f")
    assert (status, cause in errors.replace("\\", "/")) == (2, True)
