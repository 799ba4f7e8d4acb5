"""How a search ends, and what to tell the user if it stopped short."""

from typing import Generic, NamedTuple, TypeVar

from ...facts.model import Notice
from ...facts.notices import unchecked
from .problem import Problem

USE_EXACT = "--exact searches to the end"
_Value = TypeVar("_Value")


class Found(NamedTuple, Generic[_Value]):
    value: _Value


class Impossible(NamedTuple):
    """It is proved that there is nothing to find."""

    within: Problem  # the problem, or as little of it as the proof needed


class Unknown(NamedTuple):
    """The budget ended the search."""

    too_large: bool = False  # before it began to solve, as it would have had to ground too much


Outcome = Found[_Value] | Impossible | Unknown


def unless_optimal(is_optimal: bool, better: str = "a better one") -> list[Notice]:
    what = f"the wiring is legal but not proved best: {better} may exist"
    return [] if is_optimal else [unchecked("not-optimal", what, USE_EXACT)]


def out_of_time(what: str) -> Notice:
    return unchecked("out-of-time", f"Ran out of time. {what}", "allow more with --timeout")
