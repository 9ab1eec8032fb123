"""Every real file in ../shared/formats against the contents that its expected.csv states."""

import csv
import gzip
import io
import re
from pathlib import Path

import pandas as pd
import pytest

from hypocentre.errors import InputError
from hypocentre.formats.read import read_model, read_picks, read_stations

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")

EXPECTED = Path(__file__).resolve().parents[3] / "shared" / "formats" / "expected.csv"
ROWS = list(csv.DictReader(EXPECTED.read_text().splitlines())) if EXPECTED.exists() else []


def rows_with(column):
    return pytest.mark.parametrize(
        "row", [pytest.param(row, id=row["file"]) for row in ROWS if row[column]]
    )


def is_code(ours, stated):
    """The list states bare station codes where ours carry the network too."""
    return ours == stated or ours.split(".")[1:2] == [stated]


@rows_with("picks")
def test_picks(shared, row):
    path = shared / "formats" / row["file"]
    if row["picks"] == "0":
        with pytest.raises(InputError, match="no picks"):
            read_picks(path)
        return
    picks = read_picks(path)
    events = set(picks["event"]) - {"-1"} | set(picks.attrs.get("empty_events", ()))
    assert (len(events), len(picks)) == (int(row["events"]), int(row["picks"]))
    assert sum(bool(re.match("[PSps]", name)) for name in picks["phase"]) == int(row["ps_picks"])
    first = picks.iloc[0]
    assert is_code(first["station"], row["first_station"])
    assert first["phase"] == row["first_phase"]
    assert abs(first["time"] - pd.Timestamp(row["first_time"])) <= pd.Timedelta("1ms")


@rows_with("stations")
def test_stations(shared, row):
    stations = read_stations(shared / "formats" / row["file"])
    code, *position = row["first_site"].split()
    first = stations.iloc[0]
    assert stations["station"].nunique() == int(row["stations"])
    assert is_code(first["station"], code)
    ours = first.reindex(["latitude", "longitude", "elevation_m"])[: len(position)]
    assert list(ours) == pytest.approx([float(value) for value in position], abs=1e-5)


@rows_with("layers")
def test_models(shared, row):
    model = read_model(shared / "formats" / row["file"])
    assert len(model) == int(row["layers"])
    assert list(model.iloc[0][["depth_km", "vp_km_s"]]) == list(
        map(float, row["first_layer"].split())
    )
    assert model.attrs["kind"] == ("spherical" if row["file"].startswith("taup") else "layered")


@pytest.mark.parametrize(
    ("name", "unused"), [("geysers_y2000.arc", 7), ("hayward_pre_y2000.arc", 309)]
)
def test_weight_codes_of_four_and_more_are_unused(shared, name, unused):
    picks = read_picks(shared / "formats" / "hypoinverse" / name)
    assert (picks["weight"] == 0).sum() == unused


def test_archive_and_pha_of_the_same_events_agree(shared):
    archive = read_picks(shared / "formats/hypoinverse/hayward_pre_y2000.arc")
    pha = read_picks(shared / "formats/hypodd/hayward.pha")
    archive["station"] = archive["station"].str.replace(".", "")
    keys = ["event", "station", "phase", "time"]
    assert set(pha[keys].itertuples(index=False)) <= set(archive[keys].itertuples(index=False))


@pytest.mark.parametrize(
    "name", ["nordic/select.out", "velest/mexico.cnv", "hypo71/ventimiglia.obs", "quakeml/ingv.xml"]
)
def test_gzip_windows_line_ends_and_stripped_blanks_change_nothing(shared, name):
    path = shared / "formats" / name
    resaved = b"\r\n".join(line.rstrip() for line in path.read_bytes().splitlines())
    pd.testing.assert_frame_equal(read_picks(io.BytesIO(gzip.compress(resaved))), read_picks(path))
