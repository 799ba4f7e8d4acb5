import pytest

from whywire.facts.errors import InputError
from whywire.facts.filter import parse_filter
from whywire.facts.version import Version, parse_range, parse_version

OFFERED = {"s": "Ab c*", "n": 10, "d": 1.5, "v": Version(1, 10), "list": ["x", "y"], "empty": ""}


@pytest.mark.parametrize(
    "text",
    [
        *("(s=Ab c\\*)", "( s =A*c*)", "(s~=aBC*)", "(s>=AA)", "(s=*)", "(empty=)", "(empty=*)", "(list=y)"),
        *("(n>= 9 )", "(n=+10)", "(d<=2)", "(d=1.5f)", "(v>=1.9)", "(v= 1.10.0)", "(n=*)", "(n=* )"),
        *(" ( & (n=10) (|(n=1)(d=1.5)) ) ", "(!(absent=1))"),
    ],
)
def test_filters_that_match(text):
    assert parse_filter(text).matches(OFFERED)


@pytest.mark.parametrize(
    "text",
    [
        "(S=*)",
        "(s= Ab*)",
        "(n=1*)",
        "(n=1_0)",
        "(n=10.0)",
        "(d<=inf)",
        "(v=1.1)",
        "(v>=x)",
        "(list=x,y)",
        "(s=Ab c\\**\\*)",
    ],
)
def test_filters_that_do_not(text):
    assert not parse_filter(text).matches(OFFERED)


@pytest.mark.parametrize(
    "text", ["", "a=b", "(a=b", "(a=b))", "(&)", "(=b)", "(a>b)", "(a>=)", "(a=(b))", "(!(a=b)(c=d))"]
)
def test_malformed_filters(text):
    with pytest.raises(InputError, match="is not a filter"):
        parse_filter(text)


def test_wildcards_never_backtrack():
    assert not parse_filter(f"(s={'a*' * 200}b)").matches({"s": "a" * 5000})


def test_versions_order_by_number_and_then_by_qualifier():
    ordered = ["1.2.0", "1.2.0.B", "1.2.0.a", "1.9.0", "1.10.0"]
    assert [str(version) for version in sorted(map(parse_version, reversed(ordered)))] == ordered


@pytest.mark.parametrize("text", ["1.", "1.0.0.", "1.a", "1. 2", "-1", "1.0.0.a.b", "1.0.0.é", "2147483648", "\u0661"])
def test_malformed_versions(text):
    with pytest.raises(InputError, match="is not a version"):
        parse_version(text)


@pytest.mark.parametrize(
    ("text", "inside"), [("[1, 3)", [1, 2]), ("[1,3]", [1, 2, 3]), ("(1,3)", [2]), ("(1,3]", [2, 3]), ("3", [3, 4])]
)
def test_ranges(text, inside):
    assert [major for major in range(5) if parse_range(text).includes(Version(major))] == inside
