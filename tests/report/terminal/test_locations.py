import io
import re

import pandas as pd
import pytest

from hypocentre.location.flags import FLAGS
from hypocentre.report.terminal.console import make_console
from hypocentre.report.terminal.locations import print_locations

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")


def report(*chunks, **options):
    stream = io.StringIO()
    print_locations(make_console(stream), chunks, **options)
    return stream.getvalue()


def prose(text):
    return " ".join(text.split())


def pick_rows(text):
    return [line.split() for line in text.splitlines() if re.match(r"S\d +[PS] ", line)]


def test_the_report_gives_the_true_origin_and_the_network(event):
    text = prose(report(event))
    for phrase in (
        "2020-05-01T12:00:00.000Z ±",
        "42.0000°N 13.0000°E ±",
        "Depth 8.00 km (",
        "90% confidence; Jordan-Sverdrup",
        "15 of 16 picks used, 1 outlier",
        "8 stations, nearest 6.0 km, gap 80°, secondary gap 120°",
        "geometry criteria met",
        "half-space 6 km/s",
    ):
        assert phrase in text


def test_the_report_names_the_gt5_criterion_that_fails(ring):
    picks = ring().picks()
    far = report(ring().locate(picks[picks["station"] > "S1"]))
    assert "not met: no station within 10 km" in prose(far)
    # Azimuths 10°, 50° and 90° give dU = 4 × 160 / 1080.
    one_sided = report(ring().locate(picks[picks["station"].isin(["S0", "S3", "S5"])]))
    assert "not met: dU 0.59 is over 0.35" in prose(one_sided)
    sparse = report(ring().locate(picks[picks["station"] < "S4"]))
    assert "not met: secondary gap over 160°" in prose(sparse)


def test_picks_are_listed_by_distance_with_their_travel_times(ring):
    rows = pick_rows(report(ring().locate(ring().picks()[::-1])))
    assert [row[:2] for row in rows] == [[f"S{n}", wave] for n in range(8) for wave in "PS"]
    # 6 km away and 8 km down: a path of 10 km at 6 km/s, leaving 143° from straight down.
    assert "6.0 10 143 1.67 1.67 +0.00" in " ".join(rows[0])


def test_an_outlier_is_marked_and_its_cause_given(event):
    text = report(event)
    (row,) = [row for row in pick_rows(text) if "outlier" in row]
    assert (row[:2], row[-1]) == (["S3", "P"], "[1]")
    assert "+60.00" in row
    assert re.search(r"^\[1\] .*minute", text, re.MULTILINE)


def test_every_flag_is_explained_and_the_other_solution_given(event, with_origin):
    other = {
        "alternative_latitude": -1.5,
        "alternative_longitude": -2.25,
        "alternative_depth_km": 3,
    }
    for flag in set(FLAGS) - {"depth_fixed", "epicentre_fixed", "time_unknown", "depth_at_limit"}:
        assert FLAGS[flag] in prose(report(with_origin(event, flags=flag)))
    text = prose(report(with_origin(event, flags=";".join(FLAGS), **other)))
    for remedy in ("burial_m", "--interpolation linear", "Those left over do not locate it"):
        assert remedy in text
    assert "1.5000°S 2.2500°W, 3.00 km deep" in text


def test_the_posterior_is_given_as_one_sigma(ring, with_origin):
    variances = {"posterior_cov_ee": 0.04, "posterior_cov_nn": 0.09, "posterior_cov_zz": 4.0}
    sampled = with_origin(ring().locate(posterior_samples=20), **variances)
    assert "0.20 km east, 0.30 north, 2.00 down" in report(sampled)


def test_distant_stations_are_given_in_degrees(ring):
    locations = ring().locate()
    locations.residuals.loc[locations.residuals["station"] == "S7", "distance_km"] = 10007.543
    assert "90.00" in pick_rows(report(locations))[-1]


def test_station_terms_and_long_names_fit_in_80_columns(ring):
    network = ring(names=[f"XX.S{n}LONG.00.HHZ" for n in range(8)])
    terms = pd.DataFrame({"station": ["XX.S0LONG.00.HHZ"], "phase": "P", "term_s": 0.25})
    text = report(network.locate(network.picks(late_s={0: 0.25, 3: 60}), station_terms=terms))
    assert re.search(r"XX.S0LONG.00.HHZ +P .* 1.92 +1.92 +\+0.25 +\+0.00", text)
    assert max(map(len, text.splitlines())) <= 80


def test_a_fixed_focus_shows_take_off_angles(ring):
    network = ring(names=[f"XX.S{n}LONG.00.HHZ" for n in range(8)])
    text = report(network.locate(fix_depth_km=8, fix_epicentre=(42, 13)))
    assert "13.0000°E, fixed" in text
    assert "8.00 km, fixed" in text
    assert re.search(r"XX.S0LONG.00.HHZ +P .* 143 ", text)
    assert "nan" not in text


def test_a_failed_event_gives_its_reason_and_its_picks(ring):
    failed = ring().locate(ring().picks().head(2))
    text = prose(report(failed))
    assert f"Failed {failed.origins['reason'][0]}" in text
    assert "S0 P 2020-05-01T12:00:01.667Z" in text


def test_the_trace_has_valles_signs(ring):
    text = report(ring().locate(ring().picks(late_s={0: 0.1}), misfit="l2", trace=True))
    iterations, equations = text.split("Iterations")[1].split("Equations of condition")
    assert re.search(r"42\.0\d+|41\.9\d+", iterations)
    north, east, down, misfit = map(float, pick_rows(equations)[0][2:6])
    # S0 is 6 km off at azimuth 10°: dT/dΔ = 0.6 / 6 s/km and dT/dh = 0.8 / 6 s/km.
    assert [north, east, down] == pytest.approx([-0.0985, -0.0174, 0.1333], abs=0.005)
    assert -0.1 < misfit < 0


def test_names_stay_text(ring):
    network = ring(names=["[bold]A", "B\x1b[31m", *"CDEFGH"])
    events = [network.picks(f"[/red]\n{number}") for number in range(4)]
    single, listing = report(network.locate(events[0])), report(network.locate(*events))
    assert "[bold]A" in single
    for text in (single, listing):
        assert r"[/red]\n0" in text
        assert "\x1b" not in text


def test_a_catalogue_gets_a_line_an_event_and_a_summary(catalogue):
    text = report(catalogue)
    lines = [line.split() for line in text.split("\n\n")[0].splitlines()[2:]]
    assert [line[0] for line in lines] == ["e1", "e2", "few", "e3", "e4"]
    assert lines[0][1:5] == ["2020-05-01T12:00:00.000", "42.0000", "13.0000", "9.0"]
    assert lines[2][1] == "failed:"
    for phrase in ("4 of 5 located, 1 failed", "63 of 66 used, 1 outlier", "2 unused", "--event"):
        assert phrase in prose(text)
    assert max(len(line) for line in text.splitlines() if "failed:" not in line) <= 80


def test_chunks_are_printed_as_they_come_and_summed(catalogue):
    stream = io.StringIO()

    def chunks():
        yield catalogue
        assert "e4" in stream.getvalue()
        yield catalogue

    print_locations(make_console(stream), chunks())
    assert "8 of 10 located" in stream.getvalue()
    assert stream.getvalue().count("Latitude") == 1


def test_few_events_or_detail_get_full_reports(event, catalogue):
    assert report(event, event, event).count("Epicentre") == 3
    assert report(event, event, event, event).count("Epicentre") == 0
    assert report(catalogue, detail=True).count("Epicentre") == 4
