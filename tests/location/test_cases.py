"""Small made-up events that each defeat a simpler solver. Their truth is 45°N 10°E unless given."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scores import misses

import hypocentre as hc

CASES = Path(__file__).parent / "cases"


def solve(case, file="picks.csv", model=6.0, **options):
    folder = CASES / case
    model = hc.load_model(vp_km_s=model) if isinstance(model, float) else model
    stations = hc.read_stations(folder / "stations.csv")
    return hc.locate(hc.read_picks(folder / file), stations, model, **options)


def off(result, depth_km, latitude=45.0, longitude=10.0):
    truth = {"latitude": latitude, "longitude": longitude, "depth_km": depth_km}
    return misses(result.origins, result.origins[["event"]].assign(**truth)).iloc[0]


def flags(result):
    return set(result.origins["flags"][0].split(";")) - {""}


def outliers(result):
    return result.residuals[result.residuals["status"] == "outlier"]


def test_a_source_above_a_mine_level_is_not_mirrored_below_it():
    assert off(solve("mine-level-mirror", min_depth_km=0), 0.8)["focus_km"] < 0.001


def test_the_ceiling_is_that_of_a_summit_station_without_picks():
    result = solve("ceiling-from-picked-stations", model=3.5)
    assert off(result, -2.7)["focus_km"] < 0.001
    assert not flags(result)


def test_a_far_land_station_does_not_let_a_focus_rise_into_the_sea():
    result = solve("obs-event-in-water")
    assert result.origins["depth_km"][0] > 3.15
    assert result.origins["depth_min_km"][0] >= 2.15
    assert off(result, 3.6)[["in_ellipse", "in_interval"]].all()


def test_a_shallow_event_leaves_the_surface():
    case = "shallow-event-stuck-at-surface"
    result = solve(case, model=CASES / case / "model.csv")
    assert off(result, 0.0995, 45.022322, 10.035144)["focus_km"] < 0.001


def test_a_depth_is_not_held_where_it_fits_far_worse():
    result = solve("deep-event-held-at-10km", model="ak135")
    miss = off(result, 150, 7.047, 109.759)
    assert miss["in_ellipse"]
    assert miss["depth_km"] < 10
    assert result.origins["rms_s"][0] < 0.25
    assert "depth_unresolved" not in flags(result)


def test_an_s_before_its_p_is_named_and_not_kept():
    result = solve("swapped-pair-depth")
    assert off(result, 7)["focus_km"] < 0.4
    assert list(outliers(result)["station"]) == ["S00", "S00"]
    assert outliers(result)["reason"].str.contains("swapped").all()


def test_a_second_earthquake_is_flagged_and_located():
    result = solve("two-events-one-lost")
    origin = result.origins.iloc[0]
    assert flags(result) == {"second_event"}
    assert off(result, 7)["focus_km"] < 0.3
    assert (origin["second_time"] - origin["time"]).total_seconds() == approx(12, abs=0.2)
    assert list(outliers(result)["reason"]) == ["fits the second earthquake"] * 16


@pytest.mark.parametrize("file", ["picks.csv", "stated.csv"])
def test_a_mines_blunder_of_30_ms_is_found(file):
    result = solve("mine-blunder-kept", file)
    assert list(outliers(result)["station"]) == ["S03"]
    assert off(result, 1.1)["focus_km"] < 0.003
    assert not flags(result)


def test_the_model_error_has_its_effect_with_or_without_stated_errors():
    def interval_km(file, **options):
        origins = solve("model-error-no-effect", file, **options).origins
        return origins["depth_min_km"][0], origins["depth_max_km"][0]

    widths_km = [
        b - a for a, b in (interval_km("picks.csv", model_error_pct=e) for e in (0, 2, 20))
    ]
    assert widths_km == sorted(widths_km)
    plain, stated = (interval_km(file, model_error_pct=20) for file in ("picks.csv", "stated.csv"))
    assert plain == approx(stated, rel=0.1)
    # Independent errors of 20% give 2.7 to 11.3 km, and shared ones no less.
    assert plain[0] <= 2.7
    assert 11.3 <= plain[1] < 14


def test_a_fibres_channels_do_not_outvote_five_stations():
    result = solve("das-outvotes-stations")
    assert outliers(result).empty
    assert off(result, 7, 45.1080, 10.1015)[["in_ellipse", "in_interval"]].all()


@pytest.mark.parametrize("file", ["picks.csv", "two.csv"])
def test_back_azimuths_locate_from_one_station_or_two(file):
    result = solve("backazimuth-unused", file, fix_depth_km=7)
    assert off(result, 7)["focus_km"] < 0.05
    assert result.residuals["backazimuth_residual_deg"].abs().max() < 0.1


@pytest.mark.parametrize("file", ["picks.csv", "zero.csv"])
@pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
def test_three_intervals_give_a_place_but_no_time(file):
    result = solve("textbook-s-minus-p", file)
    origin = result.origins.iloc[0]
    assert off(result, 0)["focus_km"] < 1
    assert pd.isna(origin["time"])
    assert pd.isna(origin["time_error_s"])
    assert "time_unknown" in flags(result)


@pytest.mark.parametrize("said", [True, False])
def test_back_azimuths_from_a_well_give_a_focus_on_either_side(said):
    origins = solve("backazimuth-180-ambiguity", model=4.5, backazimuth_180=said).origins
    truth = pd.read_csv(CASES / "backazimuth-180-ambiguity" / "truth.csv")
    own, other = (
        np.hypot(origins[f"{prefix}x_m"] - truth["x_m"], origins[f"{prefix}y_m"] - truth["y_m"])
        for prefix in ("", "alternative_")
    )
    assert origins["flags"].str.contains("ambiguous").all()
    assert (np.minimum(own, other) < origins["semi_major_m"]).all()
    assert (origins["flags"].str.contains("opposed_backazimuths") != said).all()
