"""Users' ids and codes in formats that restrict their characters, and back again unchanged."""

import re
from urllib.parse import quote, unquote

from hypocentre.stations.codes import split_code

_AUTHORITY = "smi:hypocentre"
# QuakeML 1.2's ResourceIdentifier, for ASCII. A URI has one # at most.
_RESOURCE = re.compile(
    r"(smi|quakeml):[^\W_][\w\-.*()~']{2,}/[\w\-.*()~'][\w\-.*()+?~'=,;/&]*#?[\w\-.*()+?~'=,;/&]*",
    re.ASCII,
)
# The folders of a path in a model's name, which may also have a unit or a ratio.
_FOLDERS = re.compile(r"(?<!\S)(?!k?m/s\b|Vp/Vs\b)\S*[/\\]")


def own_resource_id(kind: str, name: str) -> str:
    """A QuakeML resource id made from any text; ~ escapes, since % is not allowed there."""
    escaped = quote(name, safe="", errors="replace").replace("~", "%7E").replace("%", "~")
    return f"{_AUTHORITY}/{kind}/{escaped}"


def resource_id(kind: str, name: str) -> str:
    """The id itself if QuakeML allows it, else `own_resource_id`."""
    allowed = len(name) < 256 and _RESOURCE.fullmatch(name)
    return name if allowed and name == resource_name(kind, name) else own_resource_id(kind, name)


def resource_name(kind: str, identifier: str) -> str:
    """The inverse of `resource_id`."""
    name = identifier.removeprefix(f"{_AUTHORITY}/{kind}/")
    return name if name == identifier else unquote(name.replace("~", "%"))


def without_folders(model: str) -> str:
    """A model's name, without the folders of any file in it."""
    return _FOLDERS.sub("", model)


def word(text: str) -> str:
    """Text as one word of a line, with blanks, controls and comment marks percent-encoded."""
    if text.isalnum():
        return text
    return "".join(
        c if c.isprintable() and c not in ' %#"' else quote(c, errors="replace") for c in text
    )


def code_parts(code: str) -> tuple[str, str, str, str]:
    """Network, station, location and channel of a code, as typed; empty where it has none."""
    if (split := split_code(code)).network is None:
        return "", code, "", ""
    mark = "." if "." in code else "_"
    network, *parts = code.split(mark)
    n_own = split.station.count(mark) + 1
    location, channel, *_ = [*parts[n_own:], "", ""]
    return network, mark.join(parts[:n_own]), location.strip("- "), channel
