"""The checked form of rules, and how it is printed."""

import json
from collections.abc import Collection, Mapping
from typing import NamedTuple

from ...facts.errors import InputError
from ...facts.location import Location
from ...facts.version import Version

Value = str | int | Version
Row = tuple[Value, ...]
Relations = Mapping[str, Collection[Row]]
_SHOWN_EACH_SIDE = 120


class Variable(NamedTuple):
    name: str


ANYTHING = Variable("_")
Term = Variable | Value


class RuleError(InputError):
    """A rule or a goal that is refused."""


class Position(NamedTuple):
    source: str = ""
    line: int = 0
    column: int = 0
    text: str = ""  # the whole line
    term_columns: tuple[int, ...] = ()  # of a literal's terms, as far as they are on this line

    def of_term(self, index: int) -> "Position":
        return self._replace(column=self.term_columns[index]) if index < len(self.term_columns) else self

    def error(self, cause: str) -> RuleError:
        start = max(0, self.column - _SHOWN_EACH_SIDE)
        shown = self.text[start : self.column + _SHOWN_EACH_SIDE].replace("\t", " ")
        caret = f"\n    {shown}\n    {' ' * (self.column - start)}^" if shown.strip() else ""
        return RuleError(cause + caret, Location(self.source, self.line))


class Literal(NamedTuple):
    """A predicate, a comparison or a built-in test, applied to terms."""

    predicate: str
    terms: tuple[Term, ...]
    negated: bool = False
    position: Position = Position()

    @property
    def variables(self) -> list[Variable]:
        return [term for term in self.terms if isinstance(term, Variable) and term != ANYTHING]

    def substituted(self, values: Mapping[Variable, Term]) -> "Literal":
        return self._replace(terms=tuple(values.get(t, t) if isinstance(t, Variable) else t for t in self.terms))

    def __str__(self) -> str:
        terms = [show_term(term) for term in self.terms]
        if self.predicate[:1] not in ("=", "!", "<", ">"):
            return f"{'~' * self.negated}{self.predicate}({', '.join(terms)})"
        return f"{'~' * self.negated}({terms[0]} {self.predicate} {terms[1]})"


class Rule(NamedTuple):
    head: Literal
    body: tuple[Literal, ...] = ()

    def __str__(self) -> str:
        return f"{self.head} <= {' & '.join(map(str, self.body))}" if self.body else f"+ {self.head}"


class Signature(NamedTuple):
    """A comment of the form `# name(Argument, ...): what it means`."""

    predicate: str
    arguments: tuple[str, ...]
    meaning: str
    source: str


def show_term(term: Term) -> str:
    if isinstance(term, Variable):
        return term.name
    return str(term) if isinstance(term, int) else json.dumps(str(term), ensure_ascii=False)
