"""Whether a list of bundles that was written down earlier still resolves and meets the roots, and what to change."""

from collections.abc import Iterable
from typing import NamedTuple

from ...facts.available import Available
from ...facts.errors import InputError, WhywireError
from ...facts.model import Bundle, Requirement
from ...facts.options import LoadOptions
from ...facts.selection.model import Listed, Request, identity_requirement
from ...facts.version import exactly
from .pool import Pool
from .selecting import Selected, pool_for, select


class Checked(NamedTuple):
    listed: tuple[Listed, ...]
    pool: Pool  # of the list as it stands, or else of the last request that was tried
    standing: Selected | None  # the list as it stands, if that resolves and meets the roots
    corrected: Selected | None = None  # or else the nearest selection to it, if there is one
    unneeded: tuple[str, ...] = ()  # what no root needs, of a list that stands


def as_listed(request: Request) -> Request:
    """Only the listed bundles are there, and each is a root. A launcher installs them whatever is blacklisted."""
    listed = _listed(request)
    asked = [_kept(each) if each.bundle else each.asked for each in listed]
    return _among(_with_roots(request, asked), [each.bundle for each in listed if each.bundle])


def check(request: Request, options: LoadOptions) -> Checked:
    listed, roots = _listed(request), request.inventory.roots
    found = {each.bundle.id: each.bundle for each in listed if each.bundle}
    pool = pool_for(as_listed(request), options)
    if standing := select(pool):
        needed = select(pool_for(_among(request, found.values()), options)) if roots else standing
        assert needed, "the whole list meets the roots"
        return Checked(listed, pool, standing, None, tuple(key for key in found if key not in needed.wiring.resolved))
    # First only add. Then let other versions replace the listed ones, and last keep only what the roots need.
    allowed = request._replace(favoured=tuple(found))
    known = {each.name for each in request.inventory.available.besides(())}
    renewed = [identity_requirement(e.asked.name, e.asked.location) for e in listed if e.asked.name in known]
    stale = [each for each in renewed if not roots and each.name not in {bundle.name for bundle in found.values()}]
    tries = [[*(_kept(each) for each in listed if each.bundle), *stale], renewed, *([[]] if roots else [])]
    for kept in tries:
        last = pool_for(_with_roots(allowed, kept), options)
        if corrected := select(last):
            return Checked(listed, pool, None, corrected)
    return Checked(listed, last, None)


def _listed(request: Request) -> tuple[Listed, ...]:
    if isinstance(request.listed, InputError):
        raise request.listed
    if not request.listed:
        raise WhywireError("there is no -runbundles to check; --format runbundles prints a list to paste")
    return request.listed


def _kept(entry: Listed) -> Requirement:
    assert entry.bundle
    return identity_requirement(entry.bundle.name, entry.asked.location, exactly(entry.bundle.version))


def _with_roots(request: Request, further: Iterable[Requirement]) -> Request:
    return request._replace(inventory=request.inventory._replace(roots=(*request.inventory.roots, *further)))


def _among(request: Request, bundles: Iterable[Bundle]) -> Request:
    kept = list({each.id: each for each in bundles}.values())
    inventory = request.inventory._replace(available=Available(lambda notify: kept))
    return request._replace(inventory=inventory, excluded={}, policy=())
