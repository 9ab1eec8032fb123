"""The solver's passes over a batch: the first, one for terms that vary, one for left-over picks."""

from dataclasses import replace

import numpy as np

from hypocentre.arrays import Integers
from hypocentre.geodesy import latitude_longitude
from hypocentre.location.batch import Batch, Job
from hypocentre.location.solver import records
from hypocentre.location.solver.records import Place
from hypocentre.location.solving import NOWHERE, Solved, solve_batch
from hypocentre.phases import NAMES

# Outliers may be a second earthquake if they are so many, and such a part of the picks: two more
# than its unknowns, and far more than chance blunders give.
_FEWEST_LEFT, _PART_LEFT = 6, 0.25
# They are one if they fit to so many times the first one's errors; or, with no origin, if so many
# stations have an onset twice.
_FIT, _SECOND_ONSETS = 3.0, 3
# More outliers than this part of the picks make a poor fit.
_TOO_MANY_OUTLIERS = 1 / 3


def solve_fully(batch: Batch, job: Job) -> Solved:
    """Solve every event. The batch's times and terms come to include the terms that vary."""
    solved = solve_batch(batch, job)
    event = np.repeat(np.arange(len(batch.events)), np.diff(batch.offsets))
    if job.varying_terms is not None:
        solved = _with_varying_terms(batch, job, solved, event)
    origins = solved.origins
    explained = _find_second_events(batch, job, solved, event)
    fitted = origins["n_outliers"] + origins["n_used"] - explained
    too_many = origins["n_outliers"] - explained > _TOO_MANY_OUTLIERS * fitted
    origins["flag_bits"] |= records.POOR_FIT * too_many
    return solved


def _with_varying_terms(batch: Batch, job: Job, solved: Solved, event: Integers) -> Solved:
    """One more descent is enough, since the terms change far more slowly than the times."""
    assert job.varying_terms is not None
    starts = Place.zeros(len(batch.events))
    located = solved.origins["status"] == records.LOCATED
    starts[:] = np.where(located, solved.origins["focus"], NOWHERE)
    in_table = np.full(len(batch.table), -1)
    in_table[batch.order] = event
    epicentres = latitude_longitude(np.column_stack([starts[axis] for axis in "xyz"]))
    picks = (batch.table, job.stations, batch.station_rows, batch.phases, in_table)
    extra_s = job.varying_terms.at(*picks, *epicentres, starts["depth_km"])
    batch.term_s[:] += extra_s
    batch.picks["time_s"] -= extra_s[batch.order]
    # An event with two solutions needs the whole search again, to keep them both.
    starts[solved.origins["flag_bits"] & records.AMBIGUOUS > 0] = NOWHERE
    return solve_batch(batch, job, starts=starts)


def _find_second_events(batch: Batch, job: Job, solved: Solved, event: Integers) -> Integers:
    """Flag them and set their origins; return how many outliers of each event they explain."""
    origins, fits = solved.origins, solved.fits
    explained = np.zeros(len(origins), np.int64)
    left = origins["n_outliers"] * (origins["status"] == records.LOCATED)
    suspect = (left >= _SECOND_ONSETS) & (left >= _PART_LEFT * (left + origins["n_used"]))
    if not suspect.any():
        return explained
    placed = suspect[event] & (batch.picks["site"] >= 0)
    used = placed & (fits["fate"] < records.OUTLIER)
    outlier = placed & ~used & (fits["fate"] < records.EXCLUDED)
    onset = (event * len(batch.sites) + batch.picks["site"]) * len(NAMES) + batch.picks["phase"]
    again = np.unique(onset[outlier & np.isin(onset, onset[used])] // len(NAMES))
    twice = np.bincount(again // len(batch.sites), minlength=len(origins)) >= _SECOND_ONSETS
    origins["flag_bits"] |= records.SECOND_EVENT * twice

    tried = np.flatnonzero(suspect & ((left >= _FEWEST_LEFT) | twice))
    rows = np.flatnonzero(outlier & np.isin(event, tried))
    offsets = np.searchsorted(event[rows], np.append(tried, len(origins)))
    rest = replace(batch, picks=batch.picks[rows], directions=batch.directions[:0], offsets=offsets)
    second = solve_batch(rest, job)
    usual_s = np.bincount(event[used], fits["sigma_s"][used], len(origins))[tried]
    found = second.origins["rms_s"] * origins["n_used"][tried] < _FIT * usual_s
    found &= second.origins["status"] == records.LOCATED
    found &= second.origins["n_used"] >= _FEWEST_LEFT - twice[tried]

    first = tried[found]
    solved.seconds[first] = second.origins["focus"][found]
    explained[first] = second.origins["n_used"][found]
    theirs = np.repeat(found, np.diff(offsets)) & (second.fits["fate"] < records.OUTLIER)
    fits["fate"][rows[theirs]] = records.OTHER_EVENT
    origins["flag_bits"][first] |= records.SECOND_EVENT
    # The search may have found it too, and taken it for another solution of the first.
    other_s = origins["alternative"]["time_s"]
    same = abs(other_s - solved.seconds["time_s"]) < abs(other_s - origins["focus"]["time_s"])
    origins["flag_bits"][same] &= ~records.AMBIGUOUS
    return explained
