"""Another program's control file gives what the files that it names give."""

import gzip
import io
import shutil
from itertools import combinations
from pathlib import Path

import pandas as pd
import pytest

import hypocentre as hc

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")

CASES = Path(__file__).parents[1] / "file_cases"
FEW = "--event", "1,2,3,4,5,6"
HYPODD = """\
* RELOC.INP:
{pairs}
* catalogue times:
dt.ct
event.dat
stlist.txt
hypoDD.loc
hypoDD.reloc

hypoDD.res
hypoDD.src
* IDAT IPHA DIST
  {data}  {phases}  200
  0  0
  2  2  1
  5  1  0.5  -9  -9  1  0.5  -9  -9  20
* NLAY RATIO
  2  1.73
 0.0 30.0
 6.0  8.0
  0
{ids}
"""
GROWCLUST = """\
* evlist_fmt
1
IN/evlist.txt
1
IN/stlist.txt
* xcordat_fmt, tdif_fmt
1  {order}
IN/xcor.txt
{model}
  1.75   -1
  0. 26. 1.
  0. 200. 2.
  0.6 80 0.2
  0 0 0 0
  10 1
OUT/out.growclust_cat
"""


def solution(result):
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout)).drop(columns="model")


def hypodd_project(folder, **changes):
    shutil.copytree(CASES / "origins-only-output-losses", folder, dirs_exist_ok=True)
    settings = {"pairs": "dt.cc", "data": 1, "phases": 3, "ids": ""} | changes
    (folder / "hypoDD.inp").write_text(HYPODD.format(**settings))
    return folder / "hypoDD.inp"


def as_ph2dt_does(phases, folder):
    """Write event.sel and dt.ct, with every pair of events."""
    events, times = [], {}
    for words in map(str.split, phases.read_text().splitlines()):
        if words[0] == "#":
            year, month, day, hour, minute = map(int, words[1:6])
            clock = hour * 10**6 + minute * 10**4 + round(100 * float(words[6]))
            events.append(f"{year}{month:02}{day:02} {clock:9} {' '.join(words[7:15])}\n")
            own = times[words[14]] = {}
        else:
            own[words[0], words[3]] = words[1], abs(float(words[2]))
    (folder / "event.sel").write_text("".join(events))
    with (folder / "dt.ct").open("w") as file:
        for (a, first), (b, second) in combinations(times.items(), 2):
            file.write(f"# {a:>9} {b:>9}\n")
            for key in sorted(first.keys() & second.keys()):
                weight = (first[key][1] + second[key][1]) / 2
                file.write(f"{key[0]:7} {first[key][0]} {second[key][0]} {weight:.4f} {key[1]}\n")


def test_el_cerrito(shared, run, tmp_path, monkeypatch):
    given = shared / "data/catalogues/el_cerrito"
    shutil.copyfile(given / "hypoDD.inp", tmp_path / "hypoDD.inp")
    shutil.copyfile(given / "station.dat", tmp_path / "station.sel")
    (tmp_path / "dt.cc").write_bytes(gzip.decompress((given / "dt.cc.gz").read_bytes()))
    as_ph2dt_does(given / "El16.pha", tmp_path)
    before = sorted(tmp_path.iterdir())
    followed = run("relocate", tmp_path / "hypoDD.inp", "-f", "csv")
    assert "not needed" in followed.stderr
    assert sorted(tmp_path.iterdir()) == before
    monkeypatch.chdir(tmp_path)
    words = "--differential dt.cc --differential dt.ct --origin event.sel -s station.sel -f csv"
    explicit = solution(run("relocate", *words.split(), "-m", given / "model.csv"))
    assert len(explicit) == 16
    pd.testing.assert_frame_equal(solution(followed), explicit)


def test_the_model_of_hypodd_1(shared):
    model = hc.read_model(shared / "data/catalogues/qiaojia/hypoDD.inp")
    assert len(model) == 12
    assert model.iloc[-1].tolist() == pytest.approx([30, 5.774, 5.774 / 1.73])


def test_hypodds_choice_of_data_and_what_the_user_types(run, tmp_path):
    control = hypodd_project(tmp_path, phases=1, ids="1 2 3 4\n5 6")
    files = "--differential", tmp_path / "dt.cc", "--origin", tmp_path / "event.dat"
    files += "-s", tmp_path / "stlist.txt", "--vp", 6, "-f", "csv"
    explicit = run("relocate", *files, "--phases", "P", *FEW)
    followed = solution(run("relocate", control, "--vp", 6, "-f", "csv"))
    assert len(followed) == 6
    pd.testing.assert_frame_equal(followed, solution(explicit))


@pytest.mark.parametrize(
    ("changes", "words", "message"),
    [
        ({"data": 3}, "relocate", "names dt.ct, which is not there"),
        ({"pairs": "-"}, "relocate", "names -, which is not there"),
        ({"pairs": "/dev/null"}, "relocate", "names /dev/null, which is not there"),
        ({"pairs": "dt.cc\nanother"}, "relocate", "starts with 9 names"),
        ({}, "relocate -o event.dat", "is an input"),
        ({}, "locate", "use `hypocentre relocate`"),
    ],
)
def test_a_project_that_cannot_be_run(run, tmp_path, monkeypatch, changes, words, message):
    monkeypatch.chdir(tmp_path)
    result = run(*words.split(), hypodd_project(tmp_path, **changes), stdin="")
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_ph2dt_need_not_have_run(run, tmp_path):
    control = hypodd_project(tmp_path, data=2)
    (tmp_path / "ph2dt.inp").write_text("* ph2dt\nstlist.txt\nph.pha\n0 500 10 10 8 8 20\n")
    shutil.copyfile(CASES / "relocate-quakeml-loses-relative/ph.pha", tmp_path / "ph.pha")
    followed = run("locate", control, "-f", "csv")
    explicit = run(
        "locate", tmp_path / "ph.pha", "-s", tmp_path / "stlist.txt", "-m", control, "-f", "csv"
    )
    pd.testing.assert_frame_equal(solution(followed), solution(explicit))


@pytest.mark.parametrize(
    ("order", "model"),
    [(12, "IN/vz.txt\nTT/fine\nTT/p\nTT/s"), (21, "trace\nIN/vz.txt\nTT/\ntmerc WGS84 20 40 0.0")],
    ids=["GrowClust", "GrowClust3D"],
)
def test_growclust(run, tmp_path, order, model):
    shutil.copytree(CASES / "growclust-evlist-as-scardec", inner := tmp_path / "IN")
    (control := tmp_path / "run.inp").write_text(GROWCLUST.format(order=order, model=model))
    (inner / "vz.txt").write_text("0.0 6.0 0.0\n30.0 6.0 3.5\n")
    (inner / "vz.csv").write_text(
        f"depth_km,vp_km_s,vs_km_s,interpolation\n0,6,{6 / 1.75},linear\n30,6,3.5,linear\n"
    )
    rows = [line.split() for line in (inner / "dt.cc").read_text().splitlines()]
    for row in rows if order == 21 else ():
        row[1] = row[1] if row[0] == "#" else str(-float(row[1]))
    (inner / "xcor.txt").write_text("".join(" ".join(row) + "\n" for row in rows))
    files = "--differential", inner / "dt.cc", "--origin", inner / "evlist.txt"
    files += "-s", inner / "stlist.txt", "-m", inner / "vz.csv", *FEW
    followed = run("relocate", control, *FEW, "-f", "csv")
    assert "reversed" not in followed.stderr
    pd.testing.assert_frame_equal(
        solution(followed), solution(run("relocate", *files, "-f", "csv"))
    )


@pytest.fixture
def hypoinverse(tmp_path):
    shutil.copytree(CASES / "pick-channel-not-used-for-matching", tmp_path, dirs_exist_ok=True)
    (tmp_path / "p.crh").write_text("P\n 5.80  0.00\n 6.20  5.00\n")
    (tmp_path / "s.crh").write_text("S\n 3.30  0.00\n 3.60  7.00\n")

    def control(model):
        (tmp_path / "model.hyp").write_text(model)
        (path := tmp_path / "run.hyp").write_text(
            "200 T 2000 0  /a remark\n* STA 'old.sta'\nsta './stations.sta'\n@model.hyp\n"
            "#touch ran\nPHS 'event.arc' /it's the input\nSUM 'out.sum'\nZTR 5\nLOC\n"
        )
        return path

    return control


def test_hypoinverse(run, tmp_path, hypoinverse, monkeypatch):
    monkeypatch.chdir(tmp_path)
    control = hypoinverse("CRH 1 'p.crh'\nCRH 2 's.crh'\nSAL 1 2\n")
    before = sorted(tmp_path.iterdir())
    followed = run("locate", control, "-f", "csv")
    assert "not needed: 200, SUM, ZTR" in followed.stderr
    assert sorted(tmp_path.iterdir()) == before
    words = "locate event.arc -s stations.sta -m p.crh -m s.crh -f csv"
    explicit = run(*words.split())
    pd.testing.assert_frame_equal(solution(followed), solution(explicit))
    assert "is an input" in run("locate", control, "-o", "s.crh").stderr


def test_hypoinverses_model_under_a_reference_elevation(hypoinverse):
    model = hc.read_model(hypoinverse("CRE 1 'p.crh' 1.5 T\nPOS 2\n"))
    assert model.to_numpy().tolist() == [[-1.5, 5.8, 2.9], [3.5, 6.2, 3.1]]
    assert "datum" not in model.attrs


def test_files_of_commands_that_call_each_other(hypoinverse):
    with pytest.raises(hc.InputError, match="call each other"):
        hc.read_model(hypoinverse("@run.hyp\n"))


def test_nonlinloc(shared, run, tmp_path):
    given = shared / "formats/nonlinloc"
    (tmp_path / "run").mkdir()
    (tmp_path / "obs").mkdir()
    text = (given / "alaska_control.in").read_text().replace("mww70-southern-alaska.obs", "*.obs")
    (control := tmp_path / "run/nlloc.in").write_text(text)
    shutil.copyfile(given / "alaska.obs", picks := tmp_path / "obs/2018-11-30-a.obs")
    shutil.copyfile(given / "alaska_stations.txt", tmp_path / "obs/station_coordinates.txt")
    followed = run("locate", control, "-f", "csv")
    assert "LOCSEARCH" in followed.stderr
    explicit = run("locate", picks, "-s", control, "-m", control, "-f", "csv")
    pd.testing.assert_frame_equal(solution(followed), solution(explicit))
