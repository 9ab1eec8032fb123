import numpy as np
import pandas as pd
import pytest
from numpy.polynomial.polynomial import polyval
from pytest import approx

from hypocentre import HypocentreWarning, InputError, Selection, fit_curves, travel_times
from hypocentre.geodesy import KM_PER_DEG

ORIGIN = pd.Timestamp("2001-02-03T04:05:06Z")


def picks(distance_deg, time_s, **columns):
    table = pd.DataFrame(
        {"event": "e", "station": "A", "phase": "P", "distance_deg": distance_deg, **columns}
    )
    return table.assign(time=ORIGIN + pd.to_timedelta(np.asarray(time_s, float), "s"))


def fit(distance_deg, time_s, **options):
    return fit_curves(picks(distance_deg, time_s), origin_time=ORIGIN, **options)


def two_lines_s(distance_deg):
    return np.minimum(1 + 19 * distance_deg, 8.5 + 14 * distance_deg)


def test_a_cubic_over_a_narrow_distant_range_is_well_conditioned():
    distance_deg, cubic = np.linspace(80, 82, 30), (100, 12, -0.06, 1e-4)
    fitted = fit(distance_deg, polyval(distance_deg, cubic), degree=3)
    assert fitted.readings["residual_s"].abs().max() < 1e-5


def test_the_velocity_of_a_local_curve_is_not_extrapolated_to_one_degree():
    distance_deg = np.linspace(0, 0.5, 9)
    curves = fit(distance_deg, 1 + 20 * distance_deg - 4 * distance_deg**2, degree=2).curves
    assert curves["velocity_km_s"][0] == approx(0.5 * KM_PER_DEG / 9)


def test_weights_and_errors_match_numpy():
    rng = np.random.default_rng(1)
    distance_deg, sigma_s = rng.uniform(2, 20, 40), rng.uniform(0.1, 2, 40)
    time_s = polyval(distance_deg, (3, 14.5, -0.05)) + rng.normal(0, sigma_s)
    table = picks(distance_deg, time_s, uncertainty_s=sigma_s)
    curve = fit_curves(table, origin_time=ORIGIN, degree=2).curves.iloc[0]
    expected, covariance = np.polyfit(distance_deg, time_s, 2, w=1 / sigma_s, cov=True)
    assert list(curve[["c2", "c1", "c0"]]) == approx(expected, rel=1e-5)
    errors = curve[["c2_error", "c1_error", "c0_error"]]
    assert list(errors) == approx(np.sqrt(np.diag(covariance)), rel=1e-5)


def test_the_searched_crossover_and_its_error_cover_the_truth():
    rng, misses = np.random.default_rng(2), []
    for _ in range(25):
        distance_deg = rng.uniform(0, 5, 200)
        time_s = two_lines_s(distance_deg) + rng.normal(0, 0.2, 200)
        curve = fit(distance_deg, time_s, branches=2).curves.iloc[0]
        misses.append((curve["crossover_deg"] - 1.5) / curve["crossover_error_deg"])
        assert curve["p_value"] < 1e-10
    assert np.sqrt(np.mean(np.square(misses))) == approx(1, abs=0.35)


def test_a_search_does_not_find_two_branches_in_one_line():
    rng, distance_deg = np.random.default_rng(3), np.linspace(1, 9, 20)
    p_values = [
        fit(
            distance_deg, 5 + 14 * distance_deg + rng.normal(0, 0.5, 20), branches=2
        ).curves.p_value[0]
        for _ in range(30)
    ]
    assert np.mean(np.array(p_values) < 0.05) <= 0.1
    assert fit(distance_deg, 5 + 14 * distance_deg, branches=2).curves["p_value"][0] > 0.05


def test_a_given_crossover_is_chows_test():
    # Each half misses its own line by ±0.5 s: Σv² is 2 with two lines, and 2 + 8·25·5/21 with one.
    distance_deg = np.arange(1.0, 9.0)
    time_s = 10 * distance_deg + np.repeat([0, 10], 4) + np.tile([0.5, -0.5, -0.5, 0.5], 2)
    curves = fit(distance_deg, time_s, crossover_deg=4.5).curves
    assert curves["f_statistic"][0] == approx((1000 / 21 / 2) / (2 / 4))
    assert curves["crossover_deg"].isna().all()


def test_the_model_of_two_branches_gives_back_the_readings():
    distance_deg = np.linspace(0.2, 5, 30)
    model = fit(distance_deg, two_lines_s(distance_deg), branches=2).model()
    assert model["max_deg"][0] == model["min_deg"][1] == approx(1.5)
    probe_deg = np.linspace(0.1, 5.3, 50)
    times = travel_times(model, 0, probe_deg * KM_PER_DEG, ["P"])
    assert times["travel_time_s"].to_numpy() == approx(two_lines_s(probe_deg), abs=1e-4)
    assert travel_times(model, 0, 5.5 * KM_PER_DEG, ["P"])["travel_time_s"].isna().all()


def test_early_and_late_readings_and_residual_classes():
    sizes_s = np.repeat([0.5, 0.5, 1.5, 2.5, 4.5], 2) * np.tile([-1, 1], 5)
    distance_deg = np.repeat([2.0, 9.0], 10)
    fitted = fit(distance_deg, 9 + 14 * distance_deg + np.tile(sizes_s, 2), early_late=True)
    curves = fitted.curves.set_index("subset")
    assert curves["intercept_s"].to_dict() == approx({"all": 9, "early": 7.1, "late": 10.9})
    assert list(curves.loc["all", "pct_0_1":"pct_over_4"]) == approx([40, 20, 20, 0, 20])
    assert fitted.model(subset="late")["c0"][0] == approx(10.9)


def test_blunders_are_rejected_on_request_even_an_hour_off():
    distance_deg = np.linspace(1, 9, 30)
    time_s = 9 + 14 * distance_deg
    time_s[[3, 17, 29]] += [3600, -4, 60]
    fitted = fit(distance_deg, time_s, max_residual_s=1)
    assert list(fitted.readings.query("status == 'outlier'").index) == [3, 17, 29]
    assert fitted.curves["intercept_s"][0] == approx(9, abs=1e-4)


def test_events_are_pooled_by_the_nearest_depth():
    origins = pd.DataFrame({"event": list("abcd"), "depth_km": [8, 12, 29, np.nan]})
    origins = origins.assign(latitude=0, longitude=0, time=ORIGIN)
    table = picks([2, 4] * 5, [38, 66, 38, 66, 36, 64, 1, 2, 3, 4], event=list("aabbccddee"))
    fitted = fit_curves(table, origins=origins, depth_classes_km=[30, 10])
    columns = ["depth_class_km", "depth_km", "n_events", "intercept_s"]
    assert fitted.curves[columns].to_numpy() == approx(np.array([[10, 10, 2, 10], [30, 29, 1, 8]]))
    assert list(fitted.readings["reason"][6::2]) == [
        "the event has no depth",
        "the event has no origin",
    ]


def test_every_pick_left_out_has_its_reason():
    table = picks(
        [1, 2, 3, 30, np.nan, 2, 2, 2],
        [15, 29, 43, 400, 9, -5, 50, 60],
        phase=["P", "iP", "P", "P", "P", "P", "", "S"],
    )
    with pytest.warns(HypocentreWarning, match="no curve for S: .* 2 distances, not 1"):
        fitted = fit_curves(table, origin_time=ORIGIN, selection=Selection(max_distance_km=999))
    assert list(fitted.curves["n_readings"]) == [3]
    assert [reason[:16] for reason in fitted.readings["reason"][3:]] == [
        *(
            "outside the sele",
            "no distance",
            "earlier than the",
            "no phase name",
            "too few readings",
        )
    ]


def test_a_phase_that_no_model_knows_is_fitted_but_stays_out_of_the_model():
    table = picks([1, 2] * 2, [15, 29, 20, 35], phase=["P*", "P*", "PmS", "PmS"])
    fitted = fit_curves(table, origin_time=ORIGIN)
    assert list(fitted.curves["phase"]) == ["P*", "PmS"]
    assert fitted.curves["velocity_error_km_s"].isna().all()
    with pytest.warns(HypocentreWarning, match="leaves out PmS"):
        assert list(fitted.model()["phase"]) == ["Pb"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"degree": 4}, "1, 2 or 3"),
        ({"branches": 3}, "1 or 2 branches"),
        ({"crossover_deg": -1}, "between 0 and 180"),
        ({"max_residual_s": 0}, "positive"),
        ({"origin_time": None}, "need an origin time"),
        ({"origin_time": "noon"}, "not a time"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        fit_curves(picks([1, 2], [15, 29]), **{"origin_time": ORIGIN} | options)


def test_one_origin_time_cannot_serve_two_events():
    with pytest.raises(InputError, match="--event"):
        fit_curves(picks([1, 2], [15, 29], event=["a", "b"]), origin_time=ORIGIN)
