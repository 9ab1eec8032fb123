import numpy as np
import pandas as pd
import pytest
from scores import misses

import hypocentre as hc

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
SPEEDS = ["vp_km_s", "vs_km_s"]
ERRORS = ["vp_error_km_s", "vs_error_km_s"]


def scaled(layers, factor):
    return layers.assign(**{speed: layers[speed] * factor for speed in SPEEDS})


@pytest.mark.parametrize(("factor", "blunders"), [(1.05, 0.0), (0.95, 0.1)])
def test_recovers_speeds_terms_and_foci(region, factor, blunders):
    data = region(300, outlier_fraction=blunders)
    start = scaled(data.model, factor)
    with pytest.warns(hc.HypocentreWarning, match=r"Vp was left alone in 1 layer.*60 km"):
        fit = hc.calibrate(data.picks, data.stations, start, fit_velocities=True)

    np.testing.assert_allclose(fit.layers[SPEEDS][:2], data.model[SPEEDS][:2], rtol=0.02)
    assert fit.layers[SPEEDS].iloc[2].tolist() == start[SPEEDS].iloc[2].tolist()
    assert len(fit.terms) == 32
    assert (data.misses_s(fit).abs().to_numpy() < 3 * fit.terms["error_s"]).all()
    assert data.misses_s(fit).std() < 0.03
    assert fit.terms.query("phase == 'P'")["term_s"].mean() == pytest.approx(0, abs=1e-12)
    best = hc.locate(data.picks, data.stations, data.model, station_terms=data.delays.reset_index())
    least_km = misses(best.origins, data.truth)["focus_km"].median()
    assert misses(fit.locations.origins, data.truth)["focus_km"].median() < 1.3 * least_km
    assert not fit.clustered


@pytest.mark.xfail(strict=True, reason="the foci come from a smooth Earth: terms are 0.03 s off")
def test_exact_picks_give_the_exact_answer(region):
    data = region(60, noise_s=(0, 0))
    fit = hc.calibrate(data.picks, data.stations, scaled(data.model, 1.03), fit_velocities=True)
    np.testing.assert_allclose(fit.layers[SPEEDS][:2], data.model[SPEEDS][:2], rtol=1e-3)
    assert data.misses_s(fit).abs().max() < 0.002


def test_errors_cover_the_truth(region):
    terms, speeds = [], []
    for seed in range(4):
        data = region(40, seed=seed, outlier_fraction=0.05)
        fit = hc.calibrate(data.picks, data.stations, scaled(data.model, 1.03), fit_velocities=True)
        terms += list(data.misses_s(fit).to_numpy() / fit.terms["error_s"])
        miss_km_s = (fit.layers[SPEEDS] - data.model[SPEEDS]).to_numpy()
        speeds += list((miss_km_s / fit.layers[ERRORS].to_numpy())[:2].ravel())
    # The errors allow for structure in 3-D, which this Earth lacks.
    assert 0.5 < np.sqrt(np.mean(np.square(terms))) < 1.25
    assert 0.4 < np.sqrt(np.mean(np.square(speeds))) < 1.4


def test_gain_is_measured_on_events_that_the_trial_never_saw(region):
    data = region(100, delay_s=0.0)
    fifth = data.picks["event"].astype(int) % 5 == 0
    data.picks.loc[fifth & (data.picks["station"] == "S03"), "time"] += pd.Timedelta(seconds=0.1)
    fit = hc.calibrate(data.picks, data.stations, data.model)
    assert set(fit.withheld["event"]) == set(data.picks["event"][fifth])

    # Their own delay is no part of the trial's terms, though a fifth of it is in the final ones.
    late = (data.picks["station"] == "S03")[fifth].to_numpy()
    assert fit.withheld["after_s"][late].mean() > 0.9 * fit.withheld["before_s"][late].mean()
    assert fit.terms["n_picks"].min() > 90


@pytest.mark.parametrize("offset_s", [1.5, -60.0])
def test_a_wrong_clock_becomes_its_stations_term_and_moves_no_other(region, offset_s):
    data = region(150)
    data.picks.loc[data.picks["station"] == "S05", "time"] += pd.Timedelta(seconds=offset_s)
    misses_s = data.misses_s(hc.calibrate(data.picks, data.stations, data.model))
    others_s = misses_s.drop("S05")
    assert np.abs(misses_s["S05"] - others_s.mean() - offset_s).max() < 0.04
    assert np.abs(others_s - others_s.mean()).max() < 0.04
    assert abs(others_s.mean()) < 0.12


def test_a_station_with_few_picks_is_left_alone_and_listed(region):
    data = region(40)
    picks = data.picks[(data.picks["station"] != "S07") | data.picks["event"].isin(["1", "2"])]
    with pytest.warns(hc.HypocentreWarning, match="no P term for 1 station .*: S07"):
        fit = hc.calibrate(picks, data.stations, data.model)
    assert "S07" not in set(fit.terms["station"])
    assert fit.left_alone[["station", "phase"]].to_numpy().tolist() == [["S07", "P"], ["S07", "S"]]


def test_one_cluster_is_warned_of(region):
    origins = pd.DataFrame({"latitude": np.linspace(42, 42.01, 30), "longitude": 13, "depth_km": 8})
    data = region(origins=origins)
    with pytest.warns(hc.HypocentreWarning, match="too clustered"):
        assert hc.calibrate(data.picks, data.stations, data.model).clustered


def test_a_new_low_velocity_layer_is_found_and_warned_of(region):
    start = pd.DataFrame({"depth_km": [0.0, 6.0], "vp_km_s": [5.7, 5.8], "vs_km_s": [3.3, 3.4]})
    data = region(model=start.assign(vp_km_s=[6.0, 5.5]))
    with pytest.warns(hc.HypocentreWarning, match="Vp now falls with depth at 6 km"):
        fit = hc.calibrate(data.picks, data.stations, start, fit_velocities=True)
    np.testing.assert_allclose(fit.layers["vp_km_s"], [6.0, 5.5], rtol=0.01)


def test_terms_with_a_global_model(region):
    data = region(150, model="ak135", radius_km=300.0, delay_s=1.0)
    fit = hc.calibrate(data.picks, data.stations, "ak135")
    assert fit.layers is None
    assert data.misses_s(fit).abs().max() < 0.06
    with pytest.raises(hc.InputError, match="ak135 is not layered"):
        hc.calibrate(data.picks, data.stations, "ak135", fit_velocities=True)


def test_branch_names_channel_codes_order_and_threads_change_nothing(region):
    half_space = hc.load_model(vp_km_s=6.0)
    data = region(40, model=half_space)
    plain = hc.calibrate(data.picks, data.stations, half_space, jobs=1)
    picks = data.picks.assign(
        phase=data.picks["phase"] + "g", station="XX." + data.picks["station"] + "..HHZ"
    )
    other = hc.calibrate(
        picks.sort_values("phase", kind="stable"), data.stations, half_space, jobs=3
    )
    pd.testing.assert_frame_equal(plain.terms, other.terms, atol=0.002)
    assert (other.locations.residuals["station_term_s"] != 0).all()


def test_s_picks_alone_average_zero_and_leave_vp(region):
    data = region(80)
    only_s = hc.Selection(phases=["S"])
    fit = hc.calibrate(data.picks, data.stations, data.model, fit_velocities=True, selection=only_s)
    assert set(fit.terms["phase"]) == {"S"}
    assert fit.terms["term_s"].mean() == pytest.approx(0, abs=1e-12)
    assert fit.layers["vp_km_s"].tolist() == data.model["vp_km_s"].tolist()


@pytest.mark.parametrize("rows", [slice(0, 2), slice(0, 64), slice(None, None, 16)])
def test_too_little_data_gives_no_terms(region, rows):
    data = region(10)
    with pytest.warns(hc.HypocentreWarning, match="too few events"):
        fit = hc.calibrate(data.picks.iloc[rows], data.stations, data.model, fit_velocities=True)
    assert fit.terms.empty
    assert len(hc.plot_calibration(fit).axes) == 5


@pytest.mark.parametrize(
    ("name", "every", "most_s"), [("italy_2016", 2, 0.08), ("calaveras", 8, 0.045)]
)
def test_some_real_events_teach_the_rest(shared, name, every, most_s):
    """Uncalibrated, the median residuals are 0.16 and 0.18 s."""
    folder = shared / "data" / name
    picks, stations = hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv")
    learning = pd.factorize(picks["event"])[0] % every == 0
    fit = hc.calibrate(picks[learning], stations, folder / "model.csv")
    rest = hc.locate(picks[~learning], stations, fit.model, station_terms=fit.terms)
    assert rest.residuals["residual_s"].abs().median() <= most_s
    assert fit.clustered == (name == "calaveras")
