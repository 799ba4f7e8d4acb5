"""The order in which a rule's conditions are tried."""

from collections.abc import Callable, Iterable

from .builtins import TESTS
from .syntax import ANYTHING, Literal, Variable


def is_lookup(literal: Literal) -> bool:
    return not literal.negated and literal.predicate not in TESTS


def has_constant(literal: Literal) -> bool:
    return not all(isinstance(term, Variable) for term in literal.terms)


def variables_of(literals: Iterable[Literal]) -> list[Variable]:
    return list(dict.fromkeys(variable for literal in literals for variable in literal.variables))


def plan(
    body: Iterable[Literal], bound: Iterable[Variable], size: Callable[[str], int], found: Iterable[Variable] = ()
) -> list[Literal]:
    """Tests as soon as they can be decided, else the lookup with most to go on. Unsafe literals are left out."""
    given = set(bound)
    known, waiting, ordered = {*given, *found}, list(body), []

    def decidable(literal: Literal) -> bool:
        unknown = [term for term in literal.terms if isinstance(term, Variable) and term not in known]
        if literal.predicate not in TESTS:
            return all(term == ANYTHING for term in unknown)
        may_bind = literal.predicate == "==" and not literal.negated and ANYTHING not in unknown
        return len(unknown) <= may_bind

    def promise(literal: Literal) -> tuple[int, int, bool, int]:
        # To go on from what was just found avoids a product of two lookups that share only what was given.
        shared = known.intersection(literal.variables)
        return len(shared), len(shared - given), has_constant(literal), -size(literal.predicate)

    while chosen := next(filter(decidable, waiting), None) or max(
        filter(is_lookup, waiting), key=promise, default=None
    ):
        waiting.remove(chosen)
        ordered.append(chosen)
        known.update(chosen.variables)
    return ordered
