import datetime
import io

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_picks

pytestmark = pytest.mark.filterwarnings("error")


def times(*cells, header="time", **options):
    rows = "".join(f"1;S{n};P;{cell}\n" for n, cell in enumerate(cells))
    picks = read_picks(io.StringIO(f"event;station;phase;{header}\n{rows}"), **options)
    return picks["time"].tolist()


def utc(*texts):
    return [pd.Timestamp(text, tz="UTC") for text in texts]


@pytest.mark.parametrize(
    "cell",
    [
        *("2016-10-14T13:05:10.49Z", "2016-10-14 13:05:10,49", "2016-10-14T15:05:10.49+02:00"),
        *("2016-10-14T07:35:10.49-0530", "2016-10-14T13:05:10.490000001", "2016-288T13:05:10.49"),
        *("2016/10/14 13:5:10.49 UTC", "14.10.2016 13:05:10.49", "10/14/2016 1:05:10.49 PM"),
        *("14-Oct-2016 13:05:10.49", "October 14, 2016 13:05:10.49", "2016-10-14T13:04:70.49"),
        *("20161014130510.49", "20161014T130510.49Z", "1476450310.49", "1476450310490"),
    ],
)
def test_one_instant_in_many_spellings(cell):
    assert times(cell) == utc("2016-10-14 13:05:10.49")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date;time", "1935-06-27;17:19:38.1"),
        ("time;Date", "171938.1;19350627"),
        ("year;month;day;hour;min;sec", "1935;6;27;17;18;98,1"),
        ("date;time", "1999-01-01;1935-06-27T17:19:38.1"),
    ],
)
def test_a_time_in_several_columns(header, cells):
    assert times(cells, header=header) == utc("1935-06-27 17:19:38.1")


def test_times_with_and_without_a_zone_in_one_file():
    assert times("2020-01-01T01:00:05+01:00", "2020-01-01T00:00:05") == utc("2020-01-01 0:0:5") * 2


def test_an_ambiguous_date_names_the_option_that_settles_it():
    with pytest.raises(InputError, match=r"line 2: .*03/04/2020.*--date-order dmy\|mdy"):
        times("03/04/2020 10:00:01")
    assert times("03/04/2020 10:00:01", date_order="dmy") == utc("2020-04-03 10:00:01")
    assert times("03/04/2020 10:00:01", date_order="mdy") == utc("2020-03-04 10:00:01")


def test_one_plain_date_settles_the_order_of_the_others():
    assert times("03/04/2020 10:00:01", "13/04/2020 10:00:01")[:1] == utc("2020-04-03 10:00:01")


def test_times_of_day_cross_midnight():
    cells = ("00:00:02.5", "23:59:58")
    with pytest.warns(HypocentreWarning, match="date is unknown"):
        late, early = times(*cells)
    assert (late - early).total_seconds() == 4.5
    dated = times(*cells, date=datetime.date(1999, 12, 31))
    assert dated == utc("2000-01-01 00:00:02.5", "1999-12-31 23:59:58")


@pytest.mark.parametrize("seconds", ["", ":00"])
def test_times_cut_to_minutes_need_consent(seconds):
    cells = [f"2016-10-14 00:0{minute}{seconds}" for minute in (1, 1, 2)]
    with pytest.raises(InputError, match=r"spreadsheet.*--whole-minutes"):
        times(*cells)
    assert times(*cells, whole_minutes=True) == utc(*cells)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["05:10.5"], "lost its date and hour"),
        (["42657.000121", "42657.000137", "42657.000150"], "count of days"),
        (["2016-10-14 00:00:01", "2016-10-14 00:00:02", "00:00:03"], "line 4"),
        (["2016-10-14 00:00:01", "2016-10-14 00:00:02", "2016-10-14 00:00"], "line 4.*no seconds"),
        (["1476450310.49", "1476450311.49", "soon"], "line 4"),
    ],
)
def test_times_that_lost_something(cells, message):
    with pytest.raises(InputError, match=message):
        times(*cells)
