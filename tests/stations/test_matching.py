import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning
from hypocentre.stations.matching import match_stations, stations_in_picks
from hypocentre.tables import as_picks, as_stations


def match(code, listed, times=("2020-06-01",), **columns):
    columns = {"latitude": range(len(listed)), "longitude": 0} | columns
    stations = as_stations(pd.DataFrame({"station": listed, **columns}))
    picks = as_picks(pd.DataFrame({"event": 1, "station": code, "phase": "P", "time": times}))
    rows, reasons = match_stations(picks, stations)
    return rows.tolist(), reasons.get(code)


@pytest.mark.parametrize(
    ("code", "wrong", "right"),
    [
        ("IV.AQU.00.HHZ", "MN.AQU", "IV.AQU"),
        ("IV.AQU.00.HHZ", "AQU", "IV.AQU"),
        ("IV.AQU.00.HHZ", "MN.AQU", "AQU"),
        ("IV.AQU.10.HHZ", "IV.AQU.00.HHZ", "IV.AQU.10.HHZ"),
        ("IV.AQU..HHZ", "IV.AQU..HN", "IV.AQU..HH"),
        ("IV.AQU", "IV.AQU.10", "IV.AQU"),
        ("AQU", "AQUI", "IV.AQU.00"),
        ("AQU", "IV.AQU", "AQU"),
        ("aqu", "AQUI", "AQU"),
        ("AK_RC01_--", "AV.RC01", "AK.RC01"),
        ("AK.RC01", "AV_RC01_--", "AK_RC01_--"),
        ("NCCSP", "CI.CSP", "NC.CSP"),
        ("NC.CSP", "CICSP", "NCCSP"),
    ],
)
def test_the_closest_code_is_taken(code, wrong, right):
    assert match(code, [wrong, right]) == ([1], None)


@pytest.mark.parametrize(
    ("code", "listed", "reason"),
    [
        ("AQU", ["IV.AQU", "MN.AQU"], "IV.AQU or MN.AQU"),
        ("IV.AQU", ["MN.AQU"], "it has MN.AQU"),
        ("ARO", ["CSARO"], "unknown station"),
        ("AQU", ["AQU", "AQU"], "listed twice"),
    ],
)
def test_what_is_not_matched_has_a_reason(code, listed, reason):
    rows, given = match(code, listed)
    assert rows == [-1]
    assert reason in given


def test_channels_at_one_place_are_one_station():
    assert match("CCC", ["CI.CCC..BH", "CI.CCC..HH"], latitude=35.5) == ([0], None)


def test_a_list_with_the_network_joined_to_every_code():
    with pytest.warns(HypocentreWarning, match="NC"):
        assert match("CSC", [f"NCCS{letter}" for letter in "ABCDEFGHIJ"]) == ([2], None)


def test_the_epoch_in_force_is_used():
    rows, reason = match(
        "AQU",
        ["IV.AQU", "IV.AQU"],
        times=["2009-12-31T23:59:59", "2010-01-01", "1999-01-01", "2030-01-01"],
        start=["2000-01-01", "2010-01-01"],
        end=["2010-01-01", None],
    )
    assert rows == [0, 1, -1, 1]
    assert "1999-01-01" in reason


def test_coordinates_in_picks_are_stations_unless_they_are_the_epicentre():
    picks = as_picks(pd.DataFrame({"station": list("AAB"), "phase": list("PSP"), "time": 1.0}))
    assert len(stations_in_picks(picks.assign(latitude=[1.0, 1.0, 2.0], longitude=5.0))) == 2
    assert stations_in_picks(picks.assign(latitude=1.0, longitude=5.0)) is None
