"""XML read one element at a time, with entities and network access off."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from hypocentre.errors import InputError, printable
from hypocentre.formats.parsing.fields import number
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.source import Source

Element = Any

_ROOT = re.compile(r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?(\w+)", re.S)


def root_name(head: str) -> str:
    """The root element's name, without its prefix; empty if this is not XML."""
    match = _ROOT.match(head)
    return match[1] if match else ""


def elements(source: Source, depth: int, drop: Collection[str] = ()) -> Iterator[Element]:
    """Each complete element at a depth (the root's is 1), freed once the next is asked for.

    Elements named in `drop` are emptied as soon as they end.
    """
    from lxml import etree

    parser = etree.iterparse(
        source.open(),
        ("start", "end"),
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    level = 0
    try:
        for action, element in parser:
            if action == "start":
                level += 1
                if level == 1 or level > limits.XML_DEPTH:
                    _check(element, level, source)
                continue
            if level == depth:
                yield element
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]
            elif drop and name_of(element) in drop:
                element.clear()
            level -= 1
    except etree.XMLSyntaxError as error:
        cause = printable(re.sub(r", line \d+.*", "", error.msg))
        raise InputError(
            f"the XML is damaged ({cause}); export or download it again",
            source.name,
            error.lineno or None,
        ) from None


def _check(element: Element, level: int, source: Source) -> None:
    if level > limits.XML_DEPTH:
        message = f"the XML is nested deeper than the limit of {limits.XML_DEPTH} levels"
        raise InputError(f"{message}; is this the right file?", source.name, element.sourceline)
    declarations = element.getroottree().docinfo.internalDTD
    if declarations is not None and declarations.entities():
        raise InputError("XML entities are not read; remove the DOCTYPE", source.name)


def name_of(element: Element) -> str:
    """An element's name without its namespace."""
    return str(element.tag).rpartition("}")[2]


def children(element: Element | None) -> dict[str, Element]:
    """An element's children by name, without those of other namespaces; the last of a name."""
    if element is None:
        return {}
    prefix = element.tag[: element.tag.find("}") + 1]
    return {child.tag[len(prefix) :]: child for child in element.iterchildren(f"{prefix}*")}


def text_of(found: dict[str, Element], name: str) -> str:
    """The text of one of `children`, or "" if it is absent."""
    return (found[name].text or "").strip() if name in found else ""


def number_of(found: dict[str, Element], name: str) -> float:
    """The number in one of `children`, or NaN if it is absent."""
    text = text_of(found, name)
    return number(text, name) if text and text.lower() != "nan" else float("nan")
