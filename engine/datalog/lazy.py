"""Given relations that cost something to build, and that most goals do not need."""

from collections.abc import Callable, Collection, Iterator, Mapping

from .syntax import Row


class LazyRelations(Mapping[str, Collection[Row]]):
    """Each relation is built when it is first asked for."""

    def __init__(self, **builders: Callable[[], Collection[Row]]) -> None:
        self._builders = builders
        self._built: dict[str, Collection[Row]] = {}

    def __getitem__(self, predicate: str) -> Collection[Row]:
        if predicate not in self._built:
            self._built[predicate] = self._builders[predicate]()
        return self._built[predicate]

    def __contains__(self, predicate: object) -> bool:
        return predicate in self._builders

    def __iter__(self) -> Iterator[str]:
        return iter(self._builders)

    def __len__(self) -> int:
        return len(self._builders)
