"""What the first rows show about how a column goes with the lists."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.own_lists.cells.text import numbers


def list_codes(frame: pd.DataFrame, columns: Iterable[str | None]) -> Ints:
    """A number for each row, equal where all these columns are."""
    names = list(dict.fromkeys(column for column in columns if column))
    return frame.groupby(names, sort=False).ngroup().to_numpy()


def runs(cells: "pd.Series[str]") -> float:
    """The share of rows that repeat the cell above."""
    return float((cells == cells.shift()).mean())


def evenness(counts: Ints) -> float:
    """Of the people who come at all, the share who come the usual number of times, if that is
    more than once. Viewers tend to, and those who are suggested do not."""
    people = np.bincount(counts, minlength=3)[1:]
    return float(people[1:].max() / people.sum()) if people.sum() >= 10 else 0.0


def is_fixed_within(lists: Ints, cells: "pd.Series[str]") -> bool:
    """Whether nearly every list of several rows has one value."""
    values = pd.Series(pd.factorize(cells)[0]).groupby(lists).agg(["min", "max", "size"])
    several = values[values["size"] > 1]
    return len(several) > 0 and bool((several["min"] == several["max"]).mean() > 0.9)


def counts_rows(cells: "pd.Series[str]") -> bool:
    return len(cells) > 2 and bool((np.diff(numbers(cells)) == 1).mean() > 0.95)


def counts_up(lists: Ints, cells: "pd.Series[str]") -> bool:
    """Whether nearly every list's cells are its places, counted from 0 or from 1."""
    each = pd.Series(numbers(cells)).groupby(lists).agg(["min", "max", "nunique", "size"])
    ranked = each["min"].isin([0, 1]) & (each["max"] - each["min"] + 1 == each["nunique"])
    is_varied = each["nunique"].median() > min(2, each["size"].median() - 1)
    return bool(ranked.mean() >= 0.8 and is_varied)


def are_spare_places(lists: Ints, values: Floats) -> bool:
    """The first rows of a long file in no order hold no whole list. But no list has a place
    twice, where any other column of few values would repeat."""
    sizes, distinct = np.bincount(lists), len(np.unique(values))
    by_chance = float(sizes @ (sizes - 1)) / 2 / distinct
    repeats = pd.DataFrame({"list": lists, "value": values}).duplicated().any()
    return by_chance > 10 and not repeats and distinct == np.ptp(values) + 1


def direction(lists: Ints, values: Floats) -> int:
    """1 if the values rise down each list, -1 if they fall, and 0 if they do neither."""
    order = np.argsort(lists, kind="stable")
    steps = np.diff(values[order])[np.diff(lists[order]) == 0]
    steps = steps[np.isfinite(steps) & (steps != 0)]
    if len(steps) < 5:
        return 0
    rising = float((steps > 0).mean())
    return 1 if rising >= 0.97 else -1 if rising <= 0.03 else 0


def has_lists(cells: "pd.Series[str]") -> tuple[bool, bool]:
    """Two signs of the viewer, the stronger first."""
    counts = cells.value_counts().to_numpy()
    return evenness(counts) > 0.7, runs(cells) > 0.5
