"""Which event of the catalogue an id in the differential times means."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hypocentre.arrays import Indices

# Both 007 and 7.0 may be 7; and so may smi:local/event/7, since dt.cc has room only for numbers.
_NUMBER = r"^(?:.*[/=#:])?0*(\d+)(?:\.0+)?$"


def places_of(ids: pd.Series, events: pd.Index) -> Indices:
    """The position of each categorical id among the events, or -1. A number must fit only one."""
    names = ids.cat.categories
    places = events.get_indexer(names)
    if (places < 0).any():
        bare = pd.Series(np.arange(len(events)), _plain(events))
        again = bare[~bare.index.duplicated(keep=False)].reindex(_plain(names), fill_value=-1)
        places = np.where(places < 0, again, places)
    return np.asarray(places.astype(np.int32)[ids.cat.codes])


def renamed(differential: pd.DataFrame, id_map: Mapping[str, str]) -> pd.DataFrame:
    """The differential times with the catalogue's ids. An id that is not in the map stays."""
    keys, values = (
        pd.Index(list(map(str, id_map))),
        np.array(list(map(str, id_map.values())), object),
    )
    table = differential.copy(deep=False)
    for name in ("event1", "event2"):
        ids = table[name].cat
        place = places_of(pd.Series(pd.Categorical(ids.categories)), keys)
        index, names = pd.factorize(np.where(place >= 0, values[place], ids.categories))
        table[name] = pd.Categorical.from_codes(index[ids.codes], pd.Index(names, dtype="str"))
    return table


def _plain(ids: pd.Index) -> pd.Index:
    return pd.Index(ids.str.replace(_NUMBER, r"\1", regex=True))
