"""Converts each constant in a user's rules to the kind of its column, and refuses what could never match."""

from collections.abc import Callable, Mapping

from ...facts.errors import InputError
from ...facts.version import Version, version_or_none
from ..datalog.builtins import ARITHMETIC, BUILT_INS, OPERATIONS, TESTS, as_number, as_range
from ..datalog.syntax import Literal, Rule, Term, Value, Variable, show_term
from .kinds import EQUATIONS, ORDERINGS, TEXTS, Kind, Kinds

_NO_NUMBERS = {Kind.VERSION, Kind.RANGE, Kind.BUNDLE}


class ConstantReader:
    def __init__(self, kinds: Kinds, header_spellings: Callable[[], Mapping[str, str]]) -> None:
        self._kinds = kinds
        self._header_spellings = header_spellings

    def rule(self, number: int, rule: Rule) -> Rule:
        self._check_joins(number, rule)
        if rule.head.aggregate and rule.head.aggregate.function == "sum_":
            self._check_number(self._kinds.of_term(number, rule.head.terms[-1]), rule.head, len(rule.head.terms) - 1)
        return Rule(self._literal(number, rule.head), tuple(self._literal(number, each) for each in rule.body))

    def _literal(self, number: int, literal: Literal) -> Literal:
        terms: list[Term] = []
        for index, term in enumerate(literal.terms):
            if literal.predicate in ARITHMETIC:
                self._check_number(self._kinds.of_term(number, term), literal, index)
            try:
                self._check_use(number, literal, index)
                terms.append(term if isinstance(term, Variable) else self._constant(number, literal, index, term))
            except InputError as error:
                raise literal.position.of_term(index).error(error.cause) from None
        return literal._replace(terms=tuple(terms))

    def _constant(self, number: int, literal: Literal, index: int, value: Value) -> Value:
        if literal.predicate in (*EQUATIONS, *ORDERINGS):
            kinds = self._kinds.of_term(number, literal.terms[1 - index])
            if literal.predicate in ORDERINGS and kinds and kinds.isdisjoint({Kind.LINE, Kind.NUMBER, Kind.OTHER}):
                # A number that is compared with text is read as a version, and so is the text: "10" comes after 9.
                return _version(value) if Kind.VERSION in kinds or not isinstance(value, str) else value
        elif literal.predicate in TESTS and literal.predicate != "in_range":
            kinds = {Kind.TEXT}
        else:
            kinds = self._kinds.of_column(literal.predicate, index)
        try:
            return self.read(kinds, value)
        except InputError:
            if value in self._kinds.labels and literal.predicate in (*self._kinds.own, *EQUATIONS):
                return value
            raise

    def read(self, kinds: set[Kind], value: Value) -> Value:
        if kinds == {Kind.VERSION}:
            return _version(value)
        if kinds == {Kind.RANGE}:
            return str(as_range(value))
        if kinds == {Kind.BUNDLE}:
            return _bundle(value)
        if kinds == {Kind.OTHER} and version_or_none(str(value).partition("@")[2]):  # as in location(X, File, Line)
            return _bundle(value)
        if kinds == {Kind.HEADER}:
            return self._header_spellings().get(str(value).lower(), value)
        if kinds == {Kind.LINE} and not isinstance(value, int):
            raise InputError("expected a line number, without quotes")
        if kinds == {Kind.NUMBER}:
            if (whole := as_number(value)) is None:
                raise InputError(f"{show_term(value)} is not a whole number")
            return whole
        if kinds and kinds <= TEXTS:
            if isinstance(value, Version):
                raise InputError("expected text: put it in quotes")
            return str(value)
        if Kind.VERSION in kinds and isinstance(value, str) and version_or_none(value):
            raise InputError(f'"{value}" could be a version or text, since the rules put both here: keep them apart')
        return value

    def _check_number(self, kinds: set[Kind], literal: Literal, index: int) -> None:
        if wrong := sorted(kind.value for kind in kinds & _NO_NUMBERS if kinds <= {*_NO_NUMBERS, Kind.NUMBER}):
            hint = "; version_parts(Version, Major, Minor, Micro, Qualifier) gives its numbers"
            raise literal.position.of_term(index).error(
                f"this is {wrong[0]}, not a whole number" + hint * (Kind.VERSION in kinds)
            )

    def _check_use(self, number: int, literal: Literal, index: int) -> None:
        kinds = self._kinds.of_term(number, literal.terms[index])
        if kinds == {Kind.RANGE} and literal.predicate in ORDERINGS:
            raise InputError("a version range has no order: test it with in_range(Version, Range)")
        if (
            literal.predicate in ORDERINGS
            and kinds
            and kinds <= {*TEXTS, Kind.BUNDLE}
            and self._kinds.of_term(number, literal.terms[1 - index]) == {Kind.NUMBER}
        ):
            raise InputError("this is text and the other side is a number: add 0 to the text to read it as one")
        if literal.predicate == "version_parts" and index == 0 and kinds in ({Kind.BUNDLE}, {Kind.RANGE}):
            raise InputError(f"this is {next(iter(kinds)).value}, and version_parts takes a version")
        if literal.predicate == "in_range" and (kinds == {Kind.BUNDLE} or (kinds == {Kind.RANGE} and index == 0)):
            raise InputError(f"this is {next(iter(kinds)).value}, and the test is in_range(Version, Range)")

    def _check_joins(self, number: int, rule: Rule) -> None:
        """A version, a number and text are never equal, so such a join would be empty with no warning."""
        met: dict[Term, Kind] = {}
        for literal in sorted(rule.body, key=lambda each: each.predicate in BUILT_INS):
            for index, term in enumerate(literal.terms):
                is_input = literal.predicate in TESTS or (
                    literal.predicate in OPERATIONS and index < OPERATIONS[literal.predicate].inputs
                )
                kinds = set() if is_input else self._kinds.of_column(literal.predicate, index)
                if literal.predicate in EQUATIONS and (other := met.get(literal.terms[1 - index])):
                    kinds = {other}
                if len(kinds) == 1 and isinstance(term, Variable) and term in literal.variables:
                    (kind,) = kinds
                    if met.setdefault(term, kind) != kind and Kind.VERSION in (kind, met[term]):
                        test = "in_range" if Kind.RANGE in (kind, met[term]) else "<= and >=, which read text as one"
                        raise literal.position.of_term(index).error(
                            f"{show_term(term)} is {met[term].value} and {kind.value}, which are never equal: "
                            f"compare a version with another variable by {test}"
                        )
                    if Kind.NUMBER in (kind, met[term]) and {kind, met[term]} & {*TEXTS, Kind.BUNDLE}:
                        raise literal.position.of_term(index).error(
                            f"{show_term(term)} is {met[term].value} and {kind.value}, which are never equal: "
                            "add 0 to text to read it as a number"
                        )


def _version(value: Value) -> Version:
    if version := version_or_none(str(value)):
        return version
    hint = "; for a range use in_range(Version, Range)" if str(value).lstrip().startswith(("[", "(")) else ""
    raise InputError(f'"{value}" is not a version, such as "1.2.0"{hint}')


def _bundle(value: Value) -> str:
    name, at, version = str(value).rpartition("@")
    if not at:
        raise InputError(f'a bundle is written name@version; for any version of it use bundle(B, "{value}", _)')
    return f"{name}@{_version(version)}"
