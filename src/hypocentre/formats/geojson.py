"""Origins as a GeoJSON feature collection (RFC 7946): ours, the USGS's and the EMSC's."""

import io
import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.errors import InputError
from hypocentre.formats.parsing.fields import iso_time_us, number
from hypocentre.formats.parsing.origin_lists import origin_table
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.parsing.station_lists import warn_of_datum
from hypocentre.formats.saving.event_writer import Writer, with_event_columns
from hypocentre.formats.saving.table_writer import write_table
from hypocentre.formats.saving.text_columns import decimals, filled, interleaved, texts
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.source import Source

_SIGN = re.compile(r'"type"\s*:\s*"Feature(?:Collection)?"')
_FEATURES = re.compile(r'"features"\s*:\s*\[')
# GeoJSON before RFC 7946 could name a coordinate system.
_SYSTEM = re.compile(r'"crs"\s*:\s*\{[^}]*"name"\s*:\s*"([^"]+)"')
_BETWEEN = re.compile(r"[\s,]*")
_GIVEN = "given_magnitude", "given_magnitude_type", "event_type"
_CHARACTERS_AT_ONCE = 2**20


class GeoJSONWriter(Writer):
    """A feature per event, with the origins' columns as properties; no geometry if it failed."""

    opening = '{"type": "FeatureCollection", "features": ['
    closing = "\n]}\n"
    _count = 0

    def write(self, origins: pd.DataFrame, residuals: pd.DataFrame) -> None:
        if origins.empty:
            return
        completed = with_event_columns(origins, residuals)
        origins = origins.assign(**{name: completed[name] for name in _GIVEN if name in residuals})
        rows = io.BytesIO()
        write_table(origins, rows, "jsonl")
        points = filled(
            '{{"type": "Point", "coordinates": [{longitude}, {latitude}, {height}]}}',
            **{name: decimals(origins[name], 6) for name in ("longitude", "latitude")},
            height=decimals(-1000 * origins["depth_km"], 1),
        )
        every = np.arange(len(origins))
        features = filled(
            '{comma}\n{{"type": "Feature", "id": {id}, "geometry": {point}, "properties": {row}}}',
            comma=pc.if_else(every + self._count > 0, ",", ""),
            id=texts(origins["event"], json.dumps),
            point=pc.if_else((origins["status"] == "located").to_numpy(bool), points, "null"),
            row=pc.split_pattern(pa.array([rows.getvalue()], pa.string()), "\n").values[:-1],
        )
        self._count += len(origins)
        self.put(interleaved((features, every)))


def recognise(head: str) -> bool:
    return head.lstrip().startswith("{") and bool(_SIGN.search(head))


def read_origins(source: Source) -> pd.DataFrame:
    def events() -> Iterator[Event]:
        for count, feature in enumerate(_features(source), 1):
            try:
                yield _event(count, feature)
            except (ValueError, OverflowError) as error:
                source.bad_row(f"feature {count}: {error}")
            except (AttributeError, LookupError, TypeError):
                source.bad_row(f"feature {count} is not a point with properties")

    warn_of_datum(_SYSTEM.findall(source.head), source)
    return origin_table(events(), source).reset_index(drop=True)


def _features(source: Source) -> Iterator[Any]:
    """One at a time, however the lines are broken: a whole catalogue is often on one."""
    wide = source.head_bytes.startswith((b"\xff\xfe", b"\xfe\xff"))
    stream = io.TextIOWrapper(source.open(), "utf-16" if wide else "utf-8-sig", "replace")
    text, decoder = stream.read(_CHARACTERS_AT_ONCE), json.JSONDecoder()
    at = start.end() if (start := _FEATURES.search(text)) else 0
    while True:
        at = _BETWEEN.match(text, at).end()  # type: ignore[union-attr]
        if text[at : at + 1] == "]":
            return
        try:
            feature, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError):
            more = stream.read(_CHARACTERS_AT_ONCE)
            if not more and not start and at == len(text):
                return
            if not more or len(text) - at > limits.LINE_BYTES:
                message = "the GeoJSON is damaged or cut short; export or download it again"
                raise InputError(message, source.name) from None
            text, at = text[at:] + more, 0
        else:
            yield feature


def _event(count: int, feature: Any) -> Event:
    known = {k: v for k, v in (feature.get("properties") or {}).items() if v is not None}

    def first(*names: str) -> Any:
        return next((known[name] for name in names if name in known), None)

    def value(given: Any, what: str) -> float:
        return math.nan if given is None else number(str(given), what)

    position = list((feature["geometry"] or {}).get("coordinates", ()))
    longitude, latitude, third = [*position, None, None, None][:3]
    time = first("time", "origin_time")
    # The USGS gives milliseconds, and depth in km where the standard has height in metres.
    is_usgs = isinstance(time, int | float)
    depth_km = value(third, "depth") * (1 if is_usgs else -1e-3)
    if (stated := first("depth_km", "depth")) is not None:
        depth_km = value(stated, "depth")
    time_us = None if time is None else round(time * 1000) if is_usgs else iso_time_us(str(time))
    if time_us is not None and abs(time_us) > 2**58:
        raise ValueError(f"{time} is not a time in milliseconds")
    kind = "magnitude_type" if "magnitude" in known else "given_magnitude_type"
    place = value(latitude, "latitude"), value(longitude, "longitude"), depth_km
    return Event(
        str(feature.get("id", first("event", "id") or "")),
        given_magnitude=value(first("magnitude", "mag", "given_magnitude"), "magnitude"),
        given_magnitude_type=str(first(kind, "magType", "magtype") or ""),
        event_type=str(first("event_type", "type") or ""),
        origin=Origin(count, time_us, *place),
    )
