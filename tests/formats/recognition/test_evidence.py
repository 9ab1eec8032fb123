"""Files that several formats claim, and what the user may say of any input."""

import io

import pandas as pd
import pytest

import hypocentre as hc
from hypocentre import HypocentreWarning

KM_OR_DEGREES = "AA -11.790000 5.555000 -0.100000\n"
PHASES = "# 2021 3 5 4 10 12.5 40.5 20.25 8.0 1.5 0 0 0 1\n" + "AAA 3.113 1.000 P\n" * 9
PAIRS = "# 1 2 0.0\n" + "AAA 0.113 0.900 P\n" * 9


def test_two_whole_readings_that_differ_are_both_named():
    with pytest.warns(HypocentreWarning, match="read as nlloc-stations, but could be hypodd"):
        assert "x_km" in hc.read_stations(io.StringIO(KM_OR_DEGREES))
    chosen = hc.read_stations(
        io.StringIO(KM_OR_DEGREES), input_format=["nordic", "stations=hypodd"], elevation_unit="m"
    )
    assert chosen["latitude"].tolist() == [-11.79]


def test_a_guess_at_the_columns_wins_where_the_claimant_reads_impossible_values():
    with pytest.warns(HypocentreWarning, match="station,longitude,latitude"):
        stations = hc.read_stations(io.StringIO("AAA 120.5 23.5\nBBB 120.7 23.1\n"))
    assert stations["latitude"].tolist() == [23.5, 23.1]


@pytest.mark.parametrize("text", [PHASES, PAIRS, "LAYER 0.0 5.3 0.0 3.1 0.0 2.7 0.0\n"])
def test_other_rows_of_numbers_are_never_guessed_to_be_stations(text):
    with pytest.raises(hc.InputError, match="holds no stations"):
        hc.read_stations(io.StringIO(text))


def test_one_bad_row_does_not_change_the_format():
    rows = [f"20211012 {4101250 + at} 40.1 20.2 8.0 1.5 0.0 0.0 0.0 {at}\n" for at in range(1, 9)]
    rows[4] = rows[4].replace("40.1", "4o.1")
    with pytest.raises(hc.InputError, match="line 5: the latitude is '4o"):
        hc.read_origins(io.StringIO("".join(rows)))


def test_columns_for_any_kind_of_table():
    columns = ["differential=id1,id2,dt,sta,phase", "origins=id,lon,lat"]
    pairs = hc.read_differential(io.StringIO("1 2 0.25 AAA P\n"), columns=columns)
    assert pairs.iloc[0].tolist() == ["1", "2", "AAA", "P", 0.25]
    origins = hc.read_origins(io.StringIO("7 20.25 40.5\n"), columns=columns)
    assert origins.iloc[0].tolist() == ["7", 40.5, 20.25]
    with pytest.raises(hc.InputError, match="no kind of input"):
        hc.read_origins(io.StringIO("7"), input_format="sensors=hypodd")


def test_a_command_without_picks_takes_formats_and_columns(run, tmp_path):
    (model := tmp_path / "model.txt").write_text("6000 0\n8000 30000\n")
    words = "times", "-m", model, "--depth", 0, "--distance", 12, "--phases", "P", "-f", "csv"
    result = run(*words, "--columns", "vp_m_s,depth_m", "--input-format", "model=csv")
    assert pd.read_csv(io.StringIO(result.stdout))["travel_time_s"].item() == pytest.approx(2, 1e-3)
    assert "model=csv" in run(*words, "--input-format", "csv").stderr


@pytest.mark.parametrize("command", ["times", "turning", "simulate", "curve", "relocate"])
def test_every_command_that_reads_has_the_options(run, command):
    assert {"--input-format", "--columns"} <= set(run(command, "--help").stdout.split())
