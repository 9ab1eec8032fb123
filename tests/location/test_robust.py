"""Blunders, error bars, and what is said when the picks cannot tell."""

import numpy as np
import pandas as pd
import pytest
import trials
from pytest import approx
from scores import misses
from trials import LAYERS

import hypocentre as hc
from hypocentre.geodesy import displaced

STATIONS = trials.network()


@pytest.mark.parametrize("case", trials.CASES)
def test_error_bars_hold_the_truth_nine_times_in_ten_in_an_exact_model(case):
    picks, stations, truth = trials.trial(case, 2000, seed=11)
    off = misses(hc.locate(picks, stations, LAYERS, model_error_pct=0).origins, truth)
    slack = 0.03 if case.startswith("second") else 0.05
    assert len(off) == 2000
    assert list(off[["in_ellipse", "in_interval"]].mean()) == approx([0.9, 0.9], abs=slack)


@pytest.mark.parametrize("stated", [True, False])
def test_blunders_are_found_and_cost_no_more_than_leaving_them_out(stated):
    picks, stations, truth = trials.trial("second network, 10% outliers", 1000, seed=12)
    picks = picks if stated else picks.drop(columns="uncertainty_s")
    bad = (picks["shift_s"] != 0).to_numpy()
    result = hc.locate(picks, stations, LAYERS, model_error_pct=0)
    called = (result.residuals["status"] == "outlier").to_numpy()
    assert called[bad].mean() > 0.99
    assert called[~bad].mean() < 0.005
    ideal = misses(hc.locate(picks[~bad], stations, LAYERS, misfit="l2").origins, truth)
    off = misses(result.origins, truth)
    assert off["focus_km"].quantile(0.9) < 1.05 * ideal["focus_km"].quantile(0.9)
    assert off["lost"].mean() <= 0.007


def test_understated_errors_do_not_make_outliers_of_sound_picks():
    picks, stations, _ = trials.trial("second network", 300, seed=13)
    result = hc.locate(picks.assign(uncertainty_s=picks["uncertainty_s"] / 8), stations, LAYERS)
    assert (result.residuals["status"] == "outlier").mean() < 0.03
    assert result.origins["n_used"].min() >= 6


def shifted(picks, rows, seconds):
    return picks.assign(time=picks["time"] + pd.to_timedelta(rows * seconds, unit="s"))


@pytest.mark.parametrize(
    ("phases", "seconds", "words"),
    [("P", 60, "minute"), ("S", -3600, "hour"), ("PS", 2.5, "clock"), ("PS", None, "swapped")],
)
def test_a_simple_cause_is_suggested(shaken, phases, seconds, words):
    picks, truth = shaken(STATIONS)
    rows = (picks["station"] == "S05") & picks["phase"].isin(list(phases))
    if seconds is None:
        picks.loc[rows, "phase"] = picks["phase"][rows].map({"P": "S", "S": "P"})
    result = hc.locate(shifted(picks, rows, seconds or 0), STATIONS, LAYERS)
    assert list(result.residuals["status"] == "outlier") == list(rows)
    assert result.residuals["reason"][rows].str.contains(words).all()
    assert misses(result.origins, truth)["focus_km"].item() < 0.5


@pytest.mark.parametrize("model", [LAYERS, "ak135"], ids=["layers", "ak135"])
def test_a_blast_far_from_three_stations_may_be_at_the_surface(placed, shaken, model):
    stations = placed((14, 0), (-8, 15), (-9, -19))
    origins = hc.locate(shaken(stations, (0, 0, 0), 200, model).picks, stations, model).origins
    assert (origins["depth_min_km"] <= 0).mean() >= 0.9
    assert origins["flags"].str.contains("no_near_station").mean() >= 0.95


def test_a_line_of_stations_gives_the_mirror_image_too(placed, shaken):
    stations = placed(*((east_km, 0) for east_km in (-30, -18, -5, 4, 17, 33)))
    picks, _ = shaken(stations, (2, 12, 8), noise_s=(0, 0))
    origin = hc.locate(picks, stations, LAYERS, fix_depth_km=8).origins.iloc[0]
    assert "ambiguous" in origin["flags"]
    both = displaced(*trials.CENTRE, [2, 2], [-12, 12])[0]
    assert sorted(origin[["latitude", "alternative_latitude"]]) == approx(both, abs=0.002)


def test_four_picks_leave_the_depth_at_its_default_with_errors_of_the_networks_size(placed, shaken):
    stations, model = placed((0, 10), (15, -8), (-20, -5), (3, -25)), hc.load_model(vp_km_s=6)
    picks = shaken(stations, (2, 1, 8), model=model, phases=["P"], noise_s=(0, 0)).picks
    origin = hc.locate(picks, stations, model, default_depth_km=7).origins.iloc[0]
    assert {"depth_unresolved", "no_redundancy"} <= set(origin["flags"].split(";"))
    assert origin["depth_min_km"] < origin["depth_km"] == 7 < origin["depth_max_km"] < 100
    assert origin["semi_major_km"] < 100


def test_the_posterior_of_a_linear_problem_is_its_gaussian(shaken):
    model = hc.load_model(vp_km_s=6)
    picks, _ = shaken(STATIONS, (3, 4, 12), model=model)
    first, again, other = (
        hc.locate(picks, STATIONS, model, posterior_samples=3000, seed=seed) for seed in (1, 1, 2)
    )
    origin = first.origins.iloc[0]
    for name in ("cov_ee", "cov_nn", "cov_zz"):
        assert origin[f"posterior_{name}"] == approx(origin[name], rel=0.15)
    assert first.posterior["depth_km"].mean() == approx(12, abs=3 * origin["cov_zz"] ** 0.5)
    assert first.posterior.equals(again.posterior)
    assert not first.posterior.equals(other.posterior)


def test_the_posterior_holds_both_sides_of_a_line(placed, shaken):
    stations = placed(*((east_km, 0) for east_km in (-30, -18, -5, 4, 17, 33)))
    picks, _ = shaken(stations, (2, 12, 8))
    samples = hc.locate(picks, stations, LAYERS, fix_depth_km=8, posterior_samples=2000).posterior
    assert np.mean(samples["latitude"] > trials.CENTRE[0]) == approx(0.5, abs=0.15)
