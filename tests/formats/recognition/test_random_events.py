"""Random catalogues, written as each format's own manual lays it out, are read back the same.

The writers here share no code with the package.
"""

import json
import string
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from lxml import etree

import hypocentre as hc

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")


@dataclass
class Quake:
    id: int
    t: datetime
    lat: float
    lon: float
    z: float
    mag: float
    # Station, phase and travel time.
    picks: list

    @property
    def s(self):
        return self.t.second + self.t.microsecond / 1e6

    @property
    def ymdhm(self):
        return "{:4d} {:2d} {:2d} {:2d} {:2d}".format(*self.t.timetuple())

    def arrivals(self):
        return [(code, phase, self.t + timedelta(seconds=s)) for code, phase, s in self.picks]

    def after_minute(self):
        """Picks with their seconds after the origin's minute."""
        return [(code, phase, self.s + s) for code, phase, s in self.picks]


def catalogue(rng, n_rows, with_picks):
    """Times to a tenth of a second and places to 0.01 degree fit every format."""
    start = datetime(int(rng.integers(1960, 2040)), 1, 1, tzinfo=UTC)
    centre = rng.uniform(-85, 85), rng.uniform(-175, 175)
    letters = list(string.ascii_uppercase)
    codes = sorted({"".join(rng.choice(letters, rng.integers(3, 5))) for _ in range(9)})
    first_id, quakes = int(10 ** rng.uniform(0, 7)), []
    n_events = max(n_rows // 4, 1) if with_picks else n_rows
    for at, tenths in enumerate(np.sort(rng.choice(50_000, n_events, replace=False)) * 6000):
        picks = [
            (str(code), phase, int(rng.integers(5, 150) + 150 * (phase == "S")) / 10)
            for code in rng.choice(codes, 1 if n_rows < 3 else rng.integers(1, 5), replace=False)
            for phase in "PS"[: 1 if n_rows == 1 else rng.integers(1, 3)]
        ]
        place = [round(each + rng.uniform(-1, 1), 2) for each in centre]
        time = start + timedelta(seconds=int(tenths + rng.integers(1, 3000)) / 10)
        size = int(rng.integers(1, 70)) / 10
        quakes.append(Quake(first_id + at, time, *place, float(rng.integers(1, 99)), size, picks))
    return quakes


def seconds(time):
    return time.second + time.microsecond / 1e6


def clock(time, decimals=2):
    return f"{time:%H:%M}:{seconds(time):0{decimals + 3}.{decimals}f}"


def minutes(angle):
    whole, hundredths = divmod(round(abs(angle) * 6000), 6000)
    return whole, hundredths


def table_of_picks(q):
    return [f"{q.id},{code},{phase},{time.isoformat()}" for code, phase, time in q.arrivals()]


def pha(q):
    head = f"# {q.ymdhm} {q.s:5.2f} {q.lat:8.4f} {q.lon:9.4f} {q.z:7.2f} {q.mag:4.2f} 0.1 0.5 0.02"
    return [f"{head} {q.id:10d}", *(f"{c:7} {s:8.3f} {1:7.3f}   {p}" for c, p, s in q.picks)]


def event_dat(q):
    time = int(f"{q.t:%H%M}") * 10_000 + round(100 * q.s)
    place = f"{q.lat:8.4f}  {q.lon:9.4f}  {q.z:9.3f}"
    return [f"{q.t:%Y%m%d}  {time:8d}  {place}  {q.mag:4.1f}    0.00    0.00   0.00  {q.id:9d}"]


def reloc(q, second=None):
    place = f"{q.id:9d} {q.lat:10.6f} {q.lon:11.6f} {q.z:9.3f}      -35.2      120.4     -210.0"
    rest = "     0     0    12     8 -9.000  0.051   1" if second is None else "   1"
    time = f"{q.ymdhm} {second or format(q.s, '6.3f')}"
    return [f"{place}     12.0     14.1     30.9 {time} {q.mag:5.2f}{rest}"]


def tomodd_loc(q):
    return reloc(q, f"{round(100 * q.s):5d}")


def growclust_list(q):
    place = f"{q.lat:9.5f} {q.lon:10.5f} {q.z:7.3f}"
    return [f"{q.ymdhm} {q.s:6.3f} {place} {q.mag:7.2f}  0.000  0.000  0.000 {q.id:9d}"]


def growclust_cat(q):
    place = f"{q.lat:10.5f}{q.lon:11.5f}{q.z:8.3f}"
    counts = f"{1:8d}{1:8d}{5:8d}{4:6d}{20:6d}{11:6d}  0.01  0.02  -1.000  -1.000  -1.000"
    return [f"{q.ymdhm}{q.s:7.3f}{q.id:10d}{place}{q.mag:6.2f}{counts}  {place}"]


def growclust_hypoinverse(q):
    place = f"{q.lat:.6f} {q.lon:.6f} {q.z:.2f}"
    return [f"{q.id} {q.t:%Y %m %d %H %M} {q.s:.2f} {place} 0.04 1.00 1.13 {q.mag:.2f}"]


def growclust_evlist(q):
    place = f"{q.lat:9.5f} {q.lon:10.5f} {q.z:7.3f}"
    return [f"{'':10}{q.id:9d} {q.ymdhm} {q.s:6.3f} le {q.mag:5.2f} l {place}"]


def pal(q):
    times = {(code, phase): f"{time:%Y-%m-%dT%H:%M:%S.%f}Z" for code, phase, time in q.arrivals()}
    rows = (
        f"XX.{c},{times[c, p]},{times.get((c, 'S'), -1)},1e-07,9.1" for c, p in times if p == "P"
    )
    return [f"{q.t:%Y%m%d%H%M}{q.s:05.2f},{q.lat},{q.lon},{q.z},{q.mag},{q.id}", *rows]


def cenc(q):
    head = f"XX {q.t:%Y/%m/%d} {clock(q.t, 1)} {q.lat:7.3f} {q.lon:8.3f} {q.z:3.0f} {q.mag:4.1f}"
    rows = (
        f"{f'XX {c}' * (p == 'P'):9}BHZ     {p:7} 1.0 V  {clock(time)}  -0.12"
        for c, p, time in q.arrivals()
    )
    return [f"{head}     1   3 eq 51 somewhere", *rows]


def real(q):
    of_day = 3600 * q.t.hour + 60 * q.t.minute + q.s
    place = f"{q.lat:8.4f} {q.lon:9.4f} {q.z:6.2f} {q.mag:6.3f} 0.200   4   4   8   4  90.00"
    rows = (
        f"   XX {c:>5} {p:>5} {of_day + s:12.4f} {s:9.4f} 1e-02 0.01 0.9 0.3" for c, p, s in q.picks
    )
    return [f"{q.id:5d}   {q.t:%Y %m %d} {clock(q.t, 3)} {of_day:12.3f}  0.0500 {place}", *rows]


def stp(q):
    head = f"{q.id} eq l {q.t:%Y/%m/%d},{clock(q.t, 3)} {q.lat:9.4f} {q.lon:10.4f} {q.z:6.2f}"
    site = "HHZ --   45.1000   -10.0500  1243.0"
    rows = (f"XX {c:>6} {site} {p} .. i  1.0   10.87 {s:7.2f}" for c, p, s in q.picks)
    return [f"{head} {q.mag:5.2f}  l 1.0", *rows]


def css_origin(q, review=" "):
    start = f"{q.lat:9.4f} {q.lon:9.4f} {q.z:9.4f} {q.t.timestamp():17.5f} {q.id:8d} {q.id:8d}"
    sizes = f"-999.00       -1 -999.00       -1 {q.mag:7.2f} {q.id:8d}"
    counts = f"{q.t:%Y%j}   12   12   -1       -1       -1"
    return [f"{start}  {counts} eq {review:4} -999.0000 f {sizes} locsat  someone  -1 0.00000"]


def observations(q):
    return [
        f"{c:6} ?    ?    ? {p:6} ? {t:%Y%m%d %H%M} {seconds(t):7.4f} GAU  1.00e-01 -1 -1 -1"
        for c, p, t in q.arrivals()
    ]


def nonlinloc_hyp(q):
    return [
        f'NLLOC "./loc/{q.id}" "LOCATED" "Location completed."',
        f"GEOGRAPHIC  OT {q.t:%Y %m %d  %H %M} {q.s:9.6f}  Lat {q.lat} Long {q.lon} Depth {q.z}",
        f"QUALITY  Pmax 1 RMS 0.1 Nphs 4 Gap 90 Dist 3 Mamp {q.mag} 4 Mdur -9.9 0",
        "PHASE ID Ins Cmp On Pha  FM Date     HrMn   Sec     Err  ErrMag    Coda      Amp  Per",
        *(f"{line} > 1.0 0.0 1.0" for line in observations(q)),
        *("END_PHASE", "END_NLLOC", ""),
    ]


def pyrocko(q):
    place = f"{q.lat} {q.lon} {1000 * q.z} {q.mag}"
    rows = (
        f"phase: {t:%Y-%m-%d} {clock(t, 4)}  0 XX.{c}..HHZ h{q.id} None None {p} None False"
        for c, p, t in q.arrivals()
    )
    return [f"event: {q.t:%Y-%m-%d} {clock(q.t, 4)}  0 h{q.id} {place} None {q.id} None", *rows]


def nordic(q, is_new=False):
    when = f" {q.t.year} {q.t.month:2d}{q.t.day:2d} {q.t:%H%M} {q.s:4.1f} L "
    head = f"{when}{q.lat:7.3f}{q.lon:8.3f}{q.z:5.1f}  TES  8 0.2{q.mag:4.1f}LTES"
    heading = (
        " STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7"
        if is_new
        else " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7"
    )
    rows = []
    for code, phase, t in q.arrivals():
        time = f"{t.hour + 24 * (t.day != q.t.day):2d}{t.minute:2d}"
        new = f" {code:5}HHZ XX   I{phase:8}  {time} {seconds(t):6.3f}"
        rows.append(new if is_new else f" {code:5}SZ I{phase:4}    {time} {seconds(t):5.2f}")
    return [f"{head:79}1", heading, *(f"{row:80}" for row in rows), " " * 80]


def velest(q):
    place = f"{abs(q.lat):7.4f}{'NS'[q.lat < 0]} {abs(q.lon):8.4f}{'EW'[q.lon < 0]}"
    when = f"{q.t:%y}{q.t.month:2d}{q.t.day:2d} {q.t.hour:2d}{q.t.minute:2d} {q.s:5.2f}"
    cells = [f"{c:4}{p}0{s:6.2f}" for c, p, s in q.picks]
    rows = ("".join(cells[at : at + 6]) for at in range(0, len(cells), 6))
    return [f"{when} {place} {q.z:6.2f}  {q.mag:5.2f}", *rows, ""]


def hypo71_cards(q):
    s_times = {code: s for code, phase, s in q.after_minute() if phase == "S"}
    rows = [
        f"{c:4}IPU0 {q.t:%y%m%d%H%M}{s:5.2f}" + (f"{s_times[c]:12.2f}ES 1" if c in s_times else "")
        for c, p, s in q.after_minute()
        if p == "P"
    ]
    return [*rows, " " * 17 + "10"]


def hypo71_summary(q):
    (lat, lat_min), (lon, lon_min) = minutes(q.lat), minutes(q.lon)
    place = f"{lat:3d}{'NS'[q.lat < 0]}{lat_min / 100:5.2f}"
    place += f"{lon:4d}{'EW'[q.lon < 0]}{lon_min / 100:5.2f}"
    return [
        f"{q.t:%y%m%d %H%M}{q.s:6.2f}{place}{q.z:7.2f}{q.mag:7.2f} 12 120 10.0 0.20  1.5  2.0 B1"
    ]


def hypoinverse_summary(q):
    (lat, lat_min), (lon, lon_min) = minutes(q.lat), minutes(q.lon)
    place = f"{lat:2d}{' S'[q.lat < 0]}{lat_min:4d}{lon:3d}{'E '[q.lon < 0]}{lon_min:4d}"
    start = f"{q.t:%Y%m%d%H%M}{round(100 * q.s):4d}{place}{round(100 * q.z):5d}"
    return [f"{start:136}{q.id:10d}L{round(100 * q.mag):3d}"]


def hypoinverse_archive(q):
    rows = (
        f"{c:5}XX  HHZ IPU0{q.t:%Y%m%d%H%M}{round(100 * s):5d}"
        if p == "P"
        else f"{c:5}XX  HHE    4{q.t:%Y%m%d%H%M}    0   0  0{round(100 * s):5d}ES 1"
        for c, p, s in q.after_minute()
    )
    return [*hypoinverse_summary(q), *rows, f"{q.id:72d}"]


def gse2(q):
    place = f"{q.lat:8.4f} {q.lon:9.4f}    {q.z:5.1f}       2    2 180  ML{q.mag:4.1f}"
    rows = (
        f"{c:5}   0.12 295.0 m   {p:7} {t:%Y/%m/%d} {clock(t, 1)}   0.0" for c, p, t in q.arrivals()
    )
    heading = "Sta    Dist   EvAz     Phase       Date     Time     TRes"
    origin = f"{q.t:%Y/%m/%d} {clock(q.t, 1)}    {place}"
    return [f"EVENT {q.id}", "", origin, "", "SOMEWHERE", heading, *rows, ""]


def isf(q):
    origin = f"{q.t:%Y/%m/%d} {clock(q.t)}{'':14}{q.lat:8.4f} {q.lon:9.4f}{'':17}{q.z:5.1f}"
    return [
        *(f"Event {q.id:8d} Somewhere", ""),
        "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef",
        *(f"{origin:118}TEST      {q.id:8d}", ""),
        *(
            "Magnitude  Err Nsta Author      OrigID",
            f"ML    {q.mag:4.1f}{'':10}TEST      {q.id:8d}",
        ),
        *("", "Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def"),
        *(f"{c:5}   0.10 278.0 {p:8} {clock(t, 3)}  -0.1" for c, p, t in q.arrivals()),
        "",
    ]


def comcat(q):
    known = {"id": q.id, "time": f"{q.t:%Y-%m-%d %H:%M:%S.%f}", "latitude": q.lat}
    known |= {"longitude": q.lon, "depth": q.z, "magnitude": q.mag}
    return [
        *(f"#{key} = {value}" for key, value in known.items()),
        "Channel,Distance,Azimuth,Phase,Arrival Time,Status,Residual,Weight",
        *(
            f"XX.{c}.HHZ.--,0.1,29,{p},{t:%Y-%m-%d %H:%M:%S.%f},manual,0,1"
            for c, p, t in q.arrivals()
        ),
    ]


def quakeml(q):
    values = {"time": f"{q.t:%Y-%m-%dT%H:%M:%S.%f}Z", "latitude": q.lat, "longitude": q.lon}
    origin = "".join(
        f"<{k}><value>{v}</value></{k}>" for k, v in (values | {"depth": 1000 * q.z}).items()
    )
    return [
        f'<event publicID="smi:test/{q.id}"><origin publicID="smi:test/o{q.id}">{origin}</origin>',
        f'<magnitude publicID="smi:test/m{q.id}"><mag><value>{q.mag}</value></mag></magnitude>',
        *(
            f'<pick publicID="smi:test/{q.id}{c}{p}"><time><value>{t:%Y-%m-%dT%H:%M:%S.%f}Z</value>'
            f'</time><waveformID networkCode="XX" stationCode="{c}"/>'
            f"<phaseHint>{p}</phaseHint></pick>"
            for c, p, t in q.arrivals()
        ),
        "</event>",
    ]


def geojson(q):
    point = {"type": "Point", "coordinates": [q.lon, q.lat, q.z]}
    properties = {"time": round(1000 * q.t.timestamp()), "mag": q.mag}
    return [
        json.dumps({"type": "Feature", "id": q.id, "geometry": point, "properties": properties})
    ]


@dataclass
class Layout:
    format: str
    lines: object
    holds: str
    opening: str = ""
    closing: str = ""
    between: str = "\n"

    def text(self, quakes):
        events = self.between.join("\n".join(self.lines(quake)) for quake in quakes)
        return f"{self.opening}{events}\n{self.closing}"


PICKS, ORIGINS, BOTH = "picks", "origins", "picks origins"
QUAKEML = (
    '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" '
    'xmlns="http://quakeml.org/xmlns/bed/1.2"><eventParameters publicID="smi:test/all">\n'
)
LAYOUTS = {
    "csv of picks": Layout("csv", table_of_picks, PICKS, "event,station,phase,time\n"),
    "csv of origins": Layout(
        "csv",
        lambda q: [f"{q.id},{q.t:%Y/%m/%d,%H:%M},{q.s},{q.lat},{q.lon},{q.z},{q.mag}"],
        ORIGINS,
        "id,date,time,sec,lat,lon,depth,mag\n",
    ),
    "pha": Layout("hypodd", pha, BOTH),
    "event.dat": Layout("hypodd", event_dat, ORIGINS),
    "hypoDD.reloc": Layout("hypodd", reloc, ORIGINS),
    "tomoDD.loc": Layout("hypodd", tomodd_loc, ORIGINS),
    "growclust list": Layout("growclust", growclust_list, ORIGINS),
    "growclust_cat": Layout("growclust", growclust_cat, ORIGINS),
    "growclust 3": Layout("growclust", growclust_hypoinverse, ORIGINS),
    "growclust 0": Layout("growclust", growclust_evlist, ORIGINS),
    "pal": Layout("pal", pal, BOTH),
    "cenc": Layout("cenc", cenc, BOTH),
    "real phases": Layout("real", real, BOTH),
    "real catalogue": Layout("real", lambda q: real(q)[:1], ORIGINS),
    "stp": Layout("stp", stp, BOTH),
    "css origin": Layout("css", css_origin, ORIGINS),
    "antelope origin": Layout("css", lambda q: css_origin(q, "y"), ORIGINS),
    "nlloc obs": Layout("nlloc", observations, PICKS, between="\n\n"),
    "nlloc hyp": Layout("nlloc", nonlinloc_hyp, BOTH),
    "pyrocko": Layout("pyrocko", pyrocko, BOTH, "# Snuffler Markers File Version 0.2\n"),
    "nordic": Layout("nordic", nordic, BOTH),
    "nordic2": Layout("nordic", lambda q: nordic(q, True), BOTH),
    "velest": Layout("velest", velest, BOTH),
    "hypo71 cards": Layout("hypo71", hypo71_cards, PICKS),
    "hypo71 summary": Layout("hypo71-summary", hypo71_summary, ORIGINS),
    "hypoinverse summary": Layout("hypoinverse", hypoinverse_summary, ORIGINS),
    "hypoinverse archive": Layout("hypoinverse", hypoinverse_archive, BOTH),
    "gse2": Layout("gse2", gse2, BOTH, "BEGIN GSE2.0\nDATA_TYPE BULLETIN GSE2.0\n", "STOP\n"),
    "isf": Layout("isf", isf, BOTH, "DATA_TYPE BULLETIN IMS1.0:short\n", "STOP\n"),
    "comcat": Layout("comcat", comcat, BOTH),
    "quakeml": Layout("quakeml", quakeml, BOTH, QUAKEML, "</eventParameters></q:quakeml>"),
    "geojson": Layout(
        "geojson", geojson, ORIGINS, '{"type": "FeatureCollection", "features": [', "]}", ",\n"
    ),
}


def holding(kinds, *, but=()):
    names = [name for name, each in LAYOUTS.items() if kinds in each.holds and name not in but]
    return pytest.mark.parametrize("layout", [LAYOUTS[name] for name in names], ids=names)


def check_picks(picks, quakes):
    events = pd.factorize(picks["event"])[0]
    codes = picks["station"].str.removeprefix("XX.")
    found = sorted(zip(events, codes, picks["phase"], picks["time"], strict=True))
    assert found == sorted((at, *pick) for at, q in enumerate(quakes) for pick in q.arrivals())


@holding(PICKS)
def test_picks(layout, draws, recognised):
    for rng, n_rows in draws:
        quakes = catalogue(rng, n_rows, with_picks=True)
        check_picks(recognised(layout.text(quakes), layout.format, "picks", hc.read_picks), quakes)


@holding(ORIGINS)
def test_origins(layout, draws, recognised):
    for rng, n_rows in draws:
        quakes = catalogue(rng, n_rows, with_picks=layout.holds == BOTH)
        origins = recognised(layout.text(quakes), layout.format, "origins", hc.read_origins)
        assert origins["time"].tolist() == [q.t for q in quakes]
        found = origins[["latitude", "longitude", "depth_km", "given_magnitude"]].to_numpy()
        assert found == pytest.approx(np.array([(q.lat, q.lon, q.z, q.mag) for q in quakes]))


def test_travel_times_beside_their_events(draws, recognised, tmp_path):
    for rng, n_rows in draws:
        quakes = catalogue(rng, n_rows, with_picks=True)
        (tmp_path / "event.dat").write_text(LAYOUTS["event.dat"].text(quakes))
        text = Layout("tomodd", lambda q: [f"# {q.id:9d}", *pha(q)[1:]], PICKS).text(quakes)
        check_picks(recognised(text, "tomodd", "picks", hc.read_picks), quakes)


def changed(layout, tmp_path, **changes):
    """A file of three events, of which the last has some other values."""
    *others, last = catalogue(np.random.default_rng(0), 12, with_picks=True)
    (path := tmp_path / "input.txt").write_text(layout.text([*others, replace(last, **changes)]))
    return path


@holding(ORIGINS)
def test_a_depth_that_no_earthquake_has_is_refused(layout, tmp_path):
    with pytest.raises(hc.InputError, match="depth_km is 950"):
        hc.read_origins(changed(layout, tmp_path, z=950.0))


@holding(ORIGINS)
def test_a_null_magnitude_is_unknown(layout, tmp_path):
    origins = hc.read_origins(changed(layout, tmp_path, mag=9.9))
    assert origins["given_magnitude"].isna().tolist() == [False, False, True]


class Late(Quake):
    s = 430.0


# The others have no room for such seconds, or write their times whole.
WIDE_SECONDS = (
    *("csv of origins", "pha", "hypoDD.reloc", "tomoDD.loc", "velest", "hypo71 summary"),
    *("growclust list", "growclust_cat", "growclust 3", "growclust 0"),
)


@pytest.mark.parametrize("name", WIDE_SECONDS)
def test_seconds_that_no_origin_has_are_refused(name, tmp_path):
    *others, last = catalogue(np.random.default_rng(0), 12, with_picks=True)
    text = LAYOUTS[name].text([*others, Late(**vars(last))])
    (path := tmp_path / "input.txt").write_text(text)
    with pytest.raises(hc.InputError, match=r"line \d+"):
        hc.read_origins(path)


@holding(BOTH)
def test_convert_keeps_the_origins(layout, run, tmp_path):
    quakes = catalogue(np.random.default_rng(1), 12, with_picks=True)
    document = run("convert", "-", "-f", "quakeml", stdin=layout.text(quakes)).stdout
    root = etree.fromstring(document.encode())
    depths_m = [float(each.text) for each in root.iterfind(".//{*}origin/{*}depth/{*}value")]
    assert depths_m == [1000 * q.z for q in quakes]
    table = run("convert", "-", stdin=layout.text(quakes))
    assert "no room for the origins" in table.stderr
