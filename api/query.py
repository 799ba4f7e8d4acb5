"""The relations that queries and audits see. The causes among them are in the words of `why`."""

from collections.abc import Callable, Mapping

from .engine.datalog.syntax import Row
from .engine.diagnosis.model import Cause, Diagnosis
from .engine.query.knowledge import Knowledge
from .engine.query.predicates import knowledge_of
from .engine.resolution.problem import Problem, Wiring


def repository_knowledge(
    problem: Problem, wiring: Callable[[], Wiring], diagnoses: Callable[[], Mapping[str, Diagnosis]]
) -> Knowledge:
    return knowledge_of(problem, wiring, lambda: diagnosed_rows(problem, diagnoses()), diagnoses)


def diagnosed_rows(problem: Problem, diagnoses: Mapping[str, Diagnosis]) -> dict[Row, Cause | None]:
    facts = problem.facts
    if not diagnoses:
        return {}
    from .reports.diagnosis.causes import cause_kind, cause_subject, qualified_sentence

    rows: dict[Row, Cause | None] = {}
    worded: dict[object, Row] = {}  # many bundles share a cause
    for bundle, diagnosis in diagnoses.items():
        for cause in diagnosis.causes:
            if (key := (cause[:3], cause.sides, cause.unproved, cause.bundle == bundle)) not in worded:
                text = qualified_sentence(facts, cause, bundle)
                worded[key] = cause_kind(facts, cause), cause.bundle, cause_subject(facts, cause), text
            rows.setdefault((bundle, *worded[key]), cause)
    return rows
