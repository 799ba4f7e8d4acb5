"""Choosing the bundles that roots need."""

import os
from collections.abc import Iterable, Mapping

from .ecosystems import ecosystem_of, no_selection, selection_of
from .engine.clock import no_time_limit, progress, time_limit
from .engine.datalog.evaluation import check_engine
from .engine.diagnosis.model import Diagnosis
from .engine.rulebook import check_model
from .engine.selection.ecosystem import Ecosystem, Failure
from .facts.io.files import StrPath, StrPaths
from .facts.loading import unexamined_in
from .facts.notices import warn
from .facts.options import LoadOptions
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
    target: StrPaths = (),
    exclude: str | Iterable[str] = (),
) -> Selection:
    """A legal selection from `repo` from which no bundle can go, or why there is none. See docs/select.md.

    A root is a bundle as `name[@version]`, a .bndrun file, `feature:NAME`, `unit:ID`, or a .target or .product file.
    Any other path is installed already.
    `check` asks instead whether the file's -runbundles still resolve and meet its roots: see docs/bnd.md.
    """
    options = LoadOptions.among(locals())
    with time_limit(timeout):
        ecosystem = requested([roots] if isinstance(roots, str | os.PathLike) else roots, options)
        request = ecosystem.request
        for notice in dict.fromkeys([*request.inventory.notices, *unexamined_in(request.inventory)]):
            if notice.kind not in ("not-a-bundle", "read-as"):
                warn(notice)
        return selection_for(ecosystem, fixes, check)


# The next three are for whywire's own commands.
def requested(roots: Iterable[StrPath], options: LoadOptions) -> Ecosystem:
    check_model(options.model)
    check_engine(options.engine)
    progress("reading")
    return ecosystem_of(read_request(as_roots(roots), options), options)


def selection_for(ecosystem: Ecosystem, fixes: bool = True, check: bool = False) -> Selection:
    request = ecosystem.request
    if check or not request.inventory.roots:
        from .engine.selection import checking
        from .reports.bnd.check import RunbundlesCheck

        checked = checking.check(request, ecosystem.options)
        asked = Ecosystem(checked.pool.request, ecosystem.options)
        outcome = checked.standing or no_selection(asked, checked.pool, fixes and not checked.corrected)
        return _with_notices(RunbundlesCheck(request, checked, outcome), ecosystem)
    return _with_notices(selection_of(ecosystem, fixes), ecosystem)


def refusal_so_far(ecosystem: Ecosystem, diagnosis: Diagnosis) -> Selection:
    """For when time runs out where the search cannot be interrupted."""
    failure = NoSelection(ecosystem.request, Failure(diagnosis._replace(out_of_time=True), False))
    return _with_notices(Selection(ecosystem.request, failure), ecosystem)


@no_time_limit()
def _with_notices(selection: Selection, ecosystem: Ecosystem) -> Selection:
    notices = bearing_on(selection.to_dict, unexamined_in(ecosystem.request.inventory))
    return resting_on(selection, notices, ecosystem.options.require_complete)
