"""Whether a relocation has earned trust, judged by what it did not assume."""

import numpy as np
import pandas as pd

from hypocentre.joint.inversion import SETTLED
from hypocentre.joint.pieces import Answer
from hypocentre.relocation.pairs import AS_PICKS, Pairs
from hypocentre.relocation.posing import Posed

# Sound pairs raise the picks' median residual a little, since the foci stop fitting the picks'
# noise: by 1.4 where half the picks' freedom went into their foci.
_MOST_GROWTH = 1.6
_UNSETTLED = 4 * SETTLED
# Withheld picks fit worse if their median grows by this factor, and by this many standard errors.
_WORSE, _SURELY = 1.15, 2.5

CONTRADICTED = "they contradict the picks"


def unused_pairs(pairs: Pairs) -> list[str]:
    """A doubt if differential times were given, and none can be used."""
    if not len(pairs.fate) or (pairs.fate == 0).any() or pairs.has_reason(AS_PICKS).any():
        return []
    reason = pairs.reasons[np.bincount(pairs.fate).argmax()]
    return [f"no differential time could be used; the commonest reason is: {reason}"]


def contradicting_pairs(pairs: Pairs, posed: Posed, answer: Answer) -> list[str]:
    """A doubt if the pairs make the picks fit far worse, or are far noisier than picks."""
    data, files = posed.problem.data, ", ".join(pairs.sources)
    if not (data.is_pair.any() and data.is_pick.any()):
        return []
    misfits = [
        np.median(np.abs(answer.data.residuals[kind])) for kind in (data.is_pair, data.is_pick)
    ]
    if answer.pick_misfit_growth > _MOST_GROWTH:
        sign = f"they make the picks fit {answer.pick_misfit_growth:.1f} times worse"
    elif misfits[0] > 2 * np.sqrt(2) * max(misfits[1], float(np.median(data.sigma[data.is_pair]))):
        sign = f"they miss by {misfits[0]:.2g} s, and the picks by {misfits[1]:.2g} s"
    else:
        return []
    return [
        f"the differential times of {files} contradict the picks: {sign}. Check their event ids, "
        "and their sign; the result is from the picks alone"
    ]


def surface_starts(posed: Posed) -> list[str]:
    """A doubt if the depth of the whole catalogue had to be found from differential times."""
    return [
        "all the starting depths are on the surface, so they were taken as unknown. The depth of "
        "the whole catalogue then rests on the differential times, and may be far off; give picks, "
        "or origins with depths"
    ] * posed.depths_unknown


def unsettled(answer: Answer) -> list[str]:
    """A doubt if the foci were still moving by more than their errors."""
    if answer.unrest <= _UNSETTLED:
        return []
    return [
        f"the relocation has not converged: the last step was {answer.unrest:.1f} times the foci's "
        "own errors. The model or the starting origins may be far off, or many picks wrong"
    ]


def worse_than_single(withheld: pd.DataFrame) -> list[str]:
    """A doubt if the picks that were left out fit worse than single-event solutions fit them."""
    before_s, after_s = (
        withheld[withheld["kind"] == "pick"][["before_s", "after_s"]].abs().to_numpy().T
    )
    if not len(before_s) or np.median(after_s) <= _WORSE * np.median(before_s):
        return []
    if np.sign(after_s - before_s).sum() < _SURELY * np.sqrt(len(before_s)):
        return []
    return [
        f"picks left out of the relocation miss by {np.median(after_s):.2g} s, and by only "
        f"{np.median(before_s):.2g} s with each event located alone, so those solutions are kept. "
        "Stations may have changed, known events may be wrong, or events may share too few stations"
    ]
