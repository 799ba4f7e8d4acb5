"""Keeps --timeout, signals and the progress bar working while clingo grounds, which cannot be interrupted."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .console import Console

_TICK = 0.1
_GRACE = 1.5  # for the work to stop by itself, and say what it knows
# Windows has no SIGHUP, and only Windows has SIGBREAK.
_TERMINATING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Terminated(BaseException):
    """Unwinds the run as Ctrl-C does. Its argument is the number of the signal."""


def stopped_by(number: int, console: Console) -> int:
    """Says so, and returns the status that a shell would give."""
    console.error("interrupted" if number == signal.SIGINT else "terminated")
    return 128 + number


@contextmanager
def _handling_termination() -> Iterator[list[int]]:
    """Gives the signals that it handles. One that is ignored, as under nohup, or has a handler, is left as it is."""
    ours = [number for number in _TERMINATING if signal.getsignal(number) == signal.SIG_DFL and _in_main_thread()]

    def terminate(number: int, _: object) -> None:
        for each in ours:  # timeout(1) sends its signal twice, and the second must not break off the cleanup
            signal.signal(each, lambda *_: None)
        raise Terminated(number)

    try:
        for number in ours:
            signal.signal(number, terminate)
        yield ours
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def watched(console: Console, timeout: float | None) -> Iterator[None]:
    finished = threading.Event()
    started = time.monotonic()

    def watch() -> None:
        while not finished.wait(_TICK):
            console.draw_progress()
            if timeout is not None and time.monotonic() > started + timeout + _GRACE and not console.answering:
                console.end_out_of_time()

    with _handling_termination() as handled, _ending_on_signals([signal.SIGINT, *handled], console, finished):
        thread = threading.Thread(target=watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()


@contextmanager
def _ending_on_signals(numbers: list[int], console: Console, finished: threading.Event) -> Iterator[None]:
    """Python runs a signal's handler only between bytecodes, but writes its number to the wakeup pipe at once."""
    if not _in_main_thread():
        yield
        return
    reading, writing = os.pipe()
    if os.name == "posix":  # Windows takes a blocking pipe, and before Python 3.12 has no other kind
        os.set_blocking(writing, False)

    def listen() -> None:
        while number := os.read(reading, 1)[0]:
            if number in numbers and not finished.wait(_GRACE):
                os._exit(stopped_by(number, console))

    thread = threading.Thread(target=listen, daemon=True)
    thread.start()
    previous = signal.set_wakeup_fd(writing)
    try:
        yield
    finally:
        finished.set()
        signal.set_wakeup_fd(previous)
        os.write(writing, b"\0")
        thread.join()
        os.close(reading)
        os.close(writing)


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
