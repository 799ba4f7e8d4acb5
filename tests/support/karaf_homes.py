"""Small Karaf homes and features files."""

import random

from input_files import lay_out, zipped
from manifests import manifest

CONFIG = "karaf.framework = felix\n"


def features(*elements, schema="1.4.0"):
    """One element a line, from line 2."""
    return "\n".join([f'<features xmlns="http://karaf.apache.org/xmlns/features/v{schema}">', *elements, "</features>"])


def feature(name, *content, version="1"):
    """A bare word among the content is the bundle mvn:g/WORD/1, and WORD/2 is its version 2."""
    parts = (each if each.startswith("<") else f"<bundle>{url(each)}</bundle>" for each in content)
    return f'<feature name="{name}" version="{version}">{"".join(parts)}</feature>'


def url(name):
    return f"mvn:g/{name}" if "/" in name else f"mvn:g/{name}/1"


def dependency(name):
    return f'<bundle dependency="true">{url(name)}</bundle>'


def artifact(name, version="1", symbolic_name=None, **headers):
    jar = zipped({"META-INF/MANIFEST.MF": manifest(symbolic_name or name, version, **headers)})
    return {f"system/g/{name}/{version}/{name}-{version}.jar": jar}


def home(folder, document, *files, settings=""):
    laid = {
        "etc/config.properties": CONFIG,
        "etc/org.apache.karaf.features.cfg": f"featuresRepositories = mvn:g/f/1/xml/features\n{settings}\n",
        "system/g/f/1/f-1-features.xml": document,
    }
    for each in files:
        laid |= each
    return lay_out(folder, laid)


def chosen(selection, key="bundles"):
    assert selection.ok, str(selection)
    found = selection.to_dict()[key][key == "bundles" :]
    return sorted(f"{each['name']}@{each['version']}".removesuffix(".0.0").removesuffix("@1") for each in found)


def random_features(seed, folder):
    """features.xml and its manifests: five features, some in two versions, with every way of nesting one in another."""
    chance, names, elements, files = random.Random(seed), [f"f{number}" for number in range(5)], [], {}
    flags = ["", "", ' prerequisite="true"', ' prerequisite="true"', ' dependency="true"']

    def bundle(name, version, flag=""):
        exports = [
            f"p{n};version={version}" + ";uses:=p0" * (n > 0) for n in chance.sample(range(3), chance.choice([0, 1, 2]))
        ]
        imports = [
            f"p{n}" + chance.choice(["", "", ';version="[1,2)"'])
            for n in chance.sample(range(3), chance.choice([0, 0, 1]))
        ]
        files[f"{name}-{version}.mf"] = manifest(name, version, exports=",".join(exports), imports=",".join(imports))
        return f"<bundle{flag}>{name}-{version}.mf</bundle>"

    for index, name in enumerate(names):
        for version in "12"[: chance.choice([1, 1, 2])]:
            parts = [
                f"<feature{chance.choice(flags)}>{each}</feature>" for each in names[:index] if chance.random() < 0.35
            ]
            parts.append(bundle(f"{name}.main", version))
            if chance.random() < 0.3:
                parts.append(bundle(f"{name}.extra", version, ' dependency="true"'))
            if index and chance.random() < 0.3:
                condition = f"<condition>{chance.choice(names[:index])}</condition>"
                parts.append(f"<conditional>{condition}{bundle(f'{name}.bridge', version)}</conditional>")
            elements.append(feature(name, *parts, version=version))
    lay_out(folder, {"features.xml": features(*elements), **files})
    return names
