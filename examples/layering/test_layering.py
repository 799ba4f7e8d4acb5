"""The layering check as a test. To see it fail, copy change/bank.statements.MF into bundles/."""

from pathlib import Path

import whywire
from whywire.testing import assert_audit_passes

HERE = Path(__file__).parent


def test_the_web_layer_keeps_out_of_the_database():
    assert_audit_passes(whywire.load(HERE / "bundles"), HERE / "layering.dl", select="layering", require_complete=True)
