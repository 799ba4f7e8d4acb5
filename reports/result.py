"""What all answers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ..facts.model import Notice
from . import unchecked
from .english import printable
from .table import Table

if TYPE_CHECKING:
    import pandas as pd


class Result(ABC):
    """An answer. `str()` gives it in words, `to_dict()` as the command's JSON, and a notebook shows its main table.

    A subclass says what it found. This class adds what was not examined, so that no form of an answer can lack it.
    """

    _rests_on: Sequence[Notice] = ()  # see `resting_on`
    _require_complete = False
    _noun = "bundle"

    @property
    @abstractmethod
    def _passes(self) -> bool:
        """Whether nothing is wrong in what was examined."""

    @abstractmethod
    def _data(self) -> Any: ...

    @abstractmethod
    def _main_table(self) -> Table: ...

    @abstractmethod
    def _text(self) -> str: ...

    def _headline(self) -> str:
        """A line of the text."""
        return self._text().partition("\n")[0]

    def _not_examined(self) -> Iterable[Notice]:
        """What this answer itself skipped or cut short."""
        return ()

    def _assumed(self) -> Sequence[str]:
        """The lines that end it, where it knows its own environment."""
        return ()

    @property
    def ok(self) -> bool:
        """Whether nothing is wrong and, with `require_complete`, nothing is `unchecked`."""
        return self._passes and not (self._require_complete and self._unchecked)

    @property
    def unchecked(self) -> "pd.DataFrame":
        """A row for each thing that was skipped, guessed or cut short, and could change this answer."""
        return unchecked.table(self._unchecked).frame()

    @property
    def _unchecked(self) -> list[Notice]:
        return [each for each in dict.fromkeys([*self._rests_on, *self._not_examined()]) if each.unchecked]

    def to_dict(self) -> Any:
        return self._data() | {"unchecked": unchecked.records(self._unchecked)}

    def to_csv(self) -> str:
        return self._main_table().csv()

    def _full_headline(self) -> str:
        if not (entries := self._unchecked):
            return self._headline()
        return f"{self._headline()} {unchecked.summary(entries, self._noun)}{self._refusal()}."

    def _refusal(self) -> str:
        return ", which --require-complete does not allow" * (self._passes and not self.ok)

    def _body(self) -> str:
        text = self._text().rstrip("\n")
        return text.replace(self._headline(), self._full_headline(), 1) if self._unchecked else text

    def __str__(self) -> str:
        entries = self._unchecked
        lead = [f"{unchecked.line(each)}.\n" for each in unchecked.leading(entries)]
        ending = [*unchecked.block(entries), *self._assumed()]
        return printable("\n".join([*lead, self._body(), *[""] * bool(ending), *ending]))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {printable(self._full_headline())}>"

    def _repr_html_(self) -> str:
        from html import escape

        notes = "".join(f"<li>{escape(unchecked.line(each))}</li>" for each in self._unchecked)
        table = self._main_table().frame().to_html(index=False, max_rows=60)
        return f"<p>{escape(printable(self._full_headline()))}</p>{notes and f'<ul>{notes}</ul>'}{table}"


AnyResult = TypeVar("AnyResult", bound=Result)


def resting_on(result: AnyResult, notices: Iterable[Notice], require_complete: bool = False) -> AnyResult:
    """Gives a new answer the notices of the work that led to it, such as reading the inputs."""
    result._rests_on = [*result._rests_on, *notices]
    result._require_complete |= require_complete
    return result


# These two are for whywire's own commands. As members they would be public.
def unchecked_in(result: Result) -> list[Notice]:
    return result._unchecked


def body_of(result: Result) -> str:
    """The text without the lines that lead and end it."""
    return printable(result._body())
