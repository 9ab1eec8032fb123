"""The foci of the real problem, and how they take their steps."""

import numpy as np

from hypocentre.arrays import Floats, Mask
from hypocentre.joint.problem import Problem
from hypocentre.joint.products import DEPTH, TIME, UNKNOWNS

# In typical paths. Over a longer move the slopes of the times change too much to be trusted.
_LONGEST_MOVE = 1 / 8


class Foci:
    """`shifts` are from the start, and `damping` is as `System.solve` takes it."""

    def __init__(self, problem: Problem) -> None:
        self._problem, count = problem, len(problem.start_km)
        self.shifts, self.damping = np.zeros((count, UNKNOWNS)), np.zeros(count)
        self._last_km = np.zeros((count, TIME))

    @property
    def points_km(self) -> Floats:
        return self._problem.start_km + self.shifts[:, :TIME]

    def at_limit(self) -> Floats:
        """-1 for a focus at its least depth, 1 at its greatest, else 0."""
        gaps_km = self.points_km[:, DEPTH, None] - self._problem.depth_limits_km
        return np.asarray((gaps_km[:, 1] > -1e-9) * 1.0 - (gaps_km[:, 0] < 1e-9))

    def held(self, slopes: Floats, pulls: Floats) -> Mask:
        """The depths that are fixed, or on a limit against which the weighted residuals pull."""
        data, event = self._problem.data, self._problem.paths.event
        on_paths = np.bincount(data.first, pulls, len(event))
        on_paths -= np.bincount(data.second[data.paired], pulls[data.paired], len(event))
        down = np.bincount(event, on_paths * slopes[:, DEPTH], len(self.shifts))
        top_km, bottom_km = self._problem.depth_limits_km.T
        return np.asarray((top_km == bottom_km) | (self.at_limit() * down > 0))

    def move(self, moves: Floats) -> None:
        """Take the moves, shortening the long ones, and brake events that swing to and fro."""
        problem = self._problem
        own_km = moves[:, :TIME] - np.median(moves[:, :TIME], axis=0)
        lengths = np.linalg.norm(own_km, axis=1) / (_LONGEST_MOVE * problem.range_km)
        swings = (own_km * self._last_km).sum(axis=1) < -0.5 * (self._last_km**2).sum(axis=1)
        self.damping = np.where(swings, 2 * self.damping + 1, self.damping / 2)
        self._last_km = own_km
        self.shifts += moves / np.maximum(lengths, 1.0)[:, None]
        limits_km = problem.depth_limits_km - problem.start_km[:, DEPTH, None]
        self.shifts[:, DEPTH] = self.shifts[:, DEPTH].clip(*limits_km.T)
