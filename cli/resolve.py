"""whywire resolve PATH..."""

import argparse

from ..facts.errors import OutOfTime
from ..reports.resolution.resolution import Resolution, wires_of
from ..repository import known_resolution
from . import options
from .console import FINDING, FINE, OUT_OF_TIME, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_paths(parser)
    options.add_format(parser, "dot", "mermaid")
    parser.add_argument("--wires", action="store_true", help="list the wires in place of the bundles; JSON has both")
    options.add_what_if(parser)
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    repository = options.supposed_repository(args, console)
    console.answer_so_far = lambda: _shown(known_resolution(repository), args, console)
    try:
        resolution = repository.resolve()
    except OutOfTime as error:
        if not _shown(error.resolution, args, console):
            raise
        return OUT_OF_TIME
    _shown(resolution, args, console)
    return FINE if resolution.ok else FINDING


def _shown(resolution: Resolution | None, args: argparse.Namespace, console: Console) -> bool:
    if resolution is None:
        return False
    console.answering = True
    if args.wires and args.format in ("table", "csv"):
        wires = wires_of(resolution)
        console.show_as(resolution, wires.csv() if args.format == "csv" else console.with_assumed(wires.text()))
    else:
        console.show(resolution, args.format)
    return True
