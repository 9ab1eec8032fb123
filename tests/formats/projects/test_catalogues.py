"""hypoDD.reloc and out.growclust_cat, read by position as plotting scripts read them."""

import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import hypocentre as hc

# From the programs' manuals.
RELOC = "ID LAT LON DEPTH X Y Z EX EY EZ YR MO DY HR MI SC MAG NCCP NCCS NCTP NCTS RCC RCT CID"
GROWCLUST = (
    "yr mon day hr min sec evid latR lonR depR mag qID cID nbranch qnpair qndiffP qndiffS "
    "rmsP rmsS eh ez et latC lonC depC"
)
# At 90%, the axes of an ellipse are 2.146 sigmas long, and half an interval 1.645.
ORIGINS = pd.DataFrame(
    {
        "event": ["7", "8", "9"],
        "status": "located",
        "time": pd.to_datetime(["2021-03-05T04:10:59.9996Z"] * 3),
        "latitude": [0.0, 0.0, 1.0],
        "longitude": [179.99, -179.99, 20.0],
        "depth_km": [8.0, 9.0, 5.0],
        "given_magnitude": [1.5, np.nan, 2.0],
        "cluster": [1, 1, 0],
        "confidence_pct": 90.0,
        "relative_semi_major_km": [0.0858, 0.0858, np.nan],
        "relative_semi_minor_km": [0.0644, 0.0644, np.nan],
        "relative_major_azimuth_deg": [0.0, 90.0, np.nan],
        "relative_depth_error_km": [0.1645, 0.1645, np.nan],
        "shift_east_km": 0.0,
        "shift_north_km": [1.1057, 0.0, 0.0],
        "shift_down_km": 0.5,
    }
)
PICKS = pd.DataFrame(
    {"event": "7", "phase": ["P", "Sg", "S"], "residual_s": [0.1, 0.1, 9.0]}
).assign(status=["used", "used", "outlier"])
PAIRS = pd.DataFrame(
    {"event1": "7", "event2": "8", "phase": ["P", "P", "S"], "residual_s": [0.01, -0.01, 0.04]}
).assign(status="used")


def written(path, names):
    hc.write_origins(SimpleNamespace(origins=ORIGINS, residuals=PICKS, pairs=PAIRS), path)
    return pd.read_csv(path, sep=r"\s+", names=names.split())


def test_reloc(tmp_path):
    table = written(tmp_path / "hypoDD.reloc", RELOC)
    first = [7, 0, 179.99, 8, -1113.2, 0, -500, 30, 40, 100, 2021, 3, 5, 4, 11, 0, 1.5, 2, 1, 1, 1]
    assert table.iloc[0, :21].tolist() == pytest.approx(first, abs=0.11, rel=2e-3)
    assert table.loc[1, ["EX", "EY", "MAG", "NCTP", "RCT"]].tolist() == [40, 30, 0, 0, -9]
    assert table.loc[0, ["RCC", "RCT", "CID"]].tolist() == [0.024, 0.1, 1]
    # The widths of hypoDD 2's own format statement.
    assert {len(line) for line in (tmp_path / "hypoDD.reloc").read_text().splitlines()} == {174}


def test_growclust_cat(tmp_path):
    table = written(tmp_path / "out.growclust_cat", GROWCLUST)
    first = [
        2021,
        3,
        5,
        4,
        11,
        0,
        7,
        0,
        179.99,
        8,
        1.5,
        1,
        1,
        2,
        1,
        2,
        1,
        0.01,
        0.04,
        0.05,
        0.1,
        -1,
    ]
    assert table.iloc[0].tolist() == pytest.approx([*first, -0.01, 179.99, 7.5], abs=1e-4)
    assert table.loc[2, ["cID", "nbranch", "qnpair", "eh"]].tolist() == [2, 1, 0, -1]


@pytest.mark.parametrize("name", ["reloc", "growclust", "quakeml", "nordic"])
def test_convert_writes_origins(run, name):
    table = "id,time,lat,lon,depth,mag\n7,2021-03-05T04:10:12.5,40.5,20.25,8,1.5\n"
    text = run("convert", "-", "--as", "origins", "-f", name, stdin=table).stdout
    origin = hc.read_origins(io.StringIO(text)).iloc[0]
    assert origin["time"] == pd.Timestamp("2021-03-05T04:10:12.5Z")
    assert origin[["event", "latitude", "depth_km", "given_magnitude"]].tolist() == [
        "7",
        40.5,
        8,
        1.5,
    ]
