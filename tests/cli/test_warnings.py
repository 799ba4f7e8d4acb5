"""Warnings that are relevant to the question are shown, and the others are counted."""

import zipfile

import pytest
from manifests import manifest

REPEATED = "Bundle-Name: one\nBundle-Name: two\n"


def jar(path, text="Manifest-Version: 1.0\n", *classes):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("META-INF/MANIFEST.MF", text)
        for name in classes:
            archive.writestr(name, b"")


@pytest.fixture
def folder(tmp_path):
    jar(tmp_path / "app.jar", manifest("app", imports="lib,gone") + REPEATED)
    jar(tmp_path / "fine.jar", manifest("fine", imports="lib"))
    jar(tmp_path / "lib.jar", manifest("lib", exports="lib") + REPEATED)
    jar(tmp_path / "lib2.jar", manifest("lib", exports="lib"))
    jar(tmp_path / "other.jar", manifest("other") + REPEATED)
    jar(tmp_path / "other2.jar", manifest("other"))
    jar(tmp_path / "holder.jar", "Manifest-Version: 1.0\n", "gone/A.class")
    jar(tmp_path / "plain-1.2.jar", "Manifest-Version: 1.0\n", "gone/deeper/A.class")
    jar(tmp_path / "exporter.jar", manifest("exporter", exports="gone;version=x"))
    jar(tmp_path / "importer.jar", manifest("importer", imports="gone;version=x"))
    (tmp_path / "cut.jar").write_bytes((tmp_path / "app.jar").read_bytes()[:40])
    return tmp_path


def shown(err, folder):
    """The names of the files that have a line, and the last line."""
    lines = [line.removeprefix("warning: ") for line in err.splitlines()]
    names = {line.removeprefix(f"{folder}/").partition(".jar")[0] for line in lines if line.startswith(str(folder))}
    return names, lines[-1]


def test_why_shows_its_own_bundles_and_what_may_have_been_the_provider(run, folder):
    err = run("why", "app", folder, "--no-fixes")[2]
    assert shown(err, folder) == (
        {"app", "lib", "lib2", "holder", "exporter", "cut"},
        "1 file is not a bundle, 1 file is a duplicate and 2 warnings are about other bundles; --verbose lists them",
    )
    assert err.count("; it may have been meant to provide gone\n") == 2


@pytest.mark.parametrize(
    ("command", "expected"), [(["why", "fine"], {"lib", "lib2"}), (["select", "fine", "--repo"], {"lib"})]
)
def test_a_bundle_that_resolves_keeps_the_warnings_about_its_providers(run, folder, command, expected):
    names, last = shown(run(*command, folder)[2], folder)
    assert (names, last.endswith("--verbose lists them")) == (expected, True)


def test_a_question_about_all_bundles_counts_only_what_is_routine(run, folder):
    assert shown(run("resolve", folder)[2], folder) == (
        {"app", "lib", "other", "exporter", "importer", "cut"},
        "2 files are not bundles and 2 files are duplicates; --verbose lists them",
    )


@pytest.mark.parametrize("command", [["resolve"], ["why", "fine"], ["audit"]])
def test_verbose_lists_every_warning(run, folder, command):
    err = run(*command, folder, "--verbose")[2]
    assert (len(shown(err, folder)[0]), "--verbose" in err) == (10, False)


@pytest.mark.parametrize(("name", "expected"), [("plain", 2), ("importer", 1)])
def test_a_bundle_that_is_not_found_or_is_malformed_comes_with_its_file(run, folder, name, expected):
    status, _, err = run("why", name, folder)
    assert (status, f"warning: {folder}/{name}" in err) == (expected, True)


def test_jars_inside_an_exploded_bundle_are_one_line_and_no_fault(run, tmp_path):
    for name in ("lib/a.jar", "lib/b.jar", "etc/tool.jar"):
        jar(tmp_path / "big" / name)
    (tmp_path / "big/META-INF").mkdir()
    (tmp_path / "big/META-INF/MANIFEST.MF").write_text(manifest("big") + "Bundle-ClassPath: lib/a.jar,lib/b.jar\n")
    status, _, err = run("resolve", tmp_path, "--strict")
    assert (status, err) == (0, "warning: 3 jars are parts of other bundles; --verbose lists them\n")
    jar(tmp_path / "big.jar")
    assert run("resolve", tmp_path, "--strict")[0] == 2
