"""Rules evaluated as joins of tables in memory, which is what makes whywire quick. See docs/architecture.md."""

from collections import ChainMap
from collections.abc import Collection, Iterable
from itertools import filterfalse
from typing import Any

from .aggregates import aggregated
from .builtins import BUILT_INS
from .hash_joins import Pipeline
from .planning import has_constant, is_lookup
from .program import Program
from .relation import Relation, Rows
from .row_limits import RowBudget
from .syntax import Literal, Relations, Row, Rule, Variable

_Found = dict[str, dict[Row, None]]
_NOTHING = Relation()


class Tables:
    """Each relation is derived on first use, and kept. With a `budget`, a huge join raises OverCapacity."""

    def __init__(self, program: Program, facts: Relations, budget: RowBudget | None = None) -> None:
        self.program = program
        self._facts = facts
        self._budget = budget
        self._relations: dict[str, Relation] = {}
        self._earlier: Tables | None = None
        self._changed: set[str] = set()

    def __getitem__(self, predicate: str) -> Any:
        """Its rows, in an order that depends only on the order of the facts."""
        return self._relation(predicate).rows

    def varied(self, program: Program, facts: Relations) -> "Tables":
        """With other rules, and these facts in place of the old. The relations that do not change are shared."""
        old, new = self.program.definitions, program.definitions
        layers: list[Any] = [facts, self._facts]
        tables = Tables(program, ChainMap(*layers))
        tables._earlier = self
        redefined = () if old is new else (name for name in old | new if old.get(name) != new.get(name))
        tables._changed = program.derived_from([*facts, *redefined])
        return tables

    def has(self, literal: Literal) -> bool:
        """Whether some row matches it."""
        if not has_constant(literal):
            return bool(self[literal.predicate])
        return bool(self._rows_of(Rule(Literal("", ()), (literal,))))

    def selected(self, predicates: Iterable[str], guards: Iterable[Rule]) -> dict[str, Rows]:
        """Of each, the rows for which the conditions of its guards hold."""
        selected = {}
        for predicate, own in Program(guards).definitions.items():
            whole = Literal(predicate, tuple(Variable(f"V{column}") for column, _ in enumerate(own[0].head.terms)))
            selected[predicate] = Program([Rule(whole, (whole,))]).narrowed(own).rules[0]
        return {name: self._rows_of(selected[name]) if name in selected else self[name] for name in predicates}

    def _rows_of(self, rule: Rule) -> dict[Row, None]:
        if rule.head.aggregate:
            return aggregated(rule.head, self[rule.body[0].predicate])
        inputs = self._inputs(rule, {})
        return {} if inputs is None else dict.fromkeys(Pipeline(rule, inputs).run(inputs, not self._budget))

    def _relation(self, predicate: str) -> Relation:
        if self._earlier and predicate not in self._changed:
            return self._earlier._relation(predicate)
        if predicate not in self._relations:
            if predicate in self.program.definitions:
                self._relations |= self._derived(self.program.stratum_of[predicate])
            else:
                self._relations[predicate] = Relation(self._facts.get(predicate, ()))
        return self._relations[predicate]

    def _derived(self, stratum: list[str]) -> dict[str, Relation]:
        own = {predicate: Relation() for predicate in stratum}
        found: _Found = {}
        recursive: dict[str, list[tuple[Rule, int]]] = {}
        for rule in (rule for predicate in stratum for rule in self.program.definitions[predicate]):
            again = [position for position, literal in enumerate(rule.body) if literal.predicate in own]
            for position in again:
                recursive.setdefault(rule.body[position].predicate, []).append((rule, position))
            rows = {} if again else self._rows_of(rule)
            if rows and (earlier := found.setdefault(rule.head.predicate, rows)) is not rows:
                earlier.update(rows)
        if not recursive:
            self._spend(found)
            return own | {predicate: Relation(rows) for predicate, rows in found.items()}
        pipelines: dict[tuple[int, int], Pipeline] = {}
        while found:  # semi-naive: each round joins with the rows that were new in the round before
            self._spend(found)
            latest, found = found, {}
            for predicate, rows in latest.items():
                own[predicate].add(rows)
            for predicate, rows in latest.items():
                for rule, position in recursive.get(predicate, ()):
                    if (inputs := self._inputs(rule, own)) is None:
                        continue
                    inputs[position] = Relation(rows)
                    if (key := (id(rule), position)) not in pipelines:
                        pipelines[key] = Pipeline(rule, inputs, position)
                    known = own[rule.head.predicate].rows.__contains__
                    if fresh := dict.fromkeys(filterfalse(known, pipelines[key].run(inputs, not self._budget))):
                        found.setdefault(rule.head.predicate, {}).update(fresh)
        return own

    def _spend(self, found: _Found) -> None:
        if self._budget:
            self._budget.spend(sum(map(len, found.values())))

    def _inputs(self, rule: Rule, own: dict[str, Relation]) -> list[Relation] | None:
        """None as soon as one that must have a row is seen to be empty, so that the rest need not be derived."""
        inputs = [_NOTHING] * len(rule.body)
        for position, literal in enumerate(rule.body):
            if literal.predicate not in BUILT_INS:
                inputs[position] = own.get(literal.predicate) or self._relation(literal.predicate)
            if is_lookup(literal) and not inputs[position].rows:
                return None
        return inputs


def evaluate(
    program: Program, facts: Relations, goals: Collection[str], budget: RowBudget | None
) -> dict[str, set[Row]]:
    tables = Tables(program, facts, budget)
    if budget:  # a user's rules may be nested more deeply than the stack allows
        for stratum in program.strata(goals):
            tables[stratum[0]]
    return {goal: set(tables[goal]) for goal in goals}
