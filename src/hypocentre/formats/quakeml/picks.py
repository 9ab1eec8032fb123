"""The table of picks that a scan of QuakeML events stands for."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.formats.catalogues.columns import (
    Text,
    as_column,
    equals,
    holds,
    mapped,
    matches,
    parsed,
    where,
)
from hypocentre.formats.nordic.readings import apply_codes
from hypocentre.formats.parsing.fields import iso_time_us
from hypocentre.formats.parsing.identifiers import resource_name
from hypocentre.formats.quakeml.names import POLARITIES
from hypocentre.formats.quakeml.scan import FIELDS, Scan
from hypocentre.formats.tabular.cells import as_mask
from hypocentre.phases import is_amplitude
from hypocentre.tables import ONSETS, utc_times

# What a writer needs to refer to a row's elements.
ID_COLUMNS = ["public_id", "amplitude_id"]
_SIZES: dict[str, float | str] = {
    **dict.fromkeys(("amplitude_nm", "amplitude"), np.nan),
    **dict.fromkeys(("amplitude_type", "amplitude_unit"), ""),
    **dict.fromkeys(("period_s", "duration_s"), np.nan),
    "amplitude_id": "",
}
# NonLinLoc's users switch a pick off with an error of 9999 s or the like.
_UNUSED_ERROR_S = 999.0


class _Cells:
    """A scan's rows by column, and what is found wrong with them."""

    def __init__(self, scan: Scan) -> None:
        self._columns = {name: own for name in FIELDS if any(own := scan.column(name))}
        self._notes = scan.notes
        self.lines = np.array(scan.column("line"), np.int64)
        self.faults: dict[int, str] = {}

    def has(self, name: str) -> bool:
        return name in self._columns

    def exact(self, name: str) -> Text:
        if not self.has(name):
            return pa.repeat("", len(self.lines))
        return pa.array(self._columns[name], pa.string()).fill_null("")

    def text(self, name: str) -> Text:
        return pc.utf8_trim_whitespace(self.exact(name)) if self.has(name) else self.exact(name)

    def number(self, name: str) -> Floats:
        if not self.has(name):
            return np.full(len(self.lines), np.nan)
        values, bad = parsed(text := self.text(name))
        if bad.any():
            bad &= ~matches(text, "(?i)^(nan|none|null)$")
            self.note(bad, f"the {name} is no number, and is taken as unknown")
        return values

    def note(self, rows: Mask, note: str) -> None:
        self._notes[note] += self.lines[rows].tolist()


def picks_table(scan: Scan) -> tuple[pd.DataFrame, list[tuple[int, str]]]:
    """The picks, with a position among the events as `event`, and the lines of those left out."""
    cells = _Cells(scan)
    event = np.repeat(np.arange(len(scan.counts)), scan.counts)
    station, phase = cells.exact("station"), cells.text("phase")
    for row in np.flatnonzero(equals(station, "")).tolist():
        cells.faults[row] = "the pick has no waveformID with a stationCode to name its station"
    phase = where(equals(phase, "", "?"), cells.text("phaseHint"), phase)
    uncertainty_s = _sigma(cells, "time")
    unused = _unused(cells, event, phase) | (uncertainty_s >= _UNUSED_ERROR_S)
    cells.note(
        uncertainty_s >= _UNUSED_ERROR_S, "a pick with an error of 999 s or more is not used"
    )
    table = pd.DataFrame(
        {
            "event": event,
            "station": as_column(station),
            "phase": as_column(phase),
            "time": utc_times(_times_us(cells)),
            "uncertainty_s": np.where(uncertainty_s < _UNUSED_ERROR_S, uncertainty_s, np.nan),
            "weight": np.where(unused, 0.0, np.nan_to_num(cells.number("weight"), nan=1.0)),
            "channel": as_column(cells.text("channel")),
            "pick_id": as_column(_pick_ids(ids := cells.text("id"))),
            "polarity": as_column(mapped(cells.text("polarity"), lambda p: POLARITIES.get(p, ""))),
            "onset": as_column(mapped(cells.text("onset"), lambda o: o if o in ONSETS else "")),
            **{name: _sizes(scan, name, blank) for name, blank in _SIZES.items()},
            **_directions(cells),
            "sp_only": equals(cells.text("spOnly"), "true"),
            "term_s": cells.number("term"),
            "public_id": as_column(ids),
        },
        pd.Index(cells.lines, name="line"),
        copy=False,
    )
    if cells.has("nordicCode"):
        apply_codes(table, cells.number("nordicCode"))
    if cells.faults:
        table = table[~np.isin(np.arange(len(table)), list(cells.faults))]
    return table, [(int(cells.lines[row]), fault) for row, fault in cells.faults.items()]


def _unused(cells: _Cells, event: Integers, phase: Text) -> Mask:
    """Rejected, or dropped or given no weight by the origin that binds them."""
    weightless = cells.number("timeWeight") == 0
    weighed = np.isin(event, event[~equals(cells.text("pickID"), "") & ~weightless])
    cells.note(weightless & ~weighed, "the origin gives every pick weight 0, so all are used")
    set_aside = (weightless & weighed) | ~equals(cells.text("superseded"), "")
    # An origin has no use for the time of an amplitude.
    set_aside &= ~holds(phase, is_amplitude)
    return np.asarray(set_aside | equals(cells.text("evaluationStatus"), "rejected"))


def _times_us(cells: _Cells) -> Integers:
    text = cells.text("time value")
    try:
        times = pc.ascii_rtrim(text, "Z").cast(pa.timestamp("us"))
        return np.asarray(times.cast(pa.int64()).to_numpy())
    except pa.ArrowInvalid:
        # Zones, leap seconds, nanoseconds and mistakes are rare enough to take one by one.
        times_us = np.zeros(len(text), np.int64)
        for row, value in enumerate(text.to_pylist()):
            try:
                times_us[row] = iso_time_us(value)
            except ValueError as error:
                cells.faults[row] = str(error) if value else "the pick has no time"
        return times_us


def _pick_ids(ids: Text) -> Text:
    escaped = as_mask(pc.starts_with(ids, "smi:hypocentre/pick/"))
    names = [resource_name("pick", each) for each in ids.filter(escaped).to_pylist()]
    return pc.replace_with_mask(ids, pa.array(escaped), pa.array(names, pa.string()))


def _sigma(cells: _Cells, quantity: str) -> Floats:
    """One sigma, from a symmetric or a two-sided uncertainty at any stated confidence."""
    width = cells.number(f"{quantity} uncertainty")
    lower, upper = (
        abs(cells.number(f"{quantity} {side}Uncertainty")) for side in ("lower", "upper")
    )
    width = np.where(width > 0, width, (np.fmin(lower, upper) + np.fmax(lower, upper)) / 2)
    level_pct = cells.number(f"{quantity} confidenceLevel")
    for level in np.unique(level_pct[(level_pct > 1) & (level_pct < 100)]):
        at_level = level_pct == level
        width[at_level] = np.round(width[at_level] / NormalDist().inv_cdf(0.5 + level / 200), 9)
    return np.where(width > 0, width, np.nan)


def _directions(cells: _Cells) -> dict[str, Floats]:
    direction_deg, slowness = (
        cells.number(f"{q} value") for q in ("backazimuth", "horizontalSlowness")
    )
    # Some exporters copy the computed azimuth here, and some write zeros or -1 for nothing.
    copied = direction_deg == cells.number("azimuth")
    cells.note(copied, "a back-azimuth that only repeats its arrival's azimuth is ignored")
    direction_deg[copied | (direction_deg == -1) | ((direction_deg == 0) & (slowness == 0))] = (
        np.nan
    )
    slowness[slowness <= 0] = np.nan
    columns = {}
    for values, quantity, name, error in (
        (direction_deg, "backazimuth", "backazimuth_deg", "backazimuth_error_deg"),
        (slowness, "horizontalSlowness", "slowness_s_deg", "slowness_error_s_deg"),
    ):
        off = np.isfinite(values) & (cells.number(f"{quantity}Weight") == 0)
        cells.note(off, "a direction or slowness to which its origin gives no weight is ignored")
        columns[name] = np.where(off, np.nan, values)
        columns[error] = np.where(np.isnan(columns[name]), np.nan, _sigma(cells, quantity))
    return columns


def _sizes(scan: Scan, name: str, blank: float | str) -> object:
    given = scan.sizes[name]
    index = np.zeros(scan.n_rows, np.int64)
    index[list(given)] = np.arange(1, len(given) + 1)
    values = pa.array([blank, *given.values()]).take(index)
    return as_column(values) if isinstance(blank, str) else values.to_numpy(zero_copy_only=False)
