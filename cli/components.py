"""whywire components PATH..."""

import argparse

from ..facts.components.configurations import holds_only_configurations
from ..knowledge_base import components_of
from . import options
from .console import FINDING, FINE, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_paths_or_state(parser)
    parser.add_argument("--component", metavar="NAME", help="explain this component, or those of this bundle")
    options.add_configurations(parser)
    options.add_format(parser)
    options.add_what_if(parser)
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    named = list(filter(holds_only_configurations, args.paths))
    if len(named) < len(args.paths):
        args.configurations = [*named, *(args.configurations or ())]
        args.paths = [path for path in args.paths if path not in named]
    source = options.repository_or_kernel(args, console)
    components = components_of(source, args.component, args.strict, console.hold)
    console.show(components, args.format)
    return FINE if components.ok else FINDING
