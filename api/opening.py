"""From paths to the repository that they describe: installed bundles, a selection for roots, or p2 sites."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from .engine.clock import progress
from .engine.datalog.evaluation import check_engine
from .engine.rulebook import check_model
from .facts.components.sources import configuration_sources
from .facts.io.files import StrPath, StrPaths
from .facts.loading import load_inventory, repo_paths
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
) -> Repository:
    """Read jars, manifests, folders, archives, repository indexes or fact tables. See docs/inputs.md.

    If a path is a root, such as a .bndrun file or `bundle:NAME`, the bundles are those that `select` gives.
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
    installed = [path for path in each if not isinstance(path, Mapping) and not root_kind(path)]
    if each and all(map(is_site, each)):
        from .site import SiteRepository

        return SiteRepository([*map(os.fspath, each), *repo_paths(options)], options)
    sources = configuration_sources(installed, configurations)
    if any(map(root_kind, each)):
        from .ecosystems import ecosystem_of
        from .facts.selection.reading import read_request

        inventory, selected = ecosystem_of(read_request(map(os.fspath, each), options), options).installed()
        return Repository(inventory._replace(configurations=sources), options, selected)
    return Repository(load_inventory(each, options, judging=judging)._replace(configurations=sources), options)
