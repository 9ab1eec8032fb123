"""Corners of the model formats' specifications, in files typed for the purpose."""

import io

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


def test_station0_layers_may_state_vs_and_mark_the_conrad_and_moho():
    layers = ["  6.0       0.0", "  7.0      12.5      B", "  8.0    30.0   4.50 N"]
    lines = ["  AAAA1030.00N12015.00W 120", "", *layers, "", "15.0 1100.2200. 2.0", "BER"]
    assert rows(*lines) == [[0, 6, 3, ""], [12.5, 7, 3.5, "Pb"], [30, 8, 4.5, "Pn"]]


def test_a_nonlinloc_gradient_is_a_straight_line_to_the_next_top():
    assert rows("LAYER 0 4 0.1 2 0.05 2.7 0", "LAYER 20 8 0 4.5 0 3 0") == [
        [0, 4, 2, "linear"],
        [20, 6, 3, "constant"],
        [20, 8, 4.5, "constant"],
    ]


def test_a_last_gradient_needs_the_grids_bottom():
    layer = "LAYER 0 4 0.1 2 0.05 2.7 0"
    with pytest.raises(InputError, match=r"line 1: .*gradient and no bottom"):
        rows(layer)
    assert rows("VGGRID 2 101 23 0 0 -2 1 1 1 SLOW_LEN", layer)[-1] == [20, 6, 3, "constant"]


def test_the_ratio_of_locmeth_overrides_the_layers_vs():
    layer, method = "LAYER 0 6 0 3.5 0 2.7 0", "LOCMETH EDT 9999 4 -1 -1 {} 6 -1 1"
    with pytest.warns(HypocentreWarning, match="as LOCMETH asks"):
        assert rows(layer, method.format(2)) == [[0, 6, 3]]
    assert rows(layer, method.format(-1)) == [[0, 6, 3.5]]


def test_nonlinloc_shapes_are_not_dropped_silently():
    with pytest.warns(HypocentreWarning, match="not POLYGON2"):
        rows("LAYER 0 6 0 3.5 0 2.7 0", "POLYGON2 1 3 0 5 0 3 0 2.7 0")


@pytest.mark.parametrize(
    "lines",
    [
        ["  AAAA1030.00N12015.00W 120", "", "   5.00   0.00", "   5.50   1.50", "   6.00   1.50"],
        ["Title", " 3", " 5.00 0.00 1.0", " 5.50 1.50 1.0", " 6.00 1.50 1.0"],
        ["Title", " 5.00 0.00", " 5.50 1.50", " 6.00 1.50"],
        ["LAYER 0 5 0 0 0 0 0", "LAYER 1.5 5.5 0.1 0 0 0 0", "LAYER 1.5 6 0 0 0 0 0"],
    ],
)
def test_a_layer_of_no_thickness_yields_to_the_next(lines):
    assert rows(*lines) == [[0, 5], [1.5, 6]]


@pytest.mark.parametrize(
    ("title", "name", "speed", "wave"),
    [
        ("MODEL Vs", "a.crh", 3.47, "S"),
        ("MODEL", "vel_model_S.crh", 3.47, "S"),
        ("", "vel_P.crh", 6.0, "P"),
        ("S CALIFORNIA", "a.crh", 6.0, None),
        ("GEYSERS km/s", "a.crh", 4.4, None),
    ],
)
def test_a_crh_model_hangs_from_the_stations_and_may_name_its_wave(
    tmp_path, title, name, speed, wave
):
    (path := tmp_path / name).write_text(f"{title}\n{speed:5.2f} 0.00\n{speed + 0.7:5.2f}35.00\n")
    model = read_model(path)
    assert (model.attrs["datum"], model.attrs.get("wave"), len(model)) == ("stations", wave, 2)


def test_a_cre_model_is_below_sea_level(tmp_path):
    (path := tmp_path / "a.cre").write_text("Title\n 5.00 0.00\n 6.0010.00\n")
    assert "datum" not in read_model(path).attrs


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
