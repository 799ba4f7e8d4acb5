"""Omni versions compare as p2's do."""

import random
from itertools import product

import pytest
from judges import p2

from whywire import InputError
from whywire.facts.p2.versions import range_of, version_of

SEGMENTS = ["0", "1", "2", "-1", "''", "'a'", "'b'", '"a\'"', "m", "M", "-M", "<1.2>", "<1p0>", "<'a'>"]
SEGMENTS += ["{^a,b}", "{a,^b}", "{^b,a}", "{a,b,^c}", "{^x}"]
FORMATS = ["n[.n=0;[.n=0;]][d?S=M;]", "n[.n=0;[.n=0;[.S=[A-Za-z0-9_-];]]]", "n[.n=0;[.n=0;[.S='';=[A-Za-z0-9_-];]]]"]
FORMATS += ["S", "n(.n)*", "<a(d?a)*>", "<[n:]a(d?a)*>[-n[dS=!;]]", "n.n[-s=m;]", "(n(.n)+)=p0;", "n'r'n?"]
FORMATS += ["(<n=0;?s=m;?n=0;?s=m;?>(.<n=0;?s=m;?n=0;?s=m;?>)*)=p<0.m.0.m>;"]
ORIGINALS = ["1", "1.0", "1.2", "0.0.0", "1.0.0", "1.2.0", "1.2.0.a", "1.2-beta", "1.2.0-SNAPSHOT", "1:2.3-4.fc", "1r2"]
ORIGINALS += ["1.2b1", "1.10", "01.2", "1.2.0.zzz", "b"]
PLAIN = ["0.0.0", "0.0.1", "1", "1.2.0", "1.2.0.a", "2.1.0", "raw:1.2.0", "raw:1.2.0.''", "raw:0.0.0", "raw:1.2.0.'a'"]


def raw(chance):
    return ".".join(chance.choices(SEGMENTS, k=chance.randint(1, 4))) + chance.choice(["", "", "p0", "pM", "pm"])


def test_order_and_ranges_are_p2s():
    chance = random.Random(0)
    texts = [*PLAIN * 9, *(f"raw:{raw(chance)}{chance.choice(['', '/format(S):x'])}" for _ in range(150))]
    formatted = [f"format({format_}):{original}" for format_, original in product(FORMATS, ORIGINALS)]
    texts += filter(version_of, formatted)
    ranges = [f"raw:{a}{raw(chance)},{raw(chance)}{b}".replace("{", "M").replace("}", "") for a, b in ["[]", "()"] * 99]
    ranges = [each for each in ranges if "^" not in each] + [r"raw:[1.{^a\,b},2)", "raw:1.2", "raw:[-M,MpM]"]
    ranges += ["raw:(1.2,MpM]", "raw:[1.2,2.0)/format(n.n):[1.2,2.0)", f"format({FORMATS[0]}):[1.2-beta,2)"]
    ranges += [f"format({FORMATS[0]}):1.2"]
    pairs = [chance.sample(texts, 2) for _ in range(5000)] + [(each, str(version_of(each))) for each in texts]
    asked = [*(("compare", *pair) for pair in pairs), *(("includes", *p) for p in product(ranges, texts[::5]))]
    theirs = dict(zip(asked, p2.versions(asked), strict=True))
    for (kind, first, second), answer in theirs.items():
        other = version_of(second)
        if kind == "compare":
            one = version_of(first)
            assert ((one > other) - (one < other), one == other) == (answer, answer == 0), (first, second)
        elif answer is not None or first in ranges[-7:]:  # p2 rejects a range that ends below its start
            assert range_of(first).includes(other) == answer, (first, second)
    unread = [each for each in formatted if not version_of(each)]
    answers = p2.versions(("compare", each, "1") for each in unread)
    assert all(answer is None or each.endswith("zzz") for each, answer in zip(unread, answers, strict=True))


@pytest.mark.parametrize("text", ["raw:", "raw:1.", "raw:1x", "raw:<1", "raw:{a}", "raw:" + "<" * 999])
def test_what_is_no_raw_version(text):
    with pytest.raises(InputError, match="is not a raw version"):
        version_of(text)
