"""whywire resolve PATH..."""

import argparse

from . import options
from .console import FINDING, FINE, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_paths(parser)
    options.add_format(parser)
    parser.add_argument("--wires", action="store_true", help="list the wires in place of the bundles; JSON has both")
    options.add_what_if(parser)
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    resolution = options.supposed_repository(args, console).resolve()
    console.show(resolution._wires_table if args.wires and args.format != "json" else resolution, args.format)
    return FINE if resolution.ok else FINDING
