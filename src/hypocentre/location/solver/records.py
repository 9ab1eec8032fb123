"""The flat arrays that pass between the tables and the kernels.

Times are seconds after a reference near the event's first pick. The four unknowns are always in
the order east, north, origin time, depth.
"""

from typing import Annotated, NamedTuple

from hypocentre.arrays import Floats
from hypocentre.jit import Record, Rows
from hypocentre.jit.lanes import Stripes

EAST, NORTH, TIME, DEPTH, RESIDUAL = range(5)

# In the order of `location.flags.FLAGS`, which says what they mean.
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
    ABOVE_GROUND,
    DEPTH_ON_INTERFACE,
    SECOND_EVENT,
    FRAGILE,
    EPICENTRE_UNRESOLVED,
    OUTSIDE_GRID,
    TIME_UNKNOWN,
    OPPOSED_BACKAZIMUTHS,
) = (1 << bit for bit in range(18))

# Why an event has no solution.
LOCATED, TOO_FEW_PICKS, TOO_FEW_STATIONS, TOO_FEW_ARRIVALS, RAN_AWAY = range(5)
# From so many times a network's size, a wavefront bulges by 1/8,000 of that size as it crosses.
# No picks can tell it from a plane.
FARTHEST_SIZES = 1000.0

# What became of a pick. From EXCLUDED on, it takes no part in the fit.
USED, REIDENTIFIED, REPLACED, DIFFERENCED, REFERENCE, REPEATED = range(6)
OUTLIER, SWAPPED, WHOLE_MINUTES, WHOLE_HOURS, CLOCK, OTHER_EVENT = range(6, 12)
EXCLUDED, DUPLICATE, UNPAIRED, OUT_OF_RANGE, NO_ARRIVAL, UNLOCATED = range(12, 18)

# What a reading measures.
ONSET, BACKAZIMUTH, SLOWNESS = range(3)

NOBODY = -1
MOST_ITERATIONS = 100

Covariance = Annotated[Floats, ("f8", (4, 4))]


class Focus(NamedTuple):
    """A trial solution. The epicentre is its upward unit normal, which has no trouble at a pole."""

    x: float
    y: float
    z: float
    depth_km: float
    time_s: float


class Place(Record):
    """A `Focus` in storage."""

    x: float
    y: float
    z: float
    depth_km: float
    time_s: float


class Sensor(Record):
    """The Earth-centred position of the point at sea level under a sensor, and two heights."""

    x_km: float
    y_km: float
    z_km: float
    elevation_km: float
    ground_km: float


class Site(Sensor):
    """A row of the station table."""

    # For the event at hand: its latest reading, and the square of its distance.
    last: int
    away_km2: float


Sites = Stripes[Site]


TERRAIN_POWERS = 5
_Polynomial = Annotated[Floats, ("f8", (TERRAIN_POWERS, TERRAIN_POWERS))]


class Terrain(Record):
    """Where a grid of the ground's heights is in memory, and on the Earth.

    A place has the coordinates u and v, from −1 to 1: its longitude from the grid's middle and its
    latitude, or else its parts along the east and north axes, over `reach`. Its column and its row
    in the grid are polynomials in those.
    """

    address: int  # of 32-bit heights in km, row by row; 0 if there is no grid
    n_columns: int
    n_rows: int
    cell_km: float
    in_degrees: int
    reach: float
    axes: Annotated[Floats, ("f8", (3, 3))]  # up, east and north at the middle
    to_column: _Polynomial
    to_row: _Polynomial


class Pick(Record):
    """A pick as the kernels get it."""

    time_s: float
    sigma_s: float  # NaN where none was stated
    weight: float
    site: Annotated[int, "i4"]  # -1 if unknown
    phase: Annotated[int, "i1"]
    fate: Annotated[int, "i1"]
    clockless: Annotated[int, "i1"]  # it serves only through S−P
    calibrated: Annotated[int, "i1"]  # a station term was applied
    fine: Annotated[int, "i1"]  # its time has digits beyond the microsecond


class Direction(Record):
    """A pick's back-azimuth (radians) and slowness (s/km), in that order; NaN if not given."""

    observed: Annotated[Floats, ("f8", (2,))]
    sigma: Annotated[Floats, ("f8", (2,))]
    residual: Annotated[Floats, ("f8", (2,))]
    weight: Annotated[Floats, ("f8", (2,))]


class Fit(Record):
    """A pick's part in the solution."""

    distance_km: float
    azimuth_deg: float
    travel_time_s: float
    along_s_km: float
    down_s_km: float
    by_east: float  # derivatives of the predicted time, in s/km
    by_north: float
    residual_s: float
    sigma_s: float  # of pick and model together
    pick_sigma_s: float
    weight: float
    branch: Annotated[int, "i4"]
    fate: Annotated[int, "i2"]
    helps: Annotated[int, "i2"]  # its time or a direction of it is used


class Path(Record):
    """What decides how much of their model error two readings share; see `noise.correlation`."""

    # The unit vector from the focus to the sensor, and the log of their distance.
    to_east: float
    to_north: float
    to_up: float
    log_range: float
    # The parts of the error, whose squares add up to 1.
    of_path: float
    of_speed: float
    of_site: float
    wave: int  # 0 for P, 1 for S
    family: int  # the branch, where the model's error differs between branches


class Reading(Sensor, Path):
    """An onset or a direction while its event is being solved.

    Directions follow all the onsets. Their fields in seconds hold radians or s/km instead.
    """

    kind: int
    time_s: float
    stated_s: float
    stated_weight: float
    row: int
    site: int
    reported: int
    phase: int
    fate: int
    fate_in_range: int
    clockless: int
    twin: int  # the next onset at the same site, in a ring
    partner: int  # the P from which an S−P is measured, or the onset that a direction belongs to
    reversed: int  # the other of a station's P and S, if the S is the earlier
    original: int  # of a back-azimuth that only repeats one of the same station
    later: int  # the station has an earlier report of the same phase
    # At the latest trial focus.
    branch: int
    absent: int  # the reported phase does not exist there
    flipped: int  # a back-azimuth is taken to point away from the focus
    distance_km: float
    east: float  # with `north`, the unit vector towards the station
    north: float
    travel_time_s: float
    along_s_km: float
    down_s_km: float
    residual_s: float
    last_residual_s: float  # stands in where the arrival has vanished
    # Derivatives of the predicted time.
    by_east: float
    by_north: float
    by_time: float
    by_depth: float
    # Its errors, before the event's levels are applied; see `noise.sizes`.
    pick_s2: float
    model_s2: float
    # With the levels: its whole variance, the part that no other reading shares, and the rest,
    # as a multiple of a shared term.
    variance_s2: float
    own_s2: float
    term: int
    loading_s: float
    leads: int  # the term is its own
    closeness: float  # its correlation with that term
    repeats: float  # used reports of its onset, which count as one
    # Whether it is used, and how well the other readings foretell it; see `noise.review`.
    inlier: int
    weight: float
    surprise_s: float
    spread_s2: float
    odds: float
    pull: float  # the variance of the focus without it, over that with it, less 1
    # The derivatives, less what the shared terms can mimic.
    net_east: float
    net_north: float
    net_time: float
    net_depth: float
    # At the best candidate.
    azimuth_deg: float
    best_inlier: int
    best_phase: int
    # For `sorting`: its value or NaN, the place of that, and a slot of the sorted list.
    key: float
    rank: int
    sorted_key: float


Readings = Stripes[Reading]


class Options(Record):
    """Settings for the kernels; NaN stands for "not given"."""

    robust: int
    tracing: int
    fix_epicentre: int
    backazimuth_180: int
    open_above: int  # the stations' heights say nothing of the ground
    flag_bits: int
    fix_depth_km: float
    min_depth_km: float
    max_depth_km: float
    default_depth_km: float
    min_distance_km: float
    max_distance_km: float
    prior_weight: float
    model_error: float  # as a fraction
    confidence: float
    start: Place
    student: Annotated[Floats, ("f8", (257,))]  # log t at the confidence, against 1 / freedom


class Step(Place):
    """One iteration of a descent."""

    rms_s: float
    step_km: float
    damping: float


class Trace(Record):
    """The iterations of a descent."""

    count: int
    steps: Annotated[Rows[Step], (Step.dtype, (MOST_ITERATIONS,))]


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
    evidence: float  # the log of its probability, up to a constant of the event
    alternative: Place
    to_alternative: Annotated[Floats, ("f8", (4,))]
    rms_s: float
    # The error bars.
    covariance: Covariance
    pick_covariance: Covariance
    depth_min_km: float
    depth_max_km: float
    pick_depth_share: float  # of the depth's variance
    model_share: float  # of the epicentre's
    model_error_s: float
    pick_level: float
    prior_weight: float
    freedom: float
    pick_freedom: float
    student: float
    pick_student: float
    # The bounds of depth, and the height from which a hung model counts it.
    datum_km: float
    top_km: float
    bottom_km: float
    # The network.
    gap_deg: float
    secondary_gap_deg: float
    nearest_km: float
    network_du: float
    local_secondary_gap_deg: float
