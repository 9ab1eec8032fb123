"""Each kind of fault in each text format of picks, on the same two earthquakes."""

import contextlib
import io
import random
from typing import NamedTuple

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_origins, read_picks, read_stations

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")

TRAVEL_TIMES_S = {"ALFA": 2.5, "BRAV": 3.7, "CHAR": 3.3, "DELT": 13.8}
# The origins are at 45.05 N, 10.20 W, 8 km, 05:10:10 on these days of March 2021, of magnitude 2.1.
DAYS = 14, 15


class Format(NamedTuple):
    """Templates of the day `d`, the station `s`, the travel time `t` and the second `at`."""

    header: str
    reading: str
    closing: str = ""
    opening: str = ""


FORMATS = {
    "hypo71": Format("", "{s}IP 0 2103{d}0510{at:5.2f}\n", "                 10\n"),
    "deck": Format(
        "",
        "{s}IP 0 2103{d}0510{at:5.2f}\n",
        "                 10\n",
        "HEAD\n\n  ALFA4506.00N01003.00E   0\n\n   6.00   0.00\n\n 005. 200. 450. 1.73\n",
    ),
    "archive": Format(
        "202103{d}0510100045  300 10 1200  800" + " " * 34 + "210\n",
        "{s}     HHZ IP 0202103{d}0510{at:5.2f}\n",
        "\n",
    ),
    "old archive": Format(
        "2103{d}0510100045  300 10W1200  80021\n", "{s}IP 0 2103{d}0510{at:5.2f}\n", "\n"
    ),
    "pha": Format("# 2021 3 {d} 5 10 10.0 45.05 -10.2 8.0 2.1 0 0 0 {d}\n", "{s} {t:.2f} 1.0 P\n"),
    "obs": Format("", "{s} ? ? ? P ? 202103{d} 0510 {at:.2f} GAU 0.1 -1 -1 -1\n", "\n"),
    "hyp": Format(
        'NLLOC "x" "LOCATED" "Location completed."\n\nA_NEW_LINE 1 2\n'
        "GEOGRAPHIC  OT 2021 03 {d}  05 10 10.0  Lat 45.05 Long -10.2 Depth 8\n"
        "QUALITY  Pmax 1 Mamp 2.1 4 Mdur -9.9 0\nPHASE ID Ins Cmp\n",
        "{s} ? ? ? P ? 202103{d} 0510 {at:.2f} GAU 0.1 -1 -1 -1 > 1 0 1\n",
        "END_PHASE\nEND_NLLOC\n\n",
    ),
    "cnv": Format("2103{d} 0510 10.00 45.0500N  10.2000W   8.00   2.10\n", "{s}P0{t:6.2f}\n", "\n"),
    "real": Format(
        "   {d} 2021 03 {d} 05:10:10.000 18610.000 0.29 45.0500 -10.2000 8.0000 2.100 0.2\n",
        "   XX {s} P 18612.5 {t:.2f} 4.5e-02 -0.1 0.9 30.0\n",
    ),
    "stp": Format(
        "{d} eq l 2021/03/{d},05:10:10.000   45.0500   -10.2000   8.00  2.10  l 1.0\n",
        "XX   {s} HHZ --   45.1000   -10.0500  1243.0 P d. i  1.0   10.87 {t:7.2f}\n",
    ),
    "gse2": Format(
        "EVENT {d}\n\n"
        "2021/03/{d} 05:10:10.0     45.0500  -10.2000      8.0       2    2 180  ML 2.1\n"
        "\nNORTHERN ITALY\nSta    Dist   EvAz     Phase       Date     Time     TRes\n",
        "{s}    0.12 295.0 m   P       2021/03/{d} 05:10:{at:04.1f}   0.0\n",
        "\n",
        "BEGIN GSE2.0\nDATA_TYPE BULLETIN GSE2.0\n",
    ),
    "markers": Format(
        "event: 2021-03-{d} 05:10:10.0000  0 h{d} 45.05 -10.2 8000.0 2.1 None 'ev {d}' None\n",
        "phase: 2021-03-{d} 05:10:{at:05.2f}  0 XX.{s}..HHZ h{d} None None P None False\n",
        opening="# Snuffler Markers File Version 0.2\n",
    ),
}  # fmt: skip
PLACED = [name for name, format in FORMATS.items() if format.header]


def readings(format, day, times_s=TRAVEL_TIMES_S):
    return "".join(format.reading.format(d=day, s=s, t=t, at=10 + t) for s, t in times_s.items())


def text(name, days=DAYS, times_s=TRAVEL_TIMES_S):
    format = FORMATS[name]
    events = (
        format.header.format(d=d) + readings(format, d, times_s) + format.closing for d in days
    )
    return format.opening + "".join(events)


def file(content):
    return io.BytesIO(content.encode())


def origin_time(day):
    return pd.Timestamp(f"2021-03-{day}T05:10:10Z")


@pytest.mark.parametrize("name", FORMATS)
def test_events_end_where_their_program_ends_them(name):
    picks = read_picks(file(text(name)))
    assert picks.groupby("event").size().tolist() == [4, 4]
    assert [code[-4:] for code in picks["station"]] == 2 * list(TRAVEL_TIMES_S)
    offsets = [pd.Timedelta(milliseconds=round(1000 * t)) for t in TRAVEL_TIMES_S.values()]
    assert picks["time"].tolist() == [origin_time(d) + each for d in DAYS for each in offsets]


@pytest.mark.parametrize("name", sorted(set(FORMATS) - {"markers"}))
def test_events_at_one_time_stay_two(name):
    assert read_picks(file(text(name, [14, 14]))).groupby("event").size().tolist() == [4, 4]


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("size", ["sources.source.BLOCK_BYTES", "parsing.lines._BYTES_AT_ONCE"])
def test_the_blocks_that_a_file_is_read_in_change_nothing(name, size, monkeypatch):
    whole = read_picks(file(text(name)))
    monkeypatch.setattr(f"hypocentre.formats.{size}", 130)
    pd.testing.assert_frame_equal(read_picks(file(text(name))), whole, check_like=True)


@pytest.mark.parametrize("name", PLACED)
def test_origins_are_read_under_the_ids_of_their_picks(name):
    origins, picks = read_origins(file(text(name))), read_picks(file(text(name)))
    assert origins["event"].tolist() == picks["event"].unique().tolist()
    assert origins["time"].tolist() == [origin_time(day) for day in DAYS]
    place = origins[["latitude", "longitude", "depth_km", "given_magnitude"]]
    assert place.to_numpy().tolist() == [[45.05, -10.2, 8, 2.1]] * 2
    assert set(picks["given_magnitude"]) == {2.1}


@pytest.mark.parametrize(
    ("name", "placeholder_s"),
    [("pha", -999), ("pha", -1), ("cnv", 999.99), ("real", -1), ("stp", 9999), ("obs", 99989.9)],
)
def test_a_placeholder_time_is_no_reading(name, placeholder_s):
    with pytest.warns(HypocentreWarning, match="taken for no reading") as caught:
        picks = read_picks(file(text(name, times_s=TRAVEL_TIMES_S | {"ECHO": placeholder_s})))
    assert (len(picks), len(caught)) == (8, 1)


@pytest.mark.parametrize("name", FORMATS)
def test_a_mistyped_time_is_named_and_can_be_skipped(name):
    lines = text(name).splitlines(keepends=True)
    row = next(row for row, line in enumerate(lines) if "DELT" in line)
    lines[row] = lines[row].replace("3.8", "3.O")
    with pytest.raises(InputError, match=f"line {row + 1}: .*(time|second)"):
        read_picks(file("".join(lines)))
    assert len(read_picks(file("".join(lines)), skip_bad_rows=True)) == 7


@pytest.mark.parametrize("name", FORMATS)
def test_damage_gives_a_table_or_our_own_error(name):
    rng = random.Random(name)
    junk = "", "\n", "\n\n", " ", "-", ".", "9" * 30, "1e999", "nan", "\0", "é", "#", "|", "\t"
    for _ in range(12):
        content = text(name)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content = content[:at] + rng.choice(junk) + content[at + rng.choice([0, 1, 5, 30]) :]
        read = rng.choice([read_picks, read_picks, read_origins])
        with contextlib.suppress(InputError):
            assert len(read(file(content), skip_bad_rows=rng.random() < 0.7)) > 0


@pytest.mark.parametrize("name", sorted(set(FORMATS) - {"markers"}))
def test_two_events_without_a_line_between_them_are_parted(name):
    format = FORMATS[name]
    both = "".join(readings(format, day) for day in DAYS)
    if "{d}" not in format.reading:
        # Travel times from one origin line can only be minutes apart.
        both = readings(format, 14) + readings(
            format, 14, {s: t + 300 for s, t in TRAVEL_TIMES_S.items()}
        )
    picks = read_picks(file(format.opening + format.header.format(d=14) + both + format.closing))
    assert picks.groupby("event").size().tolist() == [4, 4]


def test_origins_in_kilometres_are_never_degrees():
    with pytest.raises(InputError, match="in km in a local frame"):
        read_origins(file(text("hyp").replace("A_NEW_LINE", "TRANSFORM  NONE")))


def test_an_stp_file_places_its_stations_and_grades_its_picks():
    content = text("stp").replace("i  1.0", "e  0.5", 1).replace("i  1.0", "w  0.0", 1)
    picks = read_picks(file(content))
    columns = ["polarity", "onset", "uncertainty_s", "weight", "event_type"]
    assert picks[columns].iloc[0].tolist() == ["down", "emergent", 0.1, 1, "earthquake"]
    assert picks["weight"].iloc[1] == 0
    stations = read_stations(file(content))
    assert stations["station"].tolist() == [f"XX.{code}" for code in TRAVEL_TIMES_S]
    assert stations.iloc[0].tolist()[1:] == [45.1, -10.05, 1243]
