"""The rows of the public predicates of rules/query/classes.dl."""

from collections.abc import Callable, Iterable
from functools import cached_property

from ...facts.linking.class_file import package_of
from ...facts.linking.class_path import ClassPath
from ...facts.linking.classes import Classes
from ...facts.model import PACKAGE, Notice
from ...facts.notices import warn
from ...facts.relations import BundleFacts
from ..clock import progress
from ..datalog.syntax import Row, Term
from ..resolution.problem import Wiring
from .linker import Linker, not_at_hand


class ClassRelations:
    """Each public method up to `wires_of` is a predicate."""

    def __init__(self, facts: BundleFacts, wiring: Callable[[], Wiring], classes: Classes) -> None:
        self._facts, self._wiring, self._classes = facts, wiring, classes

    def classes_at_hand(self) -> list[Row]:
        return [(key,) for key, path in self._own.items() if path.complete and not path.damaged]

    def holds_class(self) -> list[Row]:
        return [(key, package_of(name), name) for key, path in self._own.items() for name in path.classes]

    def refers_to(self) -> list[Row]:
        return [
            (key, caller, package_of(name), name)
            for key, path in self._own.items()
            for caller, names in path.named_by_each()
            for name in names
            if name != caller and not name.startswith("java.")
        ]

    def loads_class(self) -> list[Row]:
        hosts = set(self._linker.hosts)
        return [row for row in self._linker.loaded["loads"] if row[0] in hosts and row[2] in self._facts.bundles]

    def linkage_error(self) -> list[Row]:
        return _distinct((each.bundle, each.caller, each.kind, each.target) for each in self._linker.errors())

    def broken_wire(self) -> list[Row]:
        errors = self._linker.errors({(host, name) for host, name, _ in self._linker.linked["expected_from"]})
        return _distinct(
            (each.bundle, package_of(each.name), provider, each.kind, each.target, each.caller)
            for each in errors
            for provider in each.providers
        )

    def unimported_package(self) -> list[Row]:
        errors = self._linker.errors(set(self._linker.linked["unimported"]))
        return _distinct((each.bundle, package_of(each.name), each.caller) for each in errors)

    def wires_of(self, row: tuple[Term, ...]) -> list[str]:
        """The requirements and capabilities by which a row of broken_wire has its provider."""
        bundle, package, provider = row[:3]
        spaces = {host for host, keys in self._linker.spaces.items() if bundle in keys}
        wires = sorted((r, c) for host, r, a, c in self._wiring().wires if host in spaces and a == provider)
        wanted = self._facts.requirements
        exact = [wire for wire in wires if wanted[wire[0]].namespace != PACKAGE or wanted[wire[0]].name == package]
        return [key for wire in exact or wires for key in wire]

    def unread(self) -> list[Notice]:
        """For the predicates about a bundle's own classes. The framework counts as a part of the environment."""
        keys = (key for key, path in self._own.items() if not path.complete and key != self._facts.system)
        return not_at_hand(self._facts, keys)

    def unlinked(self) -> list[Notice]:
        """For the predicates of linking."""
        return self._linker.unlinked()

    @cached_property
    def _own(self) -> dict[str, ClassPath]:
        bundles = self._facts.bundles
        paths = self._classes.of_each([[each] for each in bundles.values()], lambda: progress("reading classes"))
        return dict(zip(bundles, paths, strict=True))

    @cached_property
    def _linker(self) -> Linker:
        linker = Linker(self._classes, self._facts, self._wiring())
        linker.open(linker.hosts)
        for notice in linker.incomplete():
            warn(notice)
        return linker


def _distinct(rows: Iterable[Row]) -> list[Row]:
    return list(dict.fromkeys(rows))
