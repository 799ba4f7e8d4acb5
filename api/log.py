"""The resolution failures in a log or a pasted error message."""

from contextlib import suppress
from functools import cache

from .engine.clock import no_time_limit, progress, time_limit
from .engine.diagnosis.model import Diagnosis
from .engine.diagnosis.well_known import read_hints
from .engine.log.confirming import Checker
from .engine.log.joining import joined
from .facts.errors import OutOfTime
from .facts.io.files import StrPaths
from .facts.log.reading import read_log
from .facts.log.text import LogSource
from .reports.diagnosis.explanation import Explanation
from .reports.log.failures import Answer, LogReport
from .reports.result import resting_on
from .repository import Repository

_MOST_IN_FULL = 10  # trying fixes is slow, and a long list of failures has few root causes


def explain_log(
    log: LogSource,
    repository: Repository | None = None,
    *,
    hints: StrPaths = (),
    fixes: bool = True,
    timeout: float | None = None,
    require_complete: bool = False,
) -> LogReport:
    """`log` is a path or an open stream. With a repository, each failure is checked against it. See docs/log.md."""
    added = read_hints(hints)
    with time_limit(timeout):
        found = read_log(log, lambda: progress("reading the log"))
        answers = [Answer(each) for each in joined(found.failures)]
        if repository is None:
            return resting_on(LogReport(found, answers, added), (), require_complete)
        repository = repository._whole  # the log may name any bundle of a target
        with suppress(OutOfTime):  # what the log says is an answer in itself
            _ask(repository, answers, fixes)
    problem = repository._problem
    with no_time_limit():
        report = LogReport(found, answers, (*problem.hints, *added), problem.facts)
        report = repository._about_some(report) if answers else report
        return resting_on(report, (), require_complete or repository._options.require_complete)


def _ask(repository: Repository, answers: list[Answer], fixes: bool) -> None:
    """Every failure is checked before any fix is tried, in case time runs out."""
    problem = repository._problem
    why = cache(lambda key, with_fixes=False: repository.why(key, fixes=with_fixes))

    @cache
    def briefly(key: str) -> Explanation:
        """For many failures it pays to diagnose all bundles at once, as a report does."""
        if len(answers) <= _MOST_IN_FULL or key not in problem.facts.judged:
            return why(key)
        return Explanation(repository._diagnoses.get(key) or Diagnosis(problem, key), with_fixes=False)

    checker = Checker(problem, lambda key: briefly(key)._diagnosis, lambda key: why(key)._diagnosis)
    for index, (failure, _, _) in enumerate(answers):
        progress("checking the failures", index, len(answers))
        check = checker.check(failure)
        answers[index] = Answer(failure, check, briefly(check.bundle) if check.bundle else None)
    failing = [index for index, each in enumerate(answers) if each.why and not each.why.resolved]
    for index in sorted(failing, key=lambda index: len(answers[index].failure.causes[0].path))[:_MOST_IN_FULL]:
        failure, known, _ = answers[index]
        answers[index] = Answer(failure, known, known and (why(known.bundle, True) if fixes else why(known.bundle)))
