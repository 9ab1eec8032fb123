"""Write-then-read is the identity, and damage gives a result or an `InputError`."""

import contextlib
import gzip
import io
import os

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from hypocentre.errors import InputError
from hypocentre.formats import read
from hypocentre.formats.saving.table_writer import write_table
from hypocentre.tables import utc_times

pytestmark = pytest.mark.filterwarnings("error", "ignore::hypocentre.errors.HypocentreWarning")

# Set HYPOCENTRE_EXAMPLES to search for longer.
EXAMPLES = int(os.environ.get("HYPOCENTRE_EXAMPLES", "60"))
SEEDED = settings(max_examples=EXAMPLES, derandomize=True, database=None, deadline=None)

names = st.text("aN0159.,;'\"=+-@# é\\|", min_size=1, max_size=6).map(str.strip).filter(bool)
readings = st.tuples(
    names, names, names, st.integers(-(22 * 10**14), 4 * 10**15), st.floats(1e-6, 1e4) | st.none()
)
edits = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 12) | st.just(10**6),
        st.binary(max_size=3)
        | st.sampled_from(
            [*(bytes([c]) for c in b'\n\t ,;"#-.:<{9'), b"nan", b"1e999", b"9" * 30, "٣²".encode()]
        ),
    ),
    min_size=1,
    max_size=4,
)

TABLES = [
    b"event,station,phase,time,weight\n1,A,P,2020-01-01T00:00:01.5Z,1\n1,B,S,2020-01-01T00:00:03Z,0\n",
    b"sta;date;P;S;dist (km)\nA;14/10/2016;0:00:01,5;0:00:02,5;1.234,5\nB;14/10/2016;;0:00:64;3\n",
    b"station  phase  time\nA        P      23:59:59.1\nB        S      00:00:01.5\n",
    b"station,phase,time\nA,P,1600000001.5\nB,S,1600000002.5\n",
    b'net,sta,lat,lon,elev,start\nIV,"A",42 30.5 N,13.25,850,2001-01-01\n',
    b"depth_km\tvp_km_s\tvs_km_s\n0\t5.3\t3\n4\t6\t3.4\n",
    b'[{"event": "1", "time": "2020-01-01T00:00:01Z", "latitude": 1, "longitude": 2}]',
    b'{"station": "A", "phase": "P", "time": 1600000001}\n' * 2,
    gzip.compress(b"station,lat,lon\nA,1,2\n", mtime=0),
]


@pytest.mark.parametrize("form", ["csv", "json", "jsonl"])
@SEEDED
@given(st.lists(readings, min_size=1, max_size=4))
@example([(name, name, name, 1, None) for name in ("NA", "0012", "=1+1", "-5", "'=x", "#1")])
def test_picks_survive_writing_and_reading(form, rows):
    picks = pd.DataFrame(rows, columns=["event", "station", "phase", "time", "uncertainty_s"])
    picks = picks.assign(time=utc_times(picks["time"])).astype({"uncertainty_s": float})
    write_table(picks, stream := io.BytesIO(), form, exact=True)
    again = read.read_picks(io.BytesIO(stream.getvalue()), whole_minutes=True)
    pd.testing.assert_frame_equal(again.reset_index(drop=True), picks, check_exact=True)


def read_damaged(data, changes, skip_bad_rows):
    for place, n_lost, added in changes:
        start = int(place * len(data))
        data = data[:start] + added + data[start + n_lost :]
    for reader in (
        read.read_picks,
        read.read_stations,
        read.read_model,
        read.read_origins,
    ):
        with contextlib.suppress(InputError):
            assert len(reader(io.BytesIO(data), skip_bad_rows=skip_bad_rows)) > 0


@settings(SEEDED, max_examples=4 * EXAMPLES)
@given(st.sampled_from(TABLES), edits, st.booleans())
def test_damaged_tables(data, changes, skip_bad_rows):
    read_damaged(data, changes, skip_bad_rows)


@settings(SEEDED, max_examples=3 * EXAMPLES)
@given(data=st.data(), changes=edits, skip_bad_rows=st.booleans())
def test_damaged_files_of_every_format(shared, data, changes, skip_bad_rows):
    samples = sorted(p for p in (shared / "formats").glob("*/*") if p.stat().st_size < 100_000)
    read_damaged(data.draw(st.sampled_from(samples)).read_bytes(), changes, skip_bad_rows)
