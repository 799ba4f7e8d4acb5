"""What a search has found so far, from which a legal wiring is made when time runs out."""

from collections.abc import Collection

from ...facts.relations import declarer
from ..clock import no_time_limit
from .checking import violations
from .problem import Problem, Wiring, column


class KnownWiring:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem._replace(engine="auto")
        self._latest = Wiring(), frozenset[str]()  # replaced as one, since another thread may read it

    def note(self, part: Problem, wiring: Wiring, broken: Collection[str] = ()) -> None:
        """The latest wiring of a part, and those of its bundles that have a violation in it."""
        bundles, requirements = part.facts.bundles, part.facts.requirements
        known, known_broken = self._latest
        wires = frozenset(wire for wire in known.wires if wire[1] not in requirements)
        known = Wiring(known.resolved.difference(bundles), wires).joined(wiring)
        self._latest = known, known_broken.difference(bundles).union(broken)

    def legal(self) -> Wiring | None:
        """Without the broken bundles and all that depends on them. It is checked, since its parts were found apart."""
        wiring, broken = self._latest
        with no_time_limit():
            posed = self._problem._replace(pinned=wiring).supposing(refreshed=column(broken))
            gone = {key for (key,) in posed.derive("refresh_reaches")["refresh_reaches"]}
            wires = frozenset(wire for wire in wiring.wires if gone.isdisjoint((wire[0], declarer(wire[1]))))
            wiring = Wiring(wiring.resolved - gone, wires, optimal=False)
            return wiring if wiring.resolved and not violations(self._problem, wiring) else None
