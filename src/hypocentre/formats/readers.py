"""The input formats, and what a module must do to be one.

A format is one module in this package and one line in `READERS`. It defines:

`recognise(head: str) -> bool`
    Whether a file that starts with this text (`Source.head`; its last line may be cut) could be
    in the format. It never raises. This is only a claim: where several formats claim a file,
    `loading.recognition` lets each read it, and takes the one that reads all of it.
`read_picks`, `read_stations`, `read_model`, `read_origins` `(source: Source) -> DataFrame`
    Whichever of them the format can hold, with the columns of the native tables, unchecked:
    the caller checks them. An empty table means that this file holds none.
`stream_picks`, `stream_differential` `(source: Source) -> Iterator[DataFrame]`
    The same in parts, for what may be large. An `event_blocks.Grammar` makes such parts.
`holds(source: Source) -> Sequence[Kind]`, optional
    What this very file holds, the main thing first, where a glance can tell. Without it, the
    order is that of `Kind`.
`project(source: Source) -> parsing.projects.Project`, optional
    For a program's control file, whose name here ends in "-control": the files that it names.

Rules for readers:

- Line numbers go in the index, named "line", so that later checks can point at the row.
- A row that cannot be read is reported with `source.bad_row(message, line)`, or parsed inside
  `with source.row(line):`. Either stops the run or, under `--skip-bad-rows`, counts the row and
  returns. A fault of the whole file is an `InputError(message, source.name, line)`.
- A reader may be given another format's file on trial. It must then fail, and soon: it never
  passes over a line without `source.bad_row` or `source.n_passed_over`.
- Picks: `attrs["events"]` lists the id of every event in file order if some may have no picks.
  Where the file has no ids, number the events from 1 and set `attrs["numbered"] = True`, so that
  the events of several files stay apart. Picks of no event have `tables.UNASSOCIATED` as event.
- Models: `attrs["kind"]` is "layered" (the default), "curves" or "spherical".
"""

import re
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import get_args

from hypocentre.errors import InputError, listed
from hypocentre.formats.sources.read_options import Kind as Kind
from hypocentre.formats.sources.source import Source

# The name that --input-format takes, and the module. Of formats that read a file equally well,
# the first is taken.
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
    "hypodd-control": "hypodd.control",
    "growclust-control": "growclust.control",
    "hypoinverse-control": "hypoinverse.control",
    "pyrocko": "bulletins.pyrocko",
    "real": "bulletins.real",
    "stp": "bulletins.stp",
    "pal": "bulletins.pal",
    "cenc": "bulletins.cenc",
    "css": "bulletins.css",
    "nordic": "nordic.reader",
    "velest": "velest.reader",
    "hypo71-deck": "hypo71.deck",
    "hypoinverse": "hypoinverse.archive",
    "hypo71": "hypo71.phases",
    "hypoinverse-stations": "hypoinverse.stations",
    "hypodd": "hypodd.reader",
    "tomodd": "hypodd.absolute",
    "growclust": "growclust.events",
    "dt": "differential.pair_lists",
    "taup": "models.taup",
    "crh": "hypoinverse.model",
    "phasenet": "pickers.phasenet",
    "eqtransformer": "pickers.eqtransformer",
    "obspy": "bulletins.by_obspy",
}
# Other names that --input-format takes.
_ALIASES = {
    **dict.fromkeys(("xlsx", "json", "jsonl", "parquet"), "csv"),
    **dict.fromkeys(("gamma", "pyocto", "seisbench", "quakemigrate"), "csv"),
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
# The formats of a program that has several.
_PROGRAMS = {
    "hypodd": ("hypodd", "dt", "hypodd-control"),
    "tomodd": ("tomodd", "hypodd", "dt"),
    "growclust": ("growclust", "dt", "growclust-control", "csv"),
    "hypoinverse": ("hypoinverse", "hypoinverse-stations", "crh", "hypoinverse-control"),
    "hypo71": ("hypo71", "hypo71-deck", "hypo71-summary"),
    "nlloc": ("nlloc", "nlloc-control"),
}
# Formats whose files say what they are, by a signature or by naming their columns. No later format
# is asked about such a file, so a plain table pays for few of the others.
_SELF_DESCRIBING = (
    *("netcdf", "geojson", "comcat", "csv", "seiscomp-inventory", "quakeml", "stationxml"),
    *("fdsn-text", "gse2", "isf", "nlloc-grid"),
)
OBSPY_HINT = "ObsPy reads some rarer formats and is not installed: pip install 'hypocentre[obspy]'"


def formats_named(asked: str, kind: Kind | None) -> list[str]:
    """The names in `READERS` that a user's word may stand for, the likeliest first."""
    name = _ALIASES.get(asked.lower(), asked.lower())
    if name not in READERS:
        raise InputError(f"unknown input format {asked!r}; choose from {listed(READERS, 99)}")
    # A program's name stands for whichever of its files holds the kind.
    return [
        each for each in _PROGRAMS.get(name, (name,)) if not kind or reads(reader_named(each), kind)
    ] or [name]


def claims(source: Source) -> tuple[list[str], bool]:
    """The formats that a source could be in, and whether it says itself that it is the last."""
    # The title of a .tvel file may read like a table's header, and its nodes like layer tops.
    if source.path and source.path.suffix.lower() in (".nd", ".tvel"):
        return ["taup"], True
    if ".stations" in source.name and reader_named("nlloc-stations").is_named(source):
        return ["nlloc-stations"], True
    # Patterns that start on every line would take long over thousands of empty ones.
    head = re.sub(r"\n\s{200,}\n", "\n" * 4, source.head)
    names = []
    for name in READERS:
        if reader_named(name).recognise(head):
            names.append(name)
            if name in _SELF_DESCRIBING:
                return names, True
    return names, False


def in_words(kind: str) -> str:
    """A kind of table as a message names it."""
    return "differential times" if kind == "differential" else kind.replace("_", " ")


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


def has_origins_apart(reader: ModuleType) -> bool:
    """Whether a format has origins that do not travel with its picks, as a bulletin's do."""
    others = "csv", "quakeml", "seiscomp-inventory", "nordic", "isf", "obspy"
    names = [f"hypocentre.formats.{READERS[name]}" for name in others]
    return reads(reader, "origins") and reader.__name__ not in names


def reader_named(name: str) -> ModuleType:
    """The module of a name in `READERS`."""
    return import_module(f"hypocentre.formats.{READERS[name]}")
