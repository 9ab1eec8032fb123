"""The flat arrays that pass between the tables and the kernels.

Times are seconds after a reference near the event's first pick. The four unknowns are always in
the order east, north, origin time, depth.
"""

from typing import Annotated, NamedTuple

from hypocentre.geodesy import Floats
from hypocentre.jit import Record, Rows

EAST, NORTH, TIME, DEPTH, RESIDUAL = range(5)

(
    DEPTH_FIXED,
    EPICENTRE_FIXED,
    DEPTH_AT_LIMIT,
    DEPTH_UNRESOLVED,
    AMBIGUOUS,
    NOT_CONVERGED,
    NO_NEAR_STATION,
    BEYOND_FLAT_RANGE,
    NO_REDUNDANCY,
    POOR_FIT,
) = (1 << bit for bit in range(10))

# Why an event has no solution.
LOCATED, TOO_FEW_PICKS, TOO_FEW_STATIONS, TOO_FEW_ARRIVALS = range(4)

# What became of a pick. From EXCLUDED on, it takes no part in the fit.
USED, REIDENTIFIED, REPLACED, DIFFERENCED, REFERENCE, REPEATED = range(6)
OUTLIER, SWAPPED, WHOLE_MINUTES, WHOLE_HOURS, CLOCK = range(6, 11)
EXCLUDED, DUPLICATE, UNPAIRED, OUT_OF_RANGE, NO_ARRIVAL, UNLOCATED = range(11, 17)

MOST_CANDIDATES = 64
MOST_ITERATIONS = 100
# Of the depth profile: stops on each side of the solution, and slices between two stops.
MOST_STOPS, SLICES = 60, 8


class Focus(NamedTuple):
    """A trial solution. The epicentre is its upward unit normal, which has no trouble at a pole."""

    x: float
    y: float
    z: float
    depth_km: float
    time_s: float


Equations = Annotated[Floats, ("f8", (5, 5))]  # by the four unknowns and the residual


class Place(Record):
    """A `Focus` in storage."""

    x: float
    y: float
    z: float
    depth_km: float
    time_s: float


class Offset(Record):
    """A change in each unknown."""

    east_km: float
    north_km: float
    time_s: float
    depth_km: float


class Sensor(Record):
    """The Earth-centred position of the point at sea level under a sensor, and two heights."""

    x_km: float
    y_km: float
    z_km: float
    elevation_km: float
    ground_km: float


class Site(Sensor):
    """A row of the station table."""

    differenced: int  # its clock is not trusted
    last: int  # its latest reading in the event at hand


class Pick(Record):
    """A pick as the kernels get it."""

    time_s: float
    sigma_s: float  # NaN where none was stated
    weight: float
    site: Annotated[int, "i4"]  # -1 if unknown
    phase: Annotated[int, "i2"]
    fate: Annotated[int, "i2"]


class Fit(Record):
    """A pick's part in the solution."""

    distance_km: float
    azimuth_deg: float
    travel_time_s: float
    along_s_km: float
    down_s_km: float
    residual_s: float
    sigma_s: float
    weight: float
    branch: Annotated[int, "i4"]
    fate: Annotated[int, "i4"]


class Reading(Sensor):
    """A pick while its event is being solved."""

    time_s: float
    stated_s: float
    stated_weight: float
    row: int
    site: int
    reported: int
    phase: int
    wave: int
    fate: int
    fate_in_range: int
    twin: int  # the next reading at the same site, in a ring
    partner: int  # for S−P: the P reading that this S is measured from, or -1
    # At the latest trial focus.
    branch: int
    absent: int  # the reported phase does not exist there
    distance_km: float
    east: float  # with `north`, the unit vector towards the station
    north: float
    travel_time_s: float
    along_s_km: float
    down_s_km: float
    residual_s: float
    aim: float
    # Derivatives of the predicted time.
    by_east: float
    by_north: float
    by_time: float
    by_depth: float
    # The noise model; see `noise`.
    base_s2: float
    growth_s2: float
    other_s2: float
    variance_s2: float
    share: float
    inlier: float
    weight: float  # in the normal equations
    cost: float  # the weight times the squared residual
    sorted_value: float  # a slot of the list that `sort_values` sorts


class Options(Record):
    """Settings for the kernels; NaN stands for "not given"."""

    robust: int
    tracing: int
    fix_epicentre: int
    flag_bits: int
    fix_depth_km: float
    min_depth_km: float
    max_depth_km: float
    default_depth_km: float
    min_distance_km: float
    max_distance_km: float
    prior_weight: float
    model_error: float
    confidence: float
    start: Place
    student: Annotated[Floats, ("f8", (257,))]  # log t at the confidence, against 1 / freedom


class Problem(Record):
    """The event as posed: what is unknown, within what bounds, and from what data."""

    robust: int
    tracing: int
    free_epicentre: int
    free_depth: int
    unknowns: int
    min_depth_km: float
    max_depth_km: float
    model_error: float
    count: int  # distinct data
    differenced: int  # some are S−P
    repeated: int  # some onset is reported twice
    stated: int  # all state their error
    ground_km: float
    aperture_km: float
    flatness: float


class Step(Place):
    """One iteration of a descent."""

    rms_s: float
    step_km: float
    damping: float


class Trace(Record):
    """The iterations of a descent."""

    count: int
    steps: Annotated[Rows[Step], (Step.dtype, (MOST_ITERATIONS,))]


class Descent(Record):
    """The descent in progress."""

    cauchy: float
    level: float
    kept: float
    misfit: float
    converged: int
    normal: Equations
    swept: Equations
    log: Trace


class Node(Place):
    """A point of the coarse search."""

    cost: float


class Candidate(Place):
    """Where a descent ended."""

    level: float
    evidence: float


class Search(Record):
    """The minima found so far."""

    n_candidates: int
    current: int  # the candidate at which the readings are evaluated
    best: int
    best_kept: float
    nodes: Annotated[Rows[Node], (Node.dtype, (4,))]
    candidates: Annotated[Rows[Candidate], (Candidate.dtype, (MOST_CANDIDATES,))]
    best_log: Trace


class Stop(Offset):
    """A point of the depth profile."""

    rise: float  # of the misfit


class Slice(Offset):
    """A thin part of the depth profile, read as a probability."""

    density: float
    mass: float
    width_km: float


class Profile(Record):
    """The misfit along depth. Pairs are for up and down."""

    at_best: Equations
    promise: float
    nearest_km: float
    range_km: float  # how far off a focus may plausibly be
    regular: int  # it is a parabola
    n_stops: Annotated[list[int], ("i8", (2,))]
    open: Annotated[list[int], ("i8", (2,))]  # it ended short of a bound
    stops: Annotated[Rows[Stop], (Stop.dtype, (2, MOST_STOPS))]
    slices: Annotated[Rows[Slice], (Slice.dtype, (2 * (MOST_STOPS + 1) * SLICES,))]


class Workspace(Record):
    """The states of the solver's parts."""

    problem: Problem
    descent: Descent
    search: Search
    profile: Profile


class Origin(Record):
    """An event's solution."""

    status: int
    flag_bits: int
    unknowns: int
    n_usable: int
    n_used: int
    n_outliers: int
    n_stations: int
    focus: Place
    alternative: Place
    to_alternative: Annotated[Floats, ("f8", (4,))]
    covariance: Annotated[Floats, ("f8", (4, 4))]
    rms_s: float
    depth_min_km: float
    depth_max_km: float
    top_km: float
    bottom_km: float
    model_error_s: float
    scale: float
    freedom: float
    prior_weight: float
    student: float
    gap_deg: float
    secondary_gap_deg: float
    nearest_km: float
    network_du: float
    local_secondary_gap_deg: float
