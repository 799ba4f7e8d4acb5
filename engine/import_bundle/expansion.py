"""Import-Bundle and Import-Library, expanded into imports of packages."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ...facts.errors import InputError
from ...facts.filter import conjunction, escape
from ...facts.import_bundle.libraries import (
    IMPORT_BUNDLE,
    IMPORT_LIBRARY,
    Import,
    Library,
    parse_imports,
    parse_libraries,
)
from ...facts.loading import Inventory
from ...facts.location import Location
from ...facts.model import PACKAGE, Bundle, Capability, Notice, Requirement
from ...facts.notices import Notify
from ...facts.version import ANY_VERSION
from .. import rulebook
from ..datalog.evaluation import evaluate
from ..resolution.problem import column

_PAR = re.compile(r"(?i).*?\.par(?=!?[/\\])")


class Sharing(NamedTuple):
    """What one line says, on behalf of an importer, about cloning a bundle."""

    importer: str
    target: str
    mode: str  # clone or share
    location: Location


class Expanded(NamedTuple):
    bundles: list[Bundle]
    sharing: list[Sharing]
    libraries: dict[str, list[Library]]  # that each bundle imports


def expanded_inventory(inventory: Inventory, engine: str) -> tuple[Inventory, list[Bundle]]:
    """For bundles outside any kernel: the inventory with what there is to warn of, and its bundles expanded."""
    notices = list(inventory.notices)
    libraries = parse_libraries(inventory.libraries, notices.append)
    bundles = Expander(inventory.bundles, libraries, engine, notices.append).expand().bundles
    return inventory._replace(notices=tuple(dict.fromkeys(notices))), bundles


def unprefixed_name(bundle: Bundle) -> str:
    return bundle.name.removeprefix(f"{bundle.scope}-") if bundle.scope else bundle.name


class _Ask(NamedTuple):
    importer: str
    clause: Import
    through: tuple[Import, Library] | None = None

    @property
    def place(self) -> Location:
        """In the importer's own manifest."""
        return (self.through[0] if self.through else self.clause).location


class Expander:
    def __init__(self, bundles: Sequence[Bundle], libraries: Iterable[Library], engine: str, notify: Notify) -> None:
        self._bundles = {bundle.id: bundle for bundle in bundles}
        self._engine, self._notify = engine, notify
        self._named: dict[tuple[str, str], list[Bundle | Library]] = {}
        for bundle in bundles:
            self._named.setdefault((IMPORT_BUNDLE, unprefixed_name(bundle)), []).append(bundle)
        for library in libraries:
            self._named.setdefault((IMPORT_LIBRARY, library.name), []).append(library)
        self._facts: dict[str, Any] = {
            "in_application": [(key, name) for key, each in self._bundles.items() if (name := _application(each))],
            "scoped_item": [(key,) for key, each in self._bundles.items() if each.scope],
        }

    def expand(self, at_hand: Collection[str] = (), clones: Collection[str] = (), optional: bool = True) -> Expanded:
        """An import that nothing satisfies stays, as a requirement that nothing meets."""
        self._facts |= {"at_hand": column(at_hand), "copied": column(clones)}
        asks = [_Ask(key, clause) for key, bundle in self._bundles.items() for clause in self._clauses(bundle)]
        libraries: dict[str, list[Library]] = {}
        chosen = self._choose(asks, optional)
        members = []
        for ask, library in zip(asks, chosen, strict=True):
            if isinstance(library, Library):
                libraries.setdefault(ask.importer, []).append(library)
                members += [_Ask(ask.importer, member, (ask.clause, library)) for member in library.imports]
        answers = list(zip([*asks, *members], [*chosen, *self._choose(members, optional)], strict=True))
        met = [(ask, target) for ask, target in answers if isinstance(target, Bundle)]
        bundles = dict(self._bundles)
        for key, imports in self._imports(met).items():
            bundles[key] = bundles[key]._replace(requirements=_merged(bundles[key].requirements, imports))
        for ask, target in answers:
            if target is None:
                self._leave_unmet(ask, bundles)
        return Expanded(list(bundles.values()), [said for pair in met for said in _sharing(*pair)], libraries)

    def _clauses(self, bundle: Bundle) -> Iterator[Import]:
        for header in bundle.headers:
            if header.name.lower() in (IMPORT_BUNDLE, IMPORT_LIBRARY) and header.value:
                try:
                    yield from parse_imports(header, bundle.location, self._notify)
                except InputError as error:
                    place = error.location or bundle.location
                    self._notify(Notice("bad-import", f"{error.cause}; nothing can meet this import", place))
                    yield Import(header.name.lower(), f"(malformed: {header.value})", place)

    def _choose(self, asks: list[_Ask], optional: bool) -> list[Bundle | Library | None]:
        fitting = {
            (ask.importer, number, item.id, item.version): item
            for number, ask in enumerate(asks)
            for item in self._named.get((ask.clause.namespace, ask.clause.name), ())
            if ask.clause.range.includes(item.version) and (ask.through or item.id != ask.importer)
        }
        idle = [(number,) for number, ask in enumerate(asks) if ask.clause.optional and not optional]
        found = self._derive("chosen_item", fits_clause=list(fitting), fetches_nothing=idle) if fitting else set()
        chosen = {row[1]: item for row, item in fitting.items() if row[:3] in found}
        return [chosen.get(number) for number in range(len(asks))]

    def _imports(self, met: list[tuple[_Ask, Bundle]]) -> dict[str, list[Requirement]]:
        clauses = [
            (ask.importer, target.id, ask.clause.promoted, _imports_of(target, ask.place)) for ask, target in met
        ]
        clauses += [
            (key, key, True, [requirement])
            for key, bundle in self._bundles.items()
            for requirement in bundle.requirements
            if requirement.namespace == PACKAGE and requirement.directives.get("import-scope") == "application"
        ]
        if not clauses:
            return {}
        taken = self._derive(
            "takes_imports",
            clause_imports=[(clause[0], number, clause[1]) for number, clause in enumerate(clauses)],
            promoted_clause=[(number,) for number, clause in enumerate(clauses) if clause[2]],
        )
        imports: dict[str, list[Requirement]] = {}
        for key, number, _ in sorted(taken):
            imports.setdefault(key, []).extend(clauses[number][3])
        return imports

    def _leave_unmet(self, ask: _Ask, bundles: dict[str, Bundle]) -> None:
        namespace, name, location, range_, optional = ask.clause[:5]
        terms = f"({namespace}={escape(name)})"
        directives = {"filter": terms if range_ == ANY_VERSION else f"(&{terms}{range_.filter_terms('version')})"}
        requirement = Requirement(namespace, directives | ({"resolution": "optional"} if optional else {}), location)
        importer = bundles[ask.importer]
        bundles[ask.importer] = importer._replace(requirements=(*importer.requirements, requirement))
        # So that an explanation can point at a bundle of another version, or in another scope.
        for other in () if optional else self._named.get((namespace, name), ()):
            if isinstance(other, Bundle) and (other.scope or not range_.includes(other.version)):
                sign = Capability(namespace, {namespace: name, "version": other.version}, {}, other.location)
                if sign not in (signs := bundles[other.id].capabilities) and other.id != ask.importer:
                    bundles[other.id] = bundles[other.id]._replace(capabilities=(*signs, sign))

    def _derive(self, goal: str, **facts: Any) -> set[Any]:
        program = rulebook.topics("import_bundle")
        return evaluate(program, self._facts | facts, [goal], self._engine)[goal]


def _application(bundle: Bundle) -> str:
    """Outside a kernel nothing is scoped, but the bundles that were read from one PAR still belong together."""
    return bundle.scope or (found[0] if (found := _PAR.match(bundle.location.path)) else "")


def _imports_of(target: Bundle, location: Location) -> list[Requirement]:
    imports: dict[str, Requirement] = {}
    for export in target.capabilities:
        if export.namespace == PACKAGE and export.name not in imports:
            terms = ""
            for name in dict.fromkeys([PACKAGE, "bundle-symbolic-name", "bundle-version", *export.mandatory]):
                if (value := export.attributes.get(name)) is not None:
                    terms += f"({name}={escape(str(value[0] if isinstance(value, list) and value else value))})"
            imports[export.name] = Requirement(PACKAGE, {"filter": f"(&{terms})"}, location)
    return list(imports.values())


def _merged(own: Sequence[Requirement], added: list[Requirement]) -> tuple[Requirement, ...]:
    """A bundle imports a package once, so two imports of it become one that asks for all that either does."""
    merged = list(own)
    places = {each.name: index for index, each in enumerate(own) if each.namespace == PACKAGE and not each.dynamic}
    for new in added:
        if (index := places.setdefault(new.name, len(merged))) == len(merged):
            merged.append(new)
            continue
        old = merged[index]
        kept = {name: value for name, value in old.directives.items() if name != "resolution" or new.optional}
        merged[index] = old._replace(directives=kept | {"filter": conjunction(old.filter, new.filter)})
    return tuple(merged)


def _sharing(ask: _Ask, target: Bundle) -> list[Sharing]:
    speakers = (each for each in (ask.clause, *(ask.through or ())) if each.sharing != "automatic")
    return [Sharing(ask.importer, target.id, each.sharing, each.location) for each in speakers]
