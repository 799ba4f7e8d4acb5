"""What class files tell about a fix. They are read only for the bundles that it touches, if those have any."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from ....facts.location import Location
from ....facts.manifests.jars import MANIFEST
from ....facts.model import Bundle
from ....facts.notices import ignore
from ...resolution.problem import Problem
from ..attempts import Attempt

if TYPE_CHECKING:
    from ....facts.linking.class_path import ClassPath
    from ....facts.linking.classes import Classes
    from ...linking.edits import Linkage


class Code:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def of(self, bundle: Bundle) -> "ClassPath | None":
        """None unless all its classes are at hand."""
        if not bundle.location.path.replace("\\", "/").upper().endswith((MANIFEST, ".JAR")):
            return None
        path = self._classes.of(bundle)
        return path if path.complete and path.classes else None

    def linkage(self, attempt: Attempt, touched: Iterable[str], callers: Iterable[str]) -> "Linkage | None":
        """None if none of the bundles whose code could break has class files."""
        bundles, touched = attempt.problem.facts.bundles, set(touched)
        if not any(self.of(bundles[key]) for key in sorted({*touched, *callers} & bundles.keys())):
            return None
        from ...linking.edits import linkage_after

        before = self._problem.facts.only(attempt.before.resolved | (bundles.keys() & self._problem.facts.bundles))
        return linkage_after(self._classes, (before, attempt.before), (attempt.problem.facts, attempt.after), touched)

    def plain_jar_with(self, package: str) -> "tuple[Location, ClassPath] | None":
        location = self._plain_packages.get(package)
        return (location, self._classes.of_jar(location)) if location else None

    @cached_property
    def _plain_packages(self) -> dict[str, Location]:
        jars = [each for each in self._problem.plain_jars if each.entry or each.file.lower().endswith(".jar")]
        if not jars:
            return {}
        from ....facts.io.reopening import trees_at

        found: dict[str, Location] = {}
        for location, tree in trees_at(jars, ignore):
            for folder in {path.rpartition("/")[0] for path in tree.entries if path.endswith(".class")}:
                found.setdefault(folder.replace("/", "."), location)
        return found

    @cached_property
    def _classes(self) -> "Classes":
        from ....facts.linking.classes import Classes

        return Classes(self._problem.facts.bundles[self._problem.facts.system])
