"""Station terms that depend on the source's position."""

import numpy as np
import pandas as pd
import pytest

import hypocentre as hc
from hypocentre.geodesy import displaced
from hypocentre.location.terms import VaryingTerms, pick_terms_s
from hypocentre.phases import PG, S

STATIONS = pd.DataFrame({"station": ["A"], "latitude": 10.0, "longitude": 179.99})
NODE = {"spacing_km": 2.0, "east_km": 2.0, "north_km": -4.0, "depth_km": 6.0}
NODE |= {"frame_latitude": 10.0, "frame_longitude": 179.99}
MEAN = {"station": "A", "phase": "P", "term_s": 0.3}


def test_a_node_fades_linearly_to_the_mean():
    terms = pd.DataFrame([MEAN, MEAN | NODE | {"term_s": 0.08}])
    epicentres = displaced(10.0, 179.99, np.array([2, 3, 3, 4.5, np.nan]), -4.0)
    picks = (
        pd.DataFrame({"station": ["A"] * 6}),
        STATIONS,
        np.zeros(6, int),
        np.array([PG] * 5 + [S]),
    )
    event, depths_km = np.array([0, 1, 2, 3, 4, 0]), np.array([6, 6, 5.5, 6, np.nan])
    found_s = VaryingTerms.of(terms).at(*picks, event, *epicentres, depths_km)
    assert found_s == pytest.approx([0.08, 0.04, 0.03, 0, 0, 0], abs=1e-5)
    assert pick_terms_s(terms, *picks).tolist() == [0.3] * 5 + [0]


def test_plain_terms_do_not_vary():
    assert VaryingTerms.of(pd.DataFrame([MEAN])) is None


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        ([{"spacing_km": 2.0}], "need east_km"),
        ([NODE | {"spacing_km": 0.0}], "positive spacing_km"),
        ([NODE | {"east_km": 1.0}], "whole multiples"),
        ([NODE | {"phase": "S"}], "no mean S term of A"),
        ([NODE, NODE], "listed twice"),
    ],
)
def test_faulty_nodes_are_refused(nodes, words):
    with pytest.raises(hc.InputError, match=words):
        VaryingTerms.of(pd.DataFrame([MEAN, *(MEAN | node for node in nodes)]))
