"""Of a site's thousands of units, the features are what people install."""

from ...engine.batch.analysis import Analysis
from ...facts.p2.feature_ids import FEATURE_SUFFIX
from ..english import counted, label, listed
from .nouns import is_of_a_site

_NAMED = 5


def features_sentence(analysis: Analysis) -> str:
    """Empty unless the report is of a site that has features."""
    facts = analysis.problem.facts
    features = [key for key, each in facts.bundles.items() if each.name.endswith(FEATURE_SUFFIX)]
    if not (is_of_a_site(facts) and features):
        return ""
    foreign = {each.bundle for each in analysis.ranking.elsewhere}
    blocked = [label(key) for key in features if key in analysis.diagnoses and key not in foreign]
    installable = len(analysis.wiring.resolved.intersection(features))
    sentence = f"{installable:,} of {counted(len(features), 'feature')} can be installed."
    return f"{sentence} Blocked: {listed(blocked, _NAMED)}." if blocked else sentence
