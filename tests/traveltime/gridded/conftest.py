import pytest

from hypocentre.traveltime.gridded import store


@pytest.fixture(autouse=True)
def tables_folder(tmp_path, monkeypatch):
    """An empty cache for time tables alone, so that nothing is compiled again."""
    monkeypatch.setattr(store, "tables_folder", lambda: tmp_path / "grids")
    return tmp_path / "grids"
