"""Gathers a batch report from the answers that the other commands give."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..audit import run_audit
from ..engine.batch.analysis import Analysis, Details, details_of, with_fixes
from ..engine.batch.ranking import rank
from ..engine.clock import progress
from ..engine.components.causes import Judgement
from ..engine.components.relations import ComponentFacts, component_facts
from ..engine.components.unexamined import unread
from ..engine.diagnosis.model import Diagnosis
from ..engine.diagnosis.unexamined import first_causes, untried_fixes
from ..engine.diagnosis.unresolved import diagnose_all
from ..engine.query.knowledge import Knowledge
from ..engine.query.user_facts import with_tables
from ..engine.resolution.problem import Problem, Wiring
from ..engine.resolution.resolving import resolved
from ..facts.errors import WhywireError
from ..facts.fact_tables.user_tables import UserTable
from ..facts.io.decoding import Document
from ..facts.model import Notice
from ..facts.notices import warn
from ..query import repository_knowledge
from ..reports.audit.audit import Audit
from ..reports.batch.report import Report
from ..reports.components.components import COLUMNS, Components
from ..reports.english import label, listed
from ..reports.kernel.order import StartOrder
from ..reports.resolution.resolution import Resolution
from ..reports.result import resting_on, unchecked_in
from ..reports.table import Table

if TYPE_CHECKING:
    from ..engine.kernel.snapshot import Snapshot
    from ..engine.p2.site import Site


class ReportOptions(NamedTuple):
    """What a report is to hold. The last seven are the audit's."""

    title: str
    fixes: bool = False
    rules: Sequence[Document] = ()
    select: list[str] | None = None
    ignore: Sequence[str] = ()
    baseline: str | None = None
    tables: Mapping[str, UserTable] | None = None
    classes: bool = False
    components: bool = False


def title_for(paths: Iterable[str]) -> str:
    return listed([os.path.basename(os.path.abspath(path)) or path for path in paths], 3)


def repository_report(
    problem: Problem, wiring: Wiring, system: str, notices: Iterable[Notice], options: ReportOptions
) -> Report:
    diagnoses = diagnose_all(problem, wiring, brief=True)
    knowledge = repository_knowledge(problem, lambda: wiring, lambda: diagnoses)
    said: list[Notice] = []
    components = component_facts(problem, wiring, said.append)
    further = {"components": _components_table(components)}
    said += (
        Notice("broken-descriptor", fault.message, fault.location)
        for key, fault in dict.fromkeys(components.catalogue.faults)
        if key in problem.facts.judged
    )
    # Components are no part of its verdict, unless the audit checks them, which then says what it could not.
    said += unread(components.catalogue)
    return _report(problem, wiring, system, diagnoses, knowledge, [*notices, *said], further, options)


def site_report(
    problem: Problem, site: "Site", knowledge: Knowledge, notices: Iterable[Notice], options: ReportOptions
) -> Report:
    if options.fixes:
        raise WhywireError("a report on a p2 site has no fixes; whywire select unit:ID --repo SITE gives those of one")
    further = {"components": Table(COLUMNS, [])}
    return _report(problem, site.wiring, "p2", site.diagnoses, knowledge, notices, further, options, site)


def kernel_report(snapshot: "Snapshot", knowledge: Knowledge, notices: list[Notice], options: ReportOptions) -> Report:
    """Of the bundles as they would be after a refresh, with a warning for each that is waiting for one."""
    from ..reports.kernel.services import Bindings
    from ..reports.kernel.state import clones_table, scopes_table

    problem, wiring = snapshot.problem, snapshot.once_refreshed
    text = "lost its wires, and resolves once it is refreshed"
    bundles = snapshot.facts.bundles
    idle = [Notice("not-refreshed", f"{label(key)} {text}", bundles[key].location) for key in snapshot.awaiting_refresh]
    services = Bindings(snapshot)._bindings_table
    further = {"scopes": scopes_table(snapshot), "clones": clones_table(snapshot), "services": services}
    further["components"] = _components_table(snapshot.components)
    system, diagnoses = label(snapshot.facts.system), diagnose_all(problem, wiring)
    return _report(problem, wiring, system, diagnoses, knowledge, notices + idle, further, options)


def _components_table(facts: ComponentFacts) -> Table:
    if not facts.catalogue.components:  # as in an index, where judging would only cost time
        return Table(COLUMNS, [])
    return Components(Judgement(facts), ())._components_table


def _report(
    problem: Problem,
    wiring: Wiring,
    system: str,
    diagnoses: Mapping[str, Diagnosis],
    knowledge: Knowledge,
    notices: Iterable[Notice],
    further: Mapping[str, Table],
    options: ReportOptions,
    site: "Site | None" = None,
) -> Report:
    doubts: list[Notice] = []
    knowledge = with_tables(knowledge, options.tables or {}, doubts.append)
    findings = run_audit(
        lambda whole: knowledge,
        list(options.rules),
        options.select,
        options.ignore,
        options.baseline,
        classes=options.classes,
        components=options.components,
    )
    for notice in doubts:
        warn(notice)
    notices = [*notices, *doubts]
    # Otherwise what a framework has merely left unresolved would pass for a fix's doing.
    tried = resolved(problem) if problem.recorded else wiring
    ranking = site.ranking() if site else rank(problem, tried, diagnoses)
    if options.fixes:
        diagnoses = with_fixes(problem, wiring, diagnoses)
    progress("gathering the report")
    details = Details((), {}, []) if site else details_of(problem, wiring)  # they are about one legal wiring
    analysis = Analysis(problem, wiring, diagnoses, options.fixes, ranking, details)
    audit, resolution = Audit(findings), Resolution(problem, wiring, system)
    tables = {"findings": audit.table, **further}
    report = Report(analysis, resolution, StartOrder(problem, wiring), notices, tables, options.title)
    # That these bundles do not resolve is known, so they do not count as unchecked.
    causes = (each._replace(bundles=()) for each in first_causes(diagnoses.values()))
    return resting_on(report, [*unchecked_in(audit), *causes, *untried_fixes(diagnoses.values())])
