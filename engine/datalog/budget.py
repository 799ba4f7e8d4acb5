"""The limit on how much a user's rules may derive."""

from ...facts.limits import limit, over_limit
from ..clock import check_time


class RowBudget:
    def __init__(self, name: str = "rows", what: str = "the number of rows that the rules derive or test") -> None:
        self._left = limit(name)
        self._name = name
        self._what = what

    def spend(self, rows: int = 1) -> None:
        self._left -= rows
        if self._left < 0:
            raise over_limit(self._name, self._what)
        if not self._left % 1024:
            check_time()
