"""Relocation from picks, against simulated truths."""

import numpy as np
import pandas as pd
import pytest
from relocation_cases import CENTRE, MODEL, faults, network, on_faults, placed
from relocation_scores import errors_km, held_absolute, held_relative

import hypocentre as hc
from hypocentre.location.term_grid import Plane

PLACE = ["latitude", "longitude", "depth_km"]


def test_picks_alone_sharpen_the_catalogue_and_place_it_better(case, from_picks):
    before, after = (
        errors_km(from_picks.start, case.truth),
        errors_km(from_picks.origins, case.truth),
    )
    assert np.hypot(*after[:2]) < 0.8 * np.hypot(*before[:2])
    # This Earth has a true step amid the faults, which the learnt one can only nearly draw.
    assert after[2] < before[2] and after[3] < 1.05 * before[3]
    (gain,) = from_picks.gain.itertuples()
    assert gain.n == len(case.truth) and gain.after_s < 0.8 * gain.before_s


def test_the_noise_is_found(from_picks):
    # Student's scale for Gaussian noise is 0.85 of its sigma.
    assert from_picks.noise["sigma_s"].tolist() == pytest.approx([0.034, 0.068], rel=0.2)


@pytest.mark.parametrize("name", ["from_picks", "from_pairs"])
def test_the_relative_bars_hold_the_truth(case, name, request):
    origins = request.getfixturevalue(name).origins
    assert held_relative(origins, case.truth).mean(axis=0) == pytest.approx([0.9, 0.9], abs=0.1)
    assert (origins["relative_semi_major_km"] < origins["semi_major_km"]).mean() > 0.95


def test_the_absolute_bars_hold_the_truth_over_several_earths():
    cases = [faults(25, n_stations=8, seed=seed) for seed in range(6)]
    held = [held_absolute(hc.relocate(*c[:2], MODEL).origins, c.truth) for c in cases]
    assert 0.8 < np.mean(held) < 0.99


def test_the_tables_agree_with_each_other(case, from_picks):
    origins, residuals = from_picks.origins.set_index("event"), from_picks.residuals
    assert origins.index.tolist() == case.truth["event"].tolist()
    assert residuals["time"].tolist() == case.picks["time"].tolist()
    travel_s = (residuals["time"].array - origins["time"][residuals["event"]].array).total_seconds()
    assert np.allclose(travel_s, residuals["travel_time_s"] + residuals["residual_s"], atol=1e-5)
    bare_s = hc.travel_times(
        MODEL, origins["depth_km"][residuals["event"]], residuals["distance_km"], ["P"]
    )["travel_time_s"]
    modelled_s = residuals["travel_time_s"] - residuals["station_term_s"]
    assert np.allclose(
        *(each[residuals["phase"] == "P"] for each in (bare_s, modelled_s)), atol=1e-4
    )
    used = residuals[residuals["status"] == "used"].groupby("event")
    assert origins["n_used"].to_dict() == used.size().to_dict()
    azimuths_deg = np.unique(used.get_group("1")["azimuth_deg"])
    gaps_deg = np.diff(azimuths_deg, append=azimuths_deg[0] + 360)
    assert origins["gap_deg"]["1"] == pytest.approx(gaps_deg.max())
    moved_km = origins["depth_km"].to_numpy() - from_picks.start["depth_km"]
    assert np.allclose(origins["shift_down_km"], moved_km)


def test_a_later_event_is_put_in_the_same_frame(case, from_picks):
    later = hc.locate(case.picks, case.stations, MODEL, station_terms=from_picks.terms).origins
    # Both use the same picks, so they differ by much less than the picks' noise moves either.
    noise_km = np.divide(errors_km(from_picks.origins, case.truth)[2:], np.sqrt(2))
    assert np.less(errors_km(later, from_picks.origins)[:2], noise_km / 2).all()


def test_every_event_comes_out_and_a_lone_one_stays_where_it_was(few):
    lone = placed([[-20, 14, 5]]).assign(event="lone")
    more = hc.simulate(few.stations, MODEL, origins=lone).picks[few.picks.columns]
    picks = pd.concat([more, more[:2].assign(event="thin"), few.picks], ignore_index=True)
    found = hc.relocate(picks, few.stations, MODEL).origins
    single = hc.locate(picks, few.stations, MODEL).origins
    assert found["event"].tolist() == ["lone", "thin", *few.truth["event"]]
    kept = ["time", *PLACE, "semi_major_km", "status", "reason"]
    pd.testing.assert_frame_equal(found[kept][:2], single[kept][:2])
    assert found["flags"].str.contains("isolated").tolist() == [True] + [False] * 31
    assert found["cluster"][:3].tolist() == [0, 0, 1]
    assert found["shift_km"][0] == found["n_links"][0] == 0


def test_one_event_is_left_alone(few):
    with pytest.warns(hc.HypocentreWarning, match="none was moved"):
        found = hc.relocate(few.picks[few.picks["event"] == "1"], few.stations, MODEL)
    assert "isolated" in found.origins["flags"][0] and found.terms.empty


def test_shallow_events_stay_in_the_ground():
    points_km = on_faults(30, np.random.default_rng(0)) * [1, 1, 0.01]
    picks, _ = hc.simulate(network(8), MODEL, origins=placed(points_km), model_error_pct=2)
    origins = hc.relocate(picks, network(8), MODEL).origins
    assert (origins["cluster"] == 1).all() and origins["depth_km"].between(-1e-9, 4).all()
    at_ground = origins["depth_km"].abs() < 1e-9
    assert at_ground.any() and (origins["flags"].str.contains("depth_at_limit") == at_ground).all()


def test_a_fixed_depth_is_kept(few):
    origins = hc.relocate(few.picks, few.stations, MODEL, fix_depth_km=7).origins
    assert (origins[["depth_km", "depth_min_km", "depth_max_km"]] == 7).all(axis=None)
    assert (origins["relative_depth_error_km"] == 0).all()
    assert errors_km(origins, few.truth)[0] < 0.8


def test_a_wrong_clock_becomes_a_term_and_a_drifting_one_is_used_through_s_minus_p(few):
    # Not the nearest station's, whose delay could not be told from the cluster's depth.
    picks = few.picks.copy()
    drift_s = (picks["station"] == "S02") * 0.37 * picks["event"].astype(int)
    picks["time"] += pd.to_timedelta(drift_s + 3.0 * (picks["station"] == "S05"), "s").dt.round(
        "ms"
    )
    with pytest.warns(hc.HypocentreWarning, match="S-P needs both"):
        found = hc.relocate(picks, few.stations, MODEL, sp_only=["S02"])
    term = found.terms.query("station == 'S05' and phase == 'P' and spacing_km.isna()")
    assert term["term_s"].item() == pytest.approx(3.0, abs=0.3)
    judged = found.residuals.query("station in ('S05', 'S02') and status != 'unused'")
    assert (judged["status"] == "used").mean() > 0.9
    assert max(errors_km(found.origins, few.truth)[:3]) < 0.4


def test_true_steps_in_speed_are_kept():
    exact = faults(60, n_stations=10, model_error_pct=0, seed=5)
    found = hc.relocate(
        exact.picks, exact.stations, MODEL, differential=exact.differential, origins=exact.origins
    )
    assert np.less(errors_km(found.origins, exact.truth), [0.15, 0.3, 0.04, 0.08]).all()


def test_speeds_are_learnt_where_none_are_given():
    slow = MODEL.assign(vp_km_s=0.7 * MODEL["vp_km_s"])
    made = faults(40, n_stations=10, model=slow, model_error_pct=0, seed=6)
    found = hc.relocate(made.picks, made.stations)
    assert found.learnt_model and found.model.kind == "layered"
    assert np.less(errors_km(found.origins, made.truth)[:2], [0.4, 0.8]).all()


def test_a_mine_is_the_same_problem_at_a_hundredth_of_the_size(few):
    plane = Plane(*CENTRE)

    def shrunk(table, depth_km):
        return placed(plane.points_km(table["latitude"], table["longitude"], depth_km) / 100)

    stations = few.stations.assign(**shrunk(few.stations, np.zeros(8)).drop(columns="depth_km"))
    truth = few.truth.assign(**shrunk(few.truth, few.truth["depth_km"]))
    origin = few.picks["event"].map(few.truth.set_index("event")["time"])
    picks = few.picks.assign(time=origin + ((few.picks["time"] - origin) / 100).dt.round("us"))
    found = hc.relocate(picks, stations, MODEL.assign(depth_km=MODEL["depth_km"] / 100)).origins
    large_km = errors_km(hc.relocate(few.picks, few.stations, MODEL).origins, few.truth)
    assert np.less(errors_km(found, truth, near_km=0.02), np.multiply(large_km, 0.02)).all()


def test_the_result_does_not_depend_on_the_threads(few):
    one, three = (hc.relocate(few.picks, few.stations, MODEL, jobs=n).origins for n in (1, 3))
    pd.testing.assert_frame_equal(one, three)
