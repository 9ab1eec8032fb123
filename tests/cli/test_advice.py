import pytest
import trials

import hypocentre as hc


@pytest.fixture(scope="module")
def arguments(tmp_path_factory):
    """Picks of a half-space whose Vp/Vs is 1.80, to be located with the default ratio."""
    folder, stations = tmp_path_factory.mktemp("advice"), trials.network(count=10)
    picks = hc.simulate(stations, hc.load_model(vp_km_s=6, vp_vs=1.8), n_events=40).picks
    picks.drop(columns="shift_s").to_csv(folder / "picks.csv", index=False)
    stations.to_csv(folder / "stations.csv", index=False)
    return ["locate", folder / "picks.csv", "--vp", 6]


@pytest.mark.parametrize("output_format", ["text", "csv", "quakeml"])
def test_advice_goes_to_standard_error_and_fails_nothing(run, arguments, output_format):
    result = run(*arguments, "-f", output_format, "--strict")
    assert result.exit_code == 0
    assert "Advice: S comes late" in result.stderr
    assert "--vp-vs 1.80" in result.stderr
    assert "--vp-vs 1.80" not in result.stdout


@pytest.mark.parametrize("more", [["-q"], ["--vp-vs", "1.80"]])
def test_it_is_silenced_or_mended(run, arguments, more):
    assert "Advice" not in run(*arguments, *more).stderr
