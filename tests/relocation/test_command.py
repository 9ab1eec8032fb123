import io
import re

import numpy as np
import pandas as pd
import pytest
from relocation_cases import FAULTS, on_faults, write_case
from relocation_scores import errors_km

from hypocentre.report.figures.relocation import main_trend_deg

PAIRS = "--differential", "dt.cc", "--origin", "origins.csv"


@pytest.fixture(autouse=True)
def folder(few, tmp_path, monkeypatch):
    write_case(few, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_output(run, few, folder):
    outputs = ["--terms-out", "terms.csv", "--residuals", "rows.csv", "--html", "page.html"]
    result = run("relocate", "picks.csv", *PAIRS, *outputs, "--plot", "sharp.svg", "-f", "csv")
    assert result.exit_code == 0
    assert "30 of 30 events" in result.stderr and "left out of the fit" in result.stderr
    origins = pd.read_csv(io.StringIO(result.stdout))
    assert max(errors_km(origins, few.truth)[2:]) < 0.15
    kinds = pd.read_csv("rows.csv")["kind"].value_counts().to_dict()
    assert kinds == {"pick": len(few.picks), "pair": len(few.differential)}
    page = (folder / "page.html").read_text()
    assert "before and after relocation" in page and "dt.cc (" in page
    assert "After: across" in (folder / "sharp.svg").read_text()

    later = run("locate", "picks.csv", "--station-terms", "terms.csv", "-f", "csv")
    assert np.less(errors_km(pd.read_csv(io.StringIO(later.stdout)), few.truth)[:2], 0.7).all()


def test_the_origins_of_a_pha_file_serve_the_differential_times(run, few, folder):
    lines, origins = [], few.origins.set_index("event")
    for event, picks in few.picks.groupby("event", sort=False):
        time, *place = origins.loc[event]
        lines.append("# {:%Y %m %d %H %M %S.%f} {} {} {} 1 0 0 0 {}".format(time, *place, event))
        for _, station, phase, arrival in picks.to_numpy():
            lines.append(f"{station} {(arrival - time).total_seconds():.3f} 1 {phase}")
    (folder / "picks.pha").write_text("\n".join(lines) + "\n")
    result = run("relocate", "picks.pha", "--differential", "dt.cc")
    assert result.exit_code == 0 and "--origin" not in result.stderr
    before, after = re.search(
        r"times from (\S+) ms to (\S+) ms", " ".join(result.stdout.split())
    ).groups()
    assert float(after) < 10 < float(before)


@pytest.mark.parametrize("name", ["quakeml", "hypodd", "text"])
def test_differential_times_need_no_picks(run, name):
    result = run("relocate", *PAIRS, "-m", "model.csv", "-f", name, "--html", "page.html")
    assert result.exit_code == 0
    assert len(re.findall(r"<origin |^#|^\d+ +2020", result.stdout, re.MULTILINE)) == 30


def test_learnt_layers_are_saved_with_their_terms(run, few, folder):
    (folder / "model.csv").unlink()
    saved = "--terms-out", "terms.csv", "--model-out", "layers.csv"
    assert "learnt from the picks" in run("relocate", "picks.csv", *saved).stdout
    later = run(
        "locate", "picks.csv", "-m", "layers.csv", "--station-terms", "terms.csv", "-f", "csv"
    )
    assert np.less(
        errors_km(pd.read_csv(io.StringIO(later.stdout)), few.truth)[:2], [0.6, 1.5]
    ).all()


def test_the_sections_follow_the_strike():
    assert main_trend_deg(on_faults(400, np.random.default_rng(0))) == pytest.approx(
        FAULTS[0][3], abs=2
    )
