"""From what --target names to the platform that the user's bundles run on."""

import os
from collections.abc import Iterable
from typing import Any

from .facts.environment.profile import java_of
from .facts.installations.model import READ_AS
from .facts.io.exclusions import Exclusions
from .facts.io.files import each_path
from .facts.loading import Inventory, load_inventory
from .facts.location import Location
from .facts.model import Notice
from .facts.options import LoadOptions
from .facts.selection.roots import root_kind
from .facts.target import onto
from .reports.english import counted, listed

_HIDDEN_IN_WORDS = 3


def load_on_target(paths: Iterable[Any], options: LoadOptions, judging: bool, avoid: str | None = None) -> Inventory:
    """The user's multi-release jars are read for the target's Java."""
    named = [os.fspath(each) for each in each_path(options.target)]
    # A pattern that keeps the target out of the user's own bundles must not keep it from being the target.
    exclude = [each for each in each_path(options.exclude) if not any(Exclusions(each).covers(p, p) for p in named)]
    target = _read_target(named, options._replace(target=(), exclude=exclude))
    java = options.java or (None if options.system else java_of(target.system_bundle))
    own = load_inventory(paths, options._replace(java=java, clean=False), judging=judging, avoid=avoid, sites=True)
    inventory = onto(own, target)
    message = f"read as the target, with {counted(len(target.bundles), 'bundle')}"
    if hidden := list(dict.fromkeys(each.name for each in inventory.hidden)):
        message += f"; your own take the place of its {listed(hidden, _HIDDEN_IN_WORDS)}"
    return inventory._replace(notices=(*inventory.notices, Notice(READ_AS, message, Location(listed(named)))))


def _read_target(named: list[str], options: LoadOptions) -> Inventory:
    """A .target file, or any other root, stands for the bundles that are selected for it."""
    roots, paths = list(filter(root_kind, named)), [each for each in named if not root_kind(each)]
    notices: list[Notice] = []
    for path in [each for each in roots if each.lower().endswith(".target")]:
        from .facts.p2.definitions import read_definition

        definition = read_definition(path, notices.append, options.define)
        roots, paths = [each for each in roots if definition.roots or each != path], [*paths, *definition.folders]
        options = options._replace(
            java=options.java or definition.java, platform=options.platform or definition.platform
        )
    if not roots:
        plain = load_inventory(paths, options._replace(repo=()), sites=True)
        return plain._replace(notices=(*notices, *plain.notices))
    from .ecosystems import ecosystem_of
    from .facts.selection.reading import read_request

    selected, _ = ecosystem_of(read_request(roots, options), options).installed()
    if not options.java and root_kind(roots[0]) == "unit":  # its sites were only built for that Java
        selected = selected._replace(environment=selected.environment._replace(guessed_java=selected.environment.java))
    if not paths:
        return selected._replace(roots=())
    further = load_inventory(paths, options._replace(repo=()), sites=True)
    known = {each.id for each in selected.bundles}
    installed = (*selected.installed, *(each for each in further.installed if each.id not in known))
    base = selected if selected.environment.system else further
    return base._replace(installed=installed, roots=(), notices=(*selected.notices, *further.notices))
