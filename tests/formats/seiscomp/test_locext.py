"""`hypocentre seiscomp`, called as SeisComP's LocExt plugin calls it (`external.cpp`)."""

import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lxml import etree
from pytest import approx

EXAMPLE = Path(__file__).parents[3] / "examples/sequence"
PROFILE = ["-s", EXAMPLE / "stations.csv", "-m", EXAMPLE / "model.csv"]
PICKS = pd.read_csv(EXAMPLE / "picks.csv").query("event == 1")
NAMESPACES = {
    **{f"0.{n}": f"http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.{n}" for n in (11, 12, 13)},
    "0.14": "http://geofon.gfz.de/ns/seiscomp-schema/0.14",
}
ON = "<timeUsed>true</timeUsed><weight>1</weight>"
OFF = "<timeUsed>false</timeUsed><weight>0</weight>"
KM_PER_DEG = 111.195


def pick_id(number):
    return f"Pick/20200101000030.{number:06} <manual>"


def request(version="0.13", picks=PICKS, flags=None, origin_id="Origin/1", place=(42.7, 13.1, 10)):
    """On one line, with the picks before the origin, and no event."""
    parts, arrivals = [], []
    for at, pick in enumerate(picks.itertuples()):
        name = pick_id(at).replace("<", "&lt;")
        parts.append(
            f'<pick publicID="{name}"><time><value>{pick.time}</value>'
            f"<uncertainty>{pick.uncertainty_s}</uncertainty></time>"
            f'<waveformID networkCode="IV" stationCode="{pick.station}" channelCode="HHZ"/>'
            "<phaseHint>P</phaseHint><evaluationMode>manual</evaluationMode></pick>"
        )
        arrivals.append(
            f"<arrival><pickID>{name}</pickID><phase>{pick.phase}</phase><distance>9</distance>"
            f"<timeResidual>99</timeResidual>{(flags or {}).get(at, ON)}</arrival>"
        )
    start = zip(("latitude", "longitude", "depth"), place, strict=False)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<seiscomp xmlns="{NAMESPACES[version]}" version="{version}"><EventParameters>'
        f'{"".join(parts)}<origin publicID="{origin_id}">'
        "<time><value>2020-01-01T00:00:27.0000Z</value></time>"
        f"{''.join(f'<{name}><value>{value}</value></{name}>' for name, value in start)}"
        f"{''.join(arrivals)}</origin></EventParameters></seiscomp>\n"
    ).encode()


def text(element, path):
    return element.findtext("/".join(f"{{*}}{name}" for name in path.split("/")))


def number(element, path):
    return float(text(element, path) or "nan")


def arrivals(origin, name, kind=number):
    return [kind(each, name) for each in origin.iterfind("{*}arrival")]


@pytest.fixture
def relocated(run):
    def call(document, *words):
        result = run("seiscomp", *PROFILE, *words, stdin=document)
        assert (result.exit_code, result.stderr.count("Error")) == (0, 0), result.stderr
        (origin,) = etree.fromstring(result.stdout_bytes)
        return origin

    return call


@pytest.fixture
def located(run, tmp_path):
    """What `locate` makes of the same picks in a table: the origin, and the residuals."""

    def call(picks, *words):
        words = [*PROFILE, *words, "-f", "csv", "--residuals", tmp_path / "residuals.csv"]
        result = run("locate", *words, stdin=picks.to_csv(index=False))
        return pd.read_csv(io.StringIO(result.stdout)).iloc[0], pd.read_csv(words[-1])

    return call


def assert_same(origin, expected, residuals):
    """To a metre and a millisecond, in SeisComP's units: km, and degrees for distances."""
    assert number(origin, "latitude/value") == approx(expected["latitude"], abs=1e-5)
    assert number(origin, "longitude/value") == approx(expected["longitude"], abs=1e-5)
    assert number(origin, "depth/value") == approx(expected["depth_km"], abs=1e-3)
    apart = pd.Timestamp(text(origin, "time/value")) - pd.Timestamp(expected["time"])
    assert abs(apart.total_seconds()) < 1e-3
    for path, value in {
        "latitude/uncertainty": np.sqrt(expected["cov_nn"]),
        "longitude/uncertainty": np.sqrt(expected["cov_ee"]),
        "uncertainty/maxHorizontalUncertainty": expected["semi_major_km"],
        "quality/standardError": expected["rms_s"],
        "quality/usedPhaseCount": expected["n_used"],
    }.items():
        assert number(origin, path) == approx(value, rel=2e-3), path
    assert arrivals(origin, "pickID", text) == [pick_id(at) for at in range(len(residuals))]
    assert arrivals(origin, "phase", text) == list(residuals["phase"])
    assert arrivals(origin, "timeResidual") == approx(list(residuals["residual_s"]), abs=1e-3)
    assert arrivals(origin, "weight") == approx(list(residuals["weight"]), abs=1e-3)
    assert arrivals(origin, "distance") == approx(residuals["distance_km"] / KM_PER_DEG, rel=1e-3)
    used = [flag == "true" for flag in arrivals(origin, "timeUsed", text)]
    assert used == list(residuals["status"] == "used")


@pytest.mark.parametrize("version", NAMESPACES)
@pytest.mark.parametrize("more", [[], ["--ignore-initial-location"]], ids=["start", "no start"])
def test_the_reply_is_valid_and_holds_the_solution_of_locate(run, located, valid, version, more):
    valid(document := request(version))
    result = run("seiscomp", *PROFILE, *more, stdin=document)
    (origin,) = root = valid(result.stdout_bytes)
    assert (root.get("version"), origin.tag) == (version, f"{{{NAMESPACES[version]}}}Origin")
    assert origin.get("publicID") != "Origin/1"
    assert (text(origin, "methodID"), text(origin, "earthModelID")) == ("hypocentre", "model.csv")
    assert_same(origin, *located(PICKS))


@pytest.mark.parametrize("origin_id", ["Origin/1", "smi:hypocentre/origin/1"])
def test_arrivals_that_are_switched_off_come_back_with_residuals(relocated, located, origin_id):
    # The three ways that SeisComP's own `arrivalToFlags` knows.
    flags = {0: OFF, 2: "<weight>0</weight>", 3: "<timeUsed>false</timeUsed><weight>1</weight>"}
    origin = relocated(
        request(flags=flags | {4: "", 5: "<weight>0.3</weight>"}, origin_id=origin_id)
    )
    weights = [0 if at in flags else 1 for at in range(len(PICKS))]
    assert_same(origin, *located(PICKS.assign(weight=weights)))
    _, blunder = (text(comment, "text") for comment in origin.iterfind("{*}comment"))
    assert blunder.startswith("IV.DUNA S: outlier")


def test_the_cut_off_is_in_km(relocated, located):
    origin = relocated(request(), "--max-dist=23")
    assert_same(origin, *located(PICKS, "--max-distance", 23))
    # OLMO and MOLA are beyond it, and DUNA's S is a blunder.
    assert arrivals(origin, "weight").count(0) == 3


def test_a_fixed_depth_has_no_error_which_is_how_scolv_knows_it(relocated, located):
    origin = relocated(request(), "--max-depth", 4, "--fixed-depth=5.5")
    assert_same(origin, *located(PICKS, "--fix-depth", 5.5))
    assert (text(origin, "depth/value"), text(origin, "depth/uncertainty")) == ("5.5", None)
    assert text(origin, "depthType") == "operator assigned"


def test_station_terms_are_applied_and_returned(relocated, located, tmp_path):
    (terms := tmp_path / "terms.csv").write_text("station,phase,term_s\nERTA,S,0.25\n")
    origin = relocated(request(), "--station-terms", terms)
    assert_same(origin, *located(PICKS, "--station-terms", terms))
    assert arrivals(origin, "timeCorrection")[0] == 0.25


@pytest.mark.parametrize("place", [(-40, -170, 600), (0, 0)])
def test_a_wild_start_does_no_harm(relocated, located, place):
    assert_same(relocated(request(place=place)), *located(PICKS))


@pytest.mark.parametrize(
    "words", [["--fix-epicentre", "42.65,13.15"], ["--sp-only", ",".join(set(PICKS["station"]))]]
)
def test_an_origin_without_an_ellipse_or_a_time_is_valid(run, valid, words):
    (origin,) = valid(run("seiscomp", *PROFILE, *words, stdin=request()).stdout_bytes)
    # The example's truth.csv has 27.4 s, and its clocks are right.
    assert text(origin, "time/value").startswith("2020-01-01T00:00:27.")


def test_a_back_azimuth_is_used_unless_it_is_switched_off(relocated):
    # ERTA lies at an azimuth of 47° from the epicentre.
    measured = b"<backazimuth><value>230</value></backazimuth><phaseHint>"
    for used in ("true", "false"):
        flags = {0: f"<timeUsed>true</timeUsed><backazimuthUsed>{used}</backazimuthUsed>"}
        origin = relocated(request(flags=flags).replace(b"<phaseHint>", measured, 1))
        assert arrivals(origin, "backazimuthUsed", text)[:2] == [used, "false"]
        assert used == "false" or arrivals(origin, "backazimuthResidual")[0] == approx(3, abs=1)


def test_arrivals_that_cannot_be_used_come_back_too(run, valid):
    odd = PICKS[:3].assign(station=["NONE", "ERTA", "ERTA"], phase=["P", "IAML", "Xy"])
    result = run("seiscomp", *PROFILE, stdin=request(picks=pd.concat([odd, PICKS])))
    (origin,) = valid(result.stdout_bytes)
    assert arrivals(origin, "phase", text) == ["P", "IAML", "Xy", *PICKS["phase"]]
    assert arrivals(origin, "weight")[:3] == [0, 0, 0]
    assert "NONE" in result.stderr


@pytest.mark.parametrize(
    ("document", "words", "code", "cause"),
    [
        (b"", [], 2, "standard input"),
        (request()[:900], [], 2, "not SeisComP XML"),
        (b"<seiscomp/>", [], 2, "one origin, and found 0"),
        (request().replace(b'publicID="Pick/', b'publicID="', 1), [], 2, "are not there"),
        (request(flags=dict.fromkeys(range(len(PICKS)), OFF)), [], 2, "no time is in use"),
        (request(picks=PICKS[:0]), [], 2, "has 0 arrivals"),
        (request(picks=PICKS[:2]), [], 1, "not located"),
        (request(picks=PICKS.assign(station="NONE")), [], 1, "not located"),
        (request(), ["--max-dist=far"], 2, "--max-dist"),
        (request(), ["--no-such-flag"], 2, "--no-such-flag"),
        (request(), ["-s", "absent.xml"], 2, "absent.xml: no such file"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_failure_is_one_line_and_no_document(run, document, words, code, cause):
    result = run("seiscomp", *PROFILE, *words, stdin=document)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (code, "", 1)
    assert cause in result.stderr


@pytest.mark.skipif(os.name != "posix", reason="SeisComP runs on Unix")
@pytest.mark.parametrize("copies", [25, 250], ids=["over 64 kB", "over 1 MB"])
def test_it_ends_before_anyone_reads_however_long_the_reply(relocated, copies):
    relocated(request())  # so that the process need not compile
    picks = pd.concat([PICKS] * copies)
    off = dict.fromkeys(range(len(PICKS), len(picks)), OFF)
    words = [sys.executable, "-m", "hypocentre", "seiscomp", "-q", *map(str, PROFILE)]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(request(picks=picks, flags=off))
        process.stdin.close()
        assert process.wait(60) == 0
        reply = process.stdout.read()
    assert len(reply) > 4200 * copies
    assert len(arrivals(etree.fromstring(reply)[0], "weight")) == len(picks)
