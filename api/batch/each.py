"""Hands a job for each repository to an executor, and writes the reports as they come in."""

import os
import re
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue

from ..engine.audit.auditing import choose
from ..engine.audit.checks import built_in_checks, read_checks
from ..engine.clock import progress
from ..engine.datalog.evaluation import check_engine
from ..engine.diagnosis.well_known import read_hints
from ..engine.rulebook import check_model
from ..facts.environment.model import environment_in
from ..facts.environment.system import read_system
from ..facts.errors import InputError, WhywireError
from ..facts.io.files import StrPath, StrPaths
from ..facts.io.folders import expand
from ..facts.loading import repo_paths
from ..facts.options import LoadOptions
from ..facts.stored.baseline import read_baseline
from ..facts.stored.rule_files import read_rules
from ..knowledge_base import Facts, read_facts
from ..reports.batch.formats import (
    DEFAULT_FORMATS,
    REPORT,
    SUMMARY_TABLES,
    Formats,
    check_formats,
    file_names,
    report_files,
    table_names,
)
from ..reports.batch.summary import FAILED, Digest, Estate, crashed
from ..reports.folders import PARTS, check_folder, replacing_folder
from ..reports.result import resting_on
from .job import Done, Job, run_job
from .report import ReportOptions, title_for

_LONGEST_NAME = 60
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # no file on Windows can have such a name
_TICK = 0.1


def report_each(
    paths: StrPath | Iterable[StrPath],
    folder: StrPath,
    *,
    executor: Executor | None = None,
    formats: Formats = DEFAULT_FORMATS,
    rules: StrPaths = (),
    fixes: bool = False,
    timeout: float | None = None,
    system: StrPath | None = None,
    java: int | None = None,
    model: str = "osgi",
    engine: str = "auto",
    strict: bool = False,
    force: bool = False,
    platform: str | None = None,
    system_packages: str | Iterable[str] = (),
    system_capabilities: str | Iterable[str] = (),
    effective: str | Iterable[str] = (),
    repo: StrPaths = (),
    hints: StrPaths = (),
    define: Mapping[str, str] | None = None,
    clean: bool = False,
    facts: Facts = None,
    exact: bool = False,
    require_complete: bool = False,
    target: StrPaths = (),
    exclude: str | Iterable[str] = (),
) -> Estate:
    """Write a report for each path, and one summary across them. `timeout` is for each. See docs/reports.md."""
    loading = LoadOptions.among(locals())
    given = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    return write_each(
        given,
        folder,
        executor,
        formats,
        ReportOptions("", fixes, read_rules(rules), tables=read_facts(facts)),
        loading,
        timeout,
        force,
    )


def write_each(
    patterns: Sequence[str],
    folder: StrPath,
    executor: Executor | int | None,
    formats: Formats,
    options: ReportOptions,
    loading: LoadOptions,
    timeout: float | None,
    force: bool,
) -> Estate:
    """In place of an executor there may be the number of jobs to run at once on this machine."""
    chosen, paths = check_formats(formats), _repositories(patterns, folder)
    _check_options(loading, options)
    jobs = [Job(path, os.getcwd(), loading, options._replace(title=path), chosen, timeout) for path in paths]
    places = [f"{PARTS}/{name}" for name in _folder_names(paths)]
    digests: dict[int, Digest] = {}
    names = [f"{place}/{name}" for place in places for name in file_names(chosen, table_names(options.fixes))]
    check_folder(folder, REPORT, [*names, *file_names(chosen, SUMMARY_TABLES)], force)
    with replacing_folder(folder, REPORT, force) as add, _submitted(jobs, executor) as work:
        progress("repositories", 0, len(jobs))
        for future in _as_completed(work):
            number = work.pop(future)
            digests[number], files = _result(future)
            for name, content in files:
                add(f"{places[number]}/{name}", content)
            progress("repositories", len(digests), len(jobs))
        parts = [(path, places[number], digests[number]) for number, path in enumerate(paths)]
        summary = resting_on(Estate(parts, options.title or title_for(paths)), (), loading.require_complete)
        for name, content in report_files(summary, chosen):
            add(name, content)
    return summary


def _repositories(patterns: Sequence[str], output: StrPath) -> list[str]:
    """A path that leads nowhere is kept, for its row to say so. A pattern may well match an earlier run's output."""
    paths = []
    for pattern in patterns:
        if pattern == "-":
            raise WhywireError("standard input cannot be one of several repositories")
        try:
            paths += expand(pattern)
        except InputError:
            paths.append(pattern)
    paths = [path for path in dict.fromkeys(paths) if os.path.realpath(path) != os.path.realpath(output)]
    if not paths:
        raise WhywireError("there is no repository to report on, apart from the output folder")
    return paths


def _check_options(loading: LoadOptions, options: ReportOptions) -> None:
    """A mistake that would fail every repository is the run's, and must not replace a good report."""
    check_model(loading.model)
    check_engine(loading.engine)
    environment_in(loading, lambda _: None)
    repo_paths(loading)
    read_hints(loading.hints)
    if loading.system is not None:
        read_system(os.fspath(loading.system), loading.java, lambda _: None)
    if options.baseline:
        read_baseline(options.baseline)
    choose([*built_in_checks(("audit",)), *read_checks(list(options.rules))], options.select, options.ignore)


def _folder_names(paths: Sequence[str]) -> list[str]:
    """Plain in any file system and in a link, and distinct even where case is ignored."""
    taken: dict[str, str] = {}
    for path in paths:
        stem = re.sub(r"[^A-Za-z0-9._-]+", "-", title_for([path]))[:_LONGEST_NAME].strip(".-") or "repository"
        stem = f"_{stem}" if _DEVICE.match(stem) else stem
        name, number = stem, 1
        while name.lower() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken[name.lower()] = name
    return list(taken.values())


@contextmanager
def _submitted(jobs: Sequence[Job], executor: Executor | int | None) -> Iterator[dict[Future[Done], int]]:
    abandoned = threading.Event()
    run: Callable[[Job], Done] = run_job
    own = None
    if executor is None or isinstance(executor, int):
        # Threads are enough, as each only waits for a process.
        executor = own = ThreadPoolExecutor(executor or os.cpu_count() or 1)
    if isinstance(executor, ThreadPoolExecutor):
        run = partial(run_job, abandoned=abandoned.is_set)
    work: dict[Future[Done], int] = {}
    try:
        for number, job in enumerate(jobs):
            try:
                work[executor.submit(run, job)] = number
            except RuntimeError as error:  # as from any executor that has been shut down
                raise BrokenExecutor from error
        yield work
    except (BrokenExecutor, CancelledError) as error:
        raise WhywireError("the executor stopped before every repository was done; nothing was written") from error
    finally:
        for future in work:
            future.cancel()
        abandoned.set()
        if own:
            own.shutdown()


def _as_completed(work: Collection[Future[Done]]) -> Iterator[Future[Done]]:
    """On Windows, Ctrl-C does not interrupt a wait that has no time limit."""
    finished: SimpleQueue[Future[Done]] = SimpleQueue()
    for future in work:
        future.add_done_callback(finished.put)
    left = len(work)
    while left:
        with suppress(Empty):
            yield finished.get(timeout=_TICK)
            left -= 1


def _result(future: Future[Done]) -> Done:
    try:
        return future.result()
    except (BrokenExecutor, CancelledError):
        raise
    except Exception as error:
        # An executor's own error, such as Dask's for a job on which worker after worker was lost, is no bug of ours.
        if type(error).__module__ == "builtins" and not isinstance(error, OSError | MemoryError | RuntimeError):
            return Done(crashed(error))
        return Done(Digest(FAILED, f"its job failed: {type(error).__name__}: {error}"))
