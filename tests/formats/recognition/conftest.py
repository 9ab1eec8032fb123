import os
import warnings

import numpy as np
import pytest

from hypocentre.formats.loading.recognition import reader_for
from hypocentre.formats.readers import reader_named
from hypocentre.formats.sources.source import Source

# Set HYPOCENTRE_EXAMPLES to search for longer.
EXAMPLES = int(os.environ.get("HYPOCENTRE_EXAMPLES", "3"))


@pytest.fixture
def draws():
    """Seeded generators, each with a number of rows: from one to a few hundred."""
    sizes = np.geomspace(1, 300, EXAMPLES).round().astype(int).tolist()
    return [(np.random.default_rng(seed), size) for seed, size in enumerate(sizes)]


@pytest.fixture
def recognised(tmp_path):
    """Save a text under a name that says nothing, check its format, and read it."""

    def read(text, name, kind, reader):
        (path := tmp_path / "input.txt").write_text(text)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            with Source(path) as source:
                assert reader_for(source, kind) is reader_named(name), text[:400]
            table = reader(path)
        assert not [each for each in caught if "could be" in str(each.message)], text[:400]
        return table

    return read
