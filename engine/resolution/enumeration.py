"""All the legal wirings of a bundle and of what it reaches."""

from typing import NamedTuple

from ...facts.errors import OutOfTime
from ..clock import progress
from .budget import UNLIMITED
from .parts import Links
from .problem import Problem, Wiring, column
from .search import Search


class Enumerated(NamedTuple):
    total: int
    complete: bool
    wirings: tuple[Wiring, ...]
    out_of_time: bool = False


def all_wirings(problem: Problem, bundle: str, limit: int | None, keep: bool) -> Enumerated:
    """A fragment is a part of a wiring only where a wire leads to it, or it is pinned."""
    within = Links(problem.facts).below([bundle, *problem.pinned.resolved])
    optional = within - {bundle, problem.facts.system} - problem.pinned.resolved
    search = Search(
        problem.only(within).supposing(wanted=[(bundle,)], on_demand=column(optional)), UNLIMITED, "forbid", "every"
    )
    # Checking each wiring afterwards would cost more than following uses everywhere from the start.
    packages = search.rows("relevant")
    search.watch((key, package) for (key,) in search.rows("viable") for (package,) in packages)
    total = 0
    wirings: list[Wiring] = []
    try:
        for read in search.every():
            if total == limit:
                return Enumerated(total, False, tuple(wirings))
            total += 1
            progress(f"counting wirings, {total:,} so far")
            if keep:
                wirings.append(read())
    except OutOfTime:
        if not total:
            raise
        return Enumerated(total, False, tuple(wirings), out_of_time=True)
    return Enumerated(total, True, tuple(wirings))
