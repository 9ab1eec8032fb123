"""Stations from files and folders, with faulty rows either refused or set aside."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.loading.checked_tables import joined, read_table
from hypocentre.formats.sources.read_options import ReadOptions
from hypocentre.formats.sources.source import NothingHeldError, Source, SourceLike
from hypocentre.stations.faults import Fault


def read_station_files(
    sources: Sequence[SourceLike], options: ReadOptions, faults: list[Fault] | None = None
) -> pd.DataFrame:
    """The stations of all sources. Given a list of `faults`, bad rows go there and stop nothing."""
    parts = []
    for source in sources:
        if isinstance(source, str | os.PathLike) and Path(source).is_dir():
            parts.append(_in_folder(Path(source), options, faults))
        else:
            parts.append(_in_file(source, options, faults))
    if faults and not any(map(len, parts)):
        raise InputError(faults[0].message, faults[0].source, faults[0].line)
    return joined([part for part in parts if len(part)])


def _in_folder(folder: Path, options: ReadOptions, faults: list[Fault] | None) -> pd.DataFrame:
    parts, others = [], []
    for path in sorted(p for p in folder.iterdir() if p.is_file() and p.name[0] != "."):
        try:
            parts.append(_in_file(path, options, faults))
        except NothingHeldError:
            others.append(path.name)
    if not parts:
        raise InputError("the folder holds no station file", str(folder))
    if others:
        warn(f"no stations were found in {listed(others)}", str(folder))
    stations = joined([part for part in parts if len(part)] or parts).reset_index(drop=True)
    stations.attrs["source"] = str(folder)
    return stations


def _in_file(given: SourceLike, options: ReadOptions, faults: list[Fault] | None) -> pd.DataFrame:
    if faults is None or options.skip_bad_rows:
        with Source(given, options) as source:
            return read_table(source, "stations")
    with Source(given, replace(options, skip_bad_rows=True)) as source:
        source.faults = []
        try:
            stations = read_table(source, "stations")
        except NothingHeldError:
            if not source.faults:
                raise
            stations = pd.DataFrame()
        unnamed = {line for _, line, station in source.faults if station is None}
        texts = {line: text for line, text in source.lines() if line in unnamed} if unnamed else {}
        for message, line, station in sorted(source.faults, key=lambda fault: fault[1] or 0):
            about = f"{texts.get(line or 0, '')} {message}" if station is None else station
            faults.append(Fault(message, source.name, line, about))
        return stations
