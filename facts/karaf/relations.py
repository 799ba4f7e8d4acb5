"""A catalogue's features as the rows that rules/karaf/features.dl declares."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..errors import InputError
from ..installations.model import LISTED_FILE
from ..matching import Matcher
from ..model import ENVIRONMENT, NATIVE, Capability, Requirement
from ..notices import ignore
from ..relations import Rows
from .catalogue import Catalogue
from .clauses import capabilities_in, feature_named
from .features import Entry, Feature
from .services import with_services
from .versions import feature_range


def feature_relations(catalogue: Catalogue) -> tuple[dict[str, Rows], list[Entry]]:
    """With the nested elements, which the rows know by their numbers."""
    names = "feature", "blacklisted", "nested", "fits", "dependency", "prerequisite", "conditional", "condition"
    rows: dict[str, Rows] = {name: [] for name in names}
    entries: list[Entry] = []
    for feature in catalogue.features:
        key = feature.key
        rows["feature"].append((key, feature.name))
        rows["blacklisted"] += [(key,)] * bool(catalogue.processing.refuses_feature(feature))
        on_offer = (e._replace(dependency=True, prerequisite=False) for c in feature.conditionals for e in c.features)
        for entry in (*feature.features, *on_offer):
            number = len(entries)
            entries.append(entry)
            rows["nested"].append((key, number))
            rows["dependency"] += [(number,)] * entry.dependency
            rows["prerequisite"] += [(number,)] * entry.prerequisite
            with suppress(InputError):  # a faulty range is an error only in a feature that is reached
                fitting = catalogue.named(entry.text, feature_range(entry.version, entry.location))
                rows["fits"] += ((number, each.key) for each in fitting)
        for each in feature.conditionals:
            rows["conditional"].append((key, each.key))
            named = (entry for entry in each.conditions if not entry.text.startswith("req:"))
            rows["condition"] += ((each.key, feature_named(entry).text) for entry in named)
    return rows, entries


def offers(catalogue: Catalogue, missing: Sequence[Requirement]) -> Rows:
    """No feature can supply a file, a Java or a platform."""
    rows: Rows = []
    if all(each.namespace not in (LISTED_FILE, ENVIRONMENT, NATIVE) for each in missing):
        for feature in catalogue.features:
            with suppress(InputError):
                matcher = Matcher({str(number): each for number, each in enumerate(_offered(catalogue, feature))})
                rows += ((feature.key, number) for number, each in enumerate(missing) if matcher.matches(each))
    return rows


def _offered(catalogue: Catalogue, feature: Feature) -> Iterator[Capability]:
    for entry in feature.capabilities:
        yield from capabilities_in(entry, ignore)
    for entry in feature.bundles:
        if not catalogue.processing.refuses_bundle(entry.text) and (
            found := catalogue.artifacts.overridden(entry).bundle
        ):
            yield from with_services(found, False, ignore).capabilities
