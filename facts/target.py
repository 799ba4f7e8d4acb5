"""A user's own bundles, on a platform that is someone else's."""

from collections.abc import Container, Iterable

from .available import Available
from .environment.model import GIVEN, STORED
from .installations.model import READ_AS
from .loading import Inventory
from .model import Bundle
from .notices import Notify


def onto(own: Inventory, target: Inventory) -> Inventory:
    """The framework, its Java and its saved wires are the target's, unless the user's bundles include a framework."""
    has_framework = own.environment.system and own.environment.origin not in (GIVEN, STORED)
    target = with_target(target, own=())
    base = own if has_framework else target
    # A warning that changes no answer is for the target's authors.
    told = (each for each in target.notices if each.unchecked or each.kind in (READ_AS, "not-a-bundle", "system"))
    return with_hiding(
        base._replace(
            installed=(*own.installed, *target.installed),
            available=_both(own.available, target.available),
            notices=tuple(dict.fromkeys([*own.notices, *told])),
            libraries=own.libraries + target.libraries,
        )
    )


def with_target(inventory: Inventory, own: Container[str]) -> Inventory:
    """Every bundle but those with these ids is the target's."""
    system, *installed = (each._replace(in_target=each.id not in own) for each in inventory.bundles)
    return with_hiding(inventory._replace(system_bundle=system, installed=tuple(installed)))


def with_hiding(inventory: Inventory) -> Inventory:
    """As in PDE, each of the user's bundles hides the target's of its name."""
    every = (*inventory.installed, *inventory.hidden)
    own, theirs = [each for each in every if not each.in_target], [each for each in every if each.in_target]
    names = {each.name for each in own}
    return inventory._replace(
        installed=(*own, *(each for each in theirs if each.name not in names)),
        hidden=tuple(each for each in theirs if each.name in names),
    )


def _both(one: Available, other: Available) -> Available:
    if not (one and other):
        return one or other

    def read(notify: Notify) -> Iterable[Bundle]:
        bundles = {each.id: each for each in (*other.besides(()), *one.besides(()))}
        for notice in (*one.notices, *other.notices):
            notify(notice)
        return bundles.values()

    return Available(read)
