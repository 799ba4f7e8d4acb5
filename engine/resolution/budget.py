"""How much work a search may do. It is counted in the solver's steps, so that the same input gives the same output."""

from collections import Counter
from collections.abc import Container

from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer

# A conflict costs about as much as the program is large, so a small program may have many.
_CONFLICTS_TIMES_ATOMS = 30_000_000
_FEWEST_CONFLICTS = 2_000
_SPARE_CORES = 200

# Beyond these, grounding and solving grow faster than the problem does.
_MOST_POSSIBLE_WIRES = 80_000
_MANY_MATCHES_EACH = 20
_MOST_OPEN_WIRES = 40_000
_MOST_WATCHED_EXPORTS = 30_000
MOST_WATCHED_TO_RANK = 15_000  # beyond this the ranking would only use up its budget


class OutOfSteps(Exception):
    """The solver stopped before it had an answer."""


class TooLarge(Exception):
    """The search would have to ground more than its budget allows."""


class Budget:
    """Of conflicts, and of the unsat cores by which the solver proves a wiring best."""

    def __init__(self, bundles: int, share: float = 1) -> None:
        """A search that is one of many gets only a `share` of the conflicts."""
        self.cores = _SPARE_CORES + bundles
        self._share = share
        self._spent = 0

    def conflicts_left(self, atoms: int) -> int:
        return int(self._share * max(_CONFLICTS_TIMES_ATOMS // max(atoms, 1_000), _FEWEST_CONFLICTS)) - self._spent

    def spend(self, conflicts: int) -> None:
        self._spent += conflicts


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
    wires = possible_wires(facts, facts.bundles).total()
    return wires > max(_MOST_POSSIBLE_WIRES, _MANY_MATCHES_EACH * len(facts.matches))


def check_size(bundles: int, open_wires: int, watched_exports: int) -> None:
    if open_wires > _MOST_OPEN_WIRES + 20 * bundles or watched_exports > _MOST_WATCHED_EXPORTS:
        raise TooLarge
