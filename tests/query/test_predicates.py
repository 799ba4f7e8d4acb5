import random

import pytest
from manifests import manifest, write
from questions import loaded, short
from sweeps import quick_then_sweep

import whywire
from whywire.engine.datalog.evaluation import evaluate
from whywire.engine.datalog.safety import check
from whywire.engine.query.knowledge import public_predicates
from whywire.engine.rulebook import plain_query_rules, resolution, topics
from whywire.knowledge_base import knowledge_in
from whywire.reports.query.predicates import heading
from whywire.testing import assert_no_answers

ALL = public_predicates("query")
# Those of class files and of components have no rows for bare manifests. They are tested with their topics.
ELSEWHERE = public_predicates("query/classes.dl", "query/components.dl")
PUBLIC = {name: each for name, each in ALL.items() if name not in ELSEWHERE}
PROMISED = """
    attached_to/2 attribute/3 bundle/3 capability/5 cause/4 cause_text/5 cycle/2 depends_on/2 depends_on_all/2
    directive/3 dropped_import/2 dynamic/1 exports/3 fragment/3 header/3 hidden_use/3 imports/3 location/3 optional/1
    requirement/5 requires/3 resolved/1 satisfies/2 singleton/1 split_package/3 system_bundle/1 uses/3 uses_closure/4
    uses_hazard/4 wired/3 wired_to/2 available_bundle/3 available_export/3 needs_other_platform/1 other_platform/1
    broken_wire/6 classes_at_hand/1 holds_class/3 linkage_error/4 loads_class/3 refers_to/4 unimported_package/3
    broken_descriptor/4 component/3 component_lacks/2 component_location/3
    component_lacks_configuration/2 component_provides/2
    component_references/3 component_state/2 component_target/3 component_waits_for/2 could_depend_on/2 in_target/1
"""
models = pytest.mark.parametrize("model", ["osgi", "formal"])


def test_the_public_predicates_are_those_promised():
    assert sorted(f"{name}/{len(each.arguments)}" for name, each in ALL.items()) == sorted(PROMISED.split())


@models
def test_the_rules_are_sound_and_share_no_name_by_accident(model):
    program = resolution(model)
    own = topics("components", "environment", "query", "query/support/common.dl", f"query/support/{model}.dl")
    check(program + own)
    assert not set(own.definitions) & set(program.arities)
    assert not set(own.arities) & set(program.definitions)
    assert {name: len(each.arguments) for name, each in PUBLIC.items()}.items() <= own.arities.items()


@pytest.fixture(scope="module", params=["osgi", "formal"])
def layers(tmp_path_factory, request):
    return loaded(
        tmp_path_factory.mktemp("layers"),
        manifest("app", imports='p;version="[1.0,2.0)",gone;resolution:=optional', DynamicImport_Package="d.*"),
        manifest("api", exports='p;version=1.10;uses:="q,secret,java.util"', imports="q", Bundle_Vendor="Acme"),
        manifest("base;singleton:=true", exports="q;uses:=r;colour=red", imports="r"),
        manifest("host", bundle_vendor="Other"),
        manifest("part", host="host", exports="r", imports="q"),
        manifest("broken", requires='nowhere;bundle-version="2"', needs='x;filter:="(&(x=y)(!(version<=1)))"'),
        model=request.param,
    )


@pytest.mark.parametrize(
    ("goal", "answers"),
    [
        ("exports(B, P, V)", ["api p 1.10.0", "base q 0.0.0", "part r 0.0.0"]),
        ('imports("app@1", P, R)', ["gone 0.0.0", "p [1,2)"]),
        ('uses(B, "p", U)', ["api java.util", "api q", "api secret"]),
        ("requires(B, N, R)", ["broken nowhere 2.0.0"]),
        ("fragment(B, N, _) & attached_to(B, H)", ["part host host"]),
        ("singleton(B)", ["base"]),
        ('header(B, "BUNDLE-VENDOR", V)', ["api Acme", "host Other"]),
        ("requirement(B, _R, _, N, _) & dynamic(_R)", ["app d.*"]),
        ('requirement(_, _, "x", N, R) & in_range("1.1", R) & ~in_range("1", R)', ["y (1,)"]),
        ('attribute(_C, "colour", V) & directive(_C, "uses", U) & location(_C, _, L)', ["red r 4"]),
        (
            'capability(A, _C, _, "p", _) & satisfies(_C, _R) & wired_to(_R, _C) & requirement(B, _R, _, _, _)',
            ["api app"],
        ),
        ("bundle(B, _, _) & ~resolved(B)", ["broken"]),
        ("wired(B, P, A)", ["api q base", "app p api", "base r part", "part q base"]),
        ("depends_on(B, A)", ["api base", "app api", "base part", "part base", "part host"]),
        ('depends_on_all("app@1", A)', ["api", "base", "host", "part"]),
        ('depends_on_all(B, "base@1")', ["api", "app", "base", "part"]),
        ('uses_closure("app@1", "p", A, U)', ["api java.util", "api q", "api secret", "base r"]),
        ("cycle(B, First)", ["base base", "part base"]),
        ("dropped_import(B, P)", ["app gone"]),
        ("hidden_use(B, P, U)", ["api p secret"]),
        ("cause(B, K, A, S)", ["broken missing-bundle broken nowhere", "broken missing-capability broken y"]),
    ],
)
def test_each_predicate_says_what_its_comment_does(layers, goal, answers):
    assert short(layers, goal) == answers


def tangle(seed):
    rng = random.Random(seed)
    packages, names = "pqrst", [f"b{number}" for number in range(6)]
    for name in names:
        exports = [
            f'{package};version={rng.randint(1, 2)};uses:="{",".join(rng.sample(packages, rng.randint(1, 2)))}"'
            if rng.random() < 0.7
            else package
            for package in rng.sample(packages, rng.randint(1, 2))
        ]
        imports = [
            package + rng.choice(["", "", ';version="[1,2)";resolution:=optional', ";version=2;resolution:=optional"])
            for package in rng.sample(packages, rng.randint(0, 3))
        ]
        other = rng.choice([each for each in names if each != name])
        extra = rng.choice([{}, {}, {"requires": other}, {"requires": f"{other};visibility:=reexport"}])
        yield manifest(name, exports=",".join(exports), imports=",".join(imports), **extra)
    yield manifest("f", host="b0", exports="t;uses:=p", imports="q", DynamicImport_Package="*")
    yield manifest("single;singleton:=true", imports="absent")


@models
@pytest.mark.parametrize("seeds", quick_then_sweep(range(5), range(5, 24)), ids=str)
def test_the_shortcuts_change_nothing_and_the_engines_agree(model, seeds, tmp_path):
    seen, repo = set(), write(tmp_path / "repo", manifest("spare", exports="p"))
    elsewhere = manifest("mac", Eclipse_PlatformFilter="(osgi.os=macosx)"), manifest("menu", requires="mac")
    options = {"model": model, "repo": repo, "platform": "linux-x86_64"}
    for seed in seeds:
        target = write(tmp_path / "target", manifest("theirs")) if seed % 2 else ()
        knowledge = knowledge_in(loaded(tmp_path / str(seed), *tangle(seed), *elsewhere, target=target, **options))
        plain = evaluate(plain_query_rules(model), knowledge.facts, [*PUBLIC, "exposed"], "clingo")
        exposed = plain.pop("exposed")
        for engine in ["clingo", "auto", "pydatalog"] if seed % 5 == 0 else ["clingo", "auto"]:
            assert evaluate(knowledge.program, knowledge.facts, PUBLIC, engine) == plain, (seed, engine)
        assert {(b, a, used) for b, _, a, used in plain["uses_closure"]} == exposed, seed
        reach = plain["depends_on_all"]
        assert plain["cycle"] == {
            (b, min(a for c, a in reach if c == b and (a, b) in reach)) for b, a in reach if a == b
        }
        seen.update(name for name, rows in plain.items() if rows)
    assert set(PUBLIC) - seen == ({"split_package"} if model == "formal" else set())


def test_a_constant_in_any_column_selects_from_the_whole(tmp_path):
    repository = loaded(tmp_path, *tangle(3))
    for name in ("depends_on_all", "uses_closure", "cycle"):
        whole = repository.query(heading(PUBLIC[name]))
        assert len(whole) > 1
        for column in whole:
            for value in whole[column].unique()[:3]:
                goal = f'{heading(PUBLIC[name])} & ({column} == "{value}")'
                assert repository.query(goal).values.tolist() == whole[whole[column] == value].values.tolist()


def test_a_proof_holds_only_what_affects_the_answer(tmp_path):
    repository = loaded(
        tmp_path,
        manifest("bystander", exports="other;uses:=p"),
        manifest("a", exports="p"),
        manifest("b", exports="p", requires="a"),
    )
    with pytest.raises(AssertionError, match=r"b 1\.0\.0 requires bundle a") as raised:
        assert_no_answers(repository, "split_package(P, A, Other)")
    assert "bystander" not in str(raised.value)


def test_a_goal_that_needs_no_wiring_starts_no_search(tmp_path):
    repository = loaded(tmp_path, manifest("a", exports="p"), manifest("b", imports="p"))
    assert short(repository, "imports(B, P, _) & exports(A, P, _)") == ["b p a"]
    assert "_wiring" not in vars(repository)


def test_a_long_chain_needs_no_closure(tmp_path, monkeypatch):
    links = [manifest(f"b{n}", exports=f"p{n};uses:=p{n - 1}", imports=f"p{n - 1}") for n in range(1, 400)]
    repository = loaded(tmp_path, manifest("b0", exports="p0"), *links)
    monkeypatch.setenv("WHYWIRE_MAX_ROWS", "30000")
    assert len(repository.query('depends_on_all("b399@1", A)')) == 399
    assert len(repository.query('bundle(_A, "b0", _) & depends_on_all(B, _A)')) == 399
    assert len(repository.query('uses_closure("b399@1", _, A, _)')) == 398
    assert set(repository.audit()["severity"]) == {"note"}
    with pytest.raises(whywire.InputError, match="WHYWIRE_MAX_ROWS"):
        repository.query("depends_on_all(B, A)")
