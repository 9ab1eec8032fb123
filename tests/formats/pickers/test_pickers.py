"""The files of automatic pickers and associators."""

import io

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats import read
from hypocentre.stations.matching import match_stations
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


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("2021_03_14_00000.00_XX_ALFA_mseed", "XX.ALFA"),
        ("/data/2021/XX.ALFA.mseed", "XX.ALFA"),
        ("XX.ALFA..HH.mseed_3000", "XX.ALFA..HH"),
        ("XX.ALFA..HHZ__20210314T000000Z__20210315T000000Z.mseed", "XX.ALFA"),
        ("XX_ALFA_2021031400000000.npz", "XX.ALFA"),
        ("ALFA_XX_HH_2021-03-14T00:00:00Z", "XX.ALFA"),
        ("ALFA.sac", "ALFA"),
    ],
)
def test_phasenet_names_the_file_for_the_station(name, code):
    lists = "fname\tt0\tp_idx\tp_prob\ts_idx\ts_prob\n"
    lists += f"{name}\t2021-03-14T00:00:00\t[1200]\t[0.25]\t[]\t[]\n"
    rows = f"file_name,phase_time,phase_score,phase_type\n{name},2021-03-14T00:00:12,0.25,P\n"
    for text in (lists, rows):
        picks = read.read_picks(io.StringIO(text), score_error_s=0.1)
        assert picks[["station", "uncertainty_s"]].iloc[0].tolist() == [code, 0.2]


@pytest.mark.parametrize("label", ["Station", "Name"])
def test_quakemigrate_writes_minus_one_for_no_pick(label):
    text = f"{label},Phase,ModelledTime,PickTime,PickError,SNR,Residual\n" + "".join(
        f"{code},P,2021-03-14T05:10:12.000Z,2021-03-14T05:10:12.550Z,0.05,12.0,0.0\n"
        f"{code},S,2021-03-14T05:10:14.410Z,-1,-1,-1,-1\n"
        for code in "ABCDE"
    )
    with pytest.warns(HypocentreWarning, match="PickTime -1") as caught:
        picks = read.read_picks(io.StringIO(text + "F,P,2021-03-14T05:10:12.000Z,-1,-1,-1,-1\n"))
    assert len(caught) == 1
    assert picks["station"].tolist() == list("ABCDE")
    assert set(picks["time"]) == {pd.Timestamp("2021-03-14T05:10:12.55Z")}


def comcat(event, day):
    return (
        f"#%Distance: Distance (kilometers) from epicenter to station.\n#id = {event}\n"
        f"#time = {day} 05:10:10.000000\n#latitude = 45.05\n#longitude = 10.2\n#depth = 8.0\n"
        "#magnitude = 2.1\n#magtype = ml\n"
        "Channel,Distance,Azimuth,Phase,Arrival Time,Status,Residual,Weight\n"
        f"XX.ALFA.HHZ.--,0.12,295.0,Pg,{day} 05:10:12.55,manual,0.1,0.9\n"
        f"XX.BRAV.BHZ.00,0.19,25.0,Pg,{day} 05:10:13,manual,0.0,0.8\n"
    )


@pytest.mark.filterwarnings("ignore:.*header comes again")
def test_comcat_phases():
    text = comcat("xx1", "2021-03-14") + comcat("xx2", "2021-03-15")
    picks = read.read_picks(io.StringIO(text))
    assert picks["event"].tolist() == ["xx1", "xx1", "xx2", "xx2"]
    columns = ["station", "channel", "distance_deg", "weight", "given_magnitude"]
    assert picks[columns].iloc[:2].to_numpy().tolist() == [
        ["XX.ALFA", "HHZ", 0.12, 0.9, 2.1],
        ["XX.BRAV.00", "BHZ", 0.19, 0.8, 2.1],
    ]
    origin = read.read_origins(io.StringIO(text)).iloc[1]
    assert origin.tolist()[:5] == ["xx2", pd.Timestamp("2021-03-15T05:10:10Z"), 45.05, 10.2, 8]


def test_a_fibre_s_picks_find_their_channels():
    picks = read.read_picks(
        io.StringIO(
            "event_index,channel_index,phase_index,phase_type,phase_time\n"
            "1,400,7,P,2021-03-04T12:00:12.6Z\n1,0,9,P,2021-03-04T12:00:12.3Z\n"
        )
    )
    fibre = read.read_stations(io.StringIO("channel,latitude,longitude\n0,45,10\n400,45,10.1\n"))
    assert match_stations(picks, fibre)[0].tolist() == [1, 0]
