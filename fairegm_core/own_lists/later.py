"""Links that formed after the lists were made. They stand where held-out links would."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.own_lists.cells.finder import positions
from fairegm_core.own_lists.files.parts import Source
from fairegm_core.readers.files import read_path
from fairegm_core.readers.network.links import simple_links
from fairegm_core.readers.network.understand import understand
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.tables import read_tables
from fairegm_core.values.graph import Graph
from fairegm_core.values.origin import origin_of


@dataclass(frozen=True, eq=False)
class LaterLinks:
    links: Ints
    notes: tuple[str, ...]
    file: tuple[str, str]
    """Its name and its checksum."""


def read_later_links(source: Source, graph: Graph) -> LaterLinks:
    """Any file that the network readers take. A copy of the whole later network will do."""
    files = read_path(source) if isinstance(source, Path) else [source]
    if len(files) != 1:
        raise FairEGMError(f"{quoted(source.name)} is a folder, so give the file of later links.")
    name, options = quoted(source.name), ReadOptions(same_kind=True)
    tables, _ = read_tables(files, options)
    if all(table.role is None for table in tables):  # The ids show which columns are the ends.
        people = pd.DataFrame({"id": graph.ids, "name": graph.names or graph.ids}, dtype=str)
        tables.append(Table(name="the people", frame=people, role="nodes"))
    reading = understand(tables, options)
    if reading.graph is None:
        fault = (
            reading.question.text if reading.question else str(reading.refusal).split(", so ")[0]
        )
        raise FairEGMError(
            f"The later links in {name} cannot be read: {fault.rstrip('.')}. Give a table of only "
            "the links that formed, under the headings source and target, with the people’s ids."
        )
    nodes = positions(graph, list(reading.graph.ids))
    ends, size = nodes[reading.graph.links], len(graph.ids)
    known = (ends != MISSING).all(axis=1)
    links = simple_links(ends[known], size)[0]
    is_new = ~np.isin(links @ [size, 1], graph.links @ [size, 1])
    if not is_new.any():
        raise FairEGMError(
            f"{name} has no new link between two of the {graph.noun}, whose ids are such as "
            f"{listed(graph.ids[:3])}. Give the links that formed after the lists were made."
        )
    notes = [f"Recall counts the {counted(int(is_new.sum()), 'later link')} in {name}."]
    for left_out, why in ((~known, "to someone unknown"), (~is_new, "that had formed before")):
        if left_out.any():
            notes.append(f"Left out {counted(int(left_out.sum()), 'link')} of {name} {why}.")
    [file] = origin_of([(source.name, files[0].data)], {}).files
    return LaterLinks(links[is_new], tuple(notes), file)
