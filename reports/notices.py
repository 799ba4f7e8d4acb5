"""What was left out of the inputs, or was read with a warning."""

from collections.abc import Iterable

from ..facts.model import Notice
from .table import Table


def notices_table(notices: Iterable[Notice]) -> Table:
    rows = [(n.kind, n.skipped, n.location.path, n.location.line, n.message) for n in notices]
    return Table(("kind", "skipped", "file", "line", "message"), rows)
