"""A brute-force transcription of the schemas of "A Formal Model of the SpringSource OSGi R4 Resolver", v0.2.

It shares only the parsed manifests with the product. A wire is ((importer, package), (exporter, index of the export)).
"""

from itertools import product

from whywire.facts.model import PACKAGE

IMPLICIT = {PACKAGE, "version"}


def imports(module):
    return {each.name: each for each in module.requirements if each.namespace == PACKAGE}


def exports(module):
    return {index: each for index, each in enumerate(module.capabilities) if each.namespace == PACKAGE}


def consistent_wire(requirement, export):
    terms = requirement.filter.terms()
    spec_attrs = {t.attribute: t.pieces[0] for t in terms if t.operator == "=" and t.attribute not in IMPLICIT}
    return (
        requirement.name == export.name
        and requirement.range.includes(export.version)
        and spec_attrs.items() <= export.attributes.items()
        and set(export.mandatory) <= spec_attrs.keys()
    )


def wire_space(modules):
    return {
        (imid, name): [
            (emid, index)
            for emid, emod in modules.items()
            for index, export in exports(emod).items()
            if consistent_wire(requirement, export)
        ]
        for imid, imod in modules.items()
        for name, requirement in imports(imod).items()
    }


def single_imports(modules):
    """Every partial function inside the wire space."""
    space = wire_space(modules)
    for targets in product(*([None, *choices] for choices in space.values())):
        yield {source: target for source, target in zip(space, targets, strict=True) if target}


def module_ids(consistent):
    return {imid for imid, _ in consistent} | {emid for emid, _ in consistent.values()}


def all_imports(modules, consistent, also=()):
    return all(
        (mid, name) in consistent
        for mid in module_ids(consistent) | set(also)
        for name, requirement in imports(modules[mid]).items()
        if not requirement.optional
    )


def general_uses(modules, consistent):
    closure = {
        (source, (emid, used))
        for source, (emid, index) in consistent.items()
        for used in modules[emid].capabilities[index].uses
    }
    while more := {(a, d) for a, b in closure for c, d in closure if b == c} - closure:
        closure |= more
    return closure


def uses_constraint(modules, consistent):
    """The schema in which the document breaks off, finished from its section 5.1."""

    def place(mid, name):
        if (mid, name) in consistent:
            return consistent[mid, name]
        return (mid, None) if any(export.name == name for export in exports(modules[mid]).values()) else None

    for (importer, _), (user, used) in general_uses(modules, consistent):
        ours, theirs = place(importer, used), place(user, used)
        if theirs is None:
            if (importer, used) in consistent:
                return False
        elif ours and (ours[0] != theirs[0] or (None not in (ours[1], theirs[1]) and ours != theirs)):
            return False
    return True


def legal_wirings(modules):
    return [w for w in single_imports(modules) if all_imports(modules, w) and uses_constraint(modules, w)]


def wirings_of(modules, legal, root):
    """Those that resolve `root`, and wire nothing that it does not reach."""
    found = []
    for consistent in legal:
        reached = {root}
        while more := {target[0] for source, target in consistent.items() if source[0] in reached} - reached:
            reached |= more
        if module_ids(consistent) <= reached and all_imports(modules, consistent, [root]):
            found.append(consistent)
    return found
