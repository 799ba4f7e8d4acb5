"""What a product has to list as well, if it does not take in what its plug-ins require."""

from ...facts.p2.feature_ids import FEATURE_SUFFIX
from ...facts.p2.model import Question, Unit
from ...facts.p2.resources import is_included
from ...facts.relations import declarer
from ..datalog.graph import reachable
from ..selection.pool import Pool
from ..selection.selecting import Selected


def to_list(question: Question, pool: Pool, plan: Selected) -> dict[Unit, Unit | None]:
    """Each unit with the user's feature to put it in, or None for the product itself.

    `pool` has what is listed, and `plan` is what p2 would install if requirements brought their providers in.
    """
    units, facts = question.sites.units, plan.problem.facts
    planned = {units[each.id].name: units[each.id] for each in plan.resources}

    def includes(unit: Unit) -> list[Unit]:
        return [planned[each.name] for each, _ in unit.required if each.name in planned and is_included(each)]

    listed = {units[each.id] for each in plan.resources if each.id in pool.problem.facts.bundles}
    features = [unit for unit in planned.values() if unit in listed and unit.own and unit.name.endswith(FEATURE_SUFFIX)]
    homes = {unit: feature for feature in reversed(features) for unit in (feature, *includes(feature))}
    needs = [
        (units[n.requirer], n.requirement, units[key])
        for key in facts.bundles
        for n in plan.needs[key]
        if n.requirer in units
    ]
    added: dict[Unit, Unit | None] = {}
    while unmet := [
        (requirer, provider)
        for requirer, key, provider in needs
        if requirer in listed
        and not facts.requirements[key].optional
        and all(owner in units and units[owner] not in listed for owner in map(declarer, facts.matches[key]))
    ]:
        # A feature comes first, since it may list the plug-ins that are lacking.
        lacking_features = [pair for pair in unmet if pair[1].name.endswith(FEATURE_SUFFIX)]
        for requirer, provider in lacking_features or unmet:
            home = homes.get(requirer) or added.get(requirer) or next(iter(features), None)
            added.setdefault(provider, None if lacking_features else home)
            listed.update(reachable([provider], includes))
    return added
