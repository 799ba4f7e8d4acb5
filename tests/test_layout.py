"""Each folder keeps to its job."""

import ast
import graphlib
import re
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ["facts", "rules", "engine", "reports", "api", "cli"]


@cache
def nodes(layer):
    """`python -m whywire` needs its file in api/, though it belongs to the command line."""
    files = [file for file in (ROOT / layer).rglob("*.py") if file.name != "__main__.py"]
    return [(file, node) for file in files for node in ast.walk(ast.parse(file.read_text()))]


def module_name(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return ".".join(["whywire", *(part for part in parts if part not in ("api", "__init__"))])


MODULES = {module_name(file): file for layer in LAYERS for file in (ROOT / layer).rglob("*.py")}


def modules_imported(file, node):
    if isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        package = ["whywire", *(part for part in file.relative_to(ROOT).parts[:-1] if part != "api")]
        start = package[: len(package) - node.level + 1] if node.level else []
        names = [".".join([*start, *filter(None, [node.module]), alias.name]) for alias in node.names]
    else:
        return set()
    return {name if name in MODULES else name.rpartition(".")[0] for name in names} & MODULES.keys()


def layers_imported(file, node):
    return {MODULES[name].relative_to(ROOT).parts[0] for name in modules_imported(file, node)}


@pytest.fixture(scope="module")
def imports():
    """Those inside functions and under TYPE_CHECKING count too."""
    found = {name: set() for name in MODULES}
    for file, node in (each for layer in LAYERS for each in nodes(layer)):
        if imported := modules_imported(file, node):
            found[module_name(file)] |= imported
    return found


def test_no_imports_go_round_in_a_circle(imports):
    order = list(graphlib.TopologicalSorter(imports).static_order())  # raises CycleError, which names the circle
    assert order.index("whywire.repository") < order.index("whywire.cli.options")


def test_no_folders_of_the_engine_import_each_other(imports):
    folders = {}
    for name, imported in imports.items():
        for other in imported:
            ours, theirs = name.split(".")[1:3], other.split(".")[1:3]
            if ours[:1] == theirs[:1] == ["engine"] and ours != theirs:
                folders.setdefault(ours[-1], set()).add(theirs[-1])
    order = list(graphlib.TopologicalSorter(folders).static_order())
    assert order.index("resolution") < order.index("diagnosis") < order.index("selection") < order.index("p2")


def test_commands_use_no_private_member_of_another_object():
    private = [
        f"{file.name}: {ast.unparse(node)}"
        for file, node in nodes("cli")
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr) and ast.unparse(node.value) != "self"
        if node.attr not in ("_replace", "_asdict", "_fields", "_exit", "_actions")  # of the standard library
    ]
    assert private == []


def test_loading_a_repository_needs_nothing_of_the_kernel(imports):
    found = ["whywire.facts.loading", "whywire.engine.import_bundle.expansion"]
    for each in found:
        found += imports[each] - set(found)
    assert "whywire.facts.import_bundle.libraries" in found
    assert [each for each in found if ".kernel" in each] == []


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_no_import_points_back(layer):
    allowed = set(LAYERS[: LAYERS.index(layer) + 1]) - ({"facts"} if layer == "rules" else set())
    imported = {(str(file), other) for file, node in nodes(layer) for other in layers_imported(file, node)}
    assert {(file, other) for file, other in imported if other not in allowed} == set()
    assert imported or layer == "rules"


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_only_the_front_door_prints(layer):
    assert [file for file, node in nodes(layer) if isinstance(node, ast.Name) and node.id == "print"] == []
