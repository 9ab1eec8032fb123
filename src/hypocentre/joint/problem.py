"""The relocation as posed: foci, the paths from them, and the data on those paths."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Indices, Mask
from hypocentre.joint.products import NO_PATH


class Traced(NamedTuple):
    """For each path, the model's time and its slopes by east, north and depth.

    Where the model has layers, these are for speeds that run smoothly through the layers' tops;
    `steps_s` is what the layers as given add to the time.
    """

    times_s: Floats
    slopes_s_km: Floats
    steps_s: Floats


@dataclass(frozen=True)
class Paths:
    """Each way by which a phase goes from an event to a sensor, in order of event.

    A `channel` is 2 × a station's kind of phase + its wave (0 for P, 1 for S); the paths of one
    channel share their station terms.
    """

    event: Indices
    site: Indices
    phase: NDArray[np.int16]
    channel: Indices

    @cached_property
    def wave(self) -> Indices:
        return self.channel & 1


@dataclass(frozen=True)
class Data:
    """Picks and differential times alike: the arrival by a path, less that by a second if any.

    Arrivals are counted from the events' first origin times. `sigma_s` is an error as stated or
    assumed, whose true scale is learnt for each `group`: 2 × the file + the wave, where file 0 is
    the picks. Data that are `withheld` join the fit only after they have tested it.
    """

    first: Indices
    second: Indices
    observed_s: Floats
    sigma_s: NDArray[np.float32]
    group: NDArray[np.int16]
    withheld: Mask

    @cached_property
    def paired(self) -> Mask:
        return np.asarray(self.second != NO_PATH)


@dataclass(frozen=True)
class Problem:
    """An event's unknowns are its shifts from the start, in the order of `products.EAST` etc.

    Attributes
    ----------
    start_km, sites_km
        East, north and down of the first foci and of the sensors.
    depth_limits_km
        The least and greatest depth of each event.
    ties
        The inverse variance with which each unknown is drawn to its start; mostly zero.
    range_km
        The length of a typical path, of which all other lengths are multiples.
    model_error
        The expected relative error of the model's speeds.
    trace
        The times after some shifts, with slopes that take in a share of the steps for each wave.
    """

    paths: Paths
    data: Data
    start_km: Floats
    sites_km: Floats
    depth_limits_km: Floats
    ties: Floats
    range_km: float
    model_error: float
    trace: Callable[[Floats, Floats], Traced]
    workers: int

    @property
    def crowd(self) -> float:
        """How many events a typical one has within a path of it."""
        sample_km = self.start_km[:: len(self.start_km) // 300 + 1]
        near = np.linalg.norm(sample_km - sample_km[:, None], axis=-1) < self.range_km
        return float(np.median(near.mean(axis=1))) * len(self.start_km)

    def as_data(
        self, times_s: np.ndarray, offsets_s: np.ndarray, rows: np.ndarray | slice = slice(None)
    ) -> Floats:
        """Some rows of the data that the paths' times and the events' offsets would give."""
        first, second, event = self.data.first[rows], self.data.second[rows], self.paths.event
        values, paired = times_s[first], second != NO_PATH
        first, second = first[paired], second[paired]
        values[paired] += offsets_s[event[first]] - offsets_s[event[second]] - times_s[second]
        return np.asarray(values)
