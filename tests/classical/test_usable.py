"""Picks without a clock, and amplitude readings, in the classical methods."""

import numpy as np
import pandas as pd
import pytest

import hypocentre as hc

ORIGIN = pd.Timestamp("2020-03-04T05:06:07Z")
VP_KM_S, VP_VS, DEPTH_KM = 6.0, 1.78, 12.0
DISTANCES_KM = np.array([4.0, 15, 22, 31, 40, 55, 70])
NO_CLOCK, AMPLITUDE = "clock not trusted (sp_only)", "an amplitude reading, not an onset"


def table(distances_km, **seconds):
    stations = {"station": list("ABCDEFG")[: len(distances_km)], "distance_km": distances_km}
    rows = [
        pd.DataFrame(stations).assign(phase=phase, time=ORIGIN + pd.to_timedelta(each, unit="s"))
        for phase, each in seconds.items()
    ]
    return pd.concat(rows, ignore_index=True).assign(event="1", sp_only=False)


def direct():
    p_s = np.hypot(DISTANCES_KM, DEPTH_KM) / VP_KM_S
    return table(DISTANCES_KM, P=p_s, S=VP_VS * p_s)


def unclocked(picks, stations, shift_s):
    marked = picks["station"].isin(list(stations))
    return picks.assign(time=picks["time"] + pd.to_timedelta(marked * shift_s, "s"), sp_only=marked)


def reasons(residuals, station):
    return set(residuals.loc[residuals["station"] == station, "reason"])


# Too small to pass for a blunder; and back to 1970, where a bare interval may stand.
SHIFTS_S = pytest.mark.parametrize("shift_s", [0.15, -1_583_298_367])


@SHIFTS_S
@pytest.mark.parametrize("regression", ["errors-in-both", "p-on-sp"])
def test_wadati_leaves_out_a_station_without_a_clock(shift_s, regression):
    fit = hc.wadati(unclocked(direct(), "A", shift_s), regression=regression)
    origin = fit.origins.iloc[0]
    assert (origin["time"] - ORIGIN).total_seconds() == pytest.approx(0, abs=1e-4)
    assert (origin["vp_vs"], origin["n_pairs"]) == (pytest.approx(VP_VS, abs=1e-5), 6)
    assert reasons(fit.residuals, "A") == {NO_CLOCK}


@SHIFTS_S
def test_the_depths_leave_it_out(shift_s):
    picks = unclocked(direct(), "A", shift_s)
    inglada, caloi = (each(picks, vp_km_s=VP_KM_S) for each in (hc.inglada_depth, hc.caloi_depth))
    assert inglada.depths["depth_km"].item() == pytest.approx(DEPTH_KM, abs=0.01)
    assert caloi.details["unbiased_depth_km"].item() == pytest.approx(DEPTH_KM, abs=0.01)
    assert NO_CLOCK in reasons(inglada.residuals, "A") & reasons(caloi.residuals, "A")


def test_a_trusted_pick_serves_beside_an_interval_at_its_station():
    picks = pd.concat([unclocked(direct(), "A", -5.0).query("sp_only"), direct()])
    origin = hc.wadati(picks).origins.iloc[0]
    assert (origin["vp_vs"], origin["n_pairs"]) == (pytest.approx(VP_VS, abs=1e-5), 7)


def test_an_event_of_intervals_alone_fails_for_that_reason():
    picks = unclocked(direct(), "ABCDEFG", 3.0)
    outcomes = [hc.wadati(picks, vp_vs=VP_VS).origins]
    outcomes += [each(picks, vp_km_s=VP_KM_S).depths for each in (hc.inglada_depth, hc.caloi_depth)]
    for outcome in outcomes:
        assert outcome["status"].item() == "failed"
        assert "trusted clock" in outcome["reason"].item()


@SHIFTS_S
def test_a_thickness_needs_no_clock_but_both_times_on_one(shift_s):
    far_km = np.array([120.0, 160, 200])
    head_s = far_km / 8 + (2 * 32 - DEPTH_KM) * np.sqrt(1 / VP_KM_S**2 - 1 / 8**2)
    picks = table(far_km, Pg=np.hypot(far_km, DEPTH_KM) / VP_KM_S, Pn=head_s)
    crust = {"vp_km_s": VP_KM_S, "v_refractor_km_s": 8.0, "depth_km": DEPTH_KM}
    mixed = pd.concat([unclocked(picks[:3], "A", shift_s), picks[3:]])
    for given, count in ((unclocked(picks, "ABC", shift_s), 3), (mixed, 2)):
        result = hc.layer_thickness(given, **crust)
        assert result.thicknesses["thickness_km"].item() == pytest.approx(32, abs=0.01)
        assert result.thicknesses["n_stations"].item() == count
    assert reasons(result.residuals, "A") == {NO_CLOCK}


@SHIFTS_S
def test_a_curve_is_of_timed_onsets_alone(shift_s):
    picks = table(DISTANCES_KM, Pg=DISTANCES_KM / VP_KM_S, IAML=DISTANCES_KM / 3)
    fitted = hc.fit_curves(unclocked(picks, "A", shift_s), origin_time=ORIGIN, degree=1)
    readings = fitted.readings
    assert fitted.curves["phase"].tolist() == ["Pg"]
    assert readings.loc[readings["status"] == "used", "residual_s"].abs().max() < 1e-5
    assert reasons(readings, "A") == {NO_CLOCK, AMPLITUDE}


def test_an_amplitude_reading_is_called_one():
    picks = pd.concat([direct(), table(DISTANCES_KM, IAML=DISTANCES_KM / 3)])
    crust = {"vp_km_s": VP_KM_S, "v_refractor_km_s": 8.0, "depth_km": DEPTH_KM}
    results = [hc.wadati(picks), hc.layer_thickness(picks, **crust)]
    results += [each(picks, vp_km_s=VP_KM_S) for each in (hc.inglada_depth, hc.caloi_depth)]
    for result in results:
        assert set(result.residuals.query("phase == 'IAML'")["reason"]) == {AMPLITUDE}


@pytest.mark.parametrize("output_format", ["text", "csv"])
def test_the_command_says_what_it_left_out(run, tmp_path, output_format):
    unclocked(direct(), "A", 0.15).to_csv(tmp_path / "picks.csv", index=False)
    result = run(
        "wadati", tmp_path / "picks.csv", "-f", output_format, "--plot", tmp_path / "a.svg"
    )
    assert result.exit_code == 0
    assert NO_CLOCK in result.stdout + result.stderr
