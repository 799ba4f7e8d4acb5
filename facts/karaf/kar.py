"""A Karaf archive: features files and their bundles, in a Maven tree under repository/. It may be unpacked."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import InputError
from ..installations.contents import missing_bundle
from ..io.decoding import head_text, read_document
from ..io.files import File, folder_names, named_file
from ..io.folders import walk
from ..io.markup import root_tag
from ..io.trees import jar_tree
from ..model import Bundle
from ..notices import Notify, ignore, left_out, unchecked
from .features import read_features
from .maven import coordinates, locate
from .versions import osgi_version

_HEAD = 1 << 14
_TREE = "repository"
_BESIDE_IT = {"META-INF", "resources"}


class Kar(NamedTuple):
    tree: str
    features: list[File]
    packed: dict[str, File]  # what is inside a packed one, by the path of its location


def kar_at(path: str, notify: Notify) -> Kar | None:
    """None if the path is neither a .kar, nor a folder that has just what one holds, nor the repository/ in that."""
    if os.path.isfile(path) and path.lower().endswith(".kar"):
        files = [file for name, file in jar_tree(named_file(path)).entries.items() if name.startswith(f"{_TREE}/")]
        packed = {file.location.path.replace("\\", "/"): file for file in files}
        found = sorted((file for file in files if is_features_file(file)), key=lambda file: file.location)
        return Kar(f"{path}!/{_TREE}", found, packed)
    whole = os.path.abspath(path)
    folder = os.path.dirname(whole) if os.path.basename(whole) == _TREE else whole
    tree = path if folder != whole else os.path.join(path, _TREE)
    # Maven's own local repository has that name too.
    if not os.path.isdir(tree) or os.path.basename(folder) == ".m2":
        return None
    others = {name for name in folder_names(folder) if not (name.startswith(".") or name.lower().endswith(".kar"))}
    return Kar(tree, features_files(tree, notify), {}) if others - _BESIDE_IT == {_TREE} else None


def features_files(tree: str, notify: Notify = ignore) -> list[File]:
    return list(filter(is_features_file, walk([tree], lambda name: name.lower().endswith(".xml"), notify)))


def is_features_file(file: File) -> bool:
    return file.name.endswith(".xml") and root_of(file) == "features"


def root_of(file: File) -> str:
    return root_tag(head_text(file.head(_HEAD)))[0]


def lacking_in(kar: Kar, installed: Iterable[Bundle], notify: Notify) -> Iterator[Bundle]:
    """A stand-in for each bundle that its features install, and that neither it nor the other inputs have."""
    jars = {part.rpartition("/")[2] for each in installed for part in each.location.path.replace("\\", "/").split("!/")}
    seen = set()
    for file in kar.features:
        try:
            features = read_features(read_document(file, notify)).features
        except InputError as error:
            notify(left_out(error, file.location))
            continue
        entries = [entry for feature in features for entry in feature.bundles]
        entries += (e._replace(dependency=True) for f in features for each in f.conditionals for e in each.bundles)
        for entry in sorted(entries, key=lambda entry: entry.dependency):
            url = found[0] if (found := re.search(r"mvn:[^$?]*", entry.text)) else ""
            if url in seen or not (wanted := coordinates(url)):
                continue
            seen.add(url)
            if (
                locate(url, [kar.tree], entry.location, packed=kar.packed)
                or f"{wanted.artifact}-{wanted.version}.jar" in jars
            ):
                continue
            if entry.dependency:  # by default a kar is built without these
                what = f"{url} is listed and is not in the kar, and Karaf may need it"
                notify(
                    unchecked(
                        "missing-file",
                        what,
                        "ask `whywire select`, with the kar and a Karaf home as --repo",
                        entry.location,
                    )
                )
            else:
                yield missing_bundle(wanted.artifact, osgi_version(wanted.version), url, entry.location, notify)
