"""Reading QuakeML 1.2 (quakeml.ethz.ch) and SeisComP XML.

QuakeML nests picks and origins in their event. SeisComP lists them beside the events, which
refer to them by id, so its picks are kept until the file ends.
"""

import math
from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

import pandas as pd

from hypocentre.formats.parsing.fields import iso_time_us
from hypocentre.formats.parsing.identifiers import resource_name
from hypocentre.formats.parsing.pick_lists import Event, Pick, pick_tables
from hypocentre.formats.parsing.station_lists import station_code
from hypocentre.formats.parsing.xml_stream import (
    Element,
    children,
    elements,
    name_of,
    number_of,
    root_name,
    text_of,
)
from hypocentre.formats.sources.source import Source
from hypocentre.tables import UNASSOCIATED


class _Arrival(NamedTuple):
    phase: str
    used: bool


# An origin's arrivals by the id of their pick.
_Arrivals = dict[str, _Arrival]


def recognise(head: str) -> bool:
    return root_name(head) in ("quakeml", "seiscomp")


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_tables(_events(source), source)


def _events(source: Source) -> Iterator[Event]:
    loose: list[Pick] = []
    origins: dict[str, _Arrivals] = {}
    referring: list[tuple[str, list[str]]] = []
    for element in elements(source, depth=3):
        kind = name_of(element)
        if kind == "pick":
            loose += _pick(element, source)
        elif kind == "origin":
            origins[_id(element)] = _arrivals(element, source)
        elif kind == "event":
            name = resource_name("event", _id(element))
            preferred = text_of(children(element), "preferredOriginID")
            references = [(e.text or "").strip() for e in element.iterfind("{*}originReference")]
            if references or loose:
                referring.append((name, [preferred or "".join(references[-1:]), *references]))
            else:
                yield Event(name, _nested_picks(element, preferred, source))
    # Origins that no event groups yet are an event each.
    yield from _referred(referring or [(name, [name]) for name in origins], origins, loose)


def _nested_picks(event: Element, preferred: str, source: Source) -> list[Pick]:
    origins = {_id(origin): _arrivals(origin, source) for origin in event.iterfind("{*}origin")}
    chosen = origins.get(preferred, next(iter(origins.values()), {}))
    others = {key: a._replace(used=True) for one in origins.values() for key, a in one.items()}
    picks = [pick for element in event.iterfind("{*}pick") for pick in _pick(element, source)]
    arrivals = others | chosen
    return [_associated(pick, arrivals.get(pick.pick_id)) for pick in picks]


def _referred(
    events: list[tuple[str, list[str]]], origins: dict[str, _Arrivals], picks: list[Pick]
) -> Iterator[Event]:
    """Events by their origins' ids, the preferred first; picks that it dropped are unused."""
    rows = {pick.pick_id: row for row, pick in enumerate(picks)}
    free = set(range(len(picks)))
    for name, (preferred, *others) in events:
        arrivals = {
            key: arrival._replace(used=False)
            for other in others
            for key, arrival in origins.get(other, {}).items()
        } | origins.get(preferred, {})
        own = sorted(rows[key] for key in arrivals if key in rows)
        free.difference_update(own)
        yield Event(name, [_associated(picks[row], arrivals[picks[row].pick_id]) for row in own])
    if free:
        yield Event(UNASSOCIATED, [picks[row] for row in sorted(free)])


def _associated(pick: Pick, arrival: _Arrival | None) -> Pick:
    if arrival is None:
        return pick
    return pick._replace(phase=pick.phase or arrival.phase, weight=pick.weight * arrival.used)


def _id(element: Element) -> str:
    return str(element.get("publicID", "")).strip()


def _arrivals(origin: Element, source: Source) -> _Arrivals:
    # Our own arrivals' weights are results, which must not bind the next location.
    is_ours = resource_name("origin", _id(origin)) != _id(origin)
    arrivals = {}
    for element in origin.iterfind("{*}arrival"):
        with source.row(element.sourceline):
            found = children(element)
            weights = number_of(found, "timeWeight"), number_of(found, "weight")
            used = 0 not in weights and text_of(found, "timeUsed") not in ("false", "0")
            pick_id = resource_name("pick", text_of(found, "pickID"))
            arrivals[pick_id] = _Arrival(text_of(found, "phase"), used or is_ours)
    return arrivals


def _pick(element: Element, source: Source) -> Iterator[Pick]:
    """The pick of an element, unless it is a bad row."""
    with source.row(element.sourceline):
        found = children(element)
        time = children(found.get("time"))
        if "waveformID" not in found:
            raise ValueError("the pick has no waveformID to name its station")
        yield Pick(
            element.sourceline,
            _station(found["waveformID"]),
            text_of(found, "phaseHint"),
            iso_time_us(text_of(time, "value")),
            _uncertainty_s(time),
            float(text_of(found, "evaluationStatus") != "rejected"),
            found["waveformID"].get("channelCode", "").strip(),
            resource_name("pick", _id(element)),
        )


def _station(stream: Element) -> str:
    uri = (stream.text or "").strip()
    if (code := resource_name("station", uri)) != uri:
        return code
    return station_code(*(stream.get(f"{p}Code", "") for p in ("network", "station", "location")))


def _uncertainty_s(time: dict[str, Element]) -> float:
    """One sigma, from a symmetric or a two-sided uncertainty at any stated confidence."""
    width_s = number_of(time, "uncertainty")
    if not width_s > 0:
        sides = [abs(number_of(time, f"{side}Uncertainty")) for side in ("lower", "upper")]
        given = [side for side in sides if not math.isnan(side)]
        width_s = sum(given) / len(given) if any(given) else math.nan
    level_pct = number_of(time, "confidenceLevel")
    if 1 < level_pct < 100:
        return round(width_s / NormalDist().inv_cdf(0.5 + level_pct / 200), 6)
    return width_s
