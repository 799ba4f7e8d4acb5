"""Where a fact came from."""

from typing import NamedTuple


class Location(NamedTuple):
    file: str
    line: int = 0  # 0 where the whole file is meant
    entry: str = ""  # the member of an archive; "!/" joins those of nested archives

    @property
    def path(self) -> str:
        return f"{self.file}!/{self.entry}" if self.entry else self.file

    def __str__(self) -> str:
        return f"{self.path}:{self.line}" if self.line else self.path
