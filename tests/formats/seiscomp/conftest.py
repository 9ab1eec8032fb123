from functools import cache
from importlib.resources import files

import pytest
from lxml import etree


@pytest.fixture(scope="session")
def valid():
    """Parse a document, and check it against SeisComP's own schema of its version."""
    pytest.importorskip("obspy")

    @cache
    def schema(version):
        found = list((files("obspy.io.seiscomp") / "data").glob(f"sc*_{version}.xsd"))
        if not found:
            pytest.skip(f"this ObsPy has no schema {version}")
        return etree.XMLSchema(file=str(found[0]))

    def check(document):
        root = etree.fromstring(document)
        schema(root.get("version")).assertValid(root)
        return root

    return check
