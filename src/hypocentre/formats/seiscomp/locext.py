"""What SeisComP's LocExt plugin sends to an outside locator, and what it expects back.

It sends one origin with the picks of its arrivals, and reads a document that holds only the new
origin. See the plugin's description and `external.cpp`, in SeisComP's repository `common`.
"""

import io
import math

import pandas as pd
from lxml import etree

from hypocentre.errors import InputError, counted, listed
from hypocentre.formats.catalogues.record import RECORD
from hypocentre.formats.parsing.xml_stream import Element, children, from_text, name_of, text_of
from hypocentre.formats.read import read_picks
from hypocentre.formats.seiscomp import schema
from hypocentre.formats.seiscomp.reply import origin_element

_FALSE = ("false", "0")


class Request:
    """An origin to relocate. `source` names the document in messages."""

    def __init__(self, document: bytes, source: str) -> None:
        self._source = source
        try:
            self._root = from_text(document)
        except etree.XMLSyntaxError as error:
            raise InputError(f"this is not SeisComP XML ({error.msg})", source) from None
        origins = self._root.findall("{*}EventParameters/{*}origin")
        if name_of(self._root) != "seiscomp" or len(origins) != 1:
            raise InputError(
                f"expected SeisComP XML with one origin, and found {len(origins)}; "
                "use hypocentre locate -f seiscomp for a catalogue",
                source,
            )
        (self._origin,) = origins
        self._arrivals = [children(each) for each in self._origin.iterfind("{*}arrival")]

    def picks(self) -> pd.DataFrame:
        """The arrivals' picks; those that the analyst switched off have weight 0."""
        known = {pick.get("publicID", "").strip() for pick in self._root.iterfind(".//{*}pick")}
        named = (text_of(arrival, "pickID") for arrival in self._arrivals)
        if absent := [name for name in named if name not in known]:
            raise InputError(f"the origin's picks {listed(absent)} are not there", self._source)
        if all(map(_is_off, self._arrivals)):
            arrivals = counted(len(self._arrivals), "arrival")
            raise InputError(f"the origin has {arrivals}, and no time is in use", self._source)
        # The reader would not take the flags of an origin that it knows for one of ours.
        self._origin.set("publicID", "origin")
        for event in self._root.findall("{*}EventParameters/{*}event"):
            event.getparent().remove(event)
        document = io.BytesIO(etree.tostring(self._root))
        document.name = self._source
        picks = read_picks(document, input_format="quakeml")
        return picks.drop(columns=RECORD)

    def reply(self, origins: pd.DataFrame, residuals: pd.DataFrame) -> bytes:
        """The new origin with every arrival, in the version of the schema that the request has."""
        namespace = etree.QName(self._root).namespace or schema.NAMESPACE
        version = self._root.get("version") or namespace.rpartition("/")[2]
        asked = [(text_of(each, "pickID"), text_of(each, "phase")) for each in self._arrivals]
        root = etree.Element("seiscomp", xmlns=namespace, version=version)
        root.append(origin_element(origins, residuals, asked, _number(version.partition(".")[2])))
        return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n")


def _number(text: str | None) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return math.nan


def _is_off(arrival: dict[str, Element]) -> bool:
    return text_of(arrival, "timeUsed") in _FALSE or _number(text_of(arrival, "weight")) == 0
