"""The residuals table and the equations of condition, and the tally of picks left unused."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers
from hypocentre.errors import counted, listed, warn
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.location.advice.patterns import Patterns
from hypocentre.location.batch import Batch, Job, column_or, sensor_heights_m
from hypocentre.location.origins import labelled
from hypocentre.location.solver import records
from hypocentre.location.solving import Solved
from hypocentre.phases import CODES, NAMES, OCEAN_KM
from hypocentre.stations.selection import OUTSIDE_DISTANCES
from hypocentre.tables import line_of, source_of
from hypocentre.traveltime.model import branch_names, takeoff_deg

_NOTES = {
    records.USED: "",
    records.REIDENTIFIED: "does not fit as {phase}; re-identified",
    records.REPLACED: "no {phase} at this distance and depth; re-identified",
    records.DIFFERENCED: "used as S-P",
    records.REFERENCE: "used only through S-P",
    records.REPEATED: "duplicate report of one onset; they count once",
    records.OUTLIER: "",
    records.SWAPPED: "P and S swapped?",
    records.WHOLE_MINUTES: "a whole minute off?",
    records.WHOLE_HOURS: "a whole hour off?",
    records.CLOCK: "station clock off? P and S are off alike",
    records.OTHER_EVENT: "fits the second earthquake",
    records.DUPLICATE: "duplicate of an earlier pick",
    records.UNPAIRED: "S-P needs both a P and an S at the station",
    records.OUT_OF_RANGE: OUTSIDE_DISTANCES,
    records.NO_ARRIVAL: "the model has no {phase} at this distance and depth",
    records.UNLOCATED: "the event was not located",
}
_MOST_REMARKS = 3
_NO_CURVE = "outside the range of the model's curves: no {phase} at this distance"
_WATER_NOTE = (
    f"pwP ({{n}} used) is timed under {OCEAN_KM:g} km of water; each km more of it puts a depth "
    "that rests on pwP 3 to 4 km too deep"
)
_CARRIED = (
    *("pick_id", "channel", "polarity", "onset", "sp_only"),
    *("amplitude_nm", "amplitude", "amplitude_type", "amplitude_unit", "period_s", "duration_s"),
    *("backazimuth_deg", "backazimuth_error_deg", "slowness_s_deg", "slowness_error_s_deg"),
)
_DIRECTIONS = (("backazimuth", "deg", 180 / np.pi), ("slowness", "s_deg", KM_PER_DEG))


class Outcomes:
    """What became of each pick of a batch, in input order."""

    def __init__(self, batch: Batch, solved: Solved, job: Job) -> None:
        self._batch, self._solved, self._job = batch, solved, job
        located = solved.origins["status"] == records.LOCATED
        self._placed = np.repeat(located, np.diff(batch.offsets)) & (batch.picks["site"] >= 0)
        fate = np.where(self._placed, solved.fits["fate"], records.UNLOCATED)
        self.fate = np.full(len(batch.table), records.EXCLUDED)
        self.fate[batch.order] = np.where(batch.picks["fate"], batch.picks["fate"], fate)

    def column(self, values: Floats) -> Floats:
        """A solver's column in input order, NaN for a pick that it did not place."""
        column = np.full(len(self.fate), np.nan)
        column[self._batch.order] = np.where(self._placed, values, np.nan)
        return column

    def note(self, fate: int, phase: int) -> str:
        """Why a pick had its fate, other than by exclusion."""
        curves = fate == records.NO_ARRIVAL and self._job.model.kind == "curves"
        return (_NO_CURVE if curves else _NOTES.get(fate, "")).format(phase=NAMES[phase])

    def reasons(self, rows: Integers | slice) -> tuple[list[str], Integers]:
        """The distinct reasons of some rows, and each row's position among them."""
        batch = self._batch
        index, cases = pd.factorize(self.fate[rows] * 64 + np.maximum(batch.phases[rows], 0))
        reasons = [self.note(*divmod(case, 64)) for case in cases.tolist()]
        for exclusion in reversed(batch.exclusions):
            index[exclusion.rows[rows]] = len(reasons)
            reasons.append(exclusion.reason)
        return reasons, index


def residuals_table(batch: Batch, solved: Solved, job: Job, outcomes: Outcomes) -> pd.DataFrame:
    """A row per pick."""
    fit = {name: outcomes.column(solved.fits[name]) for name in records.Fit.dtype.names or ()}
    timed = np.isfinite(fit["travel_time_s"]) & (batch.phases >= 0)
    depth_km = outcomes.column(
        np.repeat(solved.origins["focus"]["depth_km"], np.diff(batch.offsets))
    )
    takeoff = takeoff_deg(
        job.model, fit["distance_km"], depth_km, fit["along_s_km"], fit["down_s_km"]
    )
    status = np.searchsorted([records.OUTLIER, records.EXCLUDED], outcomes.fate, "right")
    sites = {
        "station_latitude": job.stations["latitude"].to_numpy(),
        "station_longitude": job.stations["longitude"].to_numpy(),
        "station_elevation_m": sensor_heights_m(job.stations)[1],
    }
    columns = {
        **{name: batch.table[name].array for name in ("event", "station", "phase", "time")},
        "phase_used": branch_names(np.nan_to_num(fit["branch"]).astype(int), timed),
        "distance_km": fit["distance_km"],
        "azimuth_deg": fit["azimuth_deg"],
        "takeoff_deg": np.where(timed, takeoff, np.nan),
        "travel_time_s": np.where(timed, fit["travel_time_s"] + batch.term_s, np.nan),
        "residual_s": np.where(timed, fit["residual_s"], np.nan),
        "uncertainty_s": np.where(timed, fit["sigma_s"], np.nan),
        "weight": np.where(status < 2, fit["weight"], 0.0),
        "status": labelled(["used", "outlier", "unused"], status),
        "reason": labelled(*outcomes.reasons(slice(None))),
        "station_term_s": batch.term_s,
        **{name: np.append(each, np.nan)[batch.station_rows] for name, each in sites.items()},
        "stated_uncertainty_s": column_or(batch.table, "uncertainty_s", np.nan),
        "stated_weight": column_or(batch.table, "weight", 1.0),
        **{name: batch.table[name].array for name in _CARRIED if name in batch.table},
        "pick_uncertainty_s": np.where(timed, fit["pick_sigma_s"], np.nan),
    }
    for index, (name, unit, factor) in enumerate(_DIRECTIONS if len(solved.directions) else ()):
        residual = outcomes.column(solved.directions["residual"][:, index])
        columns[f"{name}_residual_{unit}"] = factor * residual
        weight = outcomes.column(solved.directions["weight"][:, index])
        columns[f"{name}_weight"] = np.where(np.isnan(residual), np.nan, weight)
    return pd.DataFrame(columns, copy=False)


def conditions_table(solved: Solved, outcomes: Outcomes, residuals: pd.DataFrame) -> pd.DataFrame:
    """The derivatives of each used pick's predicted time by the focus, at the solution."""
    conditions = residuals[["event", "station", "phase"]].assign(
        east_s_km=outcomes.column(solved.fits["by_east"]),
        north_s_km=outcomes.column(solved.fits["by_north"]),
        down_s_km=outcomes.column(solved.fits["down_s_km"]),
        residual_s=residuals["residual_s"],
        weight=residuals["weight"],
    )
    return conditions[outcomes.fate < records.OUTLIER].reset_index(drop=True)


@dataclass
class _Count:
    source: str | None
    line: int | None
    picks: int = 0
    stations: dict[str, None] = field(default_factory=dict)


@dataclass
class Tally:
    """The picks that could not be used as given, by reason, over any number of chunks."""

    counts: dict[str, _Count] = field(default_factory=dict)
    n_unusable: int = 0
    # Other warnings, each with a place {n} for how often it applies.
    notes: Counter[str] = field(default_factory=Counter)
    # What the picks that were timed say of the model.
    patterns: Patterns = field(default_factory=Patterns)

    @classmethod
    def of(cls, batch: Batch, outcomes: Outcomes) -> "Tally":
        fate = outcomes.fate
        unusable = (fate >= records.EXCLUDED) & (fate != records.OUT_OF_RANGE)
        unusable &= fate != records.UNLOCATED
        for exclusion in batch.exclusions:
            if exclusion.wished:
                unusable &= ~exclusion.rows
        tally = cls(n_unusable=int(unusable.sum()))
        if n_water := int((batch.phases[fate < records.OUTLIER] == CODES["pwP"]).sum()):
            tally.notes[_WATER_NOTE] = n_water
        rows = np.flatnonzero(unusable | (fate == records.REPEATED))
        reasons, index = outcomes.reasons(rows)
        for position in np.unique(index):
            own = rows[index == position]
            used = "" if fate[own[0]] == records.REPEATED else "not used: "
            first = _Count(source_of(batch.table), line_of(batch.table, own[0]))
            count = tally.counts.setdefault(used + reasons[position], first)
            count.picks += len(own)
            count.stations |= dict.fromkeys(batch.table["station"].iloc[own].unique().tolist())
        return tally

    def add(self, other: "Tally") -> None:
        self.n_unusable += other.n_unusable
        self.notes += other.notes
        self.patterns.add(other.patterns)
        for reason, more in other.counts.items():
            count = self.counts.setdefault(reason, _Count(more.source, more.line))
            count.picks += more.picks
            count.stations |= more.stations

    def report(self) -> None:
        """Warn once for each reason, pointing at the first pick that it applies to."""
        # Many reasons that differ only in a remark, such as a like-named station, make one line.
        kinds, merged = Counter(reason.partition(" (")[0] for reason in self.counts), Tally()
        for reason, count in self.counts.items():
            kind = reason.partition(" (")[0]
            merged.add(Tally({kind if kinds[kind] > _MOST_REMARKS else reason: count}))
        for reason, count in merged.counts.items():
            picks = f"{counted(count.picks, 'pick')} at {listed(count.stations)}"
            joint = " " if reason.startswith("not used") else ": "
            warn(picks + joint + reason, count.source, count.line)
        for note, times in self.notes.items():
            warn(note.format(n=f"{times:,}"))
