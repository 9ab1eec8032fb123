"""Against hypoDD, whose figures are in the READMEs of the data."""

import numpy as np
import pandas as pd
import pytest
from relocation_scores import errors_km, held_relative
from scores import misses

import hypocentre as hc
from hypocentre.location.term_grid import Plane


def relocated(folder, **options):
    stations = hc.read_stations(sorted(folder.glob("stations*.csv")))
    picks = hc.read_picks(folder / "picks.csv")
    return hc.relocate(picks, stations, folder / "model.csv", **options).origins


def test_faults_in_a_3d_earth_from_picks(shared):
    folder = shared / "data/faults_3d"
    truth = pd.read_csv(folder / "truth.csv")
    truth = truth[truth["event"].isin(pd.read_csv(folder / "peer_hypodd_ct.csv")["event"])]
    origins = relocated(folder)
    assert np.less(errors_km(origins, truth), [0.134, 0.36, 0.146, 0.193]).all()
    assert (abs(held_relative(origins, truth).mean(axis=0) - 0.885) < 0.085).all()


@pytest.mark.xfail(reason="relative epicentres are 144 m from hypoDD's, and the cause is not known")
def test_the_calaveras_fault_is_a_plane(shared):
    folder = shared / "data/calaveras"
    origins = relocated(
        folder,
        differential=hc.read_differential(folder / "dt.cc.gz"),
        origins=hc.read_origins(folder / "origins.csv"),
    )
    peer = pd.read_csv(folder / "peer_hypodd.csv")
    assert np.less(errors_km(origins, peer)[2:], [0.06, 0.2]).all()

    def thickness_km(table):
        places = table[["latitude", "longitude", "depth_km"]].to_numpy().T
        return np.sqrt(np.linalg.eigvalsh(np.cov(Plane.amid(*places[:2]).points_km(*places).T))[0])

    assert thickness_km(origins) < 1.5 * thickness_km(peer)


def test_blasts_in_one_place_do_not_replace_the_global_model(shared):
    folder = shared / "data/ground_truth/hukkakero"
    picks, stations = hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv")
    truth = pd.read_csv(folder / "truth.csv", dtype={"event": str})
    alone, together = (
        misses(each(picks, stations).origins, truth)["epicentre_km"].median()
        for each in (hc.locate, hc.relocate)
    )
    assert together < 1.2 * alone
