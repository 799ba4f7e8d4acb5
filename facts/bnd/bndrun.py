"""A run file as a request for a selection. docs/bnd.md says what each instruction does."""

from ..environment.model import Environment
from ..environment.system import is_framework, system_bundle
from ..errors import InputError, WhywireError
from ..filter import parse_filter
from ..loading import Inventory
from ..matching import Matcher
from ..model import EFFECTIVE, IDENTITY, Bundle, Notice, Requirement
from ..notices import Notify, excerpt, unchecked
from ..options import LoadOptions
from ..selection.model import Exclusion, Listed, Request, identity_requirement
from ..selection.repositories import inventory_with, resources_in
from ..version import exactly
from .framework import environment_of, file_named, highest, java_of_runee
from .instructions import Instructions
from .parameters import Parameter, as_capability, as_requirement, identity_filter, parse_parameters
from .repositories import offered_by

_NOT_APPLIED = ("-resolve.reject", "-library", "-runbundles++", "-runrequires++")
_OF_THE_SYSTEM = "org.osgi.framework.system."


def read_bndrun(paths: list[str], installed: list[str], options: LoadOptions) -> Request:
    if len(paths) > 1:
        raise WhywireError(f"{paths[0]} and {paths[1]} each describe a framework; ask about one run file at a time")
    notices: list[Notice] = []
    instructions = Instructions(paths[0], options.define or {}, options.java, notices.append)
    roots = tuple(_root(each, notices.append) for each in instructions.merged("-runrequires"))
    for key in filter(instructions.has, _NOT_APPLIED):
        notices.append(
            unchecked("bndrun", f"{key} is not applied", "write out what it stands for", instructions.location)
        )
    if found := instructions.mentioning("-runproperties", _OF_THE_SYSTEM):
        what = f"-runproperties sets {_OF_THE_SYSTEM}*, which bnd's resolver does not apply"
        notices.append(unchecked("bndrun", what, "use -runsystempackages or -runsystemcapabilities", found.location))
    # Multi-release jars are read for the Java that they will run on.
    reading = options._replace(
        java=options.java or (None if instructions.has("-distro") else java_of_runee(instructions))
    )
    offered = _augmented(instructions, offered_by(instructions, reading, notices), notices.append)
    environment = environment_of(instructions, offered, options.java, notices.append)
    offered = [each for each in offered if not is_framework(each)]
    try:
        listed: tuple[Listed, ...] | InputError = _listed(instructions, offered, reading, notices)
    except InputError as error:  # which matters only if the list is asked about
        listed = error
    preferred = tuple(each.name for each in instructions.single("-resolve.preferences"))
    excluded = _blacklisted(instructions, offered, notices.append)
    bare = environment._replace(system_packages=(), system_capabilities=())
    inventory = _with_both(inventory_with(installed, offered, options, notices, bare), environment)
    return Request(inventory._replace(roots=roots), preferred, excluded, policy=("selection/bnd.dl",), listed=listed)


def _root(written: Parameter, notify: Notify) -> Requirement:
    """A slip that bnd passes over makes a root ask for less than it seems to."""
    root = as_requirement(written, notify)
    if "filter" not in root.directives and (ignored := [key for key in written.attributes if not key.endswith(":")]):
        what = f"the root {excerpt(written.name)} has no filter, so it takes any capability whatever its {ignored[0]}"
        notify(unchecked("as-saved", what, "write filter:= or use bnd.identity", written.location))
    elif "version" in root.directives:
        notify(
            unchecked("as-saved", f"version:= is ignored in the root {root.name}", "write version=", written.location)
        )
    elif written.repeated:
        what = f"{written.repeated[0]} is given twice in one root, and the last counts"
        notify(unchecked("as-saved", what, "put a comma between two roots", written.location))
    return root


def _with_both(inventory: Inventory, said: Environment) -> Inventory:
    """--system-packages and --system-capabilities add to the file's, as a fix that names them expects."""
    now = inventory.environment
    kept = [each for each in said.system_capabilities if not (each.namespace == EFFECTIVE and now.effective)]
    now = now._replace(
        system_packages=(*said.system_packages, *now.system_packages),
        system_capabilities=(*kept, *now.system_capabilities),
    )
    return inventory._replace(environment=now, system_bundle=system_bundle(now))


def _augmented(instructions: Instructions, offered: list[Bundle], notify: Notify) -> list[Bundle]:
    for entry in instructions.merged("-augment"):
        capabilities, requirements = (
            parse_parameters(entry.directives.get(name, ""), entry.location) for name in ("capability", "requirement")
        )
        gives, needs = [*map(as_capability, capabilities)], [as_requirement(each, notify) for each in requirements]
        test = parse_filter(identity_filter(entry.name, entry.range))
        offered = [
            each._replace(capabilities=(*each.capabilities, *gives), requirements=(*each.requirements, *needs))
            if test.matches({IDENTITY: each.name, "version": each.version})
            else each
            for each in offered
        ]
    for each in offered:
        if any(capability.namespace == "bnd.augment" for capability in each.capabilities):
            notify(
                unchecked(
                    "bndrun",
                    f"the augments inside {each.name} are not applied; copy them to -augment",
                    "",
                    each.location,
                )
            )
    return offered


def _blacklisted(instructions: Instructions, offered: list[Bundle], notify: Notify) -> dict[str, Exclusion]:
    if not (entries := instructions.merged("-runblacklist")):
        return {}
    matcher = Matcher(
        {f"{each.id}/{n}": capability for each in offered for n, capability in enumerate(each.capabilities)}
    )
    return {
        key.rpartition("/")[0]: Exclusion("-runblacklist", entry.location)
        for entry in reversed(entries)
        for key in matcher.matches(as_requirement(entry, notify))
    }


def _listed(
    instructions: Instructions, offered: list[Bundle], options: LoadOptions, notices: list[Notice]
) -> tuple[Listed, ...]:
    """A bundle that is named by its file is added to those offered."""
    listed = []
    for entry in instructions.merged("-runbundles"):
        if not (path := file_named(instructions, entry)):
            listed.append(
                Listed(identity_requirement(entry.name, entry.location, entry.range), highest(entry, offered))
            )
            continue
        for bundle in resources_in([path], options, notices):
            offered[:] = [bundle, *(each for each in offered if each.id != bundle.id)]
            listed.append(Listed(identity_requirement(bundle.name, entry.location, exactly(bundle.version)), bundle))
    return tuple(listed)
