"""Whether a set of bundles confirms a failure in a log. Whether a bundle resolves is asked of `why`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...facts.log.model import UNSTATED, Failure, LoggedCause, Resource, is_partial
from ...facts.log.terms import wants_feature
from ...facts.model import IDENTITY, Requirement, version_attribute
from ...facts.relations import declarer, requirement_key
from ..datalog.bottom_up import Tables
from ..diagnosis.model import Diagnosis
from ..diagnosis.well_known import required_name
from ..resolution.problem import Problem

# These differences leave a failure confirmed.
_MINOR = ("other-version", "unresolved-provider", "other-provider", "other-conflict")
_OTHER_BUNDLE = ("no-requirement", "other-requirement", "optional")  # among versions, these point to the wrong one


class Difference(NamedTuple):
    kind: str  # as listed in docs/log.md
    resource: Resource
    requirement: Requirement | None = None  # as the log has it
    keys: tuple[str, ...] = ()  # the bundles, requirements or capabilities that are here instead, or some packages


class Check(NamedTuple):
    confirmed: bool | None  # None where it cannot be told
    bundle: str = ""  # the one here that the message is taken to be about
    differences: tuple[Difference, ...] = ()


class Checker:
    def __init__(self, problem: Problem, why: Callable[[str], Diagnosis], in_full: Callable[[str], Diagnosis]) -> None:
        """`why` may stop at the missing requirements. `in_full` also finds the conflicts behind them."""
        self._problem, self._facts, self._why, self._in_full = problem, problem.facts, why, in_full

    def check(self, failure: Failure) -> Check:
        who, first = failure.resource, failure.causes[0]
        if who.type != "bundle":
            return self._without_a_bundle(failure)
        if who.name in self._facts.versions:
            # p2 lists rival singletons without choosing one, so any of them may be the one that fails here.
            rivals = first.rivals if failure.source == "p2" else ()
            keys = [key for each in (who, *rivals) for key in self._bundles(each)]
        elif who.name and not who.is_title:
            keys = []
        else:  # only an id or a title: it is any bundle that has the requirement
            required = first.path[0].requirement if first.path else first.requirement
            keys = self._requirers(required) if required else []
        if not keys:
            met = [each for cause in failure.causes for each in self._providers(cause)]
            kind = "absent" if who.name else "unnamed"
            return Check(False if who.name or first.requirement else None, "", (Difference(kind, who), *met))
        checks = []
        for key in keys:
            checks.append(self._check(failure, key))
            if checks[-1].confirmed:
                return checks[-1]
        return min(checks, key=lambda each: [found.kind in _OTHER_BUNDLE for found in each.differences].count(True))

    def _without_a_bundle(self, failure: Failure) -> Check:
        """A feature or the request itself fails. Only a requirement for a bundle or its capabilities can be checked."""
        who, causes = failure.resource, failure.causes
        if met := [each for cause in causes for each in self._providers(cause)]:
            return Check(False, "", tuple(met))
        lacking = [cause.requirement for cause in causes if cause.kind == "missing" and cause.requirement]
        if len(lacking) < len(causes) or any(map(wants_feature, lacking)):
            return Check(None, "", (Difference("not-a-bundle", who),))
        # What was cut off may be the range that rules out what is here, or the type that says it is a feature.
        doubts = tuple(
            Difference("cut-short", who, each)
            for each in lacking
            if is_partial(each) and (each.namespace == IDENTITY or self._facts.matcher.matches(each))
        )
        return Check(None if doubts else True, "", doubts)

    def _check(self, failure: Failure, key: str) -> Check:
        has_conflict = any(cause.kind in ("uses", "singleton") for cause in failure.causes)
        diagnosis, who = (self._in_full if has_conflict else self._why)(key), failure.resource
        differences = [] if self._has(who) else list(self._other_version(who, key))
        confirmed, harmless = False, []
        for cause in failure.causes:
            way, found = list(self._on_the_way(cause, diagnosis)), list(self._differences(cause, diagnosis))
            # Equinox lists a provider that does not resolve even where another one does, so that nothing is stopped.
            if failure.source == "equinox" and diagnosis.causes and {each.kind for each in way} == {"provided"}:
                differences.append(way[0]._replace(kind="other-provider"))
                # It gives each bundle's causes only once, and that may be on such a branch.
                at_fault = {each.bundle for each in diagnosis.causes}
                confirmed = confirmed or not (found or at_fault.isdisjoint(self._bundles(cause.resource)))
                continue
            found = way + found
            major = [each for each in found if each.kind not in _MINOR]
            confirmed = confirmed or not major
            if cause.may_be_harmless and major and major[0].kind in ("optional", "not-effective"):
                harmless += found
            else:
                differences += found
        if not confirmed:
            differences += harmless
        if not diagnosis.causes:
            differences.insert(0, Difference("resolves", who, keys=(key,)))
        differences = [each for index, each in enumerate(differences) if each not in differences[:index]]
        kinds = {each.kind for each in differences}.difference(_MINOR)
        says_too_little = kinds == {"no-cause"} or not (kinds or confirmed)
        return Check(None if says_too_little else not kinds, key, tuple(differences))

    def _on_the_way(self, cause: LoggedCause, diagnosis: Diagnosis) -> Iterator[Difference]:
        """Each requirement that leads to the cause must be here too, with no provider that resolves."""
        for index, (who, required) in enumerate(cause.path):
            if who.type == "bundle" and required and required.namespace != IDENTITY:
                found = self._differences(LoggedCause("missing", who, cause.path[:index], required), diagnosis)
                yield from (each for each in found if each.kind != "unresolved-provider")

    def _differences(self, cause: LoggedCause, diagnosis: Diagnosis) -> Iterator[Difference]:
        who = cause.resource
        if all(link.resource.type != "bundle" for link in cause.path):
            places = [diagnosis.bundle]
        else:
            places = self._bundles(who) if who.name else list(self._facts.bundles)
        if cause.kind not in ("missing", "uses", "singleton"):
            yield Difference("no-cause", who)
        elif not places:
            yield Difference("absent", who)
        elif cause.kind == "missing":
            yield from self._missing(cause, places, diagnosis)
        elif cause.kind == "uses":
            yield from self._uses(cause, diagnosis)
        elif not any(
            each.kind == "singleton" and self._facts.bundles[each.bundle].name == who.name for each in diagnosis.causes
        ):
            rivals = tuple(key for key in self._facts.versions.get(who.name, ()) if self._facts.bundles[key].singleton)
            yield Difference("other-singleton" if len(rivals) > 1 else "no-rival", who, keys=rivals)

    def _missing(self, cause: LoggedCause, places: list[str], diagnosis: Diagnosis) -> Iterator[Difference]:
        facts, who, logged = self._facts, cause.resource, cause.requirement
        assert logged
        namesakes = [key for place in places for key in self._namesakes(place, logged)]
        same = [key for key in namesakes if self._is_same(key, logged)]
        if not same:
            yield Difference("other-requirement" if namesakes else "no-requirement", who, logged, tuple(namesakes))
            return
        if any(each.subject in same for each in diagnosis.causes):
            return
        required = facts.requirements[same[0]]
        matches = self._candidates(same[0])
        resolving = next((key for key in matches if not self._why(declarer(key)).causes), None)
        if required.optional or required.dynamic:
            yield Difference("optional", who, logged)
        elif resolving and any(each.kind != "missing" and each.subject == logged.name for each in diagnosis.causes):
            yield Difference("other-conflict", who, keys=(logged.name,))  # as when the provider substitutes its export
        elif resolving:
            yield Difference("provided", who, logged, (resolving,))
        elif required.deferred:
            yield Difference("not-effective", who, required)
        elif not self._why(declarer(same[0])).causes:
            yield Difference("resolves", who, keys=(declarer(same[0]),))
        elif matches:
            yield Difference("unresolved-provider", who, logged, (matches[0],))

    def _candidates(self, requirement: str) -> list[str]:
        if not (matches := self._facts.matches.get(requirement)):
            return []
        alone = self._problem._replace(facts=self._facts.keeping([requirement]))
        candidates = Tables(alone.program(), alone.relations())["candidate"]
        return [key for key in matches if (requirement, key) in candidates]

    def _uses(self, cause: LoggedCause, diagnosis: Diagnosis) -> Iterator[Difference]:
        """One conflict often involves several packages, of which each resolver names the first that it meets."""
        conflicts = [each for each in diagnosis.causes if each.kind in ("uses", "fragment-import")]
        packages = [each.subject for each in conflicts] + [about for c in conflicts for _, _, about in c.otherwise]
        if cause.package in packages or (conflicts and not cause.package):
            return
        absent = [each for each in cause.rivals if each.name and not self._has(each)]
        yield from (Difference("absent", each, keys=tuple(self._bundles(each))) for each in absent)
        if conflicts:
            yield Difference("other-conflict", cause.resource, keys=tuple(each.subject for each in conflicts))
        else:
            avoidable = not (absent or diagnosis.causes)
            yield Difference("avoidable-conflict" if avoidable else "no-conflict", cause.resource)

    def _providers(self, cause: LoggedCause) -> Iterator[Difference]:
        logged = cause.requirement
        if logged and cause.kind == "missing" and not is_partial(logged):
            matches = self._facts.matcher.matches(logged)
            yield from (Difference("provided", cause.resource, logged, (key,)) for key in matches[:1])

    def _bundles(self, who: Resource) -> list[str]:
        """That version if it is here, or else all with the name, the highest first."""
        bundles, keys = self._facts.bundles, self._facts.versions.get(who.name, [])
        exact = [key for key in keys if bundles[key].version == who.version]
        return exact or sorted(keys, key=lambda key: bundles[key].version, reverse=True)

    def _has(self, who: Resource) -> bool:
        return any(who.version in (None, self._facts.bundles[key].version) for key in self._bundles(who))

    def _other_version(self, who: Resource, key: str) -> Iterator[Difference]:
        if who.version is not None and who.version != self._facts.bundles[key].version:
            yield Difference("other-version", who, keys=(key,))

    def _requirers(self, logged: Requirement) -> list[str]:
        return [b for b in self._facts.bundles if any(self._is_same(r, logged) for r in self._namesakes(b, logged))]

    def _is_same(self, key: str, logged: Requirement) -> bool:
        """Tools write one requirement with different filters, and some leave out its attributes.

        So name and range are compared. Other terms count only where the log's would be met here, and this one's not.
        """
        here, matches = self._facts.requirements[key], self._facts.matcher.matches
        if is_partial(logged):
            return True
        if here.range != logged.range:
            return False
        return _other_terms(logged) <= _other_terms(here) or set(matches(logged)) <= set(matches(here))

    def _namesakes(self, bundle: str, logged: Requirement) -> list[str]:
        name = required_name(logged)
        is_any = is_partial(logged) and not name
        return [
            requirement_key(bundle, index)
            for index, each in enumerate(self._facts.bundles[bundle].requirements)
            if logged.namespace in (each.namespace, UNSTATED) and (is_any or required_name(each) == name)
        ]


def _other_terms(required: Requirement) -> set[str]:
    """Those of its filter that are about neither the name nor the version."""
    known = {required.namespace, version_attribute(required.namespace)}
    return {str(term) for term in required.filter.terms() if term.attributes() - known} if required.filter else set()
