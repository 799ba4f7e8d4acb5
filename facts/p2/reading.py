"""From what a user names to a question for p2."""

import os
import re
from typing import TYPE_CHECKING

from ..environment.model import environment_in
from ..environment.platforms import DEFAULT_PLATFORM
from ..environment.profile import DEFAULT_JAVA
from ..errors import InputError, WhywireError
from ..formats import ARCHIVES
from ..io.files import each_path
from ..io.folders import expand
from ..loading import Inventory
from ..location import Location
from ..model import Notice
from ..notices import refuse_left_out, unchecked
from ..options import LoadOptions
from ..selection.model import COMMAND_LINE, Request, root_range
from ..selection.roots import root_kind
from ..version import ANY_VERSION, exactly
from .metadata import NotASite
from .model import UNITS, Metadata, Question, Root, Sites, Unit
from .resources import Resources
from .sites import SiteReader, is_remote, references_notice
from .slicing import request_for, whole_site
from .unit_bundles import java_of_sites
from .versions import version_of

if TYPE_CHECKING:
    from .definitions import Definition

_PLATFORM = ("osgi.os", "osgi.ws", "osgi.arch")
_DEFAULTS = {"org.eclipse.update.install.features": "true"}  # as in Eclipse's own downloads


def read_units(typed: list[str], installed: list[str], options: LoadOptions) -> Request:
    """Each root is unit:ID[/VERSION], or a .target, .product, category.xml or feature.xml file."""
    notices: list[Notice] = []
    reader, roots = SiteReader(notices.append, options.strict), []
    repos = [path for each in each_path(options.repo) for path in _expanded(os.fspath(each))]
    platform, java, properties, there = None, None, _DEFAULTS, frozenset[str]()
    listed_only = None
    if len(installed) > 1:
        raise WhywireError(
            f"{installed[0]} and {installed[1]} are both given as the installation; sites go with --repo"
        )
    if installed:
        from .profiles import read_profile

        profile = read_profile(installed[0], notices.append)
        reader.sites.files.append(profile.metadata)
        reader.sites.pools += [Location(profile.home)] if profile.home else []
        platform, properties = profile.platform, profile.properties
        there, roots = frozenset(unit.key for unit in profile.metadata.units), [*profile.roots]
        if options.platform:
            properties = {name: value for name, value in properties.items() if name not in _PLATFORM}
    for each in typed:
        if each.startswith(f"{UNITS}:"):
            roots.append(_root(each))
            continue
        definition = _add_definition(reader, each, options, notices)
        if not definition.roots:
            raise InputError(
                "names no unit in an InstallableUnit location; for its folders, give it as --target", Location(each)
            )
        roots, platform = roots + definition.roots, platform or definition.platform
        java, listed_only = java or definition.java, listed_only or definition.listed_only
    for path in repos:
        for unit in _add(reader, path, options, notices):
            unit.own |= bool(options.target)
    for path in (path for each in each_path(options.target) for path in _expanded(os.fspath(each))):
        if root_kind(path) != UNITS:
            _add(reader, path, options, notices)
            continue
        definition = _add_definition(reader, path, options, notices)
        platform, java = platform or definition.platform, java or definition.java
        what = "every unit of its sites is on offer, and not only those that its own units lead to"
        notices.append(unchecked("p2-location", what, "select on the file by itself to see those", Location(path)))
    if not reader.sites.files:
        raise WhywireError("there is nothing to select from: give a local p2 site with --repo")
    _hide(reader.sites, there, notices)
    question = _question(reader.sites, options, notices, platform, properties)
    question = question._replace(installed=there, listed_only=listed_only)
    question = question._replace(java=question.java or java or _java_for(question))
    if options.strict:
        refuse_left_out(notices)
    return request_for(question._replace(roots=tuple(_highest(question, root) for root in roots)), notices)


def _add(reader: SiteReader, path: str, options: LoadOptions, notices: list[Notice]) -> list[Unit]:
    """What is no site is read as bundles and features, and their units are returned."""
    refusal = NotASite("holds neither a p2 site nor bundles", Location(path))
    if not path.lower().endswith((".mf", *(ending for ending in ARCHIVES if ending != ".zip"))):
        try:
            reader.add(path)
            return []
        except NotASite as error:
            if error.location and error.location.file != path:  # it is about the child of a composite
                raise
            refusal = error
    from .publishing import published

    told = len(notices)
    if not (metadata := published(path, options, notices.append)).units:
        faults = (InputError(each.message, each.location) for each in notices[told:] if each.kind == "malformed")
        raise next(faults, refusal) if os.path.isdir(path) else refusal
    reader.sites.files.append(metadata)
    return metadata.units


def _add_definition(reader: SiteReader, path: str, options: LoadOptions, notices: list[Notice]) -> "Definition":
    from .definitions import read_definition

    definition = read_definition(path, notices.append, options.define)
    for site, location in definition.sites:
        if local := _local_copy(site, location, options, notices):
            _add(reader, local, options, notices)
        else:
            reader.sites.not_followed.append(site)
    for folder in definition.folders:
        _add(reader, folder, options, notices)
    return definition


def _hide(sites: Sites, installed: frozenset[str], notices: list[Notice]) -> None:
    """As in Tycho, a project takes the place of every other unit of its id."""
    if own := [unit for each in sites.files for unit in each.units if unit.own]:
        from .publishing import generated_sources

        sites.files.append(Metadata(own[0].location, generated := generated_sources(own, notices.append)))
        names = {unit.name for unit in (*own, *generated)}
        for each in sites.files:
            each.units = [unit for unit in each.units if unit.own or unit.name not in names or unit.key in installed]


def _java_for(question: Question) -> int | None:
    """A site has a unit for the JDK. Sources have none, and a product does not list one."""
    sites = question.sites
    if not (question.listed_only or any(unit.bundle for unit in sites.units.values())):
        return None
    return java_of_sites(sites) or DEFAULT_JAVA


def read_sites(paths: list[str], options: LoadOptions) -> tuple[Question, Inventory]:
    """A question with no roots, and every unit."""
    message = "read as a p2 site: each unit stands for a bundle, and resolves if it can be installed alone"
    notices = [Notice("read-as", message, Location(paths[0]))]
    reader = SiteReader(notices.append, options.strict)
    for path in paths:
        reader.add(path)
    for name in ("system", "system_packages", "system_capabilities", "effective"):
        if getattr(options, name):
            what = f"--{name.replace('_', '-')} is not applied to a whole site, since p2 knows no framework"
            notices.append(unchecked("option", what, "ask about a plan, with unit:ID"))
    question = _question(reader.sites, options, notices, None, _DEFAULTS)
    return question, whole_site(question, notices)


def _question(
    sites: Sites, options: LoadOptions, notices: list[Notice], platform: str | None, properties: dict[str, str]
) -> Question:
    asked = environment_in(options, notices.append)
    notices += references_notice(sites)
    platform = asked.platform or platform or DEFAULT_PLATFORM
    return Question(sites, (), platform, {**properties, **(options.define or {})}, asked.java)


def _expanded(pattern: str) -> list[str]:
    return [pattern] if is_remote(pattern) else expand(pattern)


def _local_copy(site: str, location: Location, options: LoadOptions, notices: list[Notice]) -> str | None:
    """-D URL=PATH maps one site. Otherwise those of --repo stand for all that are not on this machine."""
    mapped = {url.rstrip("/"): path for url, path in (options.define or {}).items()}
    if local := mapped.get(site.rstrip("/")) or (site if not is_remote(site) and os.path.exists(site) else None):
        return local
    cause = f"the site {site} is {'not fetched' if is_remote(site) else 'not there'}"
    if not options.repo:
        raise InputError(f"{cause}; name a local copy with --repo PATH or -D {site}=PATH", location)
    notices.append(Notice("read-as", f"{cause}, and the sites of --repo stand for it", location))
    return None


def _root(typed: str) -> Root:
    name, version, *_ = *re.split("[/@]", typed.removeprefix(f"{UNITS}:").strip(), maxsplit=1), ""
    if not name:
        raise WhywireError(f'"{typed}" names no unit: write unit:ID or unit:ID/VERSION')
    if version.startswith(("raw:", "format(")) and (omni := version_of(version)):
        return Root(name, exactly(omni), COMMAND_LINE)
    return Root(name, root_range(name, version), COMMAND_LINE)


def _highest(question: Question, root: Root) -> Root:
    """With no version, p2's director takes the highest. A product takes any, or none if filters rule all out."""
    units = question.sites.versions(root.name)
    if root.location.file.endswith(".product"):
        passes = Resources(question).passes
        if units and not any(passes(unit.filter, unit.location) for unit in units):
            return root._replace(filter=units[0].filter)
        return root
    if root.range == ANY_VERSION and units and (version := units[0].version):
        return root._replace(range=exactly(version))
    return root
