"""From paths to the repository that they describe: installed bundles, a selection for roots, or p2 sites."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from .engine.clock import progress
from .engine.datalog.evaluation import check_engine
from .engine.rulebook import check_model
from .facts.components.sources import configuration_sources
from .facts.errors import WhywireError
from .facts.io.exclusions import held_by
from .facts.io.files import StrPath, StrPaths, each_path
from .facts.loading import Inventory, load_inventory, repo_paths
from .facts.options import LoadOptions
from .facts.p2.recognising import is_site
from .facts.selection.roots import root_kind
from .repository import Paths, Repository


def load(
    paths: Paths,
    *,
    system: StrPath | None = None,
    java: int | None = None,
    model: str = "osgi",
    engine: str = "auto",
    strict: bool = False,
    platform: str | None = None,
    system_packages: str | Iterable[str] = (),
    system_capabilities: str | Iterable[str] = (),
    effective: str | Iterable[str] = (),
    repo: StrPaths = (),
    exact: bool = False,
    hints: StrPaths = (),
    clean: bool = False,
    configurations: StrPaths = (),
    define: Mapping[str, str] | None = None,
    require_complete: bool = False,
    target: StrPaths = (),
    exclude: str | Iterable[str] = (),
) -> Repository:
    """Read jars, manifests, folders, archives, repository indexes or fact tables. See docs/inputs.md.

    If a path is a root, such as a .bndrun file or `bundle:NAME`, the bundles are those that `select` gives.
    `target` is the platform that they run on, which resolves with them and is not judged. See docs/target.md.
    """
    return open_repository(paths, LoadOptions.among(locals()), configurations)


def open_repository(
    paths: Paths, options: LoadOptions, configurations: StrPaths = (), judging: bool = False
) -> Repository:
    """For `judging`, see `load_inventory`."""
    check_model(options.model)
    check_engine(options.engine)
    progress("reading")
    each: list[Any] = [paths] if isinstance(paths, str | os.PathLike | Mapping) else list(paths)
    again = partial(_opened_again, os.getcwd(), each, configurations, judging)
    if each and all(map(is_site, each)) and not options.target:
        from .site import SiteRepository

        return SiteRepository([*map(os.fspath, each), *repo_paths(options)], options, again)
    folders = [
        path for path in (*each, *each_path(options.target)) if not (isinstance(path, Mapping) or root_kind(path))
    ]
    sources, selected = configuration_sources(folders, configurations), None
    if any(map(root_kind, each)):
        from .ecosystems import ecosystem_of
        from .facts.selection.reading import read_request

        inventory, selected = ecosystem_of(read_request(map(os.fspath, each), options), options).installed()
    else:
        options = without_the_target(each, options)
        inventory = inventory_in(each, options, judging)
    return Repository(inventory._replace(configurations=sources), options, selected, again)


def without_the_target(paths: list[Any], options: LoadOptions) -> LoadOptions:
    """A checkout may hold its own target."""
    return options._replace(exclude=[*each_path(options.exclude), *held_by(paths, options.target)])


def inventory_in(paths: list[Any], options: LoadOptions, judging: bool = False, avoid: str | None = None) -> Inventory:
    if not options.target:
        return load_inventory(paths, options, judging=judging, avoid=avoid)
    from .target import load_on_target

    return load_on_target(paths, options, judging, avoid)


def _opened_again(
    directory: str, paths: list[Any], configurations: StrPaths, judging: bool, options: LoadOptions
) -> Repository:
    """Another Java or platform changes how multi-release jars and installations are read."""
    if "-" in paths or directory != os.getcwd():
        reason = "standard input can be read only once" if "-" in paths else "the working directory has changed"
        raise WhywireError(f"the bundles have to be read again for another Java, platform or target, and {reason}")
    return open_repository(paths, options, configurations, judging)
