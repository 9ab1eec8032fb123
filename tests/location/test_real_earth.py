"""Error bars where the model is not exact, and the search over problems of every size."""

import numpy as np
import pandas as pd
import pytest
import real_earth
import sweep
import trials
from pytest import approx
from scores import misses, read_set
from trials import LAYERS

import hypocentre as hc
from hypocentre.geodesy import displaced

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")

STATIONS = trials.network()
HELD = ["in_ellipse", "in_interval"]


@pytest.fixture(scope="module")
def earths():
    """A network's events share its errors, so coverage is judged over many Earths."""
    options = {"n_events": 25, "picks_range": (10, 40), "model_error_pct": 2}
    parts = [hc.simulate(STATIONS, LAYERS, seed=seed, **options) for seed in range(60)]
    return [
        pd.concat(part.assign(event=f"{n}-" + part["event"]) for n, part in enumerate(tables))
        for tables in zip(*parts, strict=True)
    ]


def test_bars_hold_in_imperfect_earths_and_not_if_the_model_is_called_exact(earths):
    picks, truth = earths
    aware, unaware = (
        misses(hc.locate(picks, STATIONS, LAYERS, model_error_pct=pct).origins, truth)
        for pct in (None, 0)
    )
    assert aware[HELD].mean().between(0.86, 0.96).all()
    assert (unaware[HELD].mean() < 0.8).all()
    assert aware["focus_km"].median() < unaware["focus_km"].median()


def test_the_picks_own_bars_hold_the_scatter_between_neighbours(shaken):
    picks, _ = shaken(STATIONS, (3, 4, 12), 600, model_error_pct=2)
    origins = hc.locate(picks, STATIONS, LAYERS).origins
    middle = origins[["event"]].assign(**origins[["latitude", "longitude", "depth_km"]].median())
    names = ("semi_major_km", "semi_minor_km", "major_azimuth_deg")
    own = origins.assign(
        **{name: origins[f"pick_{name}"] for name in names},
        depth_min_km=origins["depth_km"] - origins["pick_depth_error_km"],
        depth_max_km=origins["depth_km"] + origins["pick_depth_error_km"],
    )
    assert list(misses(own, middle)[HELD].mean()) == approx([0.9, 0.9], abs=0.06)
    assert (origins["pick_semi_major_km"] < origins["semi_major_km"]).all()


def test_station_terms_do_not_hide_the_error_of_a_whole_cluster(shaken):
    picks, _ = shaken(STATIONS, (3, 4, 12), 60, model_error_pct=2)
    before = hc.locate(picks, STATIONS, LAYERS).origins
    after = hc.calibrate(picks, STATIONS, LAYERS).locations.origins
    assert after["rms_s"].median() < 0.7 * before["rms_s"].median()
    assert after["semi_major_km"].median() > 0.7 * before["semi_major_km"].median()


def test_the_posterior_includes_the_models_error(shaken):
    picks, _ = shaken(STATIONS, (3, 4, 13))
    options = {"posterior_samples": 3000, "model_error_pct": 4}
    origin = hc.locate(picks, STATIONS, LAYERS, **options).origins.iloc[0]
    assert origin["model_share"] > 0.8
    assert origin["posterior_cov_ee"] == approx(origin["cov_ee"], rel=0.15)


def test_ten_thousand_channels_do_not_make_the_bars_vanish(placed, shaken):
    along_km = np.linspace(-10, 10, 10_000)
    stations = placed(*np.c_[along_km, 3 * np.sin(along_km / 3)], (0, 25), (-20, 15), (20, -15))
    picks, truth = shaken(stations, phases=["P"], model_error_pct=2)
    origins = hc.locate(picks, stations, LAYERS).origins
    assert misses(origins, truth)[HELD].to_numpy().all()
    assert origins["n_outliers"][0] < 30


def test_a_depth_on_an_interface_is_flagged_and_is_the_best_of_its_neighbours():
    picks, _ = hc.simulate(STATIONS, LAYERS, n_events=400, picks_range=(8, 20), seed=5)
    origins = hc.locate(picks, STATIONS, LAYERS, misfit="l2").origins.set_index("event")
    on_top = np.abs(origins[["depth_km"]].to_numpy() - [2, 9, 18]).min(axis=1) < 0.005
    assert list(origins["flags"].str.contains("depth_on_interface")) == list(on_top)
    piled = origins[on_top & (origins["depth_km"].round() == 2)]
    assert len(piled) >= 5
    own = picks[picks["event"].isin(piled.index)]
    for depth_km in (1, 1.7, 1.95, 2.05, 2.3, 3):
        held = hc.locate(own, STATIONS, LAYERS, misfit="l2", fix_depth_km=depth_km).origins
        assert (held["rms_s"].to_numpy() > 0.999 * piled["rms_s"]).all()


def test_a_focus_above_the_nearest_ground_is_flagged(placed, shaken):
    stations = placed((1, 0), (0, 2), (-2, -1), (6, 1), (-5, 6), (2, -7))
    stations["elevation_m"] = [100, 150, 50, 1500, 900, 700]
    for depth_km, flagged in ((-0.8, True), (0.5, False)):
        picks, _ = shaken(stations, (0, 0, depth_km), noise_s=(0, 0))
        origin = hc.locate(picks, stations, LAYERS).origins.iloc[0]
        assert origin["depth_km"] == approx(depth_km, abs=0.01)
        assert ("above_ground" in origin["flags"]) == flagged


def test_random_problems_have_few_confident_misses_and_lost_minima():
    table = sweep.sweep(1200, seed=7)
    # Rates of 0.1% and 0.2% give more than this once in a hundred draws.
    assert table["strict_miss"].sum() <= 4
    assert table["lost_minimum"].sum() <= 7
    # Smaller ones may be buried, and every focus then has a twin across their plane.
    surface = table.query(f"family == 'flat' and aperture_km > {sweep.DEEPEST_SENSOR_KM}")
    assert surface["warned"].mean() < 0.4


def test_random_problems_in_wrong_models_have_few_lost_minima():
    # A rate of 0.5% gives more than this once in a hundred draws.
    assert sweep.sweep(480, seed=7, wrong=True)["lost_minimum"].sum() <= 6


def test_one_station_with_a_direction_has_true_bars(placed):
    stations, rng = placed((0, 0)), np.random.default_rng(3)
    turn, away_km = rng.uniform(0, 2 * np.pi, 1000), rng.uniform(15, 60, 1000)
    latitude, longitude = displaced(*trials.CENTRE, away_km * np.sin(turn), away_km * np.cos(turn))
    origins = pd.DataFrame({"latitude": latitude, "longitude": longitude, "depth_km": 7.0})
    picks, truth = hc.simulate(stations, LAYERS, origins=origins, backazimuth_noise_deg=5)
    found = hc.locate(picks, stations, LAYERS, fix_depth_km=7, model_error_pct=0).origins
    assert misses(found, truth)["in_ellipse"].mean() == approx(0.9, abs=0.05)
    free = hc.locate(picks, stations, LAYERS).origins
    assert free["flags"].str.contains("depth_unresolved").all()
    assert misses(free, truth)["in_ellipse"].mean() > 0.85


def test_one_array_locates_a_teleseism_from_its_direction_and_slowness(placed):
    stations = placed((0, 0))
    latitude, longitude = displaced(*trials.CENTRE, 3000.0, 4000.0)
    ray = hc.travel_times("ak135", 10, 5000, "P").iloc[0]
    picks = stations[["station"]].assign(
        phase="P",
        time="2020-01-01T00:10:00Z",
        backazimuth_deg=np.degrees(np.arctan2(3, 4)),
        slowness_s_deg=ray["slowness_s_km"] * 111.195,
    )
    origin = hc.locate(picks, stations, fix_depth_km=10).origins.iloc[0]
    assert [origin["latitude"], origin["longitude"]] == approx([latitude, longitude], abs=0.5)


def test_a_wrong_direction_is_an_outlier_and_its_time_is_still_used(shaken):
    picks, truth = shaken(STATIONS, backazimuth_noise_deg=3)
    picks.loc[0, "backazimuth_deg"] = (picks["backazimuth_deg"][0] + 120) % 360
    result = hc.locate(picks, STATIONS, LAYERS)
    first = result.residuals.iloc[0]
    assert (first["status"], first["backazimuth_weight"]) == ("used", 0)
    assert first["backazimuth_residual_deg"] == approx(120, abs=10)
    assert misses(result.origins, truth)["focus_km"].item() < 0.5


def test_a_placeholder_on_every_pick_does_not_outvote_the_times(shaken):
    picks, truth = shaken(STATIONS[:8])
    result = hc.locate(picks.assign(backazimuth_deg=10.0), STATIONS, LAYERS)
    assert misses(result.origins, truth)["focus_km"].item() < 1


def test_directions_alone_give_an_epicentre(placed):
    stations = placed((-30, 0), (0, -30), (30, 30))
    picks = stations[["station"]].assign(
        phase="BAZ", time="2020-01-01T00:00:00Z", backazimuth_deg=[90, 0, 225]
    )
    origin = hc.locate(picks, stations, LAYERS, fix_depth_km=0).origins.iloc[0]
    assert [origin["latitude"], origin["longitude"]] == approx(trials.CENTRE, abs=0.005)
    assert [origin["n_stations"], origin["nearest_km"]] == approx([3, 30], abs=0.3)


def test_the_public_imperfect_earths(shared):
    off = real_earth.rough_misses(hc.locate)
    assert list(off[HELD].mean()) == approx([0.9, 0.9], abs=0.04)
    assert off["semi_major_km"].median() <= 2.6 * off["epicentre_km"].median()
    assert (off[["epicentre_km", "depth_km"]].median() <= [0.62, 0.75]).all()


@pytest.mark.parametrize("name", ["italy_2016", "calaveras"])
def test_halves_of_real_networks_agree(shared, name):
    data = read_set(name)
    held = pd.concat(real_earth.agreement(*data, seed=seed) for seed in range(10))
    assert (held[["ellipse", "depth"]].mean() >= [0.85, 0.8]).all()


def test_real_events_with_known_locations(shared):
    off = {
        name: real_earth.site_misses(name) for name in (*real_earth.POOLED, "thin_alaska_interior")
    }
    pooled = pd.concat(off[name] for name in real_earth.POOLED)
    assert pooled["in_ellipse"].mean() >= 0.8
    assert pooled["semi_major_km"].median() <= 3 * pooled["epicentre_km"].median()
    assert pooled["epicentre_km"].max() < 100
    assert off["wells_far"]["in_interval"].mean() >= 0.8
    assert off["thin_alaska_interior"]["epicentre_km"].quantile(0.9) <= 36
