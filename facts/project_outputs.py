"""Where the classes of a PDE or Tycho project are, by its build.properties."""

import posixpath

from .errors import InputError
from .io.decoding import read_document
from .io.properties import parse_properties
from .io.trees import Tree
from .notices import Notify, ignore, left_out
from .projects import BUILD_PROPERTIES


def outputs_of(project: Tree, notify: Notify) -> dict[str, Tree | None]:
    """For each entry of the Bundle-ClassPath that has sources, its classes, or None if it has not been compiled.

    Tycho's output comes before PDE's, as a build is what is shipped.
    """
    if not (file := project.entries.get(BUILD_PROPERTIES)):
        return {}
    try:
        said = parse_properties(read_document(file, ignore))
    except InputError as error:
        notify(left_out(error, file.location))
        return {".": None}
    libraries = [key.removeprefix("source.") for key, value in said.items() if key.startswith("source.") and value]
    found: dict[str, Tree | None] = {}
    for library in libraries:
        is_main = library == "." or len(libraries) == 1
        by_tycho = "target/classes" if is_main else f"target/{library.rstrip('/')}-classes"
        by_pde = said.get(f"output.{library}") or "bin" * is_main
        trees = (_joined(project, folders) for folders in (by_tycho, by_pde) if folders)
        found[posixpath.normpath(library)] = next(filter(has_classes, trees), None)
    return found


def has_classes(tree: Tree) -> bool:
    return any(path.endswith(".class") for path in tree.entries)


def _joined(project: Tree, folders: str) -> Tree:
    first, *others = (project.below(posixpath.normpath(folder.strip())) for folder in folders.split(","))
    return Tree(
        first.location, {path: file for each in (*others, first) for path, file in each.entries.items()}, first.prefix
    )
