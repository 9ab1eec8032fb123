"""The inversion as posed: events, the paths from them, what is read on those, and the data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Indices, Mask
from hypocentre.geodesy import displaced
from hypocentre.location.batch import Job
from hypocentre.location.term_grid import Plane

# An event's unknowns: its shifts from the start, in km and s; and the error, in s, of the origin
# time to which its differential times refer.
EAST, NORTH, DEPTH, TIME, OFFSET = range(5)
UNKNOWNS = 5
NONE = -1
# The groups of data, each with a noise of its own. A file of pairs has the next two, for P and S.
BEARINGS, P_PICKS, S_PICKS, FIRST_PAIRS = range(-1, 3)


@dataclass(frozen=True)
class Events:
    """A row per event.

    Attributes
    ----------
    start
        Latitude, longitude and depth_km before any shift.
    date_s
        When it happened, on any one clock.
    prior_precision
        The inverse variance with which each unknown is drawn to its start; mostly zero.
    start_error_km
        A square root of the covariance of the error that the start shares with its neighbours'.
    known
        Whether its start is a known position, which holds the frame.
    """

    start: Floats
    date_s: Floats
    prior_precision: Floats
    start_error_km: Floats
    known: Mask


@dataclass(frozen=True)
class Paths:
    """Each way by which a phase goes from an event to a sensor, in order of event.

    `site` is a row of the stations, and `station` is the same for all the rows with one code.
    A `channel` is 2 × a station's kind of phase + its wave (0 for P, 1 for S); the paths of one
    channel share their station terms.
    """

    event: Indices
    site: Indices
    station: Indices
    phase: NDArray[np.int16]
    channel: Indices

    @cached_property
    def wave(self) -> Indices:
        return self.channel & 1


@dataclass(frozen=True)
class Readings:
    """What can be read from one event's record at one sensor.

    That is the arrival by a `path`; or the time from a `reference` path's arrival to that, as in
    S − P; or, with no path, the back-azimuth. An arrival is picked, or else `correlated`.
    """

    event: Indices
    site: Indices
    path: Indices
    reference: Indices
    correlated: Mask


@dataclass(frozen=True)
class Data:
    """Each datum is a reading, less a `second` reading if it is a differential time.

    Values are in seconds from the events' first origin times, or in radians. `sigma` is the error
    as stated or assumed, whose true scale is learnt for each `group`. Data that are `withheld` join
    the fit only after they have tested it.
    """

    first: Indices
    second: Indices
    observed: Floats
    sigma: Floats
    group: NDArray[np.int16]
    withheld: Mask

    @cached_property
    def is_pair(self) -> Mask:
        return np.asarray(self.group >= FIRST_PAIRS)

    @cached_property
    def is_pick(self) -> Mask:
        return np.asarray((self.group == P_PICKS) | (self.group == S_PICKS))


@dataclass(frozen=True)
class Problem:
    """All that the inversion is given.

    Attributes
    ----------
    job
        The stations, the model to start from, and the settings.
    plane, sites_km
        The plane in which places are east, north and down; and the sensors in it.
    range_km
        The length of a typical path, of which all other lengths are multiples.
    model_error
        The expected relative error of the model's speeds; 0 if it is exact.
    keeps_frame
        Whether groups of events stay on average where they start, for want of speeds to learn.
    bearing_period
        In radians: 2π, or π if back-azimuths are known only as lines.
    """

    events: Events
    paths: Paths
    readings: Readings
    data: Data
    job: Job
    plane: Plane
    sites_km: Floats
    range_km: float
    model_error: float
    keeps_frame: bool
    bearing_period: float
    workers: int

    @property
    def n_events(self) -> int:
        return len(self.events.start)

    @property
    def learns_speeds(self) -> bool:
        """Whether rays are traced through speeds that are learnt. A global model is too large."""
        return self.model_error > 0 and self.job.model.kind in ("layered", "gridded")

    def places(self, shifts: Floats) -> Floats:
        """Latitude, longitude and depth_km of the foci after some shifts."""
        latitude, longitude, depth_km = self.events.start.T
        epicentres = displaced(latitude, longitude, shifts[:, EAST], shifts[:, NORTH])
        return np.column_stack([*epicentres, depth_km + shifts[:, DEPTH]])

    def points_km(self, shifts: Floats) -> Floats:
        """The same in the plane."""
        return self.plane.points_km(*self.places(shifts).T)

    @cached_property
    def ends(self) -> tuple[Indices, Indices]:
        """The two events of each datum; but for a differential time they are the same."""
        data, event = self.data, self.readings.event
        return event[data.first], event[np.where(data.is_pair, data.second, data.first)]

    @cached_property
    def picked(self) -> Mask:
        """The events that have picks."""
        return np.bincount(self.ends[0][self.data.is_pick], minlength=self.n_events) > 0
