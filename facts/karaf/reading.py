"""From `feature:` roots and a Karaf home, or features files and Maven trees, to a request for a selection."""

import os
import re
from typing import NamedTuple

from ..available import Available
from ..environment.system import is_framework, system_bundle
from ..errors import WhywireError
from ..installations.karaf import is_home
from ..installations.model import READ_AS
from ..io.files import folder_names
from ..loading import Inventory, repo_paths
from ..location import Location
from ..model import Bundle, Notice, Requirement
from ..notices import unchecked
from ..options import LoadOptions
from ..selection.model import COMMAND_LINE, Request
from ..selection.repositories import inventory_with
from .catalogue import Catalogue
from .clauses import feature_named, feature_requirement, requirements_in
from .features import Entry, Feature
from .missing import where_to_look
from .resources import Reach, Resources, file_requirement, requirement_for
from .services import with_services
from .underived import completed
from .versions import feature_range

_OTHER = re.compile("bundle:|requirement:")  # the roots that Karaf keeps besides features


class Question(NamedTuple):
    catalogue: Catalogue
    base: Inventory  # what is there before any feature
    entries: list[Entry]  # the roots, as they are written


def read_karaf(typed: list[str], installed: list[str], options: LoadOptions) -> Request:
    """It has no features yet. Rules decide which those are, and `request_for` then reads their bundles."""
    homes = list(filter(is_home, installed))
    catalogue = Catalogue([*homes, *repo_paths(options)], options)
    others = [path for path in installed if path not in homes]
    inventory = inventory_with(others, catalogue.offered, options, (), catalogue.environment)
    there, unread = _already_there(catalogue)
    there = [with_services(each, False, catalogue.notices.append) for each in (*there, *inventory.installed)]
    inventory = inventory._replace(installed=tuple({each.id: each for each in there}.values()), roots=tuple(unread))
    entries = [Entry(each, COMMAND_LINE) for each in typed]
    if home := catalogue.home:
        if home.state:
            entries = [*home.state.roots, *entries]
            said = "a Karaf home with a cache: the features that it has installed are roots too"
        elif home.has_cache:
            said = "a Karaf home with a cache, whose bundles stay installed"
        else:
            said = "a Karaf home that has not run: its startup bundles are installed"
        if not entries:
            entries, said = home.listed("featuresBoot"), f"{said}, and its featuresBoot are the roots"
            if stages := home.stages_of_boot():
                what = (
                    "the stages of featuresBoot are resolved as one, though Karaf installs each without the later ones"
                )
                catalogue.notices.append(
                    unchecked("stages", what, "select the features of each stage with those before it", stages)
                )
        deploy = os.path.join(home.folder, "deploy")
        if not home.has_cache and any(name.endswith((".jar", ".kar", ".xml", ".war")) for name in folder_names(deploy)):
            what = "what is in this folder is not read, though Karaf installs it when it starts"
            catalogue.notices.append(
                unchecked(
                    "unsupported",
                    what,
                    "name its jars beside the roots, and its features with --repo",
                    Location(deploy),
                )
            )
        catalogue.notices.append(Notice(READ_AS, f"read as {said}", Location(home.folder)))
    return Request(inventory, question=Question(catalogue, inventory, entries))


def _already_there(catalogue: Catalogue) -> tuple[list[Bundle], list[Requirement]]:
    """The bundles that no feature has to bring, and a root that cannot be met for each that is missing."""
    if not (home := catalogue.home):
        return [], []
    if home.has_cache:
        managed = home.state.managed if home.state else ()
        kept = [each for each in home.cached if each.number not in managed]
        # Equinox's saved state has no Export-Service header, so the jar is better where it is at hand.
        jars = (None if e.bundle.headers else catalogue.artifacts.at(Entry(e.url, Location(home.folder))) for e in kept)
        pairs = zip(jars, (each.bundle for each in kept), strict=True)
        return [jar.bundle if jar and jar.bundle and jar.bundle.id == own.id else own for jar, own in pairs], []
    found = [(catalogue.artifacts.at(entry), entry.location) for entry in home.startup()]
    catalogue.notices += (notice for artifact, _ in found for notice in artifact.notices)
    bundles = [artifact.bundle for artifact, _ in found if artifact.bundle]
    return bundles, [file_requirement(artifact, at) for artifact, at in found if not artifact.bundle]


def request_for(question: Question, reach: Reach) -> Request:
    catalogue, base, entries = question
    roots, _, bundles = roots_of(catalogue, entries)
    resources = Resources(catalogue, reach)
    offered = [*resources.features, *resources.bundles, *bundles, *resources.indexed, *base.available.besides(())]
    first: dict[str, Bundle] = {}
    available = [each for each in offered if not is_framework(each) and first.setdefault(each.id, each) is each]
    available, underived = completed(available, resources.artifacts.values(), base.bundles)
    needs = [*roots, *(r for each in available for r in each.requirements)]
    values = {each.directives["effective"] for each in needs if each.deferred}
    environment = base.environment._replace(effective=tuple(sorted({*values, *base.environment.effective})))
    inventory = base._replace(
        available=Available(lambda notify: available),
        roots=(*roots, *base.roots),
        environment=environment,
        system_bundle=system_bundle(environment),
        wires=None,
        notices=tuple(dict.fromkeys([*base.notices, *catalogue.notices, *resources.notices])),
    )
    home = catalogue.home
    cached, asked = home.cached if home else [], [feature_named(e) for e in entries if not _OTHER.match(e.text)]
    known = map(feature_named, home.state.installed if home and home.state else ())
    favoured = [f.key for each in known for f in catalogue.named(each.text, feature_range(each.version, each.location))]
    return Request(
        inventory,
        excluded=resources.excluded,
        kinds=("feature",),
        policy=("selection/forced.dl", "selection/karaf.dl"),
        favoured=(*favoured, *(each.bundle.id for each in cached)),
        derived=frozenset(each.bundle.id for each in resources.artifacts.values() if each.bundle and each.derived),
        caveats=tuple(where_to_look(catalogue, asked, resources)),
        unchecked=(*underived, *resources.unchecked),
        replaceable=frozenset(each.bundle.id for each in cached) - {each.id for each in base.bundles},
        question=question,
    )


def roots_of(catalogue: Catalogue, entries: list[Entry]) -> tuple[list[Requirement], list[Feature], list[Bundle]]:
    """As `feature:install` does, a root takes the highest version that fits, and no other."""
    roots: list[Requirement] = []
    features, bundles = [], []
    for entry in entries:
        kind, _, rest = entry.text.partition(":")
        if kind == "requirement":
            roots += requirements_in(entry._replace(text=rest), catalogue.notices.append)
        elif kind == "bundle":
            url, *attributes = rest.split(";")
            artifact = catalogue.artifacts.at(entry._replace(text=url))
            bundles += [artifact.bundle] if artifact.bundle else []
            if "dependency=true" not in attributes:
                found, at = artifact.bundle, entry.location
                roots.append(requirement_for(found, at) if found else file_requirement(artifact, at))
        else:
            if not (entry := feature_named(entry)).text:
                raise WhywireError("a root names no feature: write feature:NAME or feature:NAME/VERSION")
            if entry.version == "[0,0.0.0]":  # how Karaf 4.0 saves a feature that has no version
                entry = entry._replace(version="")
            fitting = catalogue.named(entry.text, feature_range(entry.version, entry.location))
            fitting.sort(key=lambda each: bool(catalogue.processing.refuses_feature(each)))
            features += fitting[:1]
            roots.append(
                feature_requirement(entry._replace(version=fitting[0].written_version) if fitting[1:] else entry)
            )
    return roots, features, bundles
