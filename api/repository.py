"""A set of bundles, and the questions that can be asked of it."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from .engine.clock import no_time_limit, time_limit
from .engine.resolution.known import KnownWiring
from .engine.resolution.outcome import Impossible, unless_optimal
from .engine.resolution.problem import Wiring
from .engine.resolution.resolving import best
from .facts.errors import OutOfTime, WhywireError
from .facts.installations.model import SavedWiring
from .facts.io.files import StrPath, StrPaths, canonical
from .facts.loading import Inventory, load_inventory, repo_paths, unexamined_in
from .facts.lookup import find_bundles
from .facts.model import Notice
from .facts.notices import Notify, ignore, warn
from .facts.options import LoadOptions
from .facts.relations import BundleFacts
from .facts.stored.rule_files import read_rules
from .facts.what_if import adding, removing
from .knowledge_base import Facts, KnowledgeBase, answer_of, knowledge_in, read_facts
from .problems import WiringSource, problem_of, wiring_file, with_imports_expanded
from .reports.notices import bearing_on, notices_table
from .reports.resolution.resolution import Resolution
from .reports.result import AnyResult, resting_on

if TYPE_CHECKING:
    import pandas as pd

    from .batch.report import ReportOptions
    from .engine.components.relations import ComponentFacts
    from .engine.diagnosis.model import Diagnosis
    from .engine.query.knowledge import Knowledge
    from .engine.selection.selecting import Selected
    from .reports.batch.report import Report
    from .reports.diagnosis.explanation import Explanation
    from .reports.diff.difference import Difference
    from .reports.kernel.order import StartOrder
    from .reports.resolution.verification import Verification
    from .reports.resolution.wirings import Wirings

Paths = StrPath | Iterable[StrPath] | Mapping[str, Any]
Reopen = Callable[[LoadOptions], "Repository"]  # reads the same paths with other options
DEFAULT_LIMIT = 100


class Repository(KnowledgeBase):
    """Made by `load`, and never changed. Each `timeout` is in seconds, and raises OutOfTime."""

    def __init__(
        self,
        inventory: Inventory,
        options: LoadOptions,
        selected: "Selected | None" = None,
        again: Reopen | None = None,
        whole: bool = False,
    ) -> None:
        self._selected, self._again = selected, again
        self._known: KnownWiring | None = None
        self._inventory, bundles = with_imports_expanded(inventory, options.engine)
        self._options, self._facts = options, BundleFacts(bundles)
        self._problem = problem_of(inventory, self._facts, options, whole)

    def __repr__(self) -> str:
        return f"<Repository of {len(self._facts.judged)} bundles>"

    @property
    def system(self) -> str:
        """Which system bundle is used, in words."""
        return self._inventory.system

    @property
    def notices(self) -> "pd.DataFrame":
        """What was left out of the inputs, or was read with a warning."""
        return notices_table([*self._inventory.notices, *self._inventory.available.notices]).frame()

    def resolve(self, *, timeout: float | None = None) -> Resolution:
        """If time runs out, the error's `resolution` has the legal wiring that was known by then, if one was."""
        try:
            with time_limit(timeout):
                return answer_of(
                    self, Resolution(self._problem, self._best_wiring, self.system), self._of_the_environment
                )
        except OutOfTime as error:
            error.resolution = known_resolution(self)
            raise

    def why(self, bundle: str, *, fixes: bool = True, timeout: float | None = None) -> "Explanation":
        """`bundle` is `name@version`, or a name for its highest version. If time runs out late, see `complete`."""
        from .engine.diagnosis.diagnosing import diagnose
        from .engine.environment.alternatives import alternatives
        from .reports.diagnosis.explanation import Explanation

        with time_limit(timeout):
            key = bundles_named(self, bundle)[0]
            # What a fix installs may need any part of the target.
            is_beyond = key not in self._problem.facts.bundles or (fixes and self._inventory.available)
            if is_beyond and not self._is_whole:
                return self._whole.why(key, fixes=fixes)
            known = self._best_wiring if self._problem.recorded else vars(self).get("_best_wiring")
            diagnosis = diagnose(self._problem, known, key, fixes)
            try:
                others = list(alternatives(diagnosis, self._inventory.environment))
            except OutOfTime:
                diagnosis, others = diagnosis._replace(out_of_time=True), []
        with no_time_limit():
            explanation = Explanation(diagnosis, fixes, others, self._selected)
            further = [*self._inventory.available.notices, *self._meant_as_target(diagnosis)] if fixes else []
            return self._about_some(explanation, further if diagnosis.causes else ())

    def verify(self, wiring: WiringSource, *, timeout: float | None = None) -> "Verification":
        """`wiring` is a Resolution, its `to_dict()`, or the path of a file that holds that or of a saved state."""
        from .engine.diagnosis.verifying import sides_of_violations
        from .engine.installations.saved import checked_saved
        from .engine.resolution.verification import check_wiring_file
        from .reports.resolution.verification import Verification

        with time_limit(timeout):
            if self._is_own_state(wiring):
                checked = checked_saved(self._problem)
            else:
                checked = check_wiring_file(self._whole._problem, wiring_file(wiring))
            # A file that was left out can make a wiring illegal, but not legal.
            notices = (each for each in self._of_the_inputs if not (each.skipped and checked.legal))
            return resting_on(
                Verification(checked, sides_of_violations(checked)), notices, self._options.require_complete
            )

    def wirings(
        self, bundle: str, *, limit: int | None = DEFAULT_LIMIT, count_only: bool = False, timeout: float | None = None
    ) -> "Wirings":
        """The distinct legal wirings of a bundle and of what it reaches."""
        from .engine.resolution.enumeration import all_wirings
        from .reports.resolution.wirings import Wirings

        with time_limit(timeout):
            key = bundles_named(self, bundle)[0]
            problem = self._problem if key in self._problem.facts.bundles else self._whole._problem
            return answer_of(self, Wirings(problem.facts, key, all_wirings(problem, key, limit, keep=not count_only)))

    def order(self, *, timeout: float | None = None) -> "StartOrder":
        """The order in which the resolved bundles start, with its levels and cycles."""
        from .reports.kernel.order import StartOrder

        with time_limit(timeout):
            return answer_of(
                self, StartOrder(self._problem, self._wiring), [*self._of_the_environment, *self._of_the_search]
            )

    def diff(
        self,
        new: "Repository | None" = None,
        *,
        timeout: float | None = None,
        add: Paths = (),
        remove: str | Iterable[str] = (),
        replace: Paths = (),
        to_java: int | None = None,
        to_platform: str | None = None,
        to_target: StrPaths = (),
        classes: bool = False,
    ) -> "Difference":
        """What the change from this repository to `new` breaks and fixes. `classes` also links the two.

        The new side is `new`, or else this one, after the other arguments: see `what_if`, and docs/diff.md.
        """
        from .engine.diff.comparison import compare
        from .engine.diff.sides import Side
        from .reports.diff.difference import Difference

        with time_limit(timeout):
            new = (new or self)._read_with(java=to_java, platform=to_platform, target=to_target or None)
            new = new.what_if(add=add, remove=remove, replace=replace) if add or remove or replace else new
            if type(self) is not type(new):
                raise WhywireError("a p2 site can be compared only with another; name the content.jar of each")
            if classes and type(self) is not Repository:
                raise WhywireError("the units of a p2 site have no class files; compare the folders of their jars")
            old_side, new_side = (Side(each._problem, each._wiring, each._causes_of) for each in (self, new))
            comparison = compare(old_side, new_side, classes)
            notices = [*self._of_the_inputs, *self._of_the_search, *new._of_the_inputs, *new._of_the_search]
            notices += new._meant_as_target()
        old_state, new_state = ((r._facts.bundles, r._problem.recorded, r._problem.pinned) for r in (self, new))
        require_complete = self._options.require_complete or new._options.require_complete
        return resting_on(Difference(comparison, old_state == new_state), notices, require_complete)

    def load_into_pydatalog(self, rules: StrPaths = (), *, prefix: str = "", facts: Facts = None) -> None:
        """Define the public predicates, and those of `rules`, in this thread's pyDatalog logic."""
        from .engine.query.embedding import define_in_pydatalog
        from .engine.query.user_rules import parse_all

        define_in_pydatalog(knowledge_in(self, read_facts(facts)), parse_all(read_rules(rules)), prefix)

    def what_if(
        self,
        *,
        add: Paths = (),
        remove: str | Iterable[str] = (),
        pinned: WiringSource | None = None,
        replace: Paths = (),
    ) -> "Repository":
        """Another repository: without the bundles named, with those in the paths, and extending the wiring given.

        The bundles of `replace` are added in place of the other versions of their names.
        """
        names = [remove] if isinstance(remove, str) else list(remove)
        inventory = removing(self._inventory, {key for name in names for key in find_bundles(self._facts, name)})
        for paths, replacing in (replace, True), (add, False):
            if paths:
                added = load_inventory(paths, self._options, judging=True, system=None, repo=())
                inventory = adding(inventory, added, replacing)
        again = self._again and partial(_changed_again, self._again, add, names, pinned, replace)
        if not (isinstance(inventory.wires, SavedWiring) and (pinned is None or self._is_own_state(pinned))):
            if pinned is None and self._problem.pinned.resolved:
                pinned = Resolution(self._problem, self._problem.pinned, self.system)
            inventory = inventory._replace(wires=None if pinned is None else wiring_file(pinned))
        return Repository(inventory, self._options, again=again)

    @cached_property
    def _of_the_inputs(self) -> list[Notice]:
        return unexamined_in(self._inventory)

    @property
    def _of_the_search(self) -> list[Notice]:
        return unless_optimal(self._best_wiring.optimal)

    @cached_property
    def _of_the_environment(self) -> list[Notice]:
        """What may be behind the failures: a Java that is only a default, or a platform that was given as --repo."""
        if not self._best_wiring.unresolved(self._problem.facts):
            return []
        from .engine.environment.default_java import better_java

        return [*better_java(self._problem, self._best_wiring, self._inventory.environment), *self._meant_as_target()]

    def _meant_as_target(self, diagnosis: "Diagnosis | None" = None) -> list[Notice]:
        """--repo takes part in a selection, and in the fixes of a diagnosis."""
        if not self._options.repo or self._options.target or self._inventory.roots:
            return []
        from .engine.target.meant import meant_as_target

        return meant_as_target(self._problem, repo_paths(self._options), diagnosis)

    def _read_with(self, **options: Any) -> "Repository":
        """None leaves an option as it is."""
        if not (others := {name: value for name, value in options.items() if value is not None}):
            return self
        assert self._again, "`load` says how"
        return self._again(self._options._replace(**others))

    def _causes_of(self, bundles: list[str]) -> "dict[str, Diagnosis]":
        from .engine.diagnosis.unresolved import diagnose_all

        return diagnose_all(self._problem, self._wiring, bundles, brief=True)

    def _spelt(self, typed: str) -> str:
        """A bundle's name as the facts have it."""
        return typed

    def _about_some(self, result: AnyResult, further: Iterable[Notice] = ()) -> AnyResult:
        """For an answer that is about some of the bundles only."""
        notices = bearing_on(result.to_dict, [*self._of_the_inputs, *further], self._inventory.bundles)
        return resting_on(result, notices, self._options.require_complete)

    def _components(self, notify: Notify) -> "ComponentFacts":
        from .engine.components.relations import component_facts

        return component_facts(self._whole._problem, self._whole._wiring, notify)

    def _report(self, options: "ReportOptions") -> "Report":
        from .batch.report import repository_report

        report = repository_report(self._problem, self._wiring, self.system, self._inventory.notices, options)
        return resting_on(report, self._of_the_environment)

    @property
    def _is_whole(self) -> bool:
        return len(self._problem.facts.bundles) == len(self._facts.bundles)

    @cached_property
    def _whole(self) -> "Repository":
        if self._is_whole:
            return self
        return Repository(self._inventory, self._options, self._selected, self._again, whole=True)

    @property
    def _for_a_report(self) -> "Repository":
        """A report judges components, and may take a remedy from what is available."""
        if self._is_whole or self._inventory.available:
            return self._whole
        from .engine.components.relations import component_facts

        return self._whole if component_facts(self._problem, self._wiring, ignore).catalogue.has_own else self

    def _is_own_state(self, wiring: WiringSource) -> bool:
        saved = self._inventory.wires
        if not (self._problem.recorded and saved and isinstance(wiring, str | os.PathLike)):
            return False
        return (canonical(saved.location.file) + os.sep).startswith(canonical(os.fspath(wiring)) + os.sep)

    @cached_property
    def _knowledge(self) -> "Knowledge":
        from .query import repository_knowledge

        plain = repository_knowledge(self._problem, lambda: self._wiring, lambda: self._diagnoses)
        return plain._replace(
            gaps={**plain.gaps, "resolved": lambda: [*self._of_the_environment, *self._of_the_search]}
        )

    @cached_property
    def _diagnoses(self) -> "dict[str, Diagnosis]":
        if not self._wiring.unresolved(self._problem.facts):
            return {}
        from .engine.diagnosis.unresolved import diagnose_all

        return diagnose_all(self._problem, self._wiring)

    @cached_property
    def _wiring(self) -> Wiring:
        """For the answers that rest on the wiring and do not show it."""
        for notice in self._of_the_search:
            warn(notice)
        return self._best_wiring

    @cached_property
    def _best_wiring(self) -> Wiring:
        if self._problem.recorded:
            return self._problem.recorded.joined(self._problem.pinned)
        self._known = KnownWiring(self._problem)
        outcome = best(self._problem, known=self._known)
        assert not isinstance(outcome, Impossible), "what is pinned has been checked"
        return outcome.value


# The functions from here on are for whywire's own commands. As methods they would be public.
def known_resolution(repository: Repository) -> Resolution | None:
    """Of the legal wiring that is known so far. Another thread may ask while the search goes on."""
    wiring = repository._known and repository._known.legal()
    if not wiring:
        return None
    return answer_of(repository, Resolution(repository._problem, wiring, repository.system, out_of_time=True))


def inventory_of(repository: Repository) -> Inventory:
    return repository._inventory


def bundles_named(repository: Repository, typed: str) -> list[str]:
    facts, typed = repository._facts, repository._spelt(typed)
    if repository._selected and (name := typed.partition("@")[0]) not in facts.versions:
        available = repository._inventory.available.besides(())
        if any(each.name == name for each in available):
            raise WhywireError(f"{name} is in the repositories, but the selection does not need it")
    return find_bundles(facts, typed)


def _changed_again(
    again: Reopen, add: Paths, remove: list[str], pinned: WiringSource | None, replace: Paths, options: LoadOptions
) -> Repository:
    return again(options).what_if(add=add, remove=remove, pinned=pinned, replace=replace)
