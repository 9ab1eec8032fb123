"""SeisComP XML as an output, checked against its schema and by reading it with ObsPy."""

import io
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest
from lxml import etree
from pytest import approx

import hypocentre as hc
from hypocentre.formats.seiscomp import schema
from hypocentre.formats.seiscomp.writer import SeisCompWriter

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
EXAMPLE = Path(__file__).parents[3] / "examples/sequence"
CASES = Path(__file__).parents[1] / "catalogues/cases"
XS = "{http://www.w3.org/2001/XMLSchema}"


def located(picks):
    return hc.locate(picks, hc.read_stations(EXAMPLE / "stations.csv"), EXAMPLE / "model.csv")


@pytest.fixture
def picks():
    return hc.read_picks(EXAMPLE / "picks.csv").query("event in ['1', '2']")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "events.scml"


def passed_through(source):
    stream = io.BytesIO()
    writer = SeisCompWriter(stream)
    writer.write_picks(hc.read_picks(source, skip_bad_rows=True))
    writer.finish()
    return stream.getvalue()


def test_obspy_reads_our_solution(valid, picks, path):
    import obspy

    hc.write_origins(result := located(picks.assign(amplitude_nm=300.0)), path)
    valid(path.read_bytes())
    events = obspy.read_events(path)
    for event, row in zip(events, result.origins.itertuples(), strict=True):
        origin, residuals = event.preferred_origin(), result.residuals.query("event == @row.event")
        assert (origin.latitude, origin.longitude) == approx((row.latitude, row.longitude))
        assert origin.depth == approx(1000 * row.depth_km)
        assert origin.origin_uncertainty.max_horizontal_uncertainty == approx(
            1e3 * row.semi_major_km
        )
        assert origin.time == obspy.UTCDateTime(row.time.isoformat())
        assert event.preferred_magnitude().mag == approx(row.magnitude, abs=1e-3)
        assert (len(event.picks), len(event.amplitudes)) == (len(residuals), row.magnitude_count)
        for name, column in (("time_residual", "residual_s"), ("takeoff_angle", "takeoff_deg")):
            ours = [arrival[name] for arrival in origin.arrivals]
            assert ours == approx(list(residuals[column]), abs=1e-3)


def test_ids_are_unique_and_the_picks_come_back(valid, picks, path):
    numbers = picks.groupby("event").cumcount() + 1
    hc.write_origins(located(picks.assign(pick_id=numbers.astype(str))), path)
    ids = valid(path.read_bytes()).xpath("//@publicID")
    assert len(set(ids)) == len(ids) == len(picks) + 4
    columns = ["event", "station", "time", "uncertainty_s"]
    assert hc.read_picks(path)[columns].values.tolist() == picks[columns].values.tolist()


def test_what_it_has_no_room_for_is_named(valid, picks, path):
    picks = pd.concat([picks.assign(weight=0.5), picks[:2].assign(event="lost", weight=1.0)])
    with pytest.warns(hc.HypocentreWarning) as caught:
        hc.write_origins(located(picks), path)
    assert f"picks' weights ({len(picks) - 2})" in str(caught[-1].message)
    assert "the event of a pick that no origin has (2)" in str(caught[-1].message)
    assert len(valid(path.read_bytes()).findall("*/{*}pick")) == len(picks)


def test_locating_its_output_starts_from_the_analysts_origin(valid, path, run):
    words = ["-s", CASES / "stations.csv", "--vp", 6]
    run("locate", CASES / "losses.xml", *words, "-o", path)
    valid(path.read_bytes())
    first, again = (
        run("locate", each, *words, "-f", "csv") for each in (CASES / "losses.xml", path)
    )
    assert again.stdout == first.stdout != ""


def leaves(root):
    """Each value in a document, under the ids and names that lead to it."""
    found = set()
    for leaf in root.xpath("//*[not(*) and normalize-space()]"):
        way = [each.get("publicID") or etree.QName(each).localname for each in leaf.iterancestors()]
        value = leaf.text.strip()
        if value.lstrip("-").replace(".", "", 1).replace("e-", "", 1).isdigit():
            value = f"{float(value):.9g}"
        found.add((*way[:-2], etree.QName(leaf).localname, value))
    return found


def test_a_seiscomp_event_keeps_all_that_it_had(valid, shared):
    source = shared / "formats/seiscomp/ga_772009.xml"
    assert leaves(etree.parse(source).getroot()) - leaves(valid(passed_through(source))) == set()


@pytest.mark.parametrize("name", ["apollo_bay.xml", "ingv.xml"])
def test_agencies_quakeml_becomes_valid(valid, shared, name):
    source = shared / "formats/quakeml" / name
    before, after = etree.parse(source).getroot(), valid(passed_through(source))
    for kind in ("event", "origin", "pick", "arrival", "amplitude", "stationMagnitude"):
        # In SeisComP an amplitude's value is an `amplitude` too.
        whole = f"count(//*[local-name() = '{kind}'][not(*[local-name() = 'value'])])"
        assert after.xpath(whole) == before.xpath(whole), kind


def test_our_tables_are_the_schemas(valid):
    root = etree.parse(str(files("obspy.io.seiscomp") / f"data/sc3ml_{schema.VERSION}.xsd"))
    types = {each.get("name"): each for each in root.getroot()}
    typed = (each for each in root.iter(XS + "element") if each.get("type", "").startswith("scs:"))
    of_element = {each.get("name"): each.get("type") for each in typed}
    for name, children in schema.CHILDREN.items():
        kind = types.get(name[0].upper() + name[1:])
        kind = types[of_element[name].removeprefix("scs:")] if kind is None else kind
        assert children == [each.get("name") for each in kind.iter(XS + "element")], name
    allowed = [each.get("value") for each in types["EventType"].iter(XS + "enumeration")]
    assert list(map(schema.event_type, allowed)) == allowed
