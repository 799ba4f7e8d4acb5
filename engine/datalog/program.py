"""A set of rules, and the rewritings that the engine applies to it."""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

from .builtins import BUILT_INS
from .graph import cycles_bottom_up, reachable
from .syntax import ANYTHING, Literal, Rule, Signature, Term, Variable


class Program:
    def __init__(
        self, rules: Iterable[Rule], declared: Iterable[Literal] = (), signatures: Iterable[Signature] = ()
    ) -> None:
        self.rules = tuple(rules)
        self.declared = tuple(declared)
        self.signatures: Mapping[str, Signature] = {signature.predicate: signature for signature in signatures}

    def __add__(self, other: "Program") -> "Program":
        signatures = [*self.signatures.values(), *other.signatures.values()]
        return Program(self.rules + other.rules, self.declared + other.declared, signatures)

    @cached_property
    def definitions(self) -> dict[str, list[Rule]]:
        definitions: dict[str, list[Rule]] = {}
        for rule in self.rules:
            definitions.setdefault(rule.head.predicate, []).append(rule)
        return definitions

    def is_aggregate(self, predicate: str) -> bool:
        return predicate in self.definitions and self.definitions[predicate][0].head.aggregate is not None

    def is_recursive(self, predicate: str) -> bool:
        return any(used in self.stratum_of[predicate] for used in self._inputs.get(predicate, ()))

    @cached_property
    def arities(self) -> dict[str, int]:
        """Of every predicate that is declared or defined, from its first appearance."""
        literals = [*self.declared, *(rule.head for rule in self.rules)]
        return {literal.predicate: len(literal.terms) for literal in reversed(literals)}

    @cached_property
    def _inputs(self) -> dict[str, list[str]]:
        return {
            predicate: [each.predicate for rule in rules for each in rule.body if each.predicate not in BUILT_INS]
            for predicate, rules in self.definitions.items()
        }

    def needed_for(self, goals: Iterable[str], known: Collection[str] = ()) -> list[str]:
        """The goals and every predicate that they are derived from, without expanding those that are `known`."""
        found = reachable(goals, lambda predicate: () if predicate in known else self._inputs.get(predicate, ()))
        return [predicate for predicate in found if predicate not in known]

    def derived_from(self, sources: Iterable[str]) -> set[str]:
        """The sources and every predicate that changes when they do."""
        return set(reachable(sources, lambda predicate: self._users.get(predicate, ())))

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        users: dict[str, list[str]] = {}
        for predicate, inputs in self._inputs.items():
            for used in dict.fromkeys(inputs):
                users.setdefault(used, []).append(predicate)
        return users

    def strata(self, goals: Iterable[str]) -> list[list[str]]:
        """Groups of mutually recursive predicates, each after those that it is derived from."""
        return list(cycles_bottom_up(goals, lambda predicate: self._inputs.get(predicate, ())))

    @cached_property
    def stratum_of(self) -> dict[str, list[str]]:
        return {predicate: stratum for stratum in self.strata(self.definitions) for predicate in stratum}

    def given(self, *predicates: str) -> "Program":
        """The same program, taking the rows of these predicates as facts and not deriving them."""
        heads = [self.definitions[predicate][0].head for predicate in predicates if predicate in self.definitions]
        rules = [rule for rule in self.rules if rule.head.predicate not in predicates]
        return Program(rules, [*self.declared, *heads], self.signatures.values())

    def narrowed(self, guards: Iterable[Rule]) -> "Program":
        """For each guard `p(X) <= condition`, derive `p(X)` only where the condition holds too."""
        by_head = Program(guards).definitions
        rules = []
        for rule in self.rules:
            body = rule.body
            for number, guard in enumerate(by_head.get(rule.head.predicate, ())):
                names: dict[Variable, Term] = {
                    variable: Variable(f"Guard{number}{variable.name}")
                    for literal in guard.body
                    for variable in literal.variables
                }
                for own, actual in zip(guard.head.terms, rule.head.terms, strict=True):
                    if isinstance(own, Variable) and own != ANYTHING:
                        names[own] = actual
                body += tuple(literal.substituted(names) for literal in guard.body)
            rules.append(Rule(rule.head, body))
        return Program(rules, self.declared, self.signatures.values())
