"""Reports and outputs of problems at other scales, and from other kinds of reading."""

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hypocentre
from hypocentre.formats.writers import ORIGIN_FORMATS
from hypocentre.geodesy import displaced, distance_azimuth

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def locate(run):
    def invoke(case, *options, picks="picks.csv"):
        result = run("locate", CASES / case / picks, "--vp", 6, *options)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    return invoke


def prose(text):
    return " ".join(text.split())


def test_a_mine_gets_metres_and_milliseconds(locate):
    text = locate("mine-report-all-zeros", "--trace")
    assert not re.search(r"\bkm\b", text.replace("km/s", ""))
    assert re.search(r"12:00:(10\.00|09\.99)\d{4}Z ± \d\.\d\d ms", text)
    assert re.search(r"45\.\d{6}°N 10\.\d{6}°E ± \d+\.\d m along", text)
    # The picks were made with errors of 0.5 and 1 ms.
    rows = [line.split() for line in text.split("Iterations")[0].splitlines() if line[:2] == "S0"]
    assert 0.3 < np.std([float(row[8]) for row in rows]) < 1.5
    assert max(map(len, text.splitlines())) <= 80


def test_a_mines_catalogue_is_listed_in_metres(run, tmp_path):
    picks = pd.read_csv(CASES / "mine-report-all-zeros/picks.csv")
    pd.concat([picks.assign(event=n) for n in range(5)]).to_csv(tmp_path / "p.csv", index=False)
    stations = CASES / "mine-report-all-zeros/stations.csv"
    page = tmp_path / "page.html"
    text = run("locate", tmp_path / "p.csv", "-s", stations, "--vp", 6, "--html", page).stdout
    assert text.splitlines()[1].split()[:5] == ["UTC", "deg", "deg", "m", "ms"]
    assert re.search(r"rms 0\.\d\d ms, gap \d+°, semi-major axis \d+\.\d m", prose(text))
    assert max(map(len, text.splitlines())) <= 80
    assert "Depth<small>m</small>" in page.read_text()


def test_a_rock_samples_numbers_survive_a_table(tmp_path):
    corners_mm = np.array(list(np.ndindex(2, 2, 2))) * [100, 100, -200]
    focus_mm = np.array([31.0, 62, -83])
    latitude, longitude = displaced(45, 10, *corners_mm.T[:2] / 1e6)
    stations = pd.DataFrame({"latitude": latitude, "longitude": longitude})
    stations = stations.assign(station=list("ABCDEFGH"), elevation_m=corners_mm[:, 2] / 1000)
    # At 1 km/s a wave takes a microsecond for a millimetre.
    times = pd.to_datetime(np.linalg.norm(corners_mm - focus_mm, axis=1).round(), unit="us")
    picks = stations[["station"]].assign(phase="P", time=times)
    located = hypocentre.locate(picks, stations, hypocentre.load_model(vp_km_s=1))
    hypocentre.write_origins(located, tmp_path / "o.csv")
    (row,) = pd.read_csv(tmp_path / "o.csv").itertuples()
    truth = displaced(45, 10, *focus_mm[:2] / 1e6)
    assert distance_azimuth(*truth, row.latitude, row.longitude)[0] < 2e-6
    assert row.depth_km == pytest.approx(83e-6, abs=2e-6)
    assert 0 < row.semi_major_km < 2e-5
    assert 0 < row.rms_s < 1e-6


def test_the_models_part_and_the_options_are_stated(locate):
    options = ["--model-error", 20, "--vp-vs", 1.74, "--max-depth", 30, "--skip-stations", "S07"]
    text = prose(locate("model-error-no-effect", *options))
    assert "Options --max-depth 30 --model-error 20 --skip-stations S07 --vp-vs 1.74" in text
    assert "Read as a half-space; Vp/Vs 1.74" in text
    share = float(re.search(r"20% in speed.*? it makes (\d+)% of the epicentre's var", text)[1])
    whole, own = map(float, re.findall(r"± (\S+) km along", text))
    assert share > 90
    assert own < whole / 3
    exact = prose(locate("model-error-no-effect", "--model-error", 0))
    assert "the model is taken as exact" in exact
    assert "Picks alone" not in exact


@pytest.mark.parametrize(("option", "depth_km"), [("--min-depth", 12), ("--max-depth", 3)])
def test_the_limit_that_binds_is_named(locate, option, depth_km):
    text = locate("model-error-no-effect", option, depth_km, "--misfit", "l2")
    assert re.findall(r"--m\w+-depth", text.partition("Warning")[2]) == [option]


def test_a_second_earthquake_is_placed_and_timed(locate):
    text = prose(locate("two-events-one-lost"))
    later_s = re.search(
        r"another earthquake. It lies at .*? km deep, and began (\S+) s later", text
    )
    assert float(later_s[1]) == pytest.approx(12, abs=0.2)


def test_intervals_are_shown_as_read_with_no_origin_time(locate):
    text = locate("textbook-s-minus-p")
    assert re.search(r"Origin time +unknown", text)
    assert re.findall(r" S-P +\S+ +\d+ +\d+ +(\S+)", text) == ["15.30", "26.50", "27.00"]


def test_directions_are_listed_with_their_outliers(run, tmp_path):
    folder = CASES / "model-error-no-effect"
    picks = pd.read_csv(folder / "picks.csv").merge(pd.read_csv(folder / "stations.csv"))
    towards_deg = distance_azimuth(picks["latitude"], picks["longitude"], 45, 10)[1]
    picks["backazimuth_deg"] = np.where(picks["phase"] == "P", towards_deg, np.nan)
    picks.loc[2, "backazimuth_deg"] += 120
    picks = picks.assign(polarity="up", amplitude_nm=100.0, given_magnitude=2.1, event_type="blast")
    picks.to_csv(tmp_path / "p.csv", index=False)
    text = run("locate", tmp_path / "p.csv", "--vp", 6).stdout
    (row,) = [line.split() for line in text.splitlines() if "baz outlier" in line]
    assert (row[0], float(row[3])) == ("S01", pytest.approx(120, abs=3))
    # IASPEI's ML of 100 nm at S00, 7.7 km from the focus.
    assert re.search(r"^S00 +P .* U +0\.9$", text, re.MULTILINE)
    assert re.search(r"ML 1\.\d ± 0\.\d \(spread of 8 stations\); given M 2.1", text)
    assert re.search(r"Type +blast", text)


@pytest.mark.parametrize("case", ["textbook-s-minus-p", "backazimuth-unused"])
@pytest.mark.parametrize("format", ORIGIN_FORMATS)
def test_every_format_survives_no_time_and_one_station(run, tmp_path, case, format):
    out = tmp_path / "out"
    result = run("locate", CASES / case / "picks.csv", "--vp", 6, "-f", format, "-o", out)
    assert result.exit_code == 0, result.stderr
    if "the output lacks 1 event" in result.stderr:
        assert case == "textbook-s-minus-p"
        assert "origin time" in result.stderr
        return
    assert format == "parquet" or not re.search(r"\b(NaT|nan)\b", out.read_text())
    (origin,) = hypocentre.read_origins(out).to_dict("records")
    assert (origin["latitude"], origin["longitude"]) == pytest.approx((45, 10), abs=0.03)
    assert pd.isna(origin.get("time")) == (case == "textbook-s-minus-p")


@pytest.mark.parametrize("case", ["textbook-s-minus-p", "backazimuth-unused"])
def test_the_page_and_its_figure_survive_them_too(locate, tmp_path, case):
    table = locate(case, "--html", tmp_path / "page.html", "-f", "csv")
    page = re.sub(r"base64,[^\"]+", "", (tmp_path / "page.html").read_text())
    assert not re.search(r"\b(NaT|nan)\b", page)
    assert ("unknown: no pick" in page) == pd.read_csv(io.StringIO(table))["time"].isna().all()
    assert ("Baz residual" in page) == (case == "backazimuth-unused")


def test_an_event_from_directions_alone_is_reported_and_drawn(run, tmp_path):
    stations = CASES / "backazimuth-unused/stations.csv"
    rows = [
        f"{name},BAZ,2021-03-04T12:00:12Z,{deg}"
        for name, deg in (("S01", 126.9), ("S02", 228), ("S04", 17.1))
    ]
    picks = "\n".join(["station,phase,time,backazimuth", *rows])
    result = run("locate", "-s", stations, "--vp", 6, "--plot", tmp_path / "e.png", stdin=picks)
    assert re.search(r"(45\.000|44\.999)\d°N (10\.000|9\.999)\d°E", result.stdout)
    assert "only directions" in result.stdout
    assert not re.search(r"\b(inf|nan)\b", result.stdout)
    assert (tmp_path / "e.png").exists()


def test_the_page_gives_the_advice_as_text(event, tmp_path):
    hypocentre.write_html(replace(event, advice=("<b>A</b> is late.",)), tmp_path / "page.html")
    assert "<li>&lt;b&gt;A&lt;/b&gt; is late.</li>" in (tmp_path / "page.html").read_text()
