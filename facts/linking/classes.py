"""The classes of bundles, each read when a question first needs it and then kept."""

import posixpath
import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from ..errors import InputError
from ..io.reopening import trees_at
from ..io.trees import Tree, jar_tree
from ..limits import limit
from ..location import Location
from ..manifests.clauses import parse_clauses
from ..manifests.jars import MANIFEST
from ..model import ENVIRONMENT, Bundle, Notice
from ..notices import Notify, warn
from ..project_outputs import has_classes, outputs_of
from ..version import Version
from .class_path import ClassPath
from .containers import Batches, Container, unreadable

_ROOT = "."
_MULTI_RELEASE = re.compile(rb"(?im)^Multi-Release: *true\s*$")
_OF_A_PROJECT = frozenset({".classpath", "build.properties", "pom.xml"})
_ELSEWHERE = ("external:", "$")  # Equinox finds such entries from its own settings


class _Read:
    """What has been read of one bundle. An entry that it does not have is None."""

    def __init__(self) -> None:
        self.containers: dict[str, Container | None] = {}
        self.complete = False
        self.room = limit("bundle_class_bytes")


class Classes:
    """A bundle is known by its location, so an edited copy of it has the same classes.

    `system` tells the release of Java, for multi-release jars. `notify` is told of what cannot be read.
    """

    def __init__(self, system: Bundle, notify: Notify = warn) -> None:
        self.java = _java_release(system)
        self._notify = notify
        self._read: dict[Location, _Read] = {}
        self._paths: dict[tuple[tuple[str, Location], ...], ClassPath] = {}

    def of(self, host: Bundle, *fragments: Bundle) -> ClassPath:
        return self.of_each([(host, *fragments)])[0]

    def of_jar(self, location: Location) -> ClassPath:
        """Of a plain jar. `location` is that of the jar or of its manifest, as in the notice that it is no bundle."""
        return self.of(Bundle("", Version(0), (), (), location._replace(line=0)))

    def of_each(self, spaces: Sequence[Sequence[Bundle]], tick: Callable[[], None] = lambda: None) -> list[ClassPath]:
        """For each host with its fragments. Asking for many at once opens an archive of bundles once.

        `tick` is called before each container is read, and may raise to stop the reading.
        """
        keys = [tuple((bundle.id, bundle.location) for bundle in space) for space in spaces]
        fresh = {key: space for key, space in zip(keys, spaces, strict=True) if key not in self._paths}
        self._fetch({bundle.location: _entries(bundle) for space in fresh.values() for bundle in space}, tick)
        for key, space in fresh.items():
            self._paths[key] = self._joined(*space)
        return [self._paths[key] for key in keys]

    def _joined(self, host: Bundle, *fragments: Bundle) -> ClassPath:
        """An entry that the host lacks is looked for in its fragments (OSGi Core 3.9.1)."""
        lacking = [entry for entry in _entries(host) if not self._read[host.location].containers[entry]]
        self._fetch({fragment.location: lacking for fragment in fragments})
        found = []
        for bundle in host, *fragments:
            for entry in _entries(bundle):
                for owner in (host, *fragments) if bundle is host else (bundle,):
                    if container := self._read[owner.location].containers[entry]:
                        found.append((owner.id, container))
                        break
        return ClassPath(found, all(self._read[bundle.location].complete for bundle in (host, *fragments)))

    def _fetch(self, wanted: Mapping[Location, Iterable[str]], tick: Callable[[], None] = lambda: None) -> None:
        def notify(notice: Notice) -> None:
            self._notify(unreadable(notice.message, notice.location))

        reads = {location: self._read.get(location) or _Read() for location in wanted}
        new = {at: [entry for entry in entries if entry not in reads[at].containers] for at, entries in wanted.items()}
        batches = Batches()
        for location, tree in trees_at([at for at, entries in new.items() if entries], notify):
            read = reads[location]
            outputs = outputs_of(tree, notify)
            if location not in self._read:
                read.complete = _is_compiled(tree, outputs, new[location]) if outputs else _is_built(tree)
            for entry in new[location]:
                tick()
                try:
                    output = outputs.get(entry)
                    container = self._container(output or tree, _ROOT if output else entry, read.room)
                    read.containers[entry] = container
                    if container:
                        read.room -= container.size
                        batches.add(container)
                    read.complete &= not entry.startswith(_ELSEWHERE)
                except InputError as error:
                    self._notify(unreadable(error.cause, error.location or location))
                    read.complete = False
        batches.finish()
        for location, read in reads.items():
            read.containers = dict.fromkeys(new[location]) | read.containers
            self._read[location] = read

    def _container(self, bundle: Tree, entry: str, room: int) -> Container | None:
        if entry == _ROOT:
            tree = bundle
        elif entry in bundle.entries:
            tree = jar_tree(bundle.entries[entry])
        elif not (tree := bundle.below(entry)).entries:
            return None
        manifest = tree.entries.get(MANIFEST)
        multi_release = manifest and _MULTI_RELEASE.search(manifest.read("manifest_bytes"))
        return Container(tree, self.java if multi_release else 0, self._notify, room)


def _entries(bundle: Bundle) -> list[str]:
    headers = [header for header in bundle.headers if header.name.lower() == "bundle-classpath"]
    paths = [path for header in headers for clause in parse_clauses(header, bundle.location) for path in clause.paths]
    return list(dict.fromkeys(posixpath.normpath(path.lstrip("/")) for path in paths)) or [_ROOT]


def _is_compiled(project: Tree, outputs: Mapping[str, Tree | None], entries: list[str]) -> bool:
    """A build may also fetch jars into a project. A jar that was built may still have its build.properties."""
    if not any(outputs.values()):
        has_sources = any(path.endswith(".java") for path in project.entries)
        return not has_sources and (has_classes(project) or outputs.keys() <= project.entries.keys())
    fetched = (entry for entry in entries if entry.endswith(".jar") and entry not in outputs)
    return all(outputs.values()) and all(entry in project.entries for entry in fetched)


def _is_built(tree: Tree) -> bool:
    """Not a manifest that was kept without the rest, nor a project's sources."""
    # Maven writes META-INF/maven/ into a jar that it has built, even an empty one.
    paths = [path for path in tree.entries if not path.upper().startswith("META-INF/") or "/maven/" in path]
    if tree.prefix is None and any(path.endswith(".java") for path in paths):
        return _OF_A_PROJECT.isdisjoint(paths) and any(path.endswith((".class", ".jar")) for path in paths)
    return bool(paths)


def _java_release(system: Bundle) -> int:
    """0 if it names none."""
    named = (each for each in system.capabilities if each.namespace == ENVIRONMENT and each.name == "JavaSE")
    return max((each.version.major for each in named), default=0)
