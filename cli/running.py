"""Runs a command, and turns each way in which it can end into a line and a status."""

import argparse
import os
import sys
import threading
from importlib import import_module
from types import ModuleType

from ..engine.clock import listening, time_limit
from ..facts.errors import OutOfTime, WhywireError
from ..facts.notices import warnings_to
from ..reports.marks import marking
from .console import INTERNAL_ERROR, OUT_OF_TIME, UNUSABLE, Console
from .watchdog import Terminated, stopped_by, watched

_CLOSED_PIPE = 141  # as for a process that SIGPIPE ends


def run(name: str, summary: str, arguments: list[str]) -> int:
    command = import_module(f".{name}", __package__)
    parser = argparse.ArgumentParser(prog=f"whywire {name}", description=f"{summary[0].upper()}{summary[1:]}.")
    parser.allow_abbrev = False  # or each new option could break a script that abbreviates an old one
    command.add_arguments(parser)
    args = parser.parse_intermixed_args(arguments)
    console = Console(for_programs=getattr(args, "format", "table") != "table")
    crashes: list[int] = []  # in threads whose result nobody waits for
    previous = threading.excepthook
    threading.excepthook = lambda raised: crashes.append(console.crashed(raised.exc_value or raised.exc_type()))
    try:
        with warnings_to(lambda notice: console.hold([notice])), marking(console.marks):
            status = _status(command, args, console)
    except Terminated as stop:
        return stopped_by(stop.args[0], console)
    finally:
        console.release()
        threading.excepthook = previous
    return INTERNAL_ERROR if crashes else status


def _status(command: ModuleType, args: argparse.Namespace, console: Console) -> int:
    try:
        # A command that applies --timeout to each of its parts, or that waits for its user, says so.
        if hasattr(command, "minds_its_own_time") and command.minds_its_own_time(args):
            return int(command.run(args, console))
        timeout = getattr(args, "timeout", None)
        with time_limit(timeout), listening(console.progress), watched(console, timeout):
            return int(command.run(args, console))
    except OutOfTime as error:
        console.error(f"{error}; this says nothing about what resolves. Allow more with --timeout")
        return OUT_OF_TIME
    except WhywireError as error:
        console.error(str(error))
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        _discard_output()
        return _CLOSED_PIPE
    except OSError as error:
        if error.filename is None:
            _discard_output()
        console.error(f"{error.filename or 'cannot write the output'}: {error.strerror or error}")
    except MemoryError:
        console.error("ran out of memory")
    finally:
        console.clear_progress()
    return UNUSABLE


def _discard_output() -> None:
    """Or Python would fail again as it flushes at exit."""
    if sys.__stdout__ is not None and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
