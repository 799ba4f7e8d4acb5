"""Bundles that could be installed."""

import threading
from collections.abc import Callable, Container, Iterable

from .model import Bundle, Notice
from .notices import Notify


class Available:
    """They are read when a question first needs them, since a repository may be far larger than an installation."""

    def __init__(
        self,
        read: Callable[[Notify], Iterable[Bundle]] | None = None,
        is_framework: Callable[[Bundle], bool] | None = None,
    ) -> None:
        self._read, self._is_framework = read, is_framework
        self._bundles: tuple[Bundle, ...] | None = None
        self._lock = threading.Lock()
        self._frameworks: list[Bundle] = []
        self.notices: list[Notice] = []  # empty until they are read
        self.on_read: Callable[[list[Notice]], None] = lambda notices: None

    def __bool__(self) -> bool:
        """Whether there is anywhere to look. It reads nothing."""
        return self._read is not None

    def frameworks(self) -> list[Bundle]:
        """One of these could take the place of the system bundle."""
        self.besides(())
        return self._frameworks

    def besides(self, installed: Container[str]) -> list[Bundle]:
        """In the order read, without frameworks and without those whose `name@version` is installed."""
        with self._lock:
            if self._bundles is None:
                notices: list[Notice] = []
                found = list(self._read(notices.append)) if self._read else []
                self._frameworks = list(filter(self._is_framework, found)) if self._is_framework else []
                self._bundles = tuple(each for each in found if each not in self._frameworks)
                self.notices = notices
                self.on_read(notices)
        return [bundle for bundle in self._bundles if bundle.id not in installed]
