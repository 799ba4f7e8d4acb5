"""whywire select ROOT... --repo PATH"""

import argparse

from ..engine.diagnosis.model import Diagnosis
from ..engine.diagnosis.so_far import hearing_of_causes
from ..facts.errors import WhywireError
from ..reports.selection.selection import Selection
from ..selection import refusal_so_far, requested, selection_for
from . import options
from .console import FINDING, FINE, OUT_OF_TIME, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "roots",
        nargs="*",
        metavar="ROOT",
        help="a bundle as name[@version], feature:NAME, unit:ID, or a file: .bndrun, .target, .product, "
        "category.xml or feature.xml. Any other path is installed already",
    )
    options.add_format(parser, "dot", "mermaid", "runbundles")
    parser.add_argument("--check", action="store_true", help="say whether a bndrun's -runbundles still resolve")
    parser.add_argument("--no-fixes", action="store_true", help="if there is no selection, give the causes only")
    options.add_hints(parser)
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    console.verbose = args.verbose
    settings = options.loading(args)
    ecosystem = requested(args.roots, settings)
    console.hold(ecosystem.request.inventory.notices)

    def keep(diagnosis: Diagnosis) -> None:
        console.answer_so_far = lambda: _show(refusal_so_far(ecosystem, diagnosis), args, console) == OUT_OF_TIME

    with hearing_of_causes(keep):
        return _show(selection_for(ecosystem, fixes=not args.no_fixes, check=args.check), args, console)


def _show(selection: Selection, args: argparse.Namespace, console: Console) -> int:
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
