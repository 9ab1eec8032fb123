"""Lanes against NumPy, with a last block that is only partly live."""

import math

import numpy as np
import pytest

from hypocentre.jit import Record, entry, lanes
from hypocentre.jit.lanes import blocks, live, where

COUNT = 1003


class Sample(Record):
    x: float
    y: float
    bin: int
    log: float
    exp: float
    angle: float
    rough_root: float
    looked_up: float
    place: int


@entry
def compute(stored, count, table, sums, results):
    samples, above, least, most, summed = (
        lanes.leading(lanes.striped(stored), count),
        0,
        9.0,
        0,
        0.0,
    )
    for number, some in enumerate(blocks(samples)):
        size = math.exp(40 * some.x)
        some.exp, some.log, some.angle = size, math.log(size), math.atan2(some.y, some.x)
        some.rough_root = 0.5 / math.sqrt(lanes.single(size, size) * 0.25)
        some.looked_up, some.place = lanes.take(table, some.bin), lanes.indices(number)
        lanes.add_at(sums, some.bin, where(live(some), some.y, 0.0))
        above += live(some) & lanes.negated(some.x <= some.y)
        least, most = min(least, where(live(some), abs(some.x), 9.0)), max(most, some.bin)
    for one in samples:
        summed += one.x
    results[0], results[1], results[2] = lanes.lowest(least), lanes.highest(most), summed
    return lanes.total(above)


@pytest.fixture(scope="module")
def computed():
    rng, given = np.random.default_rng(0), Sample.zeros(COUNT)
    given["x"], given["y"] = rng.uniform(-1, 1, (2, COUNT))
    given["x"][:4], given["y"][:4] = [0.5, -0.5, 1e-300, -1], [0, 0, -1, 1]
    given["bin"] = rng.integers(5, size=COUNT)
    stored, sums, results = lanes.as_stripes(given), np.zeros(5), np.zeros(3)
    above = compute(stored, COUNT, np.arange(5.0) ** 2, sums, results)
    return {name: stored[name].ravel()[:COUNT] for name in Sample.dtype.names}, above, sums, results


def test_functions_have_the_digits_that_they_promise(computed):
    own = computed[0]
    np.testing.assert_allclose(own["exp"], np.exp(40 * own["x"]), rtol=1e-13)
    np.testing.assert_allclose(own["log"], np.log(own["exp"]), rtol=1e-14, atol=1e-15)
    np.testing.assert_allclose(own["angle"], np.arctan2(own["y"], own["x"]), atol=1e-14, rtol=0)
    np.testing.assert_allclose(own["rough_root"], own["exp"] ** -0.5, rtol=2e-7)


def test_each_lane_has_its_own_record(computed):
    own, _, sums, _ = computed
    assert own["place"].tolist() == list(range(COUNT))
    assert own["looked_up"].tolist() == (own["bin"] ** 2).tolist()
    np.testing.assert_allclose(sums, np.bincount(own["bin"], own["y"]))


def test_sums_over_lanes_leave_out_those_past_the_end(computed):
    own, above, _, results = computed
    assert above == np.count_nonzero(own["x"] > own["y"])
    np.testing.assert_allclose(results, [np.abs(own["x"]).min(), 4, own["x"].sum()])
