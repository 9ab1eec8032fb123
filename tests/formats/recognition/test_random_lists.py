"""Random stations, models and differential times, laid out by each manual, are read back the same.

The writers here share no code with the package.
"""

import json
import string
from itertools import groupby

import numpy as np
import pandas as pd
import pytest

import hypocentre as hc

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")


def sites(rng, n_rows):
    """Code, latitude, longitude and elevation in metres."""
    centre = rng.uniform(-85, 85), rng.uniform(-175, 175)
    codes = set()
    while len(codes) < n_rows:
        codes.add("".join(rng.choice(list(string.ascii_uppercase), rng.integers(3, 5))))
    return [
        (code, *(round(c + rng.uniform(-1, 1), 2) for c in centre), int(rng.integers(11, 2900)))
        for code in rng.permutation(sorted(codes)).tolist()
    ]


def in_minutes(angle, digits, form, sides):
    whole, hundredths = divmod(round(abs(angle) * 6000), 6000)
    return f"{whole:{digits}d}{form.format(hundredths / 100)}{sides[angle < 0]}"


def hypo71_card(code, lat, lon, m):
    place = in_minutes(lat, 2, "{:5.2f}", "NS") + in_minutes(lon, 3, "{:5.2f}", "EW")
    return f"  {code:4}{place}{m:4d}"


def hypoinverse_card(code, lat, lon, m):
    place = in_minutes(lat, 2, " {:7.4f}", "NS") + in_minutes(lon, 3, " {:7.4f}", "EW")
    return f"{code:5} XX  HHZ  {place}{m:4d}"


def short_card(code, lat, lon, m):
    place = in_minutes(lat, 2, " {:5.2f}", "NS") + in_minutes(lon, 3, " {:5.2f}", "EW")
    return f"{code:4} {place}{m:4d}"


def velest_card(code, lat, lon, m):
    return f"{code:4}{abs(lat):7.4f}{'NS'[lat < 0]} {abs(lon):8.4f}{'EW'[lon < 0]} {m:4d} 1   1"


def element(name, case):
    def text(code, *place):
        names = map(case, ("latitude", "longitude", "elevation"))
        inner = "".join(f"<{key}>{value}</{key}>" for key, value in zip(names, place, strict=True))
        return f'<{name} code="{code}">{inner}</{name}>'

    return text


def in_km(template):
    return lambda code, lat, lon, m: template.format(code, lat, lon, m / 1000)


# The format, the text before the rows, a row, and the text after them.
STATIONS = {
    "csv": ("csv", "station,lat,lon,elev\n", "{},{},{},{}".format, ""),
    "bare": ("csv", "", "{},{:.4f},{:.4f},{}".format, ""),
    "real": ("csv", "", in_km("{2:.4f} {1:.4f} XX {0} HHZ {3:.3f}"), ""),
    "quakemigrate": ("csv", "Latitude,Longitude,Elevation,Name\n", in_km("{1},{2},{3},{0}"), ""),
    "hypodd": ("hypodd", "", "{:7} {:10.6f} {:11.6f} {}".format, ""),
    "hypo71": ("hypo71-deck", "", hypo71_card, ""),
    "hypoinverse": ("hypoinverse-stations", "", hypoinverse_card, ""),
    "hypoinverse short": ("hypoinverse-stations", "", short_card, ""),
    "velest": ("velest", "(a4,f7.4,a1,1x,f8.4,a1,1x,i4,1x,i1,1x,i3)\n", velest_card, ""),
    "nlloc": ("nlloc-control", "", in_km("GTSRCE {} LATLON {} {} 0.0 {}"), ""),
    "fdsn": ("fdsn-text", "", "XX|{}|{}|{}|{}|A place|2010-01-01T00:00:00|".format, ""),
    "pyrocko": ("pyrocko", "", "XX.{}.  {:14.5f} {:14.5f} {:14.1f} 0.0".format, ""),
    "css": ("css", "", in_km("{:6}  2010001       -1 {:9.4f} {:9.4f} {:9.4f} A place"), ""),
    "gse2": ("gse2", "DATA_TYPE STATION GSE2.0\n", in_km("{:5} 3C   {:9.5f} {:10.5f} {:7.3f}"), ""),
    "isc": ("isc-stations", "", ("{:5} A place" + " " * 45 + "{:9.5f} {:9.4f} {:8.1f}").format, ""),
    "stationxml": (
        "stationxml",
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX">\n',
        element("Station", str.title),
        "</Network></FDSNStationXML>",
    ),
    "seiscomp": (
        "seiscomp-inventory",
        '<seiscomp xmlns="http://geofon.gfz.de/ns/seiscomp-schema/0.14"><Inventory>'
        '<network code="XX">\n',
        element("station", str.lower),
        "</network></Inventory></seiscomp>",
    ),
}


def check_stations(stations, given):
    assert [code.removeprefix("XX.") for code in stations["station"]] == [row[0] for row in given]
    found = stations[["latitude", "longitude", "elevation_m"]].to_numpy()
    assert found == pytest.approx(np.array([row[1:] for row in given]))


@pytest.mark.parametrize("layout", STATIONS)
def test_stations(layout, draws, recognised):
    name, opening, row, closing = STATIONS[layout]
    for rng, n_rows in draws:
        given = sites(rng, n_rows)
        text = opening + "".join(row(*site) + "\n" for site in given) + closing
        check_stations(recognised(text, name, "stations", hc.read_stations), given)


def test_eqtransformers_stations(draws, recognised):
    for rng, n_rows in draws:
        given = sites(rng, n_rows)
        text = json.dumps({code: {"network": "XX", "coords": place} for code, *place in given})
        check_stations(recognised(text, "eqtransformer", "stations", hc.read_stations), given)


def test_nonlinlocs_own_stations(draws, recognised):
    for rng, n_rows in draws:
        given = sites(rng, n_rows)
        text = "".join(f"{c} {x:.6f} {y:.6f} {-m / 1000:.6f}\n" for c, y, x, m in given)
        with pytest.MonkeyPatch.context() as patch:
            # These rows are as good degrees as km, which is said; the point here is the reading.
            patch.setattr("hypocentre.formats.loading.recognition.warn", lambda *_: None)
            stations = recognised(text, "nlloc-stations", "stations", hc.read_stations)
        found = stations[["y_km", "x_km", "elevation_m"]].to_numpy()
        assert found == pytest.approx(np.array([row[1:] for row in given]))


def test_phasenets_lists(draws, recognised):
    for rng, n_rows in draws:
        samples = rng.integers(1, 3000, (n_rows, 2))
        rows = (
            f"XX.S{at}..HH\t2021-03-05T04:10:00.000\t[{p}]\t[0.9]\t[{s}]\t[0.8]\n"
            for at, (p, s) in enumerate(samples)
        )
        text = "fname\tt0\tp_idx\tp_prob\ts_idx\ts_prob\n" + "".join(rows)
        times = recognised(text, "phasenet", "picks", hc.read_picks)["time"]
        after_s = (times - pd.Timestamp("2021-03-05T04:10Z")).dt.total_seconds()
        assert sorted(after_s) == pytest.approx(sorted(samples.ravel() / 100))


def layers(rng, n_rows):
    """Top, Vp and Vs."""
    tops = np.append(0, np.sort(rng.choice(np.arange(1, 990), n_rows - 1, replace=False))) / 10
    speeds = np.sort(rng.uniform(rng.uniform(1.5, 5.5), 8.2, n_rows)).round(2)
    return [(top, vp, round(vp / 1.75, 2)) for top, vp in zip(tops, speeds, strict=True)]


def rows_of(template):
    return lambda given: "".join(template.format(*layer) + "\n" for layer in given)


def velest_model(given):
    blocks = (rows_of(f"{{{at}:5.2f}}     {{0:7.2f}}    1.000")(given) for at in (1, 2))
    return " A model\n" + "".join(
        f"{len(given):3d}    vel,depth,vdamp\n{block}" for block in blocks
    )


def hypodd_control(given):
    tops, speeds, _ = (" ".join(map(str, column)) for column in zip(*given, strict=True))
    names = "* RELOC.INP\ndt.cc\n\nevent.dat\nstation.dat\n\n\n\n\n\n"
    settings = "1 3 200\n0 0\n2 2 1\n5 1 0.5 -9 -9 1 0.5 -9 -9 20\n"
    return f"{names}{settings}{len(given)} 1.75\n{tops}\n{speeds}\n0\n"


def deck(given):
    cards = rows_of("{1:7.3f}{0:7.3f}")(given)
    return (
        f"RESET TEST(03)=0.5\n\n{hypo71_card('AAA', 40, 20, 100)}\n\n{cards}\n  5.  50. 100. 1.75\n"
    )


MODELS = {
    "csv": ("csv", lambda given: "depth,vp,vs\n" + rows_of("{},{},{}")(given)),
    "crh": ("crh", lambda given: "A model\n" + rows_of("{1:5.2f}{0:5.2f}")(given)),
    "velest": ("velest", velest_model),
    "nlloc": ("nlloc-control", rows_of("LAYER {} {} 0.0 {} 0.0 2.7 0.0")),
    "hypodd": ("hypodd-control", hypodd_control),
    "deck": ("hypo71-deck", deck),
}


@pytest.mark.parametrize("layout", MODELS)
def test_models(layout, draws, recognised):
    name, write = MODELS[layout]
    for rng, n_rows in draws:
        given = layers(rng, n_rows)
        model = recognised(write(given), name, "model", hc.read_model)
        assert model[["depth_km", "vp_km_s"]].to_numpy() == pytest.approx(np.array(given)[:, :2])
        if name != "crh":
            assert model["vs_km_s"].tolist() == pytest.approx([row[2] for row in given], abs=0.006)


@pytest.mark.parametrize("layout", MODELS)
def test_a_model_upside_down_is_warned_of(layout, tmp_path):
    (path := tmp_path / "input.txt").write_text(MODELS[layout][1]([(0, 8, 4.6), (9, 5, 2.9)]))
    with pytest.warns(hc.HypocentreWarning, match="upside down"):
        hc.read_model(path)


@pytest.mark.parametrize("name", ["csv", "taup"])
def test_bare_rows_of_a_model(name, draws, recognised):
    """A model that ends in the crust is a local one, and one that reaches the core is TauP's."""
    for rng, n_rows in draws:
        given = layers(rng, n_rows + 1) + [(2889.0, 13.7, 7.3), (6371.0, 11.3, 3.7)] * (
            name != "csv"
        )
        model = recognised(rows_of("{:8.2f} {:6.2f} {:6.2f}")(given), name, "model", hc.read_model)
        assert model[["depth_km", "vp_km_s", "vs_km_s"]].to_numpy() == pytest.approx(
            np.array(given)
        )


def test_simulps(draws, recognised):
    for rng, n_rows in draws:
        counts = 2 + rng.integers(0, 1 + round(n_rows ** (1 / 2)), 3)
        speeds = rng.uniform(4, 7, counts[::-1]).round(2)
        axes = (" ".join(f"{5.0 * at:.1f}" for at in range(count)) for count in counts)
        rows = (" ".join(f"{vp:.2f}" for vp in row) for plane in speeds for row in plane)
        text = "\n".join([" 1.0 {} {} {}".format(*counts), *axes, "  0  0  0", *rows, ""])
        model = recognised(text, "simulps", "model", hc.read_model)
        found = model.sort_values(["depth_km", "y_km", "x_km"])["vp_km_s"].to_numpy()
        assert np.sort(found.reshape(speeds.shape)) == pytest.approx(np.sort(speeds))


def pair_list(row):
    def write(given):
        pairs = groupby(given, lambda each: each[:2])
        return "".join(
            f"# {a:9d} {b:9d}{row[0]}\n" + "".join(row[1](*each[2:]) + "\n" for each in own)
            for (a, b), own in pairs
        )

    return write


PAIRS = {
    "dt.cc": ("dt", pair_list((" 0.0", "{0:7} {2:9.4f} 0.85 {1}".format))),
    "dt.ct": ("dt", pair_list(("", lambda code, wave, dt: f"{code} {9 + dt:.4f} 9.0 1.0 {wave}"))),
    "csv": ("csv", lambda given: "id1,id2,sta,phase,dt\n" + rows_of("{},{},{},{},{}")(given)),
}


@pytest.mark.parametrize("layout", PAIRS)
def test_differential_times(layout, draws, recognised):
    name, write = PAIRS[layout]
    for rng, n_rows in draws:
        codes = [site[0] for site in sites(rng, n_rows)]
        ends = np.sort(rng.integers(1, 20, n_rows)) * 10 ** rng.integers(0, 7)
        given = [
            (
                int(end),
                int(end) + 1,
                code,
                str(rng.choice(["P", "S"])),
                round(rng.normal(0, 0.3), 4),
            )
            for end, code in zip(ends, codes, strict=True)
        ]
        table = recognised(write(given), name, "differential", hc.read_differential)
        names = table[["event1", "event2", "station", "phase"]].astype(str).to_numpy().tolist()
        assert names == [[str(cell) for cell in row[:4]] for row in given]
        assert table["dt_s"].tolist() == pytest.approx([row[4] for row in given], abs=1e-9)
