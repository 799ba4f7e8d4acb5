"""What a search that stopped short leaves open."""

from ...facts.model import Notice
from ...facts.notices import unchecked


def unless_optimal(is_optimal: bool, better: str = "a better one") -> list[Notice]:
    what = f"the wiring is legal but not proved best: {better} may exist"
    return [] if is_optimal else [unchecked("not-optimal", what, "--exact searches to the end")]


def out_of_time(what: str) -> Notice:
    return unchecked("out-of-time", f"Ran out of time. {what}", "allow more with --timeout")
