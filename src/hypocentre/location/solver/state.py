"""What each part of the solver keeps about the event at hand."""

from typing import Annotated

from hypocentre.arrays import Floats
from hypocentre.jit import Record, Rows
from hypocentre.location.solver.records import Covariance, Place, Terrain, Trace

MOST_TERMS = 128
MOST_CANDIDATES, MOST_MARKS = 64, 128
MOST_STOPS = 60  # of the depth profile, on each side of the solution

Equations = Annotated[Floats, ("f8", (5, 5))]  # by the four unknowns and the residual
# Rows whose length is a power of two would compete for the same lines of the cache.
_ROW = MOST_TERMS + 8
# Terms whose readings are taken into the covariance in one pass over it.
PIVOTS = 4


class Problem(Record):
    """The event as posed: what is unknown, within what bounds, and from what data."""

    robust: int
    plain: int  # the papers' least squares: no blunders and no model error
    tracing: int
    model_error: float
    prior_weight: float
    # The unknowns.
    free_epicentre: int
    free_time: int
    free_depth: int
    unknowns: int
    min_depth_km: float  # at the latest focus; see `ground`
    max_depth_km: float
    given_top_km: float  # the least depth that was asked for, or −∞
    usual_top_km: float  # that, or else the stations' ceiling: it holds where `terrain` does not
    ground_km: float  # its height near the focus, as the stations suggest it
    terrain: Terrain
    # The data.
    n_readings: int
    n_onsets: int  # the readings before the directions
    count: int  # distinct data
    n_stations: int
    n_directions: int
    # The log of the prior odds that a back-azimuth points the opposite way; −∞ if none may.
    flip_odds: float
    differenced: int  # some are S−P
    repeated: int  # some onset is reported twice
    stated: int  # all state their error
    rounding_s2: float  # the variance of rounding the times
    calibrated: float  # the fraction that have station terms
    # The network.
    size_km: float  # its aperture, or the distance that S−P implies
    scale: float  # of default times and lengths: 1, or less for a small network
    level_km: float  # the mean depth of its sensors
    linear: int  # they lie near a line


class Level(Record):
    """A factor on one kind of variance."""

    value: float  # in the weights
    wanted: float  # as the residuals suggest
    freedom: float  # how many readings' worth is known of it
    belief: float  # how many of those are the prior's
    rise: float  # in log probability, from moving it to `wanted`
    gain: float  # that, and the log of its prior


class Noise(Record):
    """The error model at the latest solution."""

    # The rows come first, so that each starts on a line of the cache.
    covariance: Annotated[Floats, ("f8", (MOST_TERMS, _ROW))]  # of the terms, given the data
    # For each column of the equations: its weighted sum in each term, and the terms fitted to it.
    sums: Annotated[Floats, ("f8", (5, _ROW))]
    fitted: Annotated[Floats, ("f8", (5, _ROW))]
    precision: Annotated[Floats, ("f8", (_ROW,))]
    variances: Annotated[Floats, ("f8", (_ROW,))]  # the diagonal of the covariance
    pivots: Annotated[Floats, ("f8", (PIVOTS, _ROW))]
    gains: Annotated[Floats, ("f8", (PIVOTS, _ROW))]
    pick: Level
    model: Level
    kept: int
    n_terms: int
    grouped: int  # else each reading has a term, of its own index
    log_det: float  # what the shared terms add to the log determinant of the data's covariance
    log_volume: float  # of the likely foci, as a part of all the plausible ones
    ridges: Annotated[Floats, ("f8", (4,))]  # the prior precision of each unknown
    solved: Equations  # the normal equations, swept for every unknown


class Mark(Place):
    """A state that a descent has passed through."""

    signature: int
    pick_level: float
    model_level: float
    candidate: int  # where that descent ended; NOBODY while it goes on


class Trail(Record):
    """The marks of an event's descents."""

    count: int
    open: int  # the descent in progress leaves marks, and heeds them
    met: int  # the candidate whose descent it has run into, if any
    marks: Annotated[Rows[Mark], (Mark.dtype, (MOST_MARKS,))]


class Line(Record):
    """A line of sensors that is not upright; see `noise.line`."""

    exists: int
    east: float  # with `north`, its direction on the map
    north: float
    slope: float  # b
    quartic: float  # S
    chord_km: float  # 0, but while a saddle is being left
    precision: float  # of the distance across it, in 1/km²
    sag: float  # a focus y km across the line fits best sag × y² km back along it
    matrix: Equations


class Descent(Record):
    """The descent in progress."""

    cauchy: float  # the scale of Cauchy weights, or 0 once the basin is found
    misfit: float
    converged: int
    normal: Equations
    swept: Equations
    line: Line
    log: Trace
    trail: Trail


class Node(Place):
    """A point of the coarse search."""

    cost: float


class Candidate(Place):
    """Where a descent ended."""

    basin: Place  # where its Cauchy stage ended
    signature: int  # of the readings and level with which it went on from there
    pick_level: float
    model_level: float
    evidence: float


class Search(Record):
    """The minima found so far, and the shape of the network, which says where to look."""

    n_candidates: int
    current: int  # the candidate at which the readings are evaluated, if any
    best: int
    confirmations: int  # descents that ended at the best again
    nodes: Annotated[Rows[Node], (Node.dtype, (4,))]
    candidates: Annotated[Rows[Candidate], (Candidate.dtype, (MOST_CANDIDATES,))]
    best_log: Trace
    centre: Place
    moments: Equations  # of the sensors' places, and of 1
    middle_km: Annotated[Floats, ("f8", (3,))]  # east, north and down
    scatter_km2: Annotated[Floats, ("f8", (3, 3))]
    axes: Annotated[Floats, ("f8", (3, 3))]


class Offset(Record):
    """A change in each unknown."""

    east_km: float
    north_km: float
    time_s: float
    depth_km: float


class Stop(Offset):
    """A point of the depth profile."""

    rise: float  # of the misfit


class Profile(Record):
    """The misfit along depth. Pairs are for up and down."""

    at_best: Equations
    total: Covariance  # the linear covariance
    # The bars allow for more error than the weights: so many times, along depth, and what is added.
    widening: float
    unseen: Covariance
    pick_normal: Equations
    promise: float
    nearest_km: float
    mean_km: float  # of the used sensors from the focus
    range_km: float  # how far off a focus may plausibly be
    sag: float  # of `Line`, at the solution
    regular: int  # it is a parabola
    n_stops: Annotated[list[int], ("i8", (2,))]
    open: Annotated[list[int], ("i8", (2,))]  # it ended short of a bound
    stops: Annotated[Rows[Stop], (Stop.dtype, (2, MOST_STOPS))]
    moments: Equations  # of the offsets along it, read as a probability


class Workspace(Record):
    """The states of the solver's parts."""

    noise: Noise
    problem: Problem
    descent: Descent
    search: Search
    profile: Profile
