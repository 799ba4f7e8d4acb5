"""Signs of a failure in a log, for where no message is understood. They keep its answer from being an all-clear."""

import re
from collections.abc import Iterator

from ..location import Location
from ..model import Notice
from ..notices import unchecked

_OF_CLASSES = (
    *("NoClassDefFoundError", "NoSuchMethodError", "NoSuchFieldError", "AbstractMethodError", "IllegalAccessError"),
    *("IncompatibleClassChangeError", "UnsupportedClassVersionError", "InstantiationError", "VerifyError"),
    *("LinkageError", "UnsatisfiedLinkError", "ServiceConfigurationError"),
    *("ClassNotFoundException", "ClassCastException"),
)
# It starts with a literal and looks back, since any other pattern takes several times as long over a large log.
_CLASS_ERROR = re.compile(f"E(?:rror|xception)(?:{'|'.join(f'(?<=({name}))' for name in _OF_CLASSES)})")
_OTHER = (
    *("bundleexception", "resolutionexception", "unresolv", "unsatisfied", "to resolve", "not resolve", "be resolved"),
    *("not be found", "no bundle is exporting", "missing requirement", "waiting for dependencies", "slf4j: "),
)


class Signs:
    """Is shown a log a piece at a time, and keeps the first line of each sign."""

    def __init__(self, location: Location) -> None:
        self._location, self._line = location, 1
        self._class_errors: dict[str, int] = {}
        self._other = 0
        self._is_blank, self._is_binary = True, False

    def look_at(self, piece: str, has_failures: bool) -> None:
        for found in _CLASS_ERROR.finditer(piece):
            if (name := found[found.lastindex or 0]) not in self._class_errors:
                self._class_errors[name] = self._line + piece.count("\n", 0, found.start())
        if not (has_failures or self._other):
            lower = piece.lower()
            if starts := [start for start in map(lower.find, _OTHER) if start >= 0]:
                self._other = self._line + lower.count("\n", 0, min(starts))
        self._is_binary |= self._is_blank and piece.count("\ufffd", 0, 1000) > 100
        self._is_blank &= not piece.strip()
        self._line += piece.count("\n")

    def unexplained(self, has_failures: bool) -> Iterator[Notice]:
        at = self._location
        for name, line in self._class_errors.items():
            what = f"this {name} is not explained, as whywire reads only resolution failures"
            yield unchecked(
                "unexplained",
                what,
                "`whywire audit --classes PATH...` checks that the code links",
                at._replace(line=line),
            )
        if self._other and not (has_failures or self._class_errors):
            what = "this line may tell of a failure, in a form that whywire does not know"
            yield unchecked(
                "unexplained",
                what,
                "give the whole message, or ask `whywire why` or `whywire components`",
                at._replace(line=self._other),
            )
        if self._is_blank or self._is_binary:
            yield unchecked("empty", "it is empty" if self._is_blank else "it is not text", "give the log as text", at)
