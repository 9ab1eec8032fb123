"""Whether another solution fits about as well as the best, and what the bars then hold."""

import math

from hypocentre.jit import kernel
from hypocentre.location.solver import records
from hypocentre.location.solver.appraisal.interval import RIVAL_FACTOR, add_outer
from hypocentre.location.solver.geometry import focus_in, offset_km, store
from hypocentre.location.solver.ground import above_ground_km
from hypocentre.location.solver.records import DEPTH, EAST, NORTH, TIME, Origin
from hypocentre.location.solver.search.candidates import deficit
from hypocentre.location.solver.search.mirrors import are_mirrored
from hypocentre.location.solver.state import Line, Problem, Profile, Search

# Twins so many bars apart are each two bars from their line of sensors. Nearer than that, an error
# in the speeds under the closest sensor may be all that parts them.
_ONE_CLOUD = 4.0


@kernel
def flag_ambiguity(
    problem: Problem, search: Search, line: Line, profile: Profile, origin: Origin
) -> None:
    """Give the best other candidate that fits about as well but lies well outside the bars.

    One that lies two or three times as far outside need only fit within so many times the limit.
    The depth interval is widened to hold one within the limit itself. It may span a mirror image
    already, so that is judged by the bars of the solution's own side. The ellipse is widened to
    hold a near twin across a line of sensors.
    """
    focus, covariance = focus_in(origin.focus), origin.covariance
    ee, en, nn = covariance[EAST, EAST], covariance[EAST, NORTH], covariance[NORTH, NORTH]
    limit, least, apart = RIVAL_FACTOR * origin.student**2, math.inf, math.inf
    up_km, down_km = focus.depth_km - origin.depth_min_km, origin.depth_max_km - focus.depth_km
    margin_km = 0.25 * (up_km + down_km) + 0.01 * problem.scale
    own_km = origin.student * math.sqrt(profile.total[DEPTH, DEPTH]) + 0.01 * problem.scale
    for index in range(search.n_candidates):
        other, worse = focus_in(search.candidates[index]), deficit(search, index)
        e, n = offset_km(focus, other)
        deeper_km = other.depth_km - focus.depth_km
        bars = max(deeper_km / (down_km + margin_km), -deeper_km / (up_km + margin_km))
        if problem.free_epicentre and e * e + n * n > 1e-4 * problem.scale**2:
            squared = (nn * e * e - 2 * en * e * n + ee * n * n) / (ee * nn - en * en)
            bars = max(bars, math.sqrt(squared / limit))
        spanned = bars <= 1 < abs(deeper_km) / own_km and above_ground_km(problem, other) <= 0
        if spanned and are_mirrored(search, focus, other):
            bars = abs(deeper_km) / own_km
        if bars > 1 and worse < min(least, limit * min(bars, 3.0)):
            least, apart = worse, bars
            origin.flag_bits |= records.AMBIGUOUS
            store(other, origin.alternative)
            step = origin.to_alternative
            step[EAST], step[NORTH] = e, n
            step[TIME], step[DEPTH] = other.time_s - focus.time_s, deeper_km
    aloft = origin.alternative.depth_km < origin.top_km and not problem.terrain.address
    if origin.flag_bits & records.AMBIGUOUS and least < limit and not aloft:
        origin.depth_min_km = min(origin.depth_min_km, origin.alternative.depth_km)
        origin.depth_max_km = max(origin.depth_max_km, origin.alternative.depth_km)
    near = line.exists and apart < _ONE_CLOUD and least < limit
    if near and are_mirrored(search, focus, focus_in(origin.alternative)):
        step = origin.to_alternative
        add_outer(origin, (step[EAST], step[NORTH], 0.0, 0.0), 1 / limit)
