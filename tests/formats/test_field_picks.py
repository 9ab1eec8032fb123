"""Corners of the pick formats' specifications, in files typed for the purpose."""

import io

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_picks
from hypocentre.formats.sources import limits


def read(*lines, **options):
    return read_picks(io.BytesIO("\n".join(lines).encode()), **options)


def card(*fields):
    """A line from pairs of first column and text."""
    line = ""
    for column, text in zip(fields[::2], fields[1::2], strict=True):
        line = line.ljust(column - 1) + text
    return line


def times(picks):
    return [time.strftime("%Y-%m-%d %H:%M:%S.%f")[:-3] for time in picks["time"]]


def uncertainties(picks):
    return pytest.approx(picks["uncertainty_s"].tolist(), abs=1e-4, nan_ok=True)


NAN = float("nan")
GOOD_CARD = "AAA IPU0 991231235910.50"


def test_hypo71_times_weights_and_separators():
    picks = read(
        card(1, "AAA IPU0 991231235959.50", 32, "63.25ES 2", 66, "-0.50"),
        card(1, "BBB EP 3 000101000000.00"),
        card(1, "CCC      000101000000.00", 32, " 7.00 S 4"),
        card(1, "AAA      000101000000.00", 63, "CAL"),
        card(18, "10"),
        card(1, "DDDDIP 1 68 1 2 3 4  125", 78, "EHHZXX00"),
    )
    assert picks["event"].tolist() == ["1", "1", "1", "1", "2"]
    assert picks["station"].tolist() == ["AAA", "AAA", "BBB", "CCC", "XX.DDDDE.00"]
    assert picks["phase"].tolist() == ["P", "S", "P", "S", "P"]
    assert times(picks) == [
        "1999-12-31 23:59:59.000",
        "2000-01-01 00:00:02.750",
        "2000-01-01 00:00:00.000",
        "2000-01-01 00:00:07.000",
        "1968-01-02 03:04:01.250",
    ]
    assert uncertainties(picks) == [0.05, 0.05 / 0.5**0.5, 0.1, NAN, 0.05 / 0.75]
    assert picks["weight"].tolist() == [1, 1, 1, 0, 1]


def test_code_9_is_s_minus_p_to_hypo71_and_no_weight_to_hypoinverse():
    fields = 1, "AAA IPU9 991231235910.50", 32, "13.25ES 2"
    picks = read(card(*fields), "BBB IPU9 991231235910.50", card(*fields, 79, "HHZXX"))
    assert picks["sp_only"].tolist() == [True, True, False, False, False]
    assert picks["weight"].tolist() == [1, 1, 0, 0, 1]
    assert uncertainties(picks) == [0.05 * 2**0.5, 0.05 * 2**0.5, NAN, NAN, 0.1]


def test_hypo71_carries_motion_onset_amplitude_period_and_duration():
    picks = read(card(1, "AAA IPD0 991231235910.50", 32, "13.25ES 2", 44, " 23.0.8", 71, "  45."))
    columns = ["polarity", "onset", "amplitude", "amplitude_unit", "period_s", "duration_s"]
    assert picks[columns].iloc[0].tolist() == ["down", "impulsive", 23, "mm", 0.8, 45]
    assert picks["onset"].iloc[1] == "emergent"
    assert "amplitude_nm" not in picks


@pytest.mark.parametrize(
    ("closing", "remark"),
    [
        (card(18, "11 5.00"), "hold an event's depth"),
        (card(30, "  500-"), "hold an event's depth"),
        (card(18, "00"), "leave an event's S out"),
    ],
)
def test_an_instruction_that_cannot_be_followed_is_named(closing, remark):
    with pytest.warns(HypocentreWarning, match=f"line 2: .*{remark}"):
        read(GOOD_CARD, closing)


def test_hypoinverse_amplitudes_follow_their_unit_and_type():
    def line(remark, unit, kind):
        start = f"AA   XX  HHE {remark}202003040506 1000"
        return card(1, start, 55, f"   4.16{unit:2}", 84, " 80", 88, " 35.", 114, f"{kind:2}")

    cards = line("IPU0", 0, 1), line("    ", 1, 1), line("EP 0", 2, 2)
    picks = read(card(1, "202003040506", 81, "Q", 147, "L215"), *cards)
    assert picks["phase"].tolist() == ["P", "AML", "P"]
    # 2.08 mm on a Wood-Anderson record is 1,000 nm of the ground.
    assert picks["amplitude_nm"].tolist() == pytest.approx([1000, 2000, NAN], nan_ok=True)
    assert picks[["amplitude", "amplitude_unit"]].iloc[2].tolist() == [4.16, "counts"]
    columns = ["period_s", "duration_s", "given_magnitude", "given_magnitude_type", "event_type"]
    assert picks[columns].iloc[0].tolist() == [0.8, 35, 2.15, "ML", "quarry blast"]


@pytest.mark.parametrize(
    "lines",
    [
        ["202003040506", card(1, "AA   XX  HHZ IPU0202003040506 1000", 67, "  12")],
        ["AA ? ? ? P ? 20200304 0506 7.5 GAU 0.1 -1 -1 -1 > 1 0 1 0 0 0 5 0 0 90 9 0.12"],
    ],
)
def test_the_delays_of_an_earlier_location_are_named(lines):
    with pytest.warns(HypocentreWarning, match="delays of the .* own location are not applied"):
        assert "term_s" not in read(*lines)


def test_hypoinverse_shadows_ids_and_an_event_without_picks():
    picks = read(
        card(1, "202003040506", 137, "        77"),
        "$1",
        card(1, "12345XX  HHZ IPU2202003040506 6150", 42, " 7000ES 3", 112, "01"),
        "$   a shadow",
        "",
        "202003040606",
        card(63, "        78"),
        "202003040706",
        card(1, "AB   XX  HHN    4202003040706    0", 42, "12.50ES 0", 112, "--"),
    )
    assert picks["event"].tolist() == ["77", "77", "3"]
    assert picks.attrs["empty_events"] == {"78": "77"}
    assert picks["station"].tolist() == ["XX.12345.01", "XX.12345.01", "XX.AB"]
    assert [time[11:] for time in times(picks)] == ["05:07:01.500", "05:07:10.000", "07:06:12.500"]
    assert uncertainties(picks) == [0.1, 0.2, 0.05]


def test_a_summary_in_a_scripts_own_columns_gives_no_magnitude():
    summary = "2020 3 4 5 621.7735 35.19117W27.73 5.250.00"
    picks = read(summary, "AA   XX  HHZ IP 12020 3 4 5 621.72        0.00   0", card(67, "200002"))
    assert (picks["event"].tolist(), "given_magnitude" in picks) == (["200002"], False)


def test_hypodd_weights_and_repeated_ids():
    header = "# 2020 3 4 5 6 59.5 10.0 20.0 5.0 1.0 0 0 0 7"
    with pytest.warns(HypocentreWarning, match="several events have the id 7"):
        picks = read(header, "AA 1.0 -0.5 P", "AA 2.0 0 S", header, "BB 1.0 1 P")
    assert picks["event"].tolist() == ["7", "7", "7(2)"]
    assert times(picks)[0] == "2020-03-04 05:07:00.500"
    assert uncertainties(picks) == [0.1, NAN, 0.05]
    assert picks["weight"].tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    "lines",
    [
        ["AB  P0  1.50AB  S2112.25"],
        ["AB    P0  1.50AB    S2112.25"],
        ["  AB    P   0     1.50", "  AB    S   2   112.25"],
    ],
)
def test_velest_layouts_agree(lines):
    picks = read("20 3 4  5 6 -0.50 16.3850N  95.1750W  93.00", *lines, "", "9999")
    assert picks["station"].tolist() == ["AB", "AB"]
    assert times(picks) == ["2020-03-04 05:06:01.000", "2020-03-04 05:07:51.750"]
    assert uncertainties(picks) == [0.05, 0.2]


def test_nonlinloc_ids_prior_weights_and_unused_errors():
    picks = read(
        "# a comment",
        "PUBLIC_ID first",
        "AA ? HHZ ? P ? 20200304 506 7.5 GAU 0.02 -1 -1 -1 0",
        "BB ? ? ? S ? 20200304 0506 61 GAU 99999.9 -1 -1 -1",
        "PUBLIC_ID second",
        "CC ? ? ? Pn ? 20200304 0606 1 GAU 0.00e+00 -1 -1 -1 > 0 0",
    )
    assert picks["event"].tolist() == ["first", "first", "second"]
    assert times(picks)[:2] == ["2020-03-04 05:06:07.500", "2020-03-04 05:07:01.000"]
    assert uncertainties(picks) == [0.02, NAN, NAN]
    assert picks["weight"].tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([GOOD_CARD, "BBB IPU0 991331235910.50"], "not a date"),
        ([GOOD_CARD, "BBB IPU0 99123123591O.50"], r"P time \(columns 20-24\)"),
        ([GOOD_CARD, "BBB IPUx 991231235910.50"], "weight code"),
        (["# 2020 3 4 5 6 7.0 10.0 20.0 5.0", "AA nan 1 P"], "travel time"),
        (["AA ? ? ? P ? 20200304 0506 7.5 GAU 0.1", "BB ? ? ? P"], "expected STATION"),
        (["20 3 4  5 6  0.50 16.3850N  95.1750W", "AB  P0  1.50AB"], "expected P or S picks"),
    ],
)
def test_a_bad_line_is_named(lines, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read(*lines)


def test_a_bad_line_can_be_skipped():
    with pytest.warns(HypocentreWarning, match=r"1 bad row \(line 2\)"):
        picks = read(GOOD_CARD, "BBB IPU0 nonsense", GOOD_CARD, skip_bad_rows=True)
    assert picks.index.tolist() == [1, 3]


def test_an_endless_event_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "PICKS_PER_EVENT", 5)
    with pytest.raises(InputError, match="more picks than the limit"):
        read(*[GOOD_CARD] * 6)


def test_a_velest_interval_is_a_pair_without_a_clock():
    picks = read("200101 0000 27.42 42.6500N  13.1500E   8.00   0.00", "AA  -1  1.45BB  P0  1.87")
    pair = picks[picks["sp_only"]]
    assert pair[["station", "phase"]].to_numpy().tolist() == [["AA", "P"], ["AA", "S"]]
    assert pair["time"].diff().iloc[1] == pd.Timedelta("1.45s")
    assert picks["station"][~picks["sp_only"]].tolist() == ["BB"]
    assert "given_magnitude" not in picks


def obs(station, error="GAU 0.1", clock="0506"):
    return f"{station} ? ? ? P ? 20200304 {clock} 7.5 {error} -1 -1 -1 1"


def test_nonlinloc_quality_codes_are_ranks_and_not_seconds():
    with pytest.warns(HypocentreWarning, match="QUAL codes"):
        picks = read(
            obs("AA", "QUAL 0"), obs("BB", "QUAL 1.00e+00"), obs("CC", "QUAL 4"), obs("DD")
        )
    assert uncertainties(picks) == [0.05, 0.1, NAN, 0.1]
    assert picks["weight"].tolist() == [1, 1, 0, 1]


def test_nonlinloc_instructions_are_followed():
    lines = ["!SKIP_NEXT_LINE", obs("AA"), obs("BB"), "!a remark", "#" + obs("CC"), obs("DD")]
    picks = read(*lines, "!END_EVENT", obs("EE"), "# next", obs("FF"), "!END_FILE", obs("GG"))
    assert picks["station"].tolist() == ["BB", "DD", "EE", "FF"]
    assert picks["event"].tolist() == ["1", "1", "2", "3"]


def test_nonlinloc_carries_its_marks_and_sizes():
    picks = read("AA *SP Z e P d 20200304 0506 7.5 GAU 0.1 12.5 3.0e2 0.25", obs("BB"))
    columns = ["sp_only", "onset", "polarity", "duration_s", "amplitude", "period_s"]
    assert picks[columns].iloc[0].tolist() == [True, "emergent", "down", 12.5, 300, 0.25]
    assert picks[columns[3:]].iloc[1].isna().all()
