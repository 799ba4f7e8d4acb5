"""What a report calls the things that it is about."""

from ...facts.p2.recognising import PROFILE
from ...facts.relations import BundleFacts


def is_of_a_site(facts: BundleFacts) -> bool:
    return facts.bundles[facts.system].name == PROFILE


def noun_for(facts: BundleFacts) -> str:
    return "unit" if is_of_a_site(facts) else "bundle"


def how_many(facts: BundleFacts) -> int:
    """The system bundle is a bundle, but what stands for it beside a site is no unit. A target is not counted."""
    return len(facts.judged) - is_of_a_site(facts)
