import os
import zipfile
import zlib

import pytest
from input_files import jar, lay_out, manifest, names, tarred, zipped

from whywire.facts.errors import InputError
from whywire.facts.loading import load_inventory

P2 = "<?metadataRepository version='1.1.0'?><repository type='org.eclipse.equinox.internal.p2.Local'></repository>"
PLUGINS = {
    "plugins/z_1.0.jar": jar("z"),
    "plugins/a.source_1.0.jar": jar("a.source", "Eclipse-SourceBundle: a"),
    "plugins/a_1.0/lib/inner.jar": jar("inner"),
    "plugins/a_1.0/META-INF/MANIFEST.MF": manifest("a", "Bundle-ClassPath: ., lib/inner.jar"),
    "plugins/a_1.0/plugin.xml": "<plugin><broken></plugin>",
    "plugins/._z_1.0.jar": b"\0\5\x16\7",
}


def kinds(inventory):
    return [(notice.kind, os.path.basename(notice.location.path)) for notice in inventory.notices]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("plugins", None),
        ("all.zip", zipped(PLUGINS)),
        ("all.tar", tarred(PLUGINS)),
        ("all.tgz", tarred(PLUGINS, "gz")),
        ("all.tar.bz2", tarred(PLUGINS, "bz2")),
        ("download", tarred(PLUGINS, "xz")),
        ("nested.zip", zipped({"inner.tar.gz": tarred({"all.zip": zipped(PLUGINS)}, "gz")})),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_installation_is_the_same_loose_or_packed(tmp_path, name, content):
    inventory = load_inventory([lay_out(tmp_path, {name: content} if content else PLUGINS) / name], strict=True)
    assert names(inventory) == ["a.source", "a", "z"]
    assert kinds(inventory) == [("embedded", "inner.jar")]


def test_a_fact_in_a_nested_jar_remembers_the_whole_way(tmp_path):
    lay_out(tmp_path, {"all.zip": zipped({"lib/a.jar": jar("a", "Import-Package: p")})})
    [requirement] = load_inventory([tmp_path / "all.zip"]).bundles[1].requirements
    assert str(requirement.location) == f"{tmp_path}/all.zip!/lib/a.jar!/META-INF/MANIFEST.MF:3"


def test_a_maven_tree_lists_what_it_leaves_out(tmp_path):
    files = {
        "g/a/1/a-1.jar": jar("a"),
        "g/a/1/a-1.pom": "<project/>",
        "g/a/1/a-1-features.xml": "<features/>",
        "g/a/1/a-1-bin.zip": zipped({"b.jar": jar("b")}),
        "g/a/1/a-1-sources.jar": zipped({"A.java": ""}),
        "g/a/copy/a.JAR": jar("a"),
        "g/bad.jar": jar("bad", "Bundle-Version: x"),
        "g/content.jar": zipped({"content.xml": P2}),
        "g/cut.jar": jar("cut")[:-30],
        "g/plain.jar": zipped({"META-INF/MANIFEST.MF": "Manifest-Version: 1.0"}),
        "g/spring.libd": "Library-SymbolicName: spring\n",
    }
    inventory = load_inventory([lay_out(tmp_path, files)])
    assert [(each.name, each.refused) for each in inventory.installed] == [("a", False), ("bad", True)]
    assert [library.text for library in inventory.libraries] == [files["g/spring.libd"]]
    assert kinds(inventory) == [
        ("unsupported", "a-1-bin.zip"),
        ("not-a-bundle", "a-1-sources.jar"),
        ("malformed", "MANIFEST.MF"),
        ("unsupported", "content.jar"),
        ("malformed", "cut.jar"),
        ("not-a-bundle", "MANIFEST.MF"),
        ("duplicate", "MANIFEST.MF"),
    ]
    with pytest.raises(InputError, match=r"(?s)nothing may be left out.*cut\.jar.*and 2 more"):
        load_inventory([tmp_path], strict=True)


def test_a_sources_jar_never_stands_in_for_its_bundle(tmp_path):
    lay_out(tmp_path, {"a-1-sources.jar": jar("a"), "a-1.jar": jar("a", "Export-Package: p")})
    assert load_inventory([tmp_path]).bundles[1].capabilities[-1].name == "p"


def test_a_compressed_tar_is_not_started_over_for_each_member(tmp_path, monkeypatch):
    lay_out(tmp_path, {"all.tgz": tarred({f"{n}.jar": jar(f"n{n}") + bytes(20_000) for n in range(40)}, "gz")})
    started, decompressor = [], zlib.decompressobj
    monkeypatch.setattr(
        zlib, "decompressobj", lambda *args, **given: started.append(given) or decompressor(*args, **given)
    )
    assert len(names(load_inventory([tmp_path / "all.tgz"]))) == 40
    assert sum("wbits" in given for given in started) < 10


def test_a_folder_is_read_in_the_order_of_its_paths(tmp_path):
    paths = ["B.MF", "a-b/x.MF", "a.MF", "a/x.MF", "a0.MF"]
    lay_out(tmp_path, {path: manifest(f"n{number}") for number, path in enumerate(paths)})
    assert names(load_inventory([tmp_path])) == ["n0", "n1", "n2", "n3", "n4"]


@pytest.mark.parametrize("pattern", ["", "**/*.jar", "d*/**", "deep/[e]r/?-1.jar"])
def test_links_cannot_make_a_folder_or_a_pattern_loop(tmp_path, pattern):
    lay_out(tmp_path, {"deep/er/a-1.jar": jar("a")})
    (tmp_path / "deep/er/up").symlink_to(tmp_path)
    (tmp_path / "deep/er/a.jar").symlink_to("a-1.jar")
    assert names(load_inventory([tmp_path / pattern], strict=True)) == ["a"]


def test_a_broken_link_and_a_pipe_are_reported_and_never_waited_for(tmp_path):
    lay_out(tmp_path, {"a.jar": jar("a")})
    (tmp_path / "gone.jar").symlink_to("nowhere")
    os.mkfifo(tmp_path / "pipe.jar")
    assert kinds(load_inventory([tmp_path])) == [("malformed", "gone.jar"), ("malformed", "pipe.jar")]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("content.xml", P2, "p2 metadata"),
        ("facts.dl", '+ resolved("a@1")', "is Datalog"),
        ("repository.xml", '<repository><resource symbolicname="a"/></repository>', "old OBR format"),
        ("features.xml", "<!-- <repository> --><features/>", "Karaf features"),
        ("page.xml", "<html/>", "its root is <html>"),
        ("empty.xml", "", "not well-formed"),
        ("empty.MF", "", "no Bundle-SymbolicName"),
        ("empty.jar", "", "is truncated"),
        ("late.MF", "Manifest-Version: 1.0\n\nBundle-SymbolicName: a\n", "blank line"),
        ("empty.zip", zipped({}), "holds no bundles"),
        ("other.csv", "a,b\n", "not one of the fact tables"),
        ("cut.tar", tarred({"a.jar": jar("a"), "b.jar": jar("b")})[:1100], "is truncated"),
        ("rotten.jar", jar("a").replace(jar("a")[55:60], b"?????"), "damaged"),
        ("odd.jar", zipped({"META-INF/MANIFEST.MF": manifest()}, zipfile.ZIP_BZIP2), "other than deflate"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_named_file_that_gives_nothing_says_why(tmp_path, name, content, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load_inventory([lay_out(tmp_path, {name: content}) / name])


@pytest.mark.parametrize(("path", "cause"), [("absent", "no such file"), ("*.war", "no file matches")])
def test_a_path_that_is_not_there_is_an_error_even_beside_good_ones(tmp_path, path, cause):
    with pytest.raises(InputError, match=cause):
        load_inventory([lay_out(tmp_path, {"a.jar": jar()}), tmp_path / path])


@pytest.mark.parametrize(
    "content",
    [
        zipped({"META-INF/MANIFEST.MF": manifest()}, zipfile.ZIP_STORED),
        zipped({"META-INF/MANIFEST.MF": manifest()}, comment=b"signed"),
        zipped(
            {"x/META-INF/MANIFEST.MF": manifest("x"), "META-INF/MANIFEST.MF": manifest(), "META-INF/MANIFEST.MF~": ""}
        ),
        zipped({"meta-inf/manifest.mf": manifest()}),
        b"#!/bin/sh\n" + jar(),
    ],
    ids=["stored", "comment", "namesakes", "lower case", "launch script"],
)
def test_unusual_jars(tmp_path, content):
    assert names(load_inventory([lay_out(tmp_path, {"a.jar": content})])) == ["a"]


@pytest.mark.parametrize("exploded", [False, True])
@pytest.mark.parametrize(("java", "imported"), [(8, "base"), (11, "nine"), (None, "seventeen"), (21, "seventeen")])
def test_a_multi_release_bundle_follows_the_release(tmp_path, exploded, java, imported):
    members = {
        "META-INF/MANIFEST.MF": manifest("a", "Multi-Release: true", "Import-Package: base", "Require-Capability: n"),
        "META-INF/versions/9/OSGI-INF/MANIFEST.MF": "Import-Package: nine\n",
        "META-INF/versions/17/OSGI-INF/MANIFEST.MF": "Import-Package: seventeen\nBundle-Version: 9\n",
    }
    lay_out(tmp_path, members if exploded else {"a.jar": zipped(members)})
    [_, bundle] = load_inventory([tmp_path], java=java, strict=True).bundles
    assert (bundle.id, [requirement.name for requirement in bundle.requirements]) == ("a@0.0.0", [imported, ""])
    assert ("versions" in bundle.requirements[0].location.path) == (java != 8)


@pytest.mark.parametrize("pattern", ["*.jar", "**/*.jar"])
def test_a_pattern_may_start_in_a_folder_with_brackets_in_its_name(tmp_path, pattern):
    lay_out(tmp_path, {"libs [old]/a.jar": jar("a"), "libs o/b.jar": jar("b")})
    assert names(load_inventory([tmp_path / "libs [old]" / pattern])) == ["a"]
