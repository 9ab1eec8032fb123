"""Naming the columns of a bare table by their values, where only one reading is possible."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise, permutations

from hypocentre.formats.tabular.numbers import NUMBER
from hypocentre.phases import standard_name

Column = Sequence[str]

_DATE = r"\d{4}[-/]\d\d?[-/]\d\d?"
_CLOCK = r"\d\d?:\d\d:\d\d([.,]\d*)?(Z|[+-]\d\d:?\d\d)?"
# Seconds since 1970, from 2001 to 2065. Without decimals they might be ids.
_EPOCH = r"[12]\d{9}\.\d+"
_DEGREES = r"[-+]?(\d{1,3}[.,]\d+|\d[.,]\d+[eE](-\d+|\+?0*[0-2]))"
_NETWORK, _CHANNEL = r"[A-Z]\w?|\d[A-Z]", r"[BCDEFGHLMS][HLNPG][ZNE123?*]?"
_FULL_CHANNEL = r"[BCDEFGHLMS][HLNPG][ZNE123]"
# The speeds of P in anything from soil to the lower mantle, and Vp/Vs from rock to wet sediment.
_VP_KM_S, _VP_VS = (0.2, 14), (1.3, 6)


def inferred(columns: Sequence[Column], kind: str) -> list[str] | None:
    """The label of each column of a table of some kind, "" for one that is not used."""
    infer = {"stations": _stations, "picks": _picks, "model": _model}.get(kind)
    roles = infer(columns) if infer else None
    return None if roles is None else [roles.get(i, "") for i in range(len(columns))]


def _mostly(column: Column, test: str | Callable[[str], object]) -> bool:
    """A few rows may be faulty; they are reported when the table is read."""
    fits = re.compile(test).fullmatch if isinstance(test, str) else test
    filled = [cell for cell in column if cell]
    return sum(bool(fits(cell)) for cell in filled) > 0.75 * len(filled)


def _values(column: Column) -> list[float]:
    """The numbers of a column; none if it is not of numbers."""
    cells = [re.sub(r"(?<=\d)[\s'](?=\d{3})", "", cell).replace(",", ".") for cell in column]
    return [float(c) for c in cells if re.match(NUMBER, c)] if _mostly(cells, NUMBER) else []


def _stations(columns: Sequence[Column]) -> dict[int, str] | None:
    values = [_values(column) for column in columns]
    decimal = [_mostly(column, _DEGREES) for column in columns]
    first = next((i for i in range(len(columns) - 1) if decimal[i] and decimal[i + 1]), None)
    if first is None or any(_mostly(column, "[NSEWnsew]") for column in columns):
        return None
    texts = [i for i, column in enumerate(columns) if any(column) and not values[i]]
    if first == 0 and texts == [2, 3, 4] and len(columns) == 6 and values[5]:
        is_real = _mostly(columns[2], r"\w{1,2}") and _mostly(columns[4], r"[\w?*]{1,3}")
        if is_real and max(map(abs, values[5])) < 13:
            return dict(enumerate(["longitude", "latitude", "network", "station", "", "elev_km"]))
    beyond_pole = [
        sum(abs(v) > 90 for v in values[i]) > len(values[i]) / 2 for i in (first, first + 1)
    ]
    # Latitude follows a code by custom, but lists that start with a number are as often GMT's.
    if all(beyond_pole) or (first == 0 and not any(beyond_pole)):
        return None
    codes = _codes(columns, [i for i in texts if i < first] if first else texts[:1])
    # A number before the pair may be its degrees, and the pair its minutes.
    if not codes or any(values[:first]) or any(_mostly(c, f"{_DATE}.*") for c in columns[:first]):
        return None
    pair = ["longitude", "latitude"] if beyond_pole[0] else ["latitude", "longitude"]
    roles = codes | dict(enumerate(pair, first))
    height = first + 2 + (first + 2 in codes)
    return roles | ({height: "elevation"} if any(values[height : height + 1]) else {})


def _codes(columns: Sequence[Column], texts: list[int]) -> dict[int, str]:
    """Station, and network if it stands beside it, among columns of text."""
    names = [i for i in texts if not _mostly(columns[i], f"{_CHANNEL}|--")] or texts[:1]
    networks = [i for i in names if _mostly(columns[i], _NETWORK)]
    if len(names) == 2 and len(networks) == 1:
        return {i: "network" if i in networks else "station" for i in names}
    return {names[0]: "station"} if len(names) == 1 else {}


def _picks(columns: Sequence[Column]) -> dict[int, str] | None:
    def where(test: str | Callable[[str], object]) -> list[int]:
        return [i for i, column in enumerate(columns) if _mostly(column, test)]

    phases, dates, clocks = where(standard_name), where(_DATE), where(_CLOCK)
    times = where(f"{_DATE}[T ]{_CLOCK}|{_EPOCH}")
    if len(phases) != 1 or (len(times), len(dates), len(clocks)) not in ((1, 0, 0), (0, 1, 1)):
        return None
    roles = {phases[0]: "phase", (times or clocks)[0]: "time", **dict.fromkeys(dates, "date")}
    moments = list(zip(*(columns[i] for i in (*dates, *clocks, *times)), strict=True))
    order = sorted(range(len(moments)), key=moments.__getitem__)
    rest = [i for i, c in enumerate(columns) if any(c) and i not in roles and not _has_decimals(c)]
    channels = [i for i in where(_FULL_CHANNEL) if i in rest][-1:]
    # A column of channel codes is never the event or, beside another of text, the station.
    if channels and any(i not in channels and not _values(columns[i]) for i in rest):
        roles[channels[0]] = "channel"
        rest.remove(channels[0])
    # E1 and E2 are likelier events than networks, unless a station and a channel follow.
    networks = [
        i for i in where(_NETWORK) if i + 2 in channels or not _mostly(columns[i], r"[A-Za-z]\d")
    ]
    events = [i for i in rest if i not in networks and _lasts([columns[i][row] for row in order])]
    # One station alone lasts as one event does. Its place before the channel tells it.
    events = [i for i in events if i + 1 not in channels or _values(columns[i])]
    varying = [i for i in events if len(set(columns[i])) > 1]
    if len(varying) > 1:
        return None
    roles |= dict.fromkeys(varying or [i for i in events if i == 0], "event")
    unnamed = [i for i in rest if i not in roles and not _values(columns[i])]
    codes = _codes(columns, [i for i in unnamed if i not in events or i in networks])
    # A first column of numbers that is not clearly the event may be so all the same.
    return roles | codes if codes and (0 in roles | codes or not _values(columns[0])) else None


def _has_decimals(column: Column) -> bool:
    return _mostly(column, r"[-+]?\d*[.,]\d*([eE][-+]?\d+)?")


def _lasts(in_time_order: Column) -> bool:
    """Whether each value has one stretch of time to itself, and several picks, as events do."""
    distinct = len(set(in_time_order))
    stretches = 1 + sum(a != b for a, b in pairwise(in_time_order))
    return (
        stretches <= 1.5 * distinct and len(in_time_order) >= (3 if distinct > 1 else 2) * distinct
    )


def _model(columns: Sequence[Column]) -> dict[int, str] | None:
    values = [_values(column) for column in columns]
    if len(columns) in (5, 6):
        return _nodes(values)
    if not 2 <= len(columns) <= 4 or any(len(each) < len(columns[0]) for each in values):
        return None
    # A model starts at the surface or above it, which no speed or thickness does.
    depths = [i for i, v in enumerate(values) if v[0] <= 0 and v == sorted(v) and v[-1] > v[0]]
    if len(depths) != 1:
        return None
    others = [i for i in range(len(columns)) if i != depths[0]]
    speeds = [i for i in others if _within(values[i], _VP_KM_S)]
    if len(others) == 1:
        return {depths[0]: "depth_km", others[0]: "vp_km_s"} if speeds else None
    readings = [
        {depths[0]: "depth_km", p: "vp_km_s", s: label}
        for p, s in permutations(others[:2])
        if p in speeds
        for label in _second_speeds(values[p], values[s])
    ]
    return readings[0] if len(readings) == 1 else None


def _nodes(values: list[list[float]]) -> dict[int, str] | None:
    """A 3-D model as tomographers publish it: longitude, latitude, depth, Vp, Vs, [density]."""
    places = list(zip(*values[:3], strict=False))
    if len(places) < 8 or not all(values) or len(set(places)) < len(places):
        return None
    # From one node of a grid to the next, mostly one coordinate changes.
    changes = [sum(a != b for a, b in zip(*pair, strict=True)) for pair in pairwise(places)]
    # Longer steps are km, not degrees; and a model's first depths are near the surface.
    steps = [b - a for axis in values[:2] for a, b in pairwise(sorted(set(axis)))]
    if 2 * changes.count(1) < len(changes) or min(steps, default=0) > 2 or abs(min(values[2])) > 10:
        return None
    beyond_pole = [max(map(abs, axis)) > 90 for axis in values[:2]]
    # Air, water and a few faulty nodes say nothing of what the columns are.
    pairs = [(p, s) for p, s in zip(*values[3:5], strict=False) if p > 0 and s > 0]
    rock = [(p, s) for p, s in pairs if _within([p], _VP_KM_S) and _within([p / s], _VP_VS)]
    if all(beyond_pole) or len(rock) <= 0.75 * len(pairs):
        return None
    second = _second_speeds([p for p, _ in rock], [s for _, s in rock])
    pair = ["latitude", "longitude"] if beyond_pole[1] else ["longitude", "latitude"]
    return dict(enumerate([*pair, "depth_km", "vp_km_s", *second]))


def _second_speeds(vp_km_s: list[float], other: list[float]) -> list[str]:
    """What a column beside Vp may be. A Vs of 0 is one that is not given."""
    ratios = [p / s for p, s in zip(vp_km_s, other, strict=True) if s]
    if _within(other, (1.4, 2.2)) and min(ratios) > 1.3 and max(ratios) > 2.5:
        return ["vp_vs"]
    return ["vs_km_s"] if _within(ratios, _VP_VS) else []


def _within(values: list[float], limits: tuple[float, float]) -> bool:
    return all(limits[0] <= value <= limits[1] for value in values)
