"""The answers to a goal."""

from functools import cached_property
from typing import Any

from ...engine.datalog.syntax import Row, show_term
from ...engine.query.answers import Answers
from ...facts.version import Version
from ..english import counted, one_line
from ..result import Result
from ..table import Cell, Table


class QueryResult(Result):
    def __init__(self, answers: Answers, explain: bool = False) -> None:
        self._answers = answers
        self._explain = explain
        self._rests_on = answers.unexamined()
        self._require_complete = answers.derivation.knowledge.require_complete
        self._why_not: list[str] = []
        if explain and not answers.rows:
            from .why_not import WhyNot

            self._why_not = WhyNot(answers).lines()

    @cached_property
    def table(self) -> Table:
        rows = [[str(value) if isinstance(value, Version) else value for value in row] for row in self._answers.rows]
        return Table(self._answers.variables, rows)

    @property
    def _passes(self) -> bool:
        return True

    def to_dict(self) -> list[dict[str, Any]]:
        """A list, which has no place for what was not checked."""
        return self._data()

    def _data(self) -> list[dict[str, Any]]:
        records: list[dict[str, Any]] = self.table.records()
        if self._explain:
            from .proofs import proof_records

            for record, row in zip(records, self._answers.rows, strict=True):
                record["proof"] = proof_records(self._answers.derivation.knowledge.bundles, self._answers.steps(row))
        return records

    def explained(self, row: Row) -> str:
        """One answer, with its proof."""
        values = ", ".join(f"{name} = {show_term(v)}" for name, v in zip(self._answers.variables, row, strict=True))
        return "\n".join([one_line(values) or "yes", *self._proof(row)])

    def _proof(self, row: Row) -> list[str]:
        from .proofs import proof_text

        return proof_text(self._answers.derivation.knowledge.bundles, self._answers.steps(row))

    def _main_table(self) -> Table:
        if not self._explain:
            return self.table
        pairs = zip(self.table.rows, self._answers.rows, strict=True)
        rows: list[list[Cell]] = [[*cells, "\n".join(self._proof(row))] for cells, row in pairs]
        return Table((*self.table.columns, "proof"), rows)

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(str(self))}</pre>" if self._explain else super()._repr_html_()

    def _full_headline(self) -> str:
        """Scripts compare a yes or a no."""
        return super()._full_headline() if self._answers.variables else self._headline()

    def _headline(self) -> str:
        if not self._answers.variables:
            return "yes" if self._answers.rows else "no"
        return f"{counted(len(self._answers.rows), 'answer')}." if self._answers.rows else "No answers."

    def _text(self) -> str:
        if self._why_not:
            return "\n".join([self._headline(), *self._why_not])
        closing = [self._headline()] if self._answers.variables or not (self._explain and self._answers.rows) else []
        if self._explain:
            return "\n\n".join([*map(self.explained, self._answers.rows), *closing])
        return "\n\n".join([self.table.text(), *closing] if self._answers.variables and self._answers.rows else closing)
