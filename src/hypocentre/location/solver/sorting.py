"""Order among the readings' `key`, of which those that are NaN do not count.

Counting the smaller keys takes n² comparisons, but they come eight at a time and none is a branch.
"""

import math

from hypocentre.jit import kernel
from hypocentre.jit.lanes import blocks, indices, live, lowest, where
from hypocentre.location.solver.records import Readings

# The median of so many values is as good a start as that of more.
_SAMPLE = 2048


@kernel
def sort_keys(readings: Readings) -> int:
    """Put the keys in rising order in `sorted_key`, and return how many."""
    for number, some in enumerate(blocks(readings)):
        keys, places, smaller = some.key, indices(number), 0
        for index in range(len(readings)):
            key = readings[index].key
            smaller += (key < keys) | ((key == keys) & (index < places))
        some.rank = smaller
    count = 0
    for reading in readings:
        if not math.isnan(reading.key):
            readings[reading.rank].sorted_key, count = reading.key, count + 1
    return count


@kernel
def median_key(readings: Readings) -> float:
    """The median of the keys, the lower of two; 0 if there are none."""
    # An odd stride does not fall in step with pairs of P and S.
    stride, count, median = (len(readings) // _SAMPLE) | 1, 0, math.inf
    for index in range(0, len(readings), stride):
        count += not math.isnan(readings[index].key)
    for some in blocks(readings):
        keys, no_greater = some.key, 0
        for index in range(0, len(readings), stride):
            no_greater += readings[index].key <= keys
        median = min(median, where(live(some) & (2 * no_greater >= count), keys, math.inf))
    return lowest(median) if count else 0.0


@kernel
def least_key(readings: Readings, above: float) -> tuple[int, float]:
    """The first reading with the least key above a value, and that key; or one past the last."""
    first, least = len(readings), math.inf
    for number, some in enumerate(blocks(readings)):
        less = live(some) & (some.key > above) & (some.key < least)
        first, least = where(less, indices(number), first), where(less, some.key, least)
    return lowest(where(least == lowest(least), first, len(readings))), lowest(least)
