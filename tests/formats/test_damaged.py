"""A damaged file in any format gives a table or our own error."""

import contextlib
import io
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import netcdf_file

from hypocentre.errors import InputError
from hypocentre.formats.differential.read import read_differential
from hypocentre.formats.read import read_model, read_origins, read_picks, read_stations
from hypocentre.formats.readers import READERS

pytestmark = pytest.mark.filterwarnings("error", "ignore::hypocentre.errors.HypocentreWarning")

# Set HYPOCENTRE_EXAMPLES to search for longer.
EXAMPLES = int(os.environ.get("HYPOCENTRE_EXAMPLES", "6"))
SEEDED = settings(max_examples=EXAMPLES, derandomize=True, deadline=None, database=None)
READS = read_picks, read_stations, read_model, read_origins, read_differential

_, *_PARTS = re.split(rb"(?m)^==> (.+) <==\n", Path(__file__).with_name("samples.txt").read_bytes())
MADE_UP = list(zip(map(bytes.decode, _PARTS[::2]), _PARTS[1::2], strict=True))
MADE_UP.append(
    ("csv", pd.DataFrame({"sta": ["A"], "phase": "P", "time": pd.Timestamp(10**18)}).to_parquet())
)


def netcdf():
    with netcdf_file(stream := io.BytesIO(), "w") as file:
        for name in ("depth", "latitude", "longitude"):
            file.createDimension(name, 2)
            file.createVariable(name, "f4", (name,))[:] = 0, 1
        file.createVariable("vp", "f4", ("depth", "latitude", "longitude"))[:] = 6
        file.flush()
        return stream.getvalue()


MADE_UP.append(("netcdf", netcdf()))
# The files that a format needs beside its own.
BESIDE = {"m.P.mod.buf": np.full(8, 6, "<f4").tobytes(), "last.in": b"TRANS SIMPLE 45 10 0\n"}
BESIDE |= {"vz.txt": b"0 5.5 0\n9 6.2 0\n", "p.crh": b"P\n 5.50  0.00\n"}
REAL = {
    "seiscomp/ga_772009.xml": "quakeml",
    "nonlinloc/nlloc.hyp": "nlloc",
    "hypo71/ventimiglia.obs": "hypo71",
    "hypoinverse/geysers_y2000.arc": "hypoinverse",
    "hypodd/hayward.pha": "hypodd",
    "nordic/03-1955-35D.S199606": "nordic",
    "nordic/23-0514-03L.S202102": "nordic",
    "isf/hungary_blast.isf": "isf",
    "velest/one_pick_a_line.pha": "velest",
    "stationxml/ABM1Y.xml": "stationxml",
    "fdsn_text/channel_level.txt": "fdsn-text",
    "nonlinloc/alaska_stations.txt": "nlloc-control",
    "hypoinverse/ridgecrest.sta": "hypoinverse-stations",
    "velest/mexico.sta": "velest",
    "nordic/STATION0_new_zealand.HYP": "hypo71-deck",
    "hypoinverse/geysers.crh": "crh",
    "velest/mexico.mod": "velest",
    "taup/prem.nd": "taup",
}
JUNK = [*(bytes([c]) for c in b'\n -.,#"<\0\xb2'), b"", b"\n\n", b"9" * 30, b"1e999", b"nan"]
EDIT = st.tuples(
    st.integers(0, 10**6),
    st.sampled_from([0, 1, 2, 5, 40, 10**6]),
    st.sampled_from(JUNK) | st.binary(max_size=4),
)
DAMAGE = st.tuples(st.lists(EDIT, min_size=1, max_size=4), st.booleans(), st.booleans())


@pytest.fixture
def path(tmp_path):
    for name, data in BESIDE.items():
        (tmp_path / name).write_bytes(data)
    return tmp_path / "m.P.mod.hdr"


def reads_that_succeed(path, data, reads=READS, **options):
    path.write_bytes(data)
    succeeded = []
    for read in reads:
        with contextlib.suppress(InputError):
            assert len(read(path, **options)) > 0
            succeeded.append(read)
    return succeeded


def check_damage(path, name, sound):
    reads = reads_that_succeed(path, sound, input_format=name)
    assert reads

    @SEEDED
    @given(DAMAGE)
    def check(damage):
        (edits, skip, named), data = damage, sound
        for place, length, junk in edits:
            # A prime spreads the small numbers that are drawn most over the whole file.
            at = place * 7919 % (len(data) + 1)
            data = data[:at] + junk + data[at + length :]
        reads_that_succeed(
            path, data, reads, skip_bad_rows=skip, input_format=name if named else None
        )

    check()


def test_every_reader_has_a_sample():
    assert {name for name, _ in MADE_UP} | set(REAL.values()) >= set(READERS) - {"obspy"}


@pytest.mark.parametrize(("name", "sound"), MADE_UP, ids=[name for name, _ in MADE_UP])
def test_made_up_files(path, name, sound):
    if name == "netcdf":
        pytest.importorskip("netCDF4")
    check_damage(path, name, sound)


@pytest.mark.parametrize("file", REAL)
def test_real_files(shared, path, file):
    check_damage(path, REAL[file], (shared / "formats" / file).read_bytes())


@pytest.mark.parametrize("name", sorted(set(READERS) - {"obspy"}))
def test_a_reader_that_is_given_another_format(path, name):
    for other, data in MADE_UP[list(READERS).index(name) % 12 :: 12]:
        if other != name:
            reads_that_succeed(path, data, input_format=name, skip_bad_rows=True)
