"""The installed commands, away from the checkout. Dependencies are borrowed from this Python."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(root, folder):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, root)
    return next(folder.glob("*.whl"))


def git_url(root, folder):
    """A repository of the files as they stand, committed or not."""
    for name in ("src", "examples"):
        shutil.copytree(root / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, folder)
    git = ("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
        call(*git, *words)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_three_commands_run_from_a_file_and_a_pipe(root, tmp_path, monkeypatch, source):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    home = tmp_path / "environment"
    call(sys.executable, "-m", "venv", "--without-pip", home)
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    packages = next(home.glob("**/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    call(scripts / "python", "-m", "pip", "install", *offline, source(root, tmp_path / "source"))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{scripts}{os.pathsep}{os.environ['PATH']}")
    assert str(packages) in call(
        scripts / "python", "-c", "import hypocentre; print(hypocentre.__file__)"
    )
    for example, words, expected in (
        ("sequence", ["locate", "-s", "sequence/stations.csv", "--event", "1"], "1,located,2020"),
        ("calabria-1947", ["wadati"], ",located,1947-05-11T06:32"),
        ("swabia-1935", ["depth", "--caloi", "--vp", "5.7"], ",located,caloi,24.2"),
    ):
        call("hypocentre", "example", example)
        picks = Path(example, "picks.csv")
        assert expected in call(*words, picks, "-f", "csv")
        assert expected in call(*words, "-f", "csv", input=picks.read_text())
