"""What a file says is used, or a warning says that it is not."""

import io
import json

import pandas as pd
import pytest

import hypocentre as hc
from hypocentre import HypocentreWarning
from hypocentre.formats.parsing.identifiers import code_parts
from hypocentre.stations.matching import match_stations
from hypocentre.tables import as_picks

TIME = pd.Timestamp("2021-03-05T04:10:12.5Z")


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("date,time,sec", "2021-03-05,04:10,12.5"),
        ("date,time,sec", "2021-03-05,04:10:00,12.5"),
        ("date,time,sec", "2021-03-05,04:10:12.5,12.5"),
        ("date,hhmm,seconds", "20210305,410,12.5"),
        ("date,second", "2021-03-05 04:10,12.5"),
        ("time,second", "2021-03-05T04:10,12.5"),
        ("year,jday,hour,minute,second", "2021,64,4,10,12.5"),
        ("year,month,day,hour,minute,second,millisecond", "2021,3,5,4,10,12,500"),
        ("year,month,day,hour,minute,second,microsecond", "2021,3,5,4,10,12,500000"),
    ],
)
def test_a_time_in_several_columns(names, cells):
    picks = hc.read_picks(io.StringIO(f"station,phase,{names}\nAAA,P,{cells}\n"))
    origins = hc.read_origins(io.StringIO(f"lat,lon,{names}\n40,20,{cells}\n"))
    assert [*picks["time"], *origins["time"]] == [TIME, TIME]


@pytest.mark.parametrize(
    ("names", "cells", "message"),
    [
        ("when", "2021-03-05T04:10:12.5", "'when' is not read as the origin time"),
        ("year,month,day,hour,minute,s_", "2021,3,5,4,10,12.5", "no origin time has seconds"),
        ("depth", "-35", "positive downwards"),
        ("mag", "-99", "given_magnitude cannot be -99"),
        ("datum", "ED50", "are in ED50"),
    ],
)
def test_origins_that_may_have_been_misread(names, cells, message):
    with pytest.warns(HypocentreWarning, match=message):
        hc.read_origins(io.StringIO(f"lat,lon,{names}\n" + f"40,20,{cells}\n" * 3))


def test_a_z_of_origins_follows_the_option():
    origins = hc.read_origins(io.StringIO("lat,lon,z_m\n40,20,-1500\n"), z_direction="up")
    assert origins["depth_km"].tolist() == [1.5]


def station_xml(datum="", channels=""):
    return (
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX">'
        f'<Station code="AAA"><Latitude{datum}>40</Latitude><Longitude>20</Longitude>'
        f"<Elevation>0</Elevation>{channels}</Station></Network></FDSNStationXML>"
    )


OLD_GEOJSON = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "NAD27"}},
    "features": [{"type": "Feature", "geometry": {"coordinates": [20, 40]}}],
}


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (hc.read_stations, "station,lat,lon,datum\nAAA,40,20,NAD27\n"),
        (hc.read_stations, station_xml(' datum="NAD27"')),
        (hc.read_origins, json.dumps(OLD_GEOJSON)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_an_old_datum_is_warned_of(read, text):
    with pytest.warns(HypocentreWarning, match="are in NAD27"):
        read(io.StringIO(text))
    read(io.StringIO(text.replace("NAD27", "WGS84")))


def rows_matched(stations, codes, channels=""):
    picks = as_picks(
        pd.DataFrame({"station": codes, "phase": "P", "time": TIME, "channel": channels})
    )
    stations = hc.read_stations(io.StringIO(stations))
    return stations["latitude"].to_numpy()[match_stations(picks, stations)[0]].tolist()


# A strong-motion sensor lies a kilometre north of the broadband one.
SENSORS = ("00", "HHZ", 40.0), ("10", "HNZ", 40.01)
TWO_SENSORS = {
    "table": "network,station,channel,lat,lon\n"
    + "".join(f"XX,AAA,{code},{lat},20\n" for _, code, lat in SENSORS),
    "table without networks": "station,channel,lat,lon\n"
    + "".join(f"AAA,{code},{lat},20\n" for _, code, lat in SENSORS),
    "fdsn": "".join(
        f"XX|AAA|{place}|{code}|{lat}|20|0|0|0|-90|a|1|1|M/S|100|2010-01-01T00:00:00|\n"
        for place, code, lat in SENSORS
    ),
    "stationxml": station_xml(
        channels="".join(
            f'<Channel code="{code}" locationCode="{place}"><Latitude>{lat}</Latitude></Channel>'
            for place, code, lat in SENSORS
        )
    ),
    "hypoinverse": "AAA   XX  HHZ  40  0.0000N 20  0.0000E   0\n"
    "AAA   XX  HNZ  40  0.6000N 20  0.0000E   0\n",
}


@pytest.mark.parametrize("name", TWO_SENSORS)
@pytest.mark.parametrize("code", ["XX.AAA", "AAA"])
def test_a_picks_channel_finds_its_sensor(name, code):
    assert rows_matched(TWO_SENSORS[name], [code] * 3, ["HHZ", "HNE", "HHN"]) == [40, 40.01, 40]


def test_two_sensors_of_one_kind_leave_a_pick_at_the_station():
    stations = "station,lat,lon\nXX.AAA,40,20\nXX.AAA.00.HHZ,40.01,20\nXX.AAA.10.HHZ,40.02,20\n"
    assert rows_matched(stations, ["XX.AAA", "XX.AAA.00"], "HHZ") == [40, 40.01]


@pytest.mark.parametrize("listed", ["N.", "XX.N."])
@pytest.mark.parametrize("asked", ["N.", "XX.N."])
def test_a_code_with_a_dot(listed, asked):
    stations = f"station,lat,lon\n{listed}AAAH,40,20\n{listed}BBBH,41,20\n"
    assert rows_matched(stations, [f"{asked}BBBH", f"{asked}AAAH"]) == [41, 40]
    picks = as_picks(pd.DataFrame({"station": [f"{asked}CCCH"], "phase": "P", "time": TIME}))
    assert match_stations(picks, hc.read_stations(io.StringIO(stations))[:1])[0].tolist() == [-1]


def test_the_parts_of_a_code_with_a_dot():
    assert code_parts("XX.N.AAAH.00.HHZ") == ("XX", "N.AAAH", "00", "HHZ")
    assert code_parts("XX.AB.00.HHZ") == ("XX", "AB", "00", "HHZ")


def test_residuals_give_back_the_picks_own_errors_and_weights():
    text = "station,phase,time,uncertainty_s,weight,stated_uncertainty_s,stated_weight\n"
    pick = hc.read_picks(io.StringIO(f"{text}AAA,P,{TIME},0.13,0.02,0.1,1\n")).iloc[0]
    assert (pick["uncertainty_s"], pick["weight"]) == (0.1, 1)


@pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")
def test_travel_times_without_their_events(tmp_path):
    (path := tmp_path / "absolute.dat").write_text("# 1\nAAA 3.5 1.0 P\n# 2\nAAA 4.5 1.0 P\n")
    with pytest.warns(HypocentreWarning, match="no origin times"):
        assert hc.read_picks(path)["time"].dt.year.tolist() == [1970, 1970]
    (tmp_path / "event.dat").write_text("20210305 4101250 40.1 20.2 8.0 1.5 0.0 0.0 0.0 1\n")
    with pytest.raises(hc.InputError, match="event 2 is not in"):
        hc.read_picks(path)


def test_a_chinese_report_across_midnight():
    text = (
        "SC 2021/03/05 23:59:55.0  30.500  103.250   8  2.1     1   2 eq 51 四川\n"
        "SC AAA   BHZ I U Pg      1.0 V  23:59:58.61  -0.05   20.0 203.1\n"
        "         BHN     SMN     1.0 D  00:00:01.82                         362.2   0.27\n"
    )
    with pytest.warns(HypocentreWarning, match="Beijing"):
        onset, size = hc.read_picks(io.BytesIO(text.encode("gbk"))).to_dict("records")
    assert (onset["polarity"], onset["onset"], size["station"]) == ("up", "impulsive", "SC.AAA")
    assert (size["time"], size["amplitude"], size["period_s"]) == (
        pd.Timestamp("2021-03-06T00:00:01.82Z"),
        362.2,
        0.27,
    )


def test_ridgecrests_own_file(shared):
    folder, columns = shared / "data/catalogues/ridgecrest", ["event", "station", "phase", "time"]
    ours = hc.read_picks(folder / "original_eg_hyp_full.pha.gz")[columns]
    assert ours.equals(hc.read_picks(folder / "picks.csv.gz")[columns].set_index(ours.index))
