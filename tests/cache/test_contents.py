"""The cache's limit, and `hypocentre cache`."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hypocentre as hc
from hypocentre.cache import cached, contents
from hypocentre.traveltime.gridded import store

OTHERS = ["models/mine.npz", "grids/survey/notes.txt", "kernels/README", "picks.csv"]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """A named folder, which holds some files of the user's own."""
    monkeypatch.setenv("HYPOCENTRE_CACHE", str(tmp_path))
    for name in OTHERS:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(bytes(100_000))
    return tmp_path


def limit(monkeypatch, kind, n_bytes):
    monkeypatch.setenv("HYPOCENTRE_CACHE_GB", str(n_bytes / contents.KINDS[kind].share / 1e9))


def use(letter):
    name = f"models/{letter * 24}.npz"
    cached(name, lambda: bytes(9_996), lambda data, file: file.write(data), Path.read_bytes)


def held():
    return "".join(item.path.name[0] for item in contents.items("models"))


def test_the_least_recently_used_go_first_and_never_the_users_files(cache, monkeypatch):
    limit(monkeypatch, "models", 35_000)
    for age, letter in enumerate("abc"):
        use(letter)
        os.utime(cache / f"models/{letter * 24}.npz", (age, age))
    use("a")
    use("d")
    assert sorted(held()) == list("acd")
    limit(monkeypatch, "models", 1)
    use("e")
    assert held() == "e"
    assert all((cache / name).exists() for name in OTHERS)


def test_a_new_model_pushes_out_the_old_ones_tables_but_not_its_own(cache, monkeypatch):
    limit(monkeypatch, "grids", 1)
    table = store.Recipe(lambda: 8, lambda: store.stored([], np.ones((2, 2, 2))))
    for model, names in (("a", "PS"), ("b", "P"), ("b", "PS")):
        store.fetch(model * 24, dict.fromkeys(names, table), 1)
    kept = sorted(item.path.relative_to(cache).as_posix() for item in contents.items("grids"))
    assert kept == [f"grids/{'b' * 24}/{name}" for name in "PS"]
    assert not (cache / "grids" / ("a" * 24)).exists()


def test_a_relative_folder_is_not_doubled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HYPOCENTRE_CACHE", "c")
    table = store.Recipe(lambda: 8, lambda: store.stored([], np.ones((2, 2, 2))))
    store.fetch("a" * 24, {"P": table}, 1)
    assert [path for path in Path().rglob("*") if path.is_file()] == [
        Path("c/grids", "a" * 24, "P")
    ]


def test_all_that_a_run_writes_is_known_as_ours(root):
    example = root / "examples/sequence"
    picks, stations = (pd.read_csv(example / f"{name}.csv") for name in ("picks", "stations"))
    model = hc.load_model(example / "model3d.csv", spacing_km=7)
    hc.locate(picks[picks["event"] == 1], stations, model)
    assert all(contents.items(kind) for kind in ("kernels", "grids", "student"))
    assert sum(kind.share for kind in contents.KINDS.values()) == pytest.approx(1)


def test_the_command_shows_and_clears(run, cache):
    use("a")
    use("b")
    (cache / f"kernels/solve-{'0' * 16}/inner").mkdir(parents=True)
    (cache / f"kernels/solve-{'0' * 16}/inner/code.nbc").write_bytes(bytes(3_000))
    (cache / f"kernels/.{'0' * 16}.part").write_bytes(bytes(2_000))
    shown = [" ".join(line.split()) for line in run("cache").stdout.splitlines()]
    assert shown[0] == str(cache)
    assert "kernels 2 5 kB 400 MB Compiled code" in shown
    assert "models 2 20 kB 500 MB Tables of your own spherical models" in shown
    assert run("cache", "--clear").stdout == f"Deleted 4 items (25 kB) from {cache}.\n"
    assert {path for path in cache.rglob("*") if path.is_file()} == {cache / n for n in OTHERS}


@pytest.mark.parametrize("stated", ["5GB", "0", "-1", "nan"])
def test_a_limit_that_is_no_size_is_refused(run, cache, monkeypatch, stated):
    monkeypatch.setenv("HYPOCENTRE_CACHE_GB", stated)
    result = run("cache")
    assert result.exit_code == 2
    assert f"HYPOCENTRE_CACHE_GB is '{stated}'" in result.stderr
