"""One summary across many repositories, each of which has a report of its own."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ...facts.model import Notice
from .. import unchecked
from ..crashes import crash_summary, crash_traceback
from ..english import counted, listed, one_line
from ..result import Result
from ..table import Cell, Table
from .formats import FORMAT_VERSION
from .report import Report

if TYPE_CHECKING:
    import pandas as pd

OK, UNRESOLVED, FAILED, OUT_OF_TIME = "ok", "unresolved", "failed", "out-of-time"
_COUNTS = ("bundles", "unresolved", "root_causes", "errors", "skipped")


class Digest(NamedTuple):
    """What the summary needs of one repository."""

    status: str
    message: str | None
    counts: tuple[int | None, ...] = (None,) * len(_COUNTS)
    causes: tuple[tuple[str, str, int], ...] = ()  # the kind, the subject, and the bundles blocked
    traceback: str | None = None  # if it failed through an error inside whywire
    assumed: str = ""
    unchecked: tuple[Notice, ...] = ()


def crashed(error: BaseException) -> Digest:
    return Digest(FAILED, crash_summary(error), traceback=crash_traceback(error))


def digest(report: Report) -> Digest:
    tables, summary = report._tables, report._summary()
    errors = sum(severity == "error" for (severity,) in tables["findings"].select("severity").rows)
    counts = summary["bundles"], summary["unresolved"], summary["root_causes"], errors, len(tables["skipped"].rows)
    causes = tables["root_causes"].records()
    blocked: dict[tuple[str, str], set[str]] = {}
    for cause, (root, *_) in zip(causes, report._analysis.ranking.ranked, strict=True):
        blocked.setdefault((str(cause["kind"]), str(cause["subject"])), set()).update(root.blocked)
    sizes = tuple((kind, subject, len(bundles)) for (kind, subject), bundles in blocked.items())
    if not causes and not report._passes:
        message: str | None = "only bundles for other platforms do not resolve"
    else:
        message = str(causes[0]["remedy"]) if causes else None
    return Digest(
        UNRESOLVED if message else OK,
        message,
        counts,
        sizes,
        assumed=report._assumed_line(),
        unchecked=tuple(report._unchecked),
    )


class Estate(Result):
    """The summary that `report_each` returns. The name is public, and so has to stay.

    Each of `parts` is a repository's path, the folder of its report, and its digest.
    """

    def __init__(self, parts: Sequence[tuple[str, str, Digest]], title: str) -> None:
        self._title = title
        self._assumed_lines = _assumed_lines(parts)
        self._rests_on = [
            entry._replace(message=f"in {path}, {entry.message}") if not entry.location.file else entry
            for path, _, each in parts
            for entry in each.unchecked
        ]
        self._crashes = [(f"{path}: {each.message}", each.traceback) for path, _, each in parts if each.traceback]
        rows = [
            (path, each.status, *each.counts, each.message, folder if each.status in (OK, UNRESOLVED) else None)
            for path, folder, each in parts
        ]
        self._tables: Mapping[str, Table] = {
            "repositories": Table(("repository", "status", *_COUNTS, "message", "report"), rows),
            "shared_causes": _shared_causes(parts),
            "unchecked": unchecked.table(self._unchecked),
        }

    @property
    def _passes(self) -> bool:
        """Whether every repository has a report, in which every bundle resolves."""
        return self._statuses() <= {OK}

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        return {name: table.frame() for name, table in self._tables.items()}

    def _data(self) -> dict[str, Any]:
        tables = {name: table.records() for name, table in self._tables.items()}
        return {"format_version": FORMAT_VERSION, "title": self._title, "summary": self._summary(), **tables}

    def to_html(self) -> str:
        from .page import page

        return page("summary.html", self._tables, {}, **self._overview())

    def to_markdown(self) -> str:
        from ..rendering import render

        return render("summary.md", **self._overview())

    def _statuses(self) -> set[Cell]:
        return {status for (status,) in self._main_table().select("status").rows}

    def _summary(self) -> dict[str, int]:
        records: list[dict[str, Any]] = self._main_table().records()
        bundles, unresolved = (sum(each[column] or 0 for each in records) for column in ("bundles", "unresolved"))
        ok = sum(each["status"] == OK for each in records)
        return {"repositories": len(records), "ok": ok, "bundles": bundles, "resolved": bundles - unresolved}

    def _overview(self) -> dict[str, Any]:
        records: list[dict[str, Any]] = self._main_table().records()
        return {
            "title": self._title,
            "summary": self._summary(),
            "assumed": self._assumed_lines,
            **unchecked.overview(self._unchecked),
            "worst": sorted((each for each in records if each["unresolved"]), key=lambda each: -each["unresolved"]),
            "unanswered": [each for each in records if not each["report"]],
        }

    def _main_table(self) -> Table:
        return self._tables["repositories"]

    def _headline(self) -> str:
        summary = self._summary()
        return f"{summary['ok']:,} of {counted(summary['repositories'], 'repository', 'repositories')} resolve in full."

    def _text(self) -> str:
        shown = self._main_table().select("repository", "status", "bundles", "unresolved", "skipped", "message")
        return "\n".join([shown.text(), "", self._headline()])

    def _assumed(self) -> list[str]:
        return self._assumed_lines


def _assumed_lines(parts: Sequence[tuple[str, str, Digest]]) -> list[str]:
    """A repository may bring its own system bundle, Java or platform."""
    paths: dict[str, list[str]] = {}
    for path, _, each in parts:
        if each.assumed:
            paths.setdefault(each.assumed, []).append(one_line(path))
    if len(paths) == 1:
        return list(paths)
    return [line.replace("Assumed", f"Assumed for {listed(those)}", 1) for line, those in paths.items()]


def _shared_causes(parts: Sequence[tuple[str, str, Digest]]) -> Table:
    found: dict[tuple[str, str], list[tuple[int, str]]] = {}
    for path, _, each in parts:
        for kind, subject, blocks in each.causes:
            found.setdefault((kind, subject), []).append((blocks, path))
    rows = []
    for (kind, subject), places in found.items():
        places.sort(key=lambda place: -place[0])
        rows.append((kind, subject, len(places), sum(n for n, _ in places), listed([path for _, path in places])))
    rows.sort(key=lambda row: (-row[3], -row[2]))
    return Table(("kind", "subject", "repositories", "blocks", "worst_in"), rows)


def crashes_in(summary: Estate) -> list[tuple[str, str]]:
    """For the command, which reports them. As a member it would be public."""
    return summary._crashes
