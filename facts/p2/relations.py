"""What units say beyond OSGi's terms, as the rows that rules/selection/p2.dl and rules/p2/patches.dl declare."""

from collections import defaultdict
from collections.abc import Iterable

from ..environment.platforms import PLATFORM_FILTER
from ..model import Bundle, Requirement
from ..relations import BundleFacts, Rows, declarer, requirement_key
from ..version import VersionRange
from .model import CONFLICT, FILTERED, OMNI, PART, PATCH, UNITS
from .versions import overlap, range_of


def conflict_relations(units: Iterable[Bundle]) -> dict[str, Rows]:
    found = ((u, n) for u in units for n, r in enumerate(u.requirements) if r.directives.get("effective") == CONFLICT)
    return {"max_zero": [(requirement_key(unit.id, number),) for unit, number in found]}


def patches_among(facts: BundleFacts) -> list[str]:
    parts = (key for key, each in facts.requirements.items() if each.directives.get("effective") == PATCH)
    return list(dict.fromkeys(map(declarer, parts)))


def patch_relations(facts: BundleFacts) -> dict[str, Rows]:
    rows: dict[str, Rows] = defaultdict(
        list, unit=[(key,) for key, each in facts.bundles.items() if each.kind == UNITS]
    )
    named: dict[tuple[str, str], list[str]] = defaultdict(list)
    for key, each in facts.requirements.items():
        if each.namespace == PLATFORM_FILTER:
            rows["ruled_out"].append((declarer(key),))
        elif PART not in each.directives and each.directives.get("effective") != CONFLICT:
            named[each.namespace, each.name].append(key)
    for key, each in (item for item in facts.requirements.items() if PART in item[1].directives):
        part, number = each.directives[PART].split()
        rows[f"patch_{part}"].append((declarer(key), int(number), key))
        rows["meets"] += [(key, declarer(match)) for match in facts.matcher.matches(each)]
        rows["filtered"] += [(key,)] * (each.directives["effective"] == FILTERED)
        rows["optional"] += [(key,)] * each.optional
        for other in named[each.namespace, each.name] if part == "from" else ():
            if overlap(_range(each), _range(facts.requirements[other])):
                rows["overlaps"].append((key, declarer(other), other))
    return dict(rows)


def _range(requirement: Requirement) -> VersionRange:
    return (OMNI in requirement.directives and range_of(requirement.directives[OMNI])) or requirement.range
