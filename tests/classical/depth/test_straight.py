"""Caloi's and Inglada's methods."""

import numpy as np
import pandas as pd
import pytest

from hypocentre import InputError, Selection, caloi_depth, caloi_pair_depth, inglada_depth
from hypocentre.geodesy import displaced

VP = 6.0
ORIGIN = "1970-01-01T00:00:00Z"
both_methods = pytest.mark.parametrize("method", [caloi_depth, inglada_depth])


def simulated(distances_km, depth_km, n_events=1, time_error_s=0.0, distance_error_km=0.0):
    random = np.random.default_rng(0)
    event, station = np.indices((n_events, len(distances_km))).reshape(2, -1)
    true_km = np.array(distances_km, float)[station]
    return pd.DataFrame({"event": event, "station": station, "phase": "Pg"}).assign(
        time=np.hypot(true_km, depth_km) / VP + random.normal(0, time_error_s, len(event)),
        distance_km=true_km + random.normal(0, distance_error_km, len(event)),
        uncertainty_s=time_error_s or np.nan,
    )


def network(east_km, north_km, elevation_m, depth_km):
    """Picks and stations of a focus below 40 N, 15 E."""
    latitude, longitude = displaced(40.0, 15.0, east_km, north_km)
    stations = pd.DataFrame({"latitude": latitude, "longitude": longitude})
    stations = stations.assign(station=stations.index, elevation_m=elevation_m)
    picks = simulated(np.hypot(east_km, north_km), depth_km + np.array(elevation_m) / 1000)
    return picks.drop(columns="distance_km"), stations


def coverage(depths, depth_km):
    solved = depths.dropna(subset="depth_km")
    return ((solved["depth_km"] - depth_km).abs() <= solved["depth_error_km"]).mean()


@pytest.fixture
def swabia(root):
    return pd.read_csv(root / "examples/swabia-1935/picks.csv")


def test_calois_two_stations(swabia):
    result = caloi_depth(swabia, vp_km_s=5.7, selection=Selection(use_stations="RAV,ZUR"))
    assert result.depths["depth_km"].item() == pytest.approx(26.4, abs=0.05)
    assert result.details["sensitivity_km"].item() == pytest.approx(1.5, abs=0.05)
    from_numbers = caloi_pair_depth((31, 100), 11, vp_km_s=5.7)
    assert from_numbers.depths["depth_km"].item() == pytest.approx(26.4, abs=0.05)


def test_calois_nearest_and_mean(swabia):
    result = caloi_depth(swabia, vp_km_s=5.7)
    assert result.depths["depth_km"].item() == pytest.approx(24.2, abs=0.1)
    pairs = result.residuals.set_index("station")["depth_km"][["STU", "CHU", "STR"]]
    assert pairs.tolist() == pytest.approx([27.00, 22.11, 23.24], abs=0.02)


@pytest.mark.parametrize("name", ["time_error_s", "distance_error_km", "vp_error_km_s"])
def test_calois_error_is_that_of_finite_differences(name):
    def depth_km(near=31, far=100, delay=11, vp=5.7):
        r = vp * delay
        return np.sqrt(((far**2 - near**2 - r**2) / (2 * r)) ** 2 - near**2)

    step = 0.002
    moved = {
        "time_error_s": [depth_km(delay=11 + step)] * 2,
        "distance_error_km": [depth_km(near=31 + step), depth_km(far=100 + step)],
        "vp_error_km_s": [depth_km(vp=5.7 + step)],
    }[name]
    errors = {"time_error_s": 1e-6, "distance_error_km": 0, name: step}
    result = caloi_pair_depth((31, 100), 11, vp_km_s=5.7, **errors)
    expected_km = np.linalg.norm(np.subtract(moved, depth_km()))
    assert result.depths["depth_error_km"].item() == pytest.approx(expected_km, rel=0.01)


@pytest.mark.parametrize(
    ("distances_km", "delay_s", "words"),
    [
        ((30, 90), 10.1, "delay too long"),
        ((30, 90), 0, "delay not positive"),
        ((30, 90), -2, "delay not positive"),
        ((30, 90), 0.01, "delay too short"),
        ((30, 30), 1, "equal distances"),
    ],
)
def test_caloi_says_why_there_is_no_depth(distances_km, delay_s, words):
    depth = caloi_pair_depth(distances_km, delay_s, vp_km_s=VP).depths.iloc[0]
    assert depth["status"] == "failed"
    assert words in depth["reason"]
    assert np.isnan(depth["depth_km"])


def test_calois_limit_is_a_surface_focus_with_a_finite_error():
    depth = caloi_pair_depth((30, 90), 10, vp_km_s=VP).depths.iloc[0]
    assert depth["depth_km"] == pytest.approx(0, abs=1e-4)
    assert 5 < depth["depth_error_km"] < 15


def test_the_bias_of_the_mean_station_is_removed_and_covered():
    picks = simulated([5, 10, 100], 15)
    result = caloi_depth(picks, vp_km_s=VP, time_error_s=0.001, distance_error_km=0)
    assert result.details["unbiased_depth_km"].item() == pytest.approx(15, abs=1e-3)
    assert result.depths["depth_km"].item() < 12
    assert coverage(result.depths, 15) == 1


@both_methods
@pytest.mark.parametrize("distances_km", [(10, 60), (8, 25, 40, 60, 90)])
@pytest.mark.parametrize("depth_km", [3, 20])
def test_errors_cover_the_truth(method, distances_km, depth_km):
    picks = simulated(distances_km, depth_km, 1500, time_error_s=0.05, distance_error_km=0.3)
    depths = method(picks, vp_km_s=VP, distance_error_km=0.3).depths
    # Near the surface the interval is lopsided, and the error is its longer side.
    assert 0.65 < coverage(depths, depth_km) < (0.76 if depth_km == 20 else 0.93)


@both_methods
def test_errors_are_cautious_where_the_depth_is_weakly_held(method):
    picks = simulated([8, 20, 25, 30, 35, 40], 20, 1000, time_error_s=0.3)
    assert 0.683 < coverage(method(picks, vp_km_s=VP, distance_error_km=0).depths, 20) < 0.85


@both_methods
def test_scatter_widens_the_errors(method):
    picks = simulated([8, 60, 65, 70, 75, 80], 20, 1000, time_error_s=0.3)
    depths = method(picks.drop(columns="uncertainty_s"), vp_km_s=VP, distance_error_km=0).depths
    assert coverage(depths, 20) == pytest.approx(0.683, abs=0.05)


@both_methods
@pytest.mark.parametrize(("station", "shift_s"), [(1, 2.0), (3, -3.0), (6, 60.0), (0, -5.0)])
def test_a_blunder_is_named_and_moves_nothing(method, station, shift_s):
    picks = simulated([8, 12, 20, 28, 35, 44, 50], 10, time_error_s=0.03)
    without = method(picks.drop(index=station), vp_km_s=VP).depths["depth_km"].item()
    picks.loc[station, "time"] += shift_s
    result = method(picks, vp_km_s=VP)
    assert list(result.residuals["status"] == "outlier") == list(picks.index == station)
    assert result.depths["depth_km"].item() == pytest.approx(without)


@both_methods
@pytest.mark.parametrize("vp_km_s", [0.93 * VP, VP, 1.07 * VP])
def test_noise_and_a_rough_speed_make_no_blunders(method, vp_km_s):
    picks = simulated([8, 30, 55, 70, 100, 130], 15, 1000, time_error_s=0.1)
    assert (method(picks, vp_km_s=vp_km_s).residuals["status"] == "outlier").mean() < 0.002


@both_methods
@pytest.mark.parametrize("elevation_m", [(1500, 200), (-2000, 900)])
def test_rays_end_at_the_sensors(method, elevation_m):
    picks, stations = network([6, -30], [8, 40], elevation_m, 12)
    result = method(picks, stations, vp_km_s=VP, epicentre=(40, 15))
    assert result.depths["depth_km"].item() == pytest.approx(12, abs=0.01)


@both_methods
def test_the_covariance_of_the_epicentre_counts(method):
    picks, stations = network([10, -50], [0, 0], (0, 0), 12)

    def depth(east_km=0.0, **covariance):
        latitude, longitude = displaced(40.0, 15.0, [east_km], [0.0])
        origins = pd.DataFrame({"latitude": latitude, "longitude": longitude, **covariance})
        exact = {"time_error_s": 1e-5, "distance_error_km": 0}
        return method(picks, stations, vp_km_s=VP, origins=origins, **exact).depths.iloc[0]

    moved_km = abs(depth(0.1)["depth_km"] - 12)
    assert depth(cov_ee=0.01, cov_nn=9)["depth_error_km"] == pytest.approx(moved_km, rel=0.03)


@both_methods
def test_only_direct_p_waves_qualify(method):
    picks = simulated([10, 60, 70, 80, 200, 60], 15).assign(
        phase=["P", "Pg", "Pn", "Sg", "P", "P"], station=[*"ABCDEB"]
    )
    picks.loc[2:, "time"] -= 2
    result = method(picks, vp_km_s=VP)
    assert result.depths["depth_km"].item() == pytest.approx(15, abs=1e-3)
    assert result.residuals["status"].tolist() == ["used"] * 2 + ["unused"] * 4


@both_methods
def test_bad_events_fail_alone(method):
    picks, stations = network([6, -30], [8, 40], (0, 0), 12)
    events = ["unlocated", "good", "lonely", "late", "unknown"]
    picks = pd.concat([picks.assign(event=event) for event in events], ignore_index=True)
    picks.loc[5, "station"], picks.loc[7, "time"] = 99, 60
    origins = pd.DataFrame({"event": events[:4], "latitude": [None, 40, 40, 40], "longitude": 15})
    result = method(picks, stations, vp_km_s=VP, origins=origins)
    assert result.depths["event"].tolist() == events
    assert result.depths["depth_km"].fillna(0).tolist() == pytest.approx([0, 12, 0, 0, 0], abs=0.01)
    assert "no epicentre" in result.depths["reason"][0]
    assert (result.residuals["reason"][[0, 5, 9]] != "").all()


@both_methods
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vp_km_s": 5700}, "km/s"),
        ({"vp_km_s": float("nan")}, "km/s"),
        ({"vp_km_s": 6, "time_error_s": 0}, "above 0"),
        ({"vp_km_s": 6, "epicentre": (95, 0)}, "not on the Earth"),
        ({"vp_km_s": 6, "epicentre": (45, 0)}, "only with stations"),
    ],
)
def test_bad_options(method, options, words):
    with pytest.raises(InputError, match=words):
        method(simulated([10, 60], 15), **options)


@pytest.mark.parametrize(
    "time", [{"origin_time": ORIGIN}, {"epicentral_time": "1970-01-01T00:00:06Z"}]
)
def test_ingladas_triangle(time):
    picks = pd.DataFrame({"station": ["A"], "phase": "Pg", "time": 10.0, "distance_km": 40})
    result = inglada_depth(picks, vp_km_s=5, **time)
    assert result.depths["depth_km"].item() == pytest.approx(30, abs=1e-6)
    assert result.residuals["depth_km"].item() == pytest.approx(30, abs=1e-6)


def test_inglada_solves_for_the_origin_time():
    result = inglada_depth(simulated([10, 30, 80], 15), vp_km_s=VP)
    assert result.depths["depth_km"].item() == pytest.approx(15, abs=1e-3)
    assert abs(result.details["time"].item() - pd.Timestamp(ORIGIN)).total_seconds() < 1e-4


def test_inglada_allows_for_the_error_of_a_located_origin_time():
    picks = simulated([15], 20, 2000, time_error_s=0.05)
    origins = pd.DataFrame({"event": range(2000), "latitude": 0, "longitude": 0}).assign(
        time=np.random.default_rng(1).normal(0, 0.2, 2000),
        time_error_s=1.645 * 0.2,
        confidence_pct=90,
    )
    depths = inglada_depth(picks, vp_km_s=VP, origins=origins, distance_error_km=0).depths
    assert coverage(depths, 20) == pytest.approx(0.683, abs=0.035)


def test_inglada_says_why_there_is_no_depth():
    def reason(picks, **time):
        return inglada_depth(picks, vp_km_s=VP, **time).depths["reason"].item()

    assert "needs the origin time" in reason(simulated([40], 10))
    assert "equal distances" in reason(simulated([40, 40], 10))
    assert "fit no focus" in reason(simulated([40], 10), origin_time="1970-01-01T00:00:01Z")
    assert "deeper than any" in reason(simulated([40], 10), origin_time="1969-12-31")


def test_inglada_refuses_times_that_it_cannot_use():
    with pytest.raises(InputError, match="not a time"):
        inglada_depth(simulated([40], 10), vp_km_s=VP, origin_time="noon")
    with pytest.raises(InputError, match="several events"):
        inglada_depth(simulated([40], 10, 2), vp_km_s=VP, origin_time=ORIGIN)
