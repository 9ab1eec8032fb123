"""Both ways of compiling, on a small kernel. CI also runs the whole solver each way."""

import importlib
import math
import os
import shutil
import subprocess
import sys
from io import StringIO

import numba
import numpy as np
import pandas as pd
import pytest

from hypocentre import HypocentreWarning
from hypocentre.jit import Record, fingerprint, mode, notice

RAYS = """
import math
from hypocentre.jit import Record, entry, inlined, kernel

class Ray(Record):
    distance_km: float
    time_s: float

@inlined
def square(x):
    return x * x

@kernel
def length_km(ray, depth_km):
    return math.sqrt(square(ray.distance_km) + square(depth_km))

def tracer(depth_km):
    @entry
    def trace(rays, speed_km_s):
        for ray in rays:
            ray.time_s = length_km(ray, depth_km) / speed_km_s
    return trace
"""


@pytest.fixture(params=["shortcuts", "stock"])
def trace(request, tmp_path, monkeypatch, capsys):
    """Loads the kernel anew, as a new run would; gives a time, and whether it was compiled."""
    monkeypatch.setenv("HYPOCENTRE_STOCK_NUMBA", "1" * (request.param == "stock"))
    if request.param == "shortcuts" and not mode.takes_shortcuts(numba.__version__):
        pytest.skip("this version of numba takes no shortcuts")
    monkeypatch.setenv("HYPOCENTRE_CACHE", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "toy_rays.py").write_text(RAYS)

    def run(depth_km=4.0, speed_km_s=2.0):
        monkeypatch.delitem(sys.modules, "toy_rays", raising=False)
        notice.GIVEN.clear()
        module = importlib.import_module("toy_rays")
        rays = module.Ray.zeros(1)
        rays["distance_km"] = 3.0
        module.tracer(depth_km)(rays, speed_km_s)
        return rays["time_s"][0], "compiling" in capsys.readouterr().err

    return run


def test_code_is_kept_for_each_kernel_and_signature(trace):
    assert [trace(), trace()] == [(2.5, True), (2.5, False)]
    assert trace(speed_km_s=0.0) == (math.inf, False)
    assert trace(depth_km=0.0) == (1.5, True)
    assert [trace(speed_km_s=5), trace(speed_km_s=5)] == [(1.0, True), (1.0, False)]
    assert trace() == (2.5, False)


def test_each_damaged_file_is_compiled_again_once(trace, tmp_path):
    trace()
    kept = [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    kept = [path for path in kept if path.suffix != ".crc"]
    assert kept
    for path in kept:
        whole = path.read_bytes()
        half = len(whole) // 2
        for damaged in (b"", whole[:half], whole[:half] + b"damage" + whole[half + 6 :]):
            path.write_bytes(damaged)
            assert [trace(), trace()] == [(2.5, True), (2.5, False)]


def test_a_cache_that_cannot_be_written_costs_a_warning(trace, tmp_path):
    (tmp_path / "cache").touch()
    with pytest.warns(HypocentreWarning, match="set HYPOCENTRE_CACHE"):
        assert trace() == (2.5, True)


def test_code_is_not_loaded_from_where_others_can_write(trace, open_folder, monkeypatch):
    monkeypatch.setenv("HYPOCENTRE_CACHE", str(open_folder))
    trace()
    (open_folder / "kernels").chmod(0o777)
    assert trace() == (2.5, False)
    monkeypatch.delenv("HYPOCENTRE_CACHE")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda _: open_folder)
    with pytest.warns(HypocentreWarning, match="kernels: other users can write here"):
        assert trace() == (2.5, True)


def test_old_code_makes_room_for_new(trace, tmp_path, monkeypatch):
    monkeypatch.setenv("HYPOCENTRE_CACHE_GB", "1e-9")
    assert [trace(), trace(depth_km=0.0)] == [(2.5, True), (1.5, True)]
    assert len(list((tmp_path / "cache/kernels").iterdir())) == 1
    assert trace(depth_km=0.0) == (1.5, False)


def test_a_record_has_its_own_fields_after_those_that_it_inherits():
    class Ray(Record):
        time_s: float

    class Reading(Ray):
        used: bool

    assert Reading.dtype == np.dtype([("time_s", "f8"), ("used", "?")], align=True)


def test_only_tested_releases_take_the_shortcuts(monkeypatch):
    monkeypatch.delenv("HYPOCENTRE_STOCK_NUMBA", raising=False)
    versions = ["0.61.2", "0.61.0rc1", "0.61.0.dev0", "0.610.0", "0.99.0", "1.0"]
    assert list(filter(mode.takes_shortcuts, versions)) == ["0.61.2"]
    monkeypatch.setenv("HYPOCENTRE_STOCK_NUMBA", "1")
    assert not mode.takes_shortcuts("0.61.2")


def test_the_version_is_read_as_numba_states_it():
    assert mode.numba_version() == numba.__version__


def test_a_run_from_the_cache_does_without_numba(spawn, root):
    if not mode.takes_shortcuts(numba.__version__):
        pytest.skip("the stock path loads through numba")
    words = ["locate", root / "examples/sequence/picks.csv", "-q", "-f", "csv"]
    spawn(*words)
    imports = spawn(*words, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "llvmlite" in imports and " numba." not in imports


def test_an_edit_to_an_imported_constant_changes_the_fingerprint(root, tmp_path, monkeypatch):
    package = shutil.copytree(root / "src/hypocentre/jit", tmp_path / "hypocentre/jit").parent
    (package / "a.py").write_text("from hypocentre import (\n    b,\n    jit,\n)\n")
    (package / "b.py").write_text("from hypocentre.c import RADIUS_KM\n")
    monkeypatch.setattr(fingerprint, "_SOURCES", tmp_path)
    function = eval(compile("lambda: 0", package / "a.py", "eval"))

    def after(name, source):
        (package / name).write_text(source)
        fingerprint._read.cache_clear()
        return fingerprint.fingerprint(function)

    first = after("c.py", "RADIUS_KM = 6371")
    assert after("unrelated.py", "") == first != after("c.py", "RADIUS_KM = 6378")


@pytest.mark.parametrize(
    "words",
    [
        "sequence/picks.csv --event 1",
        "sequence/picks.csv --event 2 -m ak135 --misfit l2",
        "swabia-1935/picks.csv --vp 5.7",
        "calabria-1947/picks.csv --min-distance 160",
    ],
)
def test_the_interpreter_finds_what_the_compiled_solver_does(run, spawn, root, monkeypatch, words):
    monkeypatch.chdir(root / "examples")
    words = ["locate", *words.split(), "-q", "-f", "csv"]
    interpreted = spawn(*words, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert (interpreted.returncode, interpreted.stderr) == (0, "")
    ours, theirs = (
        pd.read_csv(StringIO(result.stdout))[["latitude", "longitude", "depth_km"]]
        for result in (interpreted, run(*words))
    )
    np.testing.assert_allclose(ours, theirs, atol=1e-3)


def test_a_misspelt_field_fails_the_type_check(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "kernels.py").write_text(
        "from hypocentre.jit import Record, Rows, kernel\n"
        "class Ray(Record):\n"
        "    time_s: float\n"
        "@kernel\n"
        "def delay(rays: Rows[Ray]) -> None:\n"
        "    rays[0].time_s += 1.0\n"
        "    rays[0].tine_s += 1.0\n"
    )
    words = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "kernels.py"]
    checked = subprocess.run([*words, "--cache-dir", os.devnull], capture_output=True, text=True)
    (error,) = [line for line in checked.stdout.splitlines() if ": error:" in line]
    assert 'kernels.py:7: error: "Ray" has no attribute "tine_s"' in error
