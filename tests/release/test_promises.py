"""Scripts written against a release keep working, and the files that it wrote still open.

Each release has a folder, which `record.py` filled with that release. They are never edited.
"""

import importlib.util
import inspect
import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hypocentre as hc

HERE = Path(__file__).parent
RELEASES = ("e735957", "975a2f0")
FILES = {release: HERE / release / "files" for release in RELEASES}
RELEASED = {each: json.loads((HERE / each / "interface.json").read_text()) for each in RELEASES}
_SPEC = importlib.util.spec_from_file_location("record", HERE / "record.py")
record = importlib.util.module_from_spec(_SPEC)
_SPEC.loader.exec_module(record)


@pytest.mark.parametrize(
    ("release", "command"),
    [(release, command) for release in RELEASES for command in RELEASED[release]["commands"]],
)
def test_every_flag_takes_what_it_took(release, command):
    now = record.commands()[command]
    for flag, took in RELEASED[release]["commands"][command].items():
        if isinstance(took, list) and isinstance(now[flag], list):
            assert set(took) <= set(now[flag]), flag
        else:
            assert (took == "nothing") == (now[flag] == "nothing"), flag
            assert not isinstance(now[flag], list), flag


def test_the_commands_are_installed(root):
    scripts = tomllib.loads((root / "pyproject.toml").read_text())["project"]["scripts"]
    assert {"hypocentre", "locate", "wadati", "depth"} <= set(scripts)


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_exists_and_every_call_binds(release):
    assert {name.partition(".")[0] for name in RELEASED[release]["names"]} <= set(hc.__all__)
    for name, parameters in RELEASED[release]["names"].items():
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
            accepted |= set(record.keywords(function, each.name))
    assert set(names) <= accepted, function


def table(path):
    """A table as any other program would read it."""
    if path.suffix == ".csv":
        return pd.read_csv(path, dtype={"event": str})
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    if path.suffix == ".geojson":
        return pd.DataFrame(each["properties"] for each in json.loads(path.read_text())["features"])
    if path.suffix == ".jsonl":
        return pd.DataFrame(map(json.loads, path.read_text().splitlines()))
    return pd.DataFrame(json.loads(path.read_text()))


# A line that several releases share is run once, with the files of the latest.
LINES = {line: release for release in RELEASES for line in record.script(release)}


@pytest.mark.parametrize("line", LINES)
def test_a_script_runs_and_writes_every_column(run, root, tmp_path, monkeypatch, line):
    monkeypatch.chdir(root / "examples")
    result = run(*record.words_of(line, LINES[line], tmp_path))
    assert result.exit_code == 0, result.stderr
    for name in (word[1:] for word in line.split() if word[0] == "@"):
        assert (tmp_path / name).stat().st_size
        if not name.endswith(("csv", "json", "jsonl", "parquet")):
            continue
        for path in filter(Path.exists, (folder / name for folder in FILES.values())):
            before, now = list(table(path)), list(table(tmp_path / name))
            # A script may count the columns of a CSV file, so new ones go last.
            assert now[: len(before)] == before if name.endswith("csv") else set(before) <= set(now)


def assert_same(opened, expected, columns=None, time_s=1e-6, atol=0):
    assert len(opened) == len(expected)
    for column in columns or expected:
        ours, theirs = opened[column], expected[column]
        if column == "time":
            apart = ours.to_numpy("M8[us]") - pd.to_datetime(theirs).to_numpy("M8[us]")
            assert (abs(apart) / np.timedelta64(1, "s")).max() <= time_s
        elif theirs.dtype.kind in "if":
            np.testing.assert_allclose(ours.astype(float), theirs, 1e-12, atol, err_msg=column)
        else:
            assert list(ours) == list(theirs), column


def written(*patterns):
    """The files of every release that have such names."""
    paths = [path for each in patterns for path in sorted(HERE.glob(f"*/files/{each}"))]
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parts[-3]}-{path.name}")


@pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
@written("picks.*", "residuals.*", *(f"origins.{kind}" for kind in ("xml", "pha", "hyp", "nor")))
def test_picks_open_whole(path):
    picks = hc.read_picks(path)
    # Files of origins may name the branch that was used, and round to 0.1 ms.
    picks["phase"] = picks["phase"].str[0]
    columns = ["event", "station", "phase", "time"]
    expected = table(path.with_name("picks.csv"))
    if path == FILES["975a2f0"] / "origins.pha":  # which was written without the outliers
        expected = expected[table(path.with_name("residuals.csv"))["status"] == "used"]
    columns += ["uncertainty_s"] * (path.suffix not in (".pha", ".nor"))
    assert_same(picks, expected, columns, time_s=1e-4)


ORIGIN = "event time latitude longitude depth_km"
TERM = "station phase term_s"
# For each file: its reader, the CSV file that holds the same, and the columns if not all.
TABLES = {
    **{f"origins.{kind}": ("origins", "origins.csv", ORIGIN) for kind in ("csv", "json", "jsonl")},
    "relocated.csv": ("origins", "relocated.csv", ORIGIN),
    "truth.csv": ("origins", "truth.csv", ""),
    "simulated.csv": ("picks", "simulated.csv", "event station phase time"),
    "mine_picks.csv": ("picks", "mine_picks.csv", "event station phase time"),
    "stations.csv": ("stations", "stations.csv", ""),
    "stations.parquet": ("stations", "stations.csv", ""),
    "terms.csv": ("station_terms", "terms.csv", TERM),
    "terms.json": ("station_terms", "terms.csv", TERM),
    "gridded_terms.csv": (
        "station_terms",
        "gridded_terms.csv",
        f"{TERM} spacing_km east_km north_km depth_km frame_latitude frame_longitude",
    ),
    "model.csv": ("model", "model.csv", ""),
    "relocated_model.csv": ("model", "relocated_model.csv", ""),
    "curves.csv": ("model", "curves.csv", ""),
    "stripped.csv": ("model", "stripped.csv", "phase depth_km min_deg max_deg c0 c1 c2 c3"),
}


@written(*TABLES)
def test_tables_open_whole(path):
    read, twin, columns = TABLES[path.name]
    assert_same(getattr(hc, f"read_{read}")(path), table(path.with_name(twin)), columns.split())


@written("origins.parquet", "origins.nor", "origins.xml")
def test_origins_that_are_rounded_otherwise_open_whole(path):
    expected = table(path.with_name("origins.csv"))
    assert_same(hc.read_origins(path), expected, ORIGIN.split(), time_s=1e-3, atol=1e-3)


@written("stations.dat", "stations.in")
def test_stations_for_other_programs_open_whole(path):
    opened = hc.read_stations(path).sort_values("station")
    assert_same(opened, table(path.with_name("stations.csv")).sort_values("station"), atol=1e-6)


@pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
@written("relocated_residuals.csv")
def test_the_picks_among_a_relocations_residuals_open_whole(path):
    expected = table(path).query("kind == 'pick'")
    opened = hc.read_picks(path)
    assert_same(opened, expected, ["event", "station", "phase", "time"])


@written("applied_terms.csv")
def test_gridded_terms_mean_what_they_meant(run, root, tmp_path, monkeypatch, path):
    monkeypatch.chdir(root / "examples")
    (line,) = (line for line in LINES if f"@{path.name}" in line)
    run(*record.words_of(line, path.parts[-3], tmp_path))
    columns = ["station", "phase", "station_term_s"]
    assert_same(table(tmp_path / path.name), table(path), columns, atol=2e-6)


@written("origins.xml", "origins.nor")
def test_its_files_together_locate_its_events_again(run, root, monkeypatch, tmp_path, path):
    monkeypatch.chdir(path.parent)
    found = tmp_path / "origins.csv"
    run("locate", path.name, "-m", "model.csv", "--station-terms", "terms.csv", "-o", found)
    truth = table(root / "examples/sequence/truth.csv")[:3]
    place = ["latitude", "longitude"]
    np.testing.assert_allclose(table(found)[place], truth[place], atol=0.01)


@written("mine_picks.csv")
def test_its_files_in_metres_locate_its_event_again(run, monkeypatch, tmp_path, path):
    monkeypatch.chdir(path.parent)
    found = tmp_path / "origins.csv"
    run("locate", path.name, "-s", "mine_stations.csv", "--vp", 5.8, "-o", found)
    place = ["x_m", "y_m", "z_m"]
    np.testing.assert_allclose(table(found)[place], table(Path("mine_truth.csv"))[place], atol=5)
