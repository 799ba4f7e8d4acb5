"""Rules translated for clingo, and evaluated there."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import chain

import clingo

from ...facts.errors import WhywireError
from ..clock import check_time
from .aggregates import aggregated
from .builtins import OPERATIONS, TESTS
from .program import Program
from .row_limits import RowBudget
from .symbols import Symbols
from .syntax import ANYTHING, Literal, Relations, Row, Rule, Term, Variable

Renaming = Callable[[str], str]
_TEST_NAMES = list(TESTS)
_OPERATION_NAMES = list(OPERATIONS)
_ROWS_A_STATEMENT = 200  # clingo reads p(1,2;3,4) several times faster than one fact at a time


class Grounder:
    """One clingo program, grounded a part at a time. A part may rename predicates so as to derive them anew."""

    def __init__(self, options: Sequence[str] = ()) -> None:
        self.control = clingo.Control(["--warn=none", *options])
        self.symbols = Symbols()
        self._statements: list[str] = []
        self._parts = 0

    def add_text(self, text: str) -> None:
        self._statements.append(text)

    def add_rows(self, predicate: str, rows: Collection[Row]) -> None:
        if not rows:
            return
        arity = len(next(iter(rows)))
        if not arity:
            self._statements.append(f"{predicate}.")
            return
        codes = tuple(map(self.symbols.__getitem__, chain.from_iterable(rows)))
        step = arity * _ROWS_A_STATEMENT
        for start in range(0, len(codes), step):
            some = codes[start : start + step]
            pool = ";".join([",".join(["%d"] * arity)] * (len(some) // arity)) % some
            self._statements.append(f"{predicate}({pool}).")

    def add_predicates(
        self, program: Program, predicates: Iterable[str], facts: Relations, rename: Renaming = str
    ) -> None:
        """Each predicate's rules, or its facts if it has no rules."""
        for predicate in predicates:
            if predicate in program.definitions:
                self._statements += [self._rule(rule, rename) for rule in program.definitions[predicate]]
            else:
                self.add_rows(rename(predicate), facts.get(predicate, ()))

    def ground(self, budget: RowBudget | None = None) -> None:
        check_time()
        self._parts += 1
        part = f"part{self._parts}"
        self.control.add(part, [], "\n".join(self._statements))
        self._statements.clear()
        try:
            self.control.ground([(part, [])], _BuiltIns(self.symbols, budget))
        except WhywireError as wrapped:  # clingo raises a callback's error again as type(error)(error)
            raise wrapped.args[0] from None
        check_time()

    def literals(self, predicate: str, arity: int) -> dict[Row, int]:
        """The solver's literal for each row that may hold."""
        atoms = self.control.symbolic_atoms.by_signature(predicate, arity)
        return {self.decode(atom.symbol)[1]: atom.literal for atom in atoms if atom.literal}  # else it cannot hold

    def decode(self, symbol: clingo.Symbol) -> tuple[str, Row]:
        # One call for the text costs far less than one for each argument.
        predicate, _, codes = str(symbol).partition("(")
        return predicate, self.symbols.row(map(int, codes[:-1].split(","))) if codes else ()

    def _rule(self, rule: Rule, rename: Renaming) -> str:
        assert not rule.head.aggregate, "an aggregate needs finished rows, so it cannot depend on the solver's choice"
        head = self._literal(rule.head, rename)
        return f"{head}:-{','.join(self._literal(part, rename) for part in rule.body)}." if rule.body else f"{head}."

    def _literal(self, literal: Literal, rename: Renaming) -> str:
        terms = [self._term(term) for term in literal.terms]
        if literal.predicate in ("==", "!="):
            return ("=" if (literal.predicate == "==") != literal.negated else "!=").join(terms)
        if literal.predicate in TESTS:
            return f"@test({_TEST_NAMES.index(literal.predicate)},{','.join(terms)})={int(not literal.negated)}"
        if operation := OPERATIONS.get(literal.predicate):
            inputs, outputs = ",".join(terms[: operation.inputs]), ",".join(terms[operation.inputs :])
            return f"result({outputs})=@compute({_OPERATION_NAMES.index(literal.predicate)},{inputs})"
        return f"{'not ' * literal.negated}{rename(literal.predicate)}({','.join(terms)})"

    def _term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return "_" if term == ANYTHING else f"V{term.name}"
        return str(self.symbols[term])


class _BuiltIns:
    def __init__(self, symbols: Symbols, budget: RowBudget | None) -> None:
        self._symbols = symbols
        self._count = budget.spend if budget else check_time
        self._answers = clingo.Number(0), clingo.Number(1)

    def test(self, which: clingo.Symbol, left: clingo.Symbol, right: clingo.Symbol) -> clingo.Symbol:
        self._count()
        value = self._symbols.value
        return self._answers[TESTS[_TEST_NAMES[which.number]](value(left.number), value(right.number))]

    def compute(self, which: clingo.Symbol, *inputs: clingo.Symbol) -> list[clingo.Symbol]:
        self._count()
        result = OPERATIONS[_OPERATION_NAMES[which.number]].compute(*self._symbols.row(each.number for each in inputs))
        return [clingo.Function("result", [clingo.Number(self._symbols[each]) for each in result])] if result else []


class _RowCounter(clingo.Observer):
    def __init__(self, budget: RowBudget) -> None:
        self._budget = budget

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        self._budget.spend()


def evaluate(
    program: Program, facts: Relations, goals: Collection[str], budget: RowBudget | None
) -> dict[str, set[Row]]:
    grounder = Grounder()
    needed = program.needed_for(goals)
    if budget:
        # The facts go first, so that they are not counted.
        grounder.add_predicates(program, [name for name in needed if name not in program.definitions], facts)
        grounder.ground()
        grounder.control.register_observer(_RowCounter(budget))
        needed = [name for name in needed if name in program.definitions]
    if any(map(program.is_aggregate, needed)):
        # clingo's own aggregates would order and add the codes of values. So ground up to each one, and compute it.
        waiting = set(needed)
        needed = []
        for name in filter(waiting.__contains__, chain.from_iterable(program.strata(goals))):
            if program.is_aggregate(name):
                grounder.add_predicates(program, needed, facts)
                grounder.ground(budget)
                needed = []
                head, (collected,) = program.definitions[name][0]
                atoms = grounder.control.symbolic_atoms.by_signature(collected.predicate, len(collected.terms))
                grounder.add_rows(name, aggregated(head, [grounder.decode(a.symbol)[1] for a in atoms if a.is_fact]))
            else:
                needed.append(name)
    grounder.add_predicates(program, needed, facts)
    grounder.add_text("#show." + "".join(f"#show {goal}/{program.arities[goal]}." for goal in goals))
    grounder.ground(budget)
    relations: dict[str, set[Row]] = {goal: set() for goal in goals}
    with grounder.control.solve(yield_=True) as models:
        for symbol in next(iter(models)).symbols(shown=True):
            predicate, row = grounder.decode(symbol)
            relations[predicate].add(row)
    return relations
