"""The public data sets, against their truth and other locators."""

import pytest
from pytest import approx
from scores import DATA, misses, read_set, read_solutions

import hypocentre as hc

pytestmark = [
    pytest.mark.usefixtures("shared"),
    pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning"),
]
ERRORS = ["epicentre_km", "depth_km"]


def off_truth(name, drop=(), **options):
    picks, stations, model = read_set(name)
    origins = hc.locate(picks.drop(columns=list(drop)), stations, model, **options).origins
    return misses(origins, read_solutions(name, "truth"))


@pytest.mark.parametrize("name", ["italy_2016", "calaveras"])
def test_least_squares_agrees_with_nonlinloc(name):
    origins = hc.locate(*read_set(name), misfit="l2").origins
    off = misses(origins, read_solutions(name, "peer_nonlinloc_l2"))[ERRORS]
    assert (off.quantile([0.5, 0.9]).to_numpy() <= [[0.05, 0.1], [0.15, 0.4]]).all()


def test_bad_picks_do_not_move_the_answer():
    off = off_truth("synthetic_outliers")
    assert off["lost"].mean() <= 0.007
    assert (off[ERRORS].quantile(0.9) <= [0.55, 0.85]).all()
    assert off_truth("synthetic_outliers", ["uncertainty_s"])["lost"].mean() <= 0.015


def test_clean_picks_lose_nothing():
    robust, plain = (
        off_truth("synthetic_clean", misfit=each, model_error_pct=0) for each in ("robust", "l2")
    )
    assert (robust[ERRORS].quantile(0.9) <= 1.05 * plain[ERRORS].quantile(0.9)).all()


@pytest.mark.parametrize("name", ["synthetic_clean", "synthetic_outliers"])
def test_error_bars_are_true(name):
    assert list(off_truth(name, model_error_pct=0)[["in_ellipse", "in_interval"]].mean()) == approx(
        [0.9] * 2, abs=0.03
    )


@pytest.mark.parametrize("name", ["italy_2016", "calaveras", "alaska"])
def test_real_events_are_located_with_few_outliers(name):
    result = hc.locate(*read_set(name))
    assert (result.origins["status"] == "located").all()
    assert not result.origins["flags"].str.contains("not_converged").any()
    assert (result.residuals["status"] == "outlier").mean() <= 0.15


def test_distant_events_need_no_options():
    picks = hc.read_picks(DATA / "global/picks.csv")
    origins = hc.locate(picks, hc.read_stations(DATA / "global/stations.csv")).origins
    assert (origins["status"] == "located").sum() == 23
    reference = read_solutions("global", "reference").drop_duplicates("event")
    reviewed = reference[reference["kind"] == "reviewed"]
    assert misses(origins, reviewed)["epicentre_km"].median() <= 8
    free = reviewed[~reviewed["source"].str.contains("fixed")]
    assert misses(origins, free)["depth_km"].median() <= 10
    blasts = reference[reference["event"].str.startswith("hukkakero")]
    assert misses(origins, blasts)["epicentre_km"].max() <= 1.5


@pytest.mark.parametrize(
    "words",
    [
        "quakeml/apollo_bay.xml -s stationxml",
        "nonlinloc/alaska.obs -s nonlinloc/alaska_stations.txt -m nonlinloc/alaska_control.in",
        "velest/mexico.cnv -s velest/mexico.sta -m velest/mexico.mod",
        "hypodd/hayward.pha -s hypodd/station.dat",
        "gamma/gamma_picks.csv -s gamma/stations.csv",
    ],
)
def test_the_fields_files_locate_in_one_command(run, shared, monkeypatch, words):
    monkeypatch.chdir(shared / "formats")
    result = run("locate", *words.split(), "-f", "csv")
    assert result.exit_code == 0
    assert {row.split(",")[1] for row in result.stdout.splitlines()[1:]} == {"located"}
