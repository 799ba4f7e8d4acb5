"""From what a user names to a request. The kind of the roots picks the reader."""

import os
from collections.abc import Callable, Iterable

from ..errors import InputError, WhywireError
from ..installations.karaf import is_home
from ..io.files import each_path
from ..loading import load_inventory, repo_paths
from ..location import Location
from ..model import Notice, Requirement
from ..options import LoadOptions
from ..p2.recognising import is_site
from ..projects import is_source
from .model import COMMAND_LINE, NO_ROOT, Request, identity_requirement, root_range
from .repositories import inventory_with, resources_in
from .roots import root_kind

# Takes the roots of its kind as they were typed, the paths of what is installed, and the options.
Reader = Callable[[list[str], list[str], LoadOptions], Request]


def read_request(named: Iterable[str], options: LoadOptions) -> Request:
    """Bundles may be roots beside those of any one other kind."""
    by_kind: dict[str | None, list[str]] = {}
    for each in named:
        by_kind.setdefault(root_kind(each), []).append(each)
    installed, target = by_kind.pop(None, []), [os.fspath(each) for each in each_path(options.target)]
    if "unit" in by_kind:  # beside units, a bare word that names a folder is the installation
        words = [each.removeprefix("bundle:") for each in by_kind.pop("bundle", [])]
        installed += filter(os.path.isdir, words)
        by_kind["bundle"] = [word for word in words if not os.path.isdir(word)]
    # As in Karaf, a dependency is only on offer, which all of --repo is.
    bundles = [_bundle_root(each) for each in by_kind.pop("bundle", []) if not each.endswith(";dependency=true")]
    if len(by_kind) > 1:
        first, second, *_ = (typed[0] for typed in by_kind.values())
        raise WhywireError(f"{first} and {second} are roots of different kinds; ask about each by itself")
    kind, roots = next(iter(by_kind.items()), (None, []))
    if not (kind or bundles) and any(map(is_home, [*installed, *target, *repo_paths(options)])):
        kind = "feature"
    if bundles and (kind == "unit" or any(map(is_site, [*repo_paths(options), *target]))):
        name = bundles[0].name
        raise WhywireError(f"a p2 site has units: write unit:{name} for that unit")
    if target and kind != "unit":
        request = _on_target(_reader(kind), roots, installed, target, options)
    else:
        request = _reader(kind)(roots, installed, options)
    inventory = request.inventory._replace(roots=(*request.inventory.roots, *bundles))
    if not inventory.roots and isinstance(request.listed, InputError):
        raise request.listed
    if not (inventory.roots or request.listed or kind == "feature"):
        if kind == "bndrun":
            raise InputError("has neither -runrequires nor -runbundles; name a bundle beside it", Location(roots[0]))
        raise WhywireError(NO_ROOT)
    return request._replace(inventory=inventory)


def _on_target(
    read: Reader, roots: list[str], installed: list[str], target: list[str], options: LoadOptions
) -> Request:
    """The target is installed already, except for what the user has installed or has the sources of."""
    if odd := next(filter(root_kind, target), None):
        raise WhywireError(f"{odd} can be the target only of units and of a product; name the target's bundles")
    request = read(roots, [*installed, *target], options)
    inventory = request.inventory
    own = load_inventory(installed, options, repo=()).installed if installed else ()
    hiding = {each.name for each in (*own, *filter(is_source, inventory.available.besides(())))}
    theirs = frozenset(each.id for each in inventory.bundles).difference(each.id for each in own)
    kept = tuple(each for each in inventory.installed if not (each.id in theirs and each.name in hiding))
    visible = theirs.intersection(each.id for each in (inventory.system_bundle, *kept))
    return request._replace(inventory=inventory._replace(installed=kept), of_the_target=visible)


def _reader(kind: str | None) -> Reader:
    if kind is None:
        return _read_bundles
    if kind == "bndrun":
        from ..bnd.bndrun import read_bndrun

        return read_bndrun
    if kind == "feature":
        from ..karaf.reading import read_karaf

        return read_karaf
    if kind == "unit":
        from ..p2.reading import read_units

        return read_units
    raise WhywireError(f"roots of the kind {kind} are not read")


def _read_bundles(roots: list[str], installed: list[str], options: LoadOptions) -> Request:
    notices: list[Notice] = []
    inventory = inventory_with(installed, resources_in(repo_paths(options), options, notices), options, notices)
    if not (options.repo or installed):
        raise WhywireError("there is nothing to select from: give an index or a folder of bundles with --repo")
    return Request(inventory)


def _bundle_root(typed: str) -> Requirement:
    """`name`, `name@version` for exactly that version, or `name@[low,high)`."""
    name, _, version = typed.removeprefix("bundle:").strip().partition("@")
    if not name:
        raise WhywireError(f'"{typed}" names no bundle: write NAME or NAME@VERSION')
    return identity_requirement(name, COMMAND_LINE, root_range(name, version))
