"""Goes through the paths that a user named and hands each file to its reader."""

import os
import posixpath
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .content_packages import run_modes
from .environment.model import Environment
from .errors import InputError
from .formats import ARCHIVES, JARS, LOG, format_of, installation_format, is_candidate, is_log, may_be_installation
from .installations.model import READ_AS, Installation, SavedWiring
from .io.archives import decompressed, open_archive
from .io.decoding import Document, read_document
from .io.exclusions import Exclusions
from .io.files import File, canonical, named_file
from .io.folders import expand, walk
from .limits import limit, over_limit
from .location import Location
from .manifests.clauses import parse_clauses
from .manifests.jars import MANIFEST, bundle_from_file, bundle_from_jar, stand_ins
from .manifests.manifest import FRAMEWORKS
from .model import Bundle, Notice, Requirement
from .notices import NotABundle, Unsupported, left_out, unchecked
from .p2.recognising import is_site
from .projects import is_build_output

if TYPE_CHECKING:
    from .fact_tables.reading import Stored
    from .stored.wiring import WiringFile

_HEAD = 1 << 16  # enough to reach the root element past a licence
_CONSOLE_HEAD = 8 << 20
_IN_FELIX_CACHE = r"(.*)/bundle[0-9]+/version[0-9]+\.[0-9]+/bundle\.jar"


class Collector:
    def __init__(self, java: int | None, system: bool = False, avoid: str | None = None) -> None:
        self.java, self.system, self.avoid = java, system, avoid
        self.bundles: list[Bundle] = []
        self.named: list[str] = []  # the paths that the user gave, with patterns expanded
        self.libraries: list[Document] = []
        self.notices: list[Notice] = []
        self.stored_system: Bundle | None = None
        # A reader of a whole system fills in what it finds of the other parts of an Inventory, and decides nothing.
        self.available: list[str] = []  # paths or patterns, which are not read yet
        self.roots: list[Requirement] = []
        self.environment = Environment()
        self.wires: WiringFile | SavedWiring | None = None
        self.asked = Environment()  # what the options say, on which the reading of an installation may depend
        self.exclusions = Exclusions()
        self.reads_sites = False  # whether a p2 site stands for its bundles
        self.keeps_target = False  # whether the bundles that fact tables mark as a target's stay so
        self._pattern = ""  # that is being read
        self._outputs: list[str] = []  # the folders of build output that were passed over in it
        self._seen: set[tuple[str, str]] = set()  # the indexes and the sets of tables, each of which is read once
        self._visits = 0

    def wanted(self, path: str) -> bool:
        return is_candidate(path)

    def add(self, pattern: str) -> None:
        self._pattern, self._outputs = pattern, []
        paths = [path for path in expand(pattern) if not self.exclusions.covers(path, pattern)]
        if not paths:
            return
        before, first, told = self._count(), len(self.bundles), len(self.notices)
        if self.reads_sites and all(map(is_site, paths)):
            self._sites(paths)
        elif paths == [pattern] and not os.path.isdir(pattern):
            file = named_file(pattern, "index_bytes")
            if not self._installation_file(file):
                self._file(file, named=True)
        elif len(paths) > 1 or not self._installation_folder(paths[0]):
            self._folder(self._walk(paths), named=frozenset(paths))
        if self._count() == before and all(each.kind == "not-a-bundle" for each in self.notices[told:]):
            # A plain jar beside bundles is a library. A path that gives nothing else was named for its bundles.
            notice = next(iter(self.notices[told:]), left_out(NotABundle("holds no bundles"), Location(pattern)))
            remedy = "build it with its OSGi headers, or leave it out"
            self.notices[told : told + 1] = [notice._replace(unchecked=True, remedy=remedy)]
        if self._outputs:
            more = f", and {len(self._outputs) - 1:,} more such" * (len(self._outputs) > 1)
            message = f"read as sources, without the build output in {self._outputs[0]}{more}"
            self.notices.append(Notice(READ_AS, message, Location(pattern)))
        self.named += paths
        self.notices += run_modes(self.bundles[first:], paths)

    def add_frames(self, frames: Mapping[str, Any]) -> None:
        from .fact_tables.reading import read_table_frames

        self._keep(read_table_frames(frames, self.notices.append))

    def _walk(self, roots: list[str]) -> Iterable[File]:
        def skipped(path: str) -> bool:
            if self.exclusions.covers(path, self._pattern):
                return True
            self._outputs += [path] * (is_output := is_build_output(path))
            return is_output

        return walk(roots, self.wanted, self.notices.append, self.avoid, skipped)

    def _sites(self, paths: list[str]) -> None:
        from .p2.unit_bundles import read_site_bundles

        bundles, environment = read_site_bundles(paths, self.java, self.notices.append)
        self.bundles += bundles
        self.environment = environment.overridden_by(self.environment)

    def _installation_file(self, file: File) -> bool:
        """A fault in an installation's own records is an error, since no answer about it could be trusted."""
        if file.name.endswith((*JARS, *ARCHIVES)):
            return False
        try:
            content = decompressed(file, file.head(_HEAD))
            head = content.head(_HEAD)
            if len(head) == _HEAD and not is_candidate(file.name):  # other commands' output may come first
                head = content.head(_CONSOLE_HEAD)
        except InputError:
            return False  # its own reader says what is wrong
        if format_ := installation_format(file.name, head):
            from .installations.recognising import installation_from

            self._install(installation_from(content, format_, self.asked, self.notices.append), file.location)
        return bool(format_)

    def _installation_folder(self, path: str) -> bool:
        if not may_be_installation(path):
            return False
        from .installations.recognising import installation_in

        if found := installation_in(path, self.asked, self.notices.append):
            self._install(found, Location(path))
        return bool(found)

    def _install(self, found: Installation, location: Location) -> None:
        self.notices.append(Notice(READ_AS, f"read as {found.description}", location))
        first, self.java = len(self.bundles), found.environment.java or self.java
        self._folder(self._walk(list(found.folders)))
        if found.environment.system:  # the jars of frameworks that were not launched
            self.bundles[first:] = [each for each in self.bundles[first:] if each.name not in FRAMEWORKS]
        self.bundles += [b for b in found.bundles if not self.exclusions.covers(b.location.file, self._pattern)]
        self.available += found.available
        if not self.environment.system:
            self.environment, self.wires = found.environment.overridden_by(self.environment), self.wires or found.wiring
        elif found.environment.system:
            message = "the system bundle is that of the installation named first, and no wires are taken from this one"
            self.notices.append(unchecked("system", message, "ask about each installation by itself", location))

    def _keep(self, stored: "Stored") -> None:
        if not self.keeps_target:
            bundles = [each._replace(in_target=False) for each in stored.bundles]
            stored = stored._replace(bundles=bundles, system=stored.system and stored.system._replace(in_target=False))
        self.bundles += stored.bundles
        self.libraries += stored.libraries
        self.stored_system = self.stored_system or stored.system

    def _count(self) -> int:
        return len(self.bundles) + len(self.libraries) + self._visits

    def _is_new(self, file: File) -> bool:
        before = len(self._seen)
        self._seen.add((canonical(file.location.file), file.location.entry))
        self._visits += 1
        return len(self._seen) > before

    def _folder(self, files: Iterable[File], named: frozenset[str] = frozenset(), in_archive: bool = False) -> None:
        """Reads the files as they come, which suits a compressed tar, and keeps what they hold in order of path."""
        found: list[tuple[File, list[Bundle], list[Notice]]] = []
        embedded: dict[str, Bundle] = {}
        exploded: dict[str, Bundle] = {}
        caches: dict[str, None] = {}
        for file in files:
            path = file.location.path.replace("\\", "/")
            if file.name == "manifest.mf" and "/meta-inf/versions/" in f"/{path.lower()}":
                continue  # a multi-release manifest, which is read with its bundle
            if in_archive and self.exclusions.covers(path, self._pattern):
                continue
            first_bundle, first_notice = len(self.bundles), len(self.notices)
            if file.name.endswith(ARCHIVES) and not in_archive and file.location.path not in named:
                cause = "an archive in a folder is not opened; name it to read the bundles in it"
                self.notices.append(left_out(Unsupported(cause), file.location))
            else:
                self._file(file, file.location.path in named)
            bundles = self.bundles[first_bundle:]
            found.append((file, bundles, self.notices[first_notice:]))
            del self.bundles[first_bundle:], self.notices[first_notice:]
            if bundles and path.upper().endswith(MANIFEST):
                embedded |= dict.fromkeys(_class_path(bundles[0], path[: -len(MANIFEST)]), bundles[0])
                exploded[_comparable(path[: -len(MANIFEST)])] = bundles[0]
            if file.name == "bundle.jar" and (cached := re.fullmatch(_IN_FELIX_CACHE, path)):
                caches[cached[1]] = None
        for cache in caches:
            message = "this Felix cache is read as a plain folder, with its old revisions; name its own folder instead"
            self.notices.append(unchecked("felix-cache", message, "", Location(cache)))
        if in_archive:
            found.sort(key=lambda item: item[0].location)
        for path in named:  # a project's own folder, whose plain jars may be meant as its dependencies
            exploded.pop(_comparable(path), None)
        for file, bundles, notices in found:
            if embedded and (owner := embedded.get(_comparable(file.location.path))):
                message = f"is on the Bundle-ClassPath of {owner.id}, so it is a part of that bundle"
                self.notices.append(Notice("embedded", message, file.location))
            elif [each.kind for each in notices] == ["not-a-bundle"] and (owner := _around(file, exploded)):
                message = f"is no bundle, and is in the folder of {owner.id}, so it is a part of that bundle"
                self.notices.append(Notice("embedded", message, file.location))
            else:
                self.bundles += bundles
                self.notices += notices

    def _file(self, file: File, named: bool, levels: int | None = None, depth: int = 0) -> None:
        notify, head = self.notices.append, b""
        try:
            head = b"" if file.name.endswith(JARS) else file.head(_HEAD)
            if (inner := decompressed(file, head)) is not file:
                file, head = inner, inner.head(_HEAD)
            match format_of(file.name, head, named):
                case "jar":
                    self.bundles.append(bundle_from_jar(file, self.java, notify, system=self.system))
                case "manifest":
                    self.bundles.append(bundle_from_file(file, self.java, notify, system=self.system))
                case "index":
                    self._index(file, levels, depth)
                case "tables":
                    self._tables(file, named)
                case "library":
                    self.libraries.append(read_document(file, notify, "manifest_bytes"))
                case "archive":
                    with open_archive(file, self.wanted) as archive:
                        self._folder(archive.members.values(), in_archive=True)
        except InputError as error:
            fault = Unsupported(LOG) if named and head and is_log(file.name, head) else error
            self.bundles += stand_ins(fault, file.location, notify)

    def _tables(self, file: File, named: bool) -> None:
        from .fact_tables.columns import COLUMNS, ESSENTIAL
        from .fact_tables.reading import read_table_files

        present = {table: found for table in ESSENTIAL if (found := file.beside(f"{table}.csv"))}
        if len(present) > 1 and file.name.removesuffix(".csv") in COLUMNS:
            if self._is_new(first := next(iter(present.values()))):
                self._keep(read_table_files(first, self.notices.append))
        elif named:
            raise Unsupported("is not one of the fact tables: bundles.csv, capabilities.csv and requirements.csv")

    def _index(self, file: File, levels: int | None, depth: int) -> None:
        """`levels` is how many levels of indexes the referrals that led here still allow, including this one."""
        from .indexes.index import parse_index

        if not self._is_new(file):
            return
        index = parse_index(read_document(file, self.notices.append, "index_bytes"), self.notices.append)
        self.bundles += index.bundles
        if not index.bundles and not index.referrals:
            raise NotABundle("the index holds no bundles")
        for referral in index.referrals if levels != 1 else ():
            from .indexes.referrals import referred_file

            bounds = [bound for bound in (levels and levels - 1, referral.depth) if bound]
            try:
                if depth >= limit("referral_depth"):
                    raise over_limit("referral_depth", "the length of the chain of referrals")
                self._file(referred_file(referral, file), True, min(bounds, default=None), depth + 1)
            except InputError as error:
                self.notices.append(left_out(error, referral.location))


def _class_path(bundle: Bundle, root: str) -> list[str]:
    headers = [header for header in bundle.headers if header.name.lower() == "bundle-classpath"]
    clauses = [clause for header in headers for clause in parse_clauses(header, bundle.location)]
    return [_comparable(root + path.lstrip("/")) for clause in clauses for path in clause.paths]


def _around(file: File, exploded: dict[str, Bundle]) -> Bundle | None:
    parts = _comparable(file.location.path).split("/")
    folders = ("/".join(parts[:length]) for length in range(len(parts) - 1, 0, -1))
    return next((exploded[folder] for folder in folders if folder in exploded), None)


def _comparable(path: str) -> str:
    return posixpath.normpath(os.path.normcase(path).replace("\\", "/"))
