"""Which provider serves a request, and which report words its answer. A new ecosystem is added here."""

from contextlib import suppress

from .engine.clock import no_time_limit
from .engine.selection.ecosystem import Ecosystem, failure_of
from .engine.selection.pool import Pool
from .engine.selection.selecting import Selected
from .facts.errors import OutOfTime
from .facts.options import LoadOptions
from .facts.p2.model import Question
from .facts.selection.model import Request
from .reports.selection.failure import NoSelection
from .reports.selection.selection import Selection


def ecosystem_of(request: Request, options: LoadOptions) -> Ecosystem:
    if request.question is None:
        return Ecosystem(request, options)
    if isinstance(request.question, Question):
        from .engine.p2.planning import P2

        return P2(request, options)
    from .engine.karaf.features import Karaf

    return Karaf(request, options)


def selection_of(ecosystem: Ecosystem, fixes: bool) -> Selection:
    request = ecosystem.request
    found = ecosystem.select(request)
    if isinstance(question := request.question, Question):
        from .engine.p2.starting import start_of
        from .reports.p2.plan import Plan

        if isinstance(found, Selected):
            return Plan(request, question, found, start_of(question, found, ecosystem.options))
        return Plan(request, question, failure_of(ecosystem, found, fixes), None)
    if isinstance(found, Selected):
        return Selection(request, found)
    return Selection(found.request if found.request.is_prerequisite else request, no_selection(ecosystem, found, fixes))


def no_selection(ecosystem: Ecosystem, pool: Pool, fixes: bool) -> NoSelection:
    from .engine.environment.alternatives import alternatives

    failure, others = failure_of(ecosystem, pool, fixes), []
    with suppress(OutOfTime):
        if failure.diagnosis.causes:
            others = list(alternatives(failure.diagnosis, pool.request.inventory.environment))
    with no_time_limit():
        return NoSelection(pool.request, failure, others)
