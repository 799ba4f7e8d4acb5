"""One door to the two evaluators."""

from collections.abc import Iterable

from ...facts.errors import WhywireError
from .budget import RowBudget
from .program import Program
from .syntax import Relations, Row

ENGINES = ("auto", "pydatalog", "clingo")

# Measured by benchmarks/threshold.py; docs/performance.md has the figures.
MOST_FACTS_FOR_PYDATALOG = 200


def check_engine(engine: str) -> str:
    if engine not in ENGINES:
        raise WhywireError(f'there is no engine "{engine}": choose one of {", ".join(ENGINES)}')
    return engine


def evaluate(
    program: Program, facts: Relations, goals: Iterable[str], engine: str = "auto", *, limited: bool = False
) -> dict[str, set[Row]]:
    """The rows of each goal. Only what they need is read or derived. `limited` applies the limit on rows."""
    goals = list(dict.fromkeys(goals))
    given = {goal: set(facts.get(goal, ())) for goal in goals if goal not in program.definitions}
    derived = [goal for goal in goals if goal not in given]
    if not derived:
        return given
    if check_engine(engine) == "auto":
        needed = (predicate for predicate in program.needed_for(derived) if predicate not in program.definitions)
        small = sum(len(facts.get(predicate, ())) for predicate in needed) <= MOST_FACTS_FOR_PYDATALOG
        engine = "pydatalog" if small else "clingo"
    if engine == "pydatalog":
        from .rounds import evaluate as run
    else:
        from .grounder import evaluate as run
    return given | run(program, facts, derived, RowBudget() if limited else None)
