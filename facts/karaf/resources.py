"""The features that roots reach and their bundles, as resources. It follows Karaf's Subsystem and FeatureResource."""

from collections.abc import Iterator
from typing import NamedTuple

from ..duplicates import distinct
from ..errors import InputError
from ..filter import escape, joined
from ..installations.model import LISTED_FILE
from ..location import Location
from ..model import IDENTITY, REFUSED, Bundle, Header, Notice, Requirement
from ..notices import unchecked
from ..selection.model import GREEDY, Exclusion, identity_requirement, resource
from ..version import exactly
from .artifacts import Artifact
from .catalogue import Catalogue
from .clauses import capabilities_in, feature_named, feature_requirement, requirements_in
from .features import Entry, Feature
from .services import with_services
from .versions import feature_range

_GIVE_A_TREE = "give a Maven tree that has it with --repo"


class _Listing(NamedTuple):
    feature: Feature
    dependency: bool


class Reach(NamedTuple):
    """What rules/karaf/features.dl derives for some roots."""

    features: list[Feature]  # first those that are not mere dependencies
    certain: dict[str, Feature]
    conditionals: set[str]


def file_requirement(artifact: Artifact, location: Location) -> Requirement:
    """Nothing meets it, so a bundle that is missing or cannot be read is a cause."""
    if artifact.exists:
        return identity_requirement(artifact.url, location)
    return Requirement(LISTED_FILE, {"filter": f"({LISTED_FILE}={escape(artifact.url)})"}, location)


def requirement_for(each: Bundle, location: Location) -> Requirement:
    return identity_requirement(each.name, location, exactly(each.version))


def greedy(bundle: Bundle) -> Bundle:
    """In Karaf an optional requirement brings in its provider, where the features offer one."""
    requirements = (_greedy(each, True) if each.optional else each for each in bundle.requirements)
    return bundle._replace(requirements=tuple(requirements))


class Resources:
    """`features` and `bundles` are in the order of preference among equals: first what is not a mere dependency."""

    def __init__(self, catalogue: Catalogue, reach: Reach) -> None:
        self._catalogue, self._processing = catalogue, catalogue.processing
        self.notices: list[Notice] = []
        self.unchecked: list[Notice] = []  # each matters only if one of its `bundles` is selected
        self.artifacts: dict[str, Artifact] = {}
        self.excluded: dict[str, Exclusion] = {}
        self.indexed: list[Bundle] = []
        self._read: dict[str, Bundle] = {}
        self._listings: dict[str, list[_Listing]] = {}
        self.certain, self._conditionals = reach.certain, reach.conditionals
        self.features = [each for feature in reach.features for each in self._with_conditionals(feature)]
        for entry in dict.fromkeys(entry for feature in reach.features for entry in feature.indexes):
            self.indexed += catalogue.index(entry)
        for key in self._listings:
            self.excluded.pop(key, None)  # the same bundle at another URL
        self.bundles = [self._finished(each) for each in self._read.values()]
        self.notices += (notice for each in self.artifacts.values() for notice in each.notices)

    def _unexamined(self, feature: Feature) -> Iterator[Notice]:
        for entry in feature.unknown:
            what = f"<{entry.text}> is no element of a feature, and was not read"
            yield unchecked("as-saved", what, "correct its name", entry.location, [feature.key])
        for entry in feature.files:
            if "${" not in entry.text and not self._catalogue.artifacts.path(entry):
                what = f"{entry.text} is not here, and Karaf would have to download it"
                yield unchecked("missing-file", what, _GIVE_A_TREE, entry.location, [feature.key])

    def _with_conditionals(self, feature: Feature) -> list[Bundle]:
        if feature.scoping:
            raise InputError(f"the feature {feature.name} has <scoping>, which is not supported", feature.scoping)
        if by := self._processing.refuses_feature(feature):
            self.excluded[feature.key] = Exclusion("the blacklist", by.location)
        for entry in (entry for part in (feature, *feature.conditionals) for entry in part.features):
            feature_range(entry.version, entry.location)  # refuses a faulty one
        requirements = self._requirements(feature)
        self.unchecked += self._unexamined(feature)
        parent = _greedy(identity_requirement(f"feature:{feature.name}", feature.location, exactly(feature.version)))
        conditionals = []
        for each in feature.conditionals:
            if each.key not in self._conditionals:
                continue
            named = [feature_named(entry) for entry in each.conditions if not entry.text.startswith("req:")]
            conditions = list(map(feature_requirement, named))
            for entry in each.conditions:
                if entry.text.startswith("req:"):
                    conditions += requirements_in(entry._replace(text=entry.text[4:]), self.notices.append)
            own = self._requirements(each)
            conditionals.append(made := self._resource(each, [*map(_greedy, conditions), parent, *own]))
            wanted = _greedy(requirement_for(made, each.location), True)
            requirements.append(wanted._replace(directives={**wanted.directives, "resolution": "optional"}))
            # Karaf fails for want of such a file. It does not just leave the conditional out.
            requirements += (r for r in own if r.namespace == LISTED_FILE or r.name in self.artifacts)
        return [self._resource(feature, requirements), *conditionals]

    def _resource(self, feature: Feature, requirements: list[Requirement]) -> Bundle:
        capabilities = [each for entry in feature.capabilities for each in capabilities_in(entry, self.notices.append)]
        made = resource("feature", feature.name, feature.version, capabilities, requirements, feature.location)
        return greedy(made._replace(headers=(Header("Version", feature.written_version, feature.location.line),)))

    def _requirements(self, feature: Feature) -> list[Requirement]:
        nested = (entry for entry in feature.features if not entry.dependency and not self._is_blacklisted(entry))
        declared = (each for entry in feature.requirements for each in requirements_in(entry, self.notices.append))
        return [*map(feature_requirement, nested), *self._bundles(feature), *declared]

    def _is_blacklisted(self, entry: Entry) -> bool:
        """Karaf drops such a dependency, and installs the feature without it."""
        known = self._catalogue.named(entry.text, feature_range(entry.version, entry.location))
        unknown = Feature(entry.text, entry.version.strip("[(").partition(",")[0], entry.location)
        return all(map(self._processing.refuses_feature, known or [unknown]))

    def _bundles(self, feature: Feature) -> Iterator[Requirement]:
        for entry in feature.bundles:
            if by := self._processing.refuses_bundle(entry.text):
                if bundle := self._catalogue.artifacts.at(entry).bundle:  # so that a failure can name the blacklist
                    self._read.setdefault(bundle.id, bundle)
                    self.excluded[bundle.id] = Exclusion("the blacklist", by.location)
                continue
            artifact = self._catalogue.artifacts.overridden(entry)
            self.artifacts[artifact.url] = artifact
            if not (bundle := artifact.bundle):
                if not artifact.exists and feature.key not in self.certain:
                    message = f"{artifact.url} is not here, so the feature {feature.name} cannot be selected"
                    self.notices.append(unchecked("missing-file", message, _GIVE_A_TREE, entry.location, skipped=True))
                yield file_requirement(artifact, entry.location)
                continue
            if not artifact.derived and _is_too_old(bundle):
                reason = f"lacks Bundle-ManifestVersion: 2, which wrap: adds, so Karaf will refuse {artifact.url}"
                bundle = bundle.stopped(REFUSED, reason, entry.location)
            if (kept := self._read.setdefault(bundle.id, bundle)).location != bundle.location:
                distinct([kept, bundle], self.notices.append)
            self._listings.setdefault(bundle.id, []).append(_Listing(feature, entry.dependency))
            if not entry.dependency or bundle.refused:  # Karaf reads every manifest, needed or not
                yield requirement_for(bundle, entry.location)

    def _finished(self, bundle: Bundle) -> Bundle:
        """A bundle comes only with a feature that lists it, unless one lists it as a dependency."""
        listings, home = self._listings.get(bundle.id, []), self._catalogue.home
        setting = home.service_requirements if home else "default"
        required = setting == "enforce" or (setting == "default" and not any(e.feature.old_schema for e in listings))
        bundle = greedy(with_services(bundle, required, self.notices.append))
        free = (e.feature.key in self.certain or (e.dependency and not e.feature.conditions) for e in listings)
        if not listings or any(free):
            return bundle
        features = [each.feature for each in listings]
        owners = (identity_requirement(f"feature:{f.name}", f.location, exactly(f.version)) for f in features)
        test = joined("|", list(dict.fromkeys(each.directives["filter"] for each in owners)))
        owner = Requirement(IDENTITY, {"filter": test}, features[0].location)
        return bundle._replace(requirements=(*bundle.requirements, owner))


def _is_too_old(bundle: Bundle) -> bool:
    headers = {each.name.lower(): each.value for each in bundle.headers}
    return bool(headers) and not bundle.refused and headers.get("bundle-manifestversion") != "2"


def _greedy(requirement: Requirement, is_greedy: bool = False) -> Requirement:
    return requirement._replace(directives={GREEDY: str(is_greedy).lower(), **requirement.directives})
