import pytest
from relocation_cases import MODEL, faults

import hypocentre as hc


@pytest.fixture(scope="session")
def case():
    """Two faults in an Earth that is 2% off the model."""
    return faults(150, n_stations=10, seed=3)


@pytest.fixture(scope="session")
def few():
    return faults(30, n_stations=8, seed=4)


@pytest.fixture(scope="session")
def from_picks(case):
    return hc.relocate(case.picks, case.stations, MODEL)


@pytest.fixture(scope="session")
def from_pairs(case):
    return hc.relocate(
        case.picks, case.stations, MODEL, differential=case.differential, origins=case.origins
    )
