"""The local path that an input names, as a path or a `file:` URL. An input never makes whywire open a connection."""

import os
import re
from urllib.parse import unquote

_FILE = re.compile(r"(?i)(?:file:)?(?:(?://localhost)?/*(?=[a-z]:/)|//(?:localhost)?(?=/))?")
_ELSEWHERE = re.compile(r"(?i)(?!file:)[a-z][a-z0-9+.-]+:|(?:file:)?//(?!/|localhost/|[a-z]:/)")
_SHARE = ("//", "/??/")  # Windows would connect to the host in such a path


def local_path(url: str) -> str | None:
    """None for a URL of another scheme or host, and for a Windows share."""
    path = escaped_path(url)
    return path and unquote(path).replace("\\", "/")


def escaped_path(url: str, named_folder: str = "") -> str | None:
    """As `local_path`, but %20 stays as it is. The user gave `named_folder`, so what is in it may be on a share."""
    url = url.replace("\\", "/")
    path = _FILE.sub("", url, count=1)
    read = unquote(path).replace("\\", "/")
    if "\0" in read:
        return None
    if named_folder and path.startswith(os.path.abspath(named_folder).replace("\\", "/").rstrip("/") + "/"):
        return path
    return None if _ELSEWHERE.match(url) or (os.sep == "\\" and read.startswith(_SHARE)) else path
