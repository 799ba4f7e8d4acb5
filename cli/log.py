"""whywire log FILE [PATH...]"""

import argparse

from ..facts.errors import WhywireError
from ..log import explain_log
from ..repository import inventory_of
from . import options
from .console import FINDING, FINE, OUT_OF_TIME, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", metavar="FILE", help="a log or an error message; - is standard input")
    parser.add_argument("paths", nargs="*", metavar="PATH", help="the bundles or the installation to check it against")
    options.add_format(parser)
    parser.add_argument("--no-fixes", action="store_true", help="give the causes only")
    options.add_hints(parser)
    options.add_what_if(parser)
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    if args.log == "-" and "-" in args.paths:
        raise WhywireError("standard input can be the log or the bundles, but not both")
    if not args.paths and (options.is_supposing(args) or args.repo or args.target):
        raise WhywireError(
            "--with, --without, --replace, --pinned, --repo and --target need the paths of the installed bundles"
        )
    repository = options.supposed_repository(args, console) if args.paths else None
    hints = () if repository else args.hints
    report = explain_log(
        args.log, repository, hints=hints, fixes=not args.no_fixes, require_complete=args.require_complete
    )
    console.assumed.clear()  # the report ends with that line itself
    console.focus(report, inventory_of(repository).bundles if repository else ())
    console.show(report, args.format)
    return OUT_OF_TIME if not report.complete else FINE if report.ok else FINDING
