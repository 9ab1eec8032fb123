"""Rock samples, mine levels and lines of geophones. Times are straight rays', or real picks."""

import known_sources
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hypocentre as hc
from hypocentre.cli import main

START = pd.Timestamp("2024-05-01T12:00:00Z")
MODEL = pd.DataFrame({"depth_km": [0.0], "vp_km_s": 5.0})


def sensors(points_m, height="z_m"):
    table = pd.DataFrame(np.array(points_m, float), columns=["x_m", "y_m", height])
    table["station"] = "S" + table.index.astype(str)
    return table.assign(z_direction="up") if height == "z_m" else table


def picks_at(stations, times_s, **columns):
    times = START + pd.to_timedelta(np.rint(np.multiply(times_s, 1e9)).astype(int), "ns")
    return pd.DataFrame({"station": stations["station"], "phase": "P", "time": times, **columns})


def rays_s(stations, source_m):
    return np.linalg.norm(stations.iloc[:, :3] - source_m, axis=1) / 5000


def test_a_rock_sample_is_solved_to_the_nanosecond(tmp_path):
    stations = sensors(np.random.default_rng(0).uniform(0, 0.1, (10, 3)))
    picks = picks_at(stations, 123e-9 + rays_s(stations, [0.04, 0.05, 0.06]))
    picks.to_csv(tmp_path / "picks.csv", index=False)
    stations.to_csv(tmp_path / "stations.csv", index=False)
    files = [str(tmp_path / name) for name in ("picks.csv", "out.csv", "residuals.parquet")]
    main(
        ["locate", files[0], "--vp", "5", "-o", files[1], "--residuals", files[2]],
        standalone_mode=False,
    )
    origin = pd.read_csv(files[1]).iloc[0]
    assert origin[["x_m", "y_m", "z_m"]].tolist() == approx([0.04, 0.05, 0.06], abs=2e-5)
    assert (pd.Timestamp(origin["time"]) - START).value == approx(123, abs=2)
    assert pd.read_parquet(files[2])["time"].tolist() == picks["time"].tolist()


def test_nanoseconds_change_nothing_in_a_wide_network():
    stations = sensors(np.random.default_rng(0).uniform(0, 9000, (8, 3)))
    picks = picks_at(stations, rays_s(stations, [4000, 5000, 3000]))
    rounded = picks.assign(time=picks["time"].dt.round("us"))
    found, expected = (hc.locate(each, stations, MODEL).origins for each in (picks, rounded))
    pd.testing.assert_frame_equal(found, expected)


def test_a_format_without_nanoseconds_says_so(placed, tmp_path):
    stations = placed((0, 0), (9, 0), (0, 9), (9, 9), (4, 4))
    result = hc.locate(picks_at(stations, [1.000000123, 1.5, 1.5, 1.9, 0.9]), stations, MODEL)
    with pytest.warns(hc.HypocentreWarning, match="nanoseconds"):
        hc.write_origins(result, tmp_path / "out.xml")


@pytest.mark.parametrize("dip_deg", [0, 25])
def test_sensors_in_a_plane_give_the_twin_unless_the_ground_is_stated(dip_deg):
    dip = np.radians(dip_deg)
    axes = np.array([[np.cos(dip), 0, np.sin(dip)], [0, 1, 0], [-np.sin(dip), 0, np.cos(dip)]])
    plane_m = np.random.default_rng(1).uniform(-300, 300, (10, 2)) @ axes[:2] + [0, 0, 900]
    twins_m = [np.array([20, 30, side * 250]) @ axes + [0, 0, 900] for side in (-1, 1)]
    stations = sensors(plane_m)
    picks = picks_at(stations, rays_s(stations, twins_m[1]), uncertainty_s=2e-4)
    origin = hc.locate(picks, stations, MODEL).origins.iloc[0]
    assert "ambiguous" in origin["flags"]
    for prefix, twin_m in zip(("", "alternative_"), twins_m, strict=True):
        found_m = origin[[f"{prefix}{name}_m" for name in ("x", "y", "depth")]] * [1, 1, -1]
        assert found_m.tolist() == approx(twin_m, abs=1)
    on_the_ground = hc.locate(picks, sensors(plane_m, "elevation_m"), MODEL).origins
    assert "ambiguous" not in on_the_ground["flags"][0]


@pytest.mark.parametrize("misfit", ["robust", "l2"])
def test_a_plane_wave_is_never_located_thousands_of_apertures_away(misfit):
    stations = sensors(np.random.default_rng(2).uniform(0, 30, (9, 3)))
    picks = picks_at(stations, stations["x_m"] / 5000, uncertainty_s=1e-8)
    origin = hc.locate(picks, stations, MODEL, misfit=misfit, model_error_pct=0).origins.iloc[0]
    assert origin["status"] == "failed" and "no distance" in origin["reason"]


def test_a_shot_on_a_line_keeps_its_place_along_it():
    stations = sensors([(x_m, 0, 0) for x_m in range(0, 60, 2)], "elevation_m")
    soil = pd.DataFrame({"depth_km": [0, 0.0015, 0.008], "vp_km_s": [0.3, 1.7, 3.3]})
    shots = pd.DataFrame({"x_m": np.linspace(0.7, 57.3, 40), "y_m": 0.0, "depth_m": 0.0})
    picks, _ = hc.simulate(stations, soil, origins=shots, phases=["P"], noise_s=(3e-4, 3e-4))
    origins = hc.locate(picks, stations, soil).origins
    assert (origins["x_m"] - shots["x_m"]).abs().max() < 1
    # 0.3 ms is half a metre at 1.7 km/s, and there are many picks.
    assert origins["semi_minor_m"].median() < 0.5
    assert ((origins["x_m"] - shots["x_m"]).abs() < origins["semi_minor_m"]).mean() > 0.8


@pytest.mark.shared
def test_real_shots_on_lines():
    tables = [known_sources.judge(site) for site in known_sources.LINES]
    for table in tables:
        assert table["semi_minor_km"].median() <= 6 * table["epicentre_km"].median()
    assert np.mean([table["in_ellipse"].mean() for table in tables]) >= 0.8


@pytest.mark.shared
def test_real_laboratory_sources():
    granite, drops = map(known_sources.judge, known_sources.SAMPLES)
    assert (granite["epicentre_km"].quantile([0.5, 0.9]) <= [8.5e-6, 15e-6]).all()
    assert drops["flags"][drops["depth_km"] > 70e-6].str.contains("ambiguous").all()
