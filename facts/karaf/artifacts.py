"""The bundle at a URL that a feature names. Each is read when it is first asked for."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from ..environment.profile import DEFAULT_JAVA, built_in_framework
from ..errors import InputError, LimitError
from ..installations.contents import bundle_at, location_path
from ..io.decoding import read_document
from ..io.files import File, named_file
from ..io.properties import parse_properties
from ..linking.classes import Classes
from ..location import Location
from ..manifests.jars import bundle_from_file, bundle_from_jar, stand_ins
from ..manifests.manifest import Malformed, bundle_from_manifest
from ..model import Bundle, Notice
from ..notices import NotABundle, left_out
from .features import Entry
from .home import Home
from .maven import locate
from .processing import Processing
from .wrapping import GENERATED_FROM, instructions_in, parts, wrapped

_GENERATING = re.compile(r"(blueprint|spring|webbundle|war):([^?$]*)")


class Artifact(NamedTuple):
    url: str
    bundle: Bundle | None
    notices: tuple[Notice, ...] = ()
    exists: bool = True
    derived: bool = False  # by a URL handler such as wrap:
    complete: bool = True  # false if its imports and exports could not be derived


class Artifacts:
    """`made` are bundles that were named beside the features. One that wrap: made stands for the jar it was made of."""

    def __init__(
        self,
        trees: list[str],
        home: Home | None,
        processing: Processing,
        java: int | None,
        made: Iterable[Bundle],
        packed: Mapping[str, File],
    ) -> None:
        self._packed = packed
        self._trees, self._home, self._processing, self._java = trees, home, processing, java or DEFAULT_JAVA
        self._cached = {each.url: each.bundle for each in home.cached} if home else {}
        self._made = [(h.value, each) for each in made for h in each.headers if h.name == GENERATED_FROM]
        self._read: dict[tuple[str, str], Artifact] = {}
        self._notices: list[Notice] = []

    def path(self, entry: Entry) -> str | None:
        home = self._home
        url = home.expanded(entry.text, entry.location) if home else entry.text
        return locate(url, self._trees, entry.location, home.folder if home else None, self._packed)

    def file(self, path: str) -> File:
        return self._packed.get(path.replace("\\", "/")) or named_file(path)

    def overridden(self, entry: Entry) -> Artifact:
        if not (override := self._processing.override(entry.text)):
            return self.at(entry)
        new = self.at(override.replacement)
        old = self.at(entry).bundle if override.same_name else None
        if old and new.bundle and (old.name != new.bundle.name or old.version >= new.bundle.version):
            return self.at(entry)
        return new

    def at(self, entry: Entry) -> Artifact:
        key = entry.text, "" if "mvn:" in entry.text else os.path.dirname(entry.location.file)
        if key not in self._read:
            self._notices.clear()
            try:
                found = self._artifact(entry)
            except LimitError:
                raise
            except Malformed as error:
                found = Artifact(entry.text, stand_ins(error, entry.location, self._notices.append)[0])
            except InputError as error:
                hint = "; Karaf installs a plain jar only through wrap:" if isinstance(error, NotABundle) else ""
                notice = left_out(error, entry.location)
                self._notices.append(notice._replace(kind="malformed", message=notice.message + hint, unchecked=False))
                found = Artifact(entry.text, None)
            self._read[key] = found._replace(notices=tuple(self._notices))
        return self._read[key]

    def _artifact(self, entry: Entry) -> Artifact:
        url, cached = entry.text, self._cached.get(entry.text)
        generating = _GENERATING.match(url)
        if cached and (generating or url.startswith("wrap:")):
            return Artifact(url, cached)
        inner = generating[2] if generating else parts(url)[0] if url.startswith("wrap:") else url
        if not (path := self.path(entry._replace(text=inner))):
            return Artifact(url, cached, exists=cached is not None)
        if generating:
            name = re.sub(r"[^A-Za-z0-9_.-]", "_", generating[0])
            empty = bundle_from_manifest(f"Bundle-SymbolicName: {name}\n", Location(path))
            return Artifact(url, empty, derived=True, complete=False)
        return self._wrapped(entry, path) if url.startswith("wrap:") else Artifact(url, self._bundle(path))

    def _bundle(self, path: str) -> Bundle:
        if path.lower().endswith(".mf"):
            return bundle_from_file(self.file(path), self._java, self._notices.append)
        if not os.path.exists(path):  # it is in a kar
            return bundle_from_jar(self.file(path), self._java, self._notices.append)
        return bundle_at(path, self._java, self._notices.append)

    def _wrapped(self, entry: Entry, path: str) -> Artifact:
        url, (jar, file, written) = entry.text, parts(entry.text)
        tail = "/".join(path.replace(os.sep, "/").split("/")[-3:])  # the artifact, its version and the file
        for source, bundle in self._made:
            inner, _, its_instructions = parts(source)
            if its_instructions == written and (inner == jar or (location_path(inner) or "").endswith(f"/{tail}")):
                return Artifact(url, bundle)
        instructions = {}
        if file:
            if not (found := self.path(entry._replace(text=file))):
                return Artifact(file, None, exists=False)
            instructions = parse_properties(read_document(self.file(found), self._notices.append))
        instructions |= instructions_in(written, entry.location)
        if made := wrapped(self.file(path), url, instructions, entry.location, self._classes, self._notices.append):
            return Artifact(url, made.bundle, derived=True, complete=made.complete)
        return Artifact(url, self._bundle(path))

    @cached_property
    def _classes(self) -> Classes:
        return Classes(built_in_framework(self._java), self._notices.append)
