"""A first violation for each of many bundles, from one trial wiring in which they are all resolved.

The chosen wiring is kept. A search gives the other bundles as many legal wires as it can, so that a violation which
another provider would avoid is not reported. What it had to leave unwired is then wired anyway, and the rules say what
that breaks. This shows how one good attempt fails. Only `why` proves that every attempt does.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ...facts.model import HOST
from ...facts.relations import declarer
from ..clock import check_time
from ..resolution.checking import violations
from ..resolution.problem import Problem, Violation, Wire, Wiring, column
from ..resolution.resolving import resolved
from .chains import Chains
from .missing import preceded
from .model import NOT_TOGETHER, RIVALRIES, Cause, Step


def first_violations(problem: Problem, wiring: Wiring, left_out: Collection[str]) -> dict[str, Cause]:
    """`left_out` are unresolved and not doomed. One to which no violation can be traced is not in the result."""
    problem = problem.only([*wiring.resolved, *left_out])
    trial, forced, broken = _tried(problem, wiring, ())
    if len({bundle for _, bundle, _ in broken}) < len(broken):
        # A forced wire also breaks what was chosen without regard to it. What breaks either way round is put first.
        again = set(_tried(problem, wiring, {declarer(wire[1]): wire[1] for wire in forced}.values())[2])
        broken.sort(key=lambda violation: violation not in again)
    direct = _direct_causes(problem, wiring, trial, [each for each in broken if each[0] not in RIVALRIES])
    # A bundle whose own wires were all legal fails for what it needs, sooner than for what that then exposes it to.
    at_fault = {declarer(wire[1]) for wire in forced}
    causes: dict[str, Cause] = {}
    for seeds in ({key: direct[key] for key in direct if key in at_fault}, direct, _rivals(wiring, broken)):
        causes = _with_requirers(seeds | causes, trial, wiring.resolved)
    return causes


def _tried(problem: Problem, wiring: Wiring, kept: Iterable[str]) -> tuple[Wiring, list[Wire], list[Violation]]:
    """A trial wiring, the wires that were forced into it, and its violations. Those on a forced import come first."""
    legal = resolved(_relaxed(problem, wiring, set(kept)))
    legal = legal if legal.resolved else wiring
    trial = _completed(problem, legal, wiring.resolved)
    forced = sorted(trial.wires - legal.wires)
    imports = {(wire[0], problem.facts.capabilities[wire[3]].name) for wire in forced}
    return trial, forced, sorted(violations(problem, trial), key=lambda each: (each[1:] not in imports, each))


def _relaxed(problem: Problem, wiring: Wiring, kept: set[str]) -> Problem:
    """Resolved bundles have only their present wires to choose from. The others may leave all but `kept` unwired."""
    problem = problem.as_wired(wiring)
    facts, optional = problem.facts, []
    for key in facts.matches:
        requirement, bundle = facts.requirements[key], declarer(key)
        if bundle not in wiring.resolved and requirement.namespace != HOST:
            optional += [key] * (key not in kept)
            # An unresolved provider is blamed only by a bundle that has no other.
            matches = facts.matches[key]
            if any(declarer(match) in wiring.resolved for match in matches):
                facts.matches[key] = [c for c in matches if declarer(c) in wiring.resolved or declarer(c) == bundle]
            if requirement.optional:
                facts.matches[key] = []  # its wire must not cost a mandatory one
        elif requirement.optional and (not facts.matches[key] or facts.bundles[bundle].fragment):
            optional.append(key)
    rivals = problem.derive("newer_version")["newer_version"]
    excused = [(kind, b, a) for a, b in sorted(rivals) if not {a, b} <= wiring.resolved for kind in RIVALRIES]
    given = {"optional": column(optional), "multiple": [], "on_demand": [], "wanted": column(wiring.resolved)}
    return problem._replace(pinned=Wiring(), given={**problem.given, **given}).supposing(excused=excused)


def _completed(problem: Problem, legal: Wiring, resolved: Collection[str]) -> Wiring:
    """With every bundle resolved and every mandatory requirement wired. A fragment's host comes in the first round."""
    trial = Wiring(frozenset(problem.facts.bundles), legal.wires)

    def preference(wire: Wire) -> tuple[bool, int, Wire]:
        return declarer(wire[3]) not in resolved, problem.facts.matches[wire[1]].index(wire[3]), wire

    for _ in range(2):
        options: dict[tuple[str, str], list[Wire]] = defaultdict(list)
        for wire in problem.derive("could_wire", wiring=trial, topics=["diagnosis/trial.dl"])["could_wire"]:
            options[wire[:2]].append(wire)
        best = [min(each, key=preference) for each in options.values()]
        trial = trial._replace(wires=trial.wires.union(best))
        if not any(problem.facts.requirements[wire[1]].namespace == HOST for wire in best):
            break
    return trial


def _direct_causes(problem: Problem, wiring: Wiring, trial: Wiring, broken: list[Violation]) -> dict[str, Cause]:
    """A violation in the unresolved bundle, or in a resolved one if no other unresolved bundle has a part in it."""
    facts = problem.facts
    importers: dict[tuple[str, str], list[Wire]] = defaultdict(list)
    for wire in sorted(trial.wires):
        if declarer(wire[1]) not in wiring.resolved:
            importers[wire[2], facts.capabilities[wire[3]].name].append(wire)
    reach = trial.reach(facts, [facts.system, *(bundle for _, bundle, _ in broken)])
    chains = Chains(problem, trial.only(reach), [])
    causes: dict[str, Cause] = {}
    for violation in sorted(broken, key=lambda each: each[1] in wiring.resolved):
        kind, bundle, subject = violation
        check_time()
        if bundle in causes or kind not in ("uses", "substitution", "fragment-import", "pinned"):
            continue
        cause = Cause(kind, bundle, subject, NOT_TOGETHER, sides=chains.sides(violation), unproved=True)
        if kind == "substitution":
            for wire in importers[bundle, subject]:
                if wire[0] != bundle:
                    own = tuple(side for side in cause.sides if side[0].bundle == bundle)
                    causes.setdefault(declarer(wire[1]), cause._replace(sides=((Step(*wire),), *own)))
        elif bundle not in wiring.resolved:
            causes[bundle] = cause
        else:
            keys = [key for side in cause.sides for step in side for key in (step.requirement, step.capability)]
            involved = {declarer(key) for key in (*keys, subject)} & (facts.bundles.keys() - wiring.resolved)
            if len(involved) == 1:
                causes.setdefault(involved.pop(), cause)
    return causes


def _rivals(wiring: Wiring, broken: list[Violation]) -> dict[str, Cause]:
    return {
        loser: Cause(kind, loser, winner, NOT_TOGETHER, others=(winner,), unproved=True)
        for kind, older, newer in broken
        for loser, winner in ((older, newer), (newer, older))
        if kind in RIVALRIES and winner in wiring.resolved and loser not in wiring.resolved
    }


def _with_requirers(causes: dict[str, Cause], trial: Wiring, resolved: Collection[str]) -> dict[str, Cause]:
    """And for each unresolved bundle that is wired to any of these, however indirectly, the cause of the nearest."""
    wires_to: dict[str, list[Wire]] = defaultdict(list)
    for wire in sorted(trial.wires):
        if declarer(wire[1]) not in resolved:
            for provider in {wire[2], declarer(wire[3])}:
                wires_to[provider].append(wire)
    nearest_first = sorted(causes)
    for provider in nearest_first:
        for wire in wires_to[provider]:
            if (requirer := declarer(wire[1])) not in causes:
                causes[requirer] = preceded(causes[provider], Step(*wire))
                nearest_first.append(requirer)
    return causes
