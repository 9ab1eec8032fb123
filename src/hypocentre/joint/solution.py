"""What the joint inversion gives."""

from dataclasses import dataclass

from hypocentre.arrays import Floats, Mask
from hypocentre.jit.wide_rows import Table
from hypocentre.joint.noise import Noise


@dataclass(frozen=True)
class Solution:
    """The result, by event, path and datum.

    Attributes
    ----------
    covariances, misses
        The error of an event's shifts has two parts: that from its own data's noise, and the
        rest, of which there is a sample from each simulation.
    times_s, time_misses_s
        The travel times with the fields, and the samples of the fields' errors.
    tested_s
        The residuals of the withheld data, before they joined the fit.
    sizes
        Of each of `fields.LEVELS`, as learnt.
    """

    shifts: Floats
    at_limit: Mask
    covariances: Floats
    misses: Floats
    times_s: Floats
    time_misses_s: Table
    residuals_s: Floats
    noise: Noise
    tested_s: Floats
    sizes: Floats
