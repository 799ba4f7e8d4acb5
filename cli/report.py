"""whywire report PATH... -o FOLDER"""

import argparse
import os
from contextlib import nullcontext

from ..audit import check_ids, with_own_checks
from ..batch.report import ReportOptions, title_for
from ..engine.clock import listening
from ..facts.errors import WhywireError
from ..facts.stored.rule_files import read_rule_files
from ..facts.stored.settings import find_settings, read_settings
from ..knowledge_base import report_on
from ..reports.batch.formats import DEFAULT_FORMATS, FORMATS, PAGE, REPORT, check_formats, file_names, table_names
from ..reports.crashes import crash_message
from ..reports.folders import check_folder
from . import options
from .console import FINDING, FINE, INTERNAL_ERROR, OUT_OF_TIME, UNUSABLE, Console
from .user_facts import add_facts, user_tables
from .watchdog import watched


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_paths_or_state(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FOLDER", help="replaces any earlier report there")
    parser.add_argument("--force", action="store_true", help="overwrite files there that whywire did not write")
    parser.add_argument(
        "--formats",
        action="append",
        metavar="NAME,...",
        help=f"what to write, of {', '.join(FORMATS)}, or all; default: {','.join(DEFAULT_FORMATS)}",
    )
    options.add_format(parser)
    parser.add_argument("--title", help="for the page; default: the names of the paths")
    parser.add_argument("--fixes", action="store_true", help="try fixes for each unresolved bundle, which is slow")
    parser.add_argument("--rules", action="append", metavar="FILE", help="add your audit check, or a folder of them")
    add_facts(parser)
    parser.add_argument("--config", metavar="FILE", help="the audit's settings; default: as for whywire audit")
    options.add_hints(parser)
    group = parser.add_argument_group("many repositories")
    group.add_argument("--each", action="store_true", help="each path is a repository, and has --timeout to itself")
    where = group.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=options.whole_number, metavar="N", help="so many at once; default: one a core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run them on this Dask cluster")
    options.add_configurations(parser)
    options.add_what_if(parser)
    options.add_common(parser)


def minds_its_own_time(args: argparse.Namespace) -> bool:
    return bool(args.each)


def run(args: argparse.Namespace, console: Console) -> int:
    if not (args.paths or args.state):
        raise WhywireError("give the paths of the bundles, or a kernel's --state")
    formats, contents = check_formats(args.formats or DEFAULT_FORMATS), _report_options(args, console)
    if args.each:
        return _run_each(args, console, formats, contents)
    if args.jobs is not None or args.scheduler:
        raise WhywireError("--jobs and --scheduler go with --each")
    check_folder(args.output, REPORT, file_names(formats, table_names(args.fixes, bool(args.state))), args.force)
    contents = contents._replace(title=contents.title or title_for(args.paths or [args.state]))
    report = report_on(options.repository_or_kernel(args, console), contents)
    console.answering = True  # to be ended at the time limit now would leave the draft behind
    report.write(args.output, formats, force=args.force)
    console.show(report, args.format)
    _say_where(args, console, formats)
    return FINE if report.ok else FINDING


def _run_each(args: argparse.Namespace, console: Console, formats: tuple[str, ...], contents: ReportOptions) -> int:
    from ..batch.cluster import dask_executor
    from ..batch.each import write_each
    from ..reports.batch.summary import FAILED, UNRESOLVED, crashes_in
    from ..reports.batch.summary import OUT_OF_TIME as TIMED_OUT

    if args.state or options.is_supposing(args):
        raise WhywireError("--each takes no --state, --with, --without, --replace or --pinned")
    if args.configurations:
        raise WhywireError("--each takes no --configurations; put each repository's beside its bundles")
    cluster = dask_executor(args.scheduler) if args.scheduler else nullcontext(args.jobs)
    with cluster as executor, listening(console.progress), watched(console, None):
        summary = write_each(
            args.paths, args.output, executor, formats, contents, options.loading(args), args.timeout, args.force
        )
    console.show(summary, args.format)
    _say_where(args, console, formats)
    if crashes_in(summary):
        console.error(crash_message(*crashes_in(summary)[0]))
        return INTERNAL_ERROR
    gravest = {FAILED: UNUSABLE, TIMED_OUT: OUT_OF_TIME, UNRESOLVED: FINDING}
    found = {each["status"] for each in summary.to_dict()["repositories"]}
    return next((status for word, status in gravest.items() if word in found), FINE if summary.ok else FINDING)


def _report_options(args: argparse.Namespace, console: Console) -> ReportOptions:
    settings = read_settings(args.config) if args.config else find_settings()
    rules = read_rule_files(args.rules or settings.rules or ())
    select = with_own_checks(settings.select, rules if args.rules else [])
    args.require_complete |= settings.require_complete
    return ReportOptions(
        args.title or "",
        args.fixes,
        rules,
        select,
        check_ids(settings.ignore or ()),
        settings.baseline,
        user_tables(args, settings.facts),
        settings.classes,
        settings.components,
    )


def _say_where(args: argparse.Namespace, console: Console, formats: tuple[str, ...]) -> None:
    console.say(f"The report is in {os.path.join(args.output, PAGE) if 'html' in formats else args.output}")
