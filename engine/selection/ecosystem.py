"""What a selection asks of the tool whose roots it was given. Karaf and p2 each override a part of it."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from ...facts.errors import OutOfTime
from ...facts.loading import Inventory
from ...facts.model import Notice
from ...facts.notices import Unsupported
from ...facts.options import LoadOptions
from ...facts.relations import requirement_key
from ...facts.selection.model import APPLICATION, Request
from ..clock import progress
from ..diagnosis.model import Cause, Diagnosis, Edit, Fix, Named
from ..diagnosis.so_far import tell
from ..resolution.budget import FEW
from .checking import as_listed
from .installing import as_installed
from .pool import Pool
from .selecting import Pools, Selected, select

# A change to the request, and the request that it leads to. With none it is supposed, and cannot be tried.
Change = tuple[Edit, Request | None]


class Failure(NamedTuple):
    diagnosis: Diagnosis  # its fixes edit or add bundles
    tried_fixes: bool
    changes: tuple[Fix, ...] = ()  # the fixes that change the request
    unchecked: tuple[Notice, ...] = ()
    repeats: int | None = None  # if the causes took no search, the conflicts that only repeat one
    decided: Mapping[str, bool | None] = MappingProxyType({})  # as the pool has it


class Ecosystem:
    """As it stands, it serves bundles that are named as roots, and bnd."""

    def __init__(self, request: Request, options: LoadOptions) -> None:
        self.request, self.options = request, options

    @cached_property
    def pools(self) -> Pools:
        return Pools(self.request, self.options)

    def select(self, request: Request) -> Selected | Pool:
        """Or the pool that is proved to have no selection."""
        return select(pool := self.pools.of(request)) or pool

    def explain(self, pool: Pool, fixes: bool) -> Failure:
        from .explaining import explain  # most selections succeed, and need not load the explainer

        return Failure(explain(pool, fixes), fixes)

    def changes(self, pool: Pool, diagnosis: Diagnosis) -> Iterator[Iterable[Change]]:
        """Groups of alternatives. The first of each that gives a selection is a fix."""
        yield self._allowing(pool)
        roots = self.request.inventory.roots
        for numbers in to_leave_out(diagnosis.causes, len(roots)):
            about = tuple(roots[number] for number in numbers)
            yield [(Edit("drop", APPLICATION, about), self.without(numbers))] if len(numbers) < len(roots) else ()

    def without(self, numbers: Collection[int]) -> Request:
        inventory = self.request.inventory
        roots = tuple(each for number, each in enumerate(inventory.roots) if number not in numbers)
        return self.request._replace(inventory=inventory._replace(roots=roots))

    def installed(self) -> tuple[Inventory, Selected | None]:
        """The bundles about which every other question is asked."""
        request = self.request if self.request.inventory.roots else as_listed(self.request)
        return as_installed(request, self.select(request), self.pools)

    def _allowing(self, pool: Pool) -> Iterator[Change]:
        """A set of blacklisted resources that is enough, and of which each is needed."""
        excluded = self.request.excluded

        def allowing(keys: list[str]) -> Request:
            return self.request._replace(excluded={key: said for key, said in excluded.items() if key not in keys})

        def taken(keys: list[str]) -> list[str]:
            found = self.select(allowing(keys)) if keys else None
            return [key for key in keys if isinstance(found, Selected) and key in found.wiring.resolved]

        allowed = taken([key for key, said in excluded.items() if said.by_user and key in pool.problem.facts.bundles])
        for key in list(allowed):
            allowed = taken([other for other in allowed if other != key]) or allowed
        if allowed:
            named = tuple(Named(key, excluded[key].location) for key in allowed)
            yield Edit("allow", APPLICATION, note=excluded[allowed[0]].by, named=named), allowing(allowed)


def failure_of(ecosystem: Ecosystem, pool: Pool, fixes: bool) -> Failure:
    """With each change that is proposed, and is found to give a selection."""

    def works(request: Request | None) -> bool:
        progress("trying fixes")
        with suppress(Unsupported):
            return request is None or isinstance(ecosystem.select(request), Selected)
        return False

    # That there is no selection is proved, and is told even if time runs out before any cause is known.
    proved = Diagnosis(pool.problem, APPLICATION, out_of_time=True)
    tell(proved)
    failure = Failure(proved, fixes)
    try:
        failure = ecosystem.explain(pool, fixes)
        for group in ecosystem.changes(pool, failure.diagnosis) if failure.tried_fixes else ():
            if edit := next((edit for edit, request in group if works(request)), None):
                failure = failure._replace(changes=(*failure.changes, Fix((edit,))))
    except OutOfTime:
        failure = failure._replace(diagnosis=failure.diagnosis._replace(out_of_time=True))
    if any(fix.edits[0].kind == "install" for fix in failure.changes):  # better than any edit, or a supposed bundle
        return failure._replace(diagnosis=failure.diagnosis._replace(fixes=(), fixes_cut_short=False), unchecked=())
    return failure


def roots_in(cause: Cause, count: int) -> list[int]:
    """Of so many first roots, the numbers of those that have a part in it."""
    on_chains = {step.requirement for steps in (cause.path, *cause.sides) for step in steps}
    keys = {cause.subject, *on_chains, *(key for _, key in cause.requirements)}
    return [number for number in range(count) if requirement_key(APPLICATION, number) in keys]


def to_leave_out(causes: Iterable[Cause], count: int) -> list[list[int]]:
    """Any one root that has a part in every cause. If there is none, each cause takes its last root with it."""
    involved = [roots_in(cause, count) for cause in causes]
    in_all = [[number] for number in reversed(involved[0]) if all(number in each for each in involved)]
    lasts = sorted({each[-1] for each in involved if each})
    return in_all[:FEW] or ([lasts] if lasts else [])
