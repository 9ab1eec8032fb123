import gzip
import io

import pytest

import hypocentre as hc
from hypocentre.formats.sources import source

DT_CC = """# 1 2 0.05
AAA 0.125 0.9 P
BBB -0.25 0.64 S

#3   4 -999
  AAA\t1.5e-2 1 P
"""
ROWS = [
    ["1", "2", "AAA", "P", 0.125, 0.9, 0.05],
    ["1", "2", "BBB", "S", -0.25, 0.64, 0.05],
    ["3", "4", "AAA", "P", 0.015, 1.0, -999.0],
]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return hc.read_differential(io.BytesIO(data), **options)


@pytest.mark.parametrize(
    "saved",
    [
        str,
        str.rstrip,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_dt_cc_however_it_is_saved(saved):
    table = read(saved(DT_CC))
    assert table.to_numpy().tolist() == ROWS
    assert table.index.tolist() == [2, 3, 6]


def test_a_pair_goes_on_into_the_next_block(monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 16)
    table = read(DT_CC)
    assert table.to_numpy().tolist() == ROWS and table.index.tolist() == [2, 3, 6]


def test_dt_ct_keeps_its_travel_times():
    (row,) = read("# 10 11\nAAA 2.50 2.25 0.5 S\n").itertuples()
    assert (row.dt_s, row.travel_time1_s, row.weight, row.phase) == (0.25, 2.5, 0.5, "S")


@pytest.mark.parametrize(
    "text",
    [
        "event1,event2,station,phase,dt_s,uncertainty_s\n007,b,AAA,P,0.125,0.01\n",
        "ID1;ID2;Sta;Phase;dt (ms);sigma_s\n007;b;AAA;P;125;0,01\n",
        "# our times\nrows: 1\nevent1 event2 station phase dt_s sigma\n007 b AAA P .125 .01\n",
        '{"event1":"007","event2":"b","station":"AAA","phase":"P","dt_s":0.125,"sigma":0.01}\n',
    ],
)
def test_tables(text):
    assert read(text).to_numpy().tolist() == [["007", "b", "AAA", "P", 0.125, 0.01]]


@pytest.mark.parametrize("row", ["CCC 0.1 P", "CCC x 1 P", "CCC nan 1 P", "CCC 1e9 1 P"])
def test_a_bad_row_is_named_or_skipped(row):
    with pytest.raises(hc.InputError, match="line 7"):
        read(DT_CC + row)
    with pytest.warns(hc.HypocentreWarning, match="skipped 1 bad row"):
        assert read(DT_CC + row, skip_bad_rows=True).to_numpy().tolist() == ROWS


def test_rows_under_a_broken_header_do_not_join_the_pair_before():
    with pytest.raises(hc.InputError, match=r"line 8.*must come after a line # ID1 ID2"):
        read(DT_CC + "# 5\nAAA 0.1 1 P\n")


@pytest.mark.parametrize("text", ["", "event,station,phase,time\n1,A,P,2020-01-01T00:00:01\n"])
def test_another_kind_of_file_is_refused(text):
    with pytest.raises(hc.InputError, match="no differential times" if text else "empty"):
        read(text)


def test_the_calaveras_file(shared):
    table = hc.read_differential(shared / "data/calaveras/dt.cc.gz")
    assert len(table) == 99_774
    first = ["16885", "17526", "NCCML", "P", 0.011617, 0.742, 0.056999]
    assert table.iloc[0].tolist() == first
