"""Rarer formats, read by ObsPy where it is installed and handed on as QuakeML or StationXML."""

import io
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

import pandas as pd

from hypocentre.errors import InputError, printable, warn
from hypocentre.formats.parsing.xml_stream import root_name
from hypocentre.formats.readers import OBSPY_HINT, Kind, reader_named
from hypocentre.formats.sources.source import Source

_BULLETINS = "MCHEDR", "EVT"
_CATALOGUES = "NDK", "CMTSOLUTION", "FNETMT", "SCARDEC", "EVENTTXT", "ZMAP"
_INVENTORIES = "SEED", "XSEED", "INVENTORYXML"
# ObsPy tells these by parsing all of the file.
_ROOTS = {"xseed": "XSEED", "inventory": "INVENTORYXML"}
# ObsPy needs some fifty times a file's size in memory.
_MOST_BYTES = 256 * 2**20


def recognise(head: str) -> bool:
    """Never by the text alone: `format_of` needs the bytes, and is asked after all others."""
    return False


def format_of(source: Source) -> str:
    """ObsPy's name for a source's format; empty if ObsPy is absent or does not know it."""
    if find_spec("obspy") is None or "<!ENTITY" in source.head:
        return ""
    if root := root_name(source.head):
        return _ROOTS.get(root, "")
    every = entry_points()
    with _copied(io.BytesIO(source.head_bytes)) as path:
        for name in (*_BULLETINS, *_CATALOGUES, "SEED"):
            group = f"obspy.plugin.{'inventory' if name in _INVENTORIES else 'event'}.{name}"
            for test in every.select(group=group, name="isFormat"):
                try:
                    if test.load()(path):
                        return name
                except Exception:
                    # Its tests raise anything at text that is not theirs.
                    continue
    return ""


def is_loose(source: Source) -> bool:
    """Whether ObsPy's format is one of bare numbers, with nothing else to know it by."""
    return format_of(source) in ("SCARDEC", "ZMAP")


def holds(source: Source) -> list[Kind]:
    name = format_of(source)
    if name in _INVENTORIES:
        return ["stations"]
    return ["origins"] if name in _CATALOGUES else ["picks", "origins"]


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    if "picks" in holds(source):
        with _translated(source) as document:
            for part in reader_named("quakeml").stream_picks(document):
                yield part.reset_index(drop=True)


def read_origins(source: Source) -> pd.DataFrame:
    return _read(source, "origins")


def read_stations(source: Source) -> pd.DataFrame:
    return _read(source, "stations")


def _read(source: Source, kind: Kind) -> pd.DataFrame:
    if kind not in holds(source):
        return pd.DataFrame()
    with _translated(source) as document:
        reader = reader_named("stationxml" if kind == "stations" else "quakeml")
        read: Callable[[Source], pd.DataFrame] = getattr(reader, f"read_{kind}")
        # The lines are those of the translation, which the user never sees.
        return read(document).reset_index(drop=True)


def _translated(source: Source) -> Source:
    if not (name := format_of(source)):
        cause = "ObsPy does not know this format" if find_spec("obspy") else OBSPY_HINT
        raise InputError(cause, source.name)
    import obspy

    data = source.open().read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        message = f"ObsPy reads {name} whole, and the limit is {_MOST_BYTES >> 20} MiB; split it"
        raise InputError(message, source.name)
    document = io.BytesIO()
    document.name = source.name
    with _copied(io.BytesIO(data)) as path:
        try:
            if name == "SCARDEC" and not _is_one_source(data):
                raise ValueError("the lines after the second are no pairs of time and moment rate")
            if name in _INVENTORIES:
                inventory = obspy.read_inventory(path, name)
                inventory.write(document, "STATIONXML", level="channel")
            else:
                _numbered(obspy.read_events(path, name)).write(document, "QUAKEML")
        except Exception as error:
            cause = printable(str(error).replace(path, source.name)[:200])
            raise InputError(f"ObsPy cannot read this as {name}: {cause}", source.name) from None
    warn(f"read by ObsPy as {name}", source.name)
    document.seek(0)
    return Source(document)


def _is_one_source(data: bytes) -> bool:
    """Whether a file has the rows of SCARDEC's one earthquake; ObsPy looks at a part of each."""
    counts = [len(line.split()) for line in data.splitlines() if line.strip()]
    return counts[:2] == [8, 9] and set(counts[2:]) <= {2}


def _numbered(catalogue: Any) -> Any:
    """ObsPy makes up random ids, which would differ between a file's picks and its origins."""
    for number, event in enumerate(catalogue, 1):
        if not event.resource_id.fixed:
            event.resource_id = f"smi:hypocentre/event/{number}"
    return catalogue


@contextmanager
def _copied(stream: IO[bytes]) -> Iterator[str]:
    """Some of ObsPy's readers need a path, and most have remarks that our user cannot act on."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="obspy")
        with (path := Path(folder, "input")).open("wb") as file:
            shutil.copyfileobj(stream, file)
        yield str(path)
