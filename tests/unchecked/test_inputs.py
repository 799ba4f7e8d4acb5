"""Inputs of which a part was once taken for fine without being examined."""

import json

import pytest
from input_files import jar, lay_out, zipped
from karaf_homes import artifact, feature, features, home, url
from manifests import manifest, write
from p2_sites import gives, needs, site, unit

import whywire

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LIB = manifest("lib", exports="p;version=1")
ON_21 = manifest("modern", Bundle_RequiredExecutionEnvironment="JavaSE-21")


def kinds(result):
    return list(result.unchecked.kind)


def failing(repository):
    return list(repository.resolve().bundles.query("not resolved").name)


@pytest.mark.parametrize(
    "line",
    [
        'Import-Package: p;version="[1.0"',
        "Import-Package: javax.sql,javax.sql",
        "Require-Bundle: ",
        "Bundle-ClassPath: .,",
        "Export-Package: java.util",
        "org.more;version=1",
    ],
)
def test_a_manifest_that_a_framework_would_refuse_is_a_finding_and_a_cause(run, tmp_path, line):
    write(tmp_path, manifest("bad", provides="power") + line + "\n", manifest("user", needs="power"))
    repository = whywire.load(tmp_path)
    assert failing(repository) == ["bad", "user"]
    for name in ("bad", "user"):
        why = repository.why(name)
        assert (why.causes[["kind", "bundle", "line"]].values.tolist(), why.fixes.empty) == (
            [["malformed", "bad@1.0.0", 5]],
            True,
        )
    assert repository.audit(select="malformed")[["bundle", "line"]].values.tolist() == [["bad@1.0.0", 5]]
    assert repository.report().tables["root_causes"].remedy.item() == "Correct the manifest of bad"
    assert list(whywire.select("user", repo=tmp_path).causes.kind) == ["malformed"]
    assert [run(*command, tmp_path / "000.MF")[0] for command in (["audit"], ["why", "bad"], ["resolve"])] == [1, 1, 2]


@pytest.mark.parametrize(
    "text", [manifest("a", "1.x"), manifest("a;singleton:=true;"), manifest("a", "1", imports=",")]
)
def test_a_bundle_that_has_become_malformed_newly_fails(tmp_path, text):
    old, new = (whywire.load(write(tmp_path / name, LIB, own)) for name, own in [("old", manifest("a")), ("new", text)])
    assert list(old.diff(new).tables["newly_failing"].kind) == ["malformed"]


def test_a_malformed_bundle_outlasts_its_fact_tables_and_is_found_in_a_product(run, tmp_path):
    files = {
        "configuration/config.ini": "osgi.bundles=a,b\n",
        "plugins/a_1.jar": jar("a"),
        "plugins/b_1.jar": jar("b", "Import-Package: ,"),
    }
    files = {name.replace("_1.", "_1.0."): content for name, content in files.items()}
    product = lay_out(tmp_path / "product", files)
    run("facts", product, "-o", tmp_path / "tables")
    for path in (product, tmp_path / "tables"):
        assert list(whywire.load(path).why("b").causes.kind) == ["malformed"]


def test_of_two_with_one_name_and_version_a_difference_is_told(tmp_path):
    repository = whywire.load(write(tmp_path / "a", manifest("lib", imports=","), LIB))
    assert (failing(repository), kinds(repository.resolve())) == ([], ["duplicate"])
    stale = write(tmp_path / "b", manifest("lib", imports="gone"))
    assert kinds(whywire.select("lib", repo=[write(tmp_path / "c", LIB), stale])) == ["duplicate"]


def test_a_manifest_that_was_read_as_it_was_meant_is_told(tmp_path):
    assert kinds(whywire.load(write(tmp_path, "\n" + LIB)).resolve()) == ["as-saved"]


@pytest.mark.parametrize("named", ["empty", "target", "target/app.jar", "target/app.MF"])
def test_a_path_that_gives_no_bundle_is_told(tmp_path, named):
    (tmp_path / "empty").mkdir()
    lay_out(tmp_path, {"target/app.jar": zipped({"a/A.class": b""}), "target/app.MF": ""})
    assert kinds(whywire.load([write(tmp_path / "lib", LIB), tmp_path / named]).resolve()) == ["not-a-bundle"]
    assert kinds(whywire.load(tmp_path).resolve()) == []


def test_run_modes_are_named_unless_one_is_chosen(tmp_path):
    files = {f"jcr_root/apps/a/install.{mode}/{mode}.jar": jar(mode) for mode in ("author", "publish")}
    lay_out(tmp_path, {"all.zip": zipped(files), **files})
    for path in ("all.zip", "jcr_root"):
        assert "(author, publish)" in whywire.load(tmp_path / path).resolve().unchecked.message.item()
    assert kinds(whywire.load(tmp_path / "jcr_root/apps/a/install.author").resolve()) == []


@pytest.mark.parametrize(
    ("files", "path"),
    [
        (
            {
                "bundle0/last.java.version": "26",
                "bundle0/bundle.id": "2",
                "bundle1/bundle.info": "1\na\n32\n1\n0\n0\n",
                "bundle1/version0.0/bundle.jar": None,
            },
            ".",
        ),
        (
            {
                "jre/release": 'JAVA_VERSION="26.0.1"',
                "configuration/config.ini": "osgi.bundles=a",
                "plugins/a_1.0.jar": None,
            },
            ".",
        ),
        ({"a.bndrun": "-standalone: .\n-runee: JavaSE-26\n-runrequires: bnd.identity;id=a", "a.jar": None}, "a.bndrun"),
    ],
)
def test_a_java_after_the_last_profile_takes_that_profile_and_says_so(tmp_path, files, path):
    needy = jar("a", "Bundle-RequiredExecutionEnvironment: JavaSE-26")
    resolution = whywire.load(lay_out(tmp_path, {name: text or needy for name, text in files.items()}) / path).resolve()
    assert (resolution.ok, "Java 26, so its packages are taken to be those of Java 25" in str(resolution)) == (
        True,
        True,
    )


def test_a_java_before_the_first_profile_is_not_taken_for_the_default(tmp_path):
    files = {"jre/release": 'JAVA_VERSION="1.7.0_80"', "configuration/config.ini": "osgi.bundles=a"}
    lay_out(tmp_path, files | {"plugins/a_1.0.jar": jar("a", "Bundle-RequiredExecutionEnvironment: JavaSE-1.8")})
    assert (failing(repository := whywire.load(tmp_path)), kinds(repository.resolve())) == (["a"], ["java-profile"])


@pytest.mark.parametrize("command", [["resolve"], ["audit"], ["report", "-o"]])
def test_a_better_java_than_the_default_is_said_first(run, tmp_path, command):
    folder = write(tmp_path / "b", ON_21, manifest("user", requires="modern"))
    command = [*command, *[tmp_path / "out"] * (len(command) - 1), folder]
    assert run(*command)[1].startswith("Java 17 is only a default: with --java 21, 2 more bundles would lack nothing")
    assert "only a default" not in run(*command, "--java", "17")[1]


def test_another_java_is_named_only_if_it_gains_more_than_it_loses(tmp_path):
    old = manifest("old", imports="javax.xml.bind")
    assert "--java 10," in whywire.load(write(tmp_path / "a", old)).resolve().unchecked.message.item()
    on_17 = manifest("new", Bundle_RequiredExecutionEnvironment="JavaSE-17")
    assert kinds(whywire.load(write(tmp_path / "b", old, on_17)).resolve()) == []
    assert kinds(whywire.load(write(tmp_path / "c", ON_21 + "Import-Package: gone\n")).resolve()) == []


def test_a_karaf_that_does_not_know_the_java_is_told(tmp_path):
    config = "karaf.framework=felix\njre-11=javax.sql\n"
    config += "org.osgi.framework.system.packages=${jre-${java.specification.version}}"
    home(tmp_path, features(), artifact("a"), {"etc/config.properties": config})
    assert "defines no jre-21" in whywire.load(tmp_path, java=21).resolve().unchecked.message.item()
    assert kinds(whywire.load(tmp_path).resolve()) == []


def test_a_misspelt_effective_is_told(tmp_path):
    write(tmp_path, manifest("a", needs="service;effective:=active"))
    assert [kinds(whywire.load(tmp_path, effective=each).resolve()) for each in ("activ", "active")] == [["option"], []]


def run_file(folder, text):
    write(folder, manifest("a"), manifest("b", imports="gone"))
    return lay_out(folder, {"a.bndrun": f"-standalone: .\n{text}\n"}) / "a.bndrun"


@pytest.mark.parametrize("joint", [",\\ \n  ", ",\\\t\n", ",\n  ", ",\\\n\n  ", "\n  ,", ",\\ \r\n  "])
def test_a_value_that_is_cut_off_is_told(tmp_path, joint):
    selection = whywire.select(run_file(tmp_path, f"-runrequires: bnd.identity;id=a{joint}bnd.identity;id=b"))
    assert (selection.ok, kinds(selection)) == (True, ["as-saved"])


@pytest.mark.parametrize(
    "more", ["prompt = a\\ \nnext = b", "path = c:\\\\ \n  next = b", "list = a,\nnext = b", "a = 1\n  b = 2"]
)
def test_a_value_that_is_whole_is_not(tmp_path, more):
    assert kinds(whywire.select(run_file(tmp_path, f"-runrequires: \\\n  bnd.identity;id=a\n{more}"))) == []


def test_boot_features_that_are_cut_off_or_in_stages_are_told(tmp_path):
    document = features(feature("a"), feature("b"))
    for boot, expected in [("a, \\ \n  b", ["as-saved"]), ("(a), b", ["stages"]), ("(a, b/[1,2))", [])]:
        assert kinds(whywire.select([], repo=home(tmp_path, document, settings=f"featuresBoot = {boot}"))) == expected


@pytest.mark.parametrize(
    ("root", "kind"),
    [
        ("osgi.identity;filter='(osgi.identity=b)'", "as-saved"),
        ("bnd.identity;id=b;bnd.identity;id=a", "as-saved"),
        ("bnd.identity;id=a;version:=2", "as-saved"),
        ("gone;effective:=active", "option"),
    ],
)
def test_a_root_that_asks_for_less_than_it_seems_to_is_told(tmp_path, root, kind):
    assert kinds(whywire.select(run_file(tmp_path, f"-runrequires: {root}"))) == [kind]


def test_runbundles_that_are_not_what_was_judged_are_told(tmp_path):
    file = run_file(tmp_path, "-runrequires: bnd.identity;id=a\n-runbundles: a, b")
    assert kinds(whywire.load(file).resolve()) == ["runbundles"]


def test_a_multi_release_jar_is_read_for_the_java_of_the_run_file(tmp_path):
    files = {"META-INF/MANIFEST.MF": manifest("c", imports="gone", Multi_Release="true")}
    lay_out(
        tmp_path, {"c.jar": zipped(files | {"META-INF/versions/9/OSGI-INF/MANIFEST.MF": "Import-Package: javax.net\n"})}
    )
    files = (run_file(tmp_path, f"-runee: JavaSE-{java}\n-runrequires: bnd.identity;id=c") for java in ("1.8", "11"))
    assert [whywire.select(file).ok for file in files] == [False, True]


def test_an_installed_bundle_that_does_not_resolve_does_not_vanish_beside_a_root(tmp_path):
    installed, repo = write(tmp_path / "installed", manifest("bad", imports="gone")), write(tmp_path / "repo", LIB)
    assert failing(whywire.load(["bundle:lib", installed], repo=repo)) == ["bad"]
    assert whywire.select(["lib", installed], repo=repo).unchecked.bundles.item() == "bad@1.0.0"


@pytest.fixture(params=["acme.kar", "unpacked", "unpacked/repository"])
def kar(request, tmp_path):
    document = features(
        feature("whole", "app", "<bundle>wrap:mvn:g/lib/[1,2)</bundle>"), feature("partial", "app", "absent")
    )
    files = artifact("app", imports="p") | artifact("lib", exports="p") | {"system/g/f/1/f-1-features.xml": document}
    files = {name.replace("system", "repository"): content for name, content in files.items()}
    lay_out(tmp_path, {"acme.kar": zipped(files)} | {f"unpacked/{name}": content for name, content in files.items()})
    return tmp_path / request.param


def test_a_kar_is_a_repository_of_features(kar, tmp_path):
    repo = [home(tmp_path / "home", features()), kar]
    assert list(whywire.select("feature:whole", repo=repo).bundles.name[1:]) == ["lib", "app"]
    assert url("absent") in set(whywire.select("feature:partial", repo=repo).causes.subject)


def test_a_kar_that_lacks_a_bundle_fails_unless_another_input_has_it(kar, tmp_path):
    assert failing(whywire.load(kar)) == ["absent"]
    assert failing(whywire.load([kar, lay_out(tmp_path / "more", artifact("absent"))])) == []


def prerequisite(name):
    return f'<feature prerequisite="true">{name}</feature>'


@pytest.mark.parametrize(
    "app",
    [
        [feature("app", prerequisite("base"), "app")],
        [feature("middle", prerequisite("base"), "app"), feature("app", prerequisite("middle"))],
        [
            feature("middle", prerequisite("base"), "app"),
            feature("app", '<feature dependency="true">middle</feature>', "user"),
        ],
    ],
)
def test_a_prerequisite_that_needs_what_comes_later_fails_in_every_command(run, tmp_path, app):
    jars = artifact("base", imports="p"), artifact("app", exports="p"), artifact("user", imports="p")
    repo = "--repo", home(tmp_path, features(feature("base", "base"), *app), *jars)
    commands = ["select"], ["resolve"], ["audit"], ["why", "base"], ["order"]
    assert [run(*command, "feature:app", *repo)[0] for command in commands] == [1] * 5
    fixes = json.loads(run("select", "feature:base", *repo, "--format", "json")[1])["fixes"]
    assert [fix["message"] for fix in fixes if "to the roots" in fix["message"]] == []


def test_verify_accepts_what_select_made_for_features(tmp_path):
    document = features(
        feature("json", "json"), feature("json", "json/2", version="2"), feature("app", "<feature>json</feature>")
    )
    home(tmp_path, document, artifact("json"), artifact("json", "2"))
    wiring = whywire.select("feature:app", repo=tmp_path).to_dict()
    assert whywire.load("feature:app", repo=tmp_path).verify(wiring).ok


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (["app", "<capability>osgi.wiring.package;osgi.wiring.package=p</capability>"], "feature-capability"),
        (["<bundel>mvn:g/app/1</bundel>"], "as-saved"),
        (['<configfile finalname="a.cfg">mvn:g/gone/1/cfg</configfile>'], "missing-file"),
        (["<bundle>webbundle:mvn:g/app/1</bundle>"], "underived"),
    ],
)
def test_what_is_not_known_of_a_feature_reaches_every_command(tmp_path, content, kind):
    home(tmp_path, features(feature("f", *content), feature("other")), artifact("app", imports="p"))
    assert kinds(whywire.select("feature:f", repo=tmp_path)) == [kind]
    assert kinds(whywire.load("feature:f", repo=tmp_path).resolve()) == [kind]
    assert kinds(whywire.select("feature:other", repo=tmp_path)) == []


def test_effective_adds_to_what_karaf_enforces(tmp_path):
    home(tmp_path, features(feature("f", "<requirement>gone</requirement>")))
    assert not whywire.select("feature:f", repo=tmp_path, effective="other").ok


PACKAGE = gives("java.package", "p")


@pytest.mark.parametrize(
    "way", [[needs("other", optional=True)], [PACKAGE, needs("p", namespace="java.package")]], ids=["optional", "rival"]
)
def test_a_provider_that_only_an_uninstallable_unit_would_bring_in_is_missing(run, tmp_path, way):
    units = unit("app", *way, needs("x", greedy=False)), unit("other", PACKAGE, needs("x"), needs("gone")), unit("x")
    plan = whywire.select("unit:app", repo=site(tmp_path, *units))
    assert "nothing brings in unit:x" in plan.causes.message[0]
    assert list(plan.fixes.message) == ["Install unit:x/1.0.0 with it"]
    assert run("why", "app", tmp_path)[0] == 1
    assert set(whywire.load(tmp_path).audit().bundle) == {"unit:app@1.0.0", "unit:other@1.0.0"}


@pytest.mark.parametrize(
    ("jre", "java", "told"),
    [("JavaSE-11/", 11, []), ("jdk-11", 11, []), ("JavaSE-26", 26, ["java-profile"]), ("Ours", 17, ["java"])],
)
def test_the_java_of_a_target_is_taken_or_told(tmp_path, jre, java, told):
    site(tmp_path / "site", unit("a"))
    location = '<location type="InstallableUnit"><unit id="a"/><repository location="site"/></location>'
    text = f'<target><locations>{location}</locations><targetJRE path="CONTAINER/StandardVMType/{jre}"/></target>'
    plan = whywire.select(lay_out(tmp_path, {"a.target": text}) / "a.target")
    assert (plan.to_dict()["assumed"]["java"], kinds(plan)) == (java, told)


SCR = 'xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0"'


@pytest.mark.parametrize(
    "files",
    [
        {"a.MF": manifest("a", Service_Component="OSGI-INF/c.xml")},
        {"a.jar": jar("a", "Service-Component: OSGI-INF/*.xml")},
        {
            "META-INF/MANIFEST.MF": manifest("a", Service_Component="c.xml"),
            "c.xml": f'<scr:component {SCR.replace("1.3.0", "1.3")} name="c"/>',
        },
        {
            "META-INF/MANIFEST.MF": manifest("a"),
            "OSGI-INF/blueprint/b.xml": '<blueprint><c xmlns="urn:camel"/></blueprint>'.replace(
                "<blueprint>", '<blueprint xmlns="http://www.osgi.org/xmlns/blueprint/v1.0.0">'
            ),
        },
    ],
)
def test_components_that_were_not_read_are_told_by_the_audit_too(tmp_path, files):
    repository = whywire.load(lay_out(tmp_path, files))
    assert kinds(repository.components()) == ["components"]
    assert [each["kind"] for each in repository.audit(components=True).attrs["unchecked"]] == ["components"]
    assert repository.audit().attrs["unchecked"] == []


def test_an_uncertain_component_is_told_by_the_audit_too(tmp_path):
    component = (
        f'<scr:component {SCR} name="c"><implementation class="a.C"/><reference interface="p.S"/></scr:component>'
    )
    files = {"a/META-INF/MANIFEST.MF": manifest("a", imports="p", Service_Component="c.xml"), "a/c.xml": component}
    repository = whywire.load(
        lay_out(tmp_path, files | {"b.MF": manifest("b", exports="p", Service_Component="x.xml")})
    )
    assert "uncertain" in kinds(repository.components())
    assert "uncertain" in [each["kind"] for each in repository.audit(components=True).attrs["unchecked"]]


def test_a_report_runs_the_checks_that_the_settings_turn_on(run, tmp_path):
    lay_out(tmp_path, {"whywire.toml": "components = true", "b/a.jar": jar("a", "Service-Component: c.xml")})
    out = run(
        "report", tmp_path / "b", "--config", tmp_path / "whywire.toml", "-o", tmp_path / "out", "--format", "json"
    )[1]
    assert [each["check"] for each in json.loads(out)["findings"]] == ["broken-descriptor"]
