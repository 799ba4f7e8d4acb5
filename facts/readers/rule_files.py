"""Users' rules, wherever they are kept, as text."""

import os
from collections.abc import Iterable

from ..errors import InputError
from ..location import Location
from .decoding import Document, read_document
from .files import StrPath, named_file, reading
from .notices import Notify, ignore

RuleSources = StrPath | Iterable[StrPath]


def read_rule_files(paths: Iterable[StrPath], notify: Notify = ignore) -> list[Document]:
    """A folder stands for the .dl files in it and below it. A file that is named twice is read once."""
    files = {os.path.realpath(file): file for path in paths for file in _files(os.fspath(path))}
    return [read_document(named_file(file), notify) for file in files.values()]


def read_rules(sources: RuleSources) -> list[Document]:
    """As `read_rule_files`, but a str that names no file and is written like Datalog is itself the rules."""
    given = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    texts = [source for source in given if isinstance(source, str) and _is_datalog(source)]
    names = ["rules"] if len(texts) == 1 else [f"rules {number + 1}" for number in range(len(texts))]
    written = [Document(text.lstrip("\ufeff"), Location(name)) for text, name in zip(texts, names, strict=True)]
    return read_rule_files(source for source in given if source not in texts) + written


def _is_datalog(source: str) -> bool:
    if os.path.lexists(source):
        return False
    return not source.strip() or "\n" in source or ("(" in source and not source.lower().endswith(".dl"))


def _files(path: str) -> list[str]:
    def refuse(error: OSError) -> None:
        with reading(Location(error.filename or path)):
            raise error

    if not os.path.isdir(path):
        return [path]
    found = [
        os.path.join(folder, name)
        for folder, _, names in os.walk(path, onerror=refuse)
        for name in names
        if name.lower().endswith(".dl") and not name.startswith(".")
    ]
    if not found:
        raise InputError("holds no rule file, whose name ends in .dl", Location(path))
    return sorted(found)
