"""A QuakeML event as SeisComP's elements: the inverse of `quakeml.seiscomp.nested`."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from lxml import etree

from hypocentre.formats.parsing.fields import iso_time_us
from hypocentre.formats.parsing.identifiers import resource_name
from hypocentre.formats.parsing.xml_stream import Element, name_of
from hypocentre.formats.quakeml.names import BED, OWN
from hypocentre.formats.quakeml.record import Parts, id_of, number_at, text_at
from hypocentre.formats.quakeml.seiscomp import TIME_UNKNOWN, rescale_origin
from hypocentre.formats.seiscomp import schema

Lose = Callable[[str], None]

_MEASURES = ("time", "horizontalSlowness", "backazimuth")
_LISTED = ("pick", "amplitude", "origin", "focalMechanism")
_OF_OWN_ATTRIBUTE = {
    "weight": "picks' weights",
    "spOnly": "marks of an untrusted clock",
    "term": "picks' own station terms",
}
_ESCAPED_KINDS = ("pick", "event", "given", "model")
_TIMES = ("creationTime", "reference")


def listed(event: Element, lose: Lose) -> list[Element]:
    """An event's picks, amplitudes, origins and mechanisms, and last the event itself.

    They have no namespace, and take that of the document in which they are written. `lose` is
    told of each thing that has no place in them. The QuakeML is used up.
    """
    parts = Parts(event)
    origins = parts["origin"]
    # Reading looks past our origins to the first of the others, so that is the one we superseded.
    superseded = {origin.get(OWN + "supersedes") for origin in origins}
    origins.sort(key=lambda origin: id_of(origin) not in superseded)
    by_id = {id_of(origin): origin for origin in origins}
    for magnitude in (*parts["stationMagnitude"], *parts["magnitude"]):
        # SeisComP keeps a magnitude inside its origin.
        holders = [*parts.preferred_first("origin")[:1], None]
        if (holder := by_id.get(text_at(magnitude, "originID"), holders[0])) is not None:
            holder.append(magnitude)
    for kind in ("origin", "focalMechanism"):
        for each in parts[kind]:
            _add(event, f"{kind}Reference", id_of(each))
    apart = [each for kind in _LISTED for each in parts[kind]]
    for each in apart:
        event.remove(each)
    translated = (_translated(each, lose) for each in (*apart, event))
    return [each for each in translated if each is not None]


def _translated(given: Element, lose: Lose) -> Element | None:
    name = name_of(given)
    if not given.tag.startswith(BED):
        return _without_namespace(given)
    element = etree.Element(schema.RENAMED.get(name, name))
    if adapt := _ADAPTERS.get(name):
        adapt(given, lose)
    for key, value in given.items():
        if key == "publicID":
            element.set(key, _own_id(value))
        elif key.endswith("Code") or key in ("preferredPlane", "preliminary"):
            element.set(key, value)
    if not len(given):
        element.text = _text(name, (given.text or "").strip())
        return element if element.text or element.attrib else None
    _name_comments(given)
    order = schema.CHILDREN.get(name, schema.OF_QUANTITY)
    children = []
    for child in given.iterchildren("*"):
        inner = name_of(child)
        is_known = child.tag.startswith(BED) or "seiscomp" in child.tag
        if not is_known or schema.RENAMED.get(inner, inner) not in order:
            lose(f"the {inner} of each {name}")
        elif (translated := _translated(child, lose)) is not None:
            children.append(translated)
    element.extend(sorted(children, key=lambda child: order.index(child.tag)))
    required = schema.REQUIRED.get(name, [] if name in schema.CHILDREN else ["value"])
    if lacking := [each for each in required if element.find(each) is None]:
        if children:
            lose(f"each {name} that has no {lacking[0]}")
        return None
    return element


def _without_namespace(given: Element) -> Element:
    """One of SeisComP's own elements, which was kept aside when it was read."""
    element = etree.Element(name_of(given), given.attrib)
    element.text = given.text
    element.extend(map(_without_namespace, given.iterchildren("*")))
    return element


def _text(name: str, text: str) -> str:
    if name.endswith(("ID", "URI", "Reference")) or name == "id":
        return _own_id(text)
    if name in _TIMES or (name == "value" and "T" in text):
        # SeisComP reads times only in UTC, with a Z.
        with suppress(ValueError):
            return text if text.endswith("Z") else f"{np.datetime64(iso_time_us(text), 'us')}Z"
    return schema.REWORDED.get(name, {}).get(text, text)


def _own_id(identifier: str) -> str:
    """An id as it was before it was escaped for QuakeML, since SeisComP allows any."""
    if (method := resource_name("method", identifier)) != identifier:
        return "hypocentre" if method == "locate" else f"hypocentre {method}"
    _, kind, escaped = [*identifier.split("/", 2), "", ""][:3]
    # A pick that is only numbered would share its id with the event of that number.
    if kind in _ESCAPED_KINDS and "/" not in escaped and not (kind == "pick" and escaped.isdigit()):
        name = resource_name(kind, identifier)
        return name if name.isprintable() else identifier
    return identifier


def _add(element: Element, name: str, text: str) -> None:
    etree.SubElement(element, BED + name).text = text


def _take(element: Element, *path: str) -> str:
    """The text at the end of a path, whose first element is removed."""
    text = text_at(element, *path)
    for child in element.findall(BED + path[0]):
        element.remove(child)
    return text


def _name_comments(element: Element) -> None:
    """SeisComP keeps only one of the comments that share an id, or lack one."""
    for position, comment in enumerate(element.iterchildren(BED + "comment"), 1):
        _add(comment, "id", comment.get("id") or f"comment{position}")


def _adapt_event(event: Element, lose: Lose) -> None:
    standard = _take(event, "type")
    if given := event.get(OWN + "type") or standard:
        _add(event, "type", kind := schema.event_type(given))
        if kind == "other" and given not in ("other", "other event"):
            _add(etree.SubElement(event, BED + "comment"), "text", f"Event type: {given}")
    for description in event.iterchildren(BED + "description"):
        if not text_at(description, "type"):
            description.tag = BED + "comment"


def _adapt_pick(pick: Element, lose: Lose) -> None:
    for name, what in _OF_OWN_ATTRIBUTE.items():
        if pick.get(OWN + name):
            lose(what)


def _adapt_stream(stream: Element, lose: Lose) -> None:
    for name in ("networkCode", "stationCode"):
        stream.set(name, stream.get(name, ""))
    if uri := (stream.text or "").strip():
        _add(stream, "resourceURI", uri)


def _adapt_amplitude(amplitude: Element, lose: Lose) -> None:
    if not text_at(amplitude, "type"):
        _add(amplitude, "type", "A")  # which is QuakeML's name for an amplitude of no stated kind
    if text_at(amplitude, "type") in ("AML", "END"):
        _take(amplitude, "category")  # which these types imply
    if unit := amplitude.get(OWN + "unit"):
        _take(amplitude, "unit")
        _add(amplitude, "unit", unit)


def _adapt_origin(origin: Element, lose: Lose) -> None:
    rescale_origin(origin, to_quakeml=False)
    if origin.get(OWN + "cluster"):
        lose("relocated origins' clusters and relative errors")
    if origin.get(OWN + "timeUnknown"):
        for comment in origin.findall(BED + "comment")[-1:]:
            comment.set("id", TIME_UNKNOWN)
    for arrival in origin.iterchildren(BED + "arrival"):
        # An arrival has no comments there, and ours say why it was not used.
        for comment in arrival.findall(BED + "comment"):
            for text in comment.iterchildren(BED + "text"):
                text.text = f"{_own_id(text_at(arrival, 'pickID'))}: {text.text}"
            origin.append(comment)


def _adapt_arrival(arrival: Element, lose: Lose) -> None:
    """Three weights become three flags and one weight: the time's, if that is used."""
    arrival.attrib.pop("publicID", None)
    if preliminary := arrival.get(OWN + "preliminary"):
        arrival.set("preliminary", preliminary)
    weights = []
    for measure in _MEASURES:
        weight = number_at(arrival, f"{measure}Weight")
        _take(arrival, f"{measure}Weight")
        if not math.isnan(weight):
            weights.append(weight)
            _add(arrival, f"{measure}Used", "true" if weight > 0 else "false")
    if weights:
        _add(arrival, "weight", f"{next(filter(None, weights), 0):.10g}")
    _add(arrival, "takeoffAngle", _take(arrival, "takeoffAngle", "value"))
    if not text_at(arrival, "phase"):
        _add(arrival, "phase", "?")


_ADAPTERS = {
    "event": _adapt_event,
    "pick": _adapt_pick,
    "waveformID": _adapt_stream,
    "amplitude": _adapt_amplitude,
    "origin": _adapt_origin,
    "arrival": _adapt_arrival,
}
