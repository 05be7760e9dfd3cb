"""How often suggestions are taken up, inside groups and across them.

Low places get few clicks whoever is in them, so the two rates are compared place by place, by
Mantel and Haenszel's risk ratio. With a and w taken of A and W shown across and within at a place,

    ratio = Σ a·W / (A + W)  /  Σ w·A / (A + W)

Its interval allows for some people taking up many suggestions, and for some being taken up often.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.measure.intervals import Estimate, nodes_of, share_of, spread
from fairegm_core.measure.paired import Change, change_of
from fairegm_core.measure.parts import compared
from fairegm_core.measure.standing import lists_by_part
from fairegm_core.measure.top import listed_in
from fairegm_core.values.log import Log
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit

_NONE_SEEN = 3.689
"""The mean count of which none at all is seen in 2.5% of cases."""


@dataclass(frozen=True, eq=False)
class Uptake:
    shown: Floats
    """(places, 2): within and across, where both groups are known. So is `taken`."""
    taken: Floats
    ratio: Estimate | None
    """Across over within, at equal places. None if no place has both, with one taken within."""

    @property
    def rates(self) -> tuple[float | None, ...]:
        """Within and across, over all places."""
        totals = zip(self.taken.sum(axis=0).tolist(), self.shown.sum(axis=0).tolist(), strict=True)
        return tuple(taken / shown if shown else None for taken, shown in totals)


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcomes:
    column: str
    overall: Uptake
    by_group: tuple[Uptake, ...]
    """By the group of the person who was shown it."""
    by_part: dict[str, Uptake]
    """Of variants. Periods have none."""
    formed: int
    """The pairs of which one took up the other, where both groups are known."""
    formed_across: float | None


@remembered
def outcomes_of(audit: Audit) -> Outcomes | None:
    log, network = audit.baseline.log, audit.network
    if log is None or log.taken is None or log.outcome_column is None:
        return None
    groups, by = network.groups[log.lists.owners], log.by
    known, variants = groups != MISSING, by.names if by and not by.period else ()
    lists, places = np.nonzero(log.taken)
    ends = log.lists.owners[lists].astype(np.int64), log.lists.rows[lists, places]
    keys = (np.minimum(*ends) * network.size + np.maximum(*ends))[ends[1] != MISSING]
    formed, across = share_across(
        np.column_stack(np.divmod(np.unique(keys), network.size)), network
    )
    return Outcomes(
        column=log.outcome_column,
        overall=uptake(log, network, known),
        by_group=tuple(uptake(log, network, groups == g) for g in range(len(network.group_names))),
        by_part={
            name: uptake(log, network, known & (by.codes == code))
            for code, name in enumerate(variants)
            if by is not None and name in lists_by_part(audit)
        },
        formed=formed,
        formed_across=across,
    )


@remembered
def uptake_changes(audit: Audit) -> dict[tuple[str, str], Change]:
    """The share of all suggestions that is taken up, from one variant to another."""
    log, network, pairs = audit.baseline.log, audit.network, compared(audit)
    if log is None or log.taken is None or log.by is None:
        return {}
    known, shares = network.groups[log.lists.owners] != MISSING, {}
    for name in {name for pair in pairs for name in pair}:
        taken, shown = np.zeros((2, network.size))
        for kinds, *ends in _slots(
            log, network, known & (log.by.codes == log.by.names.index(name))
        ):
            for end in ends:
                taken += np.bincount(end[kinds % 2 == 1], minlength=network.size)
                shown += np.bincount(end, minlength=network.size)
        shares[name] = share_of(taken, shown, units_per_case=2)
    return {(a, b): change_of(shares[a], shares[b], nodes_of(network)) for a, b in pairs}


def share_across(links: Ints, network: Network) -> tuple[int, float | None]:
    """The links whose two groups are known, and the share of them that cross."""
    ends = network.groups[links]
    ends = ends[(ends != MISSING).all(axis=1)]
    return len(ends), float((ends[:, 0] != ends[:, 1]).mean()) if len(ends) else None


def uptake(log: Log, network: Network, chosen: Bools) -> Uptake:
    """Of the chosen lists, whose owners all have a group."""
    width = log.lists.rows.shape[1]
    cells = np.zeros((width, 2, 2))
    for kinds, _, _ in _slots(log, network, chosen):
        cells += np.bincount(kinds, minlength=cells.size).reshape(cells.shape)
    shown, taken = cells.sum(axis=2), cells[:, :, 1]
    weights = shown[:, ::-1] / np.maximum(shown.sum(axis=1, keepdims=True), 1)
    within, across = (taken * weights).sum(axis=0).tolist()
    if not within:
        return Uptake(shown, taken, None)
    if not across:
        due = float((taken[:, 0] * shown[:, 1] / np.maximum(shown[:, 0], 1)).sum())
        return Uptake(shown, taken, Estimate(0.0, 0.0, _NONE_SEEN / due))
    ratio = across / within
    odds = taken.sum(axis=1) / np.maximum(shown @ [1, ratio], np.finfo(float).tiny)
    # How far one slot of each kind moves the ratio's logarithm.
    residuals = np.array([0, 1]) - (odds[:, None] * [1, ratio])[:, :, None]
    moves = ((weights / [-within, across])[:, :, None] * residuals).ravel()
    by_end = np.zeros((2, network.size))
    for kinds, *ends in _slots(log, network, chosen):
        for sums, end in zip(by_end, ends, strict=True):
            np.add.at(sums, end, moves[kinds])
    variances, quantiles = zip(*map(spread, by_end), strict=True)
    # Clusters of two kinds each count a slot's own noise, so it is taken off once.
    alone = float(cells.ravel() @ moves**2)
    margin = max(quantiles) * math.sqrt(max(*variances, sum(variances) - alone, alone))
    factor = math.exp(min(margin, 20))
    return Uptake(shown, taken, Estimate(ratio, ratio / factor, ratio * factor))


def _slots(log: Log, network: Network, chosen: Bools) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Each slot's kind, from its place, whether it crosses and whether it was taken up; and its
    two ends."""
    assert log.taken is not None
    lists, listed = log.lists, listed_in(log.lists, network)
    places = 4 * np.arange(listed.shape[1], dtype=np.int32)
    for block in lists.blocks():
        rows = block.start + np.flatnonzero(chosen[block])
        groups, owners = listed[rows], lists.owners[rows]
        crosses, known = groups != network.groups[owners, None], groups != MISSING
        kinds = places + 2 * crosses.view(np.int8) + log.taken[rows]
        yield kinds[known], owners.repeat(known.sum(axis=1)), lists.rows[rows][known]
