"""From the paths that a user gives to the bundles that they hold."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from .available import Available
from .collector import Collector
from .components.sources import ConfigurationSources
from .duplicates import distinct, without_duplicates
from .environment.model import GIVEN, STORED, Environment, environment_in
from .environment.platforms import platform_of
from .environment.profile import DEFAULT_JAVA, java_of
from .environment.system import described, is_framework, read_system, second_framework, separate_system, system_bundle
from .environment.unexamined import of_the_effective, of_the_system
from .errors import InputError, LimitError
from .formats import may_be_kar
from .installations.model import LISTED_FILE, READ_AS, SavedWiring
from .io.decoding import Document
from .io.exclusions import Exclusions
from .io.files import StrPath, each_path, named_file
from .io.folders import expand
from .io.markup import NOT_WELL_FORMED
from .location import Location
from .model import Bundle, Notice, Requirement
from .notices import Notify, ignore
from .options import LoadOptions
from .stored.wiring import WiringFile

_CAUSES_SHOWN = 5


class Inventory(NamedTuple):
    """A user's system, in whatever way it was described."""

    installed: tuple[Bundle, ...]  # in the order read, the target's last, without the system bundle
    available: Available
    roots: tuple[Requirement, ...]  # requirements that must hold
    environment: Environment
    wires: WiringFile | SavedWiring | None  # what a framework has already decided
    system_bundle: Bundle  # made from the environment
    notices: tuple[Notice, ...] = ()
    libraries: tuple[Document, ...] = ()  # the .libd files, as text
    configurations: ConfigurationSources = ConfigurationSources()
    hidden: tuple[Bundle, ...] = ()  # the target's bundles whose names one of the user's has

    @property
    def bundles(self) -> tuple[Bundle, ...]:
        return self.system_bundle, *self.installed

    @property
    def system(self) -> str:
        """A phrase that says which system bundle it is."""
        return described(self.system_bundle)


def load_inventory(
    paths: StrPath | Iterable[StrPath | Mapping[str, Any]] | Mapping[str, Any],
    options: LoadOptions | None = None,
    *,
    avoid: str | None = None,
    collector: Collector | None = None,
    judging: bool = False,
    sites: bool = False,
    **overrides: Any,
) -> Inventory:
    """Reads files, folders, patterns, and fact tables given as DataFrames by the tables' names.

    A file that cannot be used is left out with a notice, unless `strict`. Raises InputError if a path does not exist
    or if there is no bundle at all. `avoid` is an output folder, which is skipped if it is inside an input folder.
    A caller's own `collector` gathers more than bundles, so it is then no error to find none.
    Malformed bundles alone are an error too, unless the caller is `judging` them.
    With `sites`, a p2 site stands for its bundles.
    """
    options = (options or LoadOptions())._replace(**overrides)
    system, java = options.system, options.java
    # Nothing says which Java a given system bundle runs on, so multi-release jars are then read as their base.
    needs_bundles = collector is None
    collector = collector or Collector(java or (DEFAULT_JAVA if system is None else None), avoid=avoid)
    collector.exclusions, collector.reads_sites = Exclusions(options.exclude), sites
    collector.keeps_target = needs_bundles
    notices = collector.notices
    collector.asked = asked = environment_in(options, notices.append)
    repo = repo_paths(options)
    given = None if system is None else read_system(os.fspath(system), java, notices.append)
    for path in [paths] if isinstance(paths, str | os.PathLike | Mapping) else paths:
        if isinstance(path, Mapping):
            collector.add_frames(path)
        else:
            collector.add(os.fspath(path))
    if needs_bundles:
        collector.bundles += _lacking_in_kars(collector)
    if given and given.headers:
        # It may be among the inputs too, where it is refused for headers that only a system bundle may have.
        notices[:] = [n for n in notices if not (n.kind == "malformed" and _same_file(n.location, given.location))]
        collector.bundles = [b for b in collector.bundles if not (b.refused and _same_file(b.location, given.location))]
    if needs_bundles and not (collector.wires or any(judging or not each.refused for each in collector.bundles)):
        raise _refusal("no bundle could be read", notices)
    found, stored = collector.environment, collector.stored_system
    wires = collector.wires
    if isinstance(wires, SavedWiring):
        asked = _beyond(asked, wires.bundles[0])
        if options.clean or given or any(asked):
            why = "--clean" if options.clean else "the options change the system bundle, which"
            message = (
                f"{why} drops the saved wires, so this is what a clean start gives with the manifests that were saved"
            )
            notices.append(Notice(READ_AS, message, wires.location))
            wires = None
    said = found.overridden_by(Environment(stored, STORED) if stored else Environment()).overridden_by(asked)
    said = said._replace(system=given, origin=GIVEN) if given else said
    environment, installed = separate_system(
        without_duplicates(collector.bundles, notices.append), said, notices.append
    )
    if given and stored and stored in installed:
        installed.remove(stored)
        notices.append(second_framework(stored, environment))
    if options.strict and any(notice.skipped for notice in notices):
        raise _refusal("with --strict nothing may be left out", notices)
    places = [*repo, *collector.available]
    read = partial(_read_available, places, os.getcwd(), collector.java, options) if places else None
    framework = system_bundle(environment)
    if isinstance(wires, SavedWiring):
        wires = wires._replace(bundles=(framework, *wires.bundles[1:]))  # which has gained its alias
    return Inventory(
        tuple(installed),
        Available(read, is_framework),
        tuple(collector.roots),
        environment,
        wires,
        framework,
        tuple(notices),
        tuple(collector.libraries),
    )


def unexamined_in(inventory: Inventory) -> list[Notice]:
    """What was skipped or guessed as it was read."""
    found = [
        *inventory.notices,
        *of_the_system(inventory.system_bundle),
        *of_the_effective(inventory.environment.effective, inventory.installed),
    ]
    return [each for each in found if each.unchecked]


def _lacking_in_kars(collector: Collector) -> list[Bundle]:
    paths = [path for path in collector.named if may_be_kar(path)]
    if not paths:
        return []
    from .karaf.kar import kar_at, lacking_in

    lacking: list[Bundle] = []
    for path in paths:
        with suppress(InputError):  # it has been told of, as it was read for its bundles
            if kar := kar_at(path, ignore):
                lacking += lacking_in(kar, collector.bundles, collector.notices.append)
    return lacking


def _beyond(asked: Environment, system: Bundle) -> Environment:
    """An option that only repeats what a saved system bundle says must not change it."""
    return asked._replace(
        java=None if asked.java == java_of(system) else asked.java,
        platform=None if asked.platform == platform_of(system) else asked.platform,
    )


def repo_paths(options: LoadOptions) -> list[str]:
    """They are read only when needed, but one that does not exist is an error at once."""
    patterns = [os.fspath(path) for path in each_path(options.repo)]
    for path in (path for pattern in patterns for path in expand(pattern)):
        if path != "-" and not os.path.exists(path):
            named_file(path)
    return patterns


def _read_available(
    paths: list[str], directory: str, java: int | None, options: LoadOptions, notify: Notify
) -> list[Bundle]:
    return [each for each in read_repositories(paths, directory, Collector(java), options, notify) if not each.refused]


def read_repositories(
    paths: list[str], directory: str, collector: Collector, options: LoadOptions, notify: Notify
) -> list[Bundle]:
    """A repository often holds a bundle twice, which is no fault. `directory` is where relative paths start."""
    collector.exclusions, collector.reads_sites = Exclusions(options.exclude), True
    for path in paths:
        collector.add(path if os.getcwd() == directory else os.path.join(directory, path))
    for path in list(collector.available):  # of an installation, all its jars are on offer
        collector.add(path)
    if options.strict and any(notice.skipped for notice in collector.notices):
        raise _refusal("with --strict nothing may be left out", collector.notices)
    for notice in collector.notices:
        notify(notice)
    return [each for each in distinct(collector.bundles, notify) if _is_on_offer(each)]


def _is_on_offer(bundle: Bundle) -> bool:
    return all(each.namespace != LISTED_FILE for each in bundle.requirements)


def _same_file(one: Location, other: Location) -> bool:
    return one.entry == other.entry and os.path.realpath(one.file) == os.path.realpath(other.file)


def _refusal(summary: str, notices: list[Notice]) -> InputError:
    faults = [notice for notice in notices if notice.skipped]
    if len(faults) == 1:
        kind = LimitError if faults[0].kind == "limit" else InputError
        return kind(f"{faults[0].message} ({summary})", faults[0].location)
    faults.sort(key=lambda notice: (not notice.message.startswith(NOT_WELL_FORMED), notice.kind == "not-a-bundle"))
    lines = [summary, *map(str, faults[:_CAUSES_SHOWN])]
    if len(faults) > _CAUSES_SHOWN:
        lines.append(f"and {len(faults) - _CAUSES_SHOWN} more")
    return InputError("\n  ".join(lines))
