"""Rows in memory, and their indexes. Rows keep their order, so that every run gives the same result."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import compress, repeat
from operator import itemgetter
from typing import Any

from .syntax import Row

Rows = Collection[Row]
Columns = tuple[int, ...]
_SCANS_FOR_AN_INDEX = 4  # what building one costs


class Relation:
    """Rows can be added only to one that was made without any."""

    __slots__ = ("_growing", "_indexes", "_keys", "_scans", "rows")

    def __init__(self, rows: Rows | None = None) -> None:
        self._growing: dict[Row, None] = {}
        self.rows: Rows = self._growing if rows is None else rows
        self._keys: dict[Columns, set[Any]] = {}
        self._indexes: dict[Columns, defaultdict[Any, list[Row]]] = {}
        self._scans: dict[Columns, int] = {}

    def add(self, rows: dict[Row, None]) -> None:
        """None of them may be here yet."""
        self._growing.update(rows)
        for columns, keys in self._keys.items():
            keys.update(keys_of(rows, columns))
        for columns, index in self._indexes.items():
            _enter(index, rows, columns)

    def keys(self, columns: Columns) -> Collection[Any]:
        if columns in self._indexes:
            return self._indexes[columns]
        if isinstance(self.rows, dict) and len(columns) == len(next(iter(self.rows), ())) > 1:
            return self.rows
        if columns not in self._keys:
            self._keys[columns] = set(keys_of(self.rows, columns))
        return self._keys[columns]

    def index(self, columns: Columns, wanted: Collection[Any]) -> Mapping[Any, Sequence[Row]]:
        """Has at least the wanted keys. For a few keys, a scan costs less than building the whole index."""
        if columns not in self._indexes:
            scans = self._scans[columns] = self._scans.get(columns, 0) + 1
            if scans < _SCANS_FOR_AN_INDEX and len(wanted) * _SCANS_FOR_AN_INDEX < len(self.rows):
                found = list(compress(self.rows, map(set(wanted).__contains__, keys_of(self.rows, columns))))
                return _enter(defaultdict(list), found, columns)
            self._indexes[columns] = _enter(defaultdict(list), self.rows, columns)
        return self._indexes[columns]

    def rows_per_key(self, columns: Columns) -> float:
        """How many rows a lookup is likely to find."""
        return len(self.rows) / (len(self.keys(columns)) or 1) if columns else len(self.rows)


def keys_of(rows: Rows, columns: Columns) -> Iterable[Any]:
    """The key of one column is its value, which saves making a tuple."""
    return map(itemgetter(*columns), rows) if columns else repeat((), len(rows))


def _enter(index: defaultdict[Any, list[Row]], rows: Rows, columns: Columns) -> defaultdict[Any, list[Row]]:
    for key, row in zip(keys_of(rows, columns), rows, strict=True):
        index[key].append(row)
    return index
