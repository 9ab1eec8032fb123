import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hypocentre import HypocentreWarning, InputError, load_model, locate, read_model, travel_times
from hypocentre.geodesy import displaced, distance_azimuth

STATION0 = """RESET TEST(56)= 1.0

  BER 6023.02N  520.09E  21

  6.2       0.0
  6.6      12.0
  {:<4}     23.0      B
  8.05     31.0      N
  8.25     50.0
  8.5      80.0

15.0 1000.1500. 1.74
BER
"""


def read(*lines):
    return read_model(io.StringIO("\n".join(lines) + "\n"))


def speed_km_s(model, depth_km, phase="P"):
    """A vertical ray's dT/dh is the slowness at its source."""
    times = travel_times(model, depth_km, 0, [phase], elevation_m=5000)
    return 1 / times["depth_slowness_s_km"].to_numpy()


def test_quakemigrates_rows_are_nodes_on_request():
    table = read("Depth,Vp,Vs", "-2.0,2.0,1.15", "1.0,4.4,2.5", "4.0,6.0,3.47")
    model = load_model(table, interpolation="linear")
    assert speed_km_s(model, [-3, 0, 9]) == approx([2, 3.6, 6])
    assert model.description.startswith("2 linear gradients between nodes; its own Vs")
    assert speed_km_s(table, 0) == approx(2)
    assert load_model(table).description.startswith("3 layers of constant speed")


def test_growclusts_model_is_local_nodes_with_vs_from_the_ratio():
    with pytest.warns(HypocentreWarning):
        table = read("0 5 0", "2 5 0", "2 6 0", "30 6 0", "30 7.9 0", "60 8.0 0")
    assert speed_km_s(table, [1, 2.1, 45]) == approx([5, 6, 7.95])
    assert speed_km_s(table, 45, "S") == approx(7.95 / 1.73)


def test_a_nonlinloc_gradient_is_exact():
    table = read("LAYER 0 4 0.1 2 0.05 2.7 0", "LAYER 20 8 0 4.5 0 3 0")
    times = travel_times(table, 20, 0)["travel_time_s"]
    assert list(times) == approx([np.log(6 / 4) / 0.1, np.log(3 / 2) / 0.05])


def test_a_p_and_an_s_file_are_one_model_in_either_order(run, tmp_path):
    (p := tmp_path / "vel_P.crh").write_text("MODEL Vp\n6.00   0.00\n8.00  35.00\n")
    (s := tmp_path / "vel_S.crh").write_text("MODEL Vs\n3.47   0.00\n4.62  35.00\n")
    for first, second in ((p, s), (s, p)):
        result = run("times", "-m", first, "-m", second, "--depth", 3, "--distance", 4, "-f", "csv")
        times_s = pd.read_csv(io.StringIO(result.stdout))["travel_time_s"]
        assert list(times_s) == approx([5 / 6, 5 / 3.47], abs=1e-4)
    assert "S speeds only" in run("times", "-m", s).stderr
    assert "--beyond" in run("times", "-m", p, "-m", "ak135").stderr


def test_a_pair_may_differ_in_depths_and_in_shape():
    p = pd.DataFrame({"depth_km": [0, 10], "vp_km_s": [5, 7], "interpolation": "linear"})
    s = pd.DataFrame({"depth_km": [-1, 4, 12], "vp_km_s": [2.5, 3.2, 4]})
    model, depths_km = load_model([p, s]), [-0.5, 3, 5, 11, 13]
    assert speed_km_s(model, depths_km) == approx([5, 5.6, 6, 7, 7])
    assert speed_km_s(model, depths_km, "S") == approx([2.5, 2.5, 3.2, 3.2, 4])
    with pytest.raises(InputError, match="not slower"):
        load_model([p, p])
    with pytest.raises(InputError, match="both P and S"):
        load_model([p.assign(vs_km_s=3), s])


def test_of_two_layers_at_one_depth_the_later_holds():
    table = pd.DataFrame({"depth_km": [0, 1.5, 1.5, 35], "vp_km_s": [5, 5.5, 6, 8]})
    with pytest.warns(HypocentreWarning, match="no thickness at 1.5 km"):
        model = load_model(table)
    assert speed_km_s(model, [1.49, 1.51, 30]) == approx([5, 6, 6])


@pytest.mark.parametrize(
    ("vp_km_s", "phase", "distance_km", "expected_s"),
    [(7.1, "Pb", 100, 16.571), (7.65, "Pn", 100, 16.628), (7.65, "Pb", 250, 35.877)],
)
def test_seisans_marks_name_the_refractors(vp_km_s, phase, distance_km, expected_s):
    times = travel_times(read(STATION0.format(vp_km_s)), 8, distance_km, [phase])
    assert times["travel_time_s"][0] == approx(expected_s, abs=6e-4)


def test_a_crh_model_hangs_from_the_sensor_unless_told_otherwise():
    table = read("model", " 4.00 0.00", " 6.00 2.00")
    for datum, expected_s in ((None, 2 / 4 + 7 / 6), ("sea-level", 3 / 4 + 6 / 6)):
        model = load_model(table, datum=datum)
        assert travel_times(model, 8, 0, "P", elevation_m=1000)["travel_time_s"][0] == approx(
            expected_s
        )
        assert ("five nearest stations" in model.description) == (datum is None)


def test_an_option_that_would_do_nothing_is_refused():
    with pytest.raises(InputError, match="for flat 1-D models, not ak135"):
        load_model("ak135", interpolation="linear")
    with pytest.raises(InputError, match="for 3-D models"):
        load_model(vp_km_s=6, spacing_km=1)


def test_hypoinverses_datum_gives_its_depth(run, shared):
    """It reports 8.81 km below a datum that is 910 m above the sea."""
    folder = shared / "cases/hypoinverse-datum"
    words = ["locate", folder / "a.arc", "-m", folder / "a.crh", "--vp-vs", 1.754]
    result = run(*words, "-s", folder / "a.sta", "-f", "csv")
    found = pd.read_csv(io.StringIO(result.stdout)).iloc[0]
    assert found["datum_m"] == approx(910)
    assert found["model_depth_km"] == approx(8.81, abs=0.1)
    assert found["depth_km"] == approx(found["model_depth_km"] - 0.91, abs=1e-3)
    result = run(*words, "-s", folder / "w.sta", "-f", "csv")
    assert pd.read_csv(io.StringIO(result.stdout))["n_used"][0] == 9


def test_a_hung_model_hangs_from_the_five_nearest_stations():
    east_km = np.array([2.0, -4, 6, -8, 10, -30, 40])
    latitude, longitude = displaced(45, 10, east_km, [3, 1, -5, -2, 4, 9, -9])
    stations = pd.DataFrame({"station": list("ABCDEFG"), "latitude": latitude})
    stations = stations.assign(longitude=longitude, elevation_m=[600, 800, 1000, 1200, 1400, 0, 0])
    # On the model's top, every sensor is 9 km above a focus 8 km below the sea.
    length_km = np.hypot(distance_azimuth(45, 10, latitude, longitude)[0], 9)
    picks = pd.concat(
        stations[["station"]].assign(phase=wave, time=1.6e9 + length_km / speed)
        for wave, speed in (("P", 6), ("S", 3))
    )
    found = locate(picks, stations, load_model(vp_km_s=6, vp_vs=2, datum="stations"))
    assert found.origins["depth_km"].item() == approx(8, abs=0.005)
