"""The rules that ship with whywire, parsed once. The tests check them, so that each run need not."""

from functools import cache, lru_cache

from .. import rules
from ..facts.errors import WhywireError
from .datalog.parser import parse_rules
from .datalog.program import Program
from .datalog.syntax import Rule

_LAYERS = ("standard", "formal", "equinox", "pruning", "preferences.dl", "suppositions")
_CLASS_SPACES = (
    "standard/class_space",
    "standard/uses",
    "equinox/substitution",
    "equinox/uses",
    "equinox/ambiguous_uses",
)
_NOT_IN_MODEL = {"osgi": ("resolution/formal/",), "formal": tuple(f"resolution/{name}" for name in _CLASS_SPACES)}


@cache
def _file(name: str) -> Program:
    return Program(*parse_rules(rules.text(name), f"rules/{name}"))


@cache
def topics(*names: str) -> Program:
    """The rules of these files and folders under rules/."""
    return sum(map(_file, rules.names(*names)), Program(()))


def check_model(model: str) -> str:
    if model not in rules.MODELS:
        raise WhywireError(f'there is no model "{model}": choose one of {", ".join(rules.MODELS)}')
    return model


@cache
def semantics(model: str) -> Program:
    """What a legal wiring is, and which is best. Each layer amends those before it: see rules/README.md."""
    left_out = _NOT_IN_MODEL[check_model(model)]
    program = _file("facts.dl")
    for layer in _LAYERS:
        names, guard_names = (
            [name for name in rules.names(f"resolution/{layer}", guards=wanted) if not name.startswith(left_out)]
            for wanted in (False, True)
        )
        added = topics(*names)
        replaced = [predicate for predicate in added.signatures if predicate in program.definitions]
        kept = [rule for rule in program.rules if rule.head.predicate not in replaced]
        program = Program(kept, program.declared, program.signatures.values())
        program = program.narrowed(topics(*guard_names).rules) + added
    return program


@cache
def resolution(model: str, *further: str) -> Program:
    """The semantics, the rules of the search, and further topics that build on them."""
    return semantics(model) + topics("resolution/search", f"resolution/search/models/{model}.dl", *further)


def guards(name: str) -> tuple[Rule, ...]:
    return topics(f"resolution/search/{name}.guards.dl").rules


@lru_cache(maxsize=64)
def narrowed(program: Program, name: str) -> Program:
    return program.narrowed(guards(name))


@lru_cache(maxsize=64)
def given(program: Program, predicate: str) -> Program:
    return program.given(predicate)


def plain_query_rules(model: str, *further: str) -> Program:
    own = "components", "environment", "query", "query/support/common.dl", f"query/support/{model}.dl"
    return semantics(model) + topics(*dict.fromkeys([*further, *own]))


@cache
def query_rules(model: str, *further: str) -> Program:
    return plain_query_rules(model, *further).narrowed(topics("query/support/narrow.guards.dl").rules)
