"""Station codes and their parts."""

import re
from typing import NamedTuple

_EXTENSION = re.compile(r"[._](m?seed|miniseed|ms|sac|npz|npy|h5|hdf5)(_\d+)?$", re.I)
# A network has a capital among its two characters at most, and a station one among its six.
_NETWORK, _STATION = r"(?:[A-Z][A-Z\d]?|\d[A-Z])", r"(?=\d*[A-Z])[A-Z\d]{2,6}"
_CHANNEL = re.compile(r"[A-Z][A-Z?*][ZNE123RTUVW?*]|[A-Z]{2}[?*]")
_IN_ORDER = re.compile(rf"(?:^|[._-])({_NETWORK})[._]({_STATION})(?=$|[._-])")
_STATION_FIRST = re.compile(rf"(?=[A-Z\d]{{3}})({_STATION})(?:[._]({_NETWORK}))?(?=$|[._])")


class Code(NamedTuple):
    """The parts of a station code, in capitals; None for a part that is not given."""

    network: str | None
    station: str
    location: str | None = None
    channel: str | None = None


def split_code(code: str) -> Code:
    """Split STA, NET.STA, NET.STA.LOC or NET.STA.LOC.CHA; a location of -- is blank.

    A station's own code may have a dot, as Hi-net's N.AAAH has. After a network it is told by the
    part after the dot, which is too long for a location and is no channel.
    """
    parts = code.upper().split("." if "." in code else "_")
    if len(parts) < 2 or not parts[1] or len(parts[0]) > (8 if "." in code else 2):
        return Code(None, code.upper())
    if len(parts) > 2 and len(parts[1]) <= 2 < len(parts[2]) and not _CHANNEL.fullmatch(parts[2]):
        parts[1:3] = [f"{parts[1]}{'.' if '.' in code else '_'}{parts[2]}"]
    location = parts[2].strip("- ") if len(parts) > 2 else None
    return Code(parts[0] or None, parts[1], location, (parts[3:] or [""])[0] or None)


def code_in_file_name(path: str) -> str:
    """NET.STA from the name of a waveform file; the name itself if it starts with a full code."""
    name = _EXTENSION.sub("", re.split(r"[/\\]", path)[-1])
    if re.match(rf"{_NETWORK}\.\w+(\.|$)", name) and "__" not in name:
        return name
    first, anywhere = _STATION_FIRST.match(name), _IN_ORDER.search(name)
    if first and first[2] and (anywhere is None or len(anywhere[2]) < 4):
        return f"{first[2]}.{first[1]}"
    if anywhere:
        return f"{anywhere[1]}.{anywhere[2]}"
    return first[1] if first else name
