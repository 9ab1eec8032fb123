import numpy as np
import pandas as pd
import pytest

from hypocentre import InputError, Selection, layer_thickness
from hypocentre.geodesy import displaced

PAPER = {"vp_km_s": 5.46, "v_refractor_km_s": 6.38, "depth_km": 5}
CRUST = {"vp_km_s": 6.0, "v_refractor_km_s": 8.0, "depth_km": 12}
DISTANCES_KM = np.array([120.0, 160, 200, 250, 300])


def simulated(n_events=1, noise_s=0.0, height_km=0.0):
    """Pg and Pn of CRUST, 32 km thick."""
    legs_km = 2 * 32 - 12 + height_km
    head_s = DISTANCES_KM / 8 + legs_km * np.sqrt(1 / 6**2 - 1 / 8**2)
    times = np.stack([np.hypot(DISTANCES_KM, 12 + height_km) / 6, head_s], axis=1)
    times = times + np.random.default_rng(0).normal(0, noise_s, (n_events, *times.shape))
    event, station, wave = np.indices(times.shape).reshape(3, -1)
    return pd.DataFrame({"event": event, "station": station, "time": times.ravel()}).assign(
        phase=np.array(["Pg", "Pn"])[wave], distance_km=DISTANCES_KM[station]
    )


def thickness(picks, **options):
    return layer_thickness(picks, **CRUST | options).thicknesses


def test_the_granite_of_central_italy(root):
    picks = pd.read_csv(root / "examples/gran-sasso-1950/picks.csv")
    published = pd.read_csv(
        root / "tests/papers/difilippo_pstar_thickness.csv", index_col="station"
    )
    result = layer_thickness(picks, **PAPER)
    each_km = result.residuals.set_index("station")["thickness_km"].dropna().to_dict()
    assert each_km == pytest.approx(published["thickness_km"].dropna().to_dict(), abs=0.15)
    assert result.thicknesses["thickness_km"].item() == pytest.approx(24.593, abs=0.1)
    assert 0.01 * result.details["vp_sensitivity_s"].item() == pytest.approx(-0.6, abs=0.05)
    without = layer_thickness(picks, **PAPER, selection=Selection(skip_stations="PAV"))
    assert without.thicknesses["thickness_km"].item() == pytest.approx(26.102, abs=0.1)


def test_a_deep_focus_under_high_stations():
    latitude, longitude = displaced(40.0, 15.0, 0.0, DISTANCES_KM)
    stations = pd.DataFrame({"station": range(5), "latitude": latitude, "longitude": longitude})
    origins = pd.DataFrame({"latitude": [40], "longitude": 15, "depth_km": 12})
    placed = {"stations": stations.assign(elevation_m=1500), "origins": origins, "depth_km": None}
    result = thickness(simulated(height_km=1.5), **placed)
    assert result["thickness_km"].item() == pytest.approx(32, abs=0.02)


@pytest.mark.parametrize("time_error_s", [0.3, None], ids=["stated", "from the scatter"])
def test_errors_cover_the_truth(time_error_s):
    result = thickness(simulated(3000, 0.3), time_error_s=time_error_s, distance_error_km=0)
    covered = (result["thickness_km"] - 32).abs() < result["thickness_error_km"]
    assert covered.mean() == pytest.approx(0.683, abs=0.045)


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("vp_km_s", "vp_error_km_s"),
        ("v_refractor_km_s", "v_refractor_error_km_s"),
        ("depth_km", "depth_error_km"),
    ],
)
def test_systematic_errors_are_those_of_finite_differences(name, error):
    moved_km = thickness(simulated(), **{name: CRUST[name] + 0.01})["thickness_km"].item() - 32
    result = thickness(simulated(), time_error_s=1e-5, distance_error_km=0, **{error: 0.01})
    assert result["thickness_error_km"].item() == pytest.approx(abs(moved_km), rel=0.01)


def test_the_speed_chooses_between_two_head_waves():
    picks = simulated()
    picks = pd.concat([picks, picks.query("phase == 'Pg'").assign(phase="P*")])
    assert thickness(picks)["thickness_km"].item() == pytest.approx(32, abs=1e-4)
    assert thickness(picks, v_refractor_km_s=6.7)["phase"].item() == "Pb"


def test_bad_events_fail_alone():
    picks = simulated(3).query("event != 0 or phase == 'Pg'")
    picks.loc[(picks["event"] == 1) & (picks["phase"] == "Pn"), "time"] -= 5
    result = thickness(picks)
    assert "both Pg and Pn" in result["reason"][0]
    assert "above the focus" in result["reason"][1]
    assert result["thickness_km"].fillna(0).tolist() == pytest.approx([0, 0, 32], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"v_refractor_km_s": 6}, "must be faster"), ({"depth_km": None}, "--depth")],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        thickness(simulated(), **options)
