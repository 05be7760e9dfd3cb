"""Attributes of both ends on each link row, such as source_gender and target_gender."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.prepare.distinct import read_values, words_of
from fairegm_core.readers.headings import CLEAR_SIDES, paired_headings
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.network.node_table import first_values

_MOST_CLASHES = 0.2
_MOST_COLUMNS = 200


def end_attributes(links: Links) -> tuple[pd.DataFrame, list[str]]:
    """A row for each of the links' ids."""
    columns, notes = {}, []
    frame, ends = links.table.frame, links.row_ends
    if ends is None or links.table.role == "links" or not links.columns.targets:
        return pd.DataFrame(index=range(len(links.ids))), []
    owners, used = ends.T.ravel(), set[str]()
    for name, first, second, is_named in _candidates(links):
        if name in columns or used & {first, second}:
            continue
        cells = pd.concat([frame[first], frame[second]], ignore_index=True)
        values = read_values(cells)
        giving, clashes = first_values(owners, values.codes, len(links.ids))
        unsure = np.unique(owners[clashes])
        repeated = (np.bincount(owners[owners != MISSING]) > 1).sum()
        if not is_named and (len(unsure) or repeated < 5 or len(values.labels) < 2):
            continue
        used |= {first, second}
        if len(unsure) > max(1, _MOST_CLASHES * repeated):
            notes.append(f"Did not use {listed([first, second])}: they change from link to link.")
            continue
        # Where a node has only a value that looks missing, keep it: the user may make it a group.
        written, _ = first_values(owners, np.where(cells == "", MISSING, 0), len(links.ids))
        giving = np.where(giving == MISSING, written, giving)
        giving[unsure] = MISSING
        columns[name] = cells.reindex(giving, fill_value="").array
        notes.append(f"Took the attribute {quoted(name)} from {listed([first, second])}.")
        if len(unsure):
            notes.append(
                f"Left {quoted(name)} empty for {counted(len(unsure), 'node')} whose rows "
                f"disagree on it, such as {listed(links.ids[unsure])}, first in row "
                f"{frame.index[clashes[0] % len(frame)]:,}."
            )
    return pd.DataFrame(columns, index=range(len(links.ids))), notes


def _candidates(links: Links) -> Iterator[tuple[str, str, str, bool]]:
    """An attribute's name, its source's column, its target's, and whether the headings say so."""
    source, target = str(links.columns.source), links.columns.targets[0]
    others = [
        c for c in links.table.columns[:_MOST_COLUMNS] if c not in (source, target, links.weight)
    ]
    if links.table.header == 0:
        yield from ((a, a, b, False) for a, b in pairwise(others))
        return
    own = [
        [w for w in words_of(a) if w not in words_of(b)]
        for a, b in ((source, target), (target, source))
    ]
    sides: tuple[tuple[str, ...], ...] = ((own[0][0], own[1][0]),) if all(own) else ()
    # If the user swapped the ends, "source gender" belongs to what is now the target.
    swapped = any(side[::-1] in (*CLEAR_SIDES, ("1", "2")) for side in sides)
    for pair in paired_headings(others, sides):
        by_own_words = bool(sides) and sides[0][0] in words_of(pair.first)
        first, second = (
            (pair.second, pair.first) if swapped and not by_own_words else (pair.first, pair.second)
        )
        if pair.stem:
            yield " ".join(pair.stem), first, second, True
    # Only the second is marked: "gender" with "friend gender", or with a second "gender".
    for first in others:
        for second in others:
            extra = [word for word in words_of(second) if word not in words_of(first)]
            is_longer = (
                len(words_of(second))
                == len(words_of(first)) + 1
                == len(words_of(first)) + len(extra)
            )
            if is_longer and extra[0] in (*own[1], "1", "2"):
                yield first, first, second, True
