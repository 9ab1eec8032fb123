"""Weights, scores, placeholders, intervals and the finest times."""

import io

import numpy as np
import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_picks
from hypocentre.tables import as_picks, microseconds

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*have no date")


def read(text, **options):
    return read_picks(io.StringIO(text), **options)


def with_column(header, *cells, **options):
    rows = "".join(f"S{i},P,160000000{i}.5,{cell}\n" for i, cell in enumerate(cells))
    return read(f"station,phase,time,{header}\n{rows}", **options)


@pytest.mark.parametrize("weights", ["0124", "0001", "0000", "1231"])
def test_codes_under_the_name_weight_are_noticed(weights):
    with pytest.warns(HypocentreWarning, match="--weights codes"):
        with_column("weight", *weights)
    assert with_column("weight", *weights, weights="factors")["weight"].iloc[0] == int(weights[0])


@pytest.mark.parametrize("weights", ["1101", "2222", ["0", "0.5", "2"]])
def test_plain_factors_are_not_questioned(weights):
    assert with_column("weight", *weights)["weight"].tolist() == [*map(float, weights)]


@pytest.mark.parametrize(
    ("header", "mode"), [("weight", "codes"), ("quality", "codes"), ("weight_code", None)]
)
def test_codes_weigh_as_in_hypo71(header, mode):
    picks = with_column(header, *"01234", weights=mode)
    weights = picks["weight"] * (0.05 / picks["uncertainty_s"].fillna(1)) ** 2
    assert weights.tolist() == pytest.approx([1, 0.75, 0.5, 0.25, 0], abs=1e-3)


def test_code_9_marks_both_picks_of_a_station():
    text = "sta,P,S,p_weight,s_weight\nA,1.5,2.5,9,1\nB,2.5,4.5,0,4\n"
    picks = read(text, weights="codes")
    assert picks["sp_only"].tolist() == [True, True, False, False]
    assert picks["weight"].tolist() == [1, 1, 1, 0]
    with pytest.raises(InputError, match=r"line 2: weight '0\.5' is not a weight code"):
        with_column("weight", "0.5", weights="codes")


@pytest.mark.parametrize("header", ["phase_score", "prob", "peak_value"])
def test_scores_become_errors_on_request(header):
    assert "uncertainty_s" not in with_column(header, "0.25")
    picks = with_column(f"{header},uncertainty_s", "1,", "0.25,", "0.25,0.03", score_error_s=0.1)
    assert picks["uncertainty_s"].tolist() == [0.1, 0.2, 0.03]


def test_an_option_without_its_column_is_reported():
    with pytest.warns(HypocentreWarning, match="--score-error has no effect"):
        with_column("note", "x", score_error_s=0.1)


@pytest.mark.parametrize(
    ("header", "cells", "weights"),
    [
        ("uncertainty_s", ["0", "0.1"], [1, 1]),
        ("uncertainty_s", ["-1", "-999", "0.1"], [1, 1, 1]),
        ("time_error", ["-1.0", "0.1"], [1, 1]),
        ("error", ["99999.9", "0.1"], [0, 1]),
    ],
)
def test_placeholders_for_errors(header, cells, weights):
    with pytest.warns(HypocentreWarning, match="is taken to mean") as caught:
        picks = with_column(header, *cells)
    assert len(caught) == 1
    assert picks["uncertainty_s"].dropna().tolist() == [0.1]
    assert picks.reindex(columns=["weight"], fill_value=1)["weight"].tolist() == weights


@pytest.mark.parametrize(
    ("good", "none"),
    [
        *(("2021-03-14T05:10:12.5Z", none) for none in ("-1", "0", "999", "99999.9", "123456")),
        *(("1615698612.5", none) for none in ("-1", "0.0", "-12345")),
        *(("12.5", none) for none in ("-1", "-999", "99999.9")),
    ],
)
def test_placeholders_for_times(good, none):
    with pytest.warns(HypocentreWarning, match="there is none"):
        long = read(f"station,phase,time\nA,S,{none}\nB,S,{none}\nA,P,{good}\n")
    with pytest.warns(HypocentreWarning, match="there is none"):
        wide = read(f"station,P,S\nA,{good},{none}\n")
    for picks in (long, wide):
        assert picks["phase"].tolist() == ["P"]
        assert microseconds(picks["time"])[0] % 60_000_000 == 12_500_000


def test_plain_seconds_may_be_0_or_negative():
    picks = read("station,phase,time\nA,P,-1\nB,P,-0.5\nC,P,0\n")
    assert microseconds(picks["time"]).tolist() == [-1_000_000, -500_000, 0]


def intervals_s(picks):
    times = picks.pivot(index="station", columns="phase", values="time")
    return (times["S"] - times["P"]).dt.total_seconds().tolist()


@pytest.mark.parametrize(
    "text",
    [
        "station,S-P\nA,15.3\nB,26.5\n",
        "event;station;ts-tp (s)\n1;A;15,3\n1;B;26,5\n",
        "station,s_minus_p_ms\nA,15300\nB,26500\n",
        "station,phase,time\nA,S-P,15.3\nB,S-P,26.5\n",
    ],
)
def test_intervals_become_picks_without_a_clock(text):
    picks = read(text)
    assert picks["phase"].tolist() == ["P", "S", "P", "S"]
    assert picks["sp_only"].all()
    assert intervals_s(picks) == [15.3, 26.5]


def test_a_p_of_zero_everywhere_means_intervals():
    with pytest.warns(HypocentreWarning, match="every P is 0"):
        picks = read("station,P,S\nA,0,15.3\nB,0,26.5\n")
    assert picks["sp_only"].all()
    assert intervals_s(picks) == [15.3, 26.5]


def test_an_interval_keeps_the_clock_of_its_p_and_lies_near_its_event():
    picks = read("station,P,S-P\nA,2021-03-14T05:10:12.5Z,2\nB,,3\n")
    assert picks["sp_only"].tolist() == [False, False, True, True]
    assert intervals_s(picks) == [2, 3]
    assert set(picks["time"].dt.year) == {2021}


def test_an_interval_s_error_is_that_of_the_difference():
    picks = read("station,S-P,error\nA,15.3,0.2\n")
    assert np.hypot(*picks["uncertainty_s"]) == pytest.approx(0.2)
    with pytest.raises(InputError, match="line 2: S-P '-3' is not an S−P time"):
        read("station,S-P\nA,-3\n")


def test_a_laboratory_s_times_and_errors():
    picks = read("station,phase,time_ms,uncertainty_s\nA,P,15.899,5e-7\n")
    assert (microseconds(picks["time"])[0], picks["uncertainty_s"].iloc[0]) == (15899, 5e-7)
    picks = read("station,phase,time (µs),error_ns\nA,P,20000000,500\nB,P,20000003,500\n")
    assert (np.ptp(microseconds(picks["time"])), picks["uncertainty_s"].iloc[0]) == (3, 5e-7)


@pytest.mark.parametrize(
    "time",
    [
        *("2021-03-04T12:00:10.000012789Z", "04 Mar 2021 12:00:10.000012789"),
        *("10.000012789", "1614859210000012789", "1614859210.000012789"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no date")
def test_nanoseconds_are_kept(time):
    times = read(f"station,phase,time\nA,P,{time}\n")["time"]
    assert times.iloc[0].value % 10**10 == 12_789
    assert microseconds(times)[0] % 10**7 == 13


def test_nine_decimals_that_end_in_zeros_lose_nothing():
    picks = read("station,phase,time\nA,P,2021-03-04T12:00:10.000012000Z\n")
    assert (picks["time"].iloc[0].microsecond, picks["time"].dt.unit) == (12, "us")


def test_finer_times_in_a_frame():
    times = pd.to_datetime([1_000_012_345, 1_000_012_789], unit="ns")
    for given in (times, [1.000012345, 1.000012789]):
        picks = as_picks(pd.DataFrame({"station": ["A", "B"], "phase": "P", "time": given}))
        assert picks["time"].tolist() == times.tz_localize("UTC").tolist()


@pytest.mark.parametrize(
    ("header", "cells"),
    [("used", ["False", "True", ""]), ("evaluation_status", ["rejected", "final", ""])],
)
def test_picks_that_the_file_rules_out(header, cells):
    assert with_column(header, *cells)["weight"].tolist() == [0, 1, 1]
