"""The references that stop linking. rules/diff/links.dl says which do."""

from collections.abc import Mapping
from typing import NamedTuple

from ...facts.linking.classes import Classes
from ...facts.model import Notice
from ...facts.notices import Notify
from .. import rulebook
from ..datalog.evaluation import evaluate
from ..datalog.syntax import Row
from ..linking.linker import LinkageError, Linker
from .sides import Side


class BrokenLinks(NamedTuple):
    errors: list[LinkageError]
    doubts: list[Notice]


def broken_links(old: Side, new: Side, counterparts: Mapping[str, str]) -> BrokenLinks:
    """The old side is linked only for the bundles that have an error on the new."""
    doubts: list[Notice] = []
    after = _linker(new, None, doubts.append)
    errors = after.errors()
    suspects = {error.host for error in errors}
    before = _linker(old, {key for key, other in counterparts.items() if other in suspects}, doubts.append)
    known = before.errors() if before.hosts else []
    given: dict[str, list[Row]] = {
        "new_error": [(each.host, each.name, each.member) for each in errors],
        "old_error": [(counterparts[each.host], each.name, each.member) for each in known],
        "wired_for": [(each.host, each.name) for each in errors if each.providers],
        "named_before": [(counterparts[host], name) for host in before.hosts for name in before.paths[host].named],
    }
    broken = evaluate(rulebook.topics("diff/links.dl"), given, ["broken_link"], new.problem.engine)["broken_link"]
    doubts += after.unlinked()
    return BrokenLinks([each for each in errors if (each.host, each.name, each.member) in broken], doubts)


def _linker(side: Side, hosts: set[str] | None, notify: Notify) -> Linker:
    facts = side.problem.facts
    return Linker(Classes(facts.bundles[facts.system], notify), facts, side.wiring, hosts)
