"""Relocating adds and never removes: ObsPy's reading of our output against that of the input."""

import io
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from lxml import etree

import hypocentre
from hypocentre import from_obspy, locate, read_origins, read_picks, read_stations, to_obspy
from hypocentre.errors import HypocentreWarning
from hypocentre.formats.write import origin_writer, pick_writer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NORDIC = [
    *("03-0345-23L.S202101", "03-1955-35D.S199606", "23-0514-03L.S202102"),
    *("dos-file.sfile", "select.out", "sfile_over_day"),
]
PARTS = (
    *("picks", "amplitudes", "origins", "magnitudes", "station_magnitudes", "focal_mechanisms"),
    *("comments", "event_descriptions"),
)


def written(result, format):
    stream = io.BytesIO()
    if isinstance(result, pd.DataFrame):
        with pick_writer(stream, format) as write:
            write(result)
    else:
        with origin_writer(stream, format) as write:
            write(result.origins, result.residuals)
    return stream.getvalue()


def assert_kept(before, after):
    assert (after.resource_id, after.event_type) == (before.resource_id, before.event_type)
    for name in PARTS:
        assert after[name][: len(before[name])] == before[name], name
    assert len(after.picks) == len(before.picks)
    assert after.preferred_magnitude_id == before.preferred_magnitude_id


@pytest.fixture(scope="module")
def blast(cases):
    picks, stations = read_picks(cases / "blast.xml"), read_stations(cases / "stations.csv")
    return picks, stations, hypocentre.load_model(vp_km_s=6)


def test_a_relocated_event_keeps_everything_and_its_picks_their_status(
    cases, root, run, obspy, validate, tmp_path
):
    folder = root / "examples" / "sequence"
    inputs = "-s", folder / "stations.csv", "-m", folder / "model.csv"
    result = run("locate", cases / "losses.xml", *inputs, "-f", "quakeml")
    validate(result.stdout_bytes)
    (before,), (after,) = map(
        obspy.read_events, (cases / "losses.xml", io.BytesIO(result.stdout_bytes))
    )
    assert_kept(before, after)
    assert after.preferred_origin() is after.origins[1]
    assert after.origins[1].depth == pytest.approx(8200, abs=1000)
    assert after.picks[3].evaluation_status == "confirmed"
    assert after.origins[1].arrivals[3].time_weight == 0


def test_magnitude_type_and_polarity_reach_the_tables(cases, run, tmp_path):
    stations, residuals = cases / "stations.csv", tmp_path / "residuals.csv"
    common = "-s", stations, "--vp", 6, "-f", "csv", "--residuals", residuals
    origins = pd.read_csv(io.StringIO(run("locate", cases / "blast.xml", *common).stdout))
    given = origins[["given_magnitude", "given_magnitude_type", "event_type"]]
    assert given.to_numpy().tolist() == [[2.7, "ML", "quarry blast"]]
    table = pd.read_csv(residuals)
    assert set(table["polarity"]) == {"up"}
    assert table[["azimuth_deg", "takeoff_deg"]].notna().all(axis=None)
    assert "source_record" not in table


@pytest.mark.parametrize("format", ["quakeml", "nordic"])
def test_the_magnitude_of_a_pha_file_is_handed_on(cases, run, obspy, format):
    result = run(
        "locate", cases / "blast.pha", "-s", cases / "stations.csv", "--vp", 6, "-f", format
    )
    assert read_picks(io.BytesIO(result.stdout_bytes))["given_magnitude"].unique().tolist() == [2.7]


def test_obspy_objects_are_kept_too(cases, blast, obspy):
    catalog = obspy.read_events(cases / "blast.xml")
    catalog.description, catalog.comments = "ours", [obspy.core.event.Comment(text="a remark")]
    catalog[0].extra = {"note": {"value": "felt", "namespace": "http://example.org/x"}}
    after = to_obspy(locate(from_obspy(catalog), *blast[1:]))
    assert_kept(catalog[0], after[0])
    assert after[0].extra.note.value == "felt"
    assert (after.resource_id, after.description) == (catalog.resource_id, "ours")
    assert after.comments == catalog.comments
    assert to_obspy(from_obspy(catalog)) == catalog


def test_relocating_again_adds_again_and_starts_from_the_same_picks(cases, root, obspy, validate):
    folder = root / "examples" / "sequence"
    inputs = read_stations(folder / "stations.csv"), folder / "model.csv"
    first = picks = read_picks(cases / "losses.xml")
    for _ in range(2):
        data = written(locate(picks, *inputs), "quakeml")
        picks = read_picks(io.BytesIO(data))
        pd.testing.assert_frame_equal(picks.reset_index(drop=True), first.reset_index(drop=True))
    validate(data)
    ids = etree.fromstring(data).xpath("//@publicID")
    assert len(set(ids)) == len(ids)
    (event,) = obspy.read_events(io.BytesIO(data))
    assert event.preferred_origin() is event.origins[2]


def test_picks_edited_in_the_table_are_added_beside_the_old(blast, obspy, validate):
    picks, *inputs = blast
    edited = picks.iloc[1:].copy()
    edited.iloc[0, edited.columns.get_loc("time")] += pd.Timedelta("10ms")
    validate(data := written(locate(edited, *inputs), "quakeml"))
    (event,) = obspy.read_events(io.BytesIO(data))
    assert len(event.picks) == len(picks) + 1
    assert event.preferred_origin().arrivals[0].pick_id == event.picks[-1].resource_id
    assert event.picks[-1].time - event.picks[1].time == 0.01
    assert read_picks(io.BytesIO(data))["weight"].tolist() == [1, 0] + [1] * (len(picks) - 1)


def test_an_event_that_holds_two_earthquakes_is_kept_once(cases, blast, obspy):
    text = (cases / "blast.xml").read_text()
    start, end = text.index("<pick "), text.index("</event>")
    later = text[start:end].replace("2021-03", "2021-09").replace("pick/", "pick/b")
    picks = read_picks(io.StringIO(text[:end] + later + text[end:]))
    first, second = to_obspy(locate(picks, *blast[1:]))
    assert (len(first.picks), len(first.magnitudes)) == (2 * len(blast[0]), 1)
    assert [event.preferred_origin().time.month for event in (first, second)] == [3, 9]
    assert not {p.resource_id for p in first.picks} & {p.resource_id for p in second.picks}


class Pickling(ThreadPoolExecutor):
    """Sends tasks and results through pickles, as a cluster does."""

    def submit(self, task):
        sent = pickle.dumps(task)
        return super().submit(lambda: pickle.loads(pickle.dumps(pickle.loads(sent)())))


def test_chunks_on_a_cluster_keep_every_event_with_or_without_picks(cases, blast, monkeypatch):
    monkeypatch.setattr("hypocentre.formats.quakeml.reader._PICKS_AT_ONCE", 100)
    monkeypatch.setattr("hypocentre.formats.catalogues.chunk._PICKS_AT_ONCE", 500)
    text = (cases / "blast.xml").read_text()
    start, end = text.index("<event "), text.index("</eventParameters>")
    events = [
        text[start:end].replace("smi:org/", f"smi:org/{n}/")
        if n % 7
        else f'<event publicID="smi:org/{n}/ev/1"><type>thunder</type></event>'
        for n in range(176)
    ]
    source = (text[:start] + "".join(events) + text[end:]).encode()
    picks = read_picks(io.BytesIO(source))
    with Pickling(2) as executor:
        results = locate(picks, *blast[1:], executor=executor, jobs=2), picks
    for result in results:
        after = etree.fromstring(written(result, "quakeml"))[0]
        assert [e.get("publicID") for e in after] == [f"smi:org/{n}/ev/1" for n in range(176)]
        kinds = [event.findtext("{*}type") for event in after]
        assert kinds == ["quarry blast" if n % 7 else "thunder" for n in range(176)]
        assert len(after.findall(".//{*}polarity")) == source.count(b"<polarity>")


def test_a_table_with_records_still_saves_and_their_loss_is_said(blast):
    saved = pd.read_csv(io.StringIO(blast[0].to_csv()))
    assert set(pd.read_parquet(io.BytesIO(blast[0].to_parquet()))["source_record"]) == {"quakeml"}
    with pytest.warns(HypocentreWarning, match="what events held beyond their picks"):
        (event,) = to_obspy(saved) if pytest.importorskip("obspy") else ()
    assert (event.event_type, event.magnitudes[0].mag) == ("quarry blast", 2.7)


def test_ingv_is_kept_whole_and_its_ml_comes_back(shared, run, obspy, validate, stations_of):
    path = shared / "formats/quakeml/ingv.xml"
    (before,) = obspy.read_events(path)
    origin = before.preferred_origin()
    place = {
        "fix_epicentre": (origin.latitude, origin.longitude),
        "fix_depth_km": origin.depth / 1000,
    }
    result = locate(read_picks(path), stations_of(before), **place)
    assert result.origins["magnitude"].item() == pytest.approx(2.1, abs=0.15)
    validate(data := written(result, "quakeml"))
    (after,) = obspy.read_events(io.BytesIO(data))
    assert_kept(before, after)
    assert after.magnitudes[-1].origin_id == after.preferred_origin_id != before.preferred_origin_id
    assert after.magnitudes[-1].station_count == len(after.station_magnitudes) - 88

    def canonical(data):
        return etree.tostring(etree.fromstring(data)[0][0], method="c14n", exclusive=True)

    converted = run("convert", path, "-f", "quakeml").stdout_bytes
    assert canonical(converted) == canonical(path.read_bytes())


def test_seiscomp_becomes_the_quakeml_that_obspy_makes_of_it(shared, obspy, validate):
    path = shared / "formats/seiscomp/ga_772009.xml"
    validate(data := written(read_picks(path), "quakeml"))
    (before,), (after,) = obspy.read_events(path), obspy.read_events(io.BytesIO(data))
    for event in (before, after):
        for arrival in event.origins[0].arrivals:
            arrival.resource_id = arrival.pick_id
    assert_kept(before, after)


def readings(event):
    """What ObsPy reads of a Nordic event, without the ids that it makes up."""
    picks = [
        (p.waveform_id.id, p.phase_hint or "", p.time, p.onset, p.polarity, p.backazimuth)
        for p in event.picks
    ]
    amplitudes = [
        (a.waveform_id.id, a.generic_amplitude, a.type, a.period) for a in event.amplitudes
    ]
    magnitudes = [
        (m.mag, m.magnitude_type, m.creation_info and m.creation_info.agency_id)
        for m in event.magnitudes
    ]
    origins = [(o.time, o.latitude, o.longitude, o.depth) for o in event.origins]
    return picks, amplitudes, magnitudes, origins


@pytest.mark.parametrize("name", NORDIC)
def test_nordic_samples_are_kept_whole(shared, obspy, stations_of, validate, name):
    path = shared / "formats/nordic" / name
    catalog, picks = obspy.read_events(path), read_picks(path)
    stations = pd.concat(map(stations_of, catalog)).drop_duplicates("station")
    result = locate(picks, stations, fix_depth_km=10)
    assert (result.origins["status"] == "located").all()
    data = written(result, "nordic")
    assert {len(line) for line in data.splitlines()} == {80}
    for before, after, ours in zip(
        catalog, obspy.read_events(io.BytesIO(data)), result.origins.itertuples(), strict=True
    ):
        old, new = readings(before), readings(after)
        assert new[:2] == old[:2]
        assert new[2][len(new[2]) - len(old[2]) :] == old[2]
        assert new[3][1:] == old[3]
        assert new[3][0][1:] == pytest.approx((ours.latitude, ours.longitude, 10_000), abs=1e-5)
    again = read_picks(io.BytesIO(data))
    pd.testing.assert_frame_equal(again.reset_index(drop=True), picks.reset_index(drop=True))
    assert written(picks, "nordic").split() == path.read_bytes().split()

    validate(data := written(result, "quakeml"))
    for before, after in zip(catalog, obspy.read_events(io.BytesIO(data)), strict=True):
        old, new = readings(before), readings(after)
        assert [(*pick[:3], pick[5]) for pick in new[0]] == [(*p[:3], p[5]) for p in old[0]]
        assert len(new[1]) == len(old[1])
        assert new[2][: len(old[2])] == old[2]
        assert new[3][:-1] == [origin for origin in old[3] if origin[1] is not None]


def test_bergens_ml_comes_back(shared, obspy, stations_of):
    path = shared / "formats/nordic/03-0345-23L.S202101"
    stations = stations_of(obspy.read_events(path)[0])
    result = locate(read_picks(path), stations, fix_epicentre=(60.109, 5.402), fix_depth_km=13.9)
    assert result.origins["magnitude"].item() == pytest.approx(1.2, abs=0.15)
    assert result.origins["magnitude_count"].item() == 16


@pytest.mark.parametrize("name", ["quakeml/ingv.xml", "isf/spitak_1967.isf"])
def test_another_format_goes_to_nordic_with_one_warning(shared, name):
    picks = read_picks(path := shared / "formats" / name)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = written(picks, "nordic")
    assert ["has no room" in str(warning.message) for warning in caught] == [True]
    again = read_picks(io.BytesIO(data))
    onsets = again[again["phase"] != "IAML"]
    for column in ("event", "station", "phase", "time", "polarity", "given_magnitude"):
        assert onsets[column].tolist() == picks[column].tolist()
    ours, theirs = (read_origins(each).iloc[0, 2:5] for each in (io.BytesIO(data), path))
    assert ours.tolist() == pytest.approx(theirs.tolist(), abs=0.051)
