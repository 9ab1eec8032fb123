"""An event's result depends on its own picks alone, however the work is divided."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import trials
from pandas.testing import assert_frame_equal
from scores import misses

import hypocentre as hc

PICKS, STATIONS, TRUTH = trials.trial("second network, 10% outliers", 400, seed=21)


def locate(picks=PICKS, **options):
    return hc.locate(picks, STATIONS, trials.LAYERS, **options)


def test_any_number_of_threads_and_any_executor_give_the_same_bits():
    one = locate(jobs=1)
    with ThreadPoolExecutor(2) as pool:
        others = [locate(jobs=5), locate(executor=pool)]
    for other in others:
        assert_frame_equal(other.origins, one.origins, check_exact=True)
        assert_frame_equal(other.residuals, one.residuals, check_exact=True)


def test_an_event_alone_is_as_in_the_catalogue():
    alone = [locate(PICKS[PICKS["event"] == event]).origins for event in TRUTH["event"][:40]]
    assert_frame_equal(pd.concat(alone, ignore_index=True), locate().origins[:40], check_exact=True)


def test_scattered_picks_keep_their_order_and_their_events():
    scattered = PICKS.sample(frac=1, random_state=0).reset_index(drop=True)
    result = locate(scattered, jobs=3)
    assert list(result.origins["event"]) == list(scattered["event"].unique())
    assert_frame_equal(result.residuals[["event", "station"]], scattered[["event", "station"]])
    assert misses(result.origins, locate().origins)["focus_km"].quantile(0.99) < 0.01


def test_a_bad_event_fails_alone():
    picks = PICKS[(PICKS["event"] != "2") | (PICKS.groupby("event").cumcount() < 2)]
    origins = locate(picks).origins
    assert list(origins["event"][origins["status"] == "failed"]) == ["2"]
    assert "too few picks" in origins["reason"][1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"misfit": "l1"}, "misfit"),
        ({"confidence_pct": 0.9}, "confidence"),
        ({"min_depth_km": 9, "max_depth_km": 3}, "minimum depth"),
        ({"start": (95, 0)}, "latitude"),
        ({"fix_depth_km": float("nan")}, "fixed depth"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_impossible_options_are_refused(options, words):
    with pytest.raises(hc.InputError, match=words):
        locate(**options)


@pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
@pytest.mark.parametrize("model", [trials.LAYERS, "ak135"], ids=["layers", "ak135"])
def test_nothing_is_left_over_from_an_event_of_another_kind(placed, shaken, model):
    rng = np.random.default_rng(3)
    stations = placed(*rng.uniform(-280, 280, (30, 2)))
    picks, truth = shaken(
        stations, count=40, model=model, backazimuth_noise_deg=5, picks_range=(6, 60)
    )
    luck = rng.random((4, len(picks)))
    picks["backazimuth_deg"] = picks["backazimuth_deg"].where(luck[0] < 0.3)
    picks["weight"], picks["sp_only"] = 1.0 * (luck[1] > 0.05), luck[2] < 0.05
    picks.loc[luck[3] < 0.05, "phase"] = "PKPdf"
    together = hc.locate(picks, stations, model, jobs=1).origins
    alone = [
        hc.locate(own, stations, model).origins for _, own in picks.groupby("event", sort=False)
    ]
    assert_frame_equal(pd.concat(alone, ignore_index=True), together, check_exact=True)
    off_km = misses(together, truth)["epicentre_km"].to_numpy()
    assert (off_km < 2 * together["semi_major_km"]).all()
