"""The options that say how a user's system is read and resolved."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from .io.files import StrPath, StrPaths


class LoadOptions(NamedTuple):
    """A field has one name: here, as a keyword in the API, and as a command's option."""

    system: StrPath | None = None
    java: int | None = None
    platform: str | None = None
    system_packages: str | Iterable[str] = ()
    system_capabilities: str | Iterable[str] = ()
    effective: str | Iterable[str] = ()
    repo: StrPaths = ()
    model: str = "osgi"
    engine: str = "auto"
    strict: bool = False
    hints: StrPaths = ()
    exact: bool = False
    clean: bool = False
    define: Mapping[str, str] | None = None  # properties for a bndrun
    require_complete: bool = False  # whether an answer is `ok` only if nothing is unchecked
    target: StrPaths = ()
    exclude: StrPaths = ()

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "LoadOptions":
        """Picked from the arguments of a function or a command. None stands for the default."""
        given = {name: arguments[name] for name in cls._fields if arguments.get(name) is not None}
        given |= {name: tuple(value) for name, value in given.items() if isinstance(value, Iterator)}
        return cls(**given)
