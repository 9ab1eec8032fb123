"""3-D models as they are published: rows of numbers with no header."""

import itertools

import numpy as np
import pytest
from pytest import approx

from hypocentre import HypocentreWarning, InputError, read_model

NAMES = ["longitude", "latitude", "depth_km", "vp_km_s", "vs_km_s"]


def rows(west=100.0, fastest=0, count=30):
    axes = [west + 0.1 * np.arange(count), 25 + 0.1 * np.arange(count), [0.0, 5, 10, 20]]
    nodes = np.array(list(itertools.product(*axes)))
    nodes = nodes[np.lexsort(np.roll(nodes, -fastest, axis=1).T)]
    vp = 5 + (nodes[:, 0] - west) / 10 + nodes[:, 2] / 20
    return np.column_stack([nodes, vp, vp / 1.75])


@pytest.mark.parametrize("count", [3, 30])
@pytest.mark.parametrize("fastest", [0, 1, 2])
@pytest.mark.parametrize("west", [100.0, 0.0, -121.0])
def test_longitude_latitude_depth_and_speeds_are_read_in_any_order(tmp_path, west, fastest, count):
    np.savetxt(path := tmp_path / "model.txt", nodes := rows(west, fastest, count), "%.4f")
    with pytest.warns(HypocentreWarning) as caught:
        table = read_model(path)
    assert [",".join(NAMES) in str(each.message) for each in caught] == [True]
    assert table[NAMES].to_numpy() == approx(nodes, abs=1e-4)


@pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
def test_latitude_may_come_first_and_the_ratio_and_density_last(tmp_path):
    nodes = rows()
    given = np.column_stack([nodes[:, [1, 0, 2, 3]], np.full((len(nodes), 2), [1.75, 2.7])])
    np.savetxt(path := tmp_path / "model.txt", given, "%.4f", ",")
    assert read_model(path)[NAMES].to_numpy() == approx(nodes, abs=1e-4)


@pytest.mark.parametrize(
    "change",
    [
        lambda nodes: nodes[:, [2, 0, 1, 3, 4]],
        lambda nodes: nodes[:, [0, 1, 2, 4, 3]],
        lambda nodes: nodes[:, [0, 1, 2, 4]],
        lambda nodes: (nodes - [101, 26, 0, 0, 0]) * [40, 40, 1, 1, 1],
    ],
    ids=["depth first", "Vs first", "one speed", "km"],
)
def test_other_layouts_are_not_guessed(tmp_path, change):
    np.savetxt(path := tmp_path / "model.txt", change(rows()), "%.4f")
    with pytest.raises(InputError, match="--columns"):
        read_model(path)
