"""A user's rules, checked against the public predicates and renamed apart from all others."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import NamedTuple

from ...facts.errors import InputError
from ...facts.io.decoding import Document
from ...facts.location import Location
from ...facts.model import Notice
from ...facts.notices import unchecked
from ...facts.query_relations import header_spellings
from ..datalog.builtins import BUILT_INS, OPERATIONS
from ..datalog.parser import parse_rules
from ..datalog.program import Program
from ..datalog.safety import check
from ..datalog.syntax import Literal, Rule
from .constants import ConstantReader
from .kinds import Kinds
from .knowledge import GivenTable, Knowledge

# The public predicates of the first release, which users cannot redefine. This list never grows: a user's predicate
# hides any other of the same name, so that a new public predicate breaks no rule file.
_RESERVED = frozenset(
    """
    artefact atomic attached_to attribute bound_to broken_invariant bundle cannot_stop capability cause cause_text
    clone comprises cycle depends_on depends_on_all directive dropped_import dynamic exports finds fragment header
    hears hidden_by_scope hidden_service hidden_use hosts_scoped_fragment imports in_model in_scope is_active
    is_resolved listener location lookup_scope mandatory_reference may_hear never_started optional plan_child
    publication_scope recorded_dependency reference reinstated relies_on relies_on_transitively requirement requires
    resolved rewired root same_cycle satisfies scope service service_matches service_property shadowed singleton
    split_package starts_after state supported_type system_bundle unsatisfied_reference uses uses_closure uses_hazard
    visible_bundle wired wired_dependency wired_to would_start would_stop
    """.split()  # noqa: SIM905
)
_OWN = re.compile(r"_u\d+_")


class Scope(NamedTuple):
    program: Program  # the renamed rules
    kinds: Kinds  # by the names as written
    number: int
    tables: Mapping[str, GivenTable]  # by the new names

    def name(self, written: str) -> str:
        return f"_u{self.number}_{_apart_from_operations(written)}"


def is_users(predicate: str) -> bool:
    return bool(_OWN.match(predicate))


def as_written(predicate: str) -> str:
    """The name without the marks of renaming and rewriting."""
    return (_OWN.sub("", predicate, count=1) if is_users(predicate) else predicate).partition("'")[0]


def parse_all(documents: Iterable[Document]) -> Program:
    return sum((Program(*parse_rules(text, location.path)) for text, location in documents), Program(()))


def admit(knowledge: Knowledge, program: Program, number: int = 0) -> Scope:
    """Raises RuleError at the first fault. Programs that are admitted under different numbers cannot meet."""
    if knowledge.tables:
        from . import user_facts

        program += user_facts.declarations(knowledge.tables, program, _RESERVED.union(BUILT_INS))
    program = _renamed(program, _apart_from_operations)
    own = program.arities
    public = {name: each for name, each in knowledge.public.items() if name in _RESERVED or name not in own}
    check(program, {name: len(signature.arguments) for name, signature in public.items()})
    scope = Scope(program, Kinds(program.rules, public), number, {})
    reader = ConstantReader(scope.kinds, cache(lambda: header_spellings(knowledge.bundles)))
    if tables := {name: table for name, table in knowledge.tables.items() if name in own}:
        user_facts.settle_kinds(tables, scope.kinds)
        given = {scope.name(name): user_facts.given_table(knowledge, name, scope.kinds, reader) for name in tables}
        scope = scope._replace(tables=given)
    read = Program([reader.rule(index, rule) for index, rule in enumerate(program.rules)], program.declared)
    return scope._replace(program=_renamed(read, scope.name))


def require_rows(knowledge: Knowledge, scope: Scope, goal: str, check_name: str) -> list[Notice]:
    """A check that reads an empty table would pass whatever the bundles are. One that is only declared may be empty."""
    needed = scope.program.needed_for([goal])
    for name in needed:
        if name in scope.tables and not (table := knowledge.tables[as_written(name)]).lines:
            cause = f"has no rows, so {check_name}, which reads it as {as_written(name)}, cannot be checked"
            raise InputError(cause, table.location._replace(line=0))
    lookups = {
        each.predicate
        for name in needed
        for rule in scope.program.definitions.get(name, ())
        for each in rule.body
        if not each.negated
    }
    notices = []
    for literal in scope.program.declared:
        if literal.predicate in lookups.difference(scope.tables, scope.program.definitions):
            name = as_written(literal.predicate)
            message = f"{name} has no facts, so the rules that need it find nothing; give them by --facts {name}=FILE"
            notices.append(unchecked("no-facts", message, "", Location(literal.position.source, literal.position.line)))
            knowledge.notify(notices[-1])
    return notices


def _apart_from_operations(name: str) -> str:
    return f"{name}'own" if name in OPERATIONS else name


def _renamed(program: Program, rename: Callable[[str], str]) -> Program:
    """Only the predicates that it defines or declares."""

    def renamed(literal: Literal) -> Literal:
        return (
            literal._replace(predicate=rename(literal.predicate)) if literal.predicate in program.arities else literal
        )

    rules = [Rule(renamed(head), tuple(map(renamed, body))) for head, body in program.rules]
    return Program(rules, map(renamed, program.declared))
