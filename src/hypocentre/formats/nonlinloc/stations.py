"""NonLinLoc's stations, with their aliases, delays and exclusions."""

from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import unquote

import pandas as pd

from hypocentre.coordinates.frames import Frame, frame_of
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.nonlinloc.statements import Statements
from hypocentre.formats.parsing.fields import DAY_US, minute_us, number, sexagesimal, signed, words
from hypocentre.formats.parsing.station_lists import Site, site_table
from hypocentre.formats.sources.source import Source

SOURCES = "GTSRCE", "LOCSRCE"
ADJUSTMENTS = "LOCDELAY", "LOCEXCLUDE", "LOCINCLUDE", "LOCALIAS"
_ANGLE_PARTS = {"LATLON": "", "LATLONDM": "DEG MIN {} ", "LATLONDS": "DEG MIN SEC {} "}


class Placed(NamedTuple):
    """A site, whose latitude and longitude are y and x in km if it `is_xy`."""

    site: Site
    is_xy: bool


class Delay(NamedTuple):
    """A LOCDELAY statement."""

    line: int
    station: str
    phase: str
    term_s: float


def stations(statements: Statements) -> pd.DataFrame:
    """The stations of a control file."""
    statements.check_included(*SOURCES)
    found = statements.parsed(_placed, *SOURCES)
    for name, alias, start_us, end_us in statements.parsed(_alias, "LOCALIAS"):
        found += [
            Placed(site._replace(station=name, start_us=start_us, end_us=end_us), is_xy)
            for site, is_xy in found
            if site.station == alias != name
        ]
    adjusted = _adjusted([site for site, _ in found], statements)
    found = [Placed(site, is_xy) for site, (_, is_xy) in zip(adjusted, found, strict=True)]
    return placed_table(found, statements, statements.source)


def placed_table(found: list[Placed], control: Statements | None, source: Source) -> pd.DataFrame:
    """Stations that are all in x_km and y_km stay so, with any TRANS that places them as `crs`."""
    given = control.parsed(lambda _, text: words(text, "TRANS KIND"), "TRANS") if control else []
    kind = given[0][1] if given else ""
    sites = [site for site, _ in found]
    rows = [row for row, (_, is_xy) in enumerate(found) if is_xy]
    # Under TRANS NONE even LATLON is y and x in km, and under GLOBAL even XYZ is in degrees.
    if kind == "NONE" or (rows and kind != "GLOBAL" and len(rows) == len(sites)):
        table = site_table(sites, source).rename(columns={"longitude": "x_km", "latitude": "y_km"})
        table = table[["station", "x_km", *table.columns.drop(["station", "x_km"])]]
        return table if kind in ("", "NONE") else table.assign(crs=_frame(given[0], source).text)
    if rows and not kind:
        message = "some stations are in km (XYZ) and some in degrees; add the TRANS line"
        raise InputError(message, source.name, sites[rows[0]].line)
    if rows and kind != "GLOBAL":
        x_km, y_km = [sites[row].longitude for row in rows], [sites[row].latitude for row in rows]
        degrees = _frame(given[0], source).to_geographic(x_km, y_km)
        for row, latitude, longitude in zip(rows, *degrees, strict=True):
            sites[row] = sites[row]._replace(
                latitude=round(latitude, 8), longitude=round(longitude, 8)
            )
    return site_table(sites, source)


def _frame(statement: list[str], source: Source) -> Frame:
    try:
        return frame_of(" ".join(statement))
    except InputError as error:
        raise InputError(error.message, source.name) from None


def _placed(line: int, statement: str) -> Placed:
    _, code, kind, *_ = words(statement, "GTSRCE LABEL LATLON")
    if kind == "XYZ":
        found = words(statement, "GTSRCE LABEL XYZ X Y DEPTH ELEVATION")[3:]
        n, position = 1, (number(found[1], "y"), number(found[0], "x"))
    elif kind in _ANGLE_PARTS:
        angles = _ANGLE_PARTS[kind].format("N/S") + _ANGLE_PARTS[kind].format("E/W") or "LAT LON "
        found = words(statement, f"GTSRCE LABEL {kind} {angles}DEPTH ELEVATION")[3:]
        n = angles.count(" ") // 2
        position = _angle(found[:n], "latitude", "NS"), _angle(found[n : 2 * n], "longitude", "EW")
    else:
        raise ValueError(
            f"{code} is given as {kind}, which is not LATLON, LATLONDM, LATLONDS or XYZ"
        )
    depth_m, elevation_m = (1000 * number(text, "height") for text in found[2 * n : 2 * n + 2])
    # The sensor is at elevation - depth, and many files give the elevation as a negative depth.
    ground_m, burial_m = elevation_m - min(depth_m, 0), max(0.0, depth_m)
    site = Site(line, unquote(code), *position, round(ground_m, 6), round(burial_m, 6))
    return Placed(site, kind == "XYZ")


def _angle(parts: list[str], what: str, hemispheres: str) -> float:
    if len(parts) == 1:
        return number(parts[0], what)
    return signed(sexagesimal(*(number(text, what) for text in parts[:-1])), parts[-1], hemispheres)


def _alias(_: int, statement: str) -> tuple[str, str, int | None, int | None]:
    """Dates such as 0 0 0 and 9999 99 99 leave the span open."""
    found = words(statement, "LOCALIAS NAME ALIAS YEAR MONTH DAY YEAR MONTH DAY")

    def day_us(year: str, month: str, day: str, later: int) -> int | None:
        if not 1700 < number(year, "year") < 2200:
            return None
        return minute_us(f"{year}{month:0>2}{day:0>2}0000") + later * DAY_US

    start_us = day_us(found[3], found[4], found[5], 0)
    return unquote(found[1]), unquote(found[2]), start_us, day_us(found[6], found[7], found[8], 1)


def delays(statements: Statements) -> list[Delay]:
    """The first delay of each station and phase, which is the one that NonLinLoc takes."""

    def delay(line: int, statement: str) -> Delay:
        _, code, phase, _, seconds, *_ = words(statement, "LOCDELAY LABEL PHASE COUNT DELAY")
        return Delay(line, unquote(code), phase, number(seconds, "delay"))

    first: dict[tuple[str, str], Delay] = {}
    for each in statements.parsed(delay, "LOCDELAY"):
        first.setdefault((each.station, each.phase), each)
    return list(first.values())


def _adjusted(sites: list[Site], statements: Statements) -> list[Site]:
    """With the delays of P and S, and without weight where those are excluded."""

    def choice(_: int, statement: str) -> tuple[str, str]:
        code, phase = words(statement, f"{statement.split()[0]} LABEL PHASE")[1:3]
        return unquote(code), phase

    terms = {(each.station, each.phase): each.term_s for each in delays(statements)}
    excluded, included = (statements.parsed(choice, key) for key in ("LOCEXCLUDE", "LOCINCLUDE"))

    def is_named(code: str, wave: str, choices: Iterable[tuple[str, str]]) -> bool:
        # The start of a label, such as a network, stands for all its stations.
        return any(code.startswith(start) and phase in (wave, "*") for start, phase in choices)

    def weight(code: str, wave: str) -> float:
        wanted = not included or is_named(code, wave, included)
        return float(wanted and not is_named(code, wave, excluded))

    unapplied = statements.among("LOCDELAY_SURFACE")
    for keyword, pairs in (("LOCDELAY", terms), ("LOCEXCLUDE", excluded), ("LOCINCLUDE", included)):
        if others := sorted({phase for _, phase in pairs} - {"P", "S", "*"}):
            unapplied.append(f"{keyword} for {listed(others, 4)}")
    if unapplied:
        message = "only delays and exclusions of P and S are applied, not " + " or ".join(unapplied)
        warn(message, statements.source.name)
    return [
        site._replace(
            p_term_s=terms.get((site.station, "P"), 0.0),
            s_term_s=terms.get((site.station, "S"), 0.0),
            p_weight=weight(site.station, "P"),
            s_weight=weight(site.station, "S"),
        )
        for site in sites
    ]
