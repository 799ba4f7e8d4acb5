"""A selection as an installation, about which every other question can be asked."""

from ...facts.errors import InputError
from ...facts.loading import Inventory
from ...facts.model import HELD_BACK, Bundle, Notice
from ...facts.notices import unchecked
from ...facts.relations import BundleFacts
from ...facts.selection.model import APPLICATION, Request, is_greedy
from ...facts.target import with_target
from ..resolution.resolving import resolved
from .pool import Pool
from .selecting import Pools, Selected
from .unexamined import unexamined


def as_installed(request: Request, outcome: Selected | Pool, pools: Pools) -> tuple[Inventory, Selected | None]:
    """With no selection, it has all that the roots can reach and the application, which does not resolve."""
    inventory, selected = request.inventory, outcome if isinstance(outcome, Selected) else None
    if isinstance(outcome, Selected):
        resources, notices = outcome.resources, _of_the_list(request, outcome)
    else:
        pool = pools.of(request) if outcome.request.is_prerequisite else outcome
        resources = _without_a_selection(pool, outcome if outcome.request.is_prerequisite else None)
        what = "there is no selection, so this is about all that the roots could take"
        notices = [
            unchecked("no-selection", what, "`whywire select` says why", pool.whole.bundles[APPLICATION].location)
        ]
    # What is installed stays, whether or not it resolves.
    taken = {each.id for each in resources}
    installed = (*resources, *(each for each in inventory.installed if each.id not in taken))
    notices = [*inventory.notices, *notices, *unexamined(request, selected)]
    inventory = inventory._replace(installed=installed, wires=None, notices=tuple(notices))
    if request.of_the_target:
        inventory = with_target(inventory, own={each.id for each in installed} - request.of_the_target)
    return inventory, selected


def _without_a_selection(pool: Pool, earlier: Pool | None) -> list[Bundle]:
    """Bundles that are simply installed know nothing of rounds or of greed, so obstacles stand for those."""
    _, *reached = (each for key, each in pool.problem.facts.bundles.items() if key not in pool.request.excluded)
    if earlier:
        reason = "is installed only after the prerequisites, which do not resolve without it"
        first = earlier.problem.facts.bundles.keys() | {each.id for each in pool.request.inventory.installed}
        reached = [each if each.id in first else each.stopped(HELD_BACK, reason, each.location) for each in reached]
    application, *others = reached
    if earlier or not all(each.optional or each.dynamic or is_greedy(each) for b in others for each in b.requirements):
        plain = pool.settings._replace(facts=BundleFacts([pool.request.inventory.system_bundle, *reached]))
        if resolved(plain.supposing(wanted=[(APPLICATION,)])).resolved:
            reason = "would resolve only with resources that nothing brings in"
            application = application.stopped(HELD_BACK, reason, application.location)
    return [application, *others]


def _of_the_list(request: Request, selected: Selected) -> list[Notice]:
    """A launcher installs -runbundles, whatever the roots would select today."""
    listed = request.listed
    if isinstance(listed, InputError):
        location = listed.location or selected.problem.facts.bundles[APPLICATION].location
    elif listed and {each.bundle and each.bundle.id for each in listed} != {each.id for each in selected.resources}:
        location = listed[0].asked.location
    else:
        return []
    what = "this is about what -runrequires selects, and -runbundles lists something else"
    return [unchecked("runbundles", what, "`whywire select --check` checks that list", location)]
