import io

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

from hypocentre.errors import InputError
from hypocentre.formats.read import read_picks, read_stations
from hypocentre.formats.saving.table_writer import TableWriter

pytestmark = pytest.mark.filterwarnings("error")


def saved(table):
    table.to_parquet(stream := io.BytesIO())
    return io.BytesIO(stream.getvalue())


def test_an_associator_s_table_as_pandas_saves_it():
    table = pd.DataFrame(
        {
            "event_index": [3.0, None],
            "station_id": pd.Categorical(["XX.ALFA", "XX.BRAV"]),
            "phase_type": "P",
            "phase_time": pd.to_datetime(["2021-03-14T06:10:12.55+01:00"] * 2).as_unit("ns"),
            "components": [["Z"], ["N", "E"]],
        }
    )
    time = pd.Timestamp("2021-03-14T05:10:12.55Z")
    assert read_picks(saved(table)).to_numpy().tolist() == [
        ["3", "XX.ALFA", "P", time],
        ["-1", "XX.BRAV", "P", time],
    ]


def test_stations_as_the_index():
    table = pd.DataFrame({"lat": [45.1, 95], "lon": 0.1 + 0.2}, index=["ALFA", "BRAV"])
    assert read_stations(saved(table[:1])).iloc[0].tolist() == ["ALFA", 45.1, 0.1 + 0.2]
    with pytest.raises(InputError, match="line 2: latitude is 95"):
        read_stations(saved(table))


def test_chunks_make_one_typed_table():
    with TableWriter(stream := io.BytesIO(), "parquet") as writer:
        writer.write(pd.DataFrame({"event": ["=1"], "note": [None], "n": [3], "x_km": [1 / 3]}))
        writer.write(pd.DataFrame({"event": ["0012"], "note": ["a"], "x_km": [None]}))
    assert pyarrow.parquet.read_table(pa.BufferReader(stream.getvalue())).to_pydict() == {
        "event": ["=1", "0012"],
        "note": [None, "a"],
        "n": [3, None],
        "x_km": [1 / 3, None],
    }


def test_files_that_are_cut_or_unpack_without_end():
    data = saved(pd.DataFrame({"station": ["A"], "lat": 1, "lon": 2})).getvalue()
    with pytest.raises(InputError, match="damaged or cut short"):
        read_stations(io.BytesIO(data[:-9]))
    codes = pd.Categorical.from_codes([0] * 5000, ["A" * 100_000])
    with pytest.raises(InputError, match="unpacks to more"):
        read_stations(saved(pd.DataFrame({"station": codes, "lat": 1, "lon": 2})))


def test_locate_reads_and_writes_it(run, root, tmp_path):
    example = root / "examples/sequence"
    picks, origins, residuals = (tmp_path / f"{name}.parquet" for name in "por")
    assert run("convert", example / "picks.csv", "--event", "1,2", "-o", picks).exit_code == 0
    inputs = ("-s", example / "stations.csv", "-m", example / "model.csv")
    assert run("locate", picks, *inputs, "-o", origins, "--residuals", residuals).exit_code == 0
    truth, found = pd.read_csv(example / "truth.csv")[:2], pd.read_parquet(origins)
    assert found["latitude"].tolist() == pytest.approx(truth["latitude"].tolist(), abs=0.02)
    assert pd.read_parquet(residuals)["time"].tolist() == read_picks(picks)["time"].tolist()
    assert run("simulate", *inputs, "--origin", origins).exit_code == 0
