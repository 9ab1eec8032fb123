"""Several files at once."""

import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_picks, read_stations


def files(folder, header, *rows):
    paths = [folder / f"{name}.csv" for name in "ab"]
    for path, row in zip(paths, rows, strict=True):
        path.write_text(f"{header}\n{row}\n")
    return paths


def test_files_without_ids_are_named_after_themselves(tmp_path):
    paths = files(tmp_path, "station,phase,time", "A,P,1600000001", "A,P,1600000009")
    with pytest.warns(HypocentreWarning, match="named after their files"):
        assert read_picks(paths)["event"].tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("second", "ids", "message"),
    [("1600000002", ["7", "7"], "taken as one"), ("1600009000", ["7", "b:7"], "id of another")],
)
def test_one_id_in_two_files(tmp_path, second, ids, message):
    paths = files(tmp_path, "event,station,phase,time", "7,A,P,1600000001", f"7,A,S,{second}")
    with pytest.warns(HypocentreWarning, match=message):
        assert read_picks(paths)["event"].tolist() == ids


def test_a_folder_of_stations(tmp_path):
    files(tmp_path, "station,lat,lon", "A,1,2", "B,3,4")
    (tmp_path / "README").write_text("Our network.\n")
    with pytest.warns(HypocentreWarning, match="README"):
        assert read_stations(tmp_path)["station"].tolist() == ["A", "B"]
    (tmp_path / "b.csv").write_text("station,lat,lon\nB,95,4\n")
    with pytest.raises(InputError, match=r"b\.csv, line 2"):
        read_stations(tmp_path)


def test_a_file_without_picks_does_not_stop_the_others(tmp_path):
    paths = files(tmp_path, "event,station,phase,time", "", "7,A,P,1600000001")
    with pytest.warns(HypocentreWarning, match=r"no picks in .*a\.csv"):
        assert len(read_picks(paths)) == 1
