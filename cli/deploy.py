"""whywire deploy ROOT... --repo PATH"""

import argparse
import os
from contextlib import nullcontext

from ..facts.errors import InputError
from ..knowledge_base import answer_of
from ..reports.files import locked_file
from ..reports.kernel.deployment import Deployment
from ..state_files import require_state
from . import deploying
from .console import FINDING, FINE, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    deploying.add_arguments(parser, "continue from the kernel in this file, and keep it there")
    parser.add_argument("--force", action="store_true", help="overwrite a --state file that is not a kernel's state")


def run(args: argparse.Namespace, console: Console) -> int:
    changing = bool(args.state and (args.roots or args.script or args.services))
    with locked_file(args.state) if changing else nullcontext():
        kernel, outcomes, snapshot = deploying.deployed(args, console, ignore_state=changing and _overwrites(args))
        deployment = answer_of(kernel, Deployment(outcomes, snapshot))
        if changing and (args.services or any(not outcome.refusal for outcome in outcomes)):
            console.answering = True  # status 3 must mean that nothing was saved
            kernel.save(args.state, force=args.force)
    console.show(deployment, args.format)
    return FINE if deployment.ok else FINDING


def _overwrites(args: argparse.Namespace) -> bool:
    """Whether --force applies. A file that is a kernel's state is always continued from."""
    try:
        if os.path.isfile(args.state):
            require_state(args.state)
    except InputError:
        if args.force:
            return True
        raise
    return False
