"""How much work a question may take. It is counted in steps, so that the same input gives the same output."""

from collections import Counter
from collections.abc import Container
from math import inf

from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer
from .problem import Problem

# So many alternatives of one sort are followed, the likeliest first. What these do not give, more seldom do.
FEW = 3
# A step is a row that is prepared, grounded or checked. These many take a second or two, which people will wait.
_STEPS = 150_000
_TRIES = 5  # that it takes to resolve a repository with conflicts
_OVERHEAD = 600  # the steps of preparing a search or checking a wiring, however small
# A conflict costs about as much as the program is large, so a small program may have many.
_CONFLICTS_TIMES_ATOMS = 30_000_000
_FEWEST_CONFLICTS = 2_000  # ten times what any try on a real repository has needed
# Beyond these, grounding and solving grow faster than the problem does.
MOST_WIRES = 40_000
_MOST_WATCHED = 30_000


class Budget:
    """Each search is cut off at its own limits, and a question starts no further search once its steps are spent."""

    def __init__(self, steps: float = inf, is_bounded: bool = True) -> None:
        self._steps = self._left = steps
        self.is_bounded = is_bounded

    @classmethod
    def of(cls, problem: Problem) -> "Budget":
        """Enough to go over a large problem a few times."""
        return UNLIMITED if problem.exact else cls(_STEPS + 8 * len(problem.facts.requirements))

    def spend(self, rows: int) -> None:
        self._left -= _OVERHEAD + rows

    def allows(self, searches: int = 1, rows: int = 0) -> bool:
        """A search is prepared, grounded and checked at least once."""
        return self._left >= 3 * (searches * _OVERHEAD + rows)

    def allows_resolving(self, problem: Problem) -> bool:
        return self.allows(rows=_TRIES * sum(map(len, problem.facts.matches.values())))

    @property
    def is_overdrawn(self) -> bool:
        """A search that has begun may take as much again, so that its work is not lost."""
        return self._left < -self._steps

    def conflicts(self, atoms: int) -> float:
        return max(_CONFLICTS_TIMES_ATOMS // max(atoms, 1_000), _FEWEST_CONFLICTS) if self.is_bounded else inf

    def cores(self, bundles: int) -> float:
        """The solver proves a wiring best by an unsat core for each bundle that it leaves out, and for each wire."""
        return bundles + _FEWEST_CONFLICTS // 10 if self.is_bounded else inf

    def fits(self, bundles: int, open_wires: int, watched_exports: int) -> bool:
        return not _too_many(open_wires, bundles) and watched_exports <= _MOST_WATCHED


UNLIMITED = Budget(is_bounded=False)


def possible_wires(facts: BundleFacts, hosts: Container[str]) -> Counter[str]:
    """For each bundle, the matches of its requirements. Those of a fragment count once for each of these hosts."""
    matches, attachments = Counter[str](), {}
    for key, found in facts.matches.items():
        if facts.requirements[key].namespace == HOST:
            attachments[declarer(key)] = sum(declarer(match) in hosts for match in found)
        else:
            matches[declarer(key)] += len(found)
    for fragment, count in attachments.items():
        matches[fragment] = (matches[fragment] + 1) * count
    return matches


def is_dense(facts: BundleFacts) -> bool:
    """Whether so many wires are possible that even preparing one search would cost too much."""
    return _too_many(possible_wires(facts, facts.bundles).total(), len(facts.matches))


def _too_many(wires: int, owners: int) -> bool:
    """What grows only in step with the problem is never too much."""
    return wires > MOST_WIRES + 20 * owners
