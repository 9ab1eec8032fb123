"""Regional and teleseismic location."""

import numpy as np
import pandas as pd
import pytest
from scores import misses
from trials import CENTRE, LAYERS, network

import hypocentre as hc
from hypocentre.geodesy import distance_azimuth


def globe(count=30, seed=3):
    rng = np.random.default_rng(seed)
    latitude, longitude = (
        np.degrees(np.arcsin(rng.uniform(-1, 1, count))),
        rng.uniform(-180, 180, count),
    )
    names = [f"G{index:02}" for index in range(count)]
    return pd.DataFrame({"station": names, "latitude": latitude, "longitude": longitude})


def paper(root, name, model=None):
    picks = hc.read_picks(root / f"tests/papers/picks_{name}.csv")
    return hc.locate(picks, hc.read_stations(root / "stations.csv"), model)


def apart_km(origin, latitude, longitude):
    return distance_azimuth(origin["latitude"], origin["longitude"], latitude, longitude)[0]


def test_sicily_1959_is_where_federico_and_girlanda_put_it(root):
    origin = paper(root, "1959_sicily", "jb").origins.iloc[0]
    assert apart_km(origin, 37.843, 14.656) < 15
    assert abs(origin["depth_km"] - 77.13) < 20


@pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
def test_calabria_1947_needs_no_options_and_explains_what_it_leaves_out(root):
    result = paper(root, "1947_calabria")
    assert apart_km(result.origins.iloc[0], 38.690, 16.795) < 30
    assert (result.residuals.query("status == 'unused'")["reason"] != "").all()


def test_events_anywhere_are_found_and_depth_phases_give_their_depth():
    stations = globe()
    origins = globe(12, seed=4).assign(depth_km=np.linspace(20, 650, 12)).drop(columns="station")
    picks, truth = hc.simulate(stations, origins=origins, phases=["P", "pP", "S"], noise_s=(0.3, 1))
    off = misses(hc.locate(picks, stations).origins, truth)
    assert off["epicentre_km"].max() < 20
    assert off["depth_km"].max() < 3


def test_noise_free_teleseisms_come_back_exactly():
    rng = np.random.default_rng(2)
    stations, origins = (
        pd.DataFrame({"latitude": rng.uniform(-70, 70, n), "longitude": rng.uniform(-180, 180, n)})
        for n in (40, 20)
    )
    stations["station"], origins["depth_km"] = stations.index.astype(str), 120.0
    picks, truth = hc.simulate(stations, origins=origins, phases=["P", "pP"], noise_s=(0, 0))
    assert misses(hc.locate(picks, stations).origins, truth)["focus_km"].max() < 0.01


def test_default_errors_serve_as_well_as_stated_ones_where_the_model_is_exact():
    stations = network(count=30, radius_km=80)
    spread = {"depth_range_km": (2, 30), "picks_range": (20, 40), "outside_fraction": 0.25}
    picks, truth = hc.simulate(stations, "ak135", n_events=400, **spread)
    told, untold = (
        misses(hc.locate(each, stations, model_error_pct=0).origins, truth)["epicentre_km"].mean()
        for each in (picks, picks.drop(columns="uncertainty_s"))
    )
    assert untold < 1.1 * told


def test_distant_first_arrivals_alone_leave_the_depth_at_its_default(shaken):
    stations = globe()
    picks, _ = shaken(stations, (0, 0, 20), model="ak135", phases=["P"], noise_s=(0.5, 1))
    origin = hc.locate(picks.drop(columns="uncertainty_s"), stations).origins.iloc[0]
    assert origin["depth_km"] == 10
    assert "depth_unresolved" in origin["flags"]


def test_a_misnamed_phase_is_identified(shaken):
    stations = globe()
    picks, _ = shaken(stations, (0, 0, 120), model="ak135", phases=["P", "pP", "sP"])
    row = picks.index[picks["phase"] == "sP"][0]
    picks = picks[(picks["station"] != picks["station"][row]) | (picks["phase"] != "pP")]
    picks.loc[row, "phase"] = "pP"
    residuals = hc.locate(picks, stations).residuals.set_index(picks.index)
    assert list(residuals.loc[row, ["phase", "phase_used", "status"]]) == ["pP", "sP", "used"]


def test_a_dense_cluster_does_not_outvote_the_globe(shaken):
    cluster = network((35.0, 138.0), count=80, radius_km=60)
    stations = pd.concat([globe(), cluster], ignore_index=True)
    picks, truth = shaken(stations, (0, 0, 10), model="ak135", phases=["P"], noise_s=(0, 0))
    picks.loc[picks["station"].isin(cluster["station"]), "time"] += pd.Timedelta(seconds=1)
    robust, plain = (
        misses(hc.locate(picks, stations, misfit=misfit, fix_depth_km=10).origins, truth)
        for misfit in ("robust", "l2")
    )
    assert robust["epicentre_km"].item() < 0.5 * plain["epicentre_km"].item()


def test_several_reports_of_one_onset_count_once(shaken):
    stations = globe()
    picks, _ = shaken(stations, (0, 0, 10), model="ak135", phases=["P"], noise_s=(0.5, 1))
    once = hc.locate(picks, stations, fix_depth_km=10).origins.iloc[0]
    again = picks.assign(time=picks["time"] + pd.Timedelta(milliseconds=1))
    with pytest.warns(hc.HypocentreWarning, match="count once"):
        twice = hc.locate(pd.concat([picks, again]), stations, fix_depth_km=10).origins.iloc[0]
    assert twice["cov_ee"] == pytest.approx(once["cov_ee"], rel=0.05)


def test_layers_serve_near_and_a_global_model_beyond(shaken):
    near, far = (
        network(),
        network(CENTRE, radius_km=1500, seed=8).assign(station=list("abcdefghijklmnopqrstuvwx")),
    )
    parts = [shaken(near, noise_s=(0, 0)), shaken(far, model="ak135", noise_s=(0, 0))]
    start = [part.truth["time"][0] for part in parts]
    later = parts[1].picks.assign(time=parts[1].picks["time"] + (start[0] - start[1]))
    model = hc.load_model(LAYERS, beyond=(100, "ak135"))
    result = hc.locate(pd.concat([parts[0].picks, later]), pd.concat([near, far]), model)
    assert misses(result.origins, parts[0].truth)["focus_km"].item() < 0.1
    # What is left is the ellipticity correction, which the simulation leaves out.
    assert result.residuals["residual_s"].abs().max() < 0.5
