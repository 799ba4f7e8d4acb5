"""Seeded random bundle sets that are small and full of rival exporters, cycles and uses."""

import random

from manifests import manifest

EVERYTHING = frozenset({"optional", "attributes", "require", "fragment", "singleton", "capability"})
IMPORTS_ONLY = frozenset({"optional", "attributes"})
_RANGES = ["", "", '="[1,2)"', '="[2,3)"', '="2"']


def tangle(seed, features=EVERYTHING, bundles=6, prefix=""):
    """The texts of the manifests."""
    rng = random.Random(seed)
    packages = [f"{prefix}p{number}" for number in range(3)]
    names = [f"{prefix}b{number}" for number in range(bundles - 1)]

    def sometimes(feature, chance, text):
        return text if feature in features and rng.random() < chance else ""

    def within(attribute):
        range_ = rng.choice(_RANGES)
        return f";{attribute}{range_}" if range_ else ""

    def optional():
        return sometimes("optional", 0.2, ";resolution:=optional")

    def export(package):
        used = ",".join(other for other in packages if other != package and rng.random() < 0.6)
        marks = sometimes("attributes", 0.1, rng.choice([";made=here", ";made=here;mandatory:=made"]))
        return f"{package};version={rng.randint(1, 2)}{marks}" + (f';uses:="{used}"' if used else "")

    kinds = {
        name: (sometimes("singleton", 0.4, ";singleton:=true"), index > 1 and sometimes("fragment", 0.25, names[0]))
        for index, name in enumerate(names)
    }
    texts = []
    for name, version in [*((name, 1) for name in names), (rng.choice(names), 2)]:
        singleton, host = kinds[name]
        required = [
            other + within("bundle-version") + rng.choice(["", ";visibility:=reexport"]) + optional()
            for other in names
            if other != name and not kinds[other][1] and sometimes("require", 0.12, True)
        ]
        imports = [
            package + within("version") + sometimes("attributes", 0.05, ";made=here") + optional()
            for package in rng.sample(packages, rng.randint(0, 2))
        ]
        texts.append(
            manifest(
                name + singleton,
                version,
                host=host,
                exports=",".join(map(export, rng.sample(packages, rng.randint(0, 2)))),
                imports=",".join(imports),
                requires=",".join(required),
                provides=sometimes("capability", 0.2, f"{prefix}power;volts:Long={version}"),
                needs=sometimes("capability", 0.08, f'{prefix}power;filter:="(volts>={version})"'),
            )
        )
    return texts
