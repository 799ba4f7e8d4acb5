"""Opens a kernel for a command, and shows its warnings."""

import argparse
from typing import Any

from ..facts.errors import InputError
from ..facts.options import LoadOptions
from ..kernel import Kernel, kernel_notices, system_bundle_of
from ..reports.environment.assumed import assumed_line
from .console import Console


def stored_kernel(args: argparse.Namespace, console: Console) -> Kernel:
    """The kernel of --state, to be asked about."""
    kernel = Kernel(state=args.state, **kernel_options(args))
    show_notices(kernel, args, console, stale=True)
    return kernel


def kernel_options(args: argparse.Namespace) -> dict[str, Any]:
    """Only those that a kernel takes and that were given, so that a state keeps its own model."""
    keywords = Kernel.__init__.__kwdefaults__ or {}
    given = {name: getattr(args, name, None) for name in LoadOptions._fields if name in keywords}
    return {name: value for name, value in given.items() if value is not None}


def show_notices(kernel: Kernel, args: argparse.Namespace, console: Console, stale: bool) -> None:
    notices = kernel_notices(kernel, stale)
    if args.strict and (first := next((notice for notice in notices if notice.kind == "stale"), None)):
        raise InputError(f"{first.message} (with --strict that is an error)", first.location)
    console.verbose = args.verbose
    console.hold(notices)
    console.assumed = {assumed_line(system_bundle_of(kernel)): None}
