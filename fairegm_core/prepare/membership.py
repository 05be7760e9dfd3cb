"""A column's values to the groups that an audit compares."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_GROUPS
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.prepare.column_kinds import is_quantity
from fairegm_core.prepare.distinct import Values, read_values, value_key
from fairegm_core.values.graph import Graph
from fairegm_core.values.grouping import Grouping, bands_text, number_text

POOLING = "Pooled"
"""How the note on pooling starts. It then quotes the attribute, and the values."""
POOLED = "Other (rare values)"
_DEFAULT_BANDS = 4
_FEW_VALUES = 8
_MANY_VALUES = 20
_RARE_COUNT = 5
_RARE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Membership:
    attribute: str
    groups: Ints
    """Each node's position in `names`, or MISSING."""
    names: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.groups[self.groups != MISSING], minlength=len(self.names))


def assign_groups(graph: Graph, column: str, grouping: Grouping) -> Membership:
    """Two to MAX_GROUPS groups, none of them empty."""
    column = find_column(graph, column)
    found = _column_groups(graph, column, grouping, grouping.bands)
    if grouping.cross is not None:
        other = find_column(graph, grouping.cross)
        if other == column:
            raise FairEGMError(f"{quoted(column)} cannot be crossed with itself: choose another.")
        found = _cross(found, _column_groups(graph, other, grouping, grouping.cross_bands))
    pooled = _pool(found, grouping.pool_below)

    where = f"{quoted(found.attribute)} in {quoted(graph.name)}"
    if len(found.names) > MAX_GROUPS and not 2 <= len(pooled.names) <= MAX_GROUPS:
        raise FairEGMError(
            f"{where} has {len(found.names):,} different values, and the limit is {MAX_GROUPS} "
            "groups, so pool its rare values (--pool-below), band it or choose another column."
        )
    if len(pooled.names) < 2:
        held = f"only one group, {quoted(pooled.names[0])}" if pooled.names else "no values"
        raise FairEGMError(
            f"{where} has {held}, and an audit compares at least two groups, "
            "so choose another column or change how its values are grouped."
        )
    if len(pooled.names) > _FEW_VALUES and pooled.sizes.max() == 1:
        raise FairEGMError(
            f"{where} has a different value for every node, so band it or choose another column."
        )
    notes = list(pooled.notes)
    if without := int((pooled.groups == MISSING).sum()):
        notes.append(
            f"No {quoted(found.attribute)} is known for {without:,} of the {len(graph.ids):,} "
            f"{graph.noun}. They stay in the graph, and count in no group."
        )
    return Membership(found.attribute, pooled.groups, pooled.names, tuple(notes))


def find_column(graph: Graph, name: str) -> str:
    """The column called `name`, in any case if only one fits."""
    columns = [str(column) for column in graph.columns]
    if name in columns:
        return name
    alike = [column for column in columns if value_key(column) == value_key(name)]
    if len(alike) == 1:
        return alike[0]
    if not columns:
        raise no_attribute(graph)
    raise FairEGMError(
        f"{quoted(graph.name)} has no column {quoted(name)}, so choose from {listed(columns, 30)}."
    )


def no_attribute(graph: Graph) -> FairEGMError:
    return FairEGMError(
        f"{quoted(graph.name)} has no attribute to audit, so add a node table with a column of "
        "ids and a column such as gender."
    )


def default_bands(column: str, values: Values) -> tuple[float, ...]:
    """Round cut points that make bands of about equal size, or none for a column of categories."""
    if not is_quantity(column, values):
        return ()
    numbers = values.node_numbers()
    numbers = numbers[np.isfinite(numbers)]
    cuts = np.quantile(numbers, np.arange(1, _DEFAULT_BANDS) / _DEFAULT_BANDS, method="higher")
    above_lowest = numbers[numbers > numbers.min()]
    spread = float(cuts[-1] - cuts[0])
    digits = 1 - math.floor(math.log10(spread)) if spread else 12
    rounded = {round(float(cut), digits) for cut in cuts}
    usable = sorted(cut for cut in rounded if numbers.min() < cut <= numbers.max())
    return tuple(usable) or (float(above_lowest.min()),)


def _column_groups(
    graph: Graph, column: str, grouping: Grouping, bands: tuple[float, ...] | None
) -> Membership:
    values = read_values(graph.columns[column], grouping.missing, grouping.keep)
    notes = []
    if values.respelt and values.numbers is None:
        merged = "; ".join(listed(spellings) for spellings in values.respelt[:5])
        notes.append(f"In {quoted(column)}, merged different spellings of one group: {merged}.")
    if values.absent:
        notes.append(f"In {quoted(column)}, took {listed(values.absent)} as missing.")
    cuts = default_bands(column, values) if bands is None else tuple(sorted(set(bands)))
    if not cuts:
        return Membership(column, values.codes, values.labels, tuple(notes))

    if values.numbers is None:
        raise FairEGMError(
            f"{quoted(column)} cannot be cut into bands, because it holds text such as "
            f"{listed(values.labels[-1:])}, so mark that as missing or leave the bands out."
        )
    if words := [x for x, n in zip(values.labels, values.numbers, strict=True) if np.isnan(n)]:
        notes.append(f"In {quoted(column)}, took {listed(words)} as missing: bands need numbers.")
    numbers = values.node_numbers()
    codes = np.where(np.isnan(numbers), MISSING, np.searchsorted(cuts, numbers, side="right"))
    notes.append(f"Cut {quoted(column)} into bands at {bands_text(cuts)}.")
    return _without_empty(column, codes, _band_names(cuts, values.numbers), notes)


def _band_names(cuts: tuple[float, ...], numbers: Floats) -> list[str]:
    whole = all(float(n).is_integer() for n in (*cuts, *numbers[np.isfinite(numbers)]))

    def between(low: float, high: float) -> str:
        if not whole:
            return f"{number_text(low)} to under {number_text(high)}"
        return " to ".join(dict.fromkeys([number_text(low), number_text(high - 1)]))

    return [
        f"under {number_text(cuts[0])}",
        *(between(low, high) for low, high in pairwise(cuts)),
        f"{number_text(cuts[-1])} and over",
    ]


def _cross(first: Membership, second: Membership) -> Membership:
    known = (first.groups != MISSING) & (second.groups != MISSING)
    width = len(second.names)
    present, positions = np.unique(
        first.groups[known] * width + second.groups[known], return_inverse=True
    )
    codes = np.full(len(known), MISSING)
    codes[known] = positions
    names = tuple(f"{first.names[p // width]} × {second.names[p % width]}" for p in present)
    attribute = f"{first.attribute} × {second.attribute}"
    return Membership(attribute, codes, names, first.notes + second.notes)


def _pool(found: Membership, below: int | None) -> Membership:
    sizes = found.sizes
    if below is None:
        below = _default_pool_below(sizes)
    rare = sizes < below
    if rare.sum() < 2:  # Pooling one value would only take its name away.
        return found
    codes = np.where(np.append(rare, False)[found.groups], len(sizes), found.groups)
    examples = listed(found.names[i] for i in np.flatnonzero(rare))
    note = (
        f"{POOLING} {counted(int(rare.sum()), 'rare value')} of {quoted(found.attribute)}, each "
        f"held by fewer than {below:,}, into one group: {examples}."
    )
    return _without_empty(found.attribute, codes, [*found.names, POOLED], [*found.notes, note])


def _default_pool_below(sizes: Ints) -> int:
    if len(sizes) <= _FEW_VALUES:
        return 0
    by_share = math.ceil(_RARE_SHARE * sizes.sum()) if len(sizes) > _MANY_VALUES else 0
    below = max(_RARE_COUNT, by_share)
    return below if (sizes >= below).any() else 0


def _without_empty(attribute: str, codes: Ints, names: list[str], notes: list[str]) -> Membership:
    used = np.unique(codes[codes != MISSING])
    groups = np.where(codes == MISSING, MISSING, np.searchsorted(used, codes))
    return Membership(attribute, groups, tuple(names[i] for i in used), tuple(notes))
