"""whywire facts PATH... -o FOLDER"""

import argparse

from ..engine.clock import progress
from ..facts.relations import BundleFacts
from ..opening import inventory_in, without_the_target
from ..reports.fact_tables.folder import FACTS, PROGRAM
from ..reports.fact_tables.program import fact_program
from ..reports.fact_tables.writing import fact_files
from ..reports.files import encoded
from ..reports.folders import replacing_folder
from . import options
from .console import FINE, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_paths(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FOLDER", help="for the CSV tables and facts.dl")
    parser.add_argument("--force", action="store_true", help="overwrite tables there that are edited, or not whywire's")
    options.add_common(parser, verdict=False)


def run(args: argparse.Namespace, console: Console) -> int:
    console.verbose = args.verbose
    progress("reading")
    # Tables from an earlier run, if they are among the inputs, would keep alive bundles that are gone.
    inventory = inventory_in(args.paths, without_the_target(args.paths, options.loading(args)), avoid=args.output)
    console.notices(inventory.notices)
    files = {**dict(fact_files(inventory)), PROGRAM: fact_program(BundleFacts(inventory.bundles))}
    console.answering = True  # to be ended at the time limit now would leave the draft behind
    with replacing_folder(args.output, FACTS, args.force) as add:
        for name, text in files.items():
            add(name, encoded(text))
    console.print(f"Wrote the facts of {len(inventory.bundles)} bundles to {args.output}, with {inventory.system}.")
    return FINE
