"""A damaged file in any of the field's formats gives a table or our own error."""

import contextlib
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hypocentre.errors import InputError
from hypocentre.formats.read import read_model, read_picks, read_stations

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")

SAMPLES = {
    "seiscomp/ga_772009.xml": read_picks,
    "nonlinloc/nlloc.hyp": read_picks,
    "hypo71/ventimiglia.obs": read_picks,
    "hypoinverse/geysers_y2000.arc": read_picks,
    "hypodd/hayward.pha": read_picks,
    "nordic/03-1955-35D.S199606": read_picks,
    "nordic/23-0514-03L.S202102": read_picks,
    "isf/hungary_blast.isf": read_picks,
    "velest/one_pick_a_line.pha": read_picks,
    "stationxml/ABM1Y.xml": read_stations,
    "fdsn_text/channel_level.txt": read_stations,
    "nonlinloc/alaska_stations.txt": read_stations,
    "hypoinverse/ridgecrest.sta": read_stations,
    "velest/mexico.sta": read_stations,
    "nordic/STATION0_new_zealand.HYP": read_model,
    "hypoinverse/geysers.crh": read_model,
    "velest/mexico.mod": read_model,
    "taup/prem.nd": read_model,
}
JUNK = [b"", b"\n", b"\n\n", b" ", b"-", b".", b"9" * 30, b"1e999", b"nan", b"\0", b"\xb2", b"<"]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 40), st.sampled_from(JUNK) | st.binary(max_size=4)
)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(edits=st.lists(EDITS, min_size=1, max_size=4), skip=st.booleans())
def test_damage_never_gives_a_traceback(shared, name, edits, skip):
    data = (shared / "formats" / name).read_bytes()
    for place, length, junk in edits:
        at = int(place * len(data))
        data = data[:at] + junk + data[at + length :]
    with contextlib.suppress(InputError):
        assert len(SAMPLES[name](io.BytesIO(data), skip_bad_rows=skip)) > 0
