"""Rules and goals in pyDatalog's syntax, read against a whitelist. The text is never run."""

import ast
import re
import threading
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from ...facts.version import version_or_none
from .syntax import Literal, Position, Rule, Signature, Term, Variable

_COMPARISONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_PREDICATE = re.compile(r"[a-z][A-Za-z0-9_]*")
_VARIABLE = re.compile(r"[A-Z_][A-Za-z0-9_]*")
_SIGNATURE = re.compile(r"^# ([a-z]\w*)\(([\w, ]*)\): (.*(?:\n#  +\S.*)*)", re.MULTILINE)
_PARSING = threading.Lock()  # the filters of warnings belong to the whole process
_BRACKETS = "put each comparison in brackets, as in (X != Y), and join conditions with &"
_HINTS = {
    ":-": "a rule is written head <= body",
    r"^\s*&|(&|<=)\s*$": "put a body of several lines in brackets, as in p(X) <= ( ... )",
    r"[\s(,]\d+\.\d+\.\d": 'put a version in quotes, as in "1.2.3"',
    r"\bnot\b|!\w|\\\+": "a negation is written ~p(X)",
    r"[^<>=!]=[^=]": "an equation is written (X == Y)",
    "[\u201c\u201d\u2018\u2019]": "use straight quotes",
}


class RuleFile(NamedTuple):
    rules: tuple[Rule, ...]
    declared: tuple[Literal, ...]  # a literal that stands alone declares a predicate whose rows are given
    signatures: tuple[Signature, ...]


def parse_rules(text: str, source: str) -> RuleFile:
    reader = _Reader(text, source)
    rules, declared = [], []
    for node in reader.expressions():
        match node:
            case ast.Compare(left=ast.Call() as head, ops=[ast.LtE()], comparators=[body]):
                rules.append(Rule(reader.atom(head), reader.conjunction(body)))
            case ast.Compare(left=ast.Call(), ops=[ast.LtE(), _, *_], comparators=[_, second, *_]):
                raise reader.position(second).error(_BRACKETS)
            case ast.UnaryOp(op=ast.UAdd(), operand=ast.Call() as fact):
                rules.append(Rule(reader.atom(fact)))
            case ast.Call() if all(isinstance(argument, ast.Name) for argument in node.args):
                declared.append(reader.atom(node))
            case _:
                raise reader.position(node).error(
                    'expected a rule such as p(X) <= q(X) & ~r(X), or a fact such as + p("text")'
                )
    signatures = [
        Signature(name, tuple(arguments.replace(",", " ").split()), re.sub(r"\n# +", " ", meaning), source)
        for name, arguments, meaning in _SIGNATURE.findall("\n".join(reader.lines))
    ]
    return RuleFile(tuple(rules), tuple(declared), tuple(signatures))


def parse_goal(text: str, source: str = "goal") -> tuple[Literal, ...]:
    reader = _Reader(" ".join(text.strip().splitlines()), source)
    expressions = reader.expressions()
    if len(expressions) != 1:
        raise Position(source, 1, 0, reader.text).error("expected one goal, such as bundle(B, N, V) & ~resolved(B)")
    return reader.conjunction(expressions[0])


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self.lines = re.split(r"\r\n?|\n", text)
        # Python's parser minds indentation, and spaces after a backslash. Datalog does not.
        self.bare_lines = [line.strip() for line in self.lines]
        self.text = "\n".join(self.bare_lines)
        self.source = source

    def expressions(self) -> list[ast.expr]:
        try:
            with _PARSING, warnings.catch_warnings():
                warnings.simplefilter("ignore")
                module = ast.parse(self.text)
        except SyntaxError as error:
            line = min(error.lineno or 1, len(self.lines))
            column = self.indent(line) + max((error.offset or 1) - 1, 0)
            position = Position(self.source, line, column, self.lines[line - 1])
            hint = next((f"; {hint}" for sign, hint in _HINTS.items() if re.search(sign, position.text)), "")
            # Python's own suggestions are about Python.
            raise position.error(f"syntax error: {error.msg.partition('. ')[0]}{hint}") from None
        except (RecursionError, MemoryError):
            raise Position(self.source).error("syntax error: it is too long or nested too deeply") from None
        except ValueError as error:
            raise Position(self.source).error(f"syntax error: {error}") from None
        expressions = []
        for statement in module.body:
            if not isinstance(statement, ast.Expr):
                raise self.position(statement).error("this is not Datalog: only rules and facts are allowed")
            expressions.append(statement.value)
        return expressions

    def indent(self, line: int) -> int:
        return len(self.lines[line - 1]) - len(self.lines[line - 1].lstrip())

    def column(self, node: ast.expr | ast.stmt) -> int:
        bare = self.bare_lines[node.lineno - 1]
        offset = node.col_offset if bare.isascii() else len(bare.encode()[: node.col_offset].decode())
        return self.indent(node.lineno) + offset

    def position(self, node: ast.expr | ast.stmt, terms: Sequence[ast.expr] = ()) -> Position:
        columns = tuple([self.column(term) for term in terms if term.lineno == node.lineno])
        return Position(self.source, node.lineno, self.column(node), self.lines[node.lineno - 1], columns)

    def typed(self, node: ast.expr) -> str:
        return self.bare_lines[node.lineno - 1].encode()[node.col_offset : node.end_col_offset].decode()

    def conjunction(self, node: ast.expr) -> tuple[Literal, ...]:
        literals, waiting = [], [node]
        while waiting:
            part = waiting.pop()
            if isinstance(part, ast.BinOp) and isinstance(part.op, ast.BitAnd):
                waiting += [part.right, part.left]
            else:
                literals.append(self.literal(part))
        return tuple(literals)

    def literal(self, node: ast.expr) -> Literal:
        match node:
            case ast.Call():
                return self.atom(node)
            case ast.UnaryOp(op=ast.Invert(), operand=ast.Call() | ast.Compare() as operand):
                return self.literal(operand)._replace(negated=True)
            case ast.UnaryOp(op=ast.Invert()):
                raise self.position(node).error("~ takes one literal: give the rest a rule of its own and negate that")
            case ast.Compare(left=left, ops=[comparison], comparators=[right]) if type(comparison) in _COMPARISONS:
                if isinstance(left, ast.BinOp) or isinstance(right, ast.BinOp):
                    raise self.position(node).error(f"{_BRACKETS}; there is no arithmetic")
                terms = self.term(left), self.term(right)
                return Literal(_COMPARISONS[type(comparison)], terms, False, self.position(node, [left, right]))
            case ast.BinOp(op=ast.BitOr()) | ast.BoolOp(op=ast.Or()):
                raise self.position(node).error('there is no "or": write one rule for each alternative')
        raise self.position(node).error(f"expected a condition such as p(X) or ~p(X); {_BRACKETS}")

    def atom(self, node: ast.Call) -> Literal:
        if not isinstance(node.func, ast.Name) or not _PREDICATE.fullmatch(node.func.id):
            raise self.position(node).error(
                "a predicate's name is ASCII letters, digits and _, and starts in lower case"
            )
        if node.keywords:
            raise self.position(node.keywords[0].value).error("arguments are given by position, not by name")
        return Literal(node.func.id, tuple(map(self.term, node.args)), False, self.position(node, node.args))

    def term(self, node: ast.expr) -> Term:
        match node:
            case ast.Name(id=name) if _VARIABLE.fullmatch(name):
                return Variable(name)
            case ast.Constant(value=str() as text):
                return text
            case ast.Constant(value=int() as number) if not isinstance(number, bool) and number < 2**63:
                return number
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() as number)) if number < 2**63:
                return -number
            case ast.Constant(value=float()):
                # As a number 1.10 would be 1.1, so go by what was typed.
                if version := version_or_none(self.typed(node)):
                    return version
        raise self.position(node).error(
            "expected a variable (with a capital first letter), a whole number, or text in quotes"
        )
