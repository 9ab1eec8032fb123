"""The QuakeML of what came with events from another format: readings, origins and magnitudes."""

import math
from html import escape

import numpy as np
import pyarrow as pa

from hypocentre.errors import printable
from hypocentre.formats.catalogues.chunk import Columns
from hypocentre.formats.catalogues.columns import (
    Text,
    decimal,
    equals,
    gathered,
    glued,
    mapped,
    where,
)
from hypocentre.formats.catalogues.record import GivenMagnitude, GivenOrigin, Summary
from hypocentre.formats.parsing.identifiers import code_parts, own_resource_id
from hypocentre.formats.parsing.station_lists import station_code
from hypocentre.formats.quakeml.markup import (
    attribute,
    escaped,
    iso_times,
    quantity,
    tag,
    words,
)
from hypocentre.formats.quakeml.names import POLARITIES, UNITS, standard_type

_CODE_LETTERS, _TYPE_LETTERS, _AGENCY_LETTERS = 8, 32, 64
_IN_SI = {
    **{
        f"{prefix}m{rest}": (factor, f"m{rest}")
        for prefix, factor in (("n", 1e-9), ("u", 1e-6), ("µ", 1e-6))
        for rest in ("", "/s")
    },
    "mm/s": (1e-3, "m/s"),
}


def stream_ids(picks: Columns) -> Text:
    """Each pick's `waveformID`."""
    pairs = glued(picks.text("station"), "\n", mapped(picks.text("channel"), printable))
    return mapped(pairs, lambda pair: _stream_id(*pair.rsplit("\n", 1)))


def _stream_id(code: str, channel: str) -> str:
    """The code's parts and, where they would not give it back exactly, the code as a URI."""
    *parts, own_channel = code_parts(code)
    parts = [printable(part)[:_CODE_LETTERS] for part in (*parts, own_channel or channel)]
    exact = parts[1].strip() and station_code(*parts[:3]) == code
    attributes = " ".join(
        f'{name}Code="{escape(part)}"'
        for name, part in zip(("network", "station", "location", "channel"), parts, strict=True)
        if part or name == "network"
    )
    uri = "" if exact else own_resource_id("station", code)
    return f"<waveformID {attributes}>{uri}</waveformID>"


def picks_text(picks: Columns, ids: Text, streams: Text, replaced: Text) -> Text:
    """Each pick; `replaced` has the id of the pick of which it is a changed copy."""
    weight = picks["stated_weight"]
    polarities = {ours: theirs for theirs, ours in POLARITIES.items()}
    return gathered(
        '  <pick publicID="',
        ids,
        '"',
        attribute("h:weight", decimal(np.where((weight == 0) | (weight == 1), np.nan, weight))),
        where(picks["sp_only"] == 1, ' h:spOnly="true"'),
        attribute("h:term", decimal(picks["term_s"])),
        attribute("h:replaces", replaced),
        ">",
        quantity("time", iso_times(picks.time_us()[0]), uncertainty=picks["stated_uncertainty_s"]),
        streams,
        *(
            quantity(name, decimal(picks[column]), uncertainty=picks[error])
            for name, column, error in (
                ("backazimuth", "backazimuth_deg", "backazimuth_error_deg"),
                ("horizontalSlowness", "slowness_s_deg", "slowness_error_s_deg"),
            )
        ),
        words("onset", picks.text("onset")),
        words("phaseHint", picks.text("phase")),
        tag("polarity", mapped(picks.text("polarity"), polarities.get)),
        where(weight == 0, "<evaluationStatus>rejected</evaluationStatus>"),
        "</pick>\n",
    )


def amplitudes_text(picks: Columns, stems: Text, pick_ids: Text, streams: Text) -> Text:
    """Each pick's amplitudes, in SI units where the unit is known; ids add to its stem."""

    def amplitude(
        suffix: str, values: np.ndarray, inner: Text | str, unit: Text | str = ""
    ) -> Text:
        start = glued('  <amplitude publicID="', stems, suffix, '"', unit, ">")
        links = glued("<pickID>", pick_ids, "</pickID>", streams, "</amplitude>\n")
        return glued(start, quantity("genericAmplitude", decimal(values)), inner, links)

    texts = [pa.nulls(len(picks), pa.string())]
    period = quantity("period", decimal(picks["period_s"]))
    if np.isfinite(picks["amplitude_nm"]).any():
        kind = "<type>AML</type><category>point</category><unit>m</unit>"
        inner = gathered(kind, period, "<magnitudeHint>ML</magnitudeHint>")
        texts.append(amplitude("/ML", picks["amplitude_nm"] * 1e-9, inner))
    if np.isfinite(picks["duration_s"]).any():
        kind = "<type>END</type><category>duration</category><unit>s</unit>"
        texts.append(amplitude("/Md", picks["duration_s"], kind))
    if np.isfinite(picks["amplitude"]).any():
        given = picks.text("amplitude_unit")
        factor = mapped(given, lambda unit: str(_IN_SI.get(unit, (1,))[0])).cast(pa.float64())
        unit = mapped(given, lambda unit: _IN_SI.get(unit, (1, unit))[1])
        standard = equals(unit, "", *UNITS)
        own_unit = gathered(where(~standard, attribute("h:unit", mapped(unit, escaped))))
        name = words("type", mapped(picks.text("amplitude_type"), lambda t: t[:_TYPE_LETTERS]))
        inner = gathered(name, words("unit", where(standard, unit, "other")), period)
        texts.append(amplitude("/other", picks["amplitude"] * factor.to_numpy(), inner, own_unit))
    return gathered(*texts)


def type_text(event_types: Text) -> tuple[Text, Text]:
    """Each event's `type`, and an attribute with the given one where QuakeML does not allow it."""
    standard = mapped(event_types, lambda kind: kind and standard_type(kind))
    own = mapped(event_types, lambda k: escaped(k) if k and k != standard_type(k) else None)
    return glued("  ", words("type", standard), "\n"), attribute("h:type", own)


def summary_text(summary: Summary, stem: str, is_located: bool) -> str:
    """An event's earlier origins, magnitudes and comments, with ids that add to a stem."""
    # QuakeML has no origin without a time.
    timed = {at for at, origin in enumerate(summary.origins) if origin.time_us is not None}
    lines = [f"<comment><text>{escaped(text)}</text></comment>" for text in summary.comments]
    lines += [_origin(summary.origins[at], f"{stem}/origin/{at + 1}") for at in sorted(timed)]
    for at, magnitude in enumerate(summary.magnitudes):
        origin_id = f"{stem}/origin/{(magnitude.origin or 0) + 1}" * (magnitude.origin in timed)
        lines.append(_magnitude(magnitude, f"{stem}/magnitude/{at + 1}", origin_id))
    if summary.magnitudes:
        lines.append(f"<preferredMagnitudeID>{stem}/magnitude/1</preferredMagnitudeID>")
    if 0 in timed and not is_located:
        lines.append(f"<preferredOriginID>{stem}/origin/1</preferredOriginID>")
    if summary.suspected and summary.event_type:
        lines.append("<typeCertainty>suspected</typeCertainty>")
    return "".join(f"  {line}\n" for line in lines)


def _origin(origin: GivenOrigin, public_id: str) -> str:
    place = {"latitude": origin.latitude, "longitude": origin.longitude}
    values = {"time": f"{np.datetime64(origin.time_us, 'us')}Z"} | {
        name: f"{value:.10g}"
        for name, value in (place | {"depth": 1000 * origin.depth_km}).items()
        if math.isfinite(value)
    }
    inner = "".join(f"<{name}><value>{text}</value></{name}>" for name, text in values.items())
    if math.isfinite(origin.rms_s):
        inner += f"<quality><standardError>{origin.rms_s:g}</standardError></quality>"
    return f'<origin publicID="{public_id}">{inner}{_agency(origin.agency)}</origin>'


def _magnitude(magnitude: GivenMagnitude, public_id: str, origin_id: str) -> str:
    inner = f"<mag><value>{magnitude.value:.10g}</value></mag>"
    inner += f"<type>{escaped(magnitude.type[:_TYPE_LETTERS])}</type>" * bool(magnitude.type)
    inner += f"<originID>{origin_id}</originID>" * bool(origin_id)
    return f'<magnitude publicID="{public_id}">{inner}{_agency(magnitude.agency)}</magnitude>'


def _agency(agency: str) -> str:
    name = escaped(agency[:_AGENCY_LETTERS])
    return f"<creationInfo><agencyID>{name}</agencyID></creationInfo>" * bool(agency)
