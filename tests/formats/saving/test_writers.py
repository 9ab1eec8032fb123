"""What we write, as the schema, ObsPy and our own readers see it."""

import io
import json
import math
from importlib.resources import files
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from hypocentre import from_obspy, read_picks, to_obspy, write_origins
from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.write import origin_writer, pick_writer
from hypocentre.formats.writers import ORIGIN_FORMATS
from hypocentre.tables import as_picks, as_stations

obspy = pytest.importorskip("obspy")

TIME = pd.Timestamp("2020-03-04T05:06:07.25Z")
ORIGIN = {
    "event": "0012", "status": "located", "time": TIME, "latitude": 60.0, "longitude": -20.5,
    "depth_km": 10.0, "rms_s": 0.12, "n_picks": 3, "n_used": 2, "n_stations": 1, "gap_deg": 100.0,
    "secondary_gap_deg": 190.0, "nearest_km": 11.1195, "confidence_pct": 90.0,
    "semi_major_km": 4.292, "semi_minor_km": 2.146, "major_azimuth_deg": 0.0, "depth_min_km": 8.0,
    "depth_max_km": 14.0, "time_error_s": 0.3, "cov_ee": 1.0, "cov_en": 0.0, "cov_ez": 0.0,
    "cov_nn": 4.0, "cov_nz": 0.0, "cov_zz": 9.0, "quality": "C", "model": "my model.csv",
    "flags": "", "reason": "",
}  # fmt: skip
PICK = {
    "event": "0012", "station": "XX.AA.00", "phase": "P", "time": TIME + pd.Timedelta("2.5s"),
    "phase_used": "Pg", "distance_km": 11.1195, "azimuth_deg": 90.0, "takeoff_deg": 130.0,
    "travel_time_s": 2.4, "residual_s": 0.1, "uncertainty_s": 0.1, "weight": 1.0, "status": "used",
    "reason": "", "station_term_s": 0.05, "station_elevation_m": 500.0, "channel": "HHZ",
    "pick_id": "smi:agency.org/pick?id=1&b=2",
}  # fmt: skip


def solution(*more_origins, **changes):
    s_pick = {"phase": "S", "phase_used": "Sg", "time": TIME + pd.Timedelta("4.5s"), "pick_id": ""}
    unknown = {"event": "0012", "station": "BB", "phase": "P", "time": TIME, "weight": 0.0}
    picks = [PICK, PICK | s_pick, unknown | {"status": "unused", "reason": "unknown station"}]
    origins = pd.DataFrame([ORIGIN | changes, *more_origins])
    return SimpleNamespace(origins=origins, residuals=pd.DataFrame(picks))


FAILED = {"event": "bad <one>", "status": "failed", "reason": "too few picks"}


def written(result, format):
    stream = io.BytesIO()
    with origin_writer(stream, format) as write:
        write(result.origins, result.residuals)
    return stream.getvalue()


@pytest.fixture(scope="module")
def validate():
    folder = files("obspy.io.quakeml") / "data"
    schemas = (
        etree.XMLSchema(file=str(folder / "QuakeML-1.2.xsd")),
        etree.RelaxNG(file=str(folder / "QuakeML-1.2.rng")),
    )
    return lambda data: [schema.assertValid(etree.fromstring(data)) for schema in schemas]


def test_obspy_reads_quakeml_in_the_right_units(validate):
    validate(written(solution(FAILED), "quakeml"))
    event, failed = to_obspy(solution(FAILED))
    origin = event.preferred_origin()
    assert (origin.latitude, origin.longitude, origin.depth) == (60, -20.5, 10_000)
    assert origin.time == obspy.UTCDateTime("2020-03-04T05:06:07.25")
    assert origin.longitude_errors.uncertainty == pytest.approx(0.018, abs=2e-5)
    assert origin.latitude_errors.uncertainty == pytest.approx(0.018, abs=2e-5)
    assert origin.depth_errors.lower_uncertainty == 2000
    assert origin.depth_errors.upper_uncertainty == 4000
    assert origin.origin_uncertainty.max_horizontal_uncertainty == 4292
    assert origin.origin_uncertainty.confidence_level == 90
    assert origin.quality.minimum_distance == pytest.approx(0.1, abs=1e-6)
    assert (origin.quality.used_phase_count, origin.quality.standard_error) == (2, 0.12)
    arrival, _, unused = origin.arrivals
    assert (arrival.phase, arrival.time_residual, arrival.time_correction) == ("Pg", 0.1, 0.05)
    assert (arrival.distance, arrival.takeoff_angle) == pytest.approx((0.1, 130), abs=1e-6)
    assert arrival.pick_id == PICK["pick_id"] == event.picks[0].resource_id
    assert event.picks[0].waveform_id.get_seed_string() == "XX.AA.00.HHZ"
    assert (unused.time_weight, unused.time_residual) == (0, None)
    assert not failed.origins
    assert "too few picks" in failed.comments[0].text


def test_obspy_reads_pha():
    with pytest.warns(HypocentreWarning, match=r"lacks 1 event \(bad <one>\): not located"):
        data = written(solution(FAILED), "hypodd")
    (event,) = obspy.read_events(io.BytesIO(data))
    origin = event.origins[0]
    assert (origin.latitude, origin.longitude, origin.depth) == (60, -20.5, 10_000)
    assert event.resource_id.id.endswith("/12")
    assert [pick.time - origin.time for pick in event.picks] == [2.5, 4.5, 0]
    assert [pick.waveform_id.station_code for pick in event.picks] == ["XXAA", "XXAA", "BB"]
    assert [arrival.time_weight for arrival in origin.arrivals] == [0.5, 0.5, 0]


def test_pha_numbers_events_and_keeps_one_p_a_station():
    result = solution(event="first")
    result.residuals = result.residuals.assign(event="first", phase_used="Pn")
    with pytest.warns(HypocentreWarning) as caught:
        header, *picks = written(result, "hypodd").decode().splitlines()
    assert (header.split()[-1], len(picks)) == ("1", 2)
    assert "first as 1" in str(caught[0].message)
    assert "lacks 1 pick" in str(caught[1].message)


def test_obspy_reads_hyp():
    (event,) = obspy.read_events(io.BytesIO(written(solution(), "nlloc")), "NLLOC_HYP")
    origin = event.origins[0]
    assert (origin.latitude, origin.longitude, origin.depth) == (60, -20.5, 10_000)
    assert origin.depth_errors.uncertainty == 3000
    ellipse = origin.origin_uncertainty
    assert ellipse.max_horizontal_uncertainty == pytest.approx(2000 * math.sqrt(2.3), abs=0.1)
    arrival = origin.arrivals[0]
    assert (arrival.time_residual, arrival.azimuth, arrival.takeoff_angle) == (0.1, 90, 130)
    assert arrival.distance == pytest.approx(0.1, abs=1e-6)
    assert event.picks[0].time - origin.time == 2.5


def test_hypo71_columns_and_carries():
    assert written(solution(), "hypo71").decode() == (
        "200304 0506  7.25 60N 0.00  20W30.00  10.00         2 100 11.1 0.12  2.2  3.0 C \n"
    )
    edge = solution(time=pd.Timestamp("2019-12-31T23:59:59.999Z"), latitude=-9.99999)
    assert written(edge, "hypo71").startswith(b"200101 0000  0.00 10S 0.00")


@pytest.mark.parametrize(
    "change", [{"nearest_km": 1500.0}, {"n_used": 1000}, {"time": pd.Timestamp("1947-05-11T06Z")}]
)
def test_hypo71_refuses_what_does_not_fit(change, tmp_path):
    with pytest.raises(InputError, match="0012 does not fit"):
        write_origins(solution(**change), tmp_path / "out.sum")
    assert not list(tmp_path.iterdir())
    with pytest.warns(HypocentreWarning, match=r"\(0012\): .* does not fit"):
        assert len(written(solution(ORIGIN | {"event": "2"}, **change), "hypo71")) == 81


def test_geojson_is_longitude_first_and_keeps_failed_events():
    located, failed = json.loads(written(solution(FAILED), "geojson"))["features"]
    assert located["geometry"]["coordinates"] == [-20.5, 60, -10_000]
    assert located["properties"]["event"] == "0012"
    assert (failed["geometry"], failed["properties"]["reason"]) == (None, "too few picks")


@pytest.mark.parametrize("format", sorted(set(ORIGIN_FORMATS) - {"nlloc"}))
def test_chunks_give_the_same_file(format):
    result = solution(ORIGIN | {"event": "13"})
    stream = io.BytesIO()
    with origin_writer(stream, format) as write:
        for rows in (slice(0, 1), slice(1, 1), slice(1, 2)):
            write(result.origins[rows], result.residuals)
    assert stream.getvalue() == written(result, format)


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match="extension does not name a format"):
        write_origins(solution(), tmp_path / "out.dat")
    with pytest.raises(InputError, match="cannot be written as 'sac'"):
        write_origins(solution(), tmp_path / "out.dat", "sac")


AWKWARD = ["NA", "<a>&\"'", "smi:a.b/c#d#e", "smi:hypocentre/event/x", "A.B..HHZ", "AK_X_--", "~41"]
TEXT = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=12).filter(lambda text: text != "-1")
PICKS = st.fixed_dictionaries(
    {
        "event": TEXT,
        "station": TEXT,
        "phase": st.sampled_from(["P", "pP", "P*", "P'", "<S>", ""]),
        "time": st.integers(-2 * 10**15, 2 * 10**15).map(lambda us: pd.Timestamp(us, unit="us")),
        "uncertainty_s": st.sampled_from([0.004, 1.25, math.nan]),
        "weight": st.sampled_from([0.0, 1.0]),
    }
)


@pytest.mark.parametrize("format", ["quakeml", "nlloc"])
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(rows=st.lists(PICKS, min_size=1, max_size=4, unique_by=lambda row: row["event"]))
def test_picks_survive_writing_and_reading(validate, format, rows):
    picks, stream = as_picks(pd.DataFrame(rows)), io.BytesIO()
    with pick_writer(stream, format) as write:
        write(picks)
    if format == "quakeml":
        validate(stream.getvalue())
    back = read_picks(io.BytesIO(stream.getvalue()))
    pd.testing.assert_frame_equal(back[picks.columns].reset_index(drop=True), picks)


@pytest.mark.parametrize("format", ["quakeml", "nlloc"])
def test_picks_keep_their_stated_errors_and_weights(format):
    result = solution()
    stated = {"stated_uncertainty_s": [0.02, 0.04, 0.5], "stated_weight": [1.0, 0.0, 1.0]}
    result.residuals = result.residuals.assign(**stated)
    back = read_picks(io.BytesIO(written(result, format)))
    assert back[["uncertainty_s", "weight"]].to_numpy().T.tolist() == list(stated.values())


def test_a_catalog_becomes_picks():
    picks = from_obspy(to_obspy(solution()))
    assert picks["event"].tolist() == ["0012"] * 3
    assert picks["station"].tolist() == ["XX.AA.00", "XX.AA.00", "BB"]
    assert picks["time"].tolist() == solution().residuals["time"].tolist()
    with pytest.raises(InputError, match="expected a Catalog"):
        from_obspy([])


def test_stations_survive_an_inventory():
    columns = ["station", "latitude", "longitude", "elevation_m", "burial_m", "start"]
    rows = [["XX.AA", 10.0, 20.0, 500.0, 100.0, "2010-01-01"], ["BB", -5.0, -60.0, 0.0, 0.0, None]]
    stations = as_stations(pd.DataFrame(rows, columns=columns))
    inventory = to_obspy(stations)
    assert (inventory[0][0].elevation, inventory[0][0][0].elevation) == (500, 400)
    pd.testing.assert_frame_equal(from_obspy(inventory), stations)


@pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")
@pytest.mark.parametrize(
    ("arguments", "n_events"),
    [
        ("quakeml/apollo_bay.xml -s stationxml", 92),
        ("nonlinloc/alaska.obs -s nonlinloc/alaska_stations.txt -m nonlinloc/alaska_control.in", 7),
        ("velest/mexico.cnv -s velest/mexico.sta -m velest/mexico.mod", 128),
        ("hypodd/hayward.pha -s hypodd/station.dat", 16),
        ("gamma/gamma_picks.csv -s gamma/stations.csv", 4),
    ],
)
def test_real_files_locate_in_one_command(shared, run, validate, monkeypatch, arguments, n_events):
    monkeypatch.chdir(shared / "formats")
    result = run("locate", *arguments.split(), "-f", "quakeml")
    assert result.exit_code == 0
    validate(result.stdout_bytes)
    assert result.stdout.count("<origin ") == n_events
