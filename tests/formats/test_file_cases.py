"""Small files that were once misread or refused. Each was made up from the values expected here."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lxml import etree

import hypocentre as hc
from hypocentre.geodesy import distance_azimuth

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")

CASES = Path(__file__).with_name("file_cases")


@pytest.fixture
def case(run, monkeypatch):
    """Run a command in a case's folder. The result has the table that it printed, if any."""

    def invoke(name, line, *more):
        monkeypatch.chdir(CASES / name)
        result = run(*line.split(), *more)
        assert result.exit_code == 0, result.stderr
        if "," in result.stdout.partition("\n")[0]:
            result.table = pd.read_csv(io.StringIO(result.stdout))
        return result

    return invoke


def times(table):
    return [time.strftime("%m-%d %H:%M:%S.%f")[:-4] for time in pd.to_datetime(table["time"])]


TWO_TIMES = ["03-05 04:10:12.50", "03-05 05:20:43.25"]


@pytest.mark.parametrize(
    ("name", "file", "expected"),
    [
        (
            "hypodd-event-dat-taken-for-hypoinverse",
            "event.dat",
            ["10-12 04:10:12.50", "10-12 20:10:12.30", "10-12 20:11:20.40"],
        ),
        ("real-day-past-month-end", "catalog_sel.txt", ["03-31 23:58:10.50", "04-01 00:00:07.25"]),
        ("seconds-column-dropped", "catalog.sum", TWO_TIMES),
        ("seconds-column-dropped", "origins.csv", TWO_TIMES),
        ("tomodd-loc-seconds-in-hundredths", "demo.loc", TWO_TIMES),
    ],
)
def test_origin_times(case, name, file, expected):
    origins = case(name, f"convert {file} --as origins").table
    assert times(origins) == expected
    assert name != "seconds-column-dropped" or origins["event"].tolist() == [101, 102]


@pytest.mark.parametrize("file", ["picks.csv", "two_picks.csv"])
def test_picks_keep_a_column_of_seconds(case, file):
    picks = case("seconds-column-dropped", f"convert {file}").table
    assert times(picks)[:2] == ["03-05 04:10:15.61", "03-05 04:10:16.09"]


def test_a_list_of_events_is_no_file_of_picks():
    with pytest.raises(hc.InputError, match="holds no picks"):
        hc.read_picks(CASES / "hypodd-event-dat-taken-for-hypoinverse/event.dat")


def test_convert_keeps_an_origin(case):
    document = case("convert-drops-origin-silently", "convert event.pha -f quakeml").stdout
    origin = etree.fromstring(document.encode()).find(".//{*}origin")
    values = [
        origin.findtext(f"{{*}}{name}/{{*}}value") for name in ("latitude", "longitude", "depth")
    ]
    assert values == ["40.5", "20.25", "8000"]
    line = case("convert-drops-origin-silently", "convert event.pha -f nordic").stdout[:43]
    assert line == " 2021 0305 0410 12.5 L  40.500  20.250  8.0"


def test_s_speeds_keep_their_name(case, tmp_path):
    case("convert-s-model-writes-vp", "convert vel_S.crh -o", tmp_path / "s.csv")
    model = pd.read_csv(tmp_path / "s.csv")
    assert "vp_km_s" not in model
    assert model["vs_km_s"].tolist() == [2.9, 3.5, 4.5]
    assert set(model["datum"]) == {"stations"}
    for again in (tmp_path / "s.csv", hc.read_model("vel_S.crh")):
        with pytest.raises(hc.InputError, match="S speeds only"):
            hc.load_model(again)
        assert hc.load_model(again, vp_vs=2).table["vp_km_s"].tolist() == [5.8, 7, 9]


def test_antelopes_magnitudes(case):
    origins = case("css-antelope-origin-magnitude", "convert demo.origin --as origins").table
    assert origins["given_magnitude"].tolist() == pytest.approx([2.4, np.nan, 4.4], nan_ok=True)


def test_growclusts_three_files(case):
    line = "relocate --differential dt.cc --origin evlist.txt -s stlist.txt --vp 6 -f csv"
    origins, truth = case("growclust-evlist-as-scardec", line).table, pd.read_csv("truth.csv")
    assert origins["event"].tolist() == truth["event"].tolist()
    assert (origins["depth_km"] - truth["depth_km"]).abs().max() < 1


def test_obspy_gets_no_table_of_numbers_that_it_only_half_reads():
    rows = "2021 1 1 0 0 30.506 40.02 20.00\n" + "5.8 1.2 0 0 0 0 0 0 0 1\n" * 5
    with pytest.raises(hc.InputError, match="--columns"):
        hc.read_origins(io.StringIO(rows))


@pytest.mark.parametrize("file", ["picks.out", "one_station.out"])
def test_a_column_of_channels(case, file):
    picks = case("headerless-picks-channel-as-station", f"convert {file}").table
    assert picks[["station", "channel"]][:2].to_numpy().tolist() == [
        ["XX.AAA", "HHZ"],
        ["XX.AAA", "HHE"],
    ]
    assert picks["event"].nunique() == 1


@pytest.mark.parametrize(
    ("words", "count"), [("maxd.csv --max-distance 15", 4), ("typ.csv", 8), ("um.csv", 0)]
)
def test_amplitudes_of_a_table(case, words, count):
    result = case("magnitude-table-amplitudes", f"locate {words} --vp 6 --event 1 -f csv")
    assert result.table["magnitude_count"].item() == count
    if count:
        assert result.table["magnitude"].item() == pytest.approx(2, abs=0.02)
    else:
        assert "not known to be Wood-Anderson" in result.stderr


@pytest.mark.parametrize("model", ["m3.csv --grid-spacing 0.04", "m1.csv --interpolation linear"])
def test_z_in_a_model_runs_as_in_the_stations(case, model):
    origins = case("model-z-up-flipped", f"locate picks.csv -m {model} -f csv").table
    axes = ["x_m", "y_m", "z_m"]
    misses_m = origins[axes] - pd.read_csv("truth.csv")[axes]
    assert np.median(np.linalg.norm(misses_m, axis=1)) < 2


def test_a_z_that_would_turn_a_model_over_is_refused():
    for file in ("m1.csv", "m3.csv"):
        with pytest.raises(hc.InputError, match="--z-direction"):
            hc.read_model(CASES / "model-z-up-flipped" / file)
    model = hc.read_model(io.StringIO("elevation_m,vp_m_s\n-500,5500\n500,4500\n"))
    assert model.to_numpy().tolist() == [[-0.5, 4.5], [0.5, 5.5]]


def test_seisan_gives_the_main_origin_the_new_lines(case, tmp_path):
    """SEISAN gives an H or E line to every origin with its agency and its program's letter."""
    before = CASES / "nordic-relocated-twice/first.nor"
    for depth_km in (15, 12):
        words = f"locate {before} -s stations.csv -m model.csv --fix-depth {depth_km} -o"
        case("nordic-relocated-twice", words, before := tmp_path / f"{depth_km}.nor")
    cards = before.read_text().splitlines()
    marks = {"1": (45, 5), "H": (60, 5), "E": (11, 9)}
    owners = {
        kind: [card[agency : agency + 3] + card[letter] for card in cards if card[79] == kind]
        for kind, (agency, letter) in marks.items()
    }
    assert len(set(owners["1"])) == 3
    assert owners["1"] == owners["H"] == owners["E"]
    assert [float(card[44:52]) for card in cards if card[79] == "H"] == [12, 15, 8.047]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("pick-channel-not-used-for-matching", "event.arc -s stations.sta"),
        ("pick-channel-not-used-for-matching", "picks.csv -s stations.sta"),
        ("real-dotted-station-codes", "phase_sel.txt -s station.dat"),
    ],
)
def test_every_pick_finds_its_station(case, name, words):
    origin = case(name, f"locate {words} --vp 6 -f csv").table.iloc[0]
    assert origin["n_used"] == 5
    assert distance_azimuth(origin["latitude"], origin["longitude"], 40.5, 20.25)[0] < 0.5


LAMBERT = "+proj=lcc +lat_1=46.8 +lat_0=46.8 +lon_0=0 +k_0=0.99987742 +x_0=600000 +y_0=2200000"


@pytest.mark.parametrize(
    ("file", "system", "place", "within_m"),
    [
        ("nad27.csv", "+proj=utm +zone=11 +datum=NAD27", (34, -118), 2),
        ("nad27.csv", "+init=epsg:26711", (34, -118), 2),
        ("ed50.csv", "+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121", (45, 9), 2),
        # This text names the meridian of Paris, but not the datum's shift of some 50 m.
        ("ntf.csv", f"{LAMBERT} +ellps=clrk80ign +pm=paris +units=m", (46, 2), 60),
    ],
)
@pytest.mark.filterwarnings("error::FutureWarning")
def test_the_datum_of_a_projection(file, system, place, within_m):
    first = hc.read_stations(CASES / "proj-string-datum-ignored" / file, crs=system).iloc[0]
    assert 1000 * distance_azimuth(first["latitude"], first["longitude"], *place)[0] < within_m


@pytest.mark.parametrize("words", ["", "--input-format quakemigrate"])
def test_quakemigrates_km(case, words):
    stations = case("quakemigrate-stations-refused", f"convert stations.txt {words}").table
    assert stations["elevation_m"].tolist()[:3] == [400, 600, 800]


@pytest.mark.parametrize("first_line", [0, 1])
def test_seisans_blank_is_east(first_line):
    lines = (CASES / "seisan-hypsum-longitude-sign/hypsum.out").read_text().splitlines(True)
    origins = hc.read_origins(io.StringIO("".join(lines[first_line:])))
    assert origins["longitude"].tolist() == [20.25, 20.28]


def test_a_relocation_in_quakeml(case, tmp_path):
    line = "relocate ph.pha --vp 6 --differential dt.cc --event 1,2,3,4,5,6"
    origins = case("relocate-quakeml-loses-relative", f"{line} -f csv").table
    document = case("relocate-quakeml-loses-relative", f"{line} -f quakeml").stdout
    found = etree.fromstring(document.encode()).findall(".//{*}origin")
    assert {each.findtext("{*}methodID") for each in found} == {"smi:hypocentre/method/relocate"}
    assert re.search("half-space.*6.*km", found[0].findtext("{*}earthModelID"))
    for name, column, factor in (
        ("relativeMaxHorizontalUncertainty", "relative_semi_major_km", 1000),
        ("relativeDepthUncertainty", "relative_depth_error_km", 1000),
        ("cluster", "cluster", 1),
        ("differentialTimeCount", "n_differential", 1),
    ):
        values = [float(each.get(f"{{urn:hypocentre:1}}{name}")) for each in found]
        assert values == pytest.approx((factor * origins[column]).tolist(), abs=0.1)


def test_origins_without_picks_reach_every_output(tmp_path):
    folder = CASES / "origins-only-output-losses"
    given = hc.read_origins(folder / "event.dat")
    stations, pairs = (
        hc.read_stations(folder / "stlist.txt"),
        hc.read_differential(folder / "dt.cc"),
    )
    result = hc.relocate(
        None, stations, hc.load_model(vp_km_s=6), differential=pairs, origins=given
    )
    for name in ("nor", "xml", "geojson", "pha", "hyp", "sum", "reloc", "growclust_cat"):
        hc.write_origins(result, path := tmp_path / f"out.{name}")
        again = hc.read_origins(path)
        assert again["depth_km"].tolist() == pytest.approx(result.origins["depth_km"], abs=0.006)
        # NonLinLoc has fields only for magnitudes whose type is known.
        assert name == "hyp" or again["given_magnitude"].tolist() == [1.2] * 30
        assert name not in ("nor", "hyp") or path.read_text().count("relocate: cluster 1") == 30
