import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

from hypocentre.formats.read import read_origins
from hypocentre.formats.saving.atomic import atomic_file
from hypocentre.formats.saving.table_writer import TableWriter, write_table

ORIGINS = pd.DataFrame(
    {
        "event": ["0012", 'a,"b"'],
        "time": pd.to_datetime(["1900-01-01T00:00:01.5Z", None], utc=True),
        "latitude": [42.123456789, np.nan],
        "longitude": [-1e-9, np.nan],
        "cov_zz": [1.23456789e-5, np.inf],
        "n_used": [12, 0],
        "gt5_geometry": [True, False],
    }
)


def written(table, form):
    write_table(table, stream := io.BytesIO(), form)
    return stream.getvalue().decode()


def test_csv_is_rounded_by_column_and_quoted_where_needed():
    assert written(ORIGINS, "csv").splitlines()[1:] == [
        "0012,1900-01-01T00:00:01.500Z,42.123457,0,0.00001234568,12,true",
        '"a,""b""",,,,,0,false',
    ]


def test_json_has_numbers_text_and_nulls():
    rows = json.loads(written(ORIGINS, "json"))
    assert rows == [json.loads(line) for line in written(ORIGINS, "jsonl").splitlines()]
    assert list(rows[1].values()) == ['a,"b"', None, None, None, None, 0, False]
    assert json.loads(written(ORIGINS[:0], "json")) == []


@pytest.mark.parametrize("form", ["csv", "json", "jsonl"])
def test_origins_are_read_back(form):
    origins = read_origins(io.StringIO(written(ORIGINS, form)))
    assert origins["event"].tolist() == ORIGINS["event"].tolist()
    assert origins["time"].tolist() == ORIGINS["time"].tolist()
    assert origins["n_used"].tolist() == [12, 0]


@pytest.mark.parametrize("form", ["csv", "json", "jsonl"])
def test_chunks_make_the_same_file(form):
    with TableWriter(stream := io.BytesIO(), form) as writer:
        for chunk in (ORIGINS[:0], ORIGINS[:1], ORIGINS[1:]):
            writer.write(chunk)
    assert stream.getvalue().decode() == written(ORIGINS, form)


def test_no_cell_is_a_formula():
    table = pd.DataFrame({"event": ["=1+1", "@x", "-2+3", "+a", "'=x", "-5", "it's"]})
    cells = [row[0] for row in csv.reader(io.StringIO(written(table, "csv")))]
    assert cells[1:] == ["'=1+1", "'@x", "'-2+3", "'+a", "''=x", "-5", "it's"]


def test_an_interrupted_file_leaves_the_old_one(tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_file(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out.csv", "old")]
