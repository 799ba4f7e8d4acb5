"""Users' rules, wherever they are kept, as text."""

import os
from collections.abc import Iterable

from ..errors import InputError
from ..io.decoding import Document, read_document
from ..io.files import StrPath, StrPaths, canonical, each_path, named_file
from ..io.folders import walk
from ..location import Location
from ..model import Notice
from ..notices import warn


def read_rule_files(paths: Iterable[StrPath]) -> list[Document]:
    """A folder stands for the .dl files in it and below it. A file that is named twice is read once."""
    files = {canonical(file): file for path in paths for file in _files(os.fspath(path))}
    return [read_document(named_file(file), warn) for file in files.values()]


def read_rules(sources: StrPaths) -> list[Document]:
    """As `read_rule_files`, but a str that names no file and is written like Datalog is itself the rules."""
    given = each_path(sources)
    texts = [source for source in given if isinstance(source, str) and _is_datalog(source)]
    names = ["rules"] if len(texts) == 1 else [f"rules {number + 1}" for number in range(len(texts))]
    written = [Document(text.lstrip("\ufeff"), Location(name)) for text, name in zip(texts, names, strict=True)]
    return read_rule_files(source for source in given if source not in texts) + written


def _is_datalog(source: str) -> bool:
    if os.path.lexists(source):
        return False
    is_path = source.lower().endswith(".dl") or os.path.splitdrive(source)[0]  # such as C:\Program Files (x86)
    return not source.strip() or "\n" in source or ("(" in source and not is_path)


def _files(path: str) -> list[str]:
    def refuse(notice: Notice) -> None:
        raise InputError(notice.message, notice.location)  # a check that is left out would let an audit pass

    if not os.path.isdir(path):
        return [path]
    if found := [file.location.file for file in walk([path], _is_rule_file, refuse)]:
        return found
    raise InputError("holds no rule file, whose name ends in .dl", Location(path))


def _is_rule_file(name: str) -> bool:
    return name.lower().endswith(".dl") and not name.startswith(".")
