"""The sizes of an event's pick errors and model errors, as its residuals suggest them.

Each is a factor on a variance, with one shape of prior in its logarithm x: Gaussian below what is
expected and Cauchy above, since errors are often far larger than thought and seldom far smaller.
The prior's strength on each side is Jordan and Sverdrup's (1981) K, in readings' worth of belief.
"""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.location.solver.state import Level, Problem

# Against a level below and above the expected. σ is known to 13% where it is stated, and to a
# factor of 2 where it is not. A model's errors may well not show in the residuals at all.
STATED_BELIEFS, DEFAULT_BELIEFS, MODEL_BELIEFS = (30.0, 30.0), (1.0, 1.0), (0.25, 1.0)
# Of the model error that the bars allow for, residuals are expected to show about half, and hardly
# any once station terms have taken it up.
_SHOWN, _SHOWN_AFTER_TERMS = 0.5, 0.01
LOWEST_PICK_LEVEL, LOWEST_MODEL_LEVEL = 1e-4, 1e-3


@inlined
def expected_model_level(problem: Problem) -> float:
    return _SHOWN - (_SHOWN - _SHOWN_AFTER_TERMS) * problem.calibrated


@inlined
def _penalty(x: float, beliefs: tuple[float, float], yields: bool) -> float:
    squared = beliefs[int(x > 0)] * x * x / 4
    return math.log1p(squared) if yields and x > 0 else squared


@kernel
def suggest_level(
    level: Level,
    squares: float,
    freedom: float,
    expected: float,
    lowest: float,
    beliefs: tuple[float, float],
    yields: bool,
) -> None:
    """Maximise −½ (ν x + q e⁻ˣ) + log prior, for ν degrees of freedom and squares q.

    Unless it `yields`, the prior is Gaussian on both sides.
    """
    squares, freedom = max(squares, 0.0) * level.value / expected, max(freedom, 1e-9)
    now = math.log(level.value / expected)
    before = freedom * now + squares * expected / level.value
    most, least = -math.inf, math.log(lowest / expected)
    # The heavy tail can make a second maximum, near the residuals' own estimate.
    for start in range(1 + (yields and squares > 2 * freedom)):
        x, held, belief = math.log(squares / freedom) if start else 0.0, 0.0, 0.0
        for _ in range(20):
            pressure = squares * math.exp(-x)
            belief = beliefs[int(x > 0 or (x == 0 and pressure > freedom))]
            held = belief / (1 + belief * x * x / 4) if yields and x > 0 else belief
            step = min(max((pressure - freedom - held * x) / (pressure + held + 1e-9), -1.0), 1.0)
            x = max(x + step, least)
            if abs(step) < 0.02 or x == least:
                break
        gain = 0.5 * (before - freedom * x - squares * math.exp(-x)) - _penalty(x, beliefs, yields)
        # Of two maxima, the broader holds more of the probability.
        worth = gain - 0.5 * math.log(held + freedom + 1)
        if worth > most:
            most = worth
            level.wanted, level.gain = expected * math.exp(x), gain
            level.belief = held
            level.freedom = level.belief + freedom
    level.rise = level.gain + _penalty(now, beliefs, yields)
