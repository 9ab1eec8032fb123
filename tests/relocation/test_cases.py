"""Small made-up catalogues, each of a kind that users bring, against their truths."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from relocation_scores import errors_km, held_absolute, held_relative

import hypocentre as hc

CASES = Path(__file__).parent / "cases"
PAIRS = "--vp", "6", "--differential", "dt.cc", "--origin", "origins.csv"


@pytest.fixture
def relocate(run, tmp_path, monkeypatch):
    """Runs the command in a case's folder. The result has its tables, and its words in one line."""

    def in_case(name, *words):
        monkeypatch.chdir(CASES / name)
        outputs = "-o", str(tmp_path / "out.csv"), "--residuals", str(tmp_path / "rows.csv")
        result = run("relocate", *words, *outputs)
        result.said = " ".join(result.stderr.split())
        if result.exit_code < 2:
            result.origins, result.rows = (pd.read_csv(path) for path in outputs[1::2])
            result.origins["flags"] = result.origins["flags"].astype(object).fillna("")
        result.truth = pd.read_csv("truth.csv") if Path("truth.csv").exists() else None
        return result

    return in_case


def pairs_at(result, station):
    return result.rows.query("kind == 'pair' and station == @station")


@pytest.mark.parametrize("option", [("--sp-only", "S01"), ("-s", "stations-off.csv")])
def test_a_station_that_is_switched_off_gives_no_pairs(relocate, option):
    result = relocate("bad-clock-switches-miss-pairs", "picks.csv", *PAIRS, *option)
    assert set(pairs_at(result, "S01")["status"]) == {"unused"}
    assert np.less(errors_km(result.origins, result.truth), [0.3, 0.3, 0.01, 0.03]).all()
    assert held_absolute(result.origins, result.truth).all()


def change_s(result, kind):
    return float(result.said.split(f"the times change at S01 ({kind} of ")[1].split()[0])


def test_a_drifting_clock_is_found_unasked(relocate):
    result = relocate("bad-clock-switches-miss-pairs", "picks.csv", *PAIRS)
    assert change_s(result, "drift") == pytest.approx(0.2, rel=0.1)
    assert held_absolute(result.origins, result.truth).all()


def test_a_step_of_one_sample_is_named_and_moves_no_repeater(relocate):
    result = relocate("clock-step-moves-repeaters", "picks.csv", *PAIRS)
    assert change_s(result, "step") == pytest.approx(0.01, rel=0.1)
    assert "and 2021-01-21" in result.said
    assert np.less(errors_km(result.origins, result.truth), [0.2, 0.3, 0.01, 0.02]).all()
    assert held_absolute(result.origins, result.truth).all()


def test_detections_without_picks_hang_on_their_templates(relocate):
    result = relocate("detections-without-picks-dropped", "picks.csv", *PAIRS)
    assert result.origins["flags"].str.contains("from_origin").tolist() == [False] * 3 + [True] * 42
    assert np.less(errors_km(result.origins, result.truth), [0.3, 0.4, 0.015, 0.02]).all()
    assert held_absolute(result.origins, result.truth).all() and "Warning" not in result.said


def test_a_mines_profile_lies_where_its_rays_run(relocate, tmp_path):
    relocate("learnt-layers-never-sampled", "picks.csv", "--model-out", str(tmp_path / "m.csv"))
    model = pd.read_csv(tmp_path / "m.csv")
    assert model["depth_km"].between(-1.75, -1.35).all() and len(model) > 3
    assert np.median(model["vp_km_s"]) == pytest.approx(4.5, rel=0.03)


def test_pairs_that_span_a_stations_move_are_not_used(relocate):
    result = relocate("moved-station-pairs", "picks.csv", *PAIRS)
    assert (pairs_at(result, "S01")["status"] == "unused").sum() == 116
    assert "116 differential times of 1 station (S01) not used: the station moved" in result.said
    assert np.less(errors_km(result.origins, result.truth), [0.25, 0.25, 0.01, 0.01]).all()


def test_errors_of_waveforms_do_not_average_out_over_pairs(relocate):
    result = relocate("pair-errors-shared-by-event", "picks.csv", *PAIRS)
    assert (held_relative(result.origins, result.truth).mean(axis=0) > 0.75).all()
    # No worse than `locate`.
    assert np.less(errors_km(result.origins, result.truth)[:2], [0.119, 0.19]).all()


def test_pairs_that_contradict_the_picks_are_doubted_and_dropped(relocate):
    result = relocate("pairs-contradict-picks", "picks.csv", *PAIRS, "--strict")
    assert result.exit_code == 1 and "dt.cc contradict the picks" in result.said
    assert "event ids" in result.said
    assert np.less(errors_km(result.origins, result.truth)[:2], [0.2, 0.3]).all()


def test_depths_of_zero_are_taken_as_unknown(relocate):
    result = relocate("pairs-only-zero-depths", *PAIRS, "-s", "stations.csv")
    assert "all the starting depths are on the surface" in result.said
    assert np.less(errors_km(result.origins, result.truth)[1:], [2.0, 0.04, 0.04]).all()


def test_numbers_match_the_ends_of_quakeml_ids_or_a_map(relocate, tmp_path):
    given = "quakeml-ids-miss-dtcc", "events.xml", "--vp", "6", "--differential"
    assert "120 of 120 differential times used" in relocate(*given, "dt.cc").said
    (tmp_path / "dt.cc").write_text(Path("dt.cc").read_text().replace(" 500", " 700"))
    refused = relocate(*given, str(tmp_path / "dt.cc"))
    assert refused.exit_code == 2 and "7000" in refused.said and "event/5000" in refused.said
    rows = "".join(f"700{n},smi:local/event/500{n}\n" for n in range(5))
    (tmp_path / "ids.csv").write_text(f"number,event\n{rows}")
    mapped = relocate(*given, str(tmp_path / "dt.cc"), "--id-map", str(tmp_path / "ids.csv"))
    assert "120 of 120 differential times used" in mapped.said


def test_backazimuths_count_in_a_well(relocate):
    result = relocate("relocate-ignores-backazimuths", "picks.csv", "--vp", "4.5")
    off_m = np.linalg.norm(result.origins[["x_m", "y_m"]] - result.truth[["x_m", "y_m"]], axis=1)
    # That of `locate` is 34 m.
    assert np.median(off_m) < 10 < result.origins["semi_major_m"].median() < 50


def test_no_event_rises_into_the_sea(relocate):
    result = relocate("relocate-into-water", "picks.csv", *PAIRS)
    floor_km = 2.5 + 0.1 * (result.origins["longitude"] - 20) * 85.39
    assert (result.origins["depth_km"] > floor_km - 0.15).all()
    assert held_absolute(result.origins, result.truth).mean() > 0.8


def test_a_star_of_pairs_shows_its_gain(relocate):
    relocate("template-star-left-out-test", *PAIRS, "-s", "stations.csv")
    found = hc.relocate(
        None,
        hc.read_stations("stations.csv"),
        hc.load_model(vp_km_s=6),
        differential=hc.read_differential("dt.cc"),
        origins=hc.read_origins("origins.csv"),
    )
    assert found.gain["after_s"].item() < found.gain["before_s"].item() / 5


def test_given_magnitudes_reach_the_output(relocate):
    words = "--differential", "dt.cc", "--origin", "event.dat", "-s", "stlist.txt", "--vp", "6"
    assert relocate("origins-only-output-losses", *words).origins["given_magnitude"].eq(1.2).all()
