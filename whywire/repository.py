"""A set of bundles, and the questions that can be asked of it."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .engine.clock import progress, time_limit
from .engine.datalog.evaluation import check_engine
from .engine.resolver.problem import Problem, Wiring
from .engine.resolver.resolving import best_wiring
from .engine.rulebook import check_model
from .facts.errors import InputError
from .facts.loading import Inventory, load_inventory
from .facts.relations import BundleFacts
from .reports.resolution import Resolution
from .reports.table import Table

if TYPE_CHECKING:
    import pandas as pd

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path] | Mapping[str, Any]


def load(
    paths: Paths,
    *,
    system: Path | None = None,
    java: int | None = None,
    model: str = "osgi",
    engine: str = "auto",
    strict: bool = False,
) -> "Repository":
    """Read jars, manifests, folders, archives, repository indexes or fact tables. See docs/inputs.md."""
    progress("reading")
    inventory = load_inventory(paths, system=system, java=java, strict=strict)  # type: ignore[arg-type]
    return Repository(inventory, check_model(model), check_engine(engine), java)


class Repository:
    """Made by `load`, and never changed. Each `timeout` is in seconds, and raises OutOfTime."""

    def __init__(
        self, inventory: Inventory, model: str, engine: str, java: int | None, pinned: Wiring | None = None
    ) -> None:
        self._inventory = inventory
        self._java = java
        self._problem = Problem(BundleFacts(inventory.bundles), model, engine, pinned or Wiring())

    def __repr__(self) -> str:
        return f"<Repository of {len(self._inventory.bundles)} bundles>"

    @property
    def system(self) -> str:
        """Which system bundle is used, in words."""
        return self._inventory.system

    @property
    def notices(self) -> "pd.DataFrame":
        """What was left out of the inputs, or was read with a warning."""
        return self._notices_table().frame()

    def resolve(self, *, timeout: float | None = None) -> Resolution:
        with time_limit(timeout):
            return Resolution(self._problem, self._wiring, self.system)

    def _notices_table(self) -> Table:
        rows = [(n.kind, n.skipped, n.location.path, n.location.line, n.message) for n in self._inventory.notices]
        return Table(("kind", "skipped", "file", "line", "message"), rows)

    @cached_property
    def _wiring(self) -> Wiring:
        wiring = best_wiring(self._problem)
        if wiring is None:
            raise InputError("the pinned wires cannot all hold here; `whywire verify` says what they break")
        return wiring
