"""The result, put together."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Mask
from hypocentre.errors import warn
from hypocentre.joint.checkerboard import checkerboard_test
from hypocentre.joint.pieces import Answer
from hypocentre.joint.times.given_model import GivenModel
from hypocentre.location.result import Locations
from hypocentre.relocation.pairs import Pairs
from hypocentre.relocation.picks import Picks
from hypocentre.relocation.posing import Posed
from hypocentre.relocation.result import Relocation
from hypocentre.relocation.start import Start
from hypocentre.relocation.tables import summaries, terms
from hypocentre.relocation.tables.origins import move_origins, recount, unmoved_origins
from hypocentre.relocation.tables.residuals import pairs_table, residuals_table
from hypocentre.relocation.tables.speeds import model3d_table
from hypocentre.traveltime.model import load_model


@dataclass(frozen=True)
class Catalogue:
    """All that is relocated: the single-event solutions, the first foci, and the data."""

    single: Locations
    start: Start
    picks: Picks
    pairs: Pairs


def unmoved(catalogue: Catalogue, flag: str, joint: Mask | None = None) -> Relocation:
    """Every event at its start; those that are not `joint` have a flag that says why."""
    single, start = catalogue.single, catalogue.start
    return Relocation(
        unmoved_origins(
            single, start, np.zeros(len(start.placed), bool) if joint is None else joint, flag
        ),
        single.residuals,
        single.stations,
        single.model,
        single.settings,
        start=start.table,
        pairs=pairs_table(catalogue.pairs, None) if joint is None else pd.DataFrame(),
        terms=pd.DataFrame(columns=terms.COLUMNS),
        withheld=pd.DataFrame(columns=summaries.WITHHELD),
        noise=pd.DataFrame(columns=summaries.NOISE),
        sizes=pd.DataFrame(columns=["field", "size_pct"]),
        station_changes=pd.DataFrame(columns=summaries.CHANGES),
    )


def moved(
    catalogue: Catalogue, posed: Posed, answer: Answer, checker_km: float | None
) -> Relocation:
    """The events at the joint solution. `checker_km` asks for a checkerboard test."""
    single, start, picks, problem = (
        catalogue.single,
        catalogue.start,
        catalogue.picks,
        posed.problem,
    )
    joint = np.zeros(len(start.placed), bool)
    joint[posed.events] = True
    result = unmoved(catalogue, "isolated", joint)
    given = GivenModel(problem.job, problem.paths, problem.workers)
    arrivals = given.arrivals(problem.places(answer.events.shifts))
    move_origins(result.origins, start, posed, answer, arrivals)
    residuals = residuals_table(single, result.origins, picks, posed, answer, arrivals)
    delays_s = answer.paths.times_s - arrivals["travel_time_s"].to_numpy()
    del arrivals
    recount(result.origins, residuals, picks, joint)

    model3d, terms3d = learnt_earth(catalogue, posed, answer, checker_km)
    delays_s += _filed_delays_s(picks, posed)
    return replace(
        result,
        residuals=residuals,
        pairs=pairs_table(catalogue.pairs, (posed, answer)),
        terms=terms.terms_table(posed, answer, delays_s, terms.FOR_GIVEN_MODEL, problem.job.model),
        noise=summaries.noise_table(["picks", *catalogue.pairs.sources], posed, answer),
        sizes=summaries.sizes_table(answer),
        model3d=model3d,
        terms3d=terms3d,
        station_changes=summaries.changes_table(posed, answer, int(start.reference_us.min())),
    )


def learnt_earth(
    catalogue: Catalogue, posed: Posed, answer: Answer, checker_km: float | None
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The 3-D model and the station terms that go with it; None if no speeds were learnt."""
    checkers = None if checker_km is None else checkerboard_test(answer.learning, checker_km)
    if (model3d := model3d_table(answer.learning, checkers)) is None:
        if checker_km is not None:
            warn("there is no checkerboard test: a global or exact model's speeds are not learnt")
        return None, None
    delays_s = answer.paths.terms_s + _filed_delays_s(catalogue.picks, posed)
    return model3d, terms.terms_table(
        posed, answer, delays_s, terms.FOR_3D_MODEL, load_model(model3d)
    )


def _filed_delays_s(picks: Picks, posed: Posed) -> Floats:
    """Each path's delay from the files. The terms will take its place, so must hold it."""
    channel, rows = posed.problem.paths.channel, posed.pick_rows
    filed_s = pd.Series(picks.given_s[rows]).groupby(channel[posed.pick_paths[rows]]).mean()
    return np.asarray(filed_s.reindex(range(channel.max() + 1), fill_value=0.0).to_numpy()[channel])
