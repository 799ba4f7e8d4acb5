"""The order in which the solver decides, as the levels that rules/resolution/search/wires.lp and rank.lp ask for."""

from itertools import chain

from ...facts.relations import BundleFacts, declarer
from ..datalog.syntax import Row

_HIGHEST_LEVEL = 2**15 - 1  # the solver's
_TIERS = 3  # as preferences.dl and questions.dl have them


def decision_levels(facts: BundleFacts) -> dict[str, list[Row]]:
    """Levels that fall in the order read, leaving each requirement room for all its options."""
    sizes = {key: [("bundle_level", key, 1)] for key in facts.bundles}
    for key, matches in facts.matches.items():
        if len(matches) > 1 or (matches and facts.requirements[key].optional):
            sizes[declarer(key)].append(("requirement_level", key, min(_TIERS * len(matches) + 1, _HIGHEST_LEVEL // 2)))
    rows: dict[str, list[Row]] = {"bundle_level": [], "requirement_level": []}
    level = _HIGHEST_LEVEL
    for predicate, key, size in chain.from_iterable(sizes.values()):
        level = level - size if level - size > 1 else _HIGHEST_LEVEL - size
        rows[predicate].append((key, level))
    return rows
