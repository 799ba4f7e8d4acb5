"""The read-only half of `Kernel`: its state as tables and as relations."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .engine.clock import time_limit
from .engine.kernel.snapshot import Snapshot
from .facts.errors import WhywireError
from .facts.kernel.model import TYPES
from .facts.kernel.scripts import Name, parse_name
from .facts.notices import Notify
from .knowledge_base import KnowledgeBase, answer_of
from .reports.kernel import state as kernel_state
from .reports.resolution.resolution import wires_table

if TYPE_CHECKING:
    import pandas as pd

    from .engine.components.relations import ComponentFacts
    from .engine.query.knowledge import Knowledge
    from .reports.kernel.services import Bindings


class KernelView(KnowledgeBase):
    @property
    @abstractmethod
    def _snapshot(self) -> Snapshot: ...

    @property
    def types(self) -> tuple[str, ...]:
        return self._snapshot.settings.types

    @property
    def roots(self) -> "pd.DataFrame":
        return kernel_state.artefacts_table(self._snapshot, self._snapshot.roots).frame()

    def artefacts(self, type: str | None = None, name: str | None = None, version: str | None = None) -> "pd.DataFrame":
        """This kernel's roots and their recorded dependencies. `version` is a version or a range."""
        snapshot, types = self._snapshot, checked_types(type or TYPES)
        range_ = parse_name(f"any@{version}" if version else "any").range
        keys = [
            key
            for key in snapshot.ids("in_model")
            if (artefact := snapshot.entries[key].artefact).type in types
            and Name("", name or artefact.name, range_).fits(artefact)
        ]
        return kernel_state.artefacts_table(snapshot, keys).frame()

    @property
    def bundles(self) -> "pd.DataFrame":
        """Every bundle in the framework, including implicit ones and those of other kernels."""
        snapshot = self._snapshot
        return kernel_state.artefacts_table(snapshot, [key for key, e in snapshot.entries.items() if e.bundle]).frame()

    @property
    def dependencies(self) -> "pd.DataFrame":
        """The recorded dependencies. For the others, see `wires`."""
        return kernel_state.dependencies_table(self._snapshot).frame()

    @property
    def wires(self) -> "pd.DataFrame":
        return wires_table(self._snapshot.facts, self._snapshot.state.wiring.wires).frame()

    @property
    def scopes(self) -> "pd.DataFrame":
        return kernel_state.scopes_table(self._snapshot).frame()

    @property
    def clones(self) -> "pd.DataFrame":
        return kernel_state.clones_table(self._snapshot).frame()

    def services(self, *, timeout: float | None = None) -> "Bindings":
        from .reports.kernel.services import Bindings

        with time_limit(timeout):
            return answer_of(self, Bindings(self._snapshot))

    def _components(self, notify: Notify) -> "ComponentFacts":
        return self._snapshot.components

    @property
    def _knowledge(self) -> "Knowledge":
        from .engine.diagnosis.unresolved import diagnose_all
        from .engine.kernel.knowledge import kernel_knowledge
        from .query import diagnosed_rows

        snapshot = self._snapshot

        def diagnosed() -> dict[Any, Any]:
            text = "it lost its wires, and has not been started or refreshed since"
            idle = {(key, "not-refreshed", key, key, text): None for key in snapshot.awaiting_refresh}
            return diagnosed_rows(snapshot.problem, diagnose_all(snapshot.problem, snapshot.once_refreshed)) | idle

        return kernel_knowledge(snapshot, diagnosed)


def checked_types(types: Iterable[str]) -> tuple[str, ...]:
    names = [types] if isinstance(types, str) else list(types)
    for name in names:
        if name not in TYPES:
            raise WhywireError(f'"{name}" is an unknown type: expected {", ".join(TYPES)}')
    return tuple(name for name in TYPES if name in names)
