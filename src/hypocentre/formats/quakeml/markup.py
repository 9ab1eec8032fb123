"""XML elements for whole columns at once. An element without content is null, and is left out."""

from html import escape

import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from hypocentre.arrays import Integers
from hypocentre.errors import printable
from hypocentre.formats.catalogues.columns import (
    Text,
    decimal,
    equals,
    gathered,
    glued,
    mapped,
    matches,
    where,
)
from hypocentre.formats.parsing.identifiers import own_resource_id, resource_id
from hypocentre.formats.tabular.cells import as_mask


def tag(name: str, content: Text) -> Text:
    return glued(f"<{name}>", content, f"</{name}>")


def words(name: str, text: Text) -> Text:
    """An element of users' text."""
    return mapped(text, lambda each: f"<{name}>{escaped(each)}</{name}>" if each else None)


def number(name: str, values: ArrayLike, decimals: int | None = None) -> Text:
    return tag(name, decimal(values, decimals))


def quantity(name: str, value: Text, **errors: ArrayLike) -> Text:
    """A value with those of its errors that are known."""
    known = [number(error, values) for error, values in errors.items()]
    return glued(
        f"<{name}><value>",
        value,
        gathered("</value>", *known) if known else "</value>",
        f"</{name}>",
    )


def attribute(name: str, text: Text) -> Text:
    """An attribute, of text that needs no escaping."""
    return glued(f' {name}="', text, '"')


def comment(text: Text) -> Text:
    return tag("comment", words("text", text))


def iso_times(time_us: Integers) -> Text:
    text = pa.array(time_us, pa.timestamp("us")).cast(pa.string())
    return glued(pc.binary_replace_slice(text, 10, 11, "T"), "Z")


def escaped(text: str) -> str:
    return escape(printable(text))


def ids_of(kind: str, names: Text, *, own: bool = False) -> Text:
    """`resource_id` or `own_resource_id` of each name, ready for an attribute; null for ""."""
    plain = matches(names, r"^[A-Za-z0-9_.-]+$")
    ids = where(plain, glued(own_resource_id(kind, ""), names))
    if not own:
        legal = matches(names, r"^(smi|quakeml):[A-Za-z0-9][\w.-]{2,60}/[\w.-][\w.?=/~-]{0,150}$")
        ids = where(legal & ~as_mask(pc.starts_with(names, own_resource_id(kind, ""))), names, ids)
    rest = as_mask(ids.is_null()) & ~equals(names, "")
    make = own_resource_id if own else resource_id
    made = [escape(make(kind, name)) for name in names.filter(rest).to_pylist()]
    return pc.replace_with_mask(ids, pa.array(rest), pa.array(made, pa.string()))
