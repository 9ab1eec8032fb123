"""SeisComP's elements, and those of other QuakeML namespaces, as QuakeML 1.2 has them."""

import contextlib
import math

from lxml import etree

from hypocentre.formats.parsing.identifiers import resource_id
from hypocentre.formats.parsing.xml_stream import Element, from_text, name_of
from hypocentre.formats.quakeml.names import (
    BED,
    BED_URI,
    OWN,
    OWN_ORIGIN,
    OWN_URI,
    UNITS,
    standard_type,
)
from hypocentre.formats.quakeml.record import id_of, number_at, text_at
from hypocentre.geodesy import KM_PER_DEG

# The id of the comment that stands for our attribute `timeUnknown`, as SeisComP allows none.
TIME_UNKNOWN = "smi:hypocentre/timeUnknown"
# By parent and name in SeisComP, the name in QuakeML.
_RENAMED = {
    ("magnitude", "magnitude"): "mag",
    ("stationMagnitude", "magnitude"): "mag",
    ("amplitude", "amplitude"): "genericAmplitude",
    ("origin", "uncertainty"): "originUncertainty",
}
# These have no place in QuakeML, and stay in SeisComP's namespace.
_FOREIGN = {
    *("modificationTime", "pdf", "passedQC", "start", "method", "status", "cmtName"),
    *("cmtVersion", "phaseSetting", "stationMomentTensorContribution"),
}
_IN_KM = ("horizontalUncertainty", "minHorizontalUncertainty", "maxHorizontalUncertainty")


def nested(given: Element) -> Element:
    """A copy of an element in QuakeML 1.2's namespace, names, units and ids."""
    namespace = given.tag[: given.tag.find("}") + 1]
    element = etree.Element(BED + name_of(given), nsmap={None: BED_URI, "h": OWN_URI})
    is_seiscomp = name_of(given.getroottree().getroot()) == "seiscomp"
    _copy(given, element, namespace, is_seiscomp)
    return element


def _legal(name: str, public_id: str) -> str:
    """The id of a pick or event is restored on reading; no other must pass for ours."""
    kind = {"pick": "pick", "pickID": "pick", "event": "event"}.get(name, "given")
    public_id = public_id.strip()
    is_legal = not public_id or public_id.startswith("smi:hypocentre/")
    return public_id if is_legal else resource_id(kind, public_id)


def _copy(given: Element, element: Element, namespace: str, is_seiscomp: bool) -> None:
    parent, foreign = name_of(given), []
    element.attrib.update(given.attrib)
    element.text = given.text if not len(given) else None
    if "publicID" in given.attrib:
        element.set("publicID", _legal(parent, given.get("publicID")))
    elif parent.endswith(("ID", "URI", "Reference")) and parent not in ("agencyID", "waveformID"):
        element.text = _legal(parent, given.text or "")
    for child in given.iterchildren("*"):
        name = name_of(child)
        is_foreign = is_seiscomp and (name in _FOREIGN or (parent, name) == ("comment", "end"))
        if is_foreign or child.tag != namespace + name:
            foreign.append(from_text(etree.tostring(child, with_tail=False)))
        else:
            name = _RENAMED.get((parent, name), name) if is_seiscomp else name
            _copy(child, etree.SubElement(element, BED + name), namespace, is_seiscomp)
    if is_seiscomp and (adapt := _ADAPTERS.get(parent)):
        adapt(element)
    element.extend(foreign)


def _take(element: Element, name: str) -> str:
    """The text of a child, which is removed."""
    text = text_at(element, name)
    etree.strip_elements(element, BED + name)
    return text


def _add(element: Element, name: str, text: str) -> None:
    etree.SubElement(element, BED + name).text = text


def _adapt_arrival(arrival: Element) -> None:
    """One weight and three flags become three weights."""
    weight = _take(arrival, "weight")
    for measure in ("time", "backazimuth", "horizontalSlowness"):
        used = _take(arrival, f"{measure}Used")
        if used in ("false", "0"):
            _add(arrival, f"{measure}Weight", "0")
        elif weight and (used or measure == "time"):
            _add(arrival, f"{measure}Weight", weight)
    if angle := _take(arrival, "takeOffAngle"):
        _add(etree.SubElement(arrival, BED + "takeoffAngle"), "value", angle)
    if preliminary := arrival.attrib.pop("preliminary", None):
        arrival.set(OWN + "preliminary", preliminary)


def _adapt_origin(origin: Element) -> None:
    for position, arrival in enumerate(origin.iterchildren(BED + "arrival"), 1):
        arrival.set("publicID", f"{id_of(origin)}/arrival/{position}")
    rescale_origin(origin, to_quakeml=True)
    if any(each.get("id") == TIME_UNKNOWN for each in origin.iterchildren(BED + "comment")):
        origin.set(OWN + "timeUnknown", "true")


def rescale_origin(origin: Element, to_quakeml: bool) -> None:
    """Between SeisComP's km and QuakeML's metres or, for latitude and longitude, degrees.

    Those two are converted only in our own origins. Files that were made from QuakeML have
    degrees there already, since the usual stylesheets copy the numbers.
    """
    per_km = dict.fromkeys(origin.iter(*(BED + name for name in _IN_KM)), 1000.0)
    per_km |= dict.fromkeys(origin.iterfind(f"{BED}depth/{BED}*"), 1000.0)
    if id_of(origin).startswith(OWN_ORIGIN):
        shrink = math.cos(math.radians(number_at(origin, "latitude", "value")))
        for name, km_per_deg in (("latitude", KM_PER_DEG), ("longitude", KM_PER_DEG * shrink)):
            errors = origin.iterfind(f"{BED}{name}/{BED}uncertainty")
            per_km |= dict.fromkeys(errors, 1 / km_per_deg)
    for length, factor in per_km.items():
        if name_of(length) != "confidenceLevel":
            with contextlib.suppress(ValueError, TypeError):
                length.text = f"{float(length.text) * (factor if to_quakeml else 1 / factor):.12g}"


def _adapt_event(event: Element) -> None:
    for kind in event.iterchildren(BED + "type"):
        if (standard := standard_type(kind.text or "")) != kind.text:
            event.set(OWN + "type", kind.text or "")
            kind.text = standard


def _adapt_amplitude(amplitude: Element) -> None:
    for unit in amplitude.iterchildren(BED + "unit"):
        if unit.text not in UNITS:
            amplitude.set(OWN + "unit", unit.text or "")
            unit.text = "other"


def _adapt_comment(comment: Element) -> None:
    if name := _take(comment, "id"):
        comment.set("id", _legal("comment", name))


def _adapt_stream(stream: Element) -> None:
    stream.text = _take(stream, "resourceURI") or stream.text


_ADAPTERS = {
    "arrival": _adapt_arrival,
    "origin": _adapt_origin,
    "event": _adapt_event,
    "amplitude": _adapt_amplitude,
    "comment": _adapt_comment,
    "waveformID": _adapt_stream,
}
