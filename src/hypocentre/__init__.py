"""Earthquake location from arrival times, at any distance.

The public API is the names listed in `__init__.pyi`; each is imported on first use, so that
`--help` does not wait for pandas or numba. Everything else may change between releases.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
