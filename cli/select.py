"""whywire select ROOT... --repo PATH"""

import argparse

from ..facts.errors import WhywireError
from ..reports.selection.selection import Selection
from ..selection import requested, selection_for
from . import options
from .console import FINDING, FINE, OUT_OF_TIME, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "roots",
        nargs="*",
        metavar="ROOT",
        help="a bundle as name[@version], feature:NAME, unit:ID, or a .bndrun, .target or .product file. "
        "Any other path is installed already",
    )
    options.add_format(parser, "dot", "mermaid", "runbundles")
    parser.add_argument("--check", action="store_true", help="say whether a bndrun's -runbundles still resolve")
    parser.add_argument("--no-fixes", action="store_true", help="if there is no selection, give the causes only")
    options.add_hints(parser)
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    console.verbose = args.verbose
    settings = options.loading(args)
    request = requested(args.roots, settings)
    console.hold(request.inventory.notices)
    selection = selection_for(request, settings, fixes=not args.no_fixes, check=args.check)
    console.focus(selection)
    if args.format != "runbundles":
        console.show(selection, args.format)
    else:
        _show_runbundles(selection, console)
    if not selection.complete:
        return OUT_OF_TIME
    return FINE if selection.ok else FINDING


def _show_runbundles(selection: Selection, console: Console) -> None:
    """Standard output gets only what can be pasted."""
    if not selection.ok:
        console.release()
        console.say(str(selection))
    try:
        text = selection.to_runbundles()
    except WhywireError:
        if selection.ok:
            raise
    else:
        if selection.ok:
            console.warn_of(selection)
        console.print(text)
