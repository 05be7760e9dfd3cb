"""One set of lists, measured against every column that forms groups.

All columns are dealt out together, and their ranges follow the most extreme figure of each deal. So
each of the two checks has a 1% chance of a false alarm for the whole table.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.common.seeds import generator
from fairegm_core.measure import strata
from fairegm_core.measure.chance import chance_ranges, deal_count
from fairegm_core.measure.impact import impact
from fairegm_core.measure.measures import SMALLEST_GROUP
from fairegm_core.measure.parity import exposure
from fairegm_core.measure.regrouping import groups_by, rows_in
from fairegm_core.measure.tolerance import share_gap
from fairegm_core.prepare.attributes import list_attributes
from fairegm_core.prepare.features import plan_features
from fairegm_core.prepare.membership import find_column
from fairegm_core.values.graph import Graph
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit

MOST_COLUMNS = 100
MOST_NODES = 100_000
"""The test of exposure takes no more than this."""


@dataclass(frozen=True, kw_only=True)
class Scanned:
    column: str
    groups: int
    is_audited: bool
    feature: bool | None
    """Whether the model learned from it. None for uploaded lists."""
    same_group: float | None
    expected_same_group: float | None
    impact_ratio: float | None
    """The lowest."""
    separation_beyond_chance: bool = False
    exposure_beyond_chance: bool = False
    gap: float = 0.0
    """The least tolerance that the figures beyond chance are within."""


@dataclass(frozen=True)
class Scan:
    k: int
    rows: tuple[Scanned, ...]
    """Worst first."""
    skipped: int
    """Columns past MOST_COLUMNS."""
    sampled: bool


@dataclass(frozen=True, eq=False)
class _Measured:
    row: Scanned
    separation_gap: float
    excess: Floats
    """(deals, 1), or (deals, 0) with nothing to count."""
    exposure_gaps: Floats
    exposures: Floats
    """(deals, groups that are large enough to judge)."""


@remembered
def scan(audit: Audit, graph: Graph, k: int) -> Scan:
    """Of the lists with no repair."""
    network, rows, top = audit.network, rows_in(graph, audit), audit.baseline.lists[:, :k]
    settings, seen = audit.settings, _features(audit, graph)
    audited = None if settings.grouping.cross else find_column(graph, settings.sensitive)
    others = [column for column in list_attributes(graph) if column != audited]
    measured = [_measure(top, network, True, None if seen is None else audited in seen)]
    for column in others[:MOST_COLUMNS]:
        with suppress(FairEGMError):  # Pooling, or the audit's nodes, may leave it one group.
            groups = groups_by(graph, column, rows)
            by = replace(network, attribute=column, groups=groups.groups, group_names=groups.names)
            measured.append(_measure(top, by, False, None if seen is None else column in seen))
    separations = _beyond_chance([each.excess for each in measured])
    exposures = _beyond_chance([each.exposures for each in measured])
    judged = [
        replace(
            each.row,
            separation_beyond_chance=bool(apart.any()),
            exposure_beyond_chance=bool(uneven.any()),
            gap=float(each.exposure_gaps[uneven].max(initial=each.separation_gap * apart.any())),
        )
        for each, apart, uneven in zip(measured, separations, exposures, strict=True)
    ]
    ranked = sorted(
        zip(judged, measured, strict=True),
        key=lambda pair: (-pair[0].gap, -pair[1].exposure_gaps.max(initial=pair[1].separation_gap)),
    )
    sampled = int((top[:, 0] != MISSING).sum()) > strata.MOST_RECEIVERS or len(top) > MOST_NODES
    return Scan(k, tuple(row for row, _ in ranked), len(others[MOST_COLUMNS:]), sampled)


def _features(audit: Audit, graph: Graph) -> set[str] | None:
    if audit.uploaded:
        return None
    settings = audit.trained_for or audit.settings
    excluded = {find_column(graph, name) for name in settings.excluded}
    return set(plan_features(graph, settings).usable) - excluded


def _measure(top: Ints, network: Network, is_audited: bool, feature: bool | None) -> _Measured:
    count, k = deal_count(network.size), top.shape[1]
    slots, ratios = strata.slots_of(top, network.groups), impact(top, network, k)
    found = expected = None
    gap = 0.0
    excess: Floats = np.empty((count, 0))
    if slots is not None:
        found, expected = strata.same_group(slots), strata.expected_same_group(slots)
        gap, excess = share_gap(found, expected), strata.excesses(slots, count)[:, None]
    exposures = exposure(top, network, k)
    judged = (network.group_sizes >= SMALLEST_GROUP) & (exposures is not None)
    row = Scanned(
        column=network.attribute,
        groups=len(network.group_names),
        is_audited=is_audited,
        feature=feature,
        same_group=found,
        expected_same_group=expected,
        impact_ratio=ratios.least if ratios else None,
    )
    gaps = np.empty(0) if exposures is None else np.abs(exposures[judged] - 1)
    return _Measured(row, gap, excess, gaps, _dealt_exposures(top, network, count)[:, judged])


def _dealt_exposures(top: Ints, network: Network, count: int) -> Floats:
    """(deals, groups): how often a member is suggested, in proportion to exposure."""
    nodes = np.flatnonzero(network.groups != MISSING)
    if len(nodes) > MOST_NODES:
        nodes = generator(0, "exposed").permutation(nodes)[:MOST_NODES]
    times = np.bincount(top[top != MISSING], minlength=network.size)[nodes].astype(float)
    groups, width = network.groups[nodes], len(network.group_names)
    deals = strata.deal_within(groups, np.zeros_like(groups), count)[:-1]
    totals = np.array([np.bincount(dealt, times, width) for dealt in deals.T.copy()])
    return np.asarray(totals / np.maximum(np.bincount(groups, minlength=width), 1))


def _beyond_chance(parts: list[Floats]) -> list[Bools]:
    """For each column's figures, as one family."""
    figures = np.hstack(parts)
    beyond = np.zeros(figures.shape[1], dtype=bool)
    if beyond.size:
        low, high = chance_ranges(figures).T
        beyond = (figures[0] < low) | (figures[0] > high)
    return np.split(beyond, np.cumsum([part.shape[1] for part in parts])[:-1])
