"""What every reader of roots does with the repositories."""

import os
import re
from collections.abc import Iterable

from ..available import Available
from ..collector import Collector
from ..environment.model import Environment
from ..environment.profile import DEFAULT_JAVA
from ..environment.system import framework_among, is_framework, system_bundle
from ..filter import conjunction, escape, parse_filter
from ..loading import Inventory, load_inventory, read_repositories
from ..model import BUNDLE, HOST, PACKAGE, Bundle, Notice, Requirement
from ..options import LoadOptions

_NAME = re.compile(r"[\w.-]+")


def resources_in(paths: Iterable[str], options: LoadOptions, notices: list[Notice]) -> list[Bundle]:
    """In the order read, each once, frameworks included."""
    found = read_repositories(list(paths), os.getcwd(), Collector(_java(options)), options, notices.append)
    return [
        each._replace(requirements=tuple(map(_naming, each.requirements)))
        if any(r.attributes for r in each.requirements)
        else each
        for each in found
    ]


def _naming(requirement: Requirement) -> Requirement:
    """Older indexers left an import's attributes out of its filter. As in bnd, they still name mandatory ones."""
    if not (
        requirement.attributes and requirement.namespace in (PACKAGE, BUNDLE, HOST) and (test := requirement.filter)
    ):
        return requirement
    named = {*test.attributes(), "version", "bundle-version", "specification-version"}
    unnamed = [(name, value) for name, value in requirement.attributes if name not in named and _NAME.fullmatch(name)]
    if not unnamed:
        return requirement
    terms = [parse_filter(f"(|({name}={escape(value) or '*'})(!({name}=*)))") for name, value in unnamed]
    return requirement._replace(directives={**requirement.directives, "filter": conjunction(test, *terms)})


def inventory_with(
    installed: list[str],
    offered: list[Bundle],
    options: LoadOptions,
    notices: Iterable[Notice] = (),
    environment: Environment | None = None,
) -> Inventory:
    """What the paths say is installed, with `offered` available. The options override the `environment`.

    If nothing else gives the framework, it is the one among those offered, if there is one.
    """
    collector = Collector(_java(options))
    collector.environment = environment or Environment()
    inventory = load_inventory(installed, options, collector=collector, repo=())
    if not inventory.environment.system and (framework := framework_among(offered)):
        found = inventory.environment._replace(system=framework)
        inventory = inventory._replace(environment=found, system_bundle=system_bundle(found))
    available = [each for each in offered if not is_framework(each)]
    available += inventory.available.besides({each.id for each in available})
    all_notices = (*inventory.notices, *inventory.available.notices, *notices)
    return inventory._replace(available=Available(lambda notify: available), notices=all_notices)


def _java(options: LoadOptions) -> int | None:
    return options.java or (DEFAULT_JAVA if options.system is None else None)
