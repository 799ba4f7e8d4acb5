"""Rules without `_` in their bodies, for a program that clingo grounds a part at a time.

For each `_` clingo makes a projection of its own, and writes out every row of it again in each later part. Those rows
came to two thirds of the ground program.
"""

from collections.abc import Container, Iterator

from .planning import is_lookup
from .syntax import ANYTHING, Literal, Rule, Variable


def without_anonymous(rule: Rule, chosen: Container[str]) -> Iterator[Rule]:
    """The rule, after those of the projections that it needs. `chosen` are the predicates that the solver decides.

    A projection is needed under a negation, and where two chosen literals would multiply. Elsewhere `_` gets a name.
    """
    multiplies = sum(is_lookup(literal) and literal.predicate in chosen for literal in rule.body) > 1
    body = []
    for number, literal in enumerate(rule.body):
        columns = [Variable(f"Any{number}x{column}") for column in range(len(literal.terms))]
        kept = [column for column, term in enumerate(literal.terms) if term != ANYTHING]
        if len(kept) < len(columns) and (literal.negated or (multiplies and literal.predicate in chosen)):
            name = f"{literal.predicate}_at{'_'.join(map(str, kept))}"
            columns = [Variable(f"Column{column}") for column in range(len(columns))]
            yield Rule(Literal(name, tuple(columns[n] for n in kept)), (Literal(literal.predicate, tuple(columns)),))
            body.append(Literal(name, tuple(literal.terms[n] for n in kept), literal.negated))
        else:
            terms = (columns[column] if term == ANYTHING else term for column, term in enumerate(literal.terms))
            body.append(literal._replace(terms=tuple(terms)))
    yield Rule(rule.head, tuple(body))
