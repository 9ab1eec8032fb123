"""Polarities, amplitudes, directions and marks beside the times."""

import io

import numpy as np
import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning
from hypocentre.formats.read import iter_picks, read_picks, read_stations
from hypocentre.formats.saving.table_writer import write_table

pytestmark = pytest.mark.filterwarnings("error")

NATIVE = {
    "polarity": "up",
    "onset": "emergent",
    "amplitude_nm": 120.5,
    "amplitude": 3e-6,
    "amplitude_type": "AMB",
    "amplitude_unit": "m/s",
    "period_s": 0.2,
    "duration_s": 31.0,
    "backazimuth_deg": 228.0,
    "backazimuth_error_deg": 5.0,
    "slowness_s_deg": 13.7,
    "slowness_error_s_deg": 1.5,
    "sp_only": True,
    "term_s": -0.12,
    "given_magnitude": 2.1,
    "given_magnitude_type": "ML",
    "event_type": "quarry blast",
}


def table(header, *cells, event="1"):
    rows = [f"{event},S{i},P,160000000{i}.5,{cell}\n" for i, cell in enumerate(cells)]
    return io.StringIO(f"event,station,phase,time,{header}\n" + "".join(rows))


def native():
    return table(",".join(NATIVE), ",".join(map(str, NATIVE.values())))


@pytest.mark.parametrize("form", ["csv", "json"])
def test_the_native_columns_are_read_and_written_back(form):
    write_table(read_picks(native()), stream := io.BytesIO(), form, exact=True)
    assert read_picks(io.BytesIO(stream.getvalue())).iloc[0, 4:].to_dict() == NATIVE


@pytest.mark.parametrize(
    ("header", "cells", "column", "values"),
    [
        ("First motion", ["C", "d", "-", "?"], "polarity", ["up", "down", "", ""]),
        ("pol", ["+", "-", ""], "polarity", ["up", "down", ""]),
        ("phase_polarity", ["0.9", "-1", "0.1"], "polarity", ["up", "down", ""]),
        ("Onset", ["I", "e"], "onset", ["impulsive", "emergent"]),
        ("back_azimuth", ["228"], "backazimuth_deg", [228]),
        ("slowness (s/km)", ["0.1"], "slowness_s_deg", [pytest.approx(11.12, abs=0.01)]),
        ("amp (mm)", ["23"], "amplitude_unit", ["mm"]),
        ("mag", ["2.5", "2.5"], "given_magnitude", [2.5, 2.5]),
        ("sp_only", ["yes", "", "0"], "sp_only", [True, False, False]),
    ],
)
def test_other_spellings(header, cells, column, values):
    assert read_picks(table(header, *cells))[column].tolist() == values


@pytest.mark.parametrize(
    ("header", "cell"), [("baz", "999"), ("period", "-1"), ("amplitude", "clipped"), ("onset", "z")]
)
def test_a_bad_side_reading_costs_no_pick(header, cell):
    with pytest.warns(HypocentreWarning, match="taken as unknown"):
        picks = read_picks(table(header, cell))
    assert picks.iloc[0, 4] == "" or np.isnan(picks.iloc[0, 4])


@pytest.mark.parametrize(("header", "remedy"), [("slowness", "s_km"), ("delay", "term_s")])
def test_a_column_of_unknown_unit_or_sign_is_named(header, remedy):
    with pytest.warns(HypocentreWarning, match=remedy):
        assert read_picks(table(header, "0.2")).shape == (1, 4)


def test_the_magnitudes_of_stations_are_not_the_event_s():
    assert "given_magnitude" not in read_picks(table("magnitude", "2.1", "2.4"))


def test_every_chunk_has_the_columns_of_all_files():
    def files():
        return [table("weight", "1", event="0"), native()]

    first, second = iter_picks(files(), chunk_picks=1)
    assert first.dtypes.equals(second.dtypes)
    assert first[["polarity", "sp_only"]].iloc[0].tolist() == ["", False]
    pd.testing.assert_frame_equal(pd.concat([first, second]), read_picks(files()))


def test_delays_and_weights_of_stations():
    texts = "sta,lat,lon,P delay (ms),s_weight\nA,1,2,120,0\n", "sta,lat,lon\nB,1,2\n"
    stations = read_stations(map(io.StringIO, texts))
    assert stations[["p_term_s", "s_weight"]].to_numpy().tolist() == [[0.12, 0], [0, 1]]
