"""What `locate` says of a model or a station that is wrong in a known way."""

import re

import numpy as np
import pandas as pd
import pytest
import trials

import hypocentre as hc
from hypocentre.geodesy import distance_azimuth
from hypocentre.location.advice.sentences import advice
from hypocentre.location.chunks import locate_chunk
from hypocentre.location.locate import make_job
from hypocentre.location.residuals import Tally
from hypocentre.location.settings import Settings
from hypocentre.tables import as_picks

VP_VS = 1.76
TRUE = trials.LAYERS.assign(vs_km_s=trials.LAYERS["vp_km_s"] / VP_VS)
STATIONS = trials.network()


def simulated(stations=STATIONS, model=TRUE, **changes):
    options = {"n_events": 80, "picks_range": (12, 30), "outside_fraction": 0.2} | changes
    return hc.simulate(stations, model, **options)


@pytest.fixture(scope="module")
def catalogue():
    return simulated()


def scaled(p=1.0, s=1.0):
    return TRUE.assign(vp_km_s=p * TRUE["vp_km_s"], vs_km_s=s * TRUE["vs_km_s"])


def shifted(picks, station, shift_s, phases="PS"):
    own = (picks["station"] == station) & picks["phase"].isin(list(phases))
    return picks.assign(time=picks["time"] + pd.to_timedelta(np.round(own * shift_s, 6), "s"))


def number(pattern, remark):
    return float(re.search(pattern.replace("#", r"(\d+(?:\.\d+)?)"), remark)[1])


def remarks(locations):
    """All but the one on the error bars, which has its own tests."""
    return [remark for remark in locations.advice if not remark.startswith("The error bars")]


def error_km(locations, truth):
    found = locations.origins
    places = (table[name] for table in (found, truth) for name in ("latitude", "longitude"))
    return np.hypot(distance_azimuth(*places)[0], found["depth_km"] - truth["depth_km"]).median()


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({}, {}),
        ({"noise_s": (0, 0)}, {"model_error_pct": 0}),
        ({"noise_s": (0.3, 0.6), "picks_range": (6, 12)}, {}),
        ({"outlier_fraction": 0.15}, {}),
        ({"outlier_fraction": 0.1}, {"misfit": "l2"}),
        ({"outside_fraction": 1.0}, {}),
        ({"model": "ak135"}, {}),
    ],
)
def test_nothing_is_said_of_an_exact_model(changes, options):
    picks = simulated(**changes).picks
    assert hc.locate(picks, STATIONS, changes.get("model", TRUE), **options).advice == ()


def test_nothing_is_said_of_a_few_events():
    picks = shifted(simulated(n_events=10).picks, "S04", 0.4)
    assert hc.locate(picks, STATIONS, scaled(s=1.06)).advice == ()


@pytest.mark.parametrize(("s", "when"), [(0.96, "early"), (1.06, "late")])
@pytest.mark.parametrize("misfit", ["robust", "l2"])
def test_the_true_ratio_is_offered_and_helps(catalogue, s, when, misfit):
    before = hc.locate(catalogue.picks, STATIONS, scaled(s=s), misfit=misfit)
    (remark,) = remarks(before)
    vp_vs = number("--vp-vs #", remark)
    assert f"S comes {when}" in remark
    assert vp_vs == pytest.approx(VP_VS, abs=0.011)
    after = hc.locate(catalogue.picks, STATIONS, hc.load_model(scaled(s=s), vp_vs=vp_vs))
    assert after.advice == ()
    assert error_km(after, catalogue.truth) < 0.5 * error_km(before, catalogue.truth)


@pytest.mark.parametrize(("factor", "pace"), [(0.95, "slow"), (1.05, "fast")])
def test_wrong_speeds_are_not_blamed_on_the_ratio(catalogue, factor, pace):
    (remark,) = remarks(hc.locate(catalogue.picks, STATIONS, scaled(factor, factor)))
    assert number(f"#% too {pace}", remark) == pytest.approx(5, abs=1)
    assert "hypocentre relocate" in remark
    assert "Vp/Vs" not in remark


def test_a_wrong_vp_is_both(catalogue):
    (remark,) = remarks(hc.locate(catalogue.picks, STATIONS, scaled(p=1.05)))
    assert number("#% too fast", remark) == pytest.approx(5, abs=1)
    assert number("Vp/Vs of about #", remark) == pytest.approx(VP_VS, abs=0.011)


@pytest.mark.filterwarnings("ignore:.*left alone")
def test_calibration_mends_all_that_was_said(catalogue):
    picks, model = shifted(catalogue.picks, "S04", 0.4), scaled(0.95, 0.95)
    before = hc.locate(picks, STATIONS, model)
    trend, station = remarks(before)
    assert "too slow" in trend
    assert "late at S04" in station
    after = hc.calibrate(picks, STATIONS, model, fit_velocities=True).locations
    assert after.advice == ()
    assert error_km(after, catalogue.truth) < 0.7 * error_km(before, catalogue.truth)


def test_a_wrong_mantle_shows_at_its_distances():
    stations = trials.network(count=60, radius_km=120)
    picks = simulated(stations, phases=["P"], picks_range=(40, 60), outside_fraction=0).picks
    model = TRUE.assign(vp_km_s=[*TRUE["vp_km_s"][:-1], 8.4])
    remark = remarks(hc.locate(picks, stations, model))[0]
    assert re.search("late at 160 to 320 km|later the farther", remark)
    assert "hypocentre relocate" in remark


@pytest.mark.parametrize(
    ("shift_s", "phases", "words"),
    [(0.3, "PS", "late"), (-0.5, "S", "early"), (3.0, "PS", "late"), (-3600.0, "PS", "early")],
)
def test_only_the_station_that_is_off_is_named(catalogue, shift_s, phases, words):
    picks = shifted(catalogue.picks, "S04", shift_s, phases)
    (remark,) = remarks(hc.locate(picks, STATIONS, TRUE))
    assert f"{words} at S04" in remark
    assert set(re.findall(r"S\d\d", remark)) == {"S04"}
    size_s = number(f"{phases[0]} by #", remark.replace(",", ""))
    assert size_s == pytest.approx(abs(shift_s), rel=0.25)
    assert ("--sp-only S04" in remark) == (abs(shift_s) > 1)


@pytest.mark.filterwarnings("ignore:.*S-P needs both")
def test_a_drifting_clock_is_named_until_it_is_not_trusted(catalogue):
    drift_s = np.random.default_rng(0).uniform(-30, 30, 81)[catalogue.picks["event"].astype(int)]
    picks = shifted(catalogue.picks, "S04", drift_s)
    (remark,) = remarks(hc.locate(picks, STATIONS, TRUE))
    assert "outliers at S04" in remark
    assert "--sp-only S04" in remark
    assert hc.locate(picks, STATIONS, TRUE, sp_only="S04").advice == ()


def test_later_events_are_provided_for_once(catalogue):
    said = hc.locate(shifted(catalogue.picks, "S04", 0.4), STATIONS, scaled(0.95, 0.95)).advice
    assert all("`hypocentre relocate PICKS -o sharp.csv`" in remark for remark in said)
    assert [remark for remark in said if "-m earth.csv" in remark] == [said[-1]]


def test_a_local_network_on_ak135_is_given_a_start_that_helps(catalogue):
    before = hc.locate(catalogue.picks, STATIONS)
    (remark,) = remarks(before)
    assert "local network" in remark
    start = hc.load_model(vp_km_s=number("--vp #", remark), vp_vs=number("--vp-vs #", remark))
    after = hc.locate(catalogue.picks, STATIONS, start)
    assert error_km(after, catalogue.truth) < 0.7 * error_km(before, catalogue.truth)


def test_a_mine_is_judged_on_its_own_scale():
    stations = trials.network(count=16, radius_km=0.4, elevations_m=(-900, -300))
    rock, wrong = (hc.load_model(vp_km_s=5.8, vp_vs=ratio) for ratio in (1.62, 1.73))
    picks = simulated(stations, rock, depth_range_km=(0.4, 0.9), noise_s=(4e-4, 8e-4)).picks
    assert hc.locate(picks, stations, rock).advice == ()
    (ratio,) = remarks(hc.locate(picks, stations, wrong))
    assert number("--vp-vs #", ratio) == pytest.approx(1.62, abs=0.011)
    (late,) = remarks(hc.locate(shifted(picks, "S04", 0.003), stations, rock))
    assert number(r"late at S04 \(P by # ms", late) == pytest.approx(3, rel=0.25)


def test_chunks_and_the_residuals_table_change_nothing(catalogue):
    picks, model = as_picks(shifted(catalogue.picks, "S04", 0.4)), scaled(s=1.05)
    tally = Tally()
    for _, part in picks.groupby(picks["event"].astype(int) % 7):
        # As where picks carry their coordinates, each chunk has a station table of its own.
        job = make_job(
            STATIONS[STATIONS["station"].isin(part["station"])][::-1], model, Settings(), None
        )
        tally.add(locate_chunk(part, job, with_residuals=False).tally)
    whole = hc.locate(picks, STATIONS, model, jobs=1).advice
    assert len(whole) == 3
    assert advice(tally.patterns, job) == whole


@pytest.mark.parametrize(
    ("name", "words"), [("italy_2016", "S comes early"), ("calaveras", "distance|farther")]
)
def test_real_catalogues(shared, name, words):
    folder = shared / "data" / name
    picks, stations = hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv")
    assert re.search(words, remarks(hc.locate(picks, stations, folder / "model.csv"))[0])
