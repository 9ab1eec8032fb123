"""XML read one element at a time, with entities and network access off."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from hypocentre.errors import InputError, printable
from hypocentre.formats.parsing.fields import number
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.source import Source

Element = Any

_SAFE = {"resolve_entities": False, "load_dtd": False, "no_network": True}
# Small enough for a block's tree to stay in the processor's cache.
_FED_BYTES = 2**16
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

    events = ("start", "end")
    parser = etree.iterparse(source.open(), events, remove_comments=True, remove_pis=True, **_SAFE)
    level = 0
    with _damage_named(source):
        for action, element in parser:
            if action == "start":
                level += 1
                if level == 1:
                    _refuse_entities(element, source)
                elif level > limits.XML_DEPTH:
                    raise _too_deep(source, element.sourceline)
                continue
            if level == depth:
                yield element
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]
            elif drop and name_of(element) in drop:
                element.clear()
            level -= 1


def grandchildren(source: Source) -> Iterator[Element]:
    """Each complete element two levels below the root, comments and all; freed in blocks.

    Unlike `elements`, this runs no Python for what is inside them.
    """
    from lxml import etree

    parser = etree.XMLPullParser(("start",), tag=f"{{*}}{root_name(source.head) or '*'}", **_SAFE)
    too_deep = etree.XPath("/".join(["*"] * (limits.XML_DEPTH - 2)))
    stream, root, ended = source.open(), None, False
    with _damage_named(source):
        while not ended:
            if ended := not (data := stream.read(_FED_BYTES)):
                parser.close()
            else:
                parser.feed(data)
            for _, element in parser.read_events():
                if root is None:
                    _refuse_entities(root := element.getroottree().getroot(), source)
            for parent in () if root is None else root.iterchildren("*"):
                # The last child may still be growing.
                whole = len(parent) - (not ended and parent.getnext() is None)
                for element in parent[: max(whole, 0)]:
                    if isinstance(element.tag, str):
                        if deep := too_deep(element):
                            raise _too_deep(source, deep[0].sourceline)
                        yield element
                    # An element that Python still refers to is slow to detach while it is full.
                    element.clear()
                del parent[: max(whole, 0)]


def from_text(text: bytes) -> Element:
    """An element that was read before, from its text."""
    from lxml import etree

    return etree.fromstring(text, etree.XMLParser(**_SAFE))


@contextmanager
def _damage_named(source: Source) -> Iterator[None]:
    from lxml import etree

    try:
        yield
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:
            raise _too_deep(source, error.lineno) from None
        cause = printable(re.sub(r", line \d+.*", "", error.msg))
        raise InputError(
            f"the XML is damaged ({cause}); export or download it again",
            source.name,
            error.lineno or None,
        ) from None


def _too_deep(source: Source, line: int) -> InputError:
    message = f"the XML is nested deeper than the limit of {limits.XML_DEPTH} levels"
    return InputError(f"{message}; is this the right file?", source.name, line)


def _refuse_entities(root: Element, source: Source) -> None:
    declarations = root.getroottree().docinfo.internalDTD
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
