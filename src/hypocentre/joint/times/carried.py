"""Detail in the travel times that moves along with the foci.

A ray's slope at the focus differs a little from its neighbours', through small structure, through
which ray comes first, and through the errors of the foci themselves. To linear equations, thousands
of such differences seem to say exactly where a cluster is. They do not: that detail was learnt from
these same events, and would be learnt again wherever they were put. So a common shift of the foci
may carry the detail along, and only the slopes' smooth part tells where they are.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hypocentre.arrays import Floats, Integers
from hypocentre.joint.fields import Field
from hypocentre.joint.problem import TIME, Problem
from hypocentre.joint.times.station_terms import lookup, nodes_of_channels
from hypocentre.joint.times.tracing import Traced
from hypocentre.location.term_grid import corners

# In typical paths: slopes are smooth over the first, a shift is common over the second, and it may
# be as long as the third.
_SMOOTH, _COMMON, _SIZE = 1 / 3, 1.0, 0.1
_SWEEPS = 4


@dataclass(frozen=True)
class CarriedDetail:
    """The coefficients are shifts in km, east, north and down, at the nodes of a wide grid."""

    field: Field
    keys: Integers

    def columns(self, problem: Problem, foci_km: Floats, traced: Traced) -> sparse.csr_array:
        keys, weights = nodes_of_channels(problem, foci_km, _SMOOTH * problem.range_km)
        node = pd.factorize(keys.ravel())[0]
        starts = np.arange(0, keys.size + 1, keys.shape[1])
        blend = sparse.csr_array((weights.ravel(), node, starts))
        support, detail_s_km = blend.sum(axis=0)[:, None] + 1e-9, traced.slopes_s_km
        for _ in range(_SWEEPS):
            detail_s_km = detail_s_km - blend @ (blend.T @ detail_s_km / support)
        shares = lookup(self.keys, *corners(foci_km, _COMMON * problem.range_km))[
            problem.paths.event
        ]
        return sparse.hstack(
            [shares * detail_s_km[:, [axis]] for axis in range(TIME)],
            format="csr",
            dtype=np.float32,
        )


def carried_detail(problem: Problem, foci_km: Floats) -> CarriedDetail:
    """The field for these foci."""
    keys = np.unique(corners(foci_km, _COMMON * problem.range_km)[0])
    return CarriedDetail(
        Field("carried detail", TIME * len(keys), _SIZE * problem.range_km, keeps_size=True), keys
    )
