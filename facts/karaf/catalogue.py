"""The features that a user's paths make known, and where their bundles are."""

import os
from collections import deque

from ..environment.model import Environment
from ..errors import InputError, LimitError, WhywireError
from ..formats import JARS
from ..installations.karaf import is_home
from ..io.decoding import read_document
from ..io.files import File, canonical, named_file
from ..io.folders import expand
from ..location import Location
from ..model import Bundle, Notice
from ..notices import left_out, unchecked
from ..options import LoadOptions
from ..selection.repositories import resources_in
from ..version import VersionRange
from .artifacts import Artifacts
from .features import Entry, Feature, read_features
from .home import Home
from .kar import features_files, kar_at, root_of
from .processing import Processing


class Catalogue:
    """A path is a home, a kar, a features file, a blacklist or overrides, a folder, or else an index or a bundle."""

    def __init__(self, patterns: list[str], options: LoadOptions) -> None:
        self.notices: list[Notice] = []
        self.processing, self.options = Processing(), options
        self.home: Home | None = None
        self.trees: list[str] = []
        self._packed: dict[str, File] = {}
        self._features: dict[str, dict[str, Feature]] = {}
        self._files: list[Entry] = []
        self._others: list[str] = []
        self._indexes: dict[str, list[Bundle]] = {}
        for path in (path for pattern in patterns for path in expand(pattern)):
            self._add(path)
        self.offered = resources_in(self._others, options, self.notices) if self._others else []
        beside = [path for tree in self.trees for path in _files_in(tree) if path.endswith(".MF")]
        made = [*self.offered, *(resources_in(beside, options._replace(strict=False), []) if beside else ())]
        self.environment = self.home.environment if self.home else Environment()
        self.artifacts = Artifacts(
            self.trees, self.home, self.processing, options.java or self.environment.java, made, self._packed
        )
        if self.home:
            for entry in self.home.listed("resourceRepositories"):
                self.offered += self.index(entry)
        if not (self._files or self.home):
            self._files = [_entry(file) for tree in self.trees for file in features_files(tree, self.notices.append)]
        if not (self._files or self.home):
            raise WhywireError(
                "there are no features to select from: give a Karaf home, a kar or features files with --repo"
            )
        self._follow(self._files)

    @property
    def features(self) -> list[Feature]:
        return [each for versions in self._features.values() for each in versions.values()]

    def named(self, name: str, versions: VersionRange) -> list[Feature]:
        """The highest version first."""
        found = (each for each in self._features.get(name, {}).values() if versions.includes(each.version))
        return sorted(found, key=lambda each: each.version, reverse=True)

    def has_rivals(self, feature: Feature) -> bool:
        return len(self._features[feature.name]) > 1

    def index(self, entry: Entry) -> list[Bundle]:
        """The resources of a resource repository."""
        path = self.artifacts.path(entry._replace(text=entry.text.removeprefix("xml:")))
        key, is_here = path or entry.text, bool(path and os.path.exists(path))  # one inside a kar is not read
        if key not in self._indexes:
            self._indexes[key] = resources_in([key], self.options, self.notices) if is_here else []
            if not is_here:
                self._not_here("resource repository", entry)
        return self._indexes[key]

    def _add(self, path: str) -> None:
        if is_home(path):
            if self.home and canonical(path) != canonical(self.home.folder):
                raise WhywireError(f"{self.home.folder} and {path} are both Karaf homes; give system/ for one of them")
            self.home = home = Home(path, self.options.java, self.notices.append)
            home.read_processing(self.processing)
            self.trees.append(home.tree)
            self._files += home.state.repositories if home.state else home.listed("featuresRepositories")
        elif kar := kar_at(path, self.notices.append):
            self.trees.append(kar.tree)
            self._files += map(_entry, kar.features)
            self._packed |= kar.packed
        elif os.path.isdir(path):
            self.trees.append(path)
            for each in _files_in(path):
                if each.lower().endswith((".xml", ".properties")):
                    self._add_file(named_file(each))
        elif path.lower().endswith((".tar.gz", ".tgz", ".tar", ".zip")):
            raise InputError("is an archive; for features, unpack it and name the folder", Location(path))
        elif not os.path.isfile(path) or path.lower().endswith(JARS) or not self._add_file(named_file(path)):
            self._others.append(path)

    def _add_file(self, file: File) -> bool:
        """Whether it is one of Karaf's."""
        notify, root = self.notices.append, root_of(file)
        if root == "features":
            self._files.append(_entry(file))
        elif root == "featuresProcessing":
            self.processing.read_instructions(read_document(file, notify), lambda text, _: text)
        elif file.name == "blacklisted.properties":
            self.processing.read_blacklist(read_document(file, notify))
        elif file.name == "overrides.properties":
            self.processing.read_overrides(read_document(file, notify))
        else:
            return False
        return True

    def _follow(self, first: list[Entry]) -> None:
        """Reads these features files and all that they link to. A fault in a linked one leaves only that one out."""
        waiting, seen = deque(first), set[object]()
        while waiting:
            entry = waiting.popleft()
            key = entry.text, "" if entry.text.startswith("mvn:") else os.path.dirname(entry.location.file)
            if key in seen or self.processing.refuses_repository(entry.text):
                continue
            seen.add(key)
            try:
                if not (path := entry.text if entry.location == Location(entry.text) else self.artifacts.path(entry)):
                    self._not_here("features file", entry)
                elif (real := canonical(path)) not in seen:
                    seen.add(real)
                    file = read_features(read_document(self.artifacts.file(path), self.notices.append))
                    waiting += file.repositories
                    for feature in file.features:
                        self._keep(self.processing.applied(feature, entry.text))
            except InputError as error:
                if entry in first or isinstance(error, LimitError):
                    raise
                self.notices.append(left_out(error, entry.location))

    def _keep(self, feature: Feature) -> None:
        kept = self._features.setdefault(feature.name, {}).setdefault(feature.key, feature)
        if [each.text for each in kept.bundles + kept.features] != [e.text for e in feature.bundles + feature.features]:
            message = (
                f"the feature {feature.name} {feature.version} differs from that in {kept.location}, which is used"
            )
            remedy = "take out the one that is stale"
            self.notices.append(unchecked("duplicate", message, remedy, feature.location, skipped=True))

    def _not_here(self, what: str, entry: Entry) -> None:
        message = f"the {what} {entry.text} is not here, and nothing is downloaded; give a local copy with --repo"
        self.notices.append(unchecked("missing-file", message, "", entry.location, skipped=True))


def _entry(file: File) -> Entry:
    return Entry(file.location.path, Location(file.location.path))


def _files_in(folder: str) -> list[str]:
    try:
        return sorted(each.path for each in os.scandir(folder) if each.is_file())
    except OSError:
        return []
