"""Corners of the station formats' specifications, in files typed for the purpose."""

import io

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_stations
from hypocentre.matching import match_stations
from hypocentre.tables import as_picks


def read(*lines):
    return read_stations(io.BytesIO("\n".join(lines).encode()))


def rows(stations):
    columns = ["station", "latitude", "longitude", "elevation_m", "burial_m"]
    return stations.reindex(columns=columns).fillna(0).to_numpy().tolist()


def place(latitude, elevation_m):
    return (
        f"<Latitude>{latitude}</Latitude><Longitude>20</Longitude>"
        f"<Elevation>{elevation_m}</Elevation>"
    )


def channel(location, sensor_m, depth_m, latitude=10, epoch=""):
    content = f"{place(latitude, sensor_m)}<Depth>{depth_m}</Depth>"
    return f'<Channel code="HHZ" locationCode="{location}" {epoch}>{content}</Channel>'


def stationxml(*channels):
    return read(
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX">',
        f'<Station code="AA">{place(10, 500)}',
        *channels,
        "</Station></Network></FDSNStationXML>",
    )


def matched(stations, *picks):
    table = pd.DataFrame(picks, columns=["station", "time"]).assign(phase="P", event="1")
    found, reasons = match_stations(as_picks(table), stations)
    assert not reasons
    return stations.iloc[found]


def test_a_channels_elevation_is_already_the_sensors():
    assert rows(stationxml(channel("00", 400, 100))) == [["XX.AA", 10, 20, 500, 100]]


def test_surface_and_borehole_sensors_are_told_apart_by_location_code():
    stations = stationxml(channel("00", 200, 300), channel("10", 500, 0))
    picks = [(code, "2020-01-01") for code in ("XX.AA.00", "XX.AA.10", "XX.AA", "AA")]
    assert matched(stations, *picks)["burial_m"].tolist() == [300, 0, 0, 0]


def test_a_moved_sensor_has_two_epochs():
    stations = stationxml(
        channel("", 500, 0, epoch='endDate="2015-01-01T00:00:00Z"'),
        channel("", 500, 0, 10.5, 'startDate="2015-01-01T00:00:00Z"'),
    )
    found = matched(stations, ("AA", "2014-01-01"), ("AA", "2016-01-01"))
    assert found["latitude"].tolist() == [10, 10.5]


def test_surface_channels_far_from_their_station_are_reported():
    with pytest.warns(HypocentreWarning, match=r"XX.AA are 11.06 km from the station"):
        assert rows(stationxml(channel("", 500, 0, 10.1))) == [["XX.AA", 10, 20, 500, 0]]


def test_fdsn_channels_of_one_sensor_are_one_row():
    stations = read(
        *(
            f"XX|AA|00|HH{component}|10|20|400|100|0|0|s|1|1|M/S|100|2010-01-01T00:00:00|"
            for component in "ZNE"
        )
    )
    assert rows(stations) == [["XX.AA", 10, 20, 500, 100]]


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("AAAAA XX  HHZ  10 30.0000  20 15.0000  120", ["XX.AAAAA", 10.5, -20.25, 120, 0]),
        ("AA    XX  HHZ  10  300000S120  150000E-120", ["XX.AA", -10.5, 120.25, -120, 0]),
        (
            "AA        HHZ  10 30.0000N 20 15.0000W2500".ljust(85) + "-",
            ["AA", 10.5, -20.25, -2500, 0],
        ),
        ("AAAA 10 30.00 120 15.00  120", ["AAAA", 10.5, -120.25, 120, 0]),
        ("  AAAA1030.00 12015.00  120", ["AAAA", 10.5, -120.25, 120, 0]),
        ("  AAAA10 3000S 20 1500E 120", ["AAAA", -10.5, 20.25, 120, 0]),
        ("-AAAAA1030000S 2015000E2500", ["AAAAA", -10.5, 20.25, -2500, 0]),
        ("GTSRCE AA LATLON -10.5 20.25 0.1 0.5", ["AA", -10.5, 20.25, 500, 100]),
        ("GTSRCE AA LATLON -10.5 20.25 -1.5 0", ["AA", -10.5, 20.25, 1500, 0]),
        ("GTSRCE AA LATLONDM 10 30 S 20 15 W 0 0.5", ["AA", -10.5, -20.25, 500, 0]),
        ("GTSRCE AA LATLONDS 10 0 36 N 20 15 0 E 0 0", ["AA", 10.01, 20.25, 0, 0]),
        ("0012 -10.5 20.25 120", ["0012", -10.5, 20.25, 120, 0]),
        (
            "(a6,f8.5,a1,1x,f9.5,a1,1x,i5)\nAAAAAA10.50000S 120.25000E -2500",
            ["AAAAAA", -10.5, 120.25, -2500, 0],
        ),
    ],
)
def test_one_station(line, row):
    assert rows(read(line)) == [row]


def test_station_delays_are_not_dropped_silently():
    with pytest.warns(HypocentreWarning, match="delays of AAAA are not applied"):
        read("  AAAA1030.00N12015.00E 120  0.25")


def test_rectangular_coordinates_are_refused():
    with pytest.raises(InputError, match="line 1: AA is given as XYZ"):
        read("GTSRCE AA XYZ 1 2 0 0")


def test_a_control_file_includes_its_stations(tmp_path):
    control = tmp_path / "nlloc.in"
    control.write_text("CONTROL 1 54321\nINCLUDE obs/stations.in  # the network\n")
    with pytest.raises(InputError, match=r"obs/stations\.in is not beside"):
        read_stations(control)
    (tmp_path / "stations.in").write_text("INCLUDE nlloc.in\nGTSRCE AA LATLON 10 20 0 0.5\n")
    assert rows(read_stations(control)) == [["AA", 10, 20, 500, 0]]
