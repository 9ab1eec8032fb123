"""What we write, as the schema, ObsPy and our own readers see it."""

import io
import json
import math
from importlib.resources import files
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from lxml import etree

from hypocentre import read_picks, write_origins
from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_origins
from hypocentre.formats.saving.text_columns import decimals
from hypocentre.formats.write import origin_writer, pick_writer
from hypocentre.formats.writers import ORIGIN_FORMATS
from hypocentre.tables import as_picks

obspy = pytest.importorskip("obspy")
pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")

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


def test_obspy_reads_pha():
    with pytest.warns(HypocentreWarning, match=r"lacks 1 event \(bad <one>\): not located"):
        data = written(solution(FAILED), "hypodd")
    (event,) = obspy.read_events(io.BytesIO(data))
    origin = event.origins[0]
    assert (origin.latitude, origin.longitude, origin.depth) == (60, -20.5, 10_000)
    assert event.resource_id.id.endswith("/12")
    assert [pick.time - origin.time for pick in event.picks] == [2.5, 4.5]
    assert [pick.waveform_id.station_code for pick in event.picks] == ["XXAA", "XXAA"]
    assert [arrival.time_weight for arrival in origin.arrivals] == [0.5, 0.5]


def test_pha_numbers_events_and_keeps_one_p_a_station():
    result = solution(event="first")
    result.residuals = result.residuals.assign(event="first", phase_used="Pn")
    with pytest.warns(HypocentreWarning) as caught:
        header, *picks = written(result, "hypodd").decode().splitlines()
    assert (header.split()[-1], len(picks)) == ("1", 1)
    assert "first as 1" in str(caught[1].message)
    assert "lacks 2 picks" in str(caught[2].message)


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
        "uncertainty_s": st.sampled_from([0.004, 1.25]),
        "weight": st.sampled_from([0.0, 1.0]),
    }
)


@pytest.mark.parametrize("format", ["quakeml", "nlloc"])
@settings(max_examples=25, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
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


@pytest.mark.parametrize("format", ["hypodd", "nlloc", "hypo71", "geojson"])
def test_origins_and_their_magnitudes_come_back(format):
    data = written(solution(magnitude=2.34, magnitude_type="ML"), format)
    (origin,) = read_origins(io.BytesIO(data)).to_dict("records")
    columns = "time", "latitude", "longitude", "depth_km", "given_magnitude"
    assert [origin[name] for name in columns] == [TIME, 60, -20.5, 10, 2.34]


@pytest.mark.parametrize("format", ["hypodd", "nlloc", "hypo71", "geojson"])
def test_a_given_magnitude_is_written_where_there_is_no_other(format):
    result = solution()
    result.residuals = result.residuals.assign(given_magnitude=-0.5, given_magnitude_type="Md")
    assert read_origins(io.BytesIO(written(result, format)))["given_magnitude"].tolist() == [-0.5]


@pytest.mark.parametrize("format", ["hypodd", "nlloc", "hypo71"])
def test_an_origin_without_a_time_is_left_out_by_name(format):
    result = solution(ORIGIN | {"event": "13", "time": pd.NaT})
    with pytest.warns(HypocentreWarning, match=r"\(13\): the origin time is unknown"):
        assert len(read_origins(io.BytesIO(written(result, format)))) == 1


def test_geojson_keeps_an_origin_without_a_time():
    data = written(solution(ORIGIN | {"event": "13", "time": pd.NaT}), "geojson")
    assert read_origins(io.BytesIO(data))["time"].isna().tolist() == [False, True]


READINGS = {"polarity": "up", "onset": "emergent", "amplitude": 1.5e-6, "period_s": 0.25}


def test_nonlinloc_holds_motions_sizes_and_the_mark_of_a_bad_clock():
    result, marks = solution(), READINGS | {"duration_s": 12.0, "sp_only": True}
    result.residuals = result.residuals.assign(**marks)
    back = read_picks(io.BytesIO(written(result, "nlloc")))
    assert back[list(marks)].iloc[0].to_dict() == marks


@pytest.mark.parametrize(
    ("format", "lost"),
    [
        (
            "hypodd",
            r"polarities \(3\), onsets \(3\), amplitudes .* event types .* given magnitudes",
        ),
        ("nlloc", r"back-azimuths \(3\), event types \(1\), given magnitudes \(1\)$"),
        ("hypo71", r"event types \(1\), given magnitudes \(1\)$"),
    ],
)
def test_one_warning_says_what_a_format_cannot_hold(format, lost):
    result = solution(magnitude=2.0, magnitude_type="ML")
    given = {"given_magnitude": 2.5, "given_magnitude_type": "Mw", "event_type": "earthquake"}
    result.residuals = result.residuals.assign(**READINGS, **given, backazimuth_deg=10.0)
    with pytest.warns(HypocentreWarning, match=f"no room for: {lost}"):
        written(result, format)


def test_the_loss_of_a_bulletins_record_is_named():
    result = solution()
    result.residuals = result.residuals.assign(source_record="<event/>")
    with pytest.warns(HypocentreWarning, match=r"rest of their bulletin \(1\)"):
        written(result, "nlloc")


def test_nonlinloc_never_gets_an_error_of_zero():
    picks, stream = (
        pd.DataFrame([PICK, PICK | {"phase": "Sn"}])[["event", "station", "phase", "time"]],
        io.BytesIO(),
    )
    with (
        pytest.warns(HypocentreWarning, match="2 picks had none"),
        pick_writer(stream, "nlloc") as write,
    ):
        write(as_picks(picks))
    assert read_picks(io.BytesIO(stream.getvalue()))["uncertainty_s"].tolist() == [0.1, 0.2]
    assert (read_picks(io.BytesIO(written(solution(), "nlloc")))["uncertainty_s"] > 0).all()


@pytest.mark.parametrize("change", [{"status": "outlier"}, {"sp_only": True}])
def test_pha_lacks_the_picks_that_ph2dt_must_not_average(change):
    result = solution()
    result.residuals = pd.DataFrame([PICK, PICK | {"station": "BB"} | change])
    assert read_picks(io.BytesIO(written(result, "hypodd")))["station"].tolist() == ["XXAA"]


@given(st.floats(-1e9, 1e9), st.integers(0, 6))
@settings(max_examples=50, derandomize=True, deadline=None, database=None)
def test_numbers_are_printed_as_c_prints_them(value, places):
    value = round(value, places) + 0.0
    assert decimals([value], places, 12).to_pylist() == [f"{value:12.{places}f}"]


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
    assert result.stdout.count('<origin publicID="smi:hypocentre/') == n_events
