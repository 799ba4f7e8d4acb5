"""The classes of one entry of a Bundle-ClassPath, which OSGi Core calls a container."""

import re
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

from ..errors import InputError
from ..io.files import reading
from ..io.trees import Tree
from ..limits import limit, over_limit
from ..location import Location
from ..model import Notice
from ..notices import Notify, unchecked
from .class_file import DAMAGE, ClassFile

if TYPE_CHECKING:
    from .pools import Pools

Answer = TypeVar("Answer")

_BATCH = 24 << 20  # bytes of class files
_VERSIONED = re.compile(r"META-INF/versions/([0-9]{1,4})/(.+)", re.DOTALL)


def unreadable(cause: str, location: Location) -> Notice:
    return unchecked("classes", f"{cause}, so what it defines and refers to is not checked", "build it again", location)


class Container:
    """`java` is the release to read a multi-release container for, and 0 for any other. It is ready after `parsed`."""

    pools: "Pools"

    def __init__(self, tree: Tree, java: int, notify: Notify, room: int) -> None:
        """Raises LimitError if its classes are larger than `room` in all."""
        self._paths, self._notify = _class_files(tree, java), notify
        self._place = Tree(tree.location, {}, tree.prefix)  # the entries would keep the whole jar in memory
        self.numbers: dict[str, int] = {}  # of each class, in `pools`
        self.damaged: set[int] = set()
        largest, entries = limit("class_bytes"), [tree.entries[path] for path in self._paths.values()]
        self.size = sum(each.size for each in entries if each.size and each.size <= largest)
        if self.size > room:
            raise over_limit("bundle_class_bytes", "the size of the bundle's classes", tree.location)
        self._path_of: dict[int, str] = {}
        self._causes: dict[int, str] = {}
        self._files: list[bytes] = []
        waiting = iter(entries)
        while len(self._files) < len(entries):
            try:
                with reading(tree.location):
                    for file in waiting:
                        if (file.size or 0) > largest:
                            raise over_limit("class_bytes", "its size")
                        self._files.append(file.whole())
            except InputError as error:
                self._causes[len(self._files)] = error.cause
                self._files.append(b"")

    def take_files(self) -> list[bytes]:
        files, self._files = self._files, []
        return files

    def parsed(self, pools: "Pools", first: int) -> int:
        """Its files are those of `pools` from this number on. Returns the number after its last."""
        self.pools, paths, self._paths = pools, self._paths, {}
        self._path_of = dict(enumerate(paths.values(), first))
        for number, name in enumerate(paths, first):
            if number in pools.damaged:
                cause = self._causes.get(number - first) or f"is a damaged class file: {pools.damaged[number]}"
                self._damage(number, cause)
                self.numbers[name] = number
            # No class loader finds a class whose path is not its name, such as one under bin/.
            elif (declared := pools.declared[number].name) == name:
                self.numbers[declared] = number
        return first + len(paths)

    def location(self, number: int) -> Location:
        return self._place.location_of(self._path_of[number])

    def read(self, number: int, question: Callable[[ClassFile], Answer]) -> Answer | None:
        """None if the class is damaged, which may show only now."""
        if number not in self.damaged:
            try:
                return question(self.pools.file(number))
            except DAMAGE as error:
                cause = str(error) if type(error) is ValueError else "a part of it points outside the file"
                self._damage(number, f"is a damaged class file: {cause}")
        return None

    def _damage(self, number: int, cause: str) -> None:
        self.damaged.add(number)
        self._notify(unreadable(cause, self.location(number)))


class Batches:
    """Parses containers many at a time, which is far quicker, and on a thread while the next are unpacked."""

    def __init__(self) -> None:
        self._waiting: list[Container] = []
        self._started: list[tuple[list[Container], Future[Pools]]] = []
        self._thread = ThreadPoolExecutor(1)

    def add(self, container: Container) -> None:
        self._waiting.append(container)
        if sum(each.size for each in self._waiting) > _BATCH:
            self._start()

    def finish(self) -> None:
        if self._waiting:
            self._start()
        for containers, future in self._started:
            first = 0
            for container in containers:
                first = container.parsed(future.result(), first)
        self._thread.shutdown()

    def _start(self) -> None:
        from .pools import Pools  # with numpy, which is slow to import and is not needed for bare manifests

        if len(self._started) > 1:
            self._started[-2][1].result()  # so that unpacked files do not pile up
        files = [file for container in self._waiting for file in container.take_files()]
        self._started.append((self._waiting, self._thread.submit(Pools, files)))
        self._waiting = []


def _class_files(tree: Tree, java: int) -> dict[str, str]:
    """The path of each class, in the order stored."""
    chosen: dict[str, tuple[int, str]] = {}
    for path in tree.entries:
        if not path.endswith(".class") or path.endswith("module-info.class"):
            continue
        release, name = 0, path
        if path.startswith("META-INF/"):
            if not (found := _VERSIONED.fullmatch(path)) or not 9 <= int(found[1]) <= java:
                continue
            release, name = int(found[1]), found[2]
        name = name[: -len(".class")].replace("/", ".")
        if name not in chosen or chosen[name][0] < release:
            chosen[name] = release, path
    return {name: path for name, (_, path) in chosen.items()}
