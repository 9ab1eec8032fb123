"""Learning an Earth whose times have a closed form, and handing it over."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from relocation_cases import CENTRE, MODEL, faults, network, placed
from relocation_scores import errors_km, held_absolute

import hypocentre as hc
from hypocentre.joint import pieces
from hypocentre.location.term_grid import Plane

PLACE = ["latitude", "longitude", "depth_km"]
# Vp is 5.2 km/s at the centre, and rises eastward by 15% across the network, and with depth.
GRADIENT, VP_VS = np.array([0.016, 0.0, 0.07]), 1.8
START = pd.DataFrame({"depth_km": [0.0, 30], "vp_km_s": [5.0, 6.8], "interpolation": "linear"})


def points_km(table):
    return Plane(*CENTRE).points_km(*table.reindex(columns=PLACE, fill_value=0.0).to_numpy().T)


@pytest.fixture(scope="module")
def tilted():
    """Picks, stations and truth of 180 events."""
    rng, stations = np.random.default_rng(0), network(16)
    truth = placed(rng.uniform([-16, -16, 2], [16, 16, 14], (180, 3))).rename_axis("event")
    truth = truth.reset_index().astype({"event": str})
    picks = truth.merge(stations, "cross", suffixes=("_", "")).merge(
        pd.Series(["P", "S"], name="phase"), "cross"
    )
    ends_km = points_km(truth).repeat(32, axis=0), points_km(picks.assign(depth_km=0.0))
    speeds, size = [5.2 + each @ GRADIENT for each in ends_km], np.linalg.norm(GRADIENT)
    times_s = (
        np.arccosh(1 + size**2 * (np.subtract(*ends_km) ** 2).sum(1) / (2 * np.prod(speeds, 0)))
        / size
    )
    times_s = (times_s + rng.normal(0, 0.02, len(picks))) * np.where(
        picks["phase"] == "S", VP_VS, 1
    )
    times = pd.Timestamp("2020-01-01", tz="UTC") + pd.to_timedelta(
        600 * picks["event"].astype(int) + times_s, "s"
    )
    return picks[["event", "station", "phase"]].assign(time=times.dt.round("ms")), stations, truth


@pytest.fixture(scope="module")
def learnt(tilted):
    picks, stations, _ = tilted
    return hc.relocate(picks[picks["event"].astype(int) < 130], stations, START, checkerboard_km=0)


def test_the_foci_and_the_speeds_are_found(tilted, learnt):
    assert np.less(
        errors_km(learnt.origins, tilted[2])[:2],
        np.divide(errors_km(learnt.start, tilted[2])[:2], [4, 2]),
    ).all()
    nodes = learnt.model3d[learnt.model3d["vp_resolution"] > 0.5]
    off = nodes["vp_km_s"] / (5.2 + points_km(nodes) @ GRADIENT) - 1
    assert len(nodes) > 500 and np.sqrt(np.mean(off**2)) < 0.02
    assert (nodes["vp_km_s"] / nodes["vs_km_s"]).median() == pytest.approx(VP_VS, abs=0.02)
    assert (off.abs() * nodes["vp_km_s"] < 1.645 * nodes["vp_error_km_s"]).mean() > 0.8


def test_resolution_and_checkers_are_where_the_rays_are(learnt):
    nodes = learnt.model3d
    east_km, north_km, depth_km = points_km(nodes).T
    inner = nodes[(np.hypot(east_km, north_km) < 12) & (depth_km > 1) & (depth_km < 8)]
    outer = nodes[depth_km > 20]
    assert inner["vp_resolution"].median() > 0.5 > 0.25 > outer["vp_resolution"].median()
    assert inner["vp_checker_pct"].corr(inner["checker_pct"]) > 0.6
    assert outer["vp_checker_pct"].corr(outer["checker_pct"]) < 0.3


def test_later_events_join_the_frame_with_bars_that_hold(tilted, learnt, tmp_path):
    picks, stations, truth = tilted
    hc.write_model3d(learnt.model3d, tmp_path / "earth.csv")
    learnt.terms3d.to_csv(tmp_path / "terms.csv", index=False)
    given = {"station_terms": hc.read_station_terms(tmp_path / "terms.csv")}
    later = picks[picks["event"].astype(int) >= 130]
    found = hc.locate(
        later, stations, hc.load_model(tmp_path / "earth.csv", spacing_km=2.5), **given
    ).origins
    assert np.less(
        errors_km(found, truth)[:2], np.multiply(errors_km(learnt.origins, truth)[:2], 1.5)
    ).all()
    assert held_absolute(found, truth).mean() > 0.8
    assert found["semi_major_km"].median() < 1.5 * learnt.origins["semi_major_km"].median()
    with pytest.warns(hc.HypocentreWarning, match="another model .* 3-D model"):
        hc.locate(later[:32], stations, START, **given)
    with pytest.warns(hc.HypocentreWarning, match="another model"):
        hc.locate(later[:32], stations, MODEL, station_terms=learnt.terms)


def test_known_events_hold_the_frame_and_an_earlier_result_does_not_move():
    made = faults(25, n_stations=8, model_error_pct=5, seed=7)
    known = made.truth[["event", "time", *PLACE]][:5]
    found = hc.relocate(made.picks, made.stations, MODEL, known=known)
    assert found.origins["flags"].str.contains("known").tolist() == [True] * 5 + [False] * 20
    assert max(errors_km(found.origins[:5], known)[:2]) < 1e-3
    before, after = (errors_km(each[5:], made.truth)[:2] for each in (found.start, found.origins))
    assert np.hypot(*after) < np.hypot(*before) / 2


def test_pieces_agree_with_the_whole_on_any_executor(case, from_pairs, monkeypatch):
    monkeypatch.setattr(pieces, "MOST_PATHS", 2200)
    given = {"differential": case.differential, "origins": case.origins}
    with ThreadPoolExecutor(1) as executor:
        found = hc.relocate(case.picks, case.stations, MODEL, executor=executor, **given)
    whole_km = errors_km(from_pairs.origins, case.truth)[2:]
    assert np.less(errors_km(found.origins, case.truth)[2:], np.multiply(whole_km, 1.5)).all()
    assert (found.pairs["status"] == from_pairs.pairs["status"]).mean() > 0.99
