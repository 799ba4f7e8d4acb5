"""A model of the dm Server kernel: what an install pulls in, what starts and stops, and who sees what."""

import copy
import os
from collections.abc import Iterable, Mapping
from itertools import count
from typing import TYPE_CHECKING, Any

from .engine.clock import progress, time_limit
from .engine.datalog.evaluation import check_engine
from .engine.kernel.change import Outcome
from .engine.kernel.companions import parse_clone_rules
from .engine.kernel.dispatch import run_operation
from .engine.kernel.snapshot import Snapshot
from .engine.kernel.state import Settings, State
from .engine.rulebook import check_model
from .facts.components.declared_services import parse_declared_services
from .facts.components.model import Services
from .facts.environment.unexamined import of_the_system
from .facts.errors import InputError
from .facts.io.decoding import read_document
from .facts.io.files import StrPath, StrPaths, each_path, named_file
from .facts.kernel.catalogue import Catalogue, load_catalogue
from .facts.kernel.model import TYPES
from .facts.kernel.scripts import Line, parse_script
from .facts.location import Location
from .facts.model import Bundle, Notice
from .facts.notices import refuse_left_out
from .facts.options import LoadOptions
from .facts.stored.rule_files import read_rules
from .kernel_view import KernelView, checked_types
from .knowledge_base import answer_of
from .reports.kernel.deployment import Deployment
from .reports.notices import notices_table
from .reports.table import json_text
from .state_files import StateFiles

if TYPE_CHECKING:
    import pandas as pd

    from .batch.report import ReportOptions
    from .reports.batch.report import Report

_Repo = StrPaths | Mapping[str, Any]  # or fact tables, as DataFrames


class _Framework:
    """What several kernels can share."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.numbers = count(max((number for number, _ in state.roots), default=0) + 1)


class Kernel(KernelView):
    """See docs/kernel.md. An operation that is refused changes nothing, and its result is not `ok`.

    An artefact is given by its path, or as `[type:]name[@version]`. Each `timeout` is in seconds.
    """

    def __init__(
        self,
        repo: _Repo = (),
        *,
        state: StrPath | None = None,
        types: Iterable[str] | None = None,
        optional: bool = True,
        clone: bool = True,
        clone_rules: StrPaths = (),
        services: StrPaths = (),
        system: StrPath | None = None,
        java: int | None = None,
        model: str | None = None,
        engine: str = "auto",
        strict: bool = False,
        platform: str | None = None,
        system_packages: str | Iterable[str] = (),
        system_capabilities: str | Iterable[str] = (),
        effective: str | Iterable[str] = (),
        require_complete: bool = False,
    ) -> None:
        self._options = LoadOptions.among(locals() | {"repo": None})  # the repository is read as the catalogue
        self._notices: dict[Notice, None] = {}
        self._state_files = StateFiles()  # shared with its siblings
        self._catalogue = self._read_repository(repo)
        held, settings = State(self._catalogue.system), Settings(engine=check_engine(engine))
        asked = system, java, platform, system_packages, system_capabilities, effective
        if state is not None:
            held, settings = self._restore(os.fspath(state), engine, asked_for_system=any(asked))
        if model and check_model(model) != settings.model and held.entries:
            raise InputError(f"was made with --model {settings.model}, which cannot change", Location(str(state)))
        self._framework = _Framework(held)
        self._settings = settings._replace(
            types=settings.types if types is None else checked_types(types),
            model=model or settings.model,
            optional=optional,
            clone=clone,
            clone_rules=parse_clone_rules(read_rules(clone_rules)),
            declared=self._declared(services) if services else settings.declared,
        )
        if left_out := self._types_in_use() - set(self._settings.types) if types is not None else ():
            raise InputError(f"holds a {min(left_out)}, so that type must be supported", Location(str(state)))

    def __repr__(self) -> str:
        return f"<Kernel with {len(self._framework.state.entries)} artefacts installed>"

    def deploy(self, *roots: StrPath, timeout: float | None = None) -> Deployment:
        """Install and start each in turn."""
        return self._operate([("deploy", root) for root in roots], timeout)

    def install(self, root: StrPath, *, timeout: float | None = None) -> Deployment:
        """Install and resolve it, and start the bundles that it is wired to."""
        return self._operate([("install", root)], timeout)

    def start(self, artefact: StrPath, *, timeout: float | None = None) -> Deployment:
        return self._operate([("start", artefact)], timeout)

    def stop(self, artefact: StrPath, *, timeout: float | None = None) -> Deployment:
        return self._operate([("stop", artefact)], timeout)

    def uninstall(self, artefact: StrPath, *, timeout: float | None = None) -> Deployment:
        return self._operate([("uninstall", artefact)], timeout)

    def update(self, artefact: StrPath, source: StrPath | None = None, *, timeout: float | None = None) -> Deployment:
        """Replace it by `source`, or by what its own file now holds."""
        return self._operate([("update", artefact, source or "")], timeout)

    def refresh(self, artefact: StrPath, *, timeout: float | None = None) -> Deployment:
        return self._operate([("refresh", artefact)], timeout)

    def run(self, script: StrPath, *, timeout: float | None = None) -> Deployment:
        """The operations in a file, one a line."""
        with time_limit(timeout):
            return answer_of(self, Deployment(self._run(self._script(script)), self._snapshot))

    def use_repository(self, repo: _Repo) -> None:
        """Use these paths for later operations. Installed artefacts stay."""
        self._catalogue = self._read_repository(repo)
        if not self._framework.state.entries:
            self._framework.state = State(self._catalogue.system)

    def sibling(self, *, types: Iterable[str] = TYPES) -> "Kernel":
        """Another kernel, with no roots, on the same framework and at first with the same repository."""
        other = copy.copy(self)
        other._notices = {}
        number = next(number for number in self._framework.numbers if number != self._settings.number)
        other._settings = self._settings._replace(number=number, types=checked_types(types))
        return other

    def save(self, path: StrPath, *, force: bool = False) -> None:
        """For `Kernel(state=path)`. The file is replaced whole or not at all.

        Without `force`, a file that is no kernel's state, or has changed since this kernel read it, is refused.
        """
        from .engine.kernel.stored import state_record

        file = os.fspath(path)
        self._state_files.save(file, json_text(state_record(self._snapshot, file)) + "\n", force)

    @property
    def notices(self) -> "pd.DataFrame":
        """What was left out or read with a warning, and the files that have changed or gone since they were read."""
        return notices_table(kernel_notices(self)).frame()

    @property
    def _of_the_inputs(self) -> list[Notice]:
        return [*self._notices, *of_the_system(self._framework.state.system)]

    def _report(self, options: "ReportOptions") -> "Report":
        from .batch.report import kernel_report

        return kernel_report(self._snapshot, self._knowledge, kernel_notices(self), options)

    @property
    def _snapshot(self) -> Snapshot:
        return Snapshot(self._framework.state, self._settings)

    def _notify(self, notice: Notice) -> None:
        if self._options.strict:
            refuse_left_out([notice])
        self._notices[notice] = None

    def _read_repository(self, repo: _Repo) -> Catalogue:
        progress("reading")
        catalogue = load_catalogue([repo] if isinstance(repo, Mapping) else each_path(repo), self._options)
        self._notices |= dict.fromkeys(catalogue.notices)
        return catalogue

    def _restore(self, path: str, engine: str, asked_for_system: bool) -> tuple[State, Settings]:
        from .engine.kernel.stored import read_state

        self._state_files.note(path)  # first, so that a change while it is read counts as one
        snapshot, offered = read_state(path, engine, self._notify), self._catalogue.system
        if not snapshot.entries:
            return State(offered), snapshot.settings
        kept = snapshot.state.system
        if asked_for_system and [c[:3] for c in kept.capabilities] != [c[:3] for c in offered.capabilities]:
            raise InputError(
                "was made with another system bundle or Java, or other options of the environment, which cannot change",
                Location(path),
            )
        return snapshot.state, snapshot.settings

    def _types_in_use(self) -> set[str]:
        snapshot = self._snapshot
        return {snapshot.entries[key].artefact.type for key in snapshot.ids("in_model")}

    def _declared(self, paths: StrPaths) -> dict[str, Services]:
        declared: dict[str, Services] = {}
        for path in each_path(paths):
            document = read_document(named_file(path), self._notify)
            for name, services in parse_declared_services(document, self._notify).items():
                declared[name] = declared.get(name, Services()).joined(services)
        return declared

    def _script(self, path: StrPath) -> list[Line]:
        return parse_script(read_document(named_file(path), self._notify))

    def _operate(self, operations: Iterable[tuple[Any, ...]], timeout: float | None) -> Deployment:
        with time_limit(timeout):
            return answer_of(self, Deployment([self._run_operation(*each) for each in operations], self._snapshot))

    def _run(self, lines: Iterable[Line]) -> list[Outcome]:
        outcomes = []
        for operation, arguments, location in lines:
            try:
                if operation == "repo":
                    self.use_repository(arguments)
                else:
                    outcomes.append(self._run_operation(operation, *arguments))
            except InputError as error:
                raise type(error)(str(error), location) from None
        return outcomes

    def _run_operation(self, operation: str, *arguments: StrPath) -> Outcome:
        framework, texts = self._framework, [os.fspath(argument) for argument in arguments]
        framework.state, outcome = run_operation(
            framework.state, self._settings, self._catalogue, self._notify, operation, *texts
        )
        return outcome


# The rest is for whywire's own commands. As methods they would be public.
def deploy_and_run(kernel: Kernel, roots: Iterable[str], script: str | None) -> tuple[list[Outcome], Snapshot]:
    lines = kernel._script(script) if script else []
    return [kernel._run_operation("deploy", root) for root in roots] + kernel._run(lines), kernel._snapshot


def system_bundle_of(kernel: Kernel) -> Bundle:
    return kernel._framework.state.system


def kernel_notices(kernel: Kernel, stale: bool = True) -> list[Notice]:
    notices, state = list(kernel._notices), kernel._framework.state
    names = {name for each in state.entries.values() if each.bundle for name in (each.artefact.name, each.artefact.id)}
    for name, (published, referenced, *_) in kernel._settings.declared.items():
        if name not in names:
            place = published[0].location if published else referenced[0].location
            notices.append(Notice("not-installed", f"{name} is not installed, so this has no effect", place))
    if stale:
        from .engine.kernel.stored import stale_files

        notices += stale_files(state)
    return notices
