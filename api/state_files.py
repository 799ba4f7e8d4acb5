"""Saving a kernel without losing what the file holds."""

import os

from .facts.errors import InputError
from .facts.kernel.digests import digest
from .facts.location import Location
from .reports.files import OVERWRITE, locked_file, write_file


class StateFiles:
    """Remembers each file as it was when a kernel last read or wrote it."""

    def __init__(self) -> None:
        self._digests: dict[str, str] = {}

    def note(self, path: str) -> None:
        self._digests[os.path.realpath(path)] = digest(path)

    def save(self, path: str, text: str, force: bool) -> None:
        with locked_file(path):
            if not force and os.path.isfile(path) and os.path.getsize(path):
                known = self._digests.get(os.path.realpath(path))
                if not known:
                    require_state(path)
                elif known != digest(path):
                    cause = "has changed since this kernel read or saved it, and that change would be lost"
                    raise InputError(f"{cause}. Read it again, or save with force=True", Location(path))
            write_file(path, text)
            self.note(path)


def require_state(path: str) -> None:
    """Refuses a file that is about to be replaced, unless it is a kernel's state."""
    from .engine.kernel.stored import read_record

    try:
        read_record(path)
    except InputError as error:
        raise InputError(f"{error.cause}. Choose another file, or {OVERWRITE}", error.location) from None
