"""The answer to a question for p2: a selection of units and whether it starts, or why there is none."""

from contextlib import suppress
from typing import NamedTuple

from ...facts.errors import OutOfTime, WhywireError
from ...facts.loading import Inventory
from ...facts.options import LoadOptions
from ...facts.selection.model import Request
from ..resolution.outcome import Found
from ..selection.explaining import Failure
from ..selection.selecting import Selected, selected_from
from .conflicts import failure_of
from .fixes import Change, changes
from .patches import Choice, attempt
from .starting import Start, planned_bundles, start_of


class Planned(NamedTuple):
    selected: Selected
    start: Start


class Refused(NamedTuple):
    failure: Failure
    changes: tuple[Change, ...]
    tried_fixes: bool
    repeats: int | None  # conflicts that only repeat a cause; None if a search has found every cause
    request: Request  # as the patches leave it
    patches: Choice


def plan(request: Request, options: LoadOptions, fixes: bool = True) -> Planned | Refused:
    assert request.p2
    pool, searched, patches = attempt(request, options)
    if isinstance(searched, Found):
        selected = selected_from(pool, searched.value)
        return Planned(selected, start_of(request.p2, selected, options))
    failure, repeats = failure_of(pool)
    found: list[Change] = []
    if fixes and not failure.diagnosis.out_of_time:
        with suppress(OutOfTime):
            for change in changes(request.p2, failure.diagnosis, options):
                found.append(change)
            return Refused(failure, tuple(found), True, repeats, pool.request, patches)
        failure = failure._replace(diagnosis=failure.diagnosis._replace(out_of_time=True))
    return Refused(failure, tuple(found), False, repeats, pool.request, patches)


def installed_by(request: Request, options: LoadOptions) -> Inventory:
    """The bundles of the plan, about which every other question can be asked."""
    assert request.p2
    pool, found, _ = attempt(request, options)
    if not isinstance(found, Found):
        raise WhywireError("these units cannot be installed, so there are no bundles to ask about; select says why")
    bundles = planned_bundles(request.p2, selected_from(pool, found.value), options)
    notices = (*request.inventory.notices, *bundles.inventory.notices, *bundles.caveat())
    return bundles.inventory._replace(notices=notices)
