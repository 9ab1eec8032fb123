"""Two earthquakes never become one."""

import io

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning
from hypocentre.formats.read import iter_picks, read_picks

pytestmark = pytest.mark.filterwarnings("error")

START = pd.Timestamp("2021-03-14T05:10:10")


def quake(after_s, stations="ABCD", phases="PS"):
    return [
        (station * 4, phase, after_s + 2.25 + i + 3 * j)
        for i, station in enumerate(stations)
        for j, phase in enumerate(phases)
    ]


def time(seconds):
    return START + pd.Timedelta(seconds, "s")


FORMATS = {
    "csv": ("event,station,phase,time\n", lambda s, p, t: f"7,{s},{p},{time(t).isoformat()}\n"),
    "pha": (
        "# 2021 03 14 05 10 10.00 45.0 10.0 8.0 1 0 0 0 7\n",
        lambda s, p, t: f"{s} {t} 1.0 {p}\n",
    ),
    "obs": (
        "",
        lambda s, p, t: f"{s} ? ? ? {p} ? {time(t):%Y%m%d %H%M %S.%f} GAU 0.1 -1 -1 -1\n",
    ),
}


def text(picks, form="csv"):
    head, row = FORMATS[form]
    return io.StringIO(head + "".join(row(*pick) for pick in picks))


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("after_s", [300, 7200])
def test_a_second_earthquake_gets_its_own_id(form, after_s):
    with pytest.warns(HypocentreWarning, match="several earthquakes"):
        events = read_picks(text(quake(0) + quake(after_s), form))["event"].tolist()
    assert events == [events[0]] * 8 + [f"{events[0]}(2)"] * 8


@pytest.mark.parametrize("grouped", [False, True])
def test_many_in_any_order_and_in_chunks(grouped):
    picks = quake(90) + quake(99000, "EFGHIJKL") + quake(0) + quake(400, "DCBZ")
    with pytest.warns(HypocentreWarning, match=r"7\(2\), 7\(3\), 7\(4\)"):
        (chunk,) = iter_picks(text(picks), grouped=grouped)
    assert chunk["event"].tolist() == ["7"] * 8 + ["7(2)"] * 16 + ["7(3)"] * 8 + ["7(4)"] * 8


def test_readings_without_a_phase_follow_the_pick_above():
    picks = [*quake(0), ("AAAA", "IAML", 9), *quake(9000), ("AAAA", "IAML", 9009)]
    with pytest.warns(HypocentreWarning):
        assert read_picks(text(picks))["event"].tolist() == ["7"] * 9 + ["7(2)"] * 9


@pytest.mark.parametrize(
    "others",
    [
        quake(86400, "Z"),
        quake(0.4),
        quake(900, phases=["PP", "SS"]),
        quake(9000, phases=["LR"]),
        quake(100, "AB", "P"),
    ],
    ids=["wrong date", "two agencies", "later phases", "surface waves", "misnamed"],
)
def test_one_earthquake_stays_one(others):
    assert set(read_picks(text(quake(0, "ABCDEFGH") + others))["event"]) == {"7"}


@pytest.mark.parametrize("others", [quake(7200, "YZ"), quake(-86400, "UVWXYZ")])
def test_other_stations_whole_hours_off_have_a_wrong_clock(others):
    with pytest.warns(HypocentreWarning, match="date or time zone"):
        assert set(read_picks(text(quake(0, "ABCDEFGH") + others))["event"]) == {"7"}


@pytest.mark.parametrize("name", ["ground_truth", "global", "alaska", "calaveras", "italy_2016"])
def test_no_real_event_is_split(shared, name, recwarn):
    for path in (shared / "data" / name).rglob("picks.csv*"):
        assert not read_picks(path)["event"].str.endswith("(2)").any(), path
