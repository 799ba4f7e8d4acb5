"""whywire services ROOT... --repo PATH"""

import argparse
import os

from ..facts.errors import InputError
from ..facts.location import Location
from ..knowledge_base import answer_of
from ..reports.kernel.services import Bindings
from . import deploying
from .console import FINDING, FINE, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    deploying.add_arguments(parser, "go on from the kernel in this file, which is left as it is")


def run(args: argparse.Namespace, console: Console) -> int:
    if args.state and not os.path.lexists(args.state):
        raise InputError("there is no such file; `whywire deploy --state` writes one", Location(args.state))
    kernel, outcomes, snapshot = deploying.deployed(args, console)
    bindings = answer_of(kernel, Bindings(snapshot, outcomes))
    console.show(bindings, args.format)
    return FINE if bindings.ok else FINDING
