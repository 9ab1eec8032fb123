"""Corners of Nordic and Nordic2, in lines typed after the SEISAN manual."""

import io
import math

import pandas as pd
import pytest

from hypocentre import read_origins, read_picks
from hypocentre.errors import HypocentreWarning, InputError

NAN = math.nan


def card(*fields):
    """A line from pairs of first column and text."""
    line = ""
    for column, text in zip(fields[::2], fields[1::2], strict=True):
        line = line.ljust(column - 1) + text
    return line


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


def read(*lines, **options):
    return read_picks(file(*lines), **options)


def numbers(column):
    return pytest.approx(column.tolist(), rel=1e-3, nan_ok=True)


HEADER = card(1, " 2020  3 4 2359 50.0 D", 80, "1")
LOCATED = " 2020  3 4 2359 50.0 LE 60.109   5.402 13.9  BER 17 .60 1.2LBER 2.0WNAO        1"
P = " AAA  BZ EP       2359 55.00"


def test_long_names_midnight_and_weights():
    picks = read(
        HEADER,
        " AAA  BZ2EPKiKP    0 9 10.25",
        " BBB  BZ EP       2359 61.5 ",
        " BBB  BZ ES   4   24 1  2.00",
        " BBB  BZ  END",
        HEADER,
        " CCCCCHHZ XX00 EPn       A2359 58.125",
    )
    assert picks["phase"].tolist() == ["PKiKP", "P", "S", "Pn"]
    assert picks["event"].tolist() == ["1", "1", "1", "2"]
    assert picks["station"].iloc[-1] == "XX.CCCCC.00"
    later = picks["time"] - pd.Timestamp("2020-03-05T00Z")
    assert later.dt.total_seconds().tolist() == [550.25, 1.5, 62, -1.875]
    assert numbers(picks["uncertainty_s"]) == [0.1, 0.05, NAN, NAN]
    assert picks["weight"].tolist() == [1, 1, 0, 1]


@pytest.mark.parametrize("between", [[""], [], ["", "", "# a remark"]])
@pytest.mark.parametrize("header", [LOCATED, LOCATED[:79]])
def test_an_event_ends_at_a_blank_line_or_the_next_header(between, header):
    picks = read(LOCATED, LOCATED, P, *between, header, P)
    assert picks["event"].tolist() == ["1", "2"]


def test_events_are_whole_across_the_blocks_of_a_long_file(monkeypatch):
    monkeypatch.setattr("hypocentre.formats.sources.source.BLOCK_BYTES", 100)
    picks = read(*[HEADER, P, P, P, "", HEADER, ""] * 3)
    assert picks["event"].tolist() == [*"111333555"]
    assert picks.index.tolist() == [2, 3, 4, 9, 10, 11, 16, 17, 18]
    assert picks.attrs["empty_events"] == {"2": "1", "4": "3", "6": "5"}


def test_both_layouts_give_the_same_readings():
    old = read(
        LOCATED,
        card(1, " AAA  BZ IP     C 2359 55.00", 30, "  47", 47, "267.3  7.1"),
        card(1, " AAA  BZ  IAML    2359 59.00", 34, "   27.7 0.09"),
        card(1, " AAA  BZ  IAmb    2359 59.00", 34, "1.2E+03 1.00"),
    )
    new = read(
        LOCATED,
        " AAA  BZ       IP         2359 55.000      C",
        " AAA  BZ        BAZ-P     2359 55.000  267.3   7.1",
        " AAA  BZ        END                     47.0",
        " AAA  BZ        IAML      2359 59.000   27.7  0.09",
        " AAA  BZ        IAmb      2359 59.000 1200.0  1.00",
    )
    pd.testing.assert_frame_equal(old.reset_index(drop=True), new.reset_index(drop=True))
    assert old.iloc[0].to_dict().items() >= {
        ("polarity", "up"), ("onset", "impulsive"), ("duration_s", 47), ("backazimuth_deg", 267.3),
        ("given_magnitude", 1.2), ("given_magnitude_type", "ML"), ("event_type", "explosion"),
    }  # fmt: skip
    assert numbers(old["slowness_s_deg"]) == [111.195 / 7.1, NAN, NAN]
    assert numbers(old["amplitude_nm"]) == [NAN, 27.7, NAN]
    assert numbers(old["amplitude"]) == [NAN, NAN, 1200]
    assert numbers(old["period_s"]) == [NAN, 0.09, 1]


def test_code_9_leaves_the_station_its_differences():
    picks = read(
        HEADER, " AAA  BZ EP   9   2359 55.00", " AAA  BZ ES       2359 59.00", " B" + P[2:]
    )
    assert picks["sp_only"].tolist() == [True, True, False]
    assert picks["weight"].tolist() == [1, 1, 1]


def test_marks_that_are_not_applied_are_said():
    with pytest.warns(HypocentreWarning, match="fixes the depth.*--fix-depth"):
        read(LOCATED[:43] + "F" + LOCATED[44:], P)
    with pytest.warns(HypocentreWarning, match="a reading without a time"):
        read(HEADER, P, card(1, " BBB  BZ  IAML", 34, "   27.7"))


def test_placeholders_and_overflows_do_not_stop_the_reading():
    with pytest.warns(HypocentreWarning, match="line 3: .*no number"):
        picks = read(
            LOCATED.replace(" 1.2L", "-9.9L"),
            card(1, P, 34, "    0.0", 47, " 10.0 999."),
            card(1, P, 34, "*******", 64, "*****"),
        )
    assert not {"amplitude", "slowness_s_deg"} & set(picks)
    assert picks["given_magnitude"].tolist() == [2, 2]


def test_a_comment_in_utf8_is_no_reading():
    comment = " Bjørnafjorden, 12 km fra Tysnesøy".ljust(77) + "3"
    assert len(comment.encode()) == 80
    assert len(read(HEADER, comment, P)) == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (" ALFA     P   1   510 12.55", r"\(columns 19-22\) are '510 '; is the line shifted"),
        (" ALFA     P   1   110 12.55", "is the line shifted"),
        (" BBB  BZ EP       2359 6x.5", "the second"),
        ("      BZ EP       2359 55.00", "station code is missing"),
    ],
)
def test_a_bad_line_is_named_with_its_cause(line, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read(HEADER, line)
    with pytest.warns(HypocentreWarning, match="1 bad row"):
        assert len(read(HEADER, line, P, skip_bad_rows=True)) == 1


def test_a_blank_line_inside_an_event_is_named():
    with pytest.raises(InputError, match=r"line 4: .*blank line inside"):
        read(HEADER, P, "", P)


def test_origins_take_the_digits_of_the_h_line_and_a_compact_file_has_one_a_line():
    precise = card(1, " 2020  3 4 2359 49.976  60.10942    5.40183   13.869", 80, "H")
    time = pd.Timestamp("2020-03-04T23:59:49.976Z")
    first = read_origins(file(LOCATED, precise, LOCATED.replace("60.109", "61.000"), P)).iloc[0]
    assert first.tolist()[:5] == ["1", time, 60.10942, 5.40183, 13.869]
    compact = read_origins(file(LOCATED, LOCATED.replace("2359", "1159"), HEADER))
    assert numbers(compact["latitude"]) == [60.109, 60.109]
