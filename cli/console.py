"""Results go to standard output; warnings and progress go to standard error. Neither gets a raw control character."""

import errno
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, TextIO

from ..engine.clock import no_time_limit
from ..facts.installations.model import READ_AS
from ..facts.model import Bundle, Notice
from ..reports import unchecked
from ..reports.crashes import crash_message, crash_summary, crash_traceback
from ..reports.english import one_line, printable
from ..reports.environment.assumed import assumed_together
from ..reports.graphs import Drawable
from ..reports.marks import Marks
from ..reports.notices import Concern, concern_of, warning_lines
from ..reports.result import Result, unchecked_in
from ..reports.table import json_text
from .screen import Screen, screen_of

FINE, FINDING, UNUSABLE, OUT_OF_TIME, INTERNAL_ERROR = range(5)
_QUIET_SECONDS = 1.0


class Console:
    def __init__(self, for_programs: bool = False) -> None:
        """Output `for_programs`, such as JSON or CSV, is UTF-8 when it is redirected, whatever the code page."""
        self._utf8 = for_programs and hasattr(sys.stdout, "buffer") and not sys.stdout.isatty()
        self._lock = threading.RLock()
        self._started = time.monotonic()
        self._activity: tuple[str, int, int] | None = None
        self._bar: Any = None
        self._screen = Screen() if for_programs else screen_of(sys.stdout)
        self.marks = None if self._screen.plain else Marks(wraps=self._screen.width is not None)
        self._held: list[Notice] = []
        self._noted: set[Notice] = set()
        self._concern: Concern | None = None
        self.on_a_terminal = not for_programs and bool(sys.stdout and sys.stdout.isatty())
        self.begun = ""  # the start of the answer, if that was printed before the rest was known
        self.asked = ""  # the name of the bundle that the question is about
        self.verbose = False
        self.assumed: dict[str, None] = {}  # the line that ends an answer in words; a diff may have two
        self.answering = False  # a slow reader of the answer, such as a pager, must not make it run out of time
        self.answer_so_far: Callable[[], bool] = lambda: False  # prints what is known, if anything is

    def end_out_of_time(self) -> None:
        """Ends the process from another thread. The lock keeps the work from printing, should it stop meanwhile."""
        with self._lock:
            if self.answering:
                return
            try:
                if not self.answer_so_far():
                    self.error("ran out of time before there was an answer. Allow more with --timeout")
            finally:
                os._exit(OUT_OF_TIME)

    def print(self, text: str) -> None:
        with self._lock:
            self._activity, self.answering = None, True
            self.release()
            self.clear_progress()
            try:
                self._write(self._fitted(text.removesuffix("\n")))
            except OSError as error:
                if error.errno == errno.EINVAL:  # how Windows reports a closed pipe
                    raise BrokenPipeError from error
                raise

    def begin(self, text: str) -> None:
        """Prints a headline and what follows it. The work goes on, and may still run out of time."""
        with self._lock:
            self.clear_progress()
            self.begun = printable(text)
            self._write(self._fitted(text))

    def _rest_of(self, text: str) -> str:
        """If later findings have changed what was printed, that is the whole answer."""
        headline, _, body = self.begun.partition("\n")
        lead, _, after_headline = text.partition(headline)
        _, found, rest = after_headline.partition(body or "\n")
        if found and not lead:
            return rest.removeprefix("\n")
        return f"\n{lead}{rest.lstrip()}" if found else f"\nWith all that was found:\n\n{text}"

    def _fitted(self, text: str) -> str:
        if self.marks is None:
            return printable(text)
        from ..reports.terminal import fitted

        text = fitted(_encodable(text, sys.stdout), self.marks, *self._screen)
        self.marks.clear()
        return text

    def _write(self, text: str) -> None:
        if sys.stdout is None:
            raise OSError(errno.EBADF, "there is no standard output")
        if self._utf8:
            sys.stdout.flush()
            sys.stdout.buffer.writelines([text.encode(), b"\n"])
        else:
            sys.stdout.writelines([_encodable(text, sys.stdout), "\n"])
        sys.stdout.flush()

    @no_time_limit()  # what was known when time ran out is an answer, and putting it into words may ask the rules
    def show(self, result: Result, format_: str) -> None:
        if format_ == "json":
            self.show_as(result, json_text(result.to_dict(), only_ascii=not self._utf8))
        elif format_ == "csv":
            self.show_as(result, result.to_csv())
        elif format_ in ("dot", "mermaid") and isinstance(result, Drawable):
            self.show_as(result, result.to_dot() if format_ == "dot" else result.to_mermaid())
        else:
            if _is_one_stream() and not self.verbose:
                self._forget(unchecked_in(result))
            text = self.with_assumed(str(result))
            self.print(self._rest_of(text) if self.begun else text)

    def show_as(self, result: Result, text: str) -> None:
        """For a form in which a person would not see what was not checked. That goes to standard error."""
        self.warn_of(result)
        self.print(text)

    def warn_of(self, result: Result) -> None:
        self._forget(entries := unchecked_in(result))
        self.release()
        for each in entries:
            self.warn(unchecked.line(each))

    def with_assumed(self, text: str) -> str:
        return "\n".join([text.removesuffix("\n"), *[assumed_together(self.assumed)] * bool(self.assumed)])

    def _forget(self, notices: Iterable[Notice]) -> None:
        said = set(notices)
        self._held = [each for each in self._held if each not in said]

    def say(self, message: str) -> None:
        with self._lock, suppress(OSError):
            self.clear_progress()
            if (screen := screen_of(sys.stderr)).plain:
                message = printable(message)
            else:
                from ..reports.terminal import fitted_message

                message = fitted_message(message, *screen)
            print(message, file=sys.stderr, flush=True)

    def warn(self, message: str) -> None:
        self.say(f"warning: {one_line(message)}")

    def error(self, message: str) -> None:
        self._activity = None
        self.release()
        self.say(f"whywire: {message}")

    def crashed(self, error: BaseException) -> int:
        self.error(crash_message(crash_summary(error), crash_traceback(error)))
        return INTERNAL_ERROR

    def notices(self, notices: Iterable[Notice], concern: Concern | None = None) -> None:
        """A folder of ordinary jars would bury the warnings that matter, so the others are only counted."""
        warnings = self._without_notes(notices)
        for line in map(str, warnings) if self.verbose else warning_lines(warnings, concern, self.asked):
            self.warn(line)

    def hold(self, notices: Iterable[Notice]) -> None:
        """The warnings about the inputs wait for the answer, which decides which of them matter."""
        self._held += self._without_notes(notices)

    def release(self) -> None:
        held, self._held = self._held, []
        self.notices(dict.fromkeys(held), self._concern)

    @no_time_limit()
    def focus(self, answer: Result, bundles: Sequence[Bundle] = ()) -> None:
        """For an answer that is about some of the bundles only."""
        self.answering = True
        self._concern = concern_of(answer.to_dict(), bundles) if self._held and not self.verbose else None

    def _without_notes(self, notices: Iterable[Notice]) -> list[Notice]:
        """Says the notes at once."""
        warnings = []
        for notice in notices:
            if notice.kind != READ_AS:
                warnings.append(notice)
            elif notice not in self._noted:  # both sides of a diff may have it
                self._noted.add(notice)
                self.say(f"note: {one_line(str(notice))}")
        return warnings

    def progress(self, activity: str, done: int = 0, total: int = 0) -> None:
        self._activity = activity, done, total

    def draw_progress(self) -> None:
        """Called now and then from another thread, since the working one may be deep in the solver."""
        with self._lock, suppress(OSError):  # the terminal may have gone
            waited = time.monotonic() - self._started
            if not self._activity or waited < _QUIET_SECONDS or not (sys.stderr and sys.stderr.isatty()):
                return
            from tqdm import tqdm

            activity, done, total = self._activity
            if self._bar is None:
                self._bar = tqdm(file=sys.stderr, leave=False, dynamic_ncols=True, bar_format=" ")
            self._bar.desc, self._bar.n, self._bar.total = f"{one_line(activity)}, {waited:.0f} s", done, total or None
            # Where the end is not known, a block that moves back and forth shows that work goes on.
            sweep = f"{' ' * abs(int(waited * 8) % 34 - 17)}###".ljust(20)
            self._bar.bar_format = "|{bar:20}| {n}/{total} {desc}" if total else f"|{sweep}| {{desc}}"
            self._bar.refresh()

    def clear_progress(self) -> None:
        with self._lock:
            if self._bar is not None:
                self._bar.close()
                self._bar = None


def _is_one_stream() -> bool:
    """Whether warnings and the answer are read together, as on a terminal, so that once is enough."""
    try:
        return sys.stdout is sys.stderr or os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (AttributeError, OSError, ValueError):  # closed, or no file at all
        return False


def _encodable(text: str, stream: TextIO | None) -> str:
    encoding = (stream and stream.encoding) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
