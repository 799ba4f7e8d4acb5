"""From what was read to the problem that the engine is given, with the wires that were saved or pinned."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from .engine.resolution.outcome import Impossible
from .engine.resolution.problem import Problem
from .engine.resolution.resolving import best
from .facts.errors import InputError
from .facts.formats import is_saved_state
from .facts.installations.model import WIRED_DYNAMICALLY, SavedWiring
from .facts.io.files import StrPath
from .facts.loading import Inventory, load_inventory
from .facts.location import Location
from .facts.model import Bundle
from .facts.options import LoadOptions
from .facts.relations import BundleFacts
from .facts.stored.wiring import WiringFile, parse_wiring, read_wiring
from .reports.resolution.resolution import Resolution

WiringSource = StrPath | Resolution | Mapping[str, Any]


def with_imports_expanded(inventory: Inventory, engine: str) -> tuple[Inventory, Iterable[Bundle]]:
    """Few repositories use Import-Bundle, Import-Library or import-scope, and the others do not pay for them."""
    headers = (header for bundle in inventory.bundles for header in bundle.headers)
    if not any(h.name.lower() in ("import-bundle", "import-library") or "import-scope" in h.value for h in headers):
        return inventory, inventory.bundles
    from .engine.import_bundle.expansion import expanded_inventory

    return expanded_inventory(inventory, engine)


def problem_of(inventory: Inventory, facts: BundleFacts, options: LoadOptions, whole: bool = False) -> Problem:
    """Of a target it has only what the user's bundles could need, unless it is to be `whole` or is pinned."""
    if facts.has_target and not (whole or isinstance(inventory.wires, WiringFile)):
        from .engine.target.needed import needed

        facts = needed(facts)
    problem = Problem(facts, options.model, options.engine, exact=options.exact, available=inventory.available)
    plain_jars = tuple(notice.location for notice in inventory.notices if notice.kind == "not-a-bundle")
    problem = problem._replace(configurations=inventory.configurations, plain_jars=plain_jars)
    if options.hints:
        from .engine.diagnosis.well_known import read_hints

        problem = problem._replace(hints=read_hints(options.hints))
    if isinstance(inventory.wires, SavedWiring):
        from .engine.installations.saved import restored

        return restored(problem, inventory.wires)
    return problem if inventory.wires is None else _pinned(problem, inventory.wires)


def wiring_file(wiring: WiringSource) -> WiringFile:
    if isinstance(wiring, str | os.PathLike) and is_saved_state(os.fspath(wiring)):
        return _saved_in(os.fspath(wiring))
    if isinstance(wiring, str | os.PathLike):
        return read_wiring(wiring)
    return parse_wiring(wiring.to_dict() if isinstance(wiring, Resolution) else wiring, Location("the wiring"))


def _pinned(problem: Problem, listed: WiringFile) -> Problem:
    from .engine.resolution.verification import check_wiring_file
    from .reports.resolution.verification import Verification

    checked = check_wiring_file(problem, listed)
    # A wiring may be given in part: the search supplies the mandatory wires that it leaves out.
    broken = checked._replace(violations=tuple(each for each in checked.violations if each[0] != "unwired"))
    if not broken.legal:
        raise InputError(f"cannot be pinned here. {Verification(broken, {})}", listed.location)
    problem = problem._replace(pinned=checked.wiring)
    if checked.violations and isinstance(best(problem), Impossible):
        raise InputError(f"cannot be pinned here, nor completed. {Verification(checked, {})}", listed.location)
    return problem


def _saved_in(path: str) -> WiringFile:
    """By name, to be held to other bundles than the saved ones. A wiring file has no wires of dynamic imports."""
    options = LoadOptions()
    inventory, bundles = with_imports_expanded(load_inventory([path]), options.engine)
    state = problem_of(inventory, BundleFacts(bundles), options)
    if not (recorded := state.recorded):
        raise InputError(
            "holds no saved wires: only Equinox saves them, and not while a refresh is due", Location(path)
        )
    requirements = state.facts.requirements
    static = frozenset(wire for wire in recorded.wires if WIRED_DYNAMICALLY not in requirements[wire[1]].directives)
    problem = state._replace(recorded=None).only(recorded.resolved)
    return parse_wiring(Resolution(problem, recorded._replace(wires=static), "").to_dict(), Location(path))
