"""whywire diff OLD NEW, or whywire diff STATE --clean"""

import argparse

from ..facts.errors import WhywireError
from ..reports.diff.difference import SAME_SIDES
from ..reports.result import unchecked_in
from . import options
from .console import FINDING, FINE, Console

_OF_BOTH_SIDES = ("java", "platform", "system", "system_packages", "system_capabilities", "effective")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a folder, archive, index or pattern: the bundles as they were")
    parser.add_argument(
        "new",
        nargs="?",
        metavar="NEW",
        help="the same, as they are to be. With --clean it is started clean; default: OLD",
    )
    options.add_format(parser, "markdown")
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    if args.new is None and not args.clean:
        raise WhywireError("give NEW as well as OLD, or --clean to compare a saved state with a clean start")
    old = options.repository(argparse.Namespace(**vars(args) | {"clean": False}), console, [args.old])
    new = options.repository(args, console, [args.old if args.new is None else args.new])
    difference = old.diff(new)
    given = [name for name in _OF_BOTH_SIDES if vars(args)[name]]
    if given and any(each.kind == SAME_SIDES for each in unchecked_in(difference)):
        option = "--" + given[0].replace("_", "-")
        raise WhywireError(
            f"the two sides are the same, since {option} applies to both. To compare two environments, write each "
            f"with `whywire facts PATH {option} ... -o FOLDER`, and give those folders as OLD and NEW"
        )
    if args.format == "markdown":
        console.show_as(difference, difference.to_markdown())
    else:
        console.show(difference, args.format)
    return FINE if difference.ok else FINDING
