"""Felix caches and Karaf homes."""

import tarfile

import pytest
from equinox_states import state
from input_files import jar, lay_out, names
from manifests import manifest

import whywire
from whywire.facts.environment.profile import java_of
from whywire.facts.errors import InputError
from whywire.facts.kernel.catalogue import load_catalogue
from whywire.facts.loading import load_inventory


def archive(number, *revisions, state=32):
    files = {f"bundle{number}/bundle.info": f"{number}\nmvn:g/a{number}/1\n{state}\n1\n0\n0\n"}
    return files | {f"bundle{number}/version0.{9 + at}/bundle.jar": each for at, each in enumerate(revisions)}


def lib(version):
    return jar("lib", f"Bundle-Version: {version}", f"Export-Package: p;version={version}")


CACHE = archive(2, lib(1), lib(2)) | archive(10, jar("app", 'Import-Package: p;version="[1,2)"'))
CACHE |= archive(3, jar("gone"), state=1)
KARAF = {
    "etc/config.properties": (
        "${includes} = jre.properties custom.properties\n${optionals} = absent.properties\n"
        "karaf.framework = felix\nkaraf.framework.felix = mvn\\:org.apache.felix/org.apache.felix.framework/5.6.4\n"
        "org.osgi.framework.system.packages = org.osgi.framework;version=1.8, \\\n"
        " ${jre-${java.specification.version}}\n"
        "org.osgi.framework.system.packages.extra = replaced\n"
        "org.osgi.framework.system.capabilities = ${eecap-${java.specification.version}}, ${unset}, n;n=${x:-1}\n"
        'eecap-1.8 = osgi.ee;osgi.ee=JavaSE;version:List<Version>="1.7,1.8"\n'
    ),
    "etc/jre.properties": "jre-1.8 = javax.annotation;version=1.2, javax.crypto\n",
    "etc/custom.properties": "org.osgi.framework.system.packages.extra = sun.misc\n",
    "system/g/lib/1/lib-1.jar": lib(1),
}


def under(folder, files):
    return {f"{folder}/{name}": content for name, content in files.items()}


def exports(inventory):
    return {
        c.name: str(c.version) for c in inventory.system_bundle.capabilities if c.namespace == "osgi.wiring.package"
    }


@pytest.mark.parametrize("folder", [".", "felix-cache", "crx-quickstart/launchpad/felix"])
@pytest.mark.filterwarnings("ignore:.*damaged class file")
def test_only_the_newest_revision_of_what_is_not_uninstalled_counts(tmp_path, folder):
    repository = whywire.load(lay_out(tmp_path, under(folder, CACHE | {"bundle0/last.java.version": "11\n"})))
    assert repository.resolve().bundles.bundle.tolist() == [
        "org.apache.felix.framework@0.0.0",
        "lib@2.0.0",
        "app@0.0.0",
    ]
    text = str(repository.why("app"))
    assert ("cannot resolve" in text, "bundle 10 (mvn:g/a10/1) line 3" in text, "bundle.jar" in text) == (
        True,
        True,
        False,
    )
    assert repository.system.endswith("Java 11")


def test_felix_has_none_of_what_only_equinox_provides(tmp_path):
    headers = [
        "Import-Package: org.osgi.service.log",
        "Require-Bundle: org.eclipse.osgi",
        "Require-Bundle: system.bundle",
    ]
    files = {key: each for at, text in enumerate(headers) for key, each in archive(at + 1, jar(f"b{at}", text)).items()}
    assert whywire.load(lay_out(tmp_path, files)).resolve().bundles.resolved.tolist() == [True, False, False, True]


def test_what_is_half_written_is_named_and_the_old_layout_is_read(tmp_path):
    files = archive(1) | archive(2, b"PK") | archive(3, lib(1)) | {"bundle3/bundle.info": "3\n"}
    files |= {
        "bundle4/bundle.location": "old",
        "bundle4/bundle.state": "active",
        "bundle4/version0.0/bundle.jar": lib(4),
    }
    files |= archive(5) | {"bundle5/version0.0/revision.location": "reference:file:/no/such.jar"}
    inventory = load_inventory(lay_out(tmp_path, files))
    assert names(inventory) == ["lib", "unnamed.5"]
    assert [str(each).replace(str(tmp_path), "")[:48] for each in inventory.notices if each.skipped] == [
        "/bundle1: bundle 1 (mvn:g/a1/1) is half-written:",
        "bundle 2 (mvn:g/a2/1): is truncated, or is not a",
        "/bundle3/bundle.info: is half-written: expected ",
        "bundle 5 (mvn:g/a5/1): unnamed.5 0.0.0 is listed",
    ]


def test_a_cache_deep_in_a_plain_folder_gets_a_warning(tmp_path):
    inventory = load_inventory(lay_out(tmp_path, under("backup/cache", CACHE)))
    assert [(each.kind, each.location.file) for each in inventory.notices] == [
        ("felix-cache", f"{tmp_path}/backup/cache")
    ]


@pytest.mark.parametrize("named", ["", "data/cache"])
def test_a_karaf_has_its_cache_and_the_system_bundle_of_its_configuration(tmp_path, named):
    inventory = load_inventory(lay_out(tmp_path, KARAF | under("data/cache", CACHE)) / named)
    assert [each.id for each in inventory.bundles] == ["org.apache.felix.framework@5.6.4", "lib@2.0.0", "app@0.0.0"]
    assert [each.id for each in inventory.available.besides(())] == ["lib@1.0.0"]
    assert exports(inventory) == {
        "org.osgi.framework": "1.8.0",
        "javax.annotation": "1.2.0",
        "javax.crypto": "0.0.0",
        "sun.misc": "0.0.0",
    }
    assert java_of(inventory.system_bundle) == 8
    assert [c.attributes for c in inventory.system_bundle.capabilities if c.namespace == "n"] == [{"n": "1"}]


def test_a_karaf_on_equinox_has_its_saved_wires(tmp_path):
    files = KARAF | {"data/cache/org.eclipse.osgi/framework.info.3": state([manifest("a"), manifest("b")], [1])}
    repository = whywire.load(lay_out(tmp_path, files))
    assert repository.resolve().bundles.resolved.tolist() == [True, True, False]


def test_a_karaf_with_no_cache_has_all_that_is_found_and_says_so(tmp_path):
    inventory = load_inventory(lay_out(tmp_path, KARAF))
    assert (names(inventory), "every bundle found in it is taken as" in inventory.notices[0].message) == (["lib"], True)
    assert load_inventory(tmp_path / "system").notices == ()
    assert "sun.misc" in exports(load_inventory(tmp_path / "system", system=tmp_path))


def test_the_sources_of_a_distribution_and_a_kernels_repository_are_plain_folders(tmp_path):
    lay_out(tmp_path, {"sources/etc/config.properties": KARAF["etc/config.properties"], "sources/a.jar": jar()})
    assert load_inventory(tmp_path / "sources").notices == ()
    home = lay_out(tmp_path / "home", KARAF | under("data/cache", archive(1, lib(2))))
    assert [each.bundle.id for each in load_catalogue([home]).artefacts if each.bundle] == ["lib@2.0.0", "lib@1.0.0"]


def test_the_java_that_is_asked_for_chooses_karafs_list(tmp_path):
    with pytest.raises(InputError, match=r"config\.properties:5: this Karaf lists no system packages for Java 21"):
        load_inventory(lay_out(tmp_path, KARAF), java=21)
    inventory = load_inventory(lay_out(tmp_path, {"etc/jre.properties": "jre-1.8 = a\njre-9 = nine\n"}), java=21)
    assert (sorted(exports(inventory)), java_of(inventory.system_bundle)) == (
        ["nine", "org.osgi.framework", "sun.misc"],
        21,
    )


@pytest.mark.parametrize(
    ("custom", "said"),
    [
        ("${includes} = absent.properties", r'custom\.properties:1: includes "absent\.properties", but there is no'),
        ("\n${includes} = config.properties", r"custom\.properties:2: .* makes a cycle of includes"),
        ("x = ${y}\ny = ${x}", r"custom\.properties:1: \$\{x\} is defined in terms of itself"),
        ("x=${a0}\na30=ha\n" + "".join(f"a{n}=${{a{n + 1}}}${{a{n + 1}}}\n" for n in range(30)), "over the limit"),
    ],
)
def test_a_faulty_configuration_is_an_error(tmp_path, custom, said):
    with pytest.raises(InputError, match=said):
        load_inventory(lay_out(tmp_path, KARAF | {"etc/custom.properties": custom}))


def test_the_cache_of_a_console_session_gives_what_felix_said_after_the_refresh(corpora):
    listing = (corpora / "live/felix/console.txt").read_text().rpartition("g! lb -s")[2].partition("g! ")[0]
    rows = [line.split("|") for line in listing.splitlines()[4:] if line]
    expected = {f"{row[3].split()[0]}@{row[4]}": row[1].strip() != "Installed" for row in rows}
    bundles = whywire.load(corpora / "live/felix/felix-cache").resolve().bundles[1:]
    assert (bundles.set_index("bundle").resolved.to_dict(), expected["demo.gson@1.0.0"]) == (expected, False)


@pytest.mark.sweep
def test_opendaylights_configuration_gives_the_system_packages_that_its_equinox_saved(corpora, tmp_path):
    with tarfile.open(corpora / "karaf/opendaylight.tar.gz") as packed:
        wanted = (
            each for each in packed if each.isfile() and ("/etc/" in each.name or "/org.eclipse.osgi/" in each.name)
        )
        lay_out(tmp_path, {each.name: packed.extractfile(each).read() for each in wanted})
    home = lay_out(tmp_path / "opendaylight", {"system/a.jar": jar()})
    configured, saved = (load_inventory(path) for path in (home, corpora / "live/opendaylight/framework.info.30"))
    assert (configured.system_bundle.id, exports(configured).keys()) == (saved.system_bundle.id, exports(saved).keys())
