"""Whether the two ends of the links are different kinds of thing, even where ids coincide."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.wording import listed, quoted
from fairegm_core.prepare.distinct import read_values, words_of
from fairegm_core.readers.codes import are_codes
from fairegm_core.readers.headings import (
    KIND_HEADINGS,
    PERSON_WORDS,
    RATING_WORDS,
    names_a_person,
    paired_headings,
    plain_heading,
    thing_named,
)
from fairegm_core.readers.ids import whole_numbers
from fairegm_core.readers.network.join import Join, locate
from fairegm_core.readers.network.link_table import Links

_ID_SPACE = re.compile(r":(?:START|END)_ID\((.+)\)")
_FEWEST_LINKS = 12
_TELLING_SELF_LINKS = 5
"""If chance would give this many rows with the same number twice, it is telling to find none."""


@dataclass(frozen=True, eq=False)
class TwoKinds:
    reason: str
    """A clause that says how it shows."""
    stated: bool = False
    """The file leaves no doubt."""
    column: str | None = None
    """Where one node table lists both kinds, the column that tells them apart."""


def find_two_kinds(links: Links, join: Join | None) -> TwoKinds | None:
    ends = links.columns.ends
    spaces = [found[1] for end in ends if (found := _ID_SPACE.search(end))]
    if links.columns.two_kinds or links.table.two_kinds:
        return TwoKinds("its rows and its columns list different things", stated=True)
    if len(spaces) == 2:
        return TwoKinds(f"it links {listed(spaces)}", stated=True) if len(set(spaces)) > 1 else None
    if join is not None and (by_table := _by_node_table(links, join)):
        return by_table
    if links.columns.layout == "matrix":
        return _by_diagonal(links)
    if links.columns.layout != "list" or len(ends) != 2 or links.table.graph is not None:
        return None
    # A code for "nobody" would stretch the range of one end.
    real = ~are_codes(links.ids)
    pairs = links.pairs[real[links.pairs].all(axis=1)]
    numbers = whole_numbers(links.ids.where(real, "0"))
    shared = np.flatnonzero(np.all([np.bincount(end, minlength=len(real)) for end in pairs.T], 0))
    if numbers is None and len(shared) > 0.1 * len(links.ids):
        return None  # Numbers coincide by chance, and names do not.
    things = [thing_named(end) for end in ends]
    if things[0] != things[1] and (all(things) or any(map(names_a_person, ends))):
        return TwoKinds(f"its ends are headed {listed(ends)}")
    if len(pairs) < _FEWEST_LINKS:
        return None
    if len(shared) == 0:
        return _by_separate_ids(links, join, pairs)
    found_by_numbers = None if numbers is None else _by_numbers(links, join, numbers, pairs)
    return None if found_by_numbers is None or _is_mutual(pairs) else found_by_numbers


def _by_node_table(links: Links, join: Join) -> TwoKinds | None:
    """A column such as "type" or "bipartite", whose two values every link joins."""
    table = join.table
    if not join.by_id or not table.ids(join.column).is_unique or join.share < 1:
        return None
    for column in table.columns:
        fewest = 1 if plain_heading(column) in ("mode", "bipartite") else _FEWEST_LINKS
        if plain_heading(column) in KIND_HEADINGS and len(links.pairs) >= fewest:
            kinds = kinds_of(links, join, column)[links.pairs]
            if len(np.unique(kinds)) == 2 and (kinds[:, 0] != kinds[:, 1]).all():
                return TwoKinds(f"every link joins two values of {quoted(column)}", column=column)
    return None


def kinds_of(links: Links, join: Join, column: str) -> Ints:
    """For each of the links' ids, a number for its value in that column of the node table."""
    ids = join.table.ids(join.column)
    values = read_values(join.table.frame[column]).codes[ids.codes != MISSING]
    return np.asarray(values[locate(links.ids, ids.distinct)])


def _by_diagonal(links: Links) -> TwoKinds | None:
    """Where users and films are both numbered, the diagonal is filled like any other cells."""
    rows = len(links.table.frame)
    columns = len(links.table.columns) - max(len(links.columns.node_columns), 1)
    if links.unlabelled or columns in (rows, rows - 1) or whole_numbers(links.ids) is None:
        return None
    same = int((links.pairs[:, 0] == links.pairs[:, 1]).sum())
    by_chance = len(links.pairs) / max(rows, columns)
    is_empty = same == 0 and (rows < columns or by_chance >= _TELLING_SELF_LINKS)
    if is_empty or same == min(rows, columns):
        return None
    return TwoKinds(f"it has {rows:,} numbered rows and {columns:,} numbered columns")


def _by_separate_ids(links: Links, join: Join | None, pairs: Ints) -> TwoKinds | None:
    """Mentors and their pupils have no id in common either, but both are described."""
    sides = [links.ids[np.unique(end)] for end in pairs.T]
    if max(map(len, sides)) == len(pairs) and min(map(len, sides)) in (1, len(pairs)):
        return None  # Separate couples, or a star.
    if join is None:
        pairs_of_columns = paired_headings(links.table.columns)
        is_described = any(pair.stem and not pair.clear for pair in pairs_of_columns) or (
            sum(bool(PERSON_WORDS.intersection(words_of(c))) for c in links.table.columns) > 1
        )
    else:
        is_described = not join.by_id or _are_described_alike(join, sides)
    if is_described:
        return None
    first, second = links.columns.ends
    return TwoKinds(f"no id under {quoted(first)} is also under {quoted(second)}")


def _are_described_alike(join: Join, sides: list["pd.Index[str]"]) -> bool:
    known = join.table.ids(join.column).distinct
    shares = [(locate(side, known) != MISSING).mean() for side in sides]
    # If neither end is found, the files do not belong together, and the join will say so.
    return bool(min(shares) > 0.5 or max(shares) <= 0.5)


def _by_numbers(links: Links, join: Join | None, numbers: Ints, pairs: Ints) -> TwoKinds | None:
    """Where users and films are both numbered from 1, user 7 rates film 7 as often as any other,
    and film 3 does not return the favour. People seldom name themselves, and often each other."""
    first, second = numbers[pairs].T
    same = int((first == second).sum())
    if not ((first < second).any() and (first > second).any()):
        return None
    counts = [np.bincount(end, minlength=len(numbers)) for end in pairs.T]
    by_chance = float((counts[0] * counts[1]).sum()) / len(pairs)
    ends = links.columns.ends
    is_alike = any(pair.clear for pair in paired_headings(ends)) or all(map(names_a_person, ends))
    is_rated = _is_rated(links)
    if same > 5 + 3 * by_chance:
        return None
    if same == 0 and (is_alike or (by_chance >= _TELLING_SELF_LINKS and not is_rated)):
        return None
    if same == 0 and not is_rated and join and join.share == 1 and first.max() < second.max():
        return None  # Only the first few answered, and all whom they named are in the node table.

    short, long = sorted((first, second), key=np.max)
    is_full = len(pd.unique(short)) >= 0.7 * (np.ptp(short) + 1)
    if is_full and ((long > short.max()).mean() >= 0.1 or long.max() >= 1.3 * short.max()):
        return TwoKinds(
            f"{quoted(ends[0])} runs up to {first.max():,}, and {quoted(ends[1])} up to "
            f"{second.max():,}"
        )
    is_one_person = sum(map(names_a_person, ends)) == 1
    if same and not is_alike and (is_one_person or (is_rated and len(links.table.columns) > 3)):
        return TwoKinds(f"{listed(ends)} hold the same number about as often as chance would have")
    return None


def _is_mutual(pairs: Ints) -> bool:
    """Whether most links are also listed the other way round, in a list that is not full."""
    first, second = pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int64).T
    size = int(pairs.max()) + 1
    keys = pd.Index(first * size + second).unique()
    return bool(keys.isin(second * size + first).mean() > 0.8)


def _is_rated(links: Links) -> bool:
    table = links.table
    others = [column for column in table.head if column not in links.columns.ends]
    if table.header != 0:
        return any(RATING_WORDS.intersection(words_of(column)) for column in others)
    scales = (set(table.head[column]) for column in others)
    return any(2 < len(x) <= 11 and all(cell[:1].isdecimal() for cell in x) for x in scales)
