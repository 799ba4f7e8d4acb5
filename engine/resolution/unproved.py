"""What a search that stopped short leaves open."""

from ...facts.model import Notice
from ...facts.notices import unchecked


def not_optimal(better: str = "a better one") -> Notice:
    return unchecked(
        "not-optimal", f"the wiring is legal but not proved best: {better} may exist", "--exact searches to the end"
    )


def out_of_time(what: str) -> Notice:
    return unchecked("out-of-time", f"Ran out of time. {what}", "allow more with --timeout")
