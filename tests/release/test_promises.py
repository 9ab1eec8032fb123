"""Scripts written against release e735957 keep working, and the files that it wrote still open.

`record.py` made `interface.json` and `files/` with that release. They are never edited.
"""

import importlib.util
import inspect
import json
import tomllib
import typing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hypocentre as hc

HERE = Path(__file__).parent
FILES = HERE / "files"
RELEASED = json.loads((HERE / "interface.json").read_text())
_SPEC = importlib.util.spec_from_file_location("record", HERE / "record.py")
record = importlib.util.module_from_spec(_SPEC)
_SPEC.loader.exec_module(record)


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_every_flag_takes_what_it_took(command):
    now = record.commands()[command]
    for flag, took in RELEASED["commands"][command].items():
        if isinstance(took, list) and isinstance(now[flag], list):
            assert set(took) <= set(now[flag]), flag
        else:
            assert (took == "nothing") == (now[flag] == "nothing"), flag
            assert not isinstance(now[flag], list), flag


def test_the_commands_are_installed(root):
    scripts = tomllib.loads((root / "pyproject.toml").read_text())["project"]["scripts"]
    assert {"hypocentre", "locate", "wadati", "depth"} <= set(scripts)


def test_every_name_exists_and_every_call_binds():
    assert {name.partition(".")[0] for name in RELEASED["names"]} <= set(hc.__all__)
    for name, parameters in RELEASED["names"].items():
        owner, _, member = name.partition(".")
        thing = getattr(hc, owner)
        if member and parameters is None:
            assert hasattr(thing, member) or member in inspect.get_annotations(thing), name
        elif parameters is not None:
            assert_callable_as_before(getattr(thing, member) if member else thing, parameters)


def assert_callable_as_before(function, parameters):
    signature = inspect.signature(function)
    names = [each.rstrip("=") for each in parameters]
    positional = names[: names.index("*")] if "*" in names else names
    assert list(signature.parameters)[: len(positional)] == positional, function
    signature.bind_partial(*positional)
    signature.bind(**{each: None for each in parameters if each[-1] not in "*="})
    accepted = {"*", *signature.parameters}
    for each in signature.parameters.values():
        if each.kind is each.VAR_KEYWORD:
            (keywords,) = typing.get_args(typing.get_type_hints(function)[each.name])
            accepted |= set(keywords.__annotations__)
    assert set(names) <= accepted, function


def table(path):
    """A table as any other program would read it."""
    if path.suffix == ".csv":
        return pd.read_csv(path, dtype={"event": str})
    if path.suffix == ".geojson":
        return pd.DataFrame(each["properties"] for each in json.loads(path.read_text())["features"])
    if path.suffix == ".jsonl":
        return pd.DataFrame(map(json.loads, path.read_text().splitlines()))
    return pd.DataFrame(json.loads(path.read_text()))


@pytest.mark.parametrize("line", record.SCRIPT)
def test_a_script_runs_and_writes_every_column(run, root, tmp_path, monkeypatch, line):
    monkeypatch.chdir(root / "examples")
    result = run(*record.words_of(line, tmp_path))
    assert result.exit_code == 0, result.stderr
    for name in (word[1:] for word in line.split() if word[0] == "@"):
        assert (tmp_path / name).stat().st_size
        if name.endswith(("csv", "json", "jsonl")):
            before, now = list(table(FILES / name)), list(table(tmp_path / name))
            # A script may count the columns of a CSV file, so new ones go last.
            assert now[: len(before)] == before if name.endswith("csv") else set(before) <= set(now)


def assert_same(opened, name, columns=None, time_s=1e-6):
    expected = table(FILES / name)
    assert len(opened) == len(expected)
    for column in columns or expected:
        ours, theirs = opened[column], expected[column]
        if column == "time":
            apart = ours.to_numpy("M8[us]") - pd.to_datetime(theirs).to_numpy("M8[us]")
            assert (abs(apart) / np.timedelta64(1, "s")).max() <= time_s
        elif theirs.dtype.kind in "if":
            np.testing.assert_allclose(ours.astype(float), theirs, rtol=1e-12, err_msg=column)
        else:
            assert list(ours) == list(theirs), column


@pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
@pytest.mark.parametrize(
    "name",
    [
        *(f"picks.{kind}" for kind in ("csv", "json", "jsonl", "xml", "obs")),
        *(f"residuals.{kind}" for kind in ("csv", "json", "jsonl")),
        *(f"origins.{kind}" for kind in ("xml", "pha", "hyp")),
    ],
)
def test_picks_open_whole(name):
    picks = hc.read_picks(FILES / name)
    # Files of origins may name the branch that was used, and round to 0.1 ms.
    picks["phase"] = picks["phase"].str[0]
    columns = ["event", "station", "phase", "time"] + ["uncertainty_s"] * (name[-3:] != "pha")
    assert_same(picks, "picks.csv", columns, time_s=1e-4)


@pytest.mark.parametrize(
    ("read", "name", "twin", "columns"),
    [
        *(
            ("origins", f"origins.{kind}", "origins.csv", "event time latitude longitude depth_km")
            for kind in ("csv", "json", "jsonl")
        ),
        ("origins", "truth.csv", "truth.csv", ""),
        ("picks", "simulated.csv", "simulated.csv", "event station phase time"),
        ("stations", "stations.csv", "stations.csv", ""),
        ("station_terms", "terms.csv", "terms.csv", "station phase term_s"),
        ("station_terms", "terms.json", "terms.csv", "station phase term_s"),
        ("model", "model.csv", "model.csv", ""),
        ("model", "curves.csv", "curves.csv", ""),
        ("model", "stripped.csv", "stripped.csv", "phase depth_km min_deg max_deg c0 c1 c2 c3"),
    ],
)
def test_tables_open_whole(read, name, twin, columns):
    assert_same(getattr(hc, f"read_{read}")(FILES / name), twin, columns.split())


def test_its_files_together_locate_its_events_again(run, monkeypatch, tmp_path):
    monkeypatch.chdir(FILES)
    path = tmp_path / "origins.csv"
    run("locate", "origins.xml", "-m", "model.csv", "--station-terms", "terms.csv", "-o", path)
    truth = table(FILES.parents[2] / "examples/sequence/truth.csv")[:3]
    place = ["latitude", "longitude"]
    np.testing.assert_allclose(table(path)[place], truth[place], atol=0.01)
