"""The states that an event's descents have passed. One that meets another ends as that did."""

from hypocentre.jit import kernel
from hypocentre.jit.lanes import blocks, indices, live, total, where
from hypocentre.location.solver.geometry import apart_km, focus_in, store
from hypocentre.location.solver.records import NOBODY, Focus, Readings
from hypocentre.location.solver.state import MOST_MARKS, Noise, Problem, Trail

# States are the same within this part of the network's size, and of each other's levels.
_NEAR, _ALIKE = 0.005, 0.25


@kernel
def signature(readings: Readings) -> int:
    """A number that changes with the choice of inliers, and with their phases."""
    digest = 0
    for number, reading in enumerate(blocks(readings)):
        place = indices(number)
        own = (reading.phase + 1) * (1 + place * (1009 + place * 1_000_003))
        digest += where(live(reading) & (reading.inlier > 0), own, 0)
    return total(digest)


@kernel
def leave_mark(
    readings: Readings, problem: Problem, noise: Noise, trail: Trail, focus: Focus
) -> int:
    """Note the present state; but if it has been met before, return that mark and not NOBODY."""
    digest, pick, model = signature(readings), noise.pick.value, noise.model.value
    for index in range(trail.count):
        mark = trail.marks[index]
        if mark.signature == digest and apart_km(focus, focus_in(mark)) < _NEAR * problem.size_km:
            change = max(abs(mark.pick_level / pick - 1), abs(mark.model_level / model - 1))
            if change < _ALIKE:
                return index
    if trail.count < MOST_MARKS:
        mark, trail.count = trail.marks[trail.count], trail.count + 1
        store(focus, mark)
        mark.signature, mark.pick_level, mark.model_level, mark.candidate = (
            digest,
            pick,
            model,
            NOBODY,
        )
    return NOBODY
