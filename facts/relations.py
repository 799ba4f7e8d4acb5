"""Bundles as the fact tuples that rules/facts.dl declares. A relation is built when it is first asked for."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from sys import intern

from .matching import Matcher
from .model import EFFECTIVE, PACKAGE, Bundle, Capability, Requirement, is_deferred
from .version import Version

Rows = list[tuple[str | int | Version, ...]]


def requirement_key(bundle: str, index: int) -> str:
    return f"{bundle}/r{index}"


def capability_key(bundle: str, index: int) -> str:
    return f"{bundle}/c{index}"


def declarer(key: str) -> str:
    """The bundle that declares the requirement or capability with this key."""
    return key.rpartition("/")[0]


class BundleFacts(Mapping[str, Rows]):
    """The first bundle is the system bundle. A key depends on its own bundle alone, so it outlives other changes."""

    def __init__(self, bundles: Iterable[Bundle]) -> None:
        self.bundles = {intern(bundle.id): bundle for bundle in bundles}
        self.system = next(iter(self.bundles))
        self.requirements: dict[str, Requirement] = {
            requirement_key(key, index): requirement
            for key, bundle in self.bundles.items()
            for index, requirement in enumerate(bundle.requirements)
        }
        self.capabilities: dict[str, Capability] = {
            capability_key(key, index): capability
            for key, bundle in self.bundles.items()
            for index, capability in enumerate(bundle.capabilities)
        }
        self._built: dict[str, Rows] = {}

    def __getitem__(self, predicate: str) -> Rows:
        if predicate not in self._built:
            self._built[predicate] = _BUILDERS[predicate](self)
        return self._built[predicate]

    def __contains__(self, predicate: object) -> bool:
        return predicate in _BUILDERS

    def __iter__(self) -> Iterator[str]:
        return iter(_BUILDERS)

    def __len__(self) -> int:
        return len(_BUILDERS)

    def requirements_of(self, bundle: str) -> Iterator[tuple[str, Requirement]]:
        return ((requirement_key(bundle, n), each) for n, each in enumerate(self.bundles[bundle].requirements))

    def capabilities_of(self, bundle: str) -> Iterator[tuple[str, Capability]]:
        return ((capability_key(bundle, n), each) for n, each in enumerate(self.bundles[bundle].capabilities))

    @cached_property
    def versions(self) -> dict[str, list[str]]:
        """The bundles of each name, in the order read."""
        versions: dict[str, list[str]] = {}
        for key, bundle in self.bundles.items():
            versions.setdefault(bundle.name, []).append(key)
        return versions

    @cached_property
    def judged(self) -> dict[str, Bundle]:
        """The bundles that answers are about: all but the target's."""
        return {key: bundle for key, bundle in self.bundles.items() if not bundle.in_target}

    @property
    def has_target(self) -> bool:
        return len(self.judged) < len(self.bundles)

    @cached_property
    def _shared(self) -> dict[frozenset[object], tuple["BundleFacts", dict[str, str]]]:
        return {}

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self.capabilities)

    @cached_property
    def matches(self) -> dict[str, list[str]]:
        """Equal filters share one list, so never change one.

        Dynamic imports are left out: nothing is wired to them, and a wildcard matches every export.
        """
        return {key: self.matcher.matches(each) for key, each in self.requirements.items() if not each.dynamic}

    def only(self, keys: Iterable[str]) -> "BundleFacts":
        """These bundles and the system bundle, in the order read."""
        kept = {self.system, *keys}
        if len(kept) == len(self.bundles):
            return self
        fewer = BundleFacts(bundle for key, bundle in self.bundles.items() if key in kept)
        present = fewer.capabilities.__contains__
        known = {key: self.matches[key] for key in fewer.requirements if key in self.matches}
        distinct = {id(matches): matches for matches in known.values()}
        cut = {identity: list(filter(present, matches)) for identity, matches in distinct.items()}
        fewer.matches = {key: cut[id(matches)] for key, matches in known.items()}
        return fewer

    def keeping(self, requirements: Iterable[str]) -> "BundleFacts":
        """The same bundles, with facts for only these requirements and for what they match."""
        fewer = object.__new__(BundleFacts)
        fewer.bundles, fewer.system, fewer._built = self.bundles, self.system, {}
        fewer.requirements = {key: self.requirements[key] for key in requirements}
        known = self.matches
        fewer.matches = {key: known[key] for key in fewer.requirements if key in known}
        kept = set[str]().union(*fewer.matches.values())
        fewer.capabilities = {key: each for key, each in self.capabilities.items() if key in kept}
        return fewer

    def matching(self, matches: dict[str, list[str]]) -> "BundleFacts":
        """The same bundles and capabilities, with only these requirements and only these matches for them."""
        fewer = self.keeping(matches)
        fewer.capabilities, fewer.matches = self.capabilities, matches
        return fewer

    def sharing(self, apart: frozenset[object]) -> tuple["BundleFacts", dict[str, str]]:
        """Facts in which equal requirements all have the key of the first, and that key for each requirement.

        Many releases of a bundle repeat the same few requirements, whose matches are then listed once. Those in `apart`
        keep their own keys, as do those of the system bundle and of fragments, which the rules may treat otherwise.
        """
        if (known := self._shared.get(apart)) is not None:
            return known
        seen: dict[object, str] = {}
        firsts: dict[str, str] = {}
        needs: dict[tuple[str | int | Version, ...], None] = {}
        special = {self.system, *(key for key, bundle in self.bundles.items() if bundle.fragment)}
        for key, each in self.requirements.items():
            bundle = declarer(key)
            alone = key in apart or bundle in special
            firsts[key] = key if alone else seen.setdefault((each.namespace, *each.directives.items()), key)
            needs[bundle, firsts[key], each.namespace] = None
        shared = self.keeping(dict.fromkeys(firsts.values()))
        shared._built["needs"] = list(needs)
        return self._shared.setdefault(apart, (shared, firsts))


def _declared(declared: Mapping[str, Requirement | Capability]) -> Rows:
    """Equal texts are one object here and below, which makes each join on them quicker."""
    return [(intern(declarer(key)), key, intern(each.namespace)) for key, each in declared.items()]


def _with_directive(directive: str, value: str) -> Callable[[BundleFacts], Rows]:
    return lambda facts: [(key,) for key, each in facts.requirements.items() if each.directives.get(directive) == value]


def _deferred(facts: BundleFacts) -> Rows:
    return [
        (key,)
        for declared in (facts.requirements, facts.capabilities)
        for key, each in declared.items()
        if is_deferred(each.directives)
    ]


def _enforced(facts: BundleFacts) -> Rows:
    skipped = {c.name: c.skipped for c in facts.bundles[facts.system].capabilities if c.namespace == EFFECTIVE}
    named = ((key, each, each.directives.get("effective", "")) for key, each in facts.requirements.items() if skipped)
    return [(key,) for key, each, name in named if name in skipped and each.namespace not in skipped[name]]


def _named_attributes(facts: BundleFacts) -> Rows:
    with_mandatory = {capability for capability, _ in facts["mandatory_attribute"]}
    rows: Rows = []
    for key, matches in facts.matches.items():
        if not with_mandatory.isdisjoint(matches) and (test := facts.requirements[key].filter):
            rows += [(key, attribute) for attribute in sorted(test.attributes())]
    return rows


_BUILDERS: dict[str, Callable[[BundleFacts], Rows]] = {
    "bundle": lambda facts: [(key, each.name, each.version) for key, each in facts.bundles.items()],
    "system_bundle": lambda facts: [(facts.system,)],
    "singleton": lambda facts: [(key,) for key, each in facts.bundles.items() if each.singleton],
    "in_target": lambda facts: [(key,) for key, each in facts.bundles.items() if each.in_target],
    "needs": lambda facts: _declared(facts.requirements),
    "optional": lambda facts: [(key,) for key, each in facts.requirements.items() if each.optional],
    "dynamic": _with_directive("resolution", "dynamic"),
    "multiple": _with_directive("cardinality", "multiple"),
    "reexports": _with_directive("visibility", "reexport"),
    "gives": lambda facts: _declared(facts.capabilities),
    "package": lambda facts: [
        (key, intern(name if isinstance(name := each.attributes.get(PACKAGE), str) else each.name))
        for key, each in facts.capabilities.items()
        if each.namespace == PACKAGE
    ],
    "capability_uses": lambda facts: [
        (key, intern(used))
        for key, each in facts.capabilities.items()
        if "uses" in each.directives
        for used in each.uses
    ],
    "deferred": _deferred,
    "enforced": _enforced,
    "mandatory_attribute": lambda facts: [
        (key, attribute)
        for key, each in facts.capabilities.items()
        if "mandatory" in each.directives
        for attribute in each.mandatory
    ],
    "names_attribute": _named_attributes,
    "match": lambda facts: [
        (key, number, match) for key, matches in facts.matches.items() for number, match in enumerate(matches)
    ],
    "match_count": lambda facts: [(key, len(matches)) for key, matches in facts.matches.items()],
    "successor": lambda facts: [(n, n + 1) for n in range(max(map(len, facts.matches.values()), default=0))],
}
