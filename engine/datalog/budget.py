"""The limit on how much a user's rules may derive."""

from ...facts.limits import limit, over_limit
from ..clock import check_time


class RowBudget:
    def __init__(self) -> None:
        self._left = limit("rows")

    def spend(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise over_limit("rows", "the number of rows that the rules derive")
        if not self._left % 1024:
            check_time()
