"""What an event's amplitudes measure, and in what unit.

QuakeML does not say whether a Wood-Anderson amplitude is of the ground or of the trace, and files
of both kinds have the type AML and the unit m. The kinds are hundreds of times apart, so the
event's own magnitude tells them; without one, the type's convention does.
"""

import math
from collections.abc import Callable
from statistics import fmean, geometric_mean, median
from typing import NamedTuple

from hypocentre.formats.catalogues.record import Summary
from hypocentre.formats.parsing.marks import WOOD_ANDERSON_NM_PER_MM
from hypocentre.formats.parsing.xml_stream import Element
from hypocentre.formats.quakeml.names import BED, OWN, OWN_AMPLITUDE
from hypocentre.formats.quakeml.record import Parts, id_of, number_at, text_at
from hypocentre.geodesy import KM_PER_DEG

_NM_PER_UNIT = {
    "m of ground": 1e9,
    "mm of trace": WOOD_ANDERSON_NM_PER_MM,
    "m of trace": 1000 * WOOD_ANDERSON_NM_PER_MM,
    "nm of ground": 1.0,
}
# Half the least step between those units, in magnitude.
_TOLERANCE = 1.3
_IASPEI_TYPES, _SEISCOMP_TYPES = ("AML", "IAML"), ("ML", "MLV", "MLH")
_DURATION_TYPES = ("END", "MD", "MC")


class Amplitude(NamedTuple):
    """An amplitude; `column` is the table's for it, and `value` is in that column's unit."""

    element: Element
    column: str
    value: float
    type: str
    unit: str
    period_s: float


def amplitudes_of(parts: Parts, summary: Summary, note: Callable[[str], None]) -> list[Amplitude]:
    """The amplitudes that have a value and are not rejected."""
    found, local = list[Amplitude](), list[Amplitude]()
    for element in parts["amplitude"]:
        value = number_at(element, "genericAmplitude", "value")
        if not value > 0 or text_at(element, "evaluationStatus") == "rejected":
            continue
        kind, unit = text_at(element, "type"), element.get(OWN + "unit") or text_at(element, "unit")
        period_s = number_at(element, "period", "value")
        amplitude = Amplitude(element, "amplitude", value, kind, unit, period_s)
        is_duration = text_at(element, "category") == "duration" or kind.upper() in _DURATION_TYPES
        if is_duration and unit in ("s", ""):
            found.append(amplitude._replace(column="duration_s"))
        else:
            (local if _is_local(amplitude) else found).append(amplitude)
    for sort in dict.fromkeys((each.type, each.unit) for each in local):
        alike = [each for each in local if (each.type, each.unit) == sort]
        if nm := _NM_PER_UNIT.get(_unit(alike, parts, summary, note)):
            alike = [each._replace(column="amplitude_nm", value=each.value * nm) for each in alike]
        found += alike
    return _of_preferred_origin(found, parts)


def merged(amplitudes: list[Amplitude]) -> dict[str, float | str]:
    """The columns of a pick that has these amplitudes, of which it can hold one of each sort.

    Components are averaged as their magnitudes would be.
    """
    cells: dict[str, float | str] = {}
    for column in ("duration_s", "amplitude", "amplitude_nm"):
        if own := [each for each in amplitudes if each.column == column]:
            own = own[:1] if column == "amplitude" else own
            values = [each.value for each in own]
            mean = geometric_mean(values) if len(own) > 1 else values[0]
            cells |= {column: float(f"{mean:.10g}"), "amplitude_id": id_of(own[0].element)}
            periods_s = [each.period_s for each in own if each.period_s > 0]
            if column != "duration_s":
                cells["period_s"] = round(fmean(periods_s), 9) if periods_s else math.nan
            if column == "amplitude":
                cells |= {"amplitude_type": own[0].type, "amplitude_unit": own[0].unit}
    return cells


def _is_local(amplitude: Amplitude) -> bool:
    kind, hint = amplitude.type.upper(), text_at(amplitude.element, "magnitudeHint").upper()
    named = kind in (*_IASPEI_TYPES, *_SEISCOMP_TYPES) or (kind in ("", "A") and hint == "ML")
    return named and amplitude.unit in ("", "m", "mm", "nm", "other")


def _unit(
    alike: list[Amplitude], parts: Parts, summary: Summary, note: Callable[[str], None]
) -> str:
    """One of `_NM_PER_UNIT`, or "" if there is no telling."""
    first = alike[0]
    if id_of(first.element).startswith(OWN_AMPLITUDE):
        return "m of ground" if first.unit == "m" and first.type == "AML" else ""
    usual = _usual_unit(first)
    expected = _expected_log_nm(parts, summary)
    size = median(math.log10(each.value) for each in alike)
    misfits = {unit: abs(size + math.log10(nm) - expected) for unit, nm in _NM_PER_UNIT.items()}
    best = min(misfits, key=lambda unit: misfits[unit])
    if not misfits[best] < _TOLERANCE:
        return usual
    if best != usual:
        note(f"the event's ML amplitudes are taken as {best}, to fit its own magnitude")
    return best


def _usual_unit(amplitude: Amplitude) -> str:
    if amplitude.unit in ("mm", "nm"):
        return "mm of trace" if amplitude.unit == "mm" else "nm of ground"
    if amplitude.type.upper() in _SEISCOMP_TYPES:
        return "" if amplitude.unit == "m" else "mm of trace"
    if amplitude.type.upper() not in _IASPEI_TYPES or amplitude.unit != "m":
        return ""
    # INGV's words for the trace.
    is_trace = text_at(amplitude.element, "comment", "text") == "Wood-Anderson amplitude"
    return "m of trace" if is_trace else "m of ground"


def _expected_log_nm(parts: Parts, summary: Summary) -> float:
    """What IASPEI's ML makes of the event's magnitude at its stations' median distance, or NaN."""
    # A magnitude of exactly 0 is more often a placeholder than not.
    magnitude = summary.given_magnitude().value or math.nan
    for origin in parts.preferred_first("origin"):
        arrivals = origin.iterchildren(BED + "arrival")
        distances = [deg for each in arrivals if (deg := number_at(each, "distance")) > 0]
        if distances:
            depth_m = number_at(origin, "depth", "value")
            km = math.hypot(median(distances) * KM_PER_DEG, depth_m / 1000 if depth_m > 0 else 0)
            return magnitude - 1.11 * math.log10(km) - 0.00189 * km + 2.09
    return math.nan


def _of_preferred_origin(amplitudes: list[Amplitude], parts: Parts) -> list[Amplitude]:
    """Each origin may have measured its own; those behind the preferred magnitude prevail."""
    origin_id = "".join(text_at(m, "originID") for m in parts.preferred_first("magnitude")[:1])
    chosen = {
        text_at(each, "amplitudeID")
        for each in parts["stationMagnitude"]
        if text_at(each, "originID") == origin_id and "hypocentre/" not in origin_id
    }
    sorts = {each.column for each in amplitudes if id_of(each.element) in chosen}
    return [a for a in amplitudes if a.column not in sorts or id_of(a.element) in chosen]
