"""Magnitudes against their definitions and against simulated truth."""

import io

import numpy as np
import pandas as pd
import pytest

from hypocentre import Selection, load_model, locate
from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.geodesy import displaced
from hypocentre.magnitude.estimate import estimate_magnitudes
from hypocentre.magnitude.scale import MagnitudeScale
from hypocentre.tables import as_picks

START = pd.Timestamp("2021-03-04T12:00Z")
# 1 mm on a Wood-Anderson trace of magnification 2080.
ONE_MM_NM = 1e6 / 2080


def ring(distances_km):
    angles = np.linspace(0, 2 * np.pi, len(distances_km), endpoint=False)
    place = displaced(45, 10, distances_km * np.sin(angles), distances_km * np.cos(angles))
    codes = [f"XX.S{n}" for n in range(len(angles))]
    return pd.DataFrame({"station": codes, "latitude": place[0], "longitude": place[1]})


def sized(distances_km, depth_km=0.0, scale=None, selection=None, **columns):
    stations = ring(np.array(distances_km, float))
    given = {"event": "1", "station": stations["station"], "phase": "S", "time": START} | columns
    origins = pd.DataFrame([{"event": "1", "latitude": 45, "longitude": 10, "depth_km": depth_km}])
    options = scale or MagnitudeScale(), selection or Selection()
    return estimate_magnitudes(as_picks(pd.DataFrame(given)), origins, stations, *options)


@pytest.mark.parametrize(
    ("distance_km", "depth_km", "trace_mm"), [(100, 0, 1), (80, 60, 1), (17, 0, 10)]
)
def test_ml_is_3_at_the_anchors_of_richter_and_of_hutton_and_boore(distance_km, depth_km, trace_mm):
    result = sized([distance_km], depth_km, amplitude_nm=trace_mm * ONE_MM_NM)
    magnitude, kind, spread, count = result.events.iloc[0]
    assert magnitude == pytest.approx(3, abs=0.02)
    assert (kind, np.isnan(spread), count) == ("ML", True, 1)


def test_md_is_given_where_there_is_no_amplitude_or_on_request():
    expected = [pytest.approx(-0.87 + 2 * 2 + 0.0035 * 50, abs=1e-3), "Md"]
    assert sized([50], duration_s=100).events.iloc[0, :2].tolist() == expected
    both = {"duration_s": 100, "amplitude_nm": 1.0}
    assert sized([50], **both).events["magnitude_type"].item() == "ML"
    assert (
        sized([50], scale=MagnitudeScale(kind="Md"), **both).events.iloc[0, :2].tolist() == expected
    )
    assert sized([50], scale=MagnitudeScale(kind="none"), **both) is None


def test_a_station_counts_once_and_a_wrong_gain_not_at_all():
    scale = MagnitudeScale(ml=(0, 0, 0), ml_corrections={"s1": 0.5})
    codes = [f"XX.S{n}" for n in (0, 0, 1, 2, 3)]
    result = sized([50] * 5, scale=scale, station=codes, amplitude_nm=[10, 1000, 10**1.5, 100, 1e8])
    assert result.of_picks == pytest.approx([2, 2, 2, 2, 8])
    assert result.events.iloc[0].tolist() == [pytest.approx(2), "ML", pytest.approx(0), 4]


def test_readings_that_are_left_out():
    result = sized(
        [50, 50, 50, 2000, 50],
        selection=Selection(skip_stations=["S0"]),
        station=["XX.S0", "XX.S1", "XX.S2", "XX.S3", "NONE"],
        phase=["S", "IAML", "S", "S", "S"],
        weight=[1, 0, 0, 1, 1],
        amplitude_nm=100.0,
    )
    assert np.isfinite(result.of_picks).tolist() == [False, False, True, False, False]
    assert list(result.notes.values()) == [1, 1]


def simulated(n_events, rng):
    """Picks at 6 km/s, and amplitudes with a scatter of 0.2 and one gain in twelve wrong."""
    distances_km = np.linspace(15, 120, 12)
    slant_km = np.hypot(distances_km, 8)
    truth = rng.uniform(0, 4, n_events)
    logs = truth[:, None] - 1.11 * np.log10(slant_km) - 0.00189 * slant_km + 2.09
    logs += rng.normal(0, 0.2, logs.shape) + (rng.random(logs.shape) < 1 / 12) * rng.choice(
        [-2, 2], logs.shape
    )
    stations = ring(distances_km)
    picks = pd.DataFrame(
        {
            "event": np.repeat(np.arange(n_events), 12),
            "station": np.tile(stations["station"], n_events),
            "phase": "P",
            "time": START + pd.to_timedelta(np.tile(slant_km / 6, n_events), "s"),
            "amplitude_nm": 10 ** logs.ravel(),
        }
    )
    return picks, stations, truth


def test_simulated_magnitudes_come_back_within_their_errors():
    picks, stations, truth = simulated(400, np.random.default_rng(1))
    origins = locate(picks, stations, load_model(vp_km_s=6)).origins
    errors = origins["magnitude"] - truth
    assert abs(errors.mean()) < 0.015
    assert origins["magnitude_spread"].median() == pytest.approx(0.22, abs=0.03)
    # The standard error of a median is 1.25 σ / √n.
    standard = 1.253 * origins["magnitude_spread"] / np.sqrt(origins["magnitude_count"])
    assert 0.83 < (errors.abs() < 1.645 * standard).mean() < 0.95


def test_an_amplitude_of_unknown_kind_gives_no_magnitude_and_says_so():
    picks, stations, _ = simulated(2, np.random.default_rng(1))
    picks = picks.rename(columns={"amplitude_nm": "amplitude"})
    with pytest.warns(HypocentreWarning, match="not known to be Wood-Anderson.*: 2"):
        assert locate(picks, stations, load_model(vp_km_s=6)).origins["magnitude"].isna().all()


def test_the_command_takes_coefficients_and_corrections(run, tmp_path):
    picks, stations, _ = simulated(1, np.random.default_rng(1))
    picks.assign(amplitude_nm=100.0).to_csv(tmp_path / "picks.csv", index=False)
    stations.to_csv(tmp_path / "stations.csv", index=False)
    (corrections := tmp_path / "corrections.csv").write_text(
        "station,type,correction\nS0,ML,0.25\n"
    )
    result = run(
        *("locate", tmp_path / "picks.csv", "--vp", 6, "-f", "csv", "--ml-coefficients", "0,0,1"),
        *("--magnitude-corrections", corrections, "--residuals", tmp_path / "residuals.csv"),
    )
    assert pd.read_csv(io.StringIO(result.stdout))["magnitude"].item() == 3
    assert (
        pd.read_csv(tmp_path / "residuals.csv")["station_magnitude"].tolist() == [3.25] + [3] * 11
    )


@pytest.mark.parametrize("bad", [{"kind": "Mw"}, {"ml": (1, 2)}, {"md_corrections": {"A": 99}}])
def test_a_bad_scale_is_refused(bad):
    with pytest.raises(InputError):
        MagnitudeScale(**bad)
