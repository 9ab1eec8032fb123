"""How much of their model error two readings share: G, the terms' covariance in `shared`.

A few dozen readings have a term each, which is exact. Of more, the most alike share one, so that
the cost stays linear in their number.
"""

from hypocentre.jit import inlined
from hypocentre.jit.lanes import (
    Stripes,
    block,
    blocks,
    indices,
    leading,
    live,
    lowest,
    store,
    stripes_on_stack,
    total,
    where,
)
from hypocentre.location.solver.equations import takes_part
from hypocentre.location.solver.records import Path, Reading, Readings
from hypocentre.location.solver.state import MOST_TERMS, Noise

# Of Vp's and Vs's errors, which the same rock makes, and of two branches', which run at different
# depths under the same ground.
WAVE_CORRELATION = 0.7
BRANCH_CORRELATION = 0.7
# Two paths share their structure out to this angle (radians) or log ratio of lengths. They share
# the errors of the mean speeds too if they dip and reach alike, whatever their azimuths. Stations
# share their ground out to a smaller part of their distance from the focus.
PATH_WIDTH = 0.5
SITE_WIDTH = 0.1

EXACT_UP_TO, _READINGS_PER_TERM = 40, 2
_SAME = 1 - 1e-9  # the correlation of a path with itself, less rounding

_new_paths = stripes_on_stack(Path, MOST_TERMS)


@inlined
def _correlation(one: Path, other: Path) -> float:
    """Each part falls as 1 / (1 + x²): smoothly, as waves average what they cross."""
    in_depth = (one.to_up - other.to_up) ** 2 + (one.log_range - other.log_range) ** 2
    apart = in_depth + (one.to_east - other.to_east) ** 2 + (one.to_north - other.to_north) ** 2
    path, site = 1 + apart * PATH_WIDTH**-2, 1 + apart * SITE_WIDTH**-2
    speed = 1 + in_depth * PATH_WIDTH**-2
    shared = (one.of_path * other.of_path * site + one.of_site * other.of_site * path) * speed
    shared = (shared + one.of_speed * other.of_speed * path * site) / (path * site * speed)
    alike = where(one.family == other.family, 1.0, BRANCH_CORRELATION)
    return shared * where(one.wave == other.wave, alike, WAVE_CORRELATION)


@inlined
def _shares(reading: Reading) -> bool:
    return takes_part(reading) & (reading.model_s2 > 0)


@inlined
def _copy_path(source: Reading, path: Path) -> None:
    path.to_east, path.to_north, path.to_up = source.to_east, source.to_north, source.to_up
    path.log_range, path.wave, path.family = source.log_range, source.wave, source.family
    path.of_path, path.of_speed, path.of_site = source.of_path, source.of_speed, source.of_site


@inlined
def _group(readings: Readings, paths: Stripes[Path], count: int) -> None:
    """Give each new term to the reading least like any so far, and to those most like it."""
    most = min(max(EXACT_UP_TO, count // _READINGS_PER_TERM), MOST_TERMS)
    for reading in blocks(readings):
        reading.leads, reading.term, reading.closeness = False, 0, where(_shares(reading), 0.0, 1.0)
    for term in range(most + 1):
        least, leader = _SAME, len(readings)
        for number, reading in enumerate(blocks(readings)):
            if term:
                closeness = _correlation(reading, paths[term - 1])
                closer = (closeness > reading.closeness) & (reading.closeness < _SAME)
                reading.term = where(closer, term - 1, reading.term)
                reading.closeness = where(closer, closeness, reading.closeness)
            leader = where(reading.closeness < least, indices(number), leader)
            least = min(least, reading.closeness)
        chosen = lowest(where(least == lowest(least), leader, len(readings)))
        if chosen == len(readings) or term == most:
            break
        _copy_path(readings[chosen], paths[term])
        readings[chosen].leads = True


@inlined
def set_prior(readings: Readings, noise: Noise, regroup: bool) -> None:
    """Give each reading its term, and fill in G."""
    room, sharing, n_terms = _new_paths(), 0, 0
    for number, some in enumerate(blocks(readings)):
        sharing += _shares(some)
        if not noise.grouped:
            some.term, some.closeness = indices(number), _shares(some)
            _copy_path(some, block(room, number))
            n_terms = len(readings)
    count = total(sharing)
    if noise.grouped and regroup:
        _group(readings, room, count)
    for reading in leading(readings, len(readings) * noise.grouped):
        if reading.leads:
            _copy_path(reading, room[reading.term])
            n_terms = max(n_terms, reading.term + 1)
    for reading in leading(readings, len(readings) * noise.grouped):
        reading.closeness = reading.leads
        if not reading.leads and n_terms and _shares(reading):
            reading.closeness = min(_correlation(reading, room[reading.term]), 1.0)
    noise.n_terms = n_terms if count else 0
    paths = leading(room, noise.n_terms)
    for number, others in enumerate(blocks(paths)):
        for term in range(len(paths)):
            correlation = _correlation(paths[term], others)
            store(noise.covariance[term], number, where(live(others), correlation, 0.0))
