"""PhaseNet's older picks: a row per waveform file, with lists of sample numbers.

Its current files, with a pick a row, are ordinary tables.
"""

import re
from itertools import chain, repeat

import pandas as pd

from hypocentre.errors import InputError, warn
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular import reader as table
from hypocentre.formats.tabular.picks.weights import score_errors_s
from hypocentre.stations.codes import code_in_file_name
from hypocentre.tables import UNASSOCIATED

DEFAULT_RATE_HZ = 100.0


def recognise(head: str) -> bool:
    labels = set(re.split(r"[\t,]", head.partition("\n")[0].strip()))
    return "fname" in labels and ({"p_idx", "s_idx"} <= labels or {"itp", "its"} <= labels)


def holds(source: Source) -> list[str]:
    return ["picks"] if recognise(source.head) else table.holds(source)


def read_picks(source: Source) -> pd.DataFrame:
    if not recognise(source.head):
        return table.read_picks(source)
    lines = source.lines()
    header = next(lines)[1]
    delimiter = "\t" if "\t" in header else ","
    labels = header.strip().split(delimiter)
    if "t0" not in labels:
        raise InputError(
            "these PhaseNet picks are sample numbers with no start time (t0), so they have no "
            "absolute times; run a later PhaseNet",
            source.name,
        )
    rate_hz = source.options.sampling_rate_hz or DEFAULT_RATE_HZ
    rows = []
    for line, text in lines:
        if text.strip():
            with source.row(line):
                rows += [(line, *pick) for pick in _picks(labels, _cells(text, delimiter), rate_hz)]
    if source.options.sampling_rate_hz is None:
        warn("the picks are sample numbers; 100 Hz is assumed (see --sampling-rate)", source.name)
    picks = pd.DataFrame(rows, columns=["line", "station", "phase", "time", "score"])
    picks = picks.set_index("line")
    picks.insert(0, "event", UNASSOCIATED)
    scores = pd.to_numeric(picks.pop("score"), errors="coerce").to_numpy(float)
    if source.options.score_error_s and any(label.endswith("_prob") for label in labels):
        picks["uncertainty_s"] = score_errors_s(scores, source)
    return picks


def _cells(text: str, delimiter: str) -> list[str]:
    # A day's list is longer than the csv module allows a cell to be.
    return text.split(delimiter) if delimiter == "\t" else re.findall(r'"[^"]*"|[^,]+', text)


def _picks(
    labels: list[str], cells: list[str], rate_hz: float
) -> list[tuple[str, str, pd.Timestamp, str]]:
    if len(cells) != len(labels):
        raise ValueError(f"the row has {len(cells)} cells, but the header has {len(labels)}")
    row = dict(zip(labels, cells, strict=True))
    start = pd.to_datetime(row["t0"], utc=True, format="ISO8601", errors="coerce")
    if pd.isna(start):
        raise ValueError(f"t0 {row['t0'][:40]!r} is not a time")
    station, start = code_in_file_name(row["fname"].strip('"')), start.as_unit("us")
    return [
        (station, wave.upper(), start + pd.Timedelta(round(int(n) * 1e6 / rate_hz), "us"), score)
        for wave in "ps"
        for n, score in zip(
            _items(row, f"{wave}_idx", f"it{wave}"),
            chain(_items(row, f"{wave}_prob", f"t{wave}_prob"), repeat("")),
            strict=False,
        )
    ]


def _items(row: dict[str, str], label: str, older_label: str) -> list[str]:
    return re.findall(r'[^][",\s]+', row.get(label, row.get(older_label, "")))
