"""Which of the things that a user names are roots. Every command asks this, so it imports no reader."""

import os
from collections.abc import Iterable

from ..io.markup import root_tag

_PREFIXES = ("bundle", "feature", "unit")
_DEFINITIONS = ("target", "product")
_FILES = (
    ".jar",
    ".war",
    ".mf",
    ".xml",
    ".gz",
    ".xz",
    ".zip",
    ".kar",
    ".tar",
    ".tgz",
    ".info",
    ".ini",
    ".bnd",
    ".profile",
)


def root_kind(typed: object) -> str | None:
    """None for the path of installed bundles."""
    if not isinstance(typed, str | os.PathLike):
        return None
    text = os.fspath(typed)
    prefix, colon, _ = text.partition(":")
    if colon and prefix in _PREFIXES and isinstance(typed, str):
        return prefix
    ending = os.path.splitext(text)[1][1:].lower()
    if ending == "bndrun":
        return None if os.path.isdir(text) else ending
    if os.path.basename(text) in ("category.xml", "feature.xml") and _is_of_eclipse(text):
        return "unit"
    return "unit" if ending in _DEFINITIONS and os.path.isfile(text) else None  # a bundle's name may end so too


def _is_of_eclipse(path: str) -> bool:
    """Karaf's feature.xml has <features> as its root."""
    try:
        with open(path, "rb") as stream:
            return root_tag(stream.read(1 << 16).decode(errors="replace"))[0] in ("site", "feature")
    except OSError:
        return False


def as_roots(typed: Iterable[str | os.PathLike[str]]) -> list[str]:
    """For `select`, where a bare word is a bundle even if a folder has that name, as one does in a bnd workspace."""
    return [f"bundle:{each}" if _is_bare(each) else os.fspath(each) for each in typed]


def _is_bare(typed: str | os.PathLike[str]) -> bool:
    if not isinstance(typed, str) or root_kind(typed) or typed in (".", "..", "-") or set(typed) & set("/\\*"):
        return False
    return not (typed.lower().endswith(_FILES) and os.path.isfile(typed))
