from itertools import permutations

import pytest
from manifests import manifest
from naive_datalog import GIVEN, RandomProgram
from questions import loaded, short

from whywire.engine.datalog.parser import parse_rules
from whywire.engine.datalog.program import Program
from whywire.engine.datalog.syntax import Literal, Rule, RuleError
from whywire.engine.query.answers import ask

GIVES = 'gives(B, V) <= exports(B, _, V)\ngives(B, "none") <= bundle(B, _, _) & ~exports(B, _, _)'


@pytest.fixture(scope="module", params=["pydatalog", "clingo", "auto"])
def repository(tmp_path_factory, request):
    return loaded(
        tmp_path_factory.mktemp("versions"),
        manifest("a", exports="p;version=1.9", imports='q;version="[1,2)"', Level="10"),
        manifest("b", "1.10", exports="q;version=1.10", imports="p", Level="9"),
        manifest("c", "2.0.0.x", imports="q"),
        engine=request.param,
    )


@pytest.mark.parametrize(
    ("goal", "rules", "answers"),
    [
        ('bundle(_, N, "1.0")', "", ["a", "system"]),
        ("bundle(_, N, 1.10)", "", ["b"]),
        ("bundle(_, N, 1)", "", ["a", "system"]),
        ('bundle(_, N, V) & (V == "1.10")', "", ["b 1.10.0"]),
        ('bundle(_, N, _V) & ("1" != _V)', "", ["b", "c"]),
        ('bundle(_, N, _V) & (_V > "1.9")', "", ["b", "c"]),
        ('bundle(_, N, _V) & in_range(_V, "(1,2]")', "", ["b"]),
        ("exports(_, _, V)", "", ["1.9.0", "1.10.0"]),
        ('imports(B, _, "[1.0.0, 2.0)")', "", ["a"]),
        ('header(B, "level", _V) & (_V > 9)', "", ["a"]),
        ('header(B, "Level", 10)', "", ["a"]),
        ('bundle(B, _, _) & ~exports(B, _, "1.9") & starts_with(B, "a")', "", []),
        ('at(P, "1.10")', "at(P, V) <= also(V, P)\nalso(W, P) <= exports(_, P, V) & (W == V)", ["q"]),
        ("banned(P, V) & exports(_, P, V)", '+ banned("q", "1.10")\n+ banned("p", "1.90")', ["q 1.10.0"]),
        ("exports(_, P, _V) & ~fine(_V)", 'fine(V) <= listed(V)\n+ listed("1.9")', ["q"]),
        ("exports(_, P, _V) & least(_L) & (_V >= _L)", '+ least("1.10")', ["q"]),
        ('cut(V) & (V > "1.9")', 'cut(V) <= exports(_, _, V)\n+ cut("1.11")', ["1.10.0", "1.11.0"]),
        ('location("b@1.10", _, Line)', "", ["2"]),
        ("mine(B) & resolved(B)", '+ mine("b@1.10")', ["b@1.10.0"]),
        ('about("a@1", X)', "about(B, N) <= bundle(B, N, _)\nabout(B, V) <= bundle(B, _, V)", ["1.0.0", "a"]),
        ('gives(B, "none")', GIVES, ["c@2.0.0.x", "system"]),
        ('gives(B, _V) & (_V != "none") & ~gives(B, "1.10")', GIVES, ["a"]),
        ('bundle(_, N, "1") & ~allowed(N)', "allowed(Name)", ["a", "system"]),
    ],
)
def test_a_constant_is_read_as_what_it_meets(repository, goal, rules, answers):
    assert short(repository, goal, rules) == answers


@pytest.mark.parametrize(
    ("goal", "rules", "cause", "pointed_at"),
    [
        ('bundle(B, _, "one")', "", "not a version", '"one"'),
        ('bundle(B, _, V) & (V < "[1,2)")', "", "use in_range", '"[1,2)"'),
        ('bundle(B, _, V) & in_range(V, "[1,2")', "", "not a version range", '"[1,2"'),
        ("least(L) & bundle(B, _, V) & (V > L)", '+ least("1,5")', "not a version", '"1,5"'),
        ('gives(B, "nome")', GIVES, "not a version", '"nome"'),
        ('resolved("a")', "", "name@version", '"a"'),
        ("imports(_, P, R) & exports(_, P, R)", "", "never equal", "R)"),
        ("header(B, _, T) & bundle(B, _, V) & (V == T)", "", "never equal", "V =="),
        ('imports(_, _, R) & (R > "1")', "", "no order", "R >"),
        ("imports(_, P, R) & exports(_, P, V) & in_range(R, V)", "", "in_range(Version, Range)", "R, V"),
        ('header(B, "Level", 1.10)', "", "in quotes", "1.10"),
        ('either("1")', "either(N) <= bundle(_, N, _)\neither(V) <= bundle(_, _, V)", "version or text", '"1"'),
        ("resolvd(B)", "", "did you mean resolved?", "resolvd"),
        ("doomed(B)", "", "unknown predicate doomed", "doomed"),
        ("~resolved(B)", "", "unsafe variable B", "B"),
        ("resolved(B)", "depends_on(B, B) <= resolved(B)", "depends_on is built in", "depends_on"),
        ("resolved(B)", '+ resolved("x@1")', "resolved is built in", "resolved"),
    ],
)
def test_what_could_never_match_is_refused_with_a_caret(repository, goal, rules, cause, pointed_at):
    with pytest.raises(RuleError) as raised:
        repository.query(goal, rules)
    message, shown, caret = str(raised.value).split("\n")
    assert cause in message
    assert shown[caret.index("^") :].startswith(pointed_at)


def test_internal_names_are_free_for_users(repository):
    rules = '+ wire("mine")\n+ needs(1)\ngoal(X, B) <= wire(X) & needs(1) & depends_on(B, "a@1")'
    assert short(repository, "goal(X, B)", rules) == ["mine b@1.10.0"]


def test_a_predicate_of_a_later_release_gives_way_to_a_users(repository):
    later = Program(*parse_rules("# novel(B): B is new. Since 0.2.\nnovel(B) <= system_bundle(B)", "rules/later.dl"))
    now = repository._knowledge
    knowledge = now._replace(program=now.program + later, public={**now.public, **later.signatures})
    assert ask(knowledge, "novel(B)", Program(())).rows == [("system@1.0.0",)]
    assert ask(knowledge, "novel(X, Y)", Program(*parse_rules('+ novel("a", 2)', "mine.dl"))).rows == [("a", 2)]


def test_recursion_and_negation_on_a_cycle_in_any_order(repository):
    for body in permutations(["depends_on(B, A)", "tainted(A)", '~bundle(B, "c", _)']):
        rules = f'tainted(B) <= {" & ".join(body)}\ntainted(B) <= bundle(B, "a", _)'
        assert short(repository, "bundle(_B, N, _) & ~tainted(_B)", rules) == ["c", "system"]


def test_random_programs_are_answered_and_proved_as_written(repository):
    proved = 0
    for seed in range(12):
        case = RandomProgram(seed)
        facts = [str(Rule(Literal(name, row))) for name in GIVEN for row in sorted(case.facts[name])]
        rules = Program(*parse_rules(case.text + "\n".join(facts), "test.dl"))
        truths = case.answers()
        for name, expected in truths.items():
            for last in ("Z", '"a"') if case.arities[name] else ():
                answers = ask(
                    repository._knowledge, f"{name}({', '.join([*'XY'[: case.arities[name] - 1], last])})", rules
                )
                assert set(answers.rows) == (expected if last == "Z" else {r[:-1] for r in expected if r[-1] == "a"}), (
                    seed
                )
                for row in answers.rows[:2]:
                    for step in answers.steps(row):
                        if step.literal.predicate.isidentifier() and not step.literal.negated:
                            proved += 1
                            assert step.literal.terms in (case.facts | truths)[step.literal.predicate], seed
    assert proved > 50
