"""Faulty rows of a station list, which stop a location only if a pick needs one."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hypocentre.errors import InputError, counted, listed, placed, warn
from hypocentre.stations.codes import split_code
from hypocentre.stations.matching import match_stations
from hypocentre.stations.selection import Selection
from hypocentre.tables import UNASSOCIATED, RowError, as_stations, line_of, source_of

_REMEDY = "picks need this station; correct the row, or leave them out with --skip-stations"


class Fault(NamedTuple):
    """A row that was left out; `about` is its station's code or, failing that, its text."""

    message: str
    source: str | None
    line: int | None
    about: str


def sound_stations(
    stations: pd.DataFrame, picks: pd.DataFrame, selection: Selection | None = None
) -> pd.DataFrame:
    """Checked stations, without the faulty rows that none of some checked picks needs."""
    faults = []
    while True:
        try:
            checked = as_stations(stations)
            break
        except RowError as error:
            if len(error.rows) == len(stations):
                raise
            for row in error.rows:
                message, code = error.message_about(row), str(stations["station"].iloc[row])
                line = line_of(stations, row)
                faults.append(Fault(f"{code}: {message}", source_of(stations), line, code))
            stations = stations[~pd.RangeIndex(len(stations)).isin(error.rows)]
    refuse_needed(faults, checked, picks, selection)
    report_faults(faults)
    return checked


def refuse_needed(
    faults: Sequence[Fault],
    stations: pd.DataFrame,
    picks: pd.DataFrame,
    selection: Selection | None = None,
) -> None:
    """Raise the fault of a station at which a wanted pick was made, and that has no sound row."""
    if not faults:
        return
    unwanted = (selection or Selection()).exclusions(picks).values()
    wanted = picks[~np.logical_or.reduce([(picks["event"] == UNASSOCIATED).to_numpy(), *unwanted])]
    for code in match_stations(wanted, stations)[1] if len(wanted) else ():
        name = split_code(code).station
        # In fixed columns, numbers follow a code at once.
        edge = r"[\w.]" if name.isdigit() else "[A-Z]"
        pattern = re.compile(rf"(?<!{edge}){re.escape(name)}(?!{edge})")
        for fault in faults:
            if _is_about(fault.about.upper(), name, pattern):
                raise InputError(f"{fault.message} ({_REMEDY})", fault.source, fault.line)


def report_faults(faults: Sequence[Fault]) -> None:
    """Warn once of all the rows that were left out."""
    if faults:
        first = faults[0]
        lines = [fault.line for fault in faults if fault.line and fault.source == first.source]
        where = f" (lines {listed(lines)})" if len(lines) > 1 else ""
        warn(
            f"{counted(len(faults), 'bad station row')} left out{where}: "
            + placed(first.message, first.source, first.line)
        )


def _is_about(about: str, name: str, pattern: re.Pattern[str]) -> bool:
    if re.fullmatch(r"[\w.-]*", about):
        return split_code(about).station == name
    return bool(pattern.search(about))
