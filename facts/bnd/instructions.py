"""The instructions of a run file: its own properties, those that it includes, and those of its workspace."""

import os
from collections.abc import Iterator, Mapping

from ..environment.profile import DEFAULT_JAVA, specification_version
from ..errors import InputError
from ..io.files import folder_names, named_file
from ..io.properties import Include, Properties, Property, read_properties
from ..io.urls import escaped_path, local_path
from ..location import Location
from ..notices import Notify, excerpt, unchecked
from .macros import Macros
from .parameters import Parameter, parse_parameters

_DEFINED = Location("<-D>")


class Instructions:
    """What -D defines overrides the file, and the file overrides its workspace."""

    def __init__(self, path: str, defined: Mapping[str, str], java: int | None, notify: Notify) -> None:
        self.location, self.folder, self._notify = Location(path), os.path.dirname(path), notify
        self._defined = {name: Property(value, _DEFINED) for name, value in defined.items()}
        self.workspace = _workspace_above(self.folder)
        project, java = os.path.abspath(self.folder).replace(os.sep, "/"), java or DEFAULT_JAVA
        defaults = {
            **dict.fromkeys(["basedir", "project", "project.basedir"], project),
            **dict.fromkeys(["p", "project.name"], os.path.basename(project)),
            "java.specification.version": specification_version(java),
        }
        if self.workspace is not None:
            root = os.path.abspath(self.workspace).replace(os.sep, "/")
            defaults |= {"workspace": root, "build": f"{root}/cnf"}
        built_in = {name: Property(value, self.location) for name, value in defaults.items()}
        inherited = built_in if self.workspace is None else built_in | self._of_workspace(self.workspace, built_in)
        own = self._read(path, inherited)
        if any(_is_merged_into(key, "-standalone") for key in own | self._defined):
            inherited, self.workspace = built_in, None
        self._properties = inherited | own | self._defined
        self.macros = Macros(self._properties, self.folder)

    def has(self, key: str) -> bool:
        return any(_is_merged_into(each, key) for each in self._properties)

    def mentioning(self, key: str, text: str) -> Property | None:
        """The first that is merged into `key` and has this text, as it is written."""
        merged = (each for name, each in self._properties.items() if _is_merged_into(name, key))
        return next((each for each in merged if text in each.value), None)

    def single(self, key: str) -> list[Parameter]:
        return _parameters(self.macros, key, strictly=True)

    def merged(self, key: str, strictly: bool = True) -> list[Parameter]:
        """Of `key` and of every `key.SUFFIX`, in the order of their names.

        Unless `strictly`, it is for the caller to ask `macros.fault_in` about the parts that it uses.
        """
        keys = sorted(each for each in self._properties if _is_merged_into(each, key))
        return [parameter for each in keys for parameter in _parameters(self.macros, each, strictly)]

    def _read(self, path: str, inherited: Properties) -> Properties:
        def includes(own: Properties) -> Iterator[Include]:
            if "-include" not in own:
                return
            macros = Macros(inherited | own | self._defined | {"-include": own["-include"]}, self.folder)
            for each in _parameters(macros, "-include", strictly=False):
                name = each.name.lstrip("-~ ")
                flags = each.name.removesuffix(name)
                fault = macros.fault_in(name)
                if (path := written_path(name)) is None and not fault:
                    cause = f"{excerpt(name)} is not read, as whywire never uses the network; include a local copy"
                    fault = InputError(cause, each.location)
                if not fault:
                    yield Include(path or name, each.location, required="-" not in flags, overrides="~" not in flags)
                elif "-" in flags:
                    self._notify(
                        unchecked("bndrun", f"an optional -include is left out: {fault.cause}", "", each.location)
                    )
                else:
                    raise InputError(f"-include: {fault.cause}", fault.location)

        return read_properties(named_file(path), self._notify, includes)

    def _of_workspace(self, workspace: str, built_in: Properties) -> Properties:
        """The first file that sets a key has it, and a later extension's value is kept as ext.NAME.KEY."""
        properties = self._read(os.path.join(workspace, "cnf", "build.bnd"), built_in)
        folder = os.path.join(workspace, "cnf", "ext")
        names = folder_names(folder)
        for name in names:
            if name.endswith(".bnd") and os.path.isfile(path := os.path.join(folder, name)):
                for key, value in self._read(path, built_in | properties).items():
                    properties.setdefault(f"ext.{name.removesuffix('.bnd')}.{key}" if key in properties else key, value)
        return properties


def written_path(written: str) -> str | None:
    """None if it is not on this machine. Only a URL has escapes."""
    return local_path(written) if written.lower().startswith("file:") else escaped_path(written)


def _parameters(macros: Macros, key: str, strictly: bool) -> list[Parameter]:
    if not (found := macros.get(key)):
        return []
    if strictly and (fault := macros.fault_in(found.value)):
        raise InputError(f"{key}: {fault.cause}", fault.location)
    try:
        return parse_parameters(found.value.replace("\\;", ";"), found.location)
    except InputError as error:
        raise type(error)(f"{key}: {(macros.fault_in(error.cause) or error).cause}", error.location) from None


def _is_merged_into(key: str, name: str) -> bool:
    return key == name or key.startswith(f"{name}.")


def _workspace_above(folder: str) -> str | None:
    while not os.path.isfile(os.path.join(folder, "cnf", "build.bnd")):
        parent = os.path.normpath(os.path.join(folder, os.pardir))
        if os.path.abspath(parent) == os.path.abspath(folder):
            return None
        folder = parent
    return folder
