"""The knowledge of a repository: rules/query, over its facts and its best wiring."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from ...facts.environment.platforms import excludes_platform
from ...facts.model import PACKAGE, Notice
from ...facts.notices import unchecked, warn
from ...facts.query_relations import DETAILS
from ..datalog.evaluation import evaluate
from ..datalog.graph import cycles_bottom_up
from ..datalog.lazy import LazyRelations
from ..datalog.syntax import Row, Term
from ..diagnosis.model import Cause, Diagnosis
from ..diagnosis.unexamined import first_causes
from ..environment.platforms import viable_on
from ..resolution.outcome import unless_optimal
from ..resolution.problem import Problem, Wiring
from ..rulebook import query_rules
from .knowledge import Knowledge, public_predicates

if TYPE_CHECKING:
    from ...facts.linking.classes import Classes
    from ..components.relations import ComponentFacts
    from ..linking.relations import ClassRelations

# The rows of diagnosed(B, Kind, A, Subject, Text), each with the cause that it tells of.
Diagnosed = Callable[[], Mapping[Any, Cause | None]]
UNRESOLVED = "unresolved"  # the kind of what the wiring cannot show
_OF_OWN_CLASSES = ("classes_at_hand", "holds_class", "refers_to")


def knowledge_of(
    problem: Problem,
    wiring: Callable[[], Wiring],
    diagnosed: Diagnosed,
    diagnoses: Callable[[], Mapping[str, Diagnosis]] = dict,
) -> Knowledge:
    """The callables are called only for a goal that needs them. `diagnoses` are what `diagnosed` was worded from."""
    diagnosed = cache(diagnosed)
    of_classes: list[Notice] = []
    of_components: list[Notice] = []

    @cache
    def class_files() -> "Classes":
        from ...facts.linking.classes import Classes

        return Classes(problem.facts.bundles[problem.facts.system], _keeping(of_classes))

    @cache
    def classes() -> "ClassRelations":
        from ..linking.relations import ClassRelations

        return ClassRelations(problem.facts, wiring, class_files())

    def from_classes(predicate: str) -> Any:
        return getattr(classes(), predicate)()

    @cache
    def components() -> "ComponentFacts":
        from ..components.relations import component_facts

        return component_facts(problem, wiring(), _keeping(of_components), class_files())

    def from_components(predicate: str) -> Any:
        return components().relations[predicate]

    def grounds(predicate: str, row: tuple[Term, ...]) -> list[str]:
        if predicate == "broken_wire":
            return classes().wires_of(row)
        if predicate != "diagnosed" or (cause := diagnosed()[row]) is None:
            return []
        steps = chain(cause.path, *cause.sides)
        return [*(key for step in steps for key in (step.requirement, step.capability)), cause.subject]

    def of_the_search() -> list[Notice]:
        return unless_optimal(wiring().optimal)

    def of_the_wires() -> list[Notice]:
        keys = wiring().unresolved(problem.facts)
        what = "rules that read the wiring cannot see the bundles that do not resolve"
        remedy = "make those resolve, or in a rule of your own use could_depend_on"
        return of_the_search() + [unchecked(UNRESOLVED, what, remedy, bundles=keys)] * bool(keys)

    def of_the_states() -> list[Notice]:
        from ..components.unexamined import uncertain

        states = components().derive("state_of")["state_of"]
        return uncertain(components().catalogue, sorted(key for key, state in states if state == "uncertain"))

    def of_the_descriptors() -> list[Notice]:
        from ..components.unexamined import unread

        return [*unread(components().catalogue), *of_components, *of_classes]

    gaps: dict[str, Callable[[], Iterable[Notice]]] = {
        **dict.fromkeys(
            public_predicates("query/classes.dl"), lambda: [*of_the_wires(), *classes().unlinked(), *of_classes]
        ),
        **dict.fromkeys(_OF_OWN_CLASSES, lambda: [*classes().unread(), *of_classes]),
        **dict.fromkeys(_of_components() - problem.given.keys(), of_the_descriptors),
        **dict.fromkeys(("needs", "gives", "requirement", "capability"), partial(_read_in_part, problem)),
        **dict.fromkeys(("available_bundle", "available_export"), lambda: problem.available.notices),
        "resolved": of_the_search,
        "wire": of_the_wires,
        "state_of": of_the_states,
        "diagnosed": lambda: [*of_the_search(), *first_causes(diagnoses().values())],
    }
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
        program, public, ChainMap(*layers), problem.facts, problem.engine, ("audit",), grounds=grounds, gaps=gaps
    )
    return knowledge._replace(diagnoses=diagnoses)


def _keeping(notices: list[Notice]) -> Callable[[Notice], None]:
    """A relation is built once, and what it left out holds for every answer that reads it."""

    def notify(notice: Notice) -> None:
        notices.append(notice)
        warn(notice)

    return notify


def _read_in_part(problem: Problem) -> list[Notice]:
    keys = [key for key, bundle in problem.facts.judged.items() if bundle.refused]
    what = "the malformed lines of some manifests were not read"
    return [unchecked("malformed", what, "correct them", bundles=keys)] if keys else []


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
