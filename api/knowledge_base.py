"""What a repository and a kernel both answer: queries, audits and reports.

The functions after the class are for whywire's own commands. As methods they would be public.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from .engine.clock import time_limit
from .facts.errors import WhywireError
from .facts.io.files import StrPath, StrPaths
from .facts.model import Notice
from .facts.notices import Notify, refuse_left_out
from .facts.options import LoadOptions
from .facts.stored.rule_files import read_rules
from .reports import unchecked
from .reports.result import AnyResult, Result, resting_on, unchecked_in

if TYPE_CHECKING:
    import pandas as pd

    from .batch.report import ReportOptions
    from .engine.components.relations import ComponentFacts
    from .engine.query.answers import Answers
    from .engine.query.knowledge import Knowledge
    from .facts.fact_tables.user_tables import UserTable
    from .reports.batch.report import Report
    from .reports.components.components import Components
    from .reports.query.answers import QueryResult
    from .reports.query.why_not import WhyNot

Facts = Mapping[str, Any] | None  # DataFrames or paths, by the names of their predicates


class KnowledgeBase(ABC):
    _options: LoadOptions

    @property
    @abstractmethod
    def _of_the_inputs(self) -> list[Notice]:
        """What went unexamined as they were read."""

    @property
    @abstractmethod
    def _knowledge(self) -> "Knowledge": ...

    @abstractmethod
    def _report(self, options: "ReportOptions") -> "Report": ...

    @abstractmethod
    def _components(self, notify: Notify) -> "ComponentFacts": ...

    @property
    def _whole(self) -> "KnowledgeBase":
        """With all of a target, and not only what the user's bundles could need in order to resolve.

        A user's rule may ask about any bundle, and any bundle may offer a service.
        """
        return self

    @property
    def _for_a_report(self) -> "KnowledgeBase":
        return self

    def components(self, component: str | None = None, *, timeout: float | None = None) -> "Components":
        """The state of each component and its causes, or of those with this name. See docs/components.md."""
        with time_limit(timeout):
            return components_of(self, component)

    def query(
        self, goal: str, rules: StrPaths = (), *, timeout: float | None = None, facts: Facts = None
    ) -> "pd.DataFrame":
        """A column for each variable of the goal. `rules` is Datalog text, a file, a folder, or several of these.

        `facts` gives each of your own tables, a DataFrame or a path, the name of a predicate. See docs/queries.md.
        """
        from .reports.query.answers import QueryResult

        with time_limit(timeout):
            result = QueryResult(answers_to(self, goal, rules, facts))
            return _frame(result, result.table.frame())

    def explain(
        self, goal: str, rules: StrPaths = (), *, timeout: float | None = None, facts: Facts = None
    ) -> "QueryResult":
        """The answers of `query` with their proofs, or why there is none."""
        from .reports.query.answers import QueryResult

        with time_limit(timeout):
            return QueryResult(answers_to(self, goal, rules, facts), explain=True)

    def why_not(
        self, goal: str, rules: StrPaths = (), *, timeout: float | None = None, facts: Facts = None
    ) -> "WhyNot":
        """For each rule that could have answered the goal, how far its body got and which condition failed."""
        from .reports.query.why_not import WhyNot

        with time_limit(timeout):
            return WhyNot(answers_to(self, goal, rules, facts))

    def audit(
        self,
        rules: StrPaths = (),
        *,
        select: str | Iterable[str] | None = None,
        ignore: str | Iterable[str] | None = (),
        baseline: StrPath | None = None,
        timeout: float | None = None,
        classes: bool = False,
        components: bool = False,
        facts: Facts = None,
        require_complete: bool = False,
    ) -> "pd.DataFrame":
        """A row for each finding of the built-in checks and of those in `rules`. See docs/audits.md.

        `classes` adds the checks that read class files, and `components` those of components.
        """
        from .audit import run_audit
        from .reports.audit.audit import Audit

        with time_limit(timeout):
            found = run_audit(
                partial(knowledge_in, self, read_facts(facts), require_complete),
                read_rules(rules),
                select,
                ignore,
                baseline,
                classes=classes,
                components=components,
            )
            result = Audit(found)
            return _frame(result, result.table.frame())

    def report(
        self,
        rules: StrPaths = (),
        *,
        title: str = "Report",
        fixes: bool = False,
        timeout: float | None = None,
        facts: Facts = None,
    ) -> "Report":
        """The ranked root causes and all other tables, to be written as a page and as files. See docs/reports.md."""
        from .batch.report import ReportOptions

        with time_limit(timeout):
            return report_on(self, ReportOptions(title, fixes, read_rules(rules), tables=read_facts(facts)))


def _frame(result: Result, frame: "pd.DataFrame") -> "pd.DataFrame":
    """A bare table has no `ok` to be false, so there `require_complete` raises."""
    entries = unchecked_in(result)
    if entries and result._require_complete:
        raise WhywireError("\n".join(["the answer is not complete.", *unchecked.block(entries)]))
    frame.attrs["unchecked"] = unchecked.records(entries)
    return frame


def answer_of(source: KnowledgeBase, result: AnyResult, further: Iterable[Notice] = ()) -> AnyResult:
    """With what went unexamined in the inputs."""
    return resting_on(result, [*source._of_the_inputs, *further], source._options.require_complete)


def read_facts(facts: Facts) -> "dict[str, UserTable]":
    if facts is None or (isinstance(facts, Mapping) and not facts):
        return {}
    from .facts.fact_tables.user_tables import read_user_tables

    return read_user_tables(facts)


def knowledge_in(
    source: KnowledgeBase,
    tables: "Mapping[str, UserTable] | None" = None,
    require_complete: bool = False,
    whole: bool = True,
) -> "Knowledge":
    source = source._whole if whole else source
    require_complete |= source._options.require_complete
    knowledge = source._knowledge._replace(notices=tuple(source._of_the_inputs), require_complete=require_complete)
    if not tables:
        return knowledge
    from .engine.query.user_facts import with_tables

    return with_tables(knowledge, tables)


def answers_to(source: KnowledgeBase, goal: str, rules: StrPaths, facts: Facts) -> "Answers":
    from .engine.query.answers import ask
    from .engine.query.user_rules import parse_all

    return ask(knowledge_in(source, read_facts(facts)), goal, parse_all(read_rules(rules)))


def components_of(
    source: KnowledgeBase,
    component: str | None,
    strict: bool = False,
    tell: Callable[[Iterable[Notice]], None] = lambda notices: None,
) -> "Components":
    from .engine.components.causes import Judgement
    from .engine.resolution.outcome import unless_optimal
    from .reports.components.components import Components

    notices: list[Notice] = []
    judgement = Judgement(source._components(notices.append))
    result = Components(judgement, notices, component)
    if strict:
        refuse_left_out(notices)
    tell(notices)
    return answer_of(source, result, unless_optimal(judgement.facts.wiring.optimal))


def report_on(source: KnowledgeBase, options: "ReportOptions") -> "Report":
    return answer_of(source, (source._whole if options.rules else source._for_a_report)._report(options))
