"""Tables without a header: read where one reading is possible, else by `columns`."""

import io

import openpyxl
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_main_table, read_model, read_picks, read_stations

pytestmark = pytest.mark.filterwarnings("error")


def assumed(read, text):
    with pytest.warns(HypocentreWarning, match="no header, so the columns are taken for"):
        return read(io.StringIO(text))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (
            "10.05 45.10 XX ALFA HHZ 0.464\n10.31 45.22 XX BRAV HHZ 1.253\n",
            ["XX.ALFA", 45.1, 10.05],
        ),
        ("XX.ALFA,45.10,10.05,464,1.0\nXX.BRAV,45.22,10.31,1253,1.0\n", ["XX.ALFA", 45.1, 10.05]),
        ("ALFA;45,10;10,05;464\r\nBRAV;45,22;10,31;1253", ["ALFA", 45.1, 10.05]),
        ("sep=;\nOur network\nALFA;45,10;10,05;464\nB;45,2;10,3;1 253", ["ALFA", 45.1, 10.05]),
        ("ALFA,4.51e+01,1.005e+01,4.64e+02\n", ["ALFA", 45.1, 10.05]),
        ("ALFA 45,10 10,05 464\nBRAV 45,22 10,31 1253", ["ALFA", 45.1, 10.05]),
        ("# Network\nXX\tALFA\t45.10\t10.05\t464\tMonte Alfa\n", ["XX.ALFA", 45.1, 10.05]),
        ("ALFA XX HHZ 45.10 10.05 464\nBRAV XX EHZ 45.2 10.3 12\n", ["XX.ALFA", 45.1, 10.05]),
        ("ALFA,-117.5,35.7,464\nBRAV,-117.6,35.8,700\n", ["ALFA", 35.7, -117.5]),
        ("-117.5 35.7 ALFA 464\n-117.6 35.8 BRAV 700\n", ["ALFA", 35.7, -117.5]),
    ],
)
def test_stations(text, first):
    assert assumed(read_stations, text).iloc[0].tolist() == [*first, 464]


@pytest.mark.parametrize(
    "text",
    [
        "10.05 45.10 ALFA\n10.31 45.22 BRAV\n",
        "ALFA,45,06.00,10,03.00,464\n",
        "ALFA,45.10,10.05,N,W\n",
        "sigla,a,b\nALFA,3.5,1.5\n",
        "# name,a,b\nALFA,3.5,1.5\n",
        "# Longitudes come before latitudes\nALFA;10.5;45.5\n",
        "ALFA,503000.5,4981000.5,0\n",
    ],
)
def test_stations_with_two_readings_need_their_columns_named(text):
    with pytest.raises(InputError, match="--columns"):
        read_stations(io.StringIO(text))


def pick_rows(pattern):
    rows = [
        pattern.format(event=event, station=station, phase=phase, clock=f"0{event}:00:0{i}.5", i=i)
        for event in (7, 8)
        for i, (station, phase) in enumerate(zip(["A1", "BRAV"] * 2, "PPSS", strict=True))
    ]
    return "\n".join(rows)


@pytest.mark.parametrize(
    "pattern",
    [
        "{event},{station},{phase},2021-03-14T{clock}Z,0.1",
        "{station} {phase} 2021-03-14 {clock} {event}",
        "2021-03-14;{clock};{phase};{station};{i};{event}",
    ],
)
def test_picks(pattern):
    picks = assumed(read_picks, pick_rows(pattern))
    assert picks.iloc[5].tolist()[:3] == ["8", "BRAV", "P"]
    assert str(picks["time"].iloc[5]) == "2021-03-14 08:00:01.500000+00:00"


def test_picks_with_two_times_are_not_guessed():
    with pytest.raises(InputError, match="--columns"):
        read_picks(io.StringIO(pick_rows("{station},{phase},2021-03-14T{clock},1615698000.5")))


@pytest.mark.parametrize(
    "text",
    [
        "0.0 5.0 2.5\n2.0 6.0 3.0\n35.0 8.0 4.0\n",
        "0 5.0 2.5\n2 6.0 3.0\n35 8.0 4.0\n",
        "5.0,2.5,0\n6.0,3.0,2\n8.0,4.0,35\n",
        "0;2,5;5\n2;3;6\n35;4;8\n",
        "0 5 2\n2 6 2\n35 8 2\n",
    ],
)
def test_models(text):
    model = assumed(read_model, text)
    assert model.to_numpy().tolist() == [[0, 5, 2.5], [2, 6, 3], [35, 8, 4]]


def test_growclust_has_nodes_and_leaves_vs_to_the_ratio():
    text = " 0.0 5.0 0.0\n 2.0 5.0 0.0\n 2.0 6.0 0.0\n30.0 6.0 0.0\n30.0 7.9 0.0\n60.0 8.0 0.0\n"
    with pytest.warns(HypocentreWarning, match="nodes"):
        model = assumed(read_model, text)
    assert model.attrs["kind"] == "layered"
    assert model.columns.tolist() == ["depth_km", "vp_km_s", "interpolation"]
    assert model.iloc[-1].tolist() == [60, 8, "linear"]


@pytest.mark.parametrize("text", ["2 5.0\n10 6.0\n20 6.5\n", "2,5,3\n10,6,3.5\n0,8,4.6\n"])
def test_thicknesses_are_not_taken_for_depths(text):
    with pytest.raises(InputError):
        read_model(io.StringIO(text))


def test_named_columns_serve_the_table_that_they_make():
    columns = ["lon,lat,-,station", "phase,station,time"]
    stations = read_stations(io.StringIO("x y n Sigla\n10.05 45.1 7 ALFA more\n"), columns=columns)
    assert stations.iloc[0].tolist() == ["ALFA", 45.1, 10.05]
    picks = read_picks(io.StringIO("P,ALFA,1600000001\n"), columns=["phase", "station", "time"])
    assert picks["station"].tolist() == ["ALFA"]


def test_named_columns_prevail_over_a_format_that_looks_the_same():
    kind, stations = read_main_table(io.StringIO("ALFA 10.05 45.10\n"), columns="sta,lon,lat")
    assert (kind, stations["latitude"].tolist()) == ("stations", [45.1])


@pytest.mark.parametrize(
    ("columns", "message"),
    [("sta,lat,lomg", "lomg is not known"), ("sta,lat", "add longitude"), ("sta,-,-,lat,lon", "5")],
)
def test_wrong_columns(columns, message):
    with pytest.raises(InputError, match=message):
        read_stations(io.StringIO("A,1,2\n"), columns=columns)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["ALFA", 45.1, 10.05, 464])
    book.save(path := tmp_path / "stations.xlsx")
    with pytest.warns(HypocentreWarning, match="no header"):
        assert read_stations(path).iloc[0].tolist() == ["ALFA", 45.1, 10.05, 464]
    assert read_stations(path, columns="sta,lon,lat").iloc[0].tolist() == ["ALFA", 10.05, 45.1]


def test_the_option(run, tmp_path):
    (path := tmp_path / "list").write_text("10.05 45.10 ALFA\n")
    result = run("convert", path, "--columns", "lon,lat,station")
    assert result.stdout == "station,latitude,longitude\nALFA,45.1,10.05\n"


def test_a_header_that_the_named_columns_contradict():
    with pytest.warns(HypocentreWarning, match="overrules the file's own header"):
        read_stations(io.StringIO("sta,lat,lon\nA,1,2\n"), columns="sta,lon,lat")
