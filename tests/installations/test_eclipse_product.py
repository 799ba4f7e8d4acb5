"""A product has what it lists, whatever else is in plugins/."""

import pytest
from input_files import jar, lay_out, manifest, names

import whywire
from whywire.facts.errors import InputError
from whywire.facts.loading import load_inventory

INFO = "configuration/org.eclipse.equinox.simpleconfigurator/bundles.info"
PRODUCT = {
    "configuration/config.ini": (
        "osgi.framework=file\\:plugins/org.eclipse.osgi_3.20.0.jar\n"
        "osgi.bundles=reference\\:file\\:boot_1.0.0.jar@1\\:start\n"
        "org.eclipse.equinox.simpleconfigurator.configUrl=file\\:org.eclipse.equinox.simpleconfigurator/bundles.info\n"
    ),
    INFO: (
        "#encoding=UTF-8\n#version=1\n"
        "app,1.0.0,plugins/app_1.0.0.jar,4,false\n"
        "boot,1.0.0,plugins/boot_1.0.0.jar,1,true\n"
        "lib,2.0.0,plugins/my%20lib_2.0.0/,4,false\n"
        "org.eclipse.osgi,3.20.0,plugins/org.eclipse.osgi_3.20.0.jar,-1,true\n"
    ),
    "plugins/app_1.0.0.jar": jar("app", "Bundle-Version: 1", 'Import-Package: p;version="[1,2)"'),
    "plugins/boot_1.0.0.jar": jar("boot", "Bundle-Version: 1", "Require-Bundle: lib"),
    "plugins/lib_1.0.0.jar": jar("lib", "Bundle-Version: 1", "Export-Package: p;version=1"),
    "plugins/my lib_2.0.0/META-INF/MANIFEST.MF": manifest("lib", "Bundle-Version: 2", "Export-Package: p;version=2"),
    "plugins/org.eclipse.osgi_3.20.0.jar": jar("org.eclipse.osgi", "Bundle-Version: 3.20"),
    "plugins/org.eclipse.osgi_3.21.0.jar": jar("org.eclipse.osgi", "Bundle-Version: 3.21"),
    "features/f_1.0.0/META-INF/MANIFEST.MF": "Manifest-Version: 1.0\n",
}


@pytest.mark.parametrize("named", ["", "configuration", "configuration/config.ini", INFO])
def test_what_is_listed_is_installed_and_the_rest_is_available(tmp_path, named):
    inventory = load_inventory(lay_out(tmp_path, PRODUCT) / named)
    assert [each.id for each in inventory.bundles] == [
        "org.eclipse.osgi@3.20.0",
        "boot@1.0.0",
        "app@1.0.0",
        "lib@2.0.0",
    ]
    assert [each.id for each in inventory.available.besides({each.id for each in inventory.bundles})] == ["lib@1.0.0"]
    assert [(each.kind, each.message[:26]) for each in inventory.notices] == [("read-as", "read as an Eclipse product")]


@pytest.mark.filterwarnings("ignore:.*damaged class file")
def test_plugins_alone_is_a_plain_folder_and_a_product_as_a_repo_offers_every_jar(tmp_path):
    lay_out(tmp_path, PRODUCT | {"other/config.ini": "[section]\n", "other/a.jar": jar()})
    assert not whywire.load(tmp_path).why("app").resolved
    assert whywire.load(tmp_path / "plugins").why("app").resolved
    inventory = load_inventory(tmp_path / "other", repo=[tmp_path])
    assert (inventory.notices, len(inventory.available.besides(()))) == ((), 4)


@pytest.mark.filterwarnings("ignore:.*damaged class file")
def test_a_listed_file_that_is_missing_is_a_cause(tmp_path):
    repository = whywire.load(lay_out(tmp_path, {key: each for key, each in PRODUCT.items() if "my lib" not in key}))
    why = repository.why("boot")
    assert why.causes[["kind", "bundle", "line"]].values.tolist() == [["missing-file", "lib@2.0.0", 5]]
    assert why.fixes.message.tolist() == ["Restore the file plugins/my%20lib_2.0.0/"]
    assert "lists plugins/my%20lib_2.0.0/, which is missing and may be the provider" in str(repository.why("app"))


def test_a_truncated_list_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"bundles\.info:6: expected name,version,location.*truncated"):
        whywire.load(lay_out(tmp_path, PRODUCT | {INFO: PRODUCT[INFO][:-20]}))


def test_config_ini_may_name_a_bundle_without_its_version(tmp_path):
    files = {key: each for key, each in PRODUCT.items() if key != INFO and "my lib" not in key}
    files["configuration/config.ini"] = "osgi.bundles=lib@2:start, app@start,http://example.org/b.jar"
    files["plugins/lib_1.10.0.jar"] = jar("lib", "Bundle-Version: 1.10")
    inventory = load_inventory(lay_out(tmp_path, files))
    assert [each.id for each in inventory.bundles] == ["org.eclipse.osgi@3.21.0", "lib@1.10.0", "app@1.0.0"]
    assert [each.kind for each in inventory.notices] == ["unsupported", "read-as"]


def test_a_product_that_was_copied_from_another_machine(tmp_path):
    info = PRODUCT[INFO].replace("plugins/app", "file:/C:/pool/plugins/app")
    inventory = load_inventory(lay_out(tmp_path / "Eclipse.app/Contents/Eclipse", PRODUCT | {INFO: info}).parents[1])
    assert (names(inventory), inventory.notices[0].kind) == (["boot", "app", "lib"], "moved")
    assert inventory.installed[1].headers


@pytest.mark.parametrize(
    ("launcher", "java", "platform"),
    [
        ("-vmargs\n-Dosgi.requiredJavaVersion=21", 21, None),
        ("-vmargs\n-Dosgi.requiredJavaVersion=11", None, None),
        ("-vm\nC:\\Java\\jdk1.8.0_202\\bin\\javaw.exe\n-vmargs\n-Dosgi.os=win32", 8, "windows-x86_64"),
        ("-vm\nplugins/org.eclipse.justj.openjdk.hotspot.jre.full.linux.x86_64_23.0.1.v1/jre/bin", 23, None),
        ("-vm\nruntime/bin/java", 11, None),
        ("--launcher.library\nplugins/org.eclipse.equinox.launcher.cocoa.macosx.aarch64_1.2.0", None, "macos-aarch64"),
        ("--launcher.library\nplugins/org.eclipse.equinox.launcher.win32.win32.x86_64_1.2.0", None, "windows-x86_64"),
    ],
)
def test_java_and_platform_come_from_the_launcher_unless_an_option_says(tmp_path, launcher, java, platform):
    lay_out(tmp_path, PRODUCT | {"shop.ini": launcher, "runtime/release": 'JAVA_VERSION="11.0.2"\n'})
    found, asked = (
        load_inventory(tmp_path, **given).environment for given in ({}, {"java": 9, "platform": "aix-ppc64"})
    )
    assert ((found.java, found.platform), (asked.java, asked.platform)) == ((java, platform), (9, "aix-ppc64"))


def test_system_packages_come_from_the_configuration(tmp_path):
    config = PRODUCT["configuration/config.ini"] + "org.osgi.framework.system.packages.extra=p;version=1.5\n"
    wires = whywire.load(lay_out(tmp_path, PRODUCT | {"configuration/config.ini": config})).resolve().wires
    assert wires.query("name == 'p'").provider.tolist() == ["org.eclipse.osgi"]
