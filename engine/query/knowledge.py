"""What queries and audits run on."""

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from ...facts.location import Location
from ...facts.model import Notice
from ...facts.notices import Notify, warn
from ...facts.relations import BundleFacts
from .. import rulebook
from ..datalog.program import Program
from ..datalog.syntax import Relations, Row, Signature, Term, Variable
from ..diagnosis.model import Diagnosis

if TYPE_CHECKING:
    from ...facts.fact_tables.user_tables import UserTable


class Knowledge(NamedTuple):
    """The name of a public predicate's argument gives its kind: see kinds.py."""

    program: Program
    public: Mapping[str, Signature]  # all that users may name
    facts: Relations  # asked only for what a goal needs
    bundles: BundleFacts  # where the bundles, requirements and capabilities in the rows were read from
    engine: str = "auto"
    audits: tuple[str, ...] = ()  # the folders under rules/ that hold the built-in checks
    places: Mapping[str, Location] = MappingProxyType({})  # where further values in the rows were read from
    # The requirements and capabilities behind a given row that it does not name. Only proofs need them.
    grounds: Callable[[str, tuple[Term, ...]], Iterable[str]] = lambda predicate, row: ()
    tables: Mapping[str, "UserTable"] = MappingProxyType({})  # the user's own facts: see user_facts.py
    notify: Notify = warn  # is told of doubtful cells in those
    notices: tuple[Notice, ...] = ()  # about the inputs, on which every answer rests
    # By given predicate, what its rows leave out. That is asked only of those that an answer has read.
    gaps: Mapping[str, Callable[[], Iterable[Notice]]] = MappingProxyType({})
    require_complete: bool = False
    diagnoses: Callable[[], Mapping[str, Diagnosis]] = dict  # behind the rows of `cause`


class GivenTable(NamedTuple):
    """A user's table, as one program reads it."""

    location: Location
    rows: Callable[[], Mapping[Row, int]]  # each with its line

    def location_of(self, terms: tuple[Term, ...]) -> Location:
        """Of the first row that matches. A variable matches any value."""
        rows: Mapping[tuple[Term, ...], int] = self.rows()  # type: ignore[assignment]
        fixed = [(index, term) for index, term in enumerate(terms) if not isinstance(term, Variable)]
        matching = (line for row, line in rows.items() if all(row[index] == term for index, term in fixed))
        return self.location._replace(line=rows.get(terms) or min(matching))


def public_predicates(*topics: str) -> Mapping[str, Signature]:
    """Those that these files and folders under rules/ describe in a comment."""
    return rulebook.topics(*topics).signatures
