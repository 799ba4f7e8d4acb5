"""How p2 names the unit of a feature. Every diagnosis asks this, so it imports no reader."""

FEATURE_SUFFIX = ".feature.group"


def as_feature(name: str) -> list[str]:
    """The other ids that may be meant. Many features' own ids end in `.feature`, so their units have that twice."""
    stem = name.removesuffix(".group").removesuffix(".feature").removesuffix(".feature")
    return [each for each in (stem + FEATURE_SUFFIX, f"{stem}.feature{FEATURE_SUFFIX}") if each != name]
