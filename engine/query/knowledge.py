"""What queries and audits run on."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from ...facts.location import Location
from ...facts.relations import BundleFacts
from .. import rulebook
from ..datalog.program import Program
from ..datalog.syntax import Relations, Row, Signature, Term


class Knowledge(NamedTuple):
    """The name of a public predicate's argument gives its kind: see kinds.py."""

    program: Program
    public: Mapping[str, Signature]  # all that users may name
    facts: Relations  # asked only for what a goal needs
    bundles: BundleFacts  # where the bundles, requirements and capabilities in the rows were read from
    engine: str = "auto"
    audits: tuple[str, ...] = ()  # the folders under rules/ that hold the built-in checks
    places: Mapping[str, Location] = MappingProxyType({})  # where further values in the rows were read from
    # The requirements and capabilities that a given row rests on and does not name. It is asked only for a proof.
    grounds: Callable[[str, tuple[Term, ...]], Iterable[str]] = lambda predicate, row: ()


def public_predicates(*topics: str) -> Mapping[str, Signature]:
    """Those that these files and folders under rules/ describe in a comment."""
    return rulebook.topics(*topics).signatures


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
