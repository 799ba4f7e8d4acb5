"""From what a user names to a question for p2."""

import os
import re

from ..environment.model import environment_in
from ..environment.platforms import DEFAULT_PLATFORM
from ..errors import InputError, WhywireError
from ..io.files import each_path
from ..io.folders import expand
from ..loading import Inventory
from ..location import Location
from ..model import Notice
from ..notices import refuse_left_out, unchecked
from ..options import LoadOptions
from ..selection.model import COMMAND_LINE, Request, root_range
from ..version import ANY_VERSION, exactly
from .model import UNITS, Question, Root, Sites
from .resources import Resources
from .sites import SiteReader, is_remote, references_notice
from .slicing import request_for, whole_site
from .versions import version_of

_PLATFORM = ("osgi.os", "osgi.ws", "osgi.arch")
_DEFAULTS = {"org.eclipse.update.install.features": "true"}  # as in Eclipse's own downloads


def read_units(typed: list[str], installed: list[str], options: LoadOptions) -> Request:
    """Each root is unit:ID[/VERSION], a .target file or a .product file."""
    notices: list[Notice] = []
    reader, roots = SiteReader(notices.append, options.strict), []
    repos = [path for each in each_path(options.repo) for path in _expanded(os.fspath(each))]
    platform, java, properties, there = None, None, _DEFAULTS, frozenset[str]()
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
        from .definitions import read_definition

        definition = read_definition(each, notices.append)
        roots, platform = roots + definition.roots, platform or definition.platform
        java = java or definition.java
        for site, location in definition.sites:
            if local := _local_copy(site, location, options, notices):
                reader.add(local)
            else:
                reader.sites.not_followed.append(site)
    for path in repos:
        reader.add(path)
    if not reader.sites.files:
        raise WhywireError("there is nothing to select from: give a local p2 site with --repo")
    question = _question(reader.sites, options, notices, platform, properties)
    question = question._replace(installed=there, java=question.java or java)
    if options.strict:
        refuse_left_out(notices)
    return request_for(question._replace(roots=tuple(_highest(question, root) for root in roots)), notices)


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
