"""The rule files of p2 are well formed and documented."""

import pytest

from whywire.engine import rulebook
from whywire.engine.datalog.safety import check
from whywire.engine.datalog.syntax import COLLECTED


@pytest.mark.parametrize(
    "program",
    [
        lambda: rulebook.topics("p2/patches.dl"),
        lambda: rulebook.resolution("osgi", "p2/site.dl"),
        lambda: rulebook.resolution("osgi", "selection/p2.dl", "selection/forced.dl", "p2/conflicts.dl"),
    ],
    ids=["patches", "site", "conflicts"],
)
def test_safe_stratified_and_described(program):
    check(rules := program())
    assert {name for name in rules.arities if not name.endswith(COLLECTED)} == rules.signatures.keys()
