"""Faulty stations that no pick needs, and files that hold everything."""

import io

import openpyxl
import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.loading import events
from hypocentre.formats.writers import ORIGIN_FORMATS
from hypocentre.geodesy import surface_point_km
from hypocentre.stations.faults import sound_stations
from hypocentre.tables import as_picks

SITES = {"ALFA": (45.1, 10.05), "BRAV": (45.2, 10.3), "CHAR": (44.9, 10.35), "DELT": (44.9, 10.1)}
SITES |= {"ECHO": (45.05, 10.25)}
ORIGIN = pd.Timestamp("2021-03-14T05:10:10")


def travel_s(site, speed_km_s):
    """Along a straight ray from 45.05 N, 10.20 E, 8 km."""
    across_km = sum((surface_point_km(*site) - surface_point_km(45.05, 10.2)).ravel() ** 2) ** 0.5
    return (across_km**2 + 64) ** 0.5 / speed_km_s


PICKS = [
    ["1", code, phase, (ORIGIN + pd.Timedelta(round(travel_s(site, speed), 3), "s")).isoformat()]
    for code, site in SITES.items()
    for phase, speed in (("P", 6), ("S", 6 / 1.73))
]
PICKS.insert(0, ["event", "station", "phase", "time"])
LISTS = {
    "csv": ("station,lat,lon,elevation\n", "{},{},{},0\n", ""),
    "no header": ("", "{};{};{};0\n", ""),
    "hypodd": ("", "{} {} {} 0\n", ""),
    "nonlinloc": ("", "GTSRCE {} LATLON {} {} 0 0\n", ""),
    "fdsn": (
        "#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime\n",
        "XX|{}|{}|{}|0|Site|2000-01-01T00:00:00|\n",
        "",
    ),
    "stationxml": (
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX">\n',
        '<Station code="{}"><Latitude>{}</Latitude><Longitude>{}</Longitude>'
        "<Elevation>0</Elevation></Station>\n",
        "</Network></FDSNStationXML>\n",
    ),
}


def station_list(form, **faulty):
    head, row, tail = LISTS[form]
    return head + "".join(row.format(c, *site) for c, site in (SITES | faulty).items()) + tail


def assert_found(result):
    assert result.exit_code == 0, result.stderr
    origin = pd.read_csv(io.StringIO(result.stdout)).iloc[0]
    assert [origin["latitude"], origin["longitude"]] == pytest.approx([45.05, 10.2], abs=2e-3)
    assert origin["depth_km"] == pytest.approx(8, abs=0.2)


@pytest.fixture
def picks(tmp_path):
    (path := tmp_path / "picks.csv").write_text("".join(",".join(row) + "\n" for row in PICKS))
    return path


@pytest.mark.parametrize("form", LISTS)
@pytest.mark.parametrize("latitude", ["95.0", "4x.5"])
def test_a_fault_in_a_station_that_no_pick_needs(run, picks, form, latitude):
    stations = station_list(form, ALF=(latitude, 10.5))
    result = run("locate", picks, "--vp", 6, "-s", "-", "-f", "csv", stdin=stations)
    assert_found(result)
    assert "Warning" in result.stderr


@pytest.mark.parametrize("form", LISTS)
def test_a_fault_in_a_station_that_a_pick_needs(run, picks, form):
    stations = station_list(form, ECHO=(95.0, 10.25))
    arguments = ("locate", picks, "--vp", 6, "-s", "-", "-f", "csv")
    result = run(*arguments, stdin=stations)
    assert result.exit_code == 2
    assert "latitude is 95" in result.stderr
    assert_found(run(*arguments, "--skip-stations", "ECHO", stdin=stations))


def test_a_later_chunk_may_need_the_faulty_station(run, picks, monkeypatch):
    chunks_of = events.chunks_of
    monkeypatch.setattr(events, "chunks_of", lambda stream, **_: chunks_of(stream, 1))
    picks.write_text(picks.read_text() + "2,XX.ZULU,P,2021-03-15T05:10:10.5\n")
    stations = station_list("csv") + "ZULU,45,10,0,extra\n"
    result = run("locate", picks, "--vp", 6, "-s", "-", "-f", "csv", stdin=stations)
    assert result.exit_code == 2
    assert "line 7: the row has 5 cells" in result.stderr.splitlines()[-1]


def test_faulty_stations_in_a_frame():
    picks = as_picks(pd.DataFrame(PICKS[1:], columns=PICKS[0]))
    stations = pd.DataFrame({"station": ["ALFA", "NEW"], "latitude": [45, None], "longitude": 10})
    with pytest.warns(HypocentreWarning, match="NEW: latitude is missing"):
        assert sound_stations(stations, picks)["station"].tolist() == ["ALFA"]
    with pytest.raises(InputError, match="BRAV: latitude is missing"):
        sound_stations(stations.replace("NEW", "BRAV"), picks)


def deck():
    lines = ["HEAD", ""]
    for code, (north, east) in SITES.items():
        lines.append(
            f"  {code}{north // 1:2.0f}{north % 1 * 60:05.2f}N010{east % 1 * 60:05.2f}E   0"
        )
    lines += ["", "  6.000  0.000", "", "   5.  50. 100. 1.73"]
    for code, site in SITES.items():
        p_s, s_s = 10 + travel_s(site, 6), 10 + travel_s(site, 6 / 1.73)
        lines.append(f"{code}IP 0 2103140510{p_s:5.2f}       {s_s:5.2f}ES 1")
    return "\n".join([*lines, "                 10", ""])


def test_a_deck_serves_as_picks_stations_and_model(run, tmp_path):
    (path := tmp_path / "HYPO71.INP").write_text(deck())
    assert_found(run("locate", path, "-f", "csv"))
    assert_found(run("locate", "-", "-f", "csv", stdin=deck()))
    assert "ak135" in run("locate", path, "-m", "ak135").stdout


def test_a_model_in_the_station_file_is_pointed_out(run, picks):
    (path := picks.with_name("HYPO71.INP")).write_text(deck())
    assert f"add -m {path}" in run("locate", picks, "-s", path).stderr


def test_a_workbook_serves_as_all_three(run, tmp_path):
    book = openpyxl.Workbook()
    stations = [["station", "lat", "lon"], *([code, *site] for code, site in SITES.items())]
    for rows in ([["depth", "vp"], [0, 6]], stations, PICKS):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "survey.xlsx")
    assert_found(run("locate", path, "-f", "csv"))


def test_delays_in_the_model_s_file_are_pointed_out(run, picks):
    (stations := picks.with_name("stations.csv")).write_text(station_list("csv"))
    control = "LAYER 0 6 0 3.468 0 2.7 0\nLOCDELAY ALFA P 1 0.2\n" + station_list("nonlinloc")
    (path := stations.with_name("nlloc.in")).write_text(control)
    assert "LOCDELAY are not applied" in run("locate", picks, "-m", path).stderr
    assert "not applied" not in run("locate", picks, "-m", path, "-s", path).stderr


@pytest.mark.parametrize("form", ORIGIN_FORMATS)
def test_every_output_serves_as_origins(run, picks, form):
    picks.with_name("stations.csv").write_text(station_list("csv"))
    run("locate", picks, "--vp", 6, "-f", form, "-o", path := picks.with_name("located"))
    assert_found(run("convert", path, "--as", "origins"))
    again = run("simulate", "-s", picks.with_name("stations.csv"), "--vp", 6, "--origin", path)
    times = pd.read_csv(io.StringIO(again.stdout), parse_dates=["time"])["time"]
    assert 1 < (times.min().tz_localize(None) - ORIGIN).total_seconds() < 2.5


def test_sensors_in_boreholes(run, picks):
    """With every sensor 1 km down, the same times put the focus 1 km deeper."""
    stations = station_list("csv").replace("elevation", "elevation,depth_m")
    result = run(
        "locate",
        picks,
        "--vp",
        6,
        "-s",
        "-",
        "-f",
        "csv",
        stdin=stations.replace(",0\n", ",0,1000\n"),
    )
    assert pd.read_csv(io.StringIO(result.stdout))["depth_km"][0] == pytest.approx(9, abs=0.1)
