"""Karaf installs prerequisites in a round of their own, so they must resolve without the features that name them."""

from collections.abc import Collection
from typing import NamedTuple

from ...facts.model import Notice
from ...facts.notices import unchecked
from ..resolution.outcome import Found
from .pool import Pool
from .selecting import Selected, pool_with, select, verdict


class Rounds(NamedTuple):
    failing: Pool | None = None  # the last way to install the prerequisites, if none has a selection
    assumed: tuple[Notice, ...] = ()


def select_in_rounds(pool: Pool) -> tuple[Selected | None, Pool | None]:
    """With the round that fails, if one does. Where there is no selection, only the sure prerequisites are known."""
    selected = select(pool)
    rounds = earlier_rounds(pool, selected.wiring.resolved if selected else ())
    if selected:
        selected.assumed = rounds.assumed
    return None if rounds.failing else selected, rounds.failing


def earlier_rounds(pool: Pool, selected: Collection[str], later: frozenset[object] = frozenset()) -> Rounds:
    """A prerequisite may have its own. `later` are the roots of the rounds that wait for these."""
    failing = None
    for request in pool.request.prerequisites(selected) if pool.request.prerequisites else ():
        roots = frozenset(each.directives.get("filter") for each in request.inventory.roots)
        if roots in later:
            what = "some features are prerequisites of each other, and were resolved together"
            return Rounds(None, (unchecked("stages", what, "break the cycle, as Karaf may refuse it"),))
        failing = pool_with(request, pool.settings)
        if isinstance(found := verdict(failing.problem), Found):
            failing, assumed = earlier_rounds(failing, found.value.resolved, later | {roots})
            if not failing:
                return Rounds(None, (*request.unchecked, *assumed))
    return Rounds(failing)


def doubts_of_a_fix(pool: Pool) -> tuple[Notice, ...]:
    """A fix is tried on the last round alone, and the selection that it allows may bring further prerequisites."""
    if not earlier_rounds(pool, pool.problem.facts.bundles).failing:
        return ()
    what = "a fix may bring in a feature whose prerequisites have no selection"
    return (unchecked("stages", what, "make the fix, and ask again"),)
