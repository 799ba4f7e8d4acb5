"""The repositories that a run file or its workspace names, as far as they are on this machine."""

import glob
import os
import re
from collections.abc import Iterator

from ..duplicates import distinct
from ..errors import InputError
from ..loading import repo_paths
from ..model import Bundle, Notice
from ..notices import excerpt, unchecked
from ..options import LoadOptions
from ..selection.repositories import resources_in
from .instructions import Instructions, written_path
from .parameters import Parameter

_HINT = "give a local copy with --repo: an index, a folder of jars, or a Maven repository such as ~/.m2/repository"
_INDEXES = ("index.xml.gz", "index.xml")


def offered_by(instructions: Instructions, options: LoadOptions, notices: list[Notice]) -> list[Bundle]:
    """In bnd's order for equal providers: by repository, then the fewest requirements, then the most capabilities."""
    unread: list[Notice] = []
    paths = [*_standalone(instructions, unread), *_of_workspace(instructions, unread), *repo_paths(options)]
    if not paths:
        why = "; ".join(each.message for each in unread[:3]) or "it names no repository"
        raise InputError(f"{why}; {_HINT}", unread[0].location if unread else instructions.location)
    # With --repo the user has said what stands for them.
    notices += [
        each._replace(unchecked=False) if options.repo else each._replace(message=f"{each.message}; {_HINT}")
        for each in unread
    ]
    offered: list[Bundle] = []
    for path in dict.fromkeys(paths):
        found = resources_in([path], options, notices)
        offered += sorted(found, key=lambda each: (len(each.requirements), -len(each.capabilities)))
    return distinct(offered, notices.append)


def path_from(folder: str, written: str) -> str | None:
    if (path := written_path(written)) is None:
        return None
    path = os.path.normpath(os.path.join(folder, path))
    here = os.getcwd() + os.sep  # ${.} is absolute, and an answer should not depend on where a checkout is
    return path.removeprefix(here) if not os.path.isabs(folder) else path


def _standalone(instructions: Instructions, unread: list[Notice]) -> Iterator[str]:
    for each in instructions.merged("-standalone", strictly=False):
        if each.name.lower() != "true":
            yield from _found(instructions, each, each.name, instructions.folder, unread)


def _of_workspace(instructions: Instructions, unread: list[Notice]) -> Iterator[str]:
    """Only those that -runrepos names, in its order, if it is set. A plugin is read as data and never loaded."""
    workspace = instructions.workspace
    plugins = [
        each for each in instructions.merged("-plugin", strictly=False) if "Repo" in each.name.rpartition(".")[2]
    ]
    by_name: dict[str, list[Parameter]] = {"Workspace": []}
    for each in plugins:
        by_name.setdefault(each.attributes.get("name", each.name), []).append(each)
    named = instructions.merged("-runrepos")
    for each in named if workspace is not None else ():
        if each.name not in by_name:
            unread.append(
                unchecked("bndrun", f"no -plugin defines the repository {excerpt(each.name)}", "", each.location)
            )
    for name in [each.name for each in named] or by_name:
        if name == "Workspace" and workspace is not None:
            yield from sorted(glob.glob(os.path.join(glob.escape(workspace), "*", "generated", "*.jar")))
        for each in by_name.get(name, ()):
            places = each.attributes.get("locations") or each.attributes.get("local") or each.attributes.get("location")
            if not places or re.search("Maven|Pom|P2", each.name):
                unread.append(unchecked("bndrun", f"the repository {excerpt(name)} is not read", "", each.location))
                continue
            for place in places.split(","):
                for path in _found(instructions, each, place.strip(), workspace or instructions.folder, unread):
                    indexes = (os.path.join(path, index) for index in _INDEXES)
                    yield next(filter(os.path.isfile, indexes), path)


def _found(
    instructions: Instructions, named: Parameter, place: str, folder: str, unread: list[Notice]
) -> Iterator[str]:
    if fault := instructions.macros.fault_in(place):
        message = f"a repository is not read: {fault.cause}"
    elif (path := path_from(folder, place)) is None:
        message = f"the repository {place} is not read, as whywire never uses the network"
    elif os.path.exists(path):
        yield path
        return
    else:
        message = f"the repository {path} does not exist"
    unread.append(unchecked("bndrun", message, "", named.location))
