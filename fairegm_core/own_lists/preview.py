"""One person's list as it was read, so that the user can hold it against their file."""

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.wording import counted, quoted
from fairegm_core.own_lists.cells.finder import positions
from fairegm_core.own_lists.cells.times import NO_TIME
from fairegm_core.own_lists.reading import Reading
from fairegm_core.values.graph import Graph

_SHOWN_PLACES = 10


def first_list(reading: Reading, graph: Graph) -> tuple[str, pd.DataFrame]:
    """Of the first person in the file who has one: a sentence, and its first places."""
    viewers = positions(graph, reading.head.frame[reading.columns.who][:1000])
    viewers = viewers[np.isin(viewers, reading.owners)]
    row = int(np.searchsorted(reading.owners, viewers[0])) if len(viewers) else 0
    owner, places = int(reading.owners[row]), np.flatnonzero(reading.rows[row] != MISSING)
    text = f"{quoted(graph.ids[owner])} was shown {counted(len(places), 'suggestion')}"
    if reading.times is not None and reading.times[row] != NO_TIME:
        text += f" at {str(reading.times[row].astype('datetime64[ms]'))[:19].replace('T', ' ')}"
    if reading.parts is not None and reading.columns.period is None:
        text += f", under {quoted(reading.part_names[reading.parts[row]])}"
    places = places[:_SHOWN_PLACES]
    nodes = reading.rows[row, places].tolist()
    table = pd.DataFrame({"Place": places + 1, "Suggested": [graph.ids[node] for node in nodes]})
    if graph.names:
        table["Name"] = [graph.names[node] for node in nodes]
    if reading.scores is not None:
        table["Score"] = reading.scores[row, places]
    if reading.taken is not None:
        table["Taken up"] = np.where(reading.taken[row, places], "yes", "no")
    return f"{text}. Check that against your file.", table
