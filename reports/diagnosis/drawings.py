"""An explanation or a wiring as a graph."""

from collections.abc import Iterable

from ...engine.diagnosis.model import Cause, Chain, Diagnosis
from ...engine.resolution.problem import Wire, Wiring
from ...facts.relations import BundleFacts, declarer
from ..english import label
from ..graphs import Graph
from ..osgi_terms import asked_for, demand, verb
from .causes import cause_subject

_NAMES_ON_AN_EDGE = 3


def _draw_wires(graph: Graph, facts: BundleFacts, wires: Iterable[Wire], group: str = "") -> None:
    """One arrow for each pair of bundles. Those to the system bundle, which nearly all have, are left out."""
    names: dict[tuple[str, str], dict[str, None]] = {}
    for _, requirement, _, key in sorted(wires):
        ends, capability = (declarer(requirement), declarer(key)), facts.capabilities[key]
        if ends[1] not in (ends[0], facts.system):
            action = verb(facts.requirements[requirement])
            by_bundle = capability.name == facts.bundles[ends[1]].name and action != "imports"
            names.setdefault(ends, {})[action if by_bundle else capability.name or capability.namespace] = None
    for ends, found in names.items():
        lines = list(found)
        if len(lines) > _NAMES_ON_AN_EDGE:
            lines[_NAMES_ON_AN_EDGE - 1 :] = [f"and {len(lines) - _NAMES_ON_AN_EDGE + 1} more"]
        start, end = (graph.node(key, label(key), group=group) for key in ends)
        graph.edge(start, end, *lines)


def resolution_graph(facts: BundleFacts, resolved: frozenset[str], wires: Iterable[Wire]) -> Graph:
    graph = Graph()
    for key in facts.judged:
        if key not in resolved:
            graph.node(key, label(key), "does not resolve", style="fault")
        elif key != facts.system:
            graph.node(key, label(key))
    _draw_wires(graph, facts, wires)
    return graph


def wirings_graph(facts: BundleFacts, bundle: str, wirings: Iterable[Wiring]) -> Graph:
    graph = Graph()
    for number, wiring in enumerate(wirings, 1):
        graph.node(bundle, label(bundle), style="focus", group=f"Wiring {number}")
        _draw_wires(graph, facts, wiring.wires, f"Wiring {number}")
    return graph


def explanation_graph(diagnosis: Diagnosis) -> Graph:
    graph, facts = Graph(), diagnosis.problem.facts
    verdict = "does not resolve" if diagnosis.causes else "resolves"
    asked = graph.node(diagnosis.bundle, label(diagnosis.bundle), verdict, style="focus")
    for cause in diagnosis.causes:
        _draw_cause(graph, facts, cause)
    for dropped in diagnosis.dropped:
        requirement = facts.requirements[dropped.requirement]
        absent = graph.node(dropped.requirement, asked_for(requirement), "not wired", style="fault")
        graph.edge(asked, absent, f"optionally {verb(requirement)}", fault=True)
    return graph


def _draw_cause(graph: Graph, facts: BundleFacts, cause: Cause) -> None:
    _draw_chain(graph, facts, cause.path)
    here = graph.node(cause.bundle, label(cause.bundle))
    if cause.kind == "missing":
        requirement = facts.requirements[cause.subject]
        missing = graph.node(("missing", demand(requirement)), asked_for(requirement), "no provider", style="fault")
        graph.edge(here, missing, verb(requirement), fault=True)
        return
    ends = [_draw_chain(graph, facts, side) for side in cause.sides]
    if cause.subject in facts.bundles and cause.subject != cause.bundle:
        graph.edge(here, graph.node(cause.subject, label(cause.subject)), f"rival {cause.kind}", fault=True)
        return
    about = cause_subject(facts, cause)
    clash = graph.node((cause.kind, about), about, "pinned" if cause.kind == "pinned" else "conflict", style="fault")
    for end in ends or [None]:
        graph.edge(here if end is None else end, clash, "" if end is None else "offers", fault=True)


def _draw_chain(graph: Graph, facts: BundleFacts, chain: Chain) -> int | None:
    """The node at which it ends, if that offers the package."""
    end, used = None, ""
    for step in chain:
        start = graph.node(step.bundle, label(step.bundle))
        if step.used:
            end, used = None, f"its {facts.capabilities[step.capability].name or 'capability'} uses {step.used}"
        elif step.requirement:
            end = graph.node(step.provider, label(step.provider))
            graph.edge(start, end, *filter(None, [used, demand(facts.requirements[step.requirement])]))
            used = ""
        else:
            end = start
    return end
