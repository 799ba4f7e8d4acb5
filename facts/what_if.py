"""An inventory with bundles added or taken out."""

from collections.abc import Collection

from .environment.profile import profiled_release
from .environment.system import system_bundle
from .errors import WhywireError
from .installations.model import READ_AS
from .loading import Inventory
from .model import Notice
from .target import with_hiding


def adding(inventory: Inventory, added: Inventory, replacing: bool = False) -> Inventory:
    """A bundle of the same name and version is replaced and keeps its position, and so is the framework.

    The other versions of its name stay, unless it is `replacing` them.
    """
    newcomers, brought = added.installed, not profiled_release(added.system_bundle.location)
    bundles = {bundle.id: bundle for bundle in inventory.installed if not bundle.in_target}
    by_name, ids = {new.name: new for new in newcomers}, {new.id for new in newcomers}
    others = [old for old in bundles.values() if old.name in by_name and old.id not in ids]
    notices = [
        Notice("replaced", f"{new.name} {new.version} takes the place of the one in {old.location}", new.location)
        for new in newcomers
        if (old := bundles.get(new.id))
    ]
    for old in others:
        if replacing:
            del bundles[old.id]
        else:
            message = f"{old.name} {old.version} stays beside it; --replace would take that out"
            notices.append(Notice(READ_AS, message, by_name[old.name].location))
    bundles |= {bundle.id: bundle for bundle in newcomers if bundle.id != inventory.system_bundle.id}
    if brought:
        environment = inventory.environment._replace(system=added.environment.system, origin=added.environment.origin)
        inventory = inventory._replace(environment=environment, system_bundle=system_bundle(environment))
    changed = inventory._replace(
        installed=(*bundles.values(), *(each for each in inventory.installed if each.in_target)),
        notices=(*inventory.notices, *added.notices, *notices),
        libraries=inventory.libraries + added.libraries,
    )
    return with_hiding(changed)


def removing(inventory: Inventory, keys: Collection[str]) -> Inventory:
    """What one of them hid in the target is there again."""
    if inventory.system_bundle.id in keys:
        raise WhywireError(
            f"{inventory.system_bundle.id} is the system bundle and cannot be taken out; --system replaces it"
        )
    kept = tuple(bundle for bundle in inventory.installed if bundle.id not in keys)
    return with_hiding(inventory._replace(installed=kept))
