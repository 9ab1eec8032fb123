"""Every command, with stations in x and y."""

import io
import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hypocentre as hc
from hypocentre.traveltime.gridded import store

CASE = Path(__file__).with_name("no-cartesian-coordinates")
XYZ = ["x_m", "y_m", "z_m"]


@pytest.fixture
def text(run):
    def invoke(line, *more):
        result = run(*line.split(), *more)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    return invoke


@pytest.fixture
def table(text):
    return lambda line, *more: pd.read_csv(io.StringIO(text(line, *more, "-f", "csv")))


@pytest.mark.parametrize(
    ("name", "unit", "truth"),
    [
        ("stations.csv", "m", (0, 0, 7000)),
        ("utm.csv", "m", (500_000, 4_980_000, 7000)),
        ("s.in", "km", (0, 0, 7)),
    ],
)
def test_xyz_utm_and_nonlinloc(table, name, unit, truth):
    found = table("locate --vp 6", CASE / "picks.csv", "-s", CASE / name)
    place = found[[f"{axis}_{unit}" for axis in ("x", "y", "depth")]].iloc[0].tolist()
    # The picks have errors of 0.05 s, which is 300 m.
    assert place == pytest.approx(truth, abs=truth[2] / 35)
    assert ("latitude" in found) == (name == "s.in")


def test_nonlinlocs_station_list_is_in_km(table, root):
    folder = root / "tests/formats/field_cases/nlloc-xyz-stations-as-degrees"
    found = table("locate --vp 6", folder / "picks.csv", "-s", folder / "last.stations")
    assert found[["x_km", "y_km", "depth_km"]].iloc[0].tolist() == pytest.approx([0, 0, 8], abs=0.2)


def test_locate_gives_every_table_in_the_frame(mine, table):
    found = table("locate picks.csv --vp 6 --residuals r.csv --posterior p.csv --samples 50")
    assert found[XYZ].to_numpy() == pytest.approx(mine.foci_m, abs=0.02)
    residuals, samples = pd.read_csv("r.csv"), pd.read_csv("p.csv")
    away_m = mine.stations[XYZ].to_numpy()[0] - mine.foci_m[0]
    assert residuals["distance_m"][0] == pytest.approx(np.hypot(*away_m[:2]), abs=0.02)
    azimuth_deg = np.degrees(np.arctan2(*away_m[:2])) % 360
    assert residuals["azimuth_deg"][0] == pytest.approx(azimuth_deg, abs=0.02)
    assert samples.groupby("event")[XYZ].mean().to_numpy() == pytest.approx(mine.foci_m, abs=5)
    for each in (found, residuals, samples):
        assert each.filter(regex="latitude|longitude|_km$").columns.empty


@pytest.mark.parametrize("offset_m", [0, -7000, -13_000])
def test_a_focus_above_a_mines_sensors_is_found_whatever_the_datum(mine, straight, offset_m):
    stations = mine.stations.assign(z_m=mine.stations["z_m"] + offset_m)
    foci_m = np.array([[10400, 5300, 11550 + offset_m]])
    picks = straight(stations["station"], stations[XYZ].to_numpy(), foci_m)
    found = hc.locate(picks, stations, hc.load_model(vp_km_s=6)).origins
    assert found[XYZ].to_numpy() == pytest.approx(foci_m, abs=0.02)
    assert found["flags"].tolist() == [""]


def test_options_are_in_the_frame_and_echoed_as_typed(mine, table, text):
    options = "--fix-depth -11200 --fix-epicentre 10400,5300 --max-distance 230"
    found = table(f"locate picks.csv --vp 6 --event 1 {options} --residuals r.csv")
    assert found[XYZ].iloc[0].tolist() == pytest.approx([10400, 5300, 11200])
    residuals = pd.read_csv("r.csv")
    assert ((residuals["status"] == "unused") == (residuals["distance_m"] > 230)).all()
    report = " ".join(text(f"locate picks.csv --vp 6 --event 1 {options}").split())
    assert options in report
    assert "x 10400.0 m, y 5300.0 m, fixed" in report


def test_reports_and_figures_show_no_made_up_degrees(mine, text):
    x, y, z = mine.foci_m[0]
    report = text("locate picks.csv --vp 6 --event 1 --trace --start 10400,5300,-11200")
    assert f"x {x:.1f} m, y {y:.1f} m" in report
    listing = text("locate picks.csv --vp 6 --html page.html")
    assert listing.splitlines()[2].split()[2:5] == [f"{x:.1f}", f"{y:.1f}", f"{z:.0f}"]
    page = re.sub(r"base64,[^\"]+", "", Path("page.html").read_text())
    assert not re.search(r"°[NS]|Latitude|\bkm\b(?!/s)", report + listing + page)
    found = hc.locate(mine.picks, mine.stations, hc.load_model(vp_km_s=6))
    plan = hc.plot_event(found, "1").axes[0]
    assert plan.get_xlabel() == "x (m)"
    assert float(plan.xaxis.get_major_formatter()(0, 0)) == pytest.approx(x, abs=0.02)


@pytest.mark.parametrize(
    "line", ["locate picks.csv --vp 6 -o out.xml", "convert stations.csv -f hypodd -o out.xml"]
)
def test_formats_that_need_latitudes_say_so(mine, run, line):
    result = run(*line.split())
    assert (result.exit_code, Path("out.xml").exists()) == (2, False)
    assert re.search("needs latitudes.*--crs", result.stderr)
    assert run(*line.split(), "--crs", "45,10").exit_code == 0


def test_simulate_and_times_take_origins_in_the_frame(mine, table):
    pd.DataFrame(mine.foci_m, columns=list("xyz")).to_csv("given.csv", index=False)
    picks = table("simulate -s stations.csv --vp 6 --origin given.csv --noise 0 --truth t.csv")
    truth = pd.read_csv("t.csv")
    assert truth[XYZ].to_numpy() == pytest.approx(mine.foci_m, abs=0.001)
    paths_m = np.linalg.norm(mine.stations[XYZ] - mine.foci_m[0], axis=1)
    first = picks[(picks["event"] == 1) & (picks["phase"] == "P")].sort_values("station")
    times_s = (
        pd.to_datetime(first["time"], format="ISO8601") - pd.Timestamp(truth["time"][0])
    ).dt.total_seconds()
    assert times_s.to_numpy() == pytest.approx(paths_m / 6000, abs=1e-6)
    x, y, z = mine.foci_m[0]
    times = table(f"times --vp 6 -s stations.csv --epicentre {x},{y} --depth {-z} --phases P")
    assert times["travel_time_s"].to_numpy() == pytest.approx(paths_m / 6000, abs=1e-6)


def test_depth_takes_the_origins_that_locate_wrote(mine, straight, text, table):
    stations = mine.stations.assign(z_m=0.0)
    stations.to_csv("stations.csv", index=False)
    picks = straight(stations["station"], stations[XYZ].to_numpy(), np.array([[10400, 5300, -250]]))
    picks.to_csv("picks.csv", index=False)
    text("locate picks.csv --vp 6 -o origins.csv")
    line = "depth --inglada picks.csv --vp 6 --distance-error 1 --time-error 0.001"
    assert table(f"{line} --origin origins.csv")["depth_m"][0] == pytest.approx(250, abs=0.1)
    assert re.search(r"Depth +250 ± \d+ m", text(f"{line} --epicentre 10400,5300"))
    assert re.search(r"rms 0\.00 ms", text("wadati picks.csv"))


def test_calibrate_finds_a_late_sensor(mine, table):
    late = pd.to_timedelta(0.002 * (mine.picks["station"] == "L2A"), unit="s")
    mine.picks.assign(time=mine.picks["time"] + late).to_csv("picks.csv", index=False)
    terms = table("calibrate picks.csv --vp 6 --min-depth -12000 --plot terms.png")
    p_s = terms[terms["phase"] == "P"].set_index("station")["term_s"]
    assert p_s["L2A"] - p_s.median() == pytest.approx(0.002, abs=0.0007)


def test_relocates_terms_serve_another_station_list(mine, table):
    found = table("relocate picks.csv --vp 6 --min-depth -12000 --terms-out t.csv --plot r.png")
    assert found[XYZ].to_numpy() == pytest.approx(mine.foci_m, abs=0.5)
    assert "frame_latitude" not in pd.read_csv("t.csv")
    mine.stations[4:].to_csv("stations.csv", index=False)
    later = table("locate picks.csv --vp 6 --station-terms t.csv")
    assert later[XYZ].to_numpy() == pytest.approx(mine.foci_m, abs=0.5)


@pytest.mark.parametrize("crs", [(), ("--crs", "45,10,120,30")])
def test_a_3d_model_shares_the_stations_frame(mine, table, crs, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "tables_folder", lambda: tmp_path / "grids")
    nodes = product((10_000, 10_800), (5000, 5700), (-11_500, -10_800), [6])
    pd.DataFrame(nodes, columns=["x_m", "y_m", "depth_m", "vp_km_s"]).to_csv("g.csv", index=False)
    found = table("locate picks.csv -m g.csv --grid-spacing 0.05 --event 1,2", *crs)
    assert found[XYZ].to_numpy() == pytest.approx(mine.foci_m[:2], abs=0.5)


def test_origins_and_stations_must_share_a_frame(mine):
    in_degrees = pd.DataFrame({"station": "A", "latitude": [45], "longitude": 10, "depth_km": 1})
    with pytest.raises(hc.InputError, match="origins must be too"):
        hc.simulate(mine.stations, origins=in_degrees)
    with pytest.raises(hc.InputError, match="stations must be too"):
        hc.simulate(in_degrees, origins=pd.DataFrame(mine.foci_m, columns=XYZ))
