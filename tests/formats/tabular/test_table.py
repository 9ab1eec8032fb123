"""Tables as people save or type them read like clean ones."""

import datetime
import gzip
import io

import openpyxl
import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats import read as formats
from hypocentre.formats.sources import source

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = """event,station,phase,time,uncertainty_s
0012,NA,P,2016-10-14T00:00:10.49Z,0.1
0012,ED10,S,2016-10-14T00:00:11.8Z,
0013,ED10,P*,2016-10-14T00:01:02Z,0.25
"""
HEADER, *ROWS = CLEAN.splitlines()
EXPECTED = pd.DataFrame(
    {
        "event": ["0012", "0012", "0013"],
        "station": ["NA", "ED10", "ED10"],
        "phase": ["P", "S", "P*"],
        "time": pd.Timestamp("2016-10-14", tz="UTC") + pd.to_timedelta([10490, 11800, 62000], "ms"),
        "uncertainty_s": [0.1, None, 0.25],
    }
).astype({"time": "datetime64[us, UTC]"})


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return formats.read_picks(io.BytesIO(data), **options)


def assert_clean(picks):
    pd.testing.assert_frame_equal(picks.reset_index(drop=True), EXPECTED)


def each_row(change):
    return "".join(change(line) + "\n" for line in CLEAN.splitlines())


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": ("Séisme à L'Aquila\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "dos end mark": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",\n", ",-\n").replace(",", "  "),
    "spaces in times": CLEAN.replace(",\n", ",-\n").replace(",", " ").replace("T00", " 00"),
    "padded": CLEAN.replace(",", " , "),
    "quoted": each_row(lambda line: '"' + line.replace(",", '","') + '"'),
    "padded and quoted": each_row(lambda line: '"' + line.replace(",", '", "') + '"'),
    "title": "Picks by station, phase and time\nsep=,\n\n" + CLEAN,
    "comments": f"# station,phase,time\n{HEADER}\n#1,X,P,0,0\n" + " # good\n".join(ROWS),
    "commented header": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "trailing commas": each_row(lambda line: line + ",,"),
    "reversed columns": each_row(lambda line: ",".join(line.split(",")[::-1])),
    "synonyms": CLEAN.replace(HEADER, "Event ID,STA,phase_type,Phase Time (UTC),sigma [s]"),
    "note on two lines": HEADER + ",note\n" + "".join(f'{row},"a,\n# b"\n' for row in ROWS),
    "extra synonym": HEADER + ",error\n" + "".join(f"{row},none\n" for row in ROWS),
}


@pytest.mark.parametrize("block_bytes", [source.BLOCK_BYTES, 7])
@pytest.mark.parametrize("name", SAVED)
def test_saved_forms_read_like_the_clean_one(name, block_bytes, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", block_bytes)
    assert_clean(read(SAVED[name]))


def test_empty_cells_of_an_aligned_table_stay_in_their_column():
    picks = read(
        "station  phase  time                    uncertainty_s  weight\n"
        "A        P      2016-10-14 00:00:10.49                 0.5\n"
    )
    assert picks["weight"].tolist() == [0.5]
    assert picks["uncertainty_s"].isna().all()


def test_a_workbook_gives_each_kind_from_its_own_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Network"], ["station", "lat", "lon"], [12, 42.5, 13]):
        book.active.append(row)
    sheet = book.create_sheet("picks")
    sheet.append(EXPECTED.columns.tolist())
    for *names, time, sigma in EXPECTED.itertuples(index=False):
        sheet.append([*names, time.tz_localize(None), None if pd.isna(sigma) else sigma])
    book.save(path := tmp_path / "survey.xlsx")
    assert_clean(formats.read_picks(path))
    assert formats.read_stations(path).iloc[0].tolist() == ["12", 42.5, 13.0]


def test_a_workbook_with_date_and_time_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["station", "phase", "date", "time"])
    book.active.append(["NA", "P", datetime.date(2016, 10, 14), datetime.time(0, 0, 10, 490000)])
    book.save(path := tmp_path / "picks.xlsx")
    assert formats.read_picks(path)["time"].tolist() == [EXPECTED["time"][0]]


def test_an_empty_event_column_is_as_good_as_none():
    assert read(f"{HEADER}\n,A,P,1600000001,\n")["event"].tolist() == ["1"]


def test_p_and_s_on_one_row():
    picks = read(
        "station,P time,S time,s_error\n"
        "A,2020-01-01T00:00:01,2020-01-01T00:00:02,0.2\n"
        "B,,2020-01-01T00:00:04,0.3\n"
    )
    assert picks["station"].tolist() == ["A", "A", "B"]
    assert picks["phase"].tolist() == ["P", "S", "S"]
    assert picks["time"].dt.second.tolist() == [1, 2, 4]
    assert picks["uncertainty_s"].fillna(0).tolist() == [0, 0.2, 0.3]


def test_a_network_column_keeps_one_code_in_two_networks_apart():
    text = "net,sta,location,lat,lon\nIV,AQU,00,42,13\nMN,AQU,L'Aquila,43,13\n,RMP,,41,12\n"
    codes = formats.read_stations(io.StringIO(text))["station"]
    assert codes.tolist() == ["IV.AQU.00", "MN.AQU", "RMP"]


def test_a_guessed_code_page_is_said_and_can_be_stated():
    data = CLEAN.replace("NA", "МОС").encode("cp1251")
    with pytest.warns(HypocentreWarning, match="--encoding"):
        read(data)
    assert read(data, encoding="cp1251")["station"].iloc[0] == "МОС"


BAD_ROWS = {
    "1,A,P,yesterday,0.1": "'yesterday' is not a date and time",
    "1,A,P,2016-02-30T00:00:01,0.1": "not a date",
    "1,A,P,2016-10-14,0.1": "not a date and time",
    "1,A,P,,0.1": "time is missing",
    "1,,P,2016-10-14T00:00:01,0.1": "station is missing",
    "1,A,P,2016-10-14T00:00:01,0,1": "6 cells",
    "1,A,P,2016-10-14T00:00:01,big": "'big' is not a number",
    "1,A,P,2016-10-14T00:00:01,-1": "must be a positive",
    '1,"A,P,2016-10-14T00:00:01,0.1': "quotation mark",
}


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_row_stops_the_run_at_its_line_unless_skipped(row):
    text = "\n".join(["Title", HEADER, ROWS[0], row, *ROWS[1:]])
    with pytest.raises(InputError, match=f"line 4: .*{BAD_ROWS[row]}"):
        read(text)
    with pytest.warns(HypocentreWarning, match=r"skipped 1 bad row \(line 4\)"):
        assert_clean(read(text, skip_bad_rows=True))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (HEADER, "holds no picks"),
        ("0012,NA,1,2\n", "header row"),
        ("station,time\nA,1\n", "no phase column"),
        ("station,lat,lon\nA,1,2\n", "seems to hold stations"),
        (
            "station,phase,time,TIME ,Time\nA,P,1,1,1\n".replace(",time", ",Time") + "B,P,1,2,3",
            "two col",
        ),
        ("\x7fELF\0\0\1\2" * 9, "binary"),
        ("PK\x03\x04 cut short", "xlsx"),
    ],
)
def test_a_file_without_picks_says_why(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth_km,vp_km_s,vs_km_s\n0,5,3\n4,6,6\n", "line 3: Vs"),
        ("depth_km,vp_km_s\n0,5\n9,6\n4,7\n", "line 4: .*sort"),
        ("depth_km,vp_km_s\n#DIV/0!,5\n4,6\n", "line 2: .*not a number"),
        ("depth_km,vp_km_s\n0,NaN\n", "line 2: vp_km_s is missing"),
        ("depth_km,vp_km_s,vp_gradient\n0,5,0.1\n", "gradient"),
    ],
)
def test_bad_models(text, message):
    with pytest.raises(InputError, match=message):
        formats.read_model(io.StringIO(text))
