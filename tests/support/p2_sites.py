"""Small p2 sites, written as p2 writes them."""

import random
from xml.sax.saxutils import escape

IU = "org.eclipse.equinox.p2.iu"
SIMPLE = "org.eclipse.equinox.internal.p2.metadata.repository.LocalMetadataRepository"


def quoted(text):
    return "'" + escape(text, {"'": "&apos;"}) + "'"


def needs(name, range_="0.0.0", namespace=IU, when="", **flags):
    attributes = "".join(f" {key}='{str(value).lower()}'" for key, value in flags.items())
    inside = f"<filter>{escape(when)}</filter>" if when else ""
    return f"<required namespace='{namespace}' name={quoted(name)} range='{range_}'{attributes}>{inside}</required>"


def matching(expression, parameters="[]", least=0, most=0):
    return f"<required match={quoted(expression)} matchParameters={quoted(parameters)} min='{least}' max='{most}'/>"


def excludes(name):
    return matching("providedCapabilities.exists(x | x.name == $0 && x.namespace == $1)", f"['{name}', '{IU}']")


def gives(namespace, name, version="1.0.0", uses=""):
    inside = f"<properties><property name='java.package.directive.uses' value='{uses}'/></properties>" if uses else ""
    return f"<provided namespace='{namespace}' name={quoted(name)} version='{version}'>{inside}</provided>"


def unit(name, *parts, version="1.0.0", singleton=True, when="", further=""):
    provided = [gives(IU, name, version), *(part for part in parts if part.startswith("<provided"))]
    required = [part for part in parts if not part.startswith("<provided")]
    lines = [
        f"<unit id={quoted(name)} version='{version}'{'' if singleton else ' singleton=' + quoted('false')}>",
        further,
        "<properties size='1'>\n<property name='org.eclipse.equinox.p2.name' value='A name'/>\n</properties>",
        *("<provides size='1'>", *provided, "</provides>", "<requires>", *required, "</requires>"),
        f"<filter>\n{escape(when)}\n</filter>" if when else "",
        "<touchpoint id='null' version='0.0.0'/>",
        "</unit>",
    ]
    return "\n".join(filter(None, lines))


def bundle(name, *parts, version="1.0.0"):
    return unit(name, gives("osgi.bundle", name, version), *parts, version=version, singleton=False)


def patch(name, scope, old, new, *parts, life_cycle=True):
    further = (
        f"<patchScope><scope><requires>{needs(scope)}</requires></scope></patchScope>"
        f"<changes><change><from>{old}</from><to>{new}</to></change></changes>"
    ) + f"<lifeCycle>{needs(scope, greedy=False)}</lifeCycle>" * life_cycle
    return unit(name, *parts, further=further)


def content(*units, before=""):
    head = "<?xml version='1.0' encoding='UTF-8'?>\n<?metadataRepository version='1.2.0'?>\n"
    body = "\n".join(units)
    return (
        f"{head}<repository name='s' type='{SIMPLE}' version='1'>{before}\n<units>\n{body}\n</units>\n</repository>\n"
    )


def site(folder, *units, before=""):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "content.xml").write_text(content(*units, before=before), "utf-8")
    return folder


def random_units(seed, prefix="", modest=0.12, optional=0.15):
    """A dozen units with rival versions, filters, conflicts, and requirements that are optional or not greedy."""
    chance = random.Random(seed)
    names = [f"{prefix}u{number}" for number in range(7)]

    def requirement(own):
        name, roll = chance.choice([each for each in names if each != own]), chance.random()
        if roll < 0.1:
            return excludes(name)
        if roll < 0.25:
            return needs(f"{prefix}p{chance.randrange(2)}", namespace="java.package")
        range_ = chance.choice(["0.0.0", "0.0.0", "[1.0.0,2.0.0)", "2.0.0"])
        when = chance.choice([""] * 8 + ["(osgi.os=win32)", "(osgi.os=linux)"])
        return needs(name, range_, when=when, optional=chance.random() < optional, greedy=chance.random() > modest)

    for name in names:
        for version in ["1.0.0", "2.0.0"][: chance.choice([1, 2, 2])]:
            parts = [requirement(name) for _ in range(chance.randrange(3))]
            parts += [gives("java.package", f"{prefix}p{chance.randrange(2)}")] * (chance.random() < 0.3)
            when = "(osgi.ws=cocoa)" if chance.random() < 0.05 else ""
            yield f"{name}/{version}", unit(name, *parts, version=version, singleton=chance.random() < 0.7, when=when)


def random_patches(seed, prefix=""):
    """Two features, three patches of them, and products that need some of those or take them if they can."""
    chance = random.Random(seed)
    bundles, features, patches = ([prefix + name for name in each.split()] for each in ("b0 b1", "f0 f1", "p0 p1 p2"))

    def exactly(name, most=3):
        return needs(name, "[{0}.0.0,{0}.0.0]".format(chance.randint(1, most)))

    for name in bundles:
        for version in ("1.0.0", "2.0.0", "3.0.0")[: chance.choice([2, 3, 3])]:
            parts = [needs("absent")] * (chance.random() < 0.15)
            yield f"{name}/{version}", unit(name, *parts, version=version, singleton=chance.random() < 0.8)
    for name in features:
        yield f"{name}/1.0.0", unit(name, *(exactly(each, 2) for each in bundles if chance.random() < 0.8))
    for name in patches:
        target, scope = chance.choice(bundles), chance.choice(features)
        old = needs(target, chance.choice(["0.0.0", "0.0.0", "[1.0.0,2.0.0)"]))
        yield f"{name}/1.0.0", patch(name, scope, old, exactly(target), life_cycle=chance.random() < 0.6)
    for name in (f"{prefix}r{number}" for number in range(4)):
        parts = [needs(each) for each in features if chance.random() < 0.7]
        parts += [needs(each, optional=chance.random() < 0.75) for each in patches if chance.random() < 0.6]
        yield f"{name}/1.0.0", unit(name, *parts, *[exactly(chance.choice(bundles))] * (chance.random() < 0.4))


def release_train(folder, features):
    """Each feature has six bundles, which import from those of earlier features."""
    chance, units = random.Random(0), []
    for number in range(features):
        for part in range(6):
            earlier = {f"b{chance.randrange(min(number, 40))}.{chance.randrange(6)}" for _ in range(5 * bool(number))}
            imports = [needs(name, "[1.0.0,2.0.0)", "java.package") for name in sorted(earlier)]
            exports = [gives("java.package", f"b{number}.{part}{suffix}") for suffix in ("", ".a", ".b", ".c")]
            units.append(bundle(f"b{number}.{part}", *imports, *exports))
        units.append(unit(f"f{number}.feature.group", *(needs(f"b{number}.{n}", "[1.0.0,1.0.0]") for n in range(6))))
    return site(folder, *units)
