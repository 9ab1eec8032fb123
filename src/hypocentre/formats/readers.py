"""The input formats, and how a file's format is recognised.

A format is one module in this package and one line in `READERS`. Modules are imported in that
order until one recognises the file, so a plain table pays for few of the others.

A module defines:

`recognise(head: str) -> bool`
    Whether a file that starts with this text (`Source.head`; its last line may be cut) is in
    the format. It never raises.
`read_picks`, `read_stations`, `read_model`, `read_origins` `(source: Source) -> DataFrame`
    Whichever of them the format can hold, with the columns of the native tables, unchecked:
    the caller checks them. An empty table means that this file holds none.
`stream_picks(source: Source) -> Iterator[DataFrame]`
    In place of `read_picks`: the picks in parts, as an `event_blocks.Grammar` makes them.
`holds(source: Source) -> Sequence[Kind]`, optional
    What this very file holds, the main thing first, where a glance can tell. Without it, the
    order is picks, stations, model, origins.

Rules for readers:

- Line numbers go in the index, named "line", so that later checks can point at the row.
- A row that cannot be read is reported with `source.bad_row(message, line)`, or parsed inside
  `with source.row(line):`. Either stops the run or, under `--skip-bad-rows`, counts the row and
  returns. A fault of the whole file is an `InputError(message, source.name, line)`.
- Picks: `attrs["events"]` lists the id of every event in file order if some may have no picks.
  Where the file has no ids, number the events from 1 and set `attrs["numbered"] = True`, so that
  the events of several files stay apart. Picks of no event have `tables.UNASSOCIATED` as event.
- Models: `attrs["kind"]` is "layered" (the default), "curves" or "spherical".
"""

import re
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Literal, get_args

from hypocentre.errors import InputError, listed
from hypocentre.formats.sources.source import Source

Kind = Literal["picks", "stations", "model", "origins", "station_terms"]

# The name that --input-format takes, and the module.
READERS = {
    "netcdf": "models.netcdf",
    "geojson": "geojson",
    "isc-stations": "inventories.isc",
    "hypo71-summary": "hypo71.summary",
    "comcat": "pickers.comcat",
    "csv": "tabular.reader",
    "seiscomp-inventory": "inventories.seiscomp",
    "quakeml": "quakeml.reader",
    "stationxml": "inventories.stationxml",
    "fdsn-text": "inventories.fdsn_text",
    "gse2": "bulletins.gse2",
    "isf": "bulletins.isf",
    "nlloc-grid": "models.nonlinloc_grid",
    "simulps": "models.simulps",
    "nlloc": "nonlinloc.picks",
    "nlloc-control": "nonlinloc.control",
    "nlloc-stations": "nonlinloc.station_list",
    "pyrocko": "bulletins.pyrocko",
    "real": "bulletins.real",
    "stp": "bulletins.stp",
    "css": "bulletins.css",
    "nordic": "nordic.reader",
    "velest": "velest.reader",
    "hypo71-deck": "hypo71.deck",
    "hypoinverse": "hypoinverse.archive",
    "hypo71": "hypo71.phases",
    "hypoinverse-stations": "hypoinverse.stations",
    "hypodd": "hypodd.reader",
    "taup": "models.taup",
    "crh": "hypoinverse.model",
    "phasenet": "pickers.phasenet",
    "eqtransformer": "pickers.eqtransformer",
    "obspy": "bulletins.by_obspy",
}
# Other names that --input-format takes.
_ALIASES = {
    **dict.fromkeys(("xlsx", "json", "jsonl", "parquet"), "csv"),
    **dict.fromkeys(("gamma", "pyocto", "seisbench", "quakemigrate", "growclust"), "csv"),
    **dict.fromkeys(("nonlinloc", "obs", "hyp"), "nlloc"),
    **dict.fromkeys(("nd", "tvel"), "taup"),
    "seiscomp": "quakeml",
    "ims": "isf",
    "nordic2": "nordic",
    "station0": "hypo71-deck",
    "cnv": "velest",
    "pha": "hypodd",
    "reloc": "hypodd",
    "snuffler": "pyrocko",
}
OBSPY_HINT = "ObsPy reads some rarer formats and is not installed: pip install 'hypocentre[obspy]'"


def reader_for(source: Source) -> ModuleType:
    """The module that reads a source: the one asked for, else the first to recognise it.

    What nothing recognises goes to ObsPy or else to the table reader, which says what it misses.
    """
    if asked := source.options.input_format:
        name = _ALIASES.get(asked.lower(), asked.lower())
        if name not in READERS:
            raise InputError(f"unknown input format {asked!r}; choose from {listed(READERS, 99)}")
        return _module(name)
    # The title of a .tvel file may read like a table's header, and its nodes like layer tops.
    if source.path and source.path.suffix.lower() in (".nd", ".tvel"):
        return _module("taup")
    if ".stations" in source.name and _module("nlloc-stations").is_named(source):
        return _module("nlloc-stations")
    # Patterns that start on every line would take long over thousands of empty ones.
    head = re.sub(r"\n\s{200,}\n", "\n" * 4, source.head)
    recognising = (module for module in map(_module, READERS) if module.recognise(head))
    if reader := next(recognising, None):
        return reader
    # A table without a header is far commoner than ObsPy's rarities, and quicker to tell.
    is_rare = not _module("csv").holds(source) and _module("obspy").format_of(source)
    return _module("obspy" if is_rare else "csv")


def fallback_hint() -> str:
    """What to add to the message for a file of no known format."""
    return "" if find_spec("obspy") else f"; {OBSPY_HINT}"


def kinds_held(reader: ModuleType, source: Source) -> list[Kind]:
    """What a source may hold, the main thing first."""
    if hasattr(reader, "holds"):
        return list(reader.holds(source))
    return [kind for kind in get_args(Kind) if reads(reader, kind)]


def reads(reader: ModuleType, kind: Kind) -> bool:
    """Whether a format can hold a kind of table."""
    return hasattr(reader, f"read_{kind}") or hasattr(reader, f"stream_{kind}")


def reader_named(name: str) -> ModuleType:
    """The module of a name in `READERS`."""
    return _module(name)


def _module(name: str) -> ModuleType:
    return import_module(f"hypocentre.formats.{READERS[name]}")
