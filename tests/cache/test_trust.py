"""The cache holds code, so it is not read from where a stranger could have written it."""

import os
import stat
from pathlib import Path

import pytest

from hypocentre import HypocentreWarning
from hypocentre.cache import cached, folder

NAME = f"models/{'0' * 24}.npz"


def fetch(made):
    """What the cache holds, or else `made`."""
    return cached(NAME, lambda: made, lambda text, file: file.write(text), read)


def read(path):
    return path.read_bytes()[:-4]


@pytest.fixture
def own(open_folder, monkeypatch):
    """The user's usual cache folder."""
    for name in ("HYPOCENTRE_CACHE", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda _: open_folder / "own")
    before = os.umask(0o002)
    yield open_folder / "own"
    os.umask(before)


@pytest.fixture
def in_a_team(monkeypatch):
    monkeypatch.setattr(folder, "_is_personal", lambda _: False)


@pytest.mark.parametrize("mode", [0o777, 0o775], ids=oct)
@pytest.mark.parametrize("place", ["..", ".", "models"])
def test_a_folder_that_others_can_write_to_is_not_used(own, in_a_team, place, mode):
    assert [fetch(b"kept"), fetch(b"new")] == [b"kept", b"kept"]
    (exposed := (own / place).resolve()).chmod(mode)
    with pytest.warns(HypocentreWarning, match=f"{exposed}: other users can write here"):
        assert fetch(b"new") == b"new"
    assert read(own / NAME) == b"kept"


def test_a_file_that_others_can_write_to_is_made_again(own):
    fetch(b"kept")
    (own / NAME).chmod(0o666)
    assert [fetch(b"new"), fetch(b"newer")] == [b"new", b"new"]


def test_another_users_folder_is_not_used(own, monkeypatch):
    fetch(b"kept")
    if os.geteuid() == 0:
        os.chown(own, 4321, -1)
    else:
        monkeypatch.setattr(os, "geteuid", lambda: 4321)
    with pytest.warns(HypocentreWarning, match="other users can write here"):
        assert fetch(b"new") == b"new"


def test_what_others_cannot_reach_is_safe(own):
    fetch(b"kept")
    own.chmod(0o777)
    own.parent.chmod(0o700)
    assert fetch(b"new") == b"kept"


def test_a_group_of_one_is_the_user(own, monkeypatch):
    monkeypatch.setattr(folder, "_is_personal", lambda _: True)
    fetch(b"kept")
    own.chmod(0o775)
    assert fetch(b"new") == b"kept"


def test_numbas_folder_serves_only_if_it_is_private(own, monkeypatch):
    site = own.with_name("site")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(site))
    fetch(b"of the site")
    assert read(site / NAME) == b"of the site"
    site.chmod(0o1777)
    assert fetch(b"mine") == read(own / NAME) == b"mine"


def test_a_named_folder_is_shared_with_the_group(own, in_a_team, monkeypatch):
    (shared := own.with_name("shared")).mkdir()
    shared.chmod(0o2775)
    monkeypatch.setenv("HYPOCENTRE_CACHE", str(shared))
    assert [fetch(b"kept"), fetch(b"new")] == [b"kept", b"kept"]
    assert all(path.stat().st_mode & stat.S_IWGRP for path in shared.rglob("*"))


def test_the_manual_says_what_sharing_means(root):
    text = " ".join(Path(root, "docs/commands.md").read_text("utf-8").split())
    assert "who trust each other" in text and "umask 002" in text
