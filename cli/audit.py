"""whywire audit PATH..."""

import argparse
import os
from functools import partial

from .. import __version__
from ..audit import check_ids, run_audit, with_own_checks
from ..engine.audit.auditing import FAIL_ON, Findings, UnknownCheck
from ..facts.errors import InputError
from ..facts.stored.baseline import baseline_data, read_baseline
from ..facts.stored.rule_files import read_rule_files
from ..facts.stored.settings import find_settings, read_settings
from ..knowledge_base import knowledge_in
from ..reports.audit.audit import Audit
from ..reports.english import counted
from ..reports.files import OVERWRITE, locked_file, write_file
from ..reports.table import json_text
from . import options
from .console import FINDING, FINE, Console
from .user_facts import add_facts, user_tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_paths_or_state(parser)
    options.add_format(parser, "sarif", "junit")
    parser.add_argument("--explain", action="store_true", help="prove each finding, down to lines of manifests")
    parser.add_argument("--write-baseline", metavar="FILE", help="accept all that is found now, and record it here")
    parser.add_argument("--force", action="store_true", help="let --write-baseline overwrite what is not a baseline")
    parser.add_argument("--config", metavar="FILE", help="default: the nearest whywire.toml or pyproject.toml")
    group = parser.add_argument_group("settings, whose defaults are in whywire.toml or [tool.whywire]")
    group.add_argument("--rules", action="append", metavar="FILE", help="add your check, or a folder of them")
    add_facts(group)
    group.add_argument(
        "--select", action="append", metavar="ID,...", help="run only these checks, and list all they find"
    )
    group.add_argument("--ignore", action="append", metavar="ID,...", help="leave these checks out")
    group.add_argument("--classes", action="store_true", help="also read the class files, and check that they link")
    group.add_argument("--components", action="store_true", help="also check that components are satisfied")
    group.add_argument("--fail-on", choices=FAIL_ON, help="the least severity that gives status 1; default: error")
    group.add_argument("--baseline", metavar="FILE", help="findings that are recorded here do not fail")
    options.add_configurations(parser)
    options.add_what_if(parser)
    options.add_common(parser)
    parser.set_defaults(judging=True)  # a malformed jar by itself is a finding, and not unusable input


def run(args: argparse.Namespace, console: Console) -> int:
    settings = read_settings(args.config) if args.config else find_settings()
    if settings.fail_on not in (None, *FAIL_ON):
        raise InputError(f"fail-on is one of {', '.join(FAIL_ON)}", settings.location("fail-on"))
    asked_for = check_ids(args.select or ())
    ignored = args.ignore or [name for name in check_ids(settings.ignore or ()) if name not in asked_for]
    baseline = None if args.write_baseline else args.baseline or settings.baseline
    rules = read_rule_files(args.rules or settings.rules or ())
    args.require_complete |= settings.require_complete
    tables = user_tables(args, settings.facts)
    knowledge = partial(knowledge_in, options.repository_or_kernel(args, console), tables, False)
    classes = args.classes or (settings.classes and not args.select)
    components = args.components or (settings.components and not args.select)
    try:
        select = args.select or with_own_checks(settings.select, rules if args.rules else [])
        found = run_audit(knowledge, rules, select, ignored, baseline, classes=classes, components=components)
    except UnknownCheck as error:
        if error.name in check_ids([*asked_for, *(args.ignore or ())]):
            raise
        key = "ignore" if error.name in check_ids(ignored) else "select"
        raise InputError(str(error), settings.location(key)) from None
    if args.write_baseline:
        _write_baseline(args.write_baseline, found, args.force)
        console.say(f"{args.write_baseline}: recorded {counted(len(found.findings), 'finding')}")
        found = found._replace(findings=[finding._replace(new=False) for finding in found.findings])
    in_full = [*asked_for, *(check.id for check in found.checks if not check.built_in)]
    audit = Audit(found, args.fail_on or settings.fail_on or "error", in_full, args.explain)
    if args.format == "sarif":
        from ..reports.audit.sarif import sarif

        console.show_as(audit, sarif(audit, __version__, bool(baseline or args.write_baseline)))
    elif args.format == "junit":
        from ..reports.audit.junit import junit

        console.show_as(audit, junit(audit))
    else:
        console.show(audit, args.format)
    return FINE if audit.ok else FINDING


def _write_baseline(path: str, found: Findings, force: bool) -> None:
    """What is there for checks that did not run is kept, and a file that is no baseline needs `force`."""
    ran = {check.id for check in found.checks}
    with locked_file(path):
        try:
            earlier = read_baseline(path) if os.path.isfile(path) and os.path.getsize(path) else []
        except InputError as error:
            if not force:
                raise InputError(f"{error.cause}. Choose another file, or {OVERWRITE}", error.location) from None
            earlier = []
        entries = [*(entry for entry in earlier if entry.check not in ran), *(each.entry for each in found.findings)]
        write_file(path, json_text(baseline_data(entries)) + "\n")
