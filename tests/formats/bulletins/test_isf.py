"""Corners of IMS1.0 and ISF, in lines typed after their specification."""

import io

import pandas as pd
import pytest

from hypocentre import read_origins, read_picks
from hypocentre.errors import HypocentreWarning, InputError


def card(*fields):
    """A line from pairs of first column and text."""
    line = ""
    for column, text in zip(fields[::2], fields[1::2], strict=True):
        line = line.ljust(column - 1) + text
    return line


def bulletin(*lines):
    return io.BytesIO("\n".join(["DATA_TYPE BULLETIN IMS1.0:short", *lines, "STOP"]).encode())


def origin(time="2020/12/31 23:59:30.00", latitude=" 45.0000", number="1"):
    return card(1, time, 37, latitude, 46, "  10.0000", 72, "  8.0", 116, "sm", 129, number)


PHASES = "Sta     Dist  EvAz Phase        Time      TRes"
P = card(1, "AAA", 20, "Pn", 29, "23:59:50.5")


def test_readings_cross_midnight_and_comments_are_skipped():
    picks = read_picks(
        bulletin(
            'Event <a href="x">42</a> Somewhere',
            *(origin(), "", PHASES, P),
            " (a comment that reaches well into the columns of the time)",
            card(1, "BBBBB", 20, "pP", 29, "00:05:01"),
            card(1, "BBBBB", 20, "AMS", 84, "100.0"),
        )
    )
    assert picks["event"].tolist() == ["42", "42"]
    later = picks["time"] - pd.Timestamp("2021-01-01T00Z")
    assert later.dt.total_seconds().tolist() == [-9.5, 301]
    assert picks.iloc[1][["amplitude", "amplitude_type"]].tolist() == [100, "AMS"]


def test_an_origin_after_phases_starts_an_event_even_without_a_title():
    picks = read_picks(bulletin(origin(), PHASES, P, origin("2021/06/30 23:59:30.00"), PHASES, P))
    assert picks["event"].tolist() == ["1", "2"]
    assert picks["time"].dt.month.tolist() == [12, 6]


def test_directions_amplitudes_first_motions_and_sites_are_read():
    site = card(1, "  45.1000   10.0500   400.0    0.0")
    picks = read_picks(
        bulletin(
            *("Event 1", origin(), PHASES),
            card(1, P, 48, "261.6", 60, "  13.7", 100, "mdq", 166, site),
            card(1, "AAA", 20, "IAML", 29, "23:59:55", 84, "     27.7", 94, " 0.20"),
            card(1, P, 84, "    184.1", 104, "MLv"),
        )
    )
    assert picks.iloc[0].to_dict().items() >= {
        ("backazimuth_deg", 261.6), ("slowness_s_deg", 13.7), ("polarity", "down"),
        ("onset", "questionable"), ("event_type", "mining explosion"), ("latitude", 45.1),
        ("longitude", 10.05), ("elevation_m", 400),
    }  # fmt: skip
    assert picks.iloc[1][["amplitude_nm", "period_s"]].tolist() == [27.7, 0.2]
    other = picks.iloc[2][["amplitude", "amplitude_type", "amplitude_unit"]]
    assert other.tolist() == [184.1, "MLv", "nm"]


def test_placeholders_do_not_stop_the_reading():
    with pytest.warns(HypocentreWarning, match="no number"):
        picks = read_picks(
            bulletin(
                "Event 1", origin(), PHASES, card(1, P, 48, " -1.0", 60, "  -1.0", 84, "*" * 9)
            )
        )
    assert not {"backazimuth_deg", "slowness_s_deg", "amplitude"} & set(picks)


@pytest.mark.parametrize(("mark", "latitude", "size"), [([" (#PRIME)"], 45, 4.1), ([], 46, 4.2)])
def test_the_prime_origin_is_the_marked_one_or_else_the_last(mark, latitude, size):
    magnitudes = [card(1, "mb", 7, f" 4.{n}", 31, str(n)) for n in (1, 2)]
    lines = [origin(), *mark, origin(latitude=" 46.0000", number="2"), "", "Magnitude  Err"]
    first = read_origins(bulletin("Event 7", *lines, *magnitudes)).iloc[0]
    time = pd.Timestamp("2020-12-31T23:59:30Z")
    assert first.tolist() == ["7", time, latitude, 10, 8, size, "mb", "mining explosion"]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([origin(), PHASES, P.replace("59:50", "59-50")], r"the time \(columns 29-40\)"),
        (
            [origin("2020/13/31 23:59:30.00"), PHASES, P],
            "no origin line before it with a real date",
        ),
    ],
)
def test_a_bad_line_is_named_with_its_cause(lines, cause):
    with pytest.raises(InputError, match=f"line 5: .*{cause}"):
        read_picks(bulletin("Event 1", *lines))
