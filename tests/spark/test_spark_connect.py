"""`mrgraph.spark.run` over Spark Connect, where there is no JVM to call."""

import os

import pytest
from cases import check_frame

import mrgraph
from mrgraph.spark import discard_results, run

pytestmark = pytest.mark.short


def test_a_chain_with_a_side_file(connected, scratch):
    assert "connect" in type(connected).__module__
    check_frame(connected, "triangles", {}, plan="rounds", memory="4K", reducers=2)
    discard_results()
    assert os.listdir(scratch) == []


def test_bad_input_leaves_nothing(connected, scratch):
    edges = connected.createDataFrame([("a", "b"), ("b", None)], "source string, target string")
    with pytest.raises(mrgraph.InputError, match="of the DataFrame, line"):
        run("components", edges)
    assert os.listdir(scratch) == []
