"""The knowledge of a repository: rules/query, over its facts and its best wiring."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import cache, partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from ...facts.model import PACKAGE
from ...facts.notices import warn
from ...facts.query_relations import DETAILS
from .. import rulebook
from ..datalog.evaluation import evaluate
from ..datalog.graph import cycles_bottom_up
from ..datalog.lazy import LazyRelations
from ..datalog.program import Program
from ..datalog.syntax import Row, Term
from ..diagnosis.model import Cause
from ..environment.platforms import excludes_platform, viable_on
from ..resolution.problem import Problem, Wiring
from .knowledge import Knowledge, public_predicates

if TYPE_CHECKING:
    from ...facts.linking.classes import Classes
    from ..components.relations import ComponentFacts
    from ..linking.relations import ClassRelations

# The rows of diagnosed(B, Kind, A, Subject, Text), each with the cause that it tells of.
Diagnosed = Callable[[], Mapping[Any, Cause | None]]
_SUPPORT = "query/support"


def plain_query_rules(model: str, *topics: str) -> Program:
    own = "components", "environment", "query", f"{_SUPPORT}/common.dl", f"{_SUPPORT}/{model}.dl"
    return rulebook.semantics(model) + rulebook.topics(*dict.fromkeys([*topics, *own]))


@cache
def query_rules(model: str, *topics: str) -> Program:
    return plain_query_rules(model, *topics).narrowed(rulebook.topics(f"{_SUPPORT}/narrow.guards.dl").rules)


def knowledge_of(problem: Problem, wiring: Callable[[], Wiring], diagnosed: Diagnosed) -> Knowledge:
    """`wiring` and `diagnosed` are called only for a goal that needs them."""
    diagnosed = cache(diagnosed)

    @cache
    def class_files() -> "Classes":
        from ...facts.linking.classes import Classes

        return Classes(problem.facts.bundles[problem.facts.system])

    @cache
    def classes() -> "ClassRelations":
        from ..linking.relations import ClassRelations

        return ClassRelations(problem.facts, wiring, class_files())

    def from_classes(predicate: str) -> Any:
        return getattr(classes(), predicate)()

    @cache
    def components() -> "ComponentFacts":
        from ..components.relations import component_facts

        return component_facts(problem, wiring(), warn, class_files())

    def from_components(predicate: str) -> Any:
        return components().relations[predicate]

    def grounds(predicate: str, row: tuple[Term, ...]) -> list[str]:
        if predicate == "broken_wire":
            return classes().wires_of(row)
        if predicate != "diagnosed" or (cause := diagnosed()[row]) is None:
            return []
        steps = chain(cause.path, *cause.sides)
        return [*(key for step in steps for key in (step.requirement, step.capability)), cause.subject]

    lazy = LazyRelations(
        resolved=lambda: wiring().relations()["resolved"],
        wire=lambda: wiring().relations()["wire"],
        diagnosed=diagnosed,
        excludes_platform=lambda: excludes_platform(problem.facts),
        viable_on=lambda: viable_on(problem),
        available_bundle=lambda: [(b.id, b.name, b.version) for b in problem.available.besides(problem.facts.bundles)],
        available_export=lambda: [
            (bundle.id, each.name, each.version)
            for bundle in problem.available.besides(problem.facts.bundles)
            for each in bundle.capabilities
            if each.namespace == PACKAGE
        ],
        strong_component=lambda: _strong_components(knowledge),
        **{predicate: partial(from_classes, predicate) for predicate in public_predicates("query/classes.dl")},
        **{name: partial(from_components, name) for name in _of_components() if name not in problem.given},
        **{predicate: partial(build, problem.facts) for predicate, build in DETAILS.items()},
    )
    layers: list[Any] = [lazy, problem.relations()]
    program, public = query_rules(problem.model, *problem.topics), public_predicates("query")
    knowledge = Knowledge(
        program, public, ChainMap(*layers), problem.facts, problem.engine, ("audit",), grounds=grounds
    )
    return knowledge


def _of_components() -> set[str]:
    """The relations that come from descriptors and configurations. Only a kernel has scopes."""
    return {*public_predicates("components/facts.dl"), "broken_descriptor"} - {"out_of_scope"}


def _strong_components(knowledge: Knowledge) -> list[Row]:
    edges: dict[str, list[str]] = {}
    found = evaluate(knowledge.program, knowledge.facts, ["depends_on"], knowledge.engine)
    for bundle, provider in found["depends_on"]:
        edges.setdefault(str(bundle), []).append(str(provider))
    components = map(sorted, cycles_bottom_up(edges, lambda bundle: edges.get(bundle, ())))
    return [(bundle, members[0]) for members in components if len(members) > 1 for bundle in members]
