"""Corners of the model formats' specifications, in files typed for the purpose."""

import io
import math

import numpy as np
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_model, read_picks, read_stations


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


def rows(*lines):
    return read_model(file(*lines)).to_numpy().tolist()


def test_crh_fields_may_touch():
    assert rows("Title", " 5.00 0.00", " 6.5012.50", "  800 3000") == [[0, 5], [12.5, 6.5], [30, 8]]


def test_velest_p_and_s_layers_at_different_depths_are_merged_exactly():
    p_block = ["2   vel,depth,vdamp,phase", " 5.0 -1.0 1.0 P-VELOCITY MODEL", " 7.0 20.0 1.0"]
    s_block = ["3", " 2.5 0.0 1.0", " 3.0 5.0 1.0", " 4.0 25.0 1.0"]
    assert rows("Title", *p_block, *s_block) == [
        [-1, 5, 2.5],
        [0, 5, 2.5],
        [5, 5, 3],
        [20, 7, 3],
        [25, 7, 4],
    ]


@pytest.mark.parametrize(("count", "cause"), [("1", "line 4: .*more layers"), ("3", "announced")])
def test_a_wrong_velest_count_is_refused(count, cause):
    with pytest.raises(InputError, match=cause):
        rows("Title", count, " 5.0 0.0 1.0", " 7.0 20.0 1.0")


def test_a_hypo71_deck_holds_stations_model_and_picks():
    deck = [
        "HEAD                     A test",
        "RESET TEST(06)=1.",
        "",
        "  AAAA1030.00N12015.00W 120",
        "",
        "  3.50   0.0",
        "  7.000 15.0",
        "",
        "   5.  50. 100. 1.75    2",
        "AAAAIPU0 691005111259.80",
        "                 10",
        "AAAAIPU0 691005121259.80",
    ]
    assert rows(*deck) == [[0, 3.5, 2], [15, 7, 4]]
    assert read_stations(file(*deck))["longitude"].tolist() == [-120.25]
    assert read_picks(file(*deck))["event"].tolist() == ["1", "2"]


def test_station0_layers_may_state_vs():
    layers = ["  6.0       0.0", "  7.0      12.5      B", "  8.0    30.0   4.50 N"]
    lines = ["  AAAA1030.00N12015.00W 120", "", *layers, "", "15.0 1100.2200. 2.0", "BER"]
    assert rows(*lines) == [[0, 6, 3], [12.5, 7, 3.5], [30, 8, 4.5]]


def test_a_nonlinloc_gradient_keeps_its_vertical_travel_time():
    with pytest.warns(HypocentreWarning, match="gradient below 0 km is approximated"):
        model = read_model(file("LAYER 0 4 0.1 2 0.05 2.7 0", "LAYER 20 8 0 4.5 0 3 0"))
    time_s = (np.diff(model["depth_km"]) / model["vp_km_s"].iloc[:-1]).sum()
    assert time_s == pytest.approx(math.log(6 / 4) / 0.1, abs=1e-4)
    assert model.iloc[-1].tolist() == [20, 8, 4.5]


def test_a_last_gradient_needs_the_grids_bottom():
    layer = "LAYER 0 4 0.1 2 0.05 2.7 0"
    with pytest.raises(InputError, match=r"line 1: .*gradient and no bottom"):
        rows(layer)
    with pytest.warns(HypocentreWarning, match="gradient"):
        *_, (_, vp_km_s, _) = rows("VGGRID 2 101 23 0 0 -2 1 1 1 SLOW_LEN", layer)
    assert vp_km_s == pytest.approx(6, abs=0.05)


def test_nd_names_mark_the_node_below():
    nodes = ["0 6 3 2.7 # crust", "30 6.5 3.5 2.8", "moho", "30 8 4.5 3.3", "2900 13 7 5.5"]
    model = read_model(file("# a planet", *nodes, "outer-core", "2900 8 0 10", "6371 11 0 13"))
    assert model.attrs["kind"] == "spherical"
    assert model["boundary"].tolist() == ["", "", "mantle", "", "outer-core", ""]


def test_nodes_out_of_order_are_refused():
    with pytest.raises(InputError, match=r"line 5: .*above the node before"):
        rows("P", "S", "0 6 3 2.7", "3000 7 4 3", "20 8 4.5 3.3")


def test_a_tvel_is_not_taken_for_constant_layers(tmp_path):
    nodes = ["0 6 3 NaN", "6371 11 4 NaN"]
    assert read_model(file("", "", *nodes)).attrs["kind"] == "spherical"
    (path := tmp_path / "model.tvel").write_text("\n".join(["Title", "depth vp vs rho", *nodes]))
    assert read_model(path).attrs["kind"] == "spherical"
