"""For holding the search's shortcuts equal to the plain rules."""

from whywire.engine import rulebook
from whywire.engine.resolution.budget import UNLIMITED, Budget
from whywire.engine.resolution.outcome import Found
from whywire.engine.resolution.problem import Wiring
from whywire.engine.resolution.search import Search


def any_wiring(posed, rng):
    """Mostly plausible, and seldom legal."""
    found = posed._replace(engine="clingo").derive("viable", "may_bind", "option")
    wires = set()
    for space, requirement in sorted(found["may_bind"]):
        options = sorted(option for option in found["option"] if option[0] == requirement)
        if options and rng.random() < 0.9:
            wires.add((space, *rng.choice(options)))
    return Wiring(frozenset(key for (key,) in found["viable"]), frozenset(wires))


def presume_nothing(monkeypatch):
    resolution = rulebook.resolution
    monkeypatch.setattr(rulebook, "resolution", lambda *topics: resolution(*topics).given("presumed"))


def found_by(search):
    outcome = search.find()
    return outcome.value if isinstance(outcome, Found) else None


def in_one_search(posed):
    return found_by(Search(posed, UNLIMITED, "forbid", "rank"))


def spend_every_budget(monkeypatch):
    """So that a question starts no search that it can do without."""
    monkeypatch.setattr(Budget, "allows", lambda budget, searches=1, rows=0: not budget.is_bounded)
