"""The references of some bundles, linked under a wiring. Classes are read as the rules come to need them."""

from collections import ChainMap
from collections.abc import Collection, Iterable
from functools import cache, cached_property
from typing import Any, NamedTuple

from ...facts.environment.profile import jdk_packages
from ...facts.linking import class_file as jvm
from ...facts.linking.class_file import Reference, package_of
from ...facts.linking.class_path import ClassPath
from ...facts.linking.classes import Classes
from ...facts.location import Location
from ...facts.model import BUNDLE, PACKAGE, Notice, Requirement
from ...facts.notices import unchecked
from ...facts.relations import BundleFacts, declarer
from .. import rulebook
from ..clock import progress
from ..datalog.bottom_up import Tables
from ..datalog.program import Program
from ..datalog.syntax import Row
from ..resolution.problem import Wiring

_LOADED = ("sought", "loads", "absent", "not_found", "delegated", "hidden_in", "requires_package", "holds_package")
_MOST_SUPERCLASSES = 16  # that the shortcut follows; damaged classes may inherit in a circle
_BY_HAND = "compile the code against the bundles that it is wired to"
_UNKNOWN = {
    "inherited": ("may be inherited from a class whose members are not known, such as one of the JDK's", _BY_HAND),
    "hidden": ("would come from a bundle that has no such class at hand", "give the whole jar of that bundle"),
    "protected": ("may be protected from the caller, which is not known to be a subclass", _BY_HAND),
    "filtered": ("may be kept back by the include or exclude directive of its export", _BY_HAND),
    "absent": ("may be needed, and might not be found after the fix", "see whether the code that names it runs"),
    "failing": ("would not link in the bundle that the fix brings", "see whether that code runs"),
}
_ACCESS = {jvm.PUBLIC: "public", jvm.PROTECTED: "protected", jvm.PRIVATE: "private"}
_ACCESS_FLAGS = jvm.PUBLIC | jvm.PROTECTED | jvm.PRIVATE


class LinkageError(NamedTuple):
    """A reference that the JVM would fail to resolve."""

    bundle: str  # the host or the fragment that holds the caller
    caller: str  # a class
    method: str  # of the caller, with its descriptor; empty if it is the caller's supertype that fails
    kind: str  # missing-class, missing-member, missing-supertype, inaccessible or incompatible
    name: str  # of the class that is referred to
    member: str  # with its descriptor; empty if the class itself is at fault
    providers: tuple[str, ...]  # the bundles that are wired to provide it
    host: str  # whose class loader fails
    location: Location  # of the caller's class file

    @property
    def target(self) -> str:
        """The class or the member, as the JVM prints it."""
        return jvm.java_text(self.name, self.member)


def not_at_hand(facts: BundleFacts, bundles: Iterable[str]) -> list[Notice]:
    if not (keys := list(bundles)):
        return []
    more = f", as for {len(keys) - 1:,} more of the bundles" if len(keys) > 1 else ""
    what = f"its class files are not all at hand{more}, so linking is not fully checked"
    return [unchecked("classes", what, "give the built jars", facts.bundles[keys[0]].location, keys)]


@cache
def program() -> Program:
    """Classes are loaded the same way whatever the model of `uses`."""
    return rulebook.semantics("osgi") + rulebook.topics("linking")


class Linker:
    """`hosts` are the bundles whose code is checked, with their fragments; by default, all that are judged."""

    def __init__(
        self, classes: Classes, facts: BundleFacts, wiring: Wiring, hosts: Collection[str] | None = None
    ) -> None:
        self._classes, self._facts, self._program = classes, facts, program()
        layers: list[Any] = [wiring.relations(), _manifest_facts(facts), facts]
        self._wired = Tables(self._program, ChainMap(*layers))
        self.spaces: dict[str, list[str]] = {}  # each host and then its fragments, in the order read
        position = {key: (index, key) for index, key in enumerate(facts.bundles)}
        for key, host in sorted(self._wired["in_space"], key=lambda row: (row[0] != row[1], position[row[0]])):
            self.spaces.setdefault(host, []).append(key)
        if hosts is None:
            hosts = {host for host, keys in self.spaces.items() if any(key in facts.judged for key in keys)}
        # What the framework itself refers to is on the class path of the program that starts it.
        self.hosts = [key for key in self.spaces if key != facts.system and key in hosts]
        self.paths: dict[str, ClassPath] = {}

    def open(self, hosts: Iterable[str]) -> None:
        progress("reading classes")
        new = [host for host in dict.fromkeys(hosts) if host not in self.paths]
        spaces = [[self._facts.bundles[key] for key in self.spaces[host]] for host in new]
        self.paths.update(zip(new, self._classes.of_each(spaces, lambda: progress("reading classes")), strict=True))

    @cached_property
    def loaded(self) -> Tables:
        """Where each class comes from. A round seeks the supertypes of the classes that the one before it found."""
        self.open(self.hosts)
        found: dict[str, dict[Row, None]] = {name: {} for name in (*_LOADED, "class_file", "supertype")}
        sought = {(host, name): None for host in self.hosts for name in self.paths[host].named if name[:5] != "java."}
        seen, described = set(sought), set()
        while sought:
            tables = self._search(sought)
            for name in _LOADED:
                found[name].update(dict.fromkeys(tables[name]))
            sought = {}
            # A class that a copy in another bundle hides is never defined, so only what is loaded is described.
            for _, name, host in tables["loads"]:
                if host in self.paths and (host, name) not in described:
                    described.add((host, name))
                    if own := self.paths[host].classes[name].declaration:
                        found["class_file"][host, name, _form(own.flags), _access(own.flags & jvm.PUBLIC)] = None
                        for parent in filter(None, (own.superclass, *own.interfaces)):
                            how = "extends" if parent is own.superclass else "implements"
                            found["supertype"][host, name, how, parent] = None
                            if (host, parent) not in seen:
                                sought[host, parent] = None
            seen.update(sought)
        asked = _imports(self._facts, self._members(self.hosts), {str(row[2]) for row in found["absent"]})
        given: dict[str, Any] = {**found, "asks_for": asked, "checked_space": [(host,) for host in self.hosts]}
        return self._wired.varied(self._program.given(*_LOADED), given)

    @cached_property
    def linked(self) -> Tables:
        """With the fields and methods resolved too."""
        loaded = self.loaded
        progress("linking")
        across: dict[str, set[str]] = {host: set() for host in self.hosts}
        for host, name, _ in loaded["linked_across"]:
            across.get(host, set()).add(name)
        references = [(host, *each) for host in self.hosts for each in self.paths[host].member_references(across[host])]
        consulted: dict[str, list[str]] = {}
        for host, name in loaded["consulted_class"]:
            consulted.setdefault(host, []).append(name)
        wanted = {member for _, _, member, _ in references}
        declared = {
            (host, name, member): flags
            for host in filter(self.paths.__contains__, consulted)
            for name, member, flags in self.paths[host].members(consulted[host], wanted)
        }
        references = _in_doubt(references, loaded, declared)
        wanted = {member for _, _, member, _ in references}
        rows = [
            (*key, _access(flags), "static" if flags & jvm.STATIC else "instance")
            for key, flags in declared.items()
            if key[2] in wanted
        ]
        return loaded.varied(loaded.program, {"reference": references, "declared": rows})

    def errors(self, only: Collection[tuple[str, str]] | None = None) -> list[LinkageError]:
        """All of them, or those for `only` these pairs of a host and a class. Each is confirmed in the instructions."""
        providers: dict[tuple[str, str], list[str]] = {}
        for host, name, provider in sorted(self.linked["expected_from"]):
            providers.setdefault((host, name), []).append(provider)
        failing: dict[str, dict[tuple[str, str, str], str]] = {}
        for host, name, member, use, kind in self.linked["fails"]:
            if only is None or (host, name) in only:
                failing.setdefault(host, {})[name, member, use] = kind
        errors, live = set(), self.linked["loads"] if failing else ()
        for host, kinds in failing.items():
            progress("finding the callers")
            path = self.paths[host]
            whole = path.class_sites({name for name, member, _ in kinds if not member})
            members = path.member_sites({Reference(*key) for key in kinds if key[1]})
            for bundle, caller, method, (name, member, use) in (*whole, *members):
                for key in (name, "", ""), (name, "", use), (name, member, use):
                    # A copy of a class that its own bundle gets from elsewhere never runs.
                    if key in kinds and (host, caller, host) in live:
                        held, wired = path.classes[caller], tuple(providers.get((host, name), ()))
                        place = held.container.location(held.number)
                        errors.add(LinkageError(bundle, caller, method, kinds[key], name, key[1], wired, host, place))
        return sorted(errors)

    def unfound(self, sought: Collection[tuple[str, str]]) -> list[tuple[str, str]]:
        """Those of these pairs of a host and a class for which no class is known."""
        found = {row[:2] for row in self._search(sought)["loads"]} if sought else set()
        return [each for each in sought if each not in found]

    def incomplete(self) -> list[Notice]:
        """Of the hosts, once they are open."""
        return not_at_hand(self._facts, (host for host in self.hosts if not self.paths[host].complete))

    def unlinked(self) -> list[Notice]:
        """All that `errors` could not check."""
        return [*self.incomplete(), *self.unknown(self.linked["unknown_reference"])]

    def unknown(self, references: Iterable[Row]) -> list[Notice]:
        """Of these rows of unknown_reference, or of unverified: a notice for each reason."""
        by_reason: dict[str, list[tuple[str, str]]] = {}
        for host, name, member, reason in sorted(references):
            by_reason.setdefault(str(reason), []).append((str(host), jvm.java_text(str(name), str(member))))
        notices = []
        for reason, found in by_reason.items():
            more = f" and {len(found) - 1:,} more" * (len(found) > 1)
            what, remedy = _UNKNOWN[reason]
            notices.append(
                unchecked(
                    "linkage", f"{found[0][1]}{more} {what}", remedy, bundles=dict.fromkeys(host for host, _ in found)
                )
            )
        return notices

    def _search(self, sought: Iterable[tuple[str, str]]) -> Tables:
        rows = [(host, name, package_of(name)) for host, name in sought]
        names: dict[str, dict[str, None]] = {}
        for _, name, package in rows:
            names.setdefault(package, {})[name] = None
        dynamic = _dynamic_matches(self._facts, self._members({host for host, _, _ in rows}), names)
        given: dict[str, Any] = {"sought": rows, "dynamic_match": dynamic, "dotted": [(p, f"{p}.") for p in names]}
        asked = self._wired.varied(self._program, given)
        consulted = asked["consulted"]
        self.open(host for host, _ in consulted)
        paths = self.paths
        held: dict[str, Any] = {
            "on_class_path": [(a, name) for a, p in consulted for name in filter(paths[a].classes.get, names[p])],
            "holds_package": [(host, package) for host, package in consulted if package in paths[host].packages],
            "incomplete": [(host,) for host, path in paths.items() if not path.complete],
            "classless": [(host,) for host, path in paths.items() if not path.classes],
        }
        return asked.varied(self._program, held)

    def _members(self, hosts: Iterable[str]) -> set[str]:
        return {key for host in hosts for key in self.spaces[host]}


def _in_doubt(
    references: list[tuple[str, str, str, str]], loaded: Tables, declared: dict[tuple[str, str, str], int]
) -> list[tuple[str, str, str, str]]:
    """A shortcut: most references are to a member of the class or of a superclass, as the caller expects it.

    A test holds that the rules find the same errors without it.
    """
    source = {(host, name): (provider, name) for host, name, provider in loaded["loads"]}
    parent = {(host, name): (other, above) for host, name, how, other, above in loaded["inherits"] if how == "extends"}
    forms = {(host, name): form for host, name, form, _ in loaded["class_file"]}
    unfit = set(loaded["unfit_form"])

    def links(host: str, name: str, member: str, use: str) -> bool:
        first = owner = source[host, name]
        for _ in range(1 if member.startswith("<") else _MOST_SUPERCLASSES):
            if (flags := declared.get((*owner, member))) is not None:
                visible = flags & jvm.PUBLIC or owner[0] == host or (flags & jvm.PROTECTED and first[0] == host)
                fits = bool(flags & jvm.STATIC) == use.startswith("static") and (use, forms[first]) not in unfit
                return bool(visible) and fits
            if owner not in parent:
                break
            owner = parent[owner]
        return False

    return [each for each in references if not links(*each)]


def _form(flags: int) -> str:
    return "interface" if flags & jvm.INTERFACE else "final" if flags & jvm.FINAL else "class"


def _access(flags: int) -> str:
    return _ACCESS.get(flags & _ACCESS_FLAGS, "package")


def _manifest_facts(facts: BundleFacts) -> dict[str, list[Row]]:
    clauses = [key for key, each in facts.requirements.items() if each.namespace == BUNDLE]
    clauses.sort(key=lambda key: facts.bundles[declarer(key)].fragment)
    return {
        "clause_number": [(key, number) for number, key in enumerate(clauses)],
        "filtered_export": [
            (key,)
            for key, each in facts.capabilities.items()
            if "include" in each.directives or "exclude" in each.directives
        ],
        "jdk_package": [(name,) for name in jdk_packages(facts.bundles[facts.system])],
        "has_buddies": [
            (key,)
            for key, bundle in facts.bundles.items()
            if any(header.name.lower() == "eclipse-buddypolicy" for header in bundle.headers)
        ],
    }


def _covered(requirement: Requirement, packages: Collection[str]) -> list[str]:
    name = requirement.name or "*"
    if name.endswith("*"):
        return [package for package in packages if package.startswith(name[:-1])]
    return [name] if name in packages else []


def _imports(facts: BundleFacts, bundles: Collection[str], packages: Collection[str]) -> list[Row]:
    return [
        (key, package)
        for key in sorted(bundles)
        for requirement in facts.bundles[key].requirements
        if requirement.namespace == PACKAGE
        for package in _covered(requirement, packages)
    ]


def _dynamic_matches(facts: BundleFacts, bundles: Collection[str], packages: Collection[str]) -> list[Row]:
    return [
        (key, capability)
        for key, requirement in facts.requirements.items()
        if requirement.dynamic and declarer(key) in bundles
        for capability in facts.matcher.matches(requirement)
        if facts.capabilities[capability].name in packages
    ]
