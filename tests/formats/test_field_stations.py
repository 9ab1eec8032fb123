"""Corners of the station formats' specifications, in files typed for the purpose."""

import io

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.loading.recognition import reader_for
from hypocentre.formats.read import read_stations
from hypocentre.formats.sources.source import Source
from hypocentre.stations.matching import match_stations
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


@pytest.mark.parametrize(("name", "more"), [("a hill", "|"), ("a|b", ""), ("a", "|checked")])
def test_fdsn_times_are_found_among_further_bars(name, more):
    stations = read(f"XX|AA|10|20|500|{name}|2010-01-01T00:00:00|2012-01-01T00:00:00{more}")
    (row,) = stations.to_dict("records")
    assert (row["name"], row["start"].year, row["end"].year) == (name, 2010, 2012)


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
        ("  AAAA10 3000S 20 1500E 120", ["AAAA", -10.5, 20.25, 120, 0]),
        ("-AAAAA1030000S 2015000E2500", ["AAAAA", -10.5, 20.25, -2500, 0]),
        ("GTSRCE AA LATLON -10.5 20.25 0.1 0.5", ["AA", -10.5, 20.25, 500, 100]),
        ("GTSRCE AA LATLON -10.5 20.25 -1.5 0", ["AA", -10.5, 20.25, 1500, 0]),
        ("GTSRCE AA LATLONDM 10 30 S 20 15 W 0 0.5", ["AA", -10.5, -20.25, 500, 0]),
        ("GTSRCE AA LATLONDS 10 0 36 N 20 15 0 E 0 0", ["AA", 10.01, 20.25, 0, 0]),
        ("TRANS GLOBAL\nGTSRCE AA XYZ 20.25 -10.5 0 0", ["AA", -10.5, 20.25, 0, 0]),
        ("XX.AA.00 -10.5 20.25 120 30 A site\n  BHZ 0 -90 1", ["XX.AA.00", -10.5, 20.25, 120, 30]),
        (".AA. -10.5 20.25 120 0", ["AA", -10.5, 20.25, 120, 0]),
        ("AA, AA, -10.50000, 20.25000, 120.0", ["AA", -10.5, 20.25, 120, 0]),
        ("AA     2006350 -1  -10.5000   20.2500    0.1200 A site", ["AA", -10.5, 20.25, 120, 0]),
        ("0012 -10.5 20.25 120", ["0012", -10.5, 20.25, 120, 0]),
        (
            "(a6,f8.5,a1,1x,f9.5,a1,1x,i5)\nAAAAAA10.50000S 120.25000E -2500",
            ["AAAAAA", -10.5, 120.25, -2500, 0],
        ),
    ],
)
def test_one_station(line, row):
    assert rows(read(line)) == [row]


BLANK = "  ASK 6028.96N  511.70   50"


@pytest.mark.parametrize(
    ("lines", "longitude"),
    [
        (["RESET TEST(56)= 1.0", "", BLANK], 5.195),
        ([BLANK, "", "  6.2       0.0", "", "15.0 1000.1500. 1.74", "BER"], 5.195),
        ([BLANK, "", "  6.2       0.0", "  8.05     31.0      N"], 5.195),
        (
            ["RESET TEST(01)=.1", "", BLANK, "", "  6.2   0.0", "", " 005. 200. 450. 1.73    2"],
            -5.195,
        ),
    ],
)
def test_a_blank_hemisphere_is_east_to_seisan_and_west_to_hypo71(lines, longitude):
    assert read(*lines)["longitude"].tolist() == [longitude]


def test_a_blank_hemisphere_of_an_unknown_program_is_named():
    with pytest.warns(HypocentreWarning, match="blank hemisphere of ASK is taken as west"):
        assert read(BLANK)["longitude"].tolist() == [-5.195]


SOURCE = "GTSRCE AA LATLON 10 20 0 0"
HYPOINVERSE = "AA    XX  {} {}10 30.0000N 20 15.0000E 1200.2     0.20"


@pytest.mark.parametrize(
    ("lines", "terms_and_weights"),
    [
        (
            ["  AAAA1030.00N12015.00E 120  0.25", "", "  6.0   0.0", "", " 005. 200. 450. 1.80"],
            [0.25, 0.45, 1, 1],
        ),
        ([" *AAAA1030.00N12015.00E 120"], [0, 0, 0, 0]),
        (["RESET TEST(56)= 1.0", "", "  AAAA1030.00N12015.00E 120  0.25 0.40"], [0.25, 0.4, 1, 1]),
        ([HYPOINVERSE.format("HHZ", "5")], [0.2, 0.346, 0.25, 0.25]),
        ([HYPOINVERSE.format("HHZ", "*"), HYPOINVERSE.format("HHE", " ")], [0.2, 0.346, 0, 1]),
        (["AAAA010 30.00N120 15.00E 120        -0.10"], [-0.1, -0.173, 0, 0]),
        (
            [
                "(a4,f7.4,a1,1x,f8.4,a1,1x,i4,1x,i1,1x,i3,1x,f5.2,2x,f5.2)",
                "AAAA16.2818N  92.1368W 1616 1   1 -0.12   0.30",
            ],
            [-0.12, 0.3, 1, 1],
        ),
        ([SOURCE, "LOCDELAY AA P 1 0.35", "LOCDELAY AA S 1 0.60"], [0.35, 0.6, 1, 1]),
        ([SOURCE, "LOCEXCLUDE AA S"], [0, 0, 1, 0]),
        ([SOURCE, "LOCEXCLUDE A *"], [0, 0, 0, 0]),
        ([SOURCE, "LOCINCLUDE AA S"], [0, 0, 0, 1]),
    ],
)
def test_delays_and_weights_are_read(lines, terms_and_weights):
    neutral = {"p_term_s": 0, "s_term_s": 0, "p_weight": 1, "s_weight": 1}
    row = read(*lines).iloc[0]
    assert [row.get(*each) for each in neutral.items()] == pytest.approx(terms_and_weights)


def test_cards_typed_a_column_off_keep_their_elevations_and_delays():
    cards = [f"  AAAA1030.00N12015.00W{rest}" for rest in (" 1554 0.20", " 49  0.20", "  49 hill")]
    stations = read("RESET TEST(56)= 1.0", "", *cards)
    assert stations[["elevation_m", "p_term_s"]].to_numpy().T.tolist() == [
        [1554, 49, 49],
        [0.2, 0.2, 0],
    ]


def test_a_delay_of_one_branch_is_named():
    with pytest.warns(HypocentreWarning, match="not LOCDELAY for Pn"):
        read(SOURCE, "LOCDELAY AA Pn 1 0.35")


def test_a_nonlinloc_alias_is_a_station_for_its_dates():
    stations = read(SOURCE, "LOCALIAS BB AA 2019 1 1 9999 99 99")
    assert matched(stations, ("BB", "2020-01-01"))["latitude"].tolist() == [10]


def test_xyz_stations_are_placed_by_trans():
    # A degree of NonLinLoc's sphere is 111.195 km.
    stations = read("TRANS SIMPLE 59 10 0", "GTSRCE AA XYZ 55.5975 111.195 0 0.5")
    assert rows(stations)[0][1:] == pytest.approx([60, 11, 500, 0], abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "GTSRCE AA XYZ -11.79 5.555 0 0.1",
        "TRANS NONE\nGTSRCE AA LATLON 5.555 -11.79 -0.1 0",
        "AA -11.790000 5.555000 -0.100000",
    ],
)
@pytest.mark.filterwarnings("ignore:.*could be hypodd too")
def test_kilometres_are_never_degrees(text):
    with Source(io.BytesIO(text.encode())) as source:
        table = reader_for(source, "stations").read_stations(source)
    assert table.to_dict("records") == [
        {"station": "AA", "x_km": -11.79, "y_km": 5.555, "elevation_m": 100}
    ]


def test_nonlinlocs_own_list_takes_the_projection_beside_it(tmp_path):
    (tmp_path / "last.in").write_text("TRANS SIMPLE 59 10 0\n")
    (tmp_path / "last.stations").write_text("AA 0.000000 111.195000 0.000000\n")
    assert rows(read_stations(tmp_path / "last.stations"))[0][1:3] == pytest.approx([60, 10])


def seiscomp(location_m, depth_m):
    place = "<latitude>10</latitude><longitude>20</longitude>"
    return (
        '<seiscomp xmlns="http://geofon.gfz.de/ns/seiscomp-schema/0.14"><Inventory>'
        f'<network code="XX"><station code="AA">{place}<elevation>500</elevation>'
        f'<sensorLocation code="00">{place}<elevation>{location_m}</elevation><stream code="HHZ">'
        f"<depth>{depth_m}</depth></stream></sensorLocation></station></network>"
        "</Inventory></seiscomp>"
    )


@pytest.mark.parametrize("location_m", [500, 400])
def test_a_seiscomp_sensor_is_at_its_depth_below_the_ground(location_m):
    assert rows(read(seiscomp(location_m, 100))) == [["XX.AA", 10, 20, 500, 100]]


ISC = "{:<6}{:<52}{:>9} {:>9} {:>8} {:>6}"


def test_the_isc_list_has_names_headings_and_stations_of_unknown_place():
    with pytest.warns(HypocentreWarning) as caught:
        stations = read(
            "International Registry of Seismograph Stations",
            ISC.format("Code", "Name", "Latitude", "Longitude", "Elevation", "Depth"),
            ISC.format("AAE", "St. Mary no. 2    Ethiopia", "9.02917", "38.76556", "2442.0", ""),
            ISC.format("A04D", "An island", "-48.72011", "-122.7063", "13.0", "2.5") + "   Closed",
            ISC.format("AAX", "Nowhere", "0.00000", "0.00000", "0.0", ""),
        )
    assert rows(stations) == [
        ["AAE", 9.02917, 38.76556, 2442, 0],
        ["A04D", -48.72011, -122.7063, 13, 2.5],
    ]
    assert "position of AAX is a placeholder" in str(caught[-1].message)


FDSN = "XX|AA|00|HHZ|10|20|500|{}|0|0|s|1|1|M/S|100|2010-01-01T00:00:00|"


@pytest.mark.parametrize("depth", [123456, -999, 99999.9, -1])
def test_a_placeholder_depth_leaves_the_sensor_at_the_ground(depth):
    for reading in (
        lambda: stationxml(channel("", 500, depth)),
        lambda: read(FDSN.format(depth)),
        lambda: read(seiscomp(500, depth)),
        lambda: read(f"XX.AA. 10 20 500 {depth}"),
    ):
        with pytest.warns(HypocentreWarning, match=r"depth of XX\.AA is a placeholder") as caught:
            assert rows(reading()) == [["XX.AA", 10, 20, 500, 0]]
        assert len(caught) == 1


# A good row, and the same with the elevation as a placeholder.
LISTS = {
    "hypo71": ("  AAAA1030.00N 2015.00E 120", "  BBBB1030.00N 2015.00E-999"),
    "hypoinverse": (
        "AA        HHZ  10 30.0000N 20 15.0000E 120",
        "BB        HHZ  10 30.0000N 20 15.0000E9999",
    ),
    "hypodd": ("AA 10.5 20.25 120", "BB 10.5 20.25 -99999.9"),
    "pyrocko": ("XX.AA. 10.5 20.25 120 0", "XX.BB. 10.5 20.25 123456 0"),
    "isc": ("AA, AA, 10.5, 20.25, 120", "BB, BB, 10.5, 20.25, -999.0"),
    "css": ("AA -1 -1 10.5000 20.2500 0.1200", "BB -1 -1 10.5000 20.2500 -999.0000"),
    "fdsn": ("XX|AA|10.5|20.25|120|a|2010-01-01T00:00:00|", "XX|BB|10.5|20.25|99999|b||"),
    "velest": (
        "(a4,f7.4,a1,1x,f8.4,a1,1x,i4)\nAAAA10.5000N  20.2500E  120",
        "BBBB10.5000N  20.2500E -999",
    ),
    "gse2": (
        "DATA_TYPE STATION GSE2.0\nAA    3C    10.50000   20.25000   0.120",
        "BB    3C    10.50000   20.25000  99.999",
    ),
    "nlloc": ("GTSRCE AA LATLON 10.5 20.25 0 0.12", "GTSRCE BB LATLON 10.5 20.25 0 -999"),
}


@pytest.mark.parametrize("format", LISTS)
def test_a_placeholder_elevation_is_unknown(format):
    with pytest.warns(HypocentreWarning, match=r"elevation of \S*BB+ is a placeholder"):
        assert [row[1:4] for row in rows(read(*LISTS[format]))] == [
            [10.5, 20.25, 120],
            [10.5, 20.25, 0],
        ]


@pytest.mark.parametrize("format", sorted(set(LISTS) - {"nlloc"}))
def test_headings_and_unfinished_rows_are_passed_with_one_warning(format):
    good = LISTS[format][0]
    last = good.splitlines()[-1]
    with pytest.warns(HypocentreWarning, match=r"heading .* \(and on 1 more line\)") as caught:
        stations = read(good, last, "Temporary stations of 2019", last, "  NEW", last)
    assert (set(stations["latitude"]), len(caught)) == ({10.5}, 1)


@pytest.mark.parametrize("format", sorted(set(LISTS) - {"gse2", "isc"}))
def test_a_mistyped_coordinate_is_named(format):
    good = LISTS[format][0]
    last = good.splitlines()[-1]
    with pytest.raises(InputError, match=r"longitude.* not a number"):
        read(good, last, last, last.replace("20", "2O", 1))


def test_hypodd_elevations_that_look_like_kilometres_are_named():
    with pytest.warns(HypocentreWarning, match="--elevation-unit km"):
        read("AA 10.5 20.25 0.12", "BB 10.6 20.25 1.3")


def test_a_control_file_includes_its_stations(tmp_path):
    control = tmp_path / "nlloc.in"
    control.write_text("CONTROL 1 54321\nINCLUDE obs/stations.in  # the network\n")
    with pytest.raises(InputError, match=r"obs/stations\.in is not beside"):
        read_stations(control)
    (tmp_path / "stations.in").write_text("INCLUDE nlloc.in\nGTSRCE AA LATLON 10 20 0 0.5\n")
    assert rows(read_stations(control)) == [["AA", 10, 20, 500, 0]]
