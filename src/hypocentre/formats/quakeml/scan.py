"""The picks of QuakeML events: text is gathered in one pass, and interpreted by column."""

from collections import defaultdict
from typing import Any

from hypocentre.formats.catalogues.record import Summary
from hypocentre.formats.parsing.identifiers import own_resource_id, resource_name
from hypocentre.formats.parsing.station_lists import station_code
from hypocentre.formats.parsing.xml_stream import Element
from hypocentre.formats.quakeml.amplitudes import Amplitude, amplitudes_of, merged
from hypocentre.formats.quakeml.names import BED, OWN, OWN_ORIGIN
from hypocentre.formats.quakeml.record import Parts, id_of, text_at
from hypocentre.phases import is_amplitude

_QUANTITIES = ("time", "backazimuth", "horizontalSlowness")
_OF_QUANTITY = ("value", "uncertainty", "lowerUncertainty", "upperUncertainty", "confidenceLevel")
_OF_PICK = ("phaseHint", "evaluationStatus", "polarity", "onset")
_OWN_ATTRIBUTES = ("weight", "spOnly", "term")
_OF_ARRIVAL = (
    "pickID",
    "phase",
    "azimuth",
    "timeWeight",
    "backazimuthWeight",
    "horizontalSlownessWeight",
)
# The cells of a row, as text or None.
FIELDS = (
    *("line", "id", "station", "channel", "superseded", "nordicCode", *_OF_PICK, *_OWN_ATTRIBUTES),
    *(f"{quantity} {part}" for quantity in _QUANTITIES for part in _OF_QUANTITY),
    *_OF_ARRIVAL,
)
_LINE, _ID, _STATION, _CHANNEL, _SUPERSEDED, _CODE, _HINT = range(7)
_TIME, _ARRIVAL = FIELDS.index("time value"), FIELDS.index("pickID")
_AT = {BED + name: FIELDS.index(name) for name in _OF_PICK}
# Where ObsPy puts the weight code of a pick from a Nordic file.
_AT["{https://seis.geus.net/software/seisan/node239.html}nordic_pick_weight"] = _CODE
_QUANTITY_AT = {
    BED + quantity: {BED + part: FIELDS.index(f"{quantity} {part}") for part in _OF_QUANTITY}
    for quantity in _QUANTITIES
}
_ARRIVAL_AT = {BED + name: at for at, name in enumerate(_OF_ARRIVAL)}
_STREAM = BED + "waveformID"
_LABELS = {"amplitude_nm": "AML", "duration_s": "END", "amplitude": "AMP"}

Row = list[Any]


class Scan:
    """The rows of the events added so far.

    Attributes
    ----------
    counts
        How many rows each event has.
    sizes
        By column and then by row, what the amplitudes give.
    notes
        For each warning, the lines that it is about.
    """

    def __init__(self) -> None:
        self.n_rows = 0
        # One flat list: a list for each row would keep the garbage collector busy.
        self._cells: list[Any] = []
        self.counts: list[int] = []
        self.sizes: dict[str, dict[int, float | str]] = defaultdict(dict)
        self.notes: dict[str, list[int]] = defaultdict(list)
        self._streams: dict[tuple[Any, ...], tuple[str, str]] = {}

    def add(self, event: Element, lines: list[int] | None = None) -> Summary:
        """Add an event; `lines` are those of its picks, if it was put together from elsewhere."""
        parts = Parts(event)
        summary = parts.summary(with_origins=False)
        rows = self._picks(parts)
        for row, line in zip(rows, lines or (), strict=False):
            row[_LINE] = line
        _associate(rows, parts)
        if rows and parts["amplitude"]:
            line = rows[0][_LINE]
            found = amplitudes_of(parts, summary, lambda note: self.notes[note].append(line))
            self._place(found, rows)
        for row in rows:
            self._cells += row
        self.n_rows += len(rows)
        self.counts.append(len(rows))
        return summary

    def column(self, name: str) -> list[Any]:
        """One of `FIELDS`, for all rows."""
        return self._cells[FIELDS.index(name) :: len(FIELDS)]

    def _picks(self, parts: Parts) -> list[Row]:
        """This loop is most of the cost of reading, so it touches each element once."""
        rows, replaced = list[Row](), set[str]()
        empty, at, quantity_at = [None] * len(FIELDS), _AT.get, _QUANTITY_AT.get
        streams = self._streams.get
        for pick in parts["pick"]:
            row: Row = empty.copy()
            row[_LINE], attributes = pick.sourceline, pick.items()
            if len(attributes) == 1 and attributes[0][0] == "publicID":
                row[_ID] = attributes[0][1].strip()
            else:
                if not id_of(pick):
                    stem = own_resource_id("reading", id_of(parts.event))
                    pick.set("publicID", f"{stem}/line{pick.sourceline}-{len(rows)}")
                row[_ID] = id_of(pick)
                replaced.add(pick.get(OWN + "replaces"))
                for name in _OWN_ATTRIBUTES:
                    row[FIELDS.index(name)] = pick.get(OWN + name)
            for child in pick[:]:
                tag = child.tag
                if cell := at(tag):
                    row[cell] = child.text
                elif tag == _STREAM:
                    known = streams((child.text, *child.items()))
                    row[_STATION], row[_CHANNEL] = known or self._stream(child)
                elif cells := quantity_at(tag):
                    for part in child[:]:
                        if cell := cells.get(part.tag):
                            row[cell] = part.text
            rows.append(row)
        for row in rows if replaced else ():
            row[_SUPERSEDED] = "replaced" if row[_ID] in replaced else None
        return rows

    def _stream(self, stream: Element) -> tuple[str, str]:
        """The station's code, or "" if there is none, and the channel's."""
        key = (stream.text, *stream.items())
        if (known := self._streams.get(key)) is None:
            uri = (stream.text or "").strip()
            codes = [stream.get(f"{part}Code", "") for part in ("network", "station", "location")]
            if (code := resource_name("station", uri)) == uri:
                code = station_code(*codes) if codes[1].strip() else ""
            known = self._streams[key] = code, stream.get("channelCode", "").strip()
        return known

    def _place(self, amplitudes: list[Amplitude], rows: list[Row]) -> None:
        """An amplitude goes to its pick, else to its station's last, else on a row of its own."""
        by_id = {row[_ID]: at for at, row in enumerate(rows)}
        used_last = sorted(enumerate(rows), key=lambda pair: not pair[1][_SUPERSEDED])
        by_station = {row[_STATION]: at for at, row in used_last}
        by_station = {_without_location(code): at for code, at in by_station.items()} | by_station
        of_row = defaultdict(list)
        for amplitude in amplitudes:
            element = amplitude.element
            at = by_id.get(text_at(element, "pickID"))
            if at is None and (stream := element.find(_STREAM)) is not None:
                code, channel = self._stream(stream)
                at = by_station.get(code, by_station.get(_without_location(code)))
                if at is None and code:
                    at = by_station[code] = len(rows)
                    rows.append(_own_row(amplitude, code, channel, rows[0]))
            if at is not None:
                of_row[at].append(amplitude)
            else:
                self.notes["an amplitude that names no station or pick is not used"].append(
                    rows[0][_LINE]
                )
        for at, own in of_row.items():
            for column, value in merged(own).items():
                self.sizes[column][self.n_rows + at] = value


def _without_location(code: str | None) -> str:
    return ".".join((code or "").split(".")[:2])


def _own_row(amplitude: Amplitude, code: str, channel: str, first: Row) -> Row:
    element = amplitude.element
    row: Row = [None] * len(FIELDS)
    row[: _CHANNEL + 1] = first[_LINE], id_of(element), code, channel
    row[_HINT] = amplitude.type if is_amplitude(amplitude.type) else _LABELS[amplitude.column]
    time = text_at(element, "scalingTime", "value") or text_at(element, "timeWindow", "reference")
    row[_TIME] = time or first[_TIME]
    return row


def _associate(rows: list[Row], parts: Parts) -> None:
    """Give picks the arrivals of the origin that binds them, and mark those that it dropped.

    That is the preferred origin or, if it has no arrivals, the last that has. Ours never bind:
    their phases and weights are results, so relocating twice starts from the same picks.
    """
    preferred = parts.text("preferredOriginID")
    origins = []
    for origin in parts["origin"]:
        if not id_of(origin).startswith(OWN_ORIGIN):
            origins.append(origin)
        elif id_of(origin) == preferred:
            preferred = origin.get(OWN + "supersedes", "")
    origins = [origin for origin in origins if origin.find(BED + "arrival") is not None]
    if not origins:
        return
    ids = [id_of(origin) for origin in origins]
    binding = origins[ids.index(preferred) if preferred in ids else -bool(preferred)]
    by_id, at = {row[_ID]: row for row in rows}, _ARRIVAL_AT.get
    for origin in sorted(origins, key=lambda origin: origin is binding):
        for arrival in origin.iterchildren(BED + "arrival"):
            cells: Row = [None] * len(_OF_ARRIVAL)
            for child in arrival[:]:
                if (cell := at(child.tag)) is not None:
                    cells[cell] = child.text
            if (row := by_id.get((cells[0] or "").strip())) is None:
                continue
            if origin is binding:
                row[_ARRIVAL:] = cells
                row[_SUPERSEDED] = None if row[_SUPERSEDED] == "dropped" else row[_SUPERSEDED]
            else:
                row[_HINT], row[_SUPERSEDED] = row[_HINT] or cells[1], row[_SUPERSEDED] or "dropped"
