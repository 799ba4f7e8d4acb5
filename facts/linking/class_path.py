"""The classes of a host and its fragments, in the order in which their class loader looks for them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from .class_file import ClassFile, Reference, package_of
from .containers import Answer, Container

if TYPE_CHECKING:
    from .pools import Declaration


class Held(NamedTuple):
    bundle: str  # the host or the fragment that has the file
    container: Container
    number: int

    @property
    def declaration(self) -> "Declaration | None":
        """None if the file is damaged."""
        return None if self.number in self.container.damaged else self.container.pools.declared[self.number]

    def read(self, question: Callable[[ClassFile], Answer]) -> Answer | None:
        return self.container.read(self.number, question)


class Site(NamedTuple):
    """A place where code makes a reference."""

    bundle: str
    caller: str  # a class
    method: str  # of the caller; empty for its supertypes
    reference: Reference


class ClassPath:
    """`complete` is false if some of its classes are not at hand, as with a bare manifest or an index."""

    def __init__(self, containers: Sequence[tuple[str, Container]], complete: bool) -> None:
        self.complete = complete
        self.classes: dict[str, Held] = {}
        self._in_use: list[tuple[str, Container, dict[int, str]]] = []
        self._references: dict[str, list[tuple[str, Reference]]] = {}
        for bundle, container in containers:
            fresh = {number: name for name, number in container.numbers.items() if name not in self.classes}
            self.classes |= {name: Held(bundle, container, number) for number, name in fresh.items()}
            self._in_use.append((bundle, container, fresh))

    @property
    def damaged(self) -> bool:
        return any(not container.damaged.isdisjoint(numbers) for _, container, numbers in self._in_use)

    @cached_property
    def packages(self) -> dict[str, list[str]]:
        """The classes that it holds in each package."""
        found: dict[str, list[str]] = {}
        for name in sorted(self.classes):
            found.setdefault(package_of(name), []).append(name)
        return found

    @cached_property
    def named(self) -> list[str]:
        """The classes that its constant pools name. The JVM resolves most of them: `sites` tells which."""
        return sorted({name for _, container, numbers in self._in_use for name in container.pools.named(numbers)})

    def named_by_each(self) -> Iterator[tuple[str, list[str]]]:
        """Each class, with those that its pool names."""
        for _, container, numbers in self._in_use:
            yield from ((name, container.pools.named([number])) for number, name in numbers.items())

    def members(self, names: Iterable[str], wanted: Collection[str]) -> Iterator[tuple[str, str, int]]:
        """The class, name and access flags of each field and method of these classes that is wanted."""
        chosen: dict[Container, dict[int, str]] = {}
        for name in names:
            _, container, number = self.classes[name]
            if number not in container.damaged:
                chosen.setdefault(container, {})[number] = name
        for container, numbers in chosen.items():
            for number, member, flags in container.pools.members(numbers, wanted):
                yield numbers[number], member, flags

    def member_references(self, names: Collection[str]) -> list[Reference]:
        """To the fields and methods of these classes. As with `named`, a few may have no site."""
        found = (container.pools.member_references(numbers, names) for _, container, numbers in self._in_use)
        return list(dict.fromkeys(chain.from_iterable(found)))

    def class_sites(self, names: Collection[str]) -> Iterator[Site]:
        """Where the code refers to these classes or their members. It reads instructions, so it is slow."""
        for _, container, numbers in self._in_use:
            for number in container.pools.naming(numbers, names):
                yield from self._sites(numbers[number], lambda reference: reference.name in names)

    def member_sites(self, references: Collection[Reference]) -> Iterator[Site]:
        names = {reference.name for reference in references}
        for _, container, numbers in self._in_use if names else ():
            found = container.pools.member_references(numbers, names)
            for number in sorted({number for reference in references for number in found.get(reference, ())}):
                yield from self._sites(numbers[number], references.__contains__)

    def _sites(self, caller: str, wanted: Callable[[Reference], bool]) -> list[Site]:
        held = self.classes[caller]
        if caller not in self._references:
            self._references[caller] = held.read(lambda file: list(dict.fromkeys(file.references()))) or []
        return [Site(held.bundle, caller, method, each) for method, each in self._references[caller] if wanted(each)]

    @cached_property
    def referred_packages(self) -> dict[str, list[str]]:
        """Each package that its classes name, with those classes. Descriptors, signatures and annotations count."""
        found: dict[str, list[str]] = {}
        for name in sorted(self.classes):
            for package in set(map(package_of, self.classes[name].read(ClassFile.types) or ())):
                found.setdefault(package, []).append(name)
        return dict(sorted(found.items()))

    def types_in(self, packages: Collection[str]) -> list[str]:
        """The classes of these packages that only its descriptors, signatures and annotations name."""
        texts = [f"L{package.replace('.', '/')}/".encode() for package in packages]
        holders = (each for each in self.classes.values() if each.declaration)
        users = (e for e in holders if any(e.container.pools.holds_text(e.number, text) for text in texts))
        found = {name for each in users for name in each.read(ClassFile.types) or () if package_of(name) in packages}
        return sorted(found.difference(self.named))

    def mentioning(self, name: str) -> list[str]:
        """The classes that name this class, as a type or in a string constant."""
        texts = name.encode(), name.replace(".", "/").encode()
        return [
            caller
            for caller, held in sorted(self.classes.items())
            if held.declaration
            and any(held.container.pools.holds_text(held.number, text) for text in texts)
            and held.read(lambda file: name in file.types() or name in file.strings())
        ]
