"""Bundles of one name and version, of which a framework installs only the first."""

from collections.abc import Sequence

from .model import BUNDLE, HOST, PACKAGE, Bundle, Notice
from .notices import Notify, duplicate
from .projects import is_any_build, is_source


def without_duplicates(bundles: Sequence[Bundle], notify: Notify) -> list[Bundle]:
    bundles = _without_builds(bundles, notify)
    first: dict[str, Bundle] = {}
    for bundle in bundles:
        if bundle.id not in first or _drawbacks(bundle) < _drawbacks(first[bundle.id]):
            first[bundle.id] = bundle
    for bundle in bundles:
        if (kept := first[bundle.id]) is not bundle:
            notice = duplicate(f"{bundle.name} {bundle.version}", bundle.location, kept.location)
            if not _has_classifier(bundle) and (bundle.refused or _wired_by(bundle) != _wired_by(kept)):
                notice = notice._replace(unchecked=True, remedy="the two differ, so take out the one that is stale")
            notify(notice)
    return list(first.values())


def distinct(bundles: Sequence[Bundle], notify: Notify) -> list[Bundle]:
    """Repositories often hold a bundle twice, which is worth a notice only if the two differ."""
    return without_duplicates(bundles, lambda notice: notify(notice) if notice.unchecked else None)


def _without_builds(bundles: Sequence[Bundle], notify: Notify) -> list[Bundle]:
    """A project at 1.2.0.qualifier stands for every build of 1.2.0."""
    sources = {(b.name, b.version[:3]): b for b in reversed(bundles) if is_any_build(b.version) and is_source(b)}
    kept = []
    for each in bundles:
        source = sources.get((each.name, each.version[:3]))
        if source and each.version != source.version:
            message = f"{each.name} {each.version} is a build of the project in {source.location}, which is used"
            notify(Notice("duplicate", message, each.location))
        else:
            kept.append(each)
    return kept


def _drawbacks(bundle: Bundle) -> tuple[bool, bool]:
    return bundle.refused, _has_classifier(bundle)


def _has_classifier(bundle: Bundle) -> bool:
    """Maven's attached jars sort before the main one, and some have its name and version but none of its exports."""
    return bundle.location.path.removesuffix("!/META-INF/MANIFEST.MF").endswith(
        ("-sources.jar", "-javadoc.jar", "-tests.jar")
    )


def _wired_by(bundle: Bundle) -> tuple[set[object], set[object]]:
    """Only what a jar and its entry in an index have in common."""
    static = (each for each in bundle.requirements if each.namespace in (PACKAGE, BUNDLE, HOST) and not each.dynamic)
    needs: set[object] = {(each.namespace, each.name, each.range, each.optional) for each in static}
    return needs, {(each.name, each.version) for each in bundle.capabilities if each.namespace == PACKAGE}
