"""p2 sites, asked the questions of a repository."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from .engine.clock import time_limit
from .engine.p2.site import Site
from .engine.resolution.problem import Wiring
from .facts.errors import WhywireError
from .facts.model import Notice
from .facts.options import LoadOptions
from .facts.p2.reading import read_sites
from .repository import Reopen, Repository, bundles_named

if TYPE_CHECKING:
    from .batch.report import ReportOptions
    from .engine.diagnosis.model import Diagnosis
    from .engine.query.knowledge import Knowledge
    from .reports.batch.report import Report
    from .reports.diagnosis.explanation import Explanation


class SiteRepository(Repository):
    """Each unit stands for a bundle, and resolves if it can be installed alone. See docs/p2.md."""

    def __init__(self, paths: list[str], options: LoadOptions, again: Reopen) -> None:
        question, inventory = read_sites(paths, options)
        super().__init__(inventory, options, again=again)
        self._site = Site(question, self._problem, options)

    def why(self, bundle: str, *, fixes: bool = True, timeout: float | None = None) -> "Explanation":
        from .reports.diagnosis.explanation import Explanation

        with time_limit(timeout):
            return self._about_some(Explanation(self._site.diagnosis(bundles_named(self, bundle)[0]), False, ()))

    def _causes_of(self, bundles: list[str]) -> "dict[str, Diagnosis]":
        return {key: self._diagnoses[key] for key in bundles}

    def _spelt(self, typed: str) -> str:
        return "unit:" + typed.strip().removeprefix("unit:").replace("/", "@")

    def _refused(self, *_: Any, **__: Any) -> NoReturn:
        raise WhywireError("the units of a p2 site are never all installed together; ask about a plan, with unit:ID")

    verify = wirings = order = what_if = _components = _refused

    def _report(self, options: "ReportOptions") -> "Report":
        from .batch.report import site_report

        return site_report(self._problem, self._site, self._knowledge, self._inventory.notices, options)

    @cached_property
    def _diagnoses(self) -> "dict[str, Diagnosis]":
        return self._site.diagnoses

    @cached_property
    def _of_the_environment(self) -> list[Notice]:
        return []  # the site's own units stand for Java unless the user names one

    def _meant_as_target(self, diagnosis: "Diagnosis | None" = None) -> list[Notice]:
        return []  # --repo gives further sites

    @cached_property
    def _knowledge(self) -> "Knowledge":
        from .query import repository_knowledge

        return self._site.knowledge(repository_knowledge(self._problem, lambda: self._wiring, lambda: self._diagnoses))

    @cached_property
    def _best_wiring(self) -> Wiring:
        return self._site.wiring
