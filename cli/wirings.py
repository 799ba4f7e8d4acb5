"""whywire wirings BUNDLE PATH..."""

import argparse

from ..repository import DEFAULT_LIMIT
from . import options
from .console import FINDING, FINE, OUT_OF_TIME, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_bundle(parser)
    options.add_paths(parser)
    options.add_format(parser, "dot", "mermaid")
    parser.add_argument("--count", action="store_true", help="count them, and list none")
    parser.add_argument(
        "--limit",
        type=options.whole_number,
        metavar="N",
        help=f"stop after so many, or never for 0; default: {DEFAULT_LIMIT}, and 0 with --count",
    )
    options.add_what_if(parser)
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    repository = options.supposed_repository(args, console)
    limit = args.limit if args.limit is not None or args.count else DEFAULT_LIMIT
    wirings = repository.wirings(options.bundle(args, console, repository), limit=limit or None, count_only=args.count)
    console.show(wirings, args.format)
    if wirings.out_of_time:
        return OUT_OF_TIME
    return FINE if wirings.ok else FINDING
