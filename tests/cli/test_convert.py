import pytest


@pytest.mark.parametrize(
    ("given", "native"),
    [
        (
            "Phase;Sta;Time\nP;NA;14.10.2016 0:00:10,49\n",
            "event,station,phase,time\n1,NA,P,2016-10-14T00:00:10.490Z\n",
        ),
        (
            "code lon lat\n0012 13°15'W 42.123456789\n",
            "station,latitude,longitude\n0012,42.123456789,-13.25\n",
        ),
        ("vp\ttop\n5,3\t0\n", "depth_km,vp_km_s\n0,5.3\n"),
    ],
)
def test_the_kind_is_recognised(run, given, native):
    result = run("convert", stdin=given)
    assert (result.exit_code, result.stdout, result.stderr) == (0, native, "")


def test_unassociated_picks_pass_through(run):
    result = run("convert", stdin="event,station,phase,time\n-1,A,P,1600000001\n")
    assert result.stdout.splitlines()[1].startswith("-1,A,P,")
    assert "1 unassociated pick" in result.stderr


def test_origins_only_on_request(run):
    catalogue = "event,latitude,longitude\n7,1,2\n"
    result = run("convert", stdin=catalogue)
    assert result.exit_code == 2
    assert "holds no picks" in result.stderr
    assert run("convert", "--as", "origins", stdin=catalogue).stdout == catalogue


def test_help_loads_no_table_library(spawn):
    result = spawn("convert", "--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "--as" in result.stdout
    assert "pandas" not in result.stderr


@pytest.mark.parametrize("form", ["quakeml", "nlloc", "jsonl"])
def test_picks_go_to_other_formats_and_back(run, form):
    written = run("convert", "-f", form, stdin="station,phase,time\nAQU,Pn,1600000001.25\n").stdout
    assert ",AQU,Pn,2020-09-13T12:26:41.250Z" in run("convert", stdin=written).stdout


CODES = ["NODE0001", "NODE0002", "IV.BORAX", "IV.CIMA.00", "IV.CIMA.10", "IV.CIMA.", "A/B", "ALBA"]


@pytest.fixture
def network(tmp_path, monkeypatch):
    """Stations 11 km apart, and their P picks, of which the last lacks its station's network."""
    monkeypatch.chdir(tmp_path)
    places = [f"{45 + n % 3 / 10},{10 + n // 3 / 7},{100 * n},10,0.25" for n in range(len(CODES))]
    rows = [f"{code},{place}" for code, place in zip([*CODES[:-1], "IV.ALBA"], places, strict=True)]
    heading = "station,latitude,longitude,elevation_m,burial_m,p_term_s"
    (tmp_path / "stations.csv").write_text("\n".join([heading, *rows]))
    picks = [f"1,{code},P,{1600000002 + n % 3 * 0.3}" for n, code in enumerate(CODES)]
    (tmp_path / "picks.csv").write_text("\n".join(["event,station,phase,time", *picks]))


def test_hypodd_stations_have_the_short_codes_of_their_picks(run, network):
    result = run("convert", "picks.csv", "-s", "stations.csv", "-f", "hypodd")
    rows = [line.split() for line in result.stdout.splitlines()]
    assert len({code for code, *_ in rows if len(code) <= 7 and code.isalnum()}) == len(CODES)
    assert rows[-1] == ["ALBA", "45.100000", "10.285714", "690.0"]
    assert "NODE0001 as" in result.stderr
    assert "station delays (8)" in result.stderr
    pha = run("locate", "picks.csv", "--vp", 6, "--misfit", "l2", "-f", "hypodd").stdout
    assert [line.split()[0] for line in pha.splitlines()[1:]] == [code for code, *_ in rows]
    alone = run("convert", "stations.csv", "-f", "hypodd").stdout.splitlines()
    assert [line.split() for line in alone[:-1]] == rows[:-1]


def test_nonlinloc_stations_come_back_with_their_delays(run, network):
    written = run("convert", "picks.csv", "-s", "stations.csv", "-f", "nlloc").stdout
    heading, *rows = run("convert", stdin=written).stdout.splitlines()
    assert heading == "station,latitude,longitude,elevation_m,burial_m,p_term_s"
    assert [row.split(",")[0] for row in rows] == CODES
    assert rows[-1] == "ALBA,45.1,10.285714,700,10,0.25"


def test_picks_alone_are_no_pha(run, network):
    result = run("convert", "picks.csv", "-o", "x.pha")
    assert (result.exit_code, "locate -f hypodd" in result.stderr) == (2, True)
