"""Small files in the field's formats, from the command line to the right answer.

Their picks are straight rays at 6 km/s from 45.05 N, 10.20 E, 8 km; or those of the first event of
examples/sequence, which is 8.2 km deep.
"""

import io
from pathlib import Path

import pandas as pd
import pytest

CASES = Path(__file__).parent / "field_cases"
SEQUENCE = "-s {root}/examples/sequence/stations.csv -m {root}/examples/sequence/model.csv"


@pytest.fixture
def command(run, monkeypatch, root):
    def invoke(case, line):
        monkeypatch.chdir(CASES / case)
        return run(*(word.format(root=root) for word in line.split()))

    return invoke


@pytest.fixture
def table(command):
    return lambda case, line: pd.read_csv(io.StringIO(command(case, f"{line} -f csv").stdout))


def test_cards_six_months_apart_are_two_events(table):
    origins = table("hypo71-no-separator", "locate two.phs --vp 6")
    assert origins["time"].str[:10].tolist() == ["2021-03-14", "2021-09-02"]
    assert origins["n_used"].tolist() == [12, 10]


def test_only_w_is_west_in_seisan(table):
    assert table("seisan-blank-hemisphere", "convert STATION0.HYP")["longitude"][1] == 5.195


@pytest.mark.parametrize("case", ["nll-qual", "nll-instructions"])
def test_nonlinloc_uses_twelve_picks_of_one_event(table, case):
    (origin,) = table(case, f"locate a.obs {SEQUENCE}").to_dict("records")
    assert (origin["n_used"], origin["depth_km"]) == (12, pytest.approx(8.2, abs=0.6))


@pytest.mark.parametrize(
    ("case", "name"),
    [("stationxml-depth-123456", "inv.xml"), ("messages-wrong-cause", "inv.sc3ml")],
)
def test_alfa_is_at_40_m(table, case, name):
    assert table(case, f"convert {name}").to_numpy().tolist() == [["XX.ALFA", 45.1, 10.05, 40]]


def test_gse2_is_not_taken_for_ims(table):
    picks = table("messages-wrong-cause", "convert gse2.txt")
    assert picks["time"].tolist() == ["2021-03-14T05:10:12.600Z", "2021-03-14T05:10:13.700Z"]


def test_pyrocko_markers_find_their_stations(table):
    assert table("pyrocko", "locate markers.txt -s pyrocko.txt --vp 5")["n_stations"][0] == 8


def test_no_error_is_written_as_zero(command):
    lines = command("nll-write-zero-error", "convert mixed.csv -f nlloc").stdout.splitlines()
    assert {float(line.split()[10]) for line in lines if "GAU" in line} == {0.05, 0.2}


def test_pha_has_no_outlier_and_a_station_for_every_code(command):
    pha = command("pha-stations", "locate picks.csv --event 1 -f hypodd").stdout.splitlines()
    stations = command("pha-stations", "convert stations.csv -f hypodd").stdout.splitlines()
    codes = [line.split()[0] for line in stations]
    assert len({code[:7] for code in codes}) == 12
    assert {line.split()[0] for line in pha[1:]} <= set(codes)
    assert [line.split()[3] for line in pha if line.startswith("DUNA")] == ["P"]


def test_xyz_stations_locate_at_the_origin_of_their_frame(table):
    (origin,) = table("xyz", "locate picks.csv -s s.in --vp 6").to_dict("records")
    assert (origin["latitude"], origin["longitude"]) == pytest.approx((45, 10), abs=0.005)
    assert origin["depth_km"] == pytest.approx(7, abs=0.5)


def test_locdelay_is_applied(command, tmp_path):
    line = f"locate picks.csv -s nlloc.in -m nlloc.in --residuals {tmp_path}/residuals.csv"
    command("nlloc-locdelay-no-warning", line)
    assert pd.read_csv(tmp_path / "residuals.csv")["station_term_s"][:3].tolist() == [0.35, 0.6, 0]


def test_stations_switched_off_are_not_used(table):
    origins = table("hypoinverse-datum", "locate a.arc -s w.sta -m a.crh --vp-vs 1.754")
    assert origins["n_used"].tolist() == [9]


def test_code_9_locates_by_s_minus_p(table):
    (origin,) = table("code9-sp-only", "locate ev.phs --vp 6").to_dict("records")
    assert (origin["latitude"], origin["longitude"]) == pytest.approx((45.05, 10.2), abs=0.002)
    assert origin["depth_km"] == pytest.approx(8, abs=0.5)


def test_a_velest_interval_is_used(command, tmp_path):
    line = f"locate a.cnv {SEQUENCE} --fix-epicentre 42.65,13.15 --residuals {tmp_path}/r.csv"
    command("velest-s-minus-p", line)
    residuals = pd.read_csv(tmp_path / "r.csv")
    assert residuals["reason"][residuals["phase"] == "S"].tolist() == ["used as S-P"]
