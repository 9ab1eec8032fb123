from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lxml import etree

from hypocentre.geodesy import KM_PER_DEG, displaced


@pytest.fixture(scope="session")
def obspy():
    return pytest.importorskip("obspy")


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).with_name("cases")


@pytest.fixture(scope="session")
def validate(obspy):
    """Check a document against both schemas of QuakeML 1.2."""
    folder = files("obspy.io.quakeml") / "data"
    schemas = (
        etree.XMLSchema(file=str(folder / "QuakeML-1.2.xsd")),
        etree.RelaxNG(file=str(folder / "QuakeML-1.2.rng")),
    )
    return lambda data: [schema.assertValid(etree.fromstring(data)) for schema in schemas]


@pytest.fixture(scope="session")
def stations_of():
    """Stations at the distances and azimuths that an ObsPy event's arrivals give."""

    def place(event):
        origin, rows = event.preferred_origin(), {}
        codes = {pick.resource_id: pick.waveform_id.station_code for pick in event.picks}
        for arrival in origin.arrivals:
            if arrival.distance is not None and arrival.azimuth is not None:
                km, angle = arrival.distance * KM_PER_DEG, np.radians(arrival.azimuth)
                step_km = km * np.sin(angle), km * np.cos(angle)
                site = displaced(origin.latitude, origin.longitude, *step_km)
                rows[codes[arrival.pick_id]] = tuple(map(float, site))
        table = [(code, *site) for code, site in rows.items()]
        return pd.DataFrame(table, columns=["station", "latitude", "longitude"])

    return place
