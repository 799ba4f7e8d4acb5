"""What to propose for missing requirements. None of it is known to work yet."""

import os
from collections.abc import Iterator, Sequence

from ....facts.environment.platforms import PLATFORM_NAMESPACES, excludes_platform, misspellings, platform_attributes
from ....facts.installations.model import LISTED_FILE
from ....facts.manifests.slips import slip_in, unparsed
from ....facts.matching import Matcher
from ....facts.model import (
    BUNDLE,
    ENVIRONMENT,
    HOST,
    NATIVE,
    PACKAGE,
    Bundle,
    Capability,
    Requirement,
    version_attribute,
)
from ....facts.relations import BundleFacts, declarer
from ....facts.supposed import supposed_bundle, supposed_capability
from ....facts.version import ANY_VERSION, ZERO, Version
from ...resolution.problem import Problem
from ..model import Cause, Edit
from ..near_misses import rival_exporters
from ..well_known import hints_for, usual_provider
from .code import Code
from .plans import Plan, editing, in_order, table
from .requirements import (
    accepting,
    changing,
    import_of,
    importing_instead,
    is_written,
    made_optional,
    own_import,
    step_risks,
    usual_range,
    with_range,
)

NEAREST = 2  # so many near misses get a plan: the one above the range and the one below
_ADJUSTABLE = ("version", "attribute", "term", "mandatory")  # the near misses that a changed filter can take


def plans_for_missing(problem: Problem, causes: Sequence[Cause], asked: str, code: Code) -> list[Plan]:
    """`causes` are those that one provider would fix."""
    return in_order(_Missing(problem, causes, asked, code).plans())


def on_offer(problem: Problem) -> list[Bundle]:
    """The available bundles, without those that are marked so that they never resolve."""

    def is_marked(bundle: Bundle) -> bool:
        unusual = (each for each in bundle.requirements if each.namespace not in (PACKAGE, BUNDLE, HOST, ENVIRONMENT))
        return any(hint.fix == "remove" for each in unusual for hint in hints_for(each, problem.hints))

    return [each for each in problem.available.besides(problem.facts.bundles) if not is_marked(each)]


class _Missing:
    def __init__(self, problem: Problem, causes: Sequence[Cause], asked: str, code: Code) -> None:
        self._problem, self._facts, self._causes, self._asked, self._code = problem, problem.facts, causes, asked, code
        self._wanted = {cause.subject: self._facts.requirements[cause.subject] for cause in causes}
        self._key, self._first = next(iter(self._wanted.items()))
        self._misses = causes[0].near_misses
        self._hints = hints_for(self._first, problem.hints)
        fixes = {hint.fix for hint in self._hints} or {"install"}
        self._kinds = {kind for fix, kind in table("called_for") if fix in fixes}
        self._is_editable = all(is_written(self._facts, key) for key in self._wanted)

    def plans(self) -> Iterator[Plan]:
        facts, namespace = self._facts, self._first.namespace
        if excludes_platform(facts, [self._key]):  # it is as its author meant, and `why` names the --platform
            return
        if self._first.obstacle:  # no provider could meet it
            return
        if corrections := list(self._corrections()):
            yield Plan("correction", tuple(corrections))
        elif "remove" in self._kinds:
            owners = dict.fromkeys(map(declarer, self._wanted))
            yield Plan("installed", tuple(Edit("remove", key, (self._first,), note="marked") for key in owners))
        elif namespace in (ENVIRONMENT, NATIVE):
            yield from self._for_the_environment()
        else:
            yield from self._supplying()
            if self._is_editable and namespace != LISTED_FILE and not unparsed(self._first):
                yield from self._taking_what_is_there()
                yield from self._doing_without()

    def _corrections(self) -> Iterator[Edit]:
        facts = self._facts
        for key, old in self._wanted.items():
            if slip := slip_in(old):
                yield changing("respell", facts, key, slip.meant)
            elif old.namespace in PLATFORM_NAMESPACES and old.filter:
                text = str(old.filter)
                for term, meant in misspellings(old.filter, platform_attributes(facts.bundles[facts.system])):
                    text = text.replace(str(term), f"({term.attribute}{term.operator}{meant})")
                if text != str(old.filter):
                    yield changing("respell", facts, key, old._replace(directives={**old.directives, "filter": text}))
            elif len(names := rival_exporters(old)) > 1:
                new = import_of(old.name, ANY_VERSION, old.location, f"(bundle-symbolic-name={names[0]})")
                yield changing("amend", facts, key, new, "split")._replace(note="import-bundle")

    def _for_the_environment(self) -> Iterator[Plan]:
        if "amend" in self._kinds:
            new = self._first._replace(directives={"filter": f"({ENVIRONMENT}=JavaSE)"})
            edits = (changing("amend", self._facts, key, new, "java")._replace(note="rebuild") for key in self._wanted)
            yield Plan("correction", tuple(edits))
        elif edit := self._in_the_system("platform", supposed=True):
            yield Plan("supposed", (edit,))

    def _supplying(self) -> Iterator[Plan]:
        if framework := self._framework_on_offer():
            yield Plan("available", (framework,))
        of_framework = any((hint.kind,) in table("framework_kind") for hint in self._hints)
        if of_framework or "system-package" in self._kinds:
            if edit := self._in_the_system("upgrade" if of_framework else "system-package", supposed=of_framework):
                yield Plan("installed", (edit,))
            return
        if wrapped := self._wrapped():
            yield Plan("installed", (wrapped,))
        yield from self._from_an_older_provider()
        asked_of = self._most_demanding()
        bundles = [supposed_bundle(each) for each in asked_of]
        if "add" in self._kinds and (first := bundles[0]) and all(bundles) and first.id not in self._facts.bundles:
            further = tuple(each.capabilities[0] for each in bundles[1:] if each)
            newcomer = first._replace(capabilities=first.capabilities + further)
            note = usual_provider(self._first, self._problem.hints)
            yield Plan("supposed", (Edit("add", first.id, asked_of, newcomer=newcomer, supposed=True, note=note),))

    def _most_demanding(self) -> tuple[Requirement, ...]:
        """One for each name, so that what meets it is the likeliest to meet the others."""
        by_name: dict[str, Requirement] = {}
        for each in self._wanted.values():
            by_name[each.name] = max(by_name.get(each.name, each), each, key=lambda one: one.range.low)
        return tuple(by_name.values())

    def _in_the_system(self, kind: str, supposed: bool) -> Edit | None:
        wanted, system = self._most_demanding(), self._facts.system
        offers = [(f"{system}/+{each.filter}", offer) for each in wanted if (offer := supposed_capability(each))]
        return Edit(kind, system, wanted, capabilities=tuple(offers), supposed=supposed) if offers else None

    def _framework_on_offer(self) -> Edit | None:
        """The lowest that has all that is wanted."""
        wanted, system = self._most_demanding(), self._facts.system
        for framework in sorted(self._problem.available.frameworks(), key=lambda each: each.version):
            offers = {f"{system}/+{number}": each for number, each in enumerate(framework.capabilities)}
            if all(found := list(map(Matcher(offers).matches, wanted))):
                taken = tuple((keys[0], offers[keys[0]]) for keys in found)
                return Edit("upgrade", system, wanted, capabilities=taken, note=framework.id)
        return None

    def _wrapped(self) -> Edit | None:
        """As Karaf's wrap: does it, with every import optional."""
        found = self._first.namespace == PACKAGE and self._code.plain_jar_with(self._first.name)
        if not found:
            return None
        location, path = found
        met = tuple(each for each in self._most_demanding() if each.name in path.packages)
        offers = {each.name: supposed_capability(each) for each in met}
        exports = [offers.get(name) or Capability(PACKAGE, {PACKAGE: name}, {}, location) for name in path.packages]
        used = (name for name in path.referred_packages if name not in path.packages and not name.startswith("java."))
        imports = [import_of(name, ANY_VERSION, location) for name in used if name]
        imports = [each._replace(directives={**each.directives, "resolution": "optional"}) for each in imports]
        name = os.path.basename(location.path.removesuffix("!/META-INF/MANIFEST.MF"))
        bundle = Bundle(name, ZERO, tuple(exports), tuple(imports), location)
        return Edit("wrap", bundle.id, met, newcomer=bundle)

    def _from_an_older_provider(self) -> Iterator[Plan]:
        facts = self._facts
        older = [
            miss.capability
            for miss in self._misses
            if miss.kind == "version" and facts.capabilities[miss.capability].version <= self._first.range.low
        ]
        if not older or (owner := declarer(older[0])) == facts.system or owner in map(declarer, self._wanted):
            return
        provider, wanted = facts.bundles[owner], self._most_demanding()
        present = facts.capabilities[older[0]].version
        # What had one version gets the new one together, as the packages of a release usually do.
        versions = {each.name: each for each in wanted}
        alike = [
            (key, each)
            for key, each in facts.capabilities_of(owner)
            if each.namespace == self._first.namespace
            and (each.name in versions or (each.version == present and present[:3] in (provider.version[:3], ZERO[:3])))
        ]
        if present == ZERO and self._first.namespace == PACKAGE and provider.version != ZERO:
            if all(each.range.includes(provider.version) for each in wanted):
                exports = tuple((key, _at(each, provider.version)) for key, each in alike)
                yield Plan("correction", (Edit("version-export", owner, wanted, capabilities=exports),))
                return
            if provider.version > self._first.range.low:
                return  # no later release would have a version in the range
        offers = {name: offer for name, each in versions.items() if (offer := supposed_capability(each))}
        if "upgrade" in self._kinds and len(offers) == len(versions):
            raised = tuple((key, _at(c, offers.get(c.name, offers[self._first.name]).version)) for key, c in alike)
            own = [(own_import(facts, owner, each.name), each.version) for _, each in raised]
            imports = tuple((key, with_range(facts.requirements[key], usual_range(v))) for key, v in own if key)
            risks = ("major-upgrade",) * (present > ZERO and present.major < self._first.range.low.major)
            edit = Edit("upgrade", owner, wanted, imports, raised, supposed=True, cautions=risks)
            yield Plan("newer-provider", (edit,))

    def _taking_what_is_there(self) -> Iterator[Plan]:
        facts = self._facts
        for miss in self._misses[:NEAREST]:
            owner = declarer(miss.capability)
            if miss.kind == "contract":
                edits = [made_optional(facts, key)._replace(kind="amend", note="drop") for key in self._wanted]
                yield editing((edit._replace(cautions=()) for edit in edits), self._asked)
            elif miss.kind == "renamed":
                yield Plan("guess", tuple(self._renamed(key, owner) for key in self._wanted))
            elif miss.kind == "spelling" or miss.kind in _ADJUSTABLE:
                taken = {
                    cause.subject: next(
                        (m.capability for m in cause.near_misses if declarer(m.capability) == owner), ""
                    )
                    for cause in self._causes
                }
                is_likely = miss.kind in ("spelling", "attribute", "mandatory")
                kind = "respell" if miss.kind == "spelling" else ""
                edits = [accepting(facts, key, capability, kind) for key, capability in taken.items() if capability]
                yield Plan("guess", tuple(edits)) if is_likely else editing(edits, self._asked)
                yield newer_users(facts, edits, owner, self._asked)

    def _renamed(self, key: str, provider: str) -> Edit:
        """Packages are imported in place of the name, unless the name is needed for a host or a re-export."""
        facts, old = self._facts, self._facts.requirements[key]
        exports = [each for _, each in facts.capabilities_of(provider) if each.namespace == PACKAGE]
        ranges = {each.name: old.range for each in exports if old.range.includes(each.version)}
        if edit := importing_instead(facts, key, provider, ranges, self._code):
            return edit._replace(cautions=() if ranges else step_risks(old.range, facts.bundles[provider].version))
        named = next(c for c, each in facts.capabilities_of(provider) if each.namespace == old.namespace)
        return accepting(facts, key, named, "respell")

    def _doing_without(self) -> Iterator[Plan]:
        facts = self._facts
        is_vital = any((hint.kind,) in table("indispensable_kind") for hint in self._hints)
        if "optional" not in self._kinds or is_vital or self._first.namespace == HOST:
            return
        # An export that uses the package has it in its signatures.
        in_signatures = any(
            wanted.name in export.uses
            for key, wanted in self._wanted.items()
            for export in facts.bundles[declarer(key)].capabilities
        )
        edits = tuple(made_optional(facts, key) for key in self._wanted)
        yield Plan("optional", edits, only_to_reject=bool(self._misses) or in_signatures)


def newer_users(facts: BundleFacts, edits: Sequence[Edit], provider: str, asked: str) -> Plan:
    """Where somebody else's bundle would be forced up a major version: a release of it that is built for that one."""
    offers = {each.name: each.version for _, each in facts.capabilities_of(provider)}
    upgrades = []
    for edit in edits:
        key, new = edit.requirements[0]
        old, version = facts.requirements.get(key), offers.get(new.name, ZERO)
        own = [each.version for _, each in facts.capabilities_of(edit.bundle) if each.name == new.name]
        present = old.range.low if old else max(own, default=version)
        is_behind = edit.kind in ("widen", "import") and present < version
        if edit.bundle == asked or not (is_behind and is_latest(facts, edit.bundle)):
            return Plan("newer-user", ())
        built = with_range(new, usual_range(Version(version.major)))
        upgrades.append(Edit("upgrade", edit.bundle, (built,), ((key, built),), supposed=True, note="user"))
    return Plan("newer-user", tuple(upgrades) if any("major" in edit.cautions for edit in edits) else ())


def is_latest(facts: BundleFacts, key: str) -> bool:
    bundle = facts.bundles[key]
    return all(facts.bundles[other].version <= bundle.version for other in facts.versions[bundle.name])


def _at(capability: Capability, version: Version) -> Capability:
    return capability._replace(attributes={**capability.attributes, version_attribute(capability.namespace): version})
