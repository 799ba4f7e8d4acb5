"""A goal, and its answers."""

from typing import TYPE_CHECKING, NamedTuple

from ...facts.model import Notice
from ..datalog.parser import parse_goal
from ..datalog.planning import variables_of
from ..datalog.program import Program
from ..datalog.syntax import Literal, Row, Rule
from .derivation import Derivation
from .knowledge import Knowledge
from .predicates import UNRESOLVED
from .user_rules import Scope, admit

if TYPE_CHECKING:
    from .proofs import Step
    from .why_not import Reason

_GOAL = "'"  # no user can write this name


class Answers(NamedTuple):
    variables: tuple[str, ...]
    rows: list[Row]
    derivation: Derivation
    predicate: str
    scope: Scope

    def steps(self, row: Row) -> list["Step"]:
        return self.derivation.steps(self.predicate, row)

    def unexamined(self) -> list[Notice]:
        """That a bundle has no wires misleads only where the absence of answers is the answer."""
        notices = self.derivation.unexamined([self.predicate])
        return [each for each in notices if not (self.rows and each.kind == UNRESOLVED)]

    def why_not(self) -> list["Reason"]:
        """There must be no answer."""
        from .why_not import why_not

        return why_not(self.derivation.knowledge, self.scope, self.predicate)


def ask(knowledge: Knowledge, goal: str, rules: Program) -> Answers:
    """A variable whose name starts with _ is left out of the answers."""
    body = parse_goal(goal)
    shown = tuple(variable for variable in variables_of(body) if not variable.name.startswith("_"))
    scope = admit(knowledge, rules + Program([Rule(Literal(_GOAL, shown, False, body[0].position), body)]))
    predicate = scope.name(_GOAL)
    derivation = Derivation(knowledge, scope.program, [predicate], tables=scope.tables)
    return Answers(tuple(variable.name for variable in shown), derivation.rows(predicate), derivation, predicate, scope)
