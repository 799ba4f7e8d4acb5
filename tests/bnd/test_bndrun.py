"""What each instruction of a run file does, and the check of its -runbundles."""

import json
import re

import pytest
from manifests import manifest, write

import whywire
from whywire.cli import main
from whywire.facts.bnd.bndrun import read_bndrun
from whywire.facts.bnd.instructions import Instructions
from whywire.facts.notices import ignore
from whywire.facts.options import LoadOptions

A, B = manifest("a", imports="p"), manifest("b", exports="p")
ROOT = "-runrequires: bnd.identity;id=a\n"


def run_file(folder, text, *manifests):
    write(folder / "repo", *manifests)
    (folder / "app.bndrun").write_text(f"-standalone: repo\n{text}", "utf-8")
    return folder / "app.bndrun"


def chosen(selection):
    return sorted(each["bundle"].removesuffix(".0.0") for each in selection.to_dict()["bundles"][1:])


def names(file, key="x", **defined):
    return [each.name for each in Instructions(str(file), defined, None, ignore).merged(key)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x: a, ${y}\ny: b;version='[1,2)', ,c;d", "a b c d"),
        ("x.2: b\nx.1: a\nx+: no\nxy: no", "a b"),
        ("x: a;version='[1,2)\ny: b", "a"),
        ("x: ${if;${def;unset};${system;false};b},${if;1;c},${if;false;d}", "b c"),
        ("x: ${if;(y=1);a;b},${def;y;2},${def;z;3},${env;HOME;4}\ny: 1", "a 1 3 4"),
        ("x: ${if;${ncompare;${substring;${ee};7};1.8};${list;y};old}\nee: JavaSE-11\ny: a;version=1,b", "a b"),
        ("x: ${t;a;b},$(y),${z.*}\nt: ${2}-${1}\ny: c\nz.1: d\nz.2: e", "b-a c d e"),
        ("x: '${range;[==,+);1.2.3}',${versionmask;=+;1.2},v${java.specification.version}", "[1.2,2) 1.3 v17"),
        ("x: ${uniq;${sort;b,a,b}},${isfile;app.bndrun},${basename;${thisfile}}", "a b true app.bndrun"),
        ("-runvm: ${system;false}${unknown}\nx: a", "a"),
    ],
)
def test_properties_and_macros(tmp_path, text, expected):
    assert names(run_file(tmp_path, text)) == expected.split()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x: ${y}\ny: ${gone}", 'app.bndrun:3: x: "${gone}" is not defined; give it with -D gone=VALUE'),
        ("x: ${system;touch made}", "${system} would run a command"),
        ("x: ${if;${gone};a;b}", '"${gone}" is not defined'),
        ("x: ${repo;a;latest}", 'does not know the macro "repo"'),
        ("x: ${substring;a;b}", "cannot be expanded with these arguments"),
        ("x: ${x}", "defined in terms of itself"),
        ("x: ${t;1}\nt: ${t;${1}}", "the depth of its macro calls"),
        ("x: version=1", 'x: expected a name before "version=1"'),
        ("-include: gone.bnd", "there is no such file"),
        ("-include: https://example.invalid/a.bnd", "never uses the network"),
    ],
)
def test_what_cannot_be_expanded_is_an_error_that_names_it(tmp_path, text, message):
    with pytest.raises(whywire.InputError, match=re.escape(message)):
        names(run_file(tmp_path, text))


def test_includes_the_workspace_and_definitions_override_in_their_order(tmp_path):
    files = {
        "cnf/ext/one.bnd": "a: ext\nb: ext\n",
        "cnf/build.bnd": "b: build\nc: build\n",
        "cnf/shared.bnd": "d: plain\nhere: ${basename;${.}}\n",
        "app/weak.bnd": "e: weak\nf: weak\n",
        "app/x.bndrun": "-include: ${workspace}/cnf/shared.bnd, ~weak.bnd, -gone.bnd\nc: own\nd: own\ne: own\ng: own\n"
        "x: ${a},${b},${ext.one.b},${c},${d},${e},${f},${g},${here},${p}\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert " ".join(names(tmp_path / "app/x.bndrun", g="D")) == "ext build ext own plain own weak D cnf app"


def test_an_include_may_be_a_file_url(tmp_path):
    (other := tmp_path / "my base.bnd").write_text("x: included")
    assert names(run_file(tmp_path, f"-include: {other.as_uri()}")) == ["included"]


def test_a_workspace_gives_its_local_repositories_and_names_the_others(tmp_path):
    write(tmp_path / "cnf" / "local", A, B)
    plugins = (
        "x.FileRepo;name=Local;location=${build}/local, x.OSGiRepository;name=Far;locations=https://example.invalid/i"
    )
    (tmp_path / "cnf" / "build.bnd").write_text(f"-plugin.repos: {plugins}\n")
    (tmp_path / "app").mkdir()
    (file := tmp_path / "app" / "x.bndrun").write_text(ROOT)
    with pytest.warns(UserWarning, match="https://example.invalid/i is not read.*give a local copy with --repo"):
        assert chosen(whywire.select(file)) == ["a@1", "b@1"]
    with pytest.raises(whywire.InputError, match="never uses the network; give a local copy"):
        whywire.select(file, define={"-runrepos": "Far"})


NEEDS_X = manifest("a", needs='x;filter:="(x=1)"')


@pytest.mark.parametrize(
    ("text", "bundles", "expected"),
    [
        ("-runsystempackages: p;version=1.1", [manifest("a", imports="p;version=1.1"), B], "a@1"),
        ("-runsystemcapabilities: ${native_capability}, x;x=1", [NEEDS_X], "a@1"),
        ("-runprovidedcapabilities: x;x:Long=1", [NEEDS_X], "a@1"),
        ("-runpath: b;version=latest", [A, B], "a@1"),
        ("-runfw: fw;version='[1,2)'", [A, B, manifest("fw", exports="p"), manifest("fw", "2")], "a@1"),
        (
            "-augment: b*;capability:='x;x=1';requirement:=\"bnd.identity;id=c\"",
            [NEEDS_X, B, manifest("c")],
            "a@1 b@1 c@1",
        ),
        ("-runblacklist: bnd.identity;id=b;version=2", [A, B, manifest("b", "2", exports="p")], "a@1 b@1"),
        ("-resolve.preferences: b", [A, B, manifest("c", exports="p;version=2")], "a@1 b@1"),
        ("", [A, B, manifest("osgi.core", exports="p;version=2,org.osgi.framework")], "a@1 b@1"),
        (
            "-resolve.effective: active;skip:=x",
            [manifest("a", needs="x;effective:=active,y;effective:=active"), manifest("b", provides="y")],
            "a@1 b@1",
        ),
        (
            "-runee: JavaSE-1.8",
            [manifest("a"), manifest("a", "2", Bundle_RequiredExecutionEnvironment="JavaSE-11")],
            "a@1",
        ),
        (
            "-runsystemcapabilities: ${native_capability;osname=Windows7;processor=x86-64}",
            [manifest("a", Bundle_NativeCode="a.dll;osname=win32")],
            "a@1",
        ),
    ],
)
def test_each_instruction(tmp_path, text, bundles, expected):
    assert chosen(whywire.select(run_file(tmp_path, ROOT + text, *bundles), fixes=False)) == expected.split()


def test_a_java_before_8_has_its_own_environment(tmp_path):
    bundles = manifest("a"), manifest("a", "2", Bundle_RequiredExecutionEnvironment="JavaSE-1.8")
    with pytest.warns(UserWarning, match="no profile for Java 7"):
        assert chosen(whywire.select(run_file(tmp_path, ROOT + "-runee: JavaSE-1.7", *bundles))) == ["a@1"]


def test_a_distro_is_the_whole_system_bundle(tmp_path):
    provided = "osgi.wiring.package;osgi.wiring.package=p;version:Version=2, osgi.ee;osgi.ee=JavaSE;version:Version=11"
    (tmp_path / "distro.mf").write_text(manifest("distro", provides=provided))
    bundles = manifest("a", imports="p;version=2,javax.net"), manifest("net", exports="javax.net")
    selection = whywire.select(run_file(tmp_path, ROOT + "-distro: distro.mf;version=file", *bundles))
    assert (chosen(selection), selection.to_dict()["assumed"]["java"]) == (["a@1", "net@1"], 11)


def test_an_option_adds_to_the_packages_of_the_file(tmp_path):
    file = run_file(tmp_path, ROOT + "-runsystempackages: p", manifest("a", imports="p,q"))
    assert chosen(whywire.select(file, system_packages="q")) == ["a@1"]


@pytest.mark.filterwarnings("ignore:.*can wire nothing")
@pytest.mark.parametrize(("attribute", "ok"), [('<attribute name="status" value="provisional"/>', True), ("", False)])
def test_an_attribute_in_an_index_names_a_mandatory_one(tmp_path, attribute, ok):
    (tmp_path / "index.xml").write_text(
        '<repository><resource><capability namespace="osgi.identity"><attribute name="osgi.identity" value="a"/>'
        f'</capability><requirement namespace="osgi.wiring.package">{attribute}'
        '<directive name="filter" value="(osgi.wiring.package=p)"/></requirement></resource></repository>'
    )
    file = run_file(tmp_path, ROOT, manifest("b", exports="p;status=provisional;mandatory:=status"))
    assert whywire.select(file, repo=tmp_path / "index.xml", fixes=False).ok == ok


def test_a_blacklisted_provider_is_named_and_only_one_is_taken_off(tmp_path):
    file = run_file(tmp_path, ROOT + "-runblacklist: bnd.identity;id=b*", A, B, manifest("b2", exports="p"))
    selection = whywire.select(file)
    assert "b 1.0.0 is excluded by -runblacklist." in str(selection)
    assert selection.fixes["message"][0] == "Take b 1.0.0 off -runblacklist"


def test_the_printed_list_passes_the_check(tmp_path, capsys):
    older, newer = manifest("b", "1.2.3.a", exports="p"), manifest("b", "1.2.3.b")
    file = run_file(tmp_path, ROOT, manifest("a", "1.0.0.q", imports="p"), older, newer)
    assert main(["select", str(file), "--format", "runbundles"]) == 0
    printed = capsys.readouterr().out
    assert printed == "-runbundles: \\\n    a;version='[1.0.0,1.0.1)',\\\n    b;version='[1.2.3.a,1.2.3.a]'\n"
    file.write_text(file.read_text() + printed)
    assert main(["select", str(file), "--check"]) == 0


@pytest.mark.parametrize(
    ("text", "status", "changes"),
    [
        (ROOT + "-runbundles: a, b, c", 0, "unneeded c"),
        (ROOT + "-runbundles: a, c", 1, "add b"),
        (ROOT + "-runbundles: b", 1, "add a"),
        (ROOT + "-runbundles: a, b;version='[0.9,1)'", 1, "add b, missing b"),
        (ROOT + "-runbundles: a, b, broken", 1, "drop broken"),
        ("-runbundles: a, b", 0, ""),
        ("-runbundles: a", 1, "add b"),
        ("-runbundles: c, d", 1, "add d, drop d"),
        ("-runbundles: broken", 1, ""),
        ("-runbundles: gone", 1, "missing gone"),
    ],
)
def test_the_check_says_what_to_add_or_drop(tmp_path, capsys, text, status, changes):
    others = manifest("c"), manifest("broken", imports="gone"), manifest("d"), manifest("d", "2", imports="gone")
    arguments = ["select", str(run_file(tmp_path, text, A, B, *others)), "--no-fixes", *["--check"] * (ROOT in text)]
    assert main([*arguments, "--format", "json"]) == status
    answer = json.loads(capsys.readouterr().out)
    found = [f"{action} {each['name']}" for action in ("add", "drop", "missing", "unneeded") for each in answer[action]]
    assert (", ".join(found), bool(answer["causes"])) == (changes, bool(status))


def test_a_list_that_cannot_be_read_matters_only_to_the_check(tmp_path):
    file = run_file(tmp_path, ROOT + "-runbundles: ${gone}", A, B)
    assert isinstance(read_bndrun([str(file)], [], LoadOptions()).listed, whywire.InputError)
    assert whywire.select(file).ok
    with pytest.raises(whywire.InputError, match="-D gone=VALUE"):
        whywire.select(file, check=True)
    assert whywire.select(file, check=True, define={"gone": "a,b"}).ok


def test_other_commands_take_a_file_that_has_only_a_list(tmp_path):
    repository = whywire.load(run_file(tmp_path, "-runbundles: a", A, B))
    assert list(repository.why("a", fixes=False).causes["subject"]) == ["p"]
