"""Choosing the bundles that roots need."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress

from .engine.clock import no_time_limit, progress, time_limit
from .engine.datalog.evaluation import check_engine
from .engine.rulebook import check_model
from .engine.selection import selecting
from .engine.selection.pool import Pool
from .engine.selection.rounds import select_in_rounds
from .facts.errors import OutOfTime
from .facts.io.files import StrPath, StrPaths
from .facts.loading import unexamined_in
from .facts.notices import warn
from .facts.options import LoadOptions
from .facts.selection.model import Request
from .facts.selection.reading import read_request
from .facts.selection.roots import as_roots
from .reports.notices import bearing_on
from .reports.result import resting_on
from .reports.selection.failure import NoSelection
from .reports.selection.selection import Selection


def select(
    roots: StrPath | Iterable[StrPath],
    *,
    repo: StrPaths = (),
    define: Mapping[str, str] | None = None,
    fixes: bool = True,
    timeout: float | None = None,
    system: StrPath | None = None,
    java: int | None = None,
    platform: str | None = None,
    system_packages: str | Iterable[str] = (),
    system_capabilities: str | Iterable[str] = (),
    effective: str | Iterable[str] = (),
    model: str = "osgi",
    engine: str = "auto",
    strict: bool = False,
    exact: bool = False,
    hints: StrPaths = (),
    check: bool = False,
    clean: bool = False,
    require_complete: bool = False,
) -> Selection:
    """A legal selection from `repo` from which no bundle can go, or why there is none. See docs/select.md.

    A root is a bundle as `name[@version]`, a .bndrun file, `feature:NAME`, `unit:ID`, or a .target or .product file.
    Any other path is installed already.
    `check` asks instead whether the file's -runbundles still resolve and meet its roots: see docs/bnd.md.
    """
    options = LoadOptions.among(locals())
    with time_limit(timeout):
        request = requested([roots] if isinstance(roots, str | os.PathLike) else roots, options)
        for notice in dict.fromkeys([*request.inventory.notices, *unexamined_in(request.inventory)]):
            if notice.kind not in ("not-a-bundle", "read-as"):
                warn(notice)
        return selection_for(request, options, fixes, check)


# The next two are for whywire's own commands.
def requested(roots: Iterable[StrPath], options: LoadOptions) -> Request:
    check_model(options.model)
    check_engine(options.engine)
    progress("reading")
    return read_request(as_roots(roots), options)


def selection_for(request: Request, options: LoadOptions, fixes: bool = True, check: bool = False) -> Selection:
    selection = _selection(request, options, fixes, check)
    with no_time_limit():
        notices = bearing_on(selection.to_dict, unexamined_in(request.inventory))
    return resting_on(selection, notices, options.require_complete)


def _selection(request: Request, options: LoadOptions, fixes: bool, check: bool) -> Selection:
    if request.p2 and not check:
        from .engine.p2.planning import plan
        from .reports.p2.plan import Plan

        return Plan(request, plan(request, options, fixes))
    if check or not request.inventory.roots:
        from .engine.selection import checking
        from .reports.bnd.check import RunbundlesCheck

        checked = checking.check(request, options)
        outcome = checked.standing or _no_selection(checked.pool, fixes and not checked.corrected)
        return RunbundlesCheck(request, checked, outcome)
    pool = selecting.pool_for(request, options)
    selected, earlier = select_in_rounds(pool)
    if earlier:
        return Selection(earlier.request, _no_selection(earlier, fixes=False))
    return Selection(request, selected or _no_selection(pool, fixes))


def _no_selection(pool: Pool, fixes: bool) -> NoSelection:
    from .engine.environment.alternatives import alternatives
    from .engine.selection.explaining import explain

    failure, others = explain(pool, fixes), []
    with suppress(OutOfTime):
        others = list(alternatives(failure.diagnosis, pool.request.inventory.environment))
    with no_time_limit():
        return NoSelection(pool.request, failure, others)
