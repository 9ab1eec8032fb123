"""The files of automatic pickers and associators."""

import io

import pandas as pd
import pytest

from hypocentre.errors import InputError
from hypocentre.formats import read
from hypocentre.matching import match_stations
from hypocentre.tables import event_ids

pytestmark = pytest.mark.filterwarnings("ignore:.*100 Hz")


def expected(shared, name):
    return pd.read_csv(shared / "formats/expected.csv", index_col="file").loc[name]


@pytest.mark.parametrize(
    "name",
    [
        *("gamma/gamma_picks.csv", "pyocto/assignments.csv", "seisbench/picks.csv"),
        *("phasenet/picks_index_lists.csv", "eqtransformer/CA06_first100.csv"),
    ],
)
def test_picks(shared, name):
    picks, stated = read.read_picks(shared / "formats" / name), expected(shared, name)
    assert (len(event_ids(picks)), len(picks)) == (stated["events"], stated["picks"])
    first = picks.iloc[0]
    assert (first["station"], first["phase"]) == (stated["first_station"], stated["first_phase"])
    assert first["time"].round("ms") == pd.Timestamp(stated["first_time"])


@pytest.mark.parametrize(
    "name",
    [
        *("gamma/stations.csv", "seisbench/stations.csv", "phasenet/stations.csv"),
        "eqtransformer/station_list.json",
    ],
)
def test_stations(shared, name):
    stations, stated = read.read_stations(shared / "formats" / name), expected(shared, name)
    code, *position = stated["first_site"].split()
    assert (len(stations), stations["station"].iloc[0]) == (stated["stations"], code)
    assert stations.iloc[0, 1:4].tolist() == pytest.approx([*map(float, position)], abs=1e-5)


@pytest.mark.parametrize("name", ["gamma/gamma_catalog.csv", "pyocto/events.csv"])
def test_catalogues_hold_origins_and_no_picks(shared, name):
    with pytest.raises(InputError, match="holds no picks"):
        read.read_picks(shared / "formats" / name)
    origins = read.read_origins(shared / "formats" / name)
    assert origins["event"].nunique() == expected(shared, name)["events"]
    assert origins["depth_km"].between(0, 50).all()


def test_gamma_picks_find_their_stations(shared):
    picks = read.read_picks(shared / "formats/gamma/gamma_picks.csv")
    stations = read.read_stations(shared / "formats/gamma/stations.csv")
    rows, _ = match_stations(picks, stations)
    assert stations["station"].iloc[rows].tolist() == picks["station"].tolist()


def test_phasenet_with_a_pick_a_row():
    picks = read.read_picks(
        io.StringIO(
            "station_id,begin_time,phase_index,phase_time,phase_score,phase_type,file_name\n"
            "CI.CCC..BH,2019-07-04T17:00:00.000,1234,2019-07-04T17:00:12.340,0.9,P,a.mseed\n"
        )
    )
    assert picks.iloc[0, 1:].tolist() == [
        "CI.CCC..BH",
        "P",
        pd.Timestamp("2019-07-04T17:00:12.34Z"),
    ]


def test_phasenet_sample_numbers_at_a_stated_rate():
    text = (
        "fname\tt0\tp_idx\tp_prob\ts_idx\ts_prob\nA\t2020-01-01T00:00:00\t[50,100]\t[1,1]\t[]\t[]\n"
    )
    picks = read.read_picks(io.StringIO(text), sampling_rate_hz=50)
    assert picks["time"].dt.second.tolist() == [1, 2]


def test_phasenet_without_start_times():
    with pytest.raises(InputError, match="no absolute times"):
        read.read_picks(io.StringIO("fname,itp,tp_prob,its,ts_prob\nA,[5],[1],[9],[1]\n"))
