"""Pyrocko's markers, GSE2.0, CSS3.0, lists of origins, and the formats that ObsPy reads for us."""

import contextlib
import io
import json
import random
from importlib.resources import files

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats import readers
from hypocentre.formats.bulletins import by_obspy
from hypocentre.formats.read import read_origins, read_picks, read_stations

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")

TIME = pd.Timestamp("2021-03-14T05:10:10Z")


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


def obspy_sample(format, name):
    pytest.importorskip("obspy")
    path = files(f"obspy.io.{format}") / "tests" / "data" / name
    if not path.is_file():
        pytest.skip("this ObsPy comes without its samples")
    return str(path)


def marker(clock, key, end="P None"):
    return f"phase: 2021-03-14 {clock}  0 XX.AA.00.HHZ  {key} None None {end} False"


def test_markers_have_spans_polarities_and_loose_picks():
    picks = read_picks(
        file(
            "# Snuffler Markers File Version 0.2",
            marker("05:10:09.9 2021-03-14 05:10:10.1 0.2", "abc=", "Pg -1"),
            marker("05:10:12.0", "None"),
            marker("05:10:14.0", "abc=", "S None"),
        )
    )
    assert picks["event"].tolist() == ["abc=", "abc=", "-1"]
    columns = ["station", "channel", "phase", "time", "uncertainty_s", "polarity"]
    assert picks[columns].iloc[0].tolist() == ["XX.AA.00", "HHZ", "Pg", TIME, 0.1, "down"]


def test_markers_without_any_event_are_one():
    picks = read_picks(file(marker("05:10:10.0", "None"), marker("05:10:12.0", "None", "S None")))
    assert picks["event"].tolist() == ["1", "1"]


@pytest.mark.parametrize("name", ["gse_2.0_standard.txt", "gse_2.0_2_events.txt"])
def test_gse2_agrees_with_obspy(name):
    path = obspy_sample("gse2", f"bulletin/{name}")
    catalogue = pytest.importorskip("obspy").read_events(path, "GSE2")
    theirs = [pick for event in catalogue for pick in event.picks]
    picks = read_picks(path)
    assert picks["station"].tolist() == [pick.waveform_id.station_code for pick in theirs]
    assert [time.value for time in picks["time"]] == [pick.time.ns for pick in theirs]
    assert picks["backazimuth_deg"].fillna(0).tolist() == [p.backazimuth or 0 for p in theirs]
    assert picks["slowness_s_deg"].fillna(0).tolist() == [
        p.horizontal_slowness or 0 for p in theirs
    ]
    assert list(picks.get("onset", [""] * len(picks))) == [pick.onset or "" for pick in theirs]
    arrivals = [arrival for event in catalogue for arrival in event.origins[0].arrivals]
    assert picks["weight"].tolist() == [arrival.time_weight or 0 for arrival in arrivals]
    first, origin = read_origins(path).iloc[0], catalogue[0].origins[0]
    assert (first["latitude"], first["depth_km"]) == (origin.latitude, origin.depth / 1000)
    assert (first["given_magnitude"], first["event_type"]) == (3.6, "earthquake")


def arrival(code, seconds, arid, phase, error_s=-1.0, azimuth_deg=-1.0, motion="-"):
    time = TIME.timestamp() + seconds
    return (
        f"{code:<6} {time:17.5f} {arid:8d}  2021073       -1       -1 BHZ      {phase:<8} - "
        f"{error_s:6.3f} {azimuth_deg:7.2f}   -1.00   -1.00   -1.00   -1.00  -1.000       12.5 "
        f"   0.80 -999.00 - {motion:<2}      -1.00 i an analyst            -1  1615698610.00000"
    )


def assoc(arid, orid, phase, defining="d"):
    return (
        f"{arid:8d} {orid:8d} AA     {phase:<8} 9.99    0.120  295.00  115.00    0.100 {defining} "
        " -999.0 - -999.00 -  -999.0 -1.000 iasp91                -1  1615698610.00000"
    )


def origin(orid, depth_km):
    return (
        f"  45.0500   10.2000 {depth_km:9.4f} {TIME.timestamp():17.5f} {orid:8d}       77  2021073 "
        "   2    2   -1       -1       -1 qb      -999.0000 f -999.00       -1 -999.00       -1 "
        "   2.10       -1 locsat          someone               -1  1615698610.00000"
    )


CSS = {
    "arrival": [
        arrival("AA", 2.5, 1, "P", 0.05, 295, "c."),
        arrival("AA", 4.5, 2, "S"),
        arrival("BB", 9, 3, "del"),
    ],
    "assoc": [assoc(1, 10, "Pg"), assoc(2, 10, "Sg", "n"), assoc(1, 11, "Pn"), assoc(3, 11, "P")],
    "origin": [origin(10, 8), origin(11, 33)],
    "event": ["      77 a quarry              10 someone               -1  1615698610.00000"],
}  # fmt: skip


def database(folder, tables=CSS):
    for name, lines in tables.items():
        (folder / f"db.{name}").write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("named", ["arrival", "assoc"])
def test_css_follows_the_preferred_origin(tmp_path, named):
    database(tmp_path)
    picks = read_picks(tmp_path / f"db.{named}")
    assert picks[["event", "phase", "weight"]].to_numpy().tolist() == [
        ["77", "Pg", 1],
        ["77", "Sg", 0],
        ["-1", "del", 1],
    ]
    columns = ["uncertainty_s", "backazimuth_deg", "polarity", "onset", "amplitude", "period_s"]
    assert picks[columns].iloc[0].tolist() == [0.05, 295, "up", "impulsive", 12.5, 0.8]
    assert picks[columns[:2]].iloc[1].isna().all()
    assert picks["time"].iloc[0] == TIME + pd.Timedelta("2.5s")
    (found,) = read_origins(tmp_path / f"db.{named}").to_numpy().tolist()
    assert found == ["77", TIME, 45.05, 10.2, 8, 2.1, "ML", "quarry blast"]


def test_a_missing_css_table_is_named():
    with pytest.warns(HypocentreWarning, match="no assoc table"):
        assert len(read_picks(file(*CSS["arrival"]))) == 3
    with pytest.raises(InputError, match="arrival table, which is not beside it"):
        read_picks(file(*CSS["assoc"]))


def test_a_css_site_runs_through_its_last_day():
    stations = read_stations(file("AA      2001135  2006346   47.7372   12.7957    0.8600 A hill"))
    assert stations[["start", "end"]].iloc[0].tolist() == [
        pd.Timestamp("2001-05-15T00Z"),
        pd.Timestamp("2006-12-13T00Z"),
    ]


def feature(third, **properties):
    point = {"type": "Point", "coordinates": [10.2, -45.05, third]}
    content = [{"type": "Feature", "properties": properties, "geometry": point, "id": "7"}]
    return json.dumps({"type": "FeatureCollection", "features": content})


ORIGINS = {
    "reloc": "  7 -45.05 10.2 8.0 1.0 2.0 3.0 9 9 9 2021 3 14 5 10 10.000 2.1 0 0 9 9 -9 0.1 1",
    "event.dat": "20210314   5101000  -45.0500    10.2000      8.000  2.1  0.15  0.51  0.02  7",
    "hypo71": " DATE    ORIGIN    LAT S    LONG E    DEPTH\n"
    "210314 0510 10.00 45- 3.00  10-12.00   8.00   2.10",
    "hypo71 y2000": "20210314 0510 10.00 45S 3.00  10E12.00   8.00 L 2.10",
    "hypoinverse": f"{'202103140510100045S 300 10E1200  871':146}{'L210':22}MH 710  800",
    "real": "    7 2021 03 14 05:10:10.000 18610.000 0.29 -45.0500 10.2000 8.0000 2.100 0.2",
    "usgs": feature(8, time=1615698610000, mag=2.1),
    "emsc": feature(-8, time="2021-03-14T05:10:10.0Z", depth=8, mag=2.1),
    "rfc 7946": feature(-8000, time="2021-03-14T05:10:10Z", magnitude=2.1),
}  # fmt: skip


@pytest.mark.parametrize("name", ORIGINS)
def test_lists_of_origins(name):
    origins = read_origins(file(ORIGINS[name]))
    columns = ["time", "latitude", "longitude", "depth_km", "given_magnitude"]
    assert origins[columns].to_numpy().tolist() == [[TIME, -45.05, 10.2, 8, 2.1]]
    with pytest.raises(InputError, match="holds no picks"):
        read_picks(file(ORIGINS[name]))


def test_cut_geojson_is_named():
    with pytest.raises(InputError, match="cut short"):
        read_origins(file(ORIGINS["usgs"][:-2]))


def damaged(content, rng):
    at = rng.randrange(len(content))
    junk = rng.choice(["", "\n", " ", "-", ".", "9" * 30, "1e999", "nan", "é", '"', "[", "null"])
    return content[:at] + junk + content[at + rng.choice([0, 1, 5, 30]) :]


def test_damage_gives_a_table_or_our_own_error(tmp_path):
    rng = random.Random(1)
    for content in 5 * list(ORIGINS.values()):
        with contextlib.suppress(InputError):
            assert len(read_origins(file(damaged(content, rng)), skip_bad_rows=True))
    for name in 5 * list(CSS):
        database(tmp_path, CSS | {name: [damaged("\n".join(CSS[name]), rng)]})
        with contextlib.suppress(InputError):
            assert len(read_picks(tmp_path / "db.arrival", skip_bad_rows=True))


def test_obspy_reads_what_we_do_not():
    path = obspy_sample("pde", "mchedr.dat")
    (event,) = pytest.importorskip("obspy").read_events(path)
    with pytest.warns(HypocentreWarning, match="read by ObsPy as MCHEDR"):
        picks = read_picks(path)
    assert sorted(time.value for time in picks["time"]) == sorted(p.time.ns for p in event.picks)
    path = obspy_sample("xseed", "dataless.seed.BW_FURT")
    assert read_stations(path)["station"].tolist() == ["BW.FURT"]


def test_the_lack_of_obspy_is_named(monkeypatch):
    for module in (readers, by_obspy):
        monkeypatch.setattr(module, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"ObsPy .* is not installed"):
        read_picks(file("HY20120101 052755.98 31.456N 138.072E 365.3"), input_format="obspy")
    assert "not installed" in readers.fallback_hint()
