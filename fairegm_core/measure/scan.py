"""One set of lists, measured against every column that forms groups.

All columns are dealt out together, and their ranges follow the most extreme figure of each deal. So
each of the two tests has a 1% chance of a false alarm for the whole table.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fairegm_core.common.arrays import Bools, Floats
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.measure.aim import Aim, aim_of
from fairegm_core.measure.chance import are_beyond, deck_of, sampled
from fairegm_core.measure.frame import dealt_shares
from fairegm_core.measure.impact import impact
from fairegm_core.measure.measures import MEASURES, aim_for, own_share_by
from fairegm_core.measure.regrouping import groups_by, rows_in
from fairegm_core.measure.standing import main_k
from fairegm_core.measure.top import Top
from fairegm_core.measure.verdict import Verdict, judge
from fairegm_core.prepare.attributes import list_attributes
from fairegm_core.prepare.features import plan_features
from fairegm_core.prepare.membership import find_column
from fairegm_core.values.graph import Graph
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import Standard, aim_for_others

MOST_COLUMNS = 100


@dataclass(frozen=True, kw_only=True)
class Scanned:
    column: str
    groups: int
    smallest: int
    """The size of its smallest group."""
    is_audited: bool
    feature: bool | None
    """Whether the model learned from it. None for uploaded lists."""
    same_group: float | None
    expected_same_group: float | None
    impact_ratio: float | None
    """The lowest."""
    verdict: Verdict
    """The one that an audit by this column gives."""
    separation_beyond_chance: bool = False
    exposure_beyond_chance: bool = False

    @property
    def gap(self) -> float:
        """The least tolerance that the figures beyond chance are within."""
        beyond = {
            "same_group": self.separation_beyond_chance,
            "exposure": self.exposure_beyond_chance,
        }
        return max((each.gap for each in self.verdict.checks if beyond[each.figure]), default=0.0)


@dataclass(frozen=True)
class Scan:
    standard: Standard
    k: int
    """The length of the rows' figures."""
    rows: tuple[Scanned, ...]
    """Worst first."""
    skipped: int
    """Columns past MOST_COLUMNS."""
    sampled: bool


def scan(audit: Audit, graph: Graph, standard: Standard) -> Scan:
    """Of the lists with no repair."""
    found = _scan(audit, graph, standard.top, standard.aim)
    rows = (replace(row, verdict=replace(row.verdict, standard=standard)) for row in found.rows)
    return replace(found, standard=standard, rows=tuple(rows))


@remembered
def _scan(audit: Audit, graph: Graph, top: tuple[int, ...], aim: str) -> Scan:
    """No check depends on the tolerance, so moving that repeats none of this."""
    network, settings, seen = audit.network, audit.settings, _features(audit, graph)
    standard, k = Standard(tolerance=0, top=top, aim=aim), main_k(top, network.size)
    lists, positions = audit.baseline.shown.top(top[-1]), rows_in(graph, audit)
    some, nodes = sampled(lists, network.size)
    audited = None if settings.grouping.cross else find_column(graph, settings.sensitive)
    others = [column for column in list_attributes(graph) if column != audited]
    rows, dealt = [], dict[str, list[Floats]](same_group=[], exposure=[])

    def add(by: Network, target: Aim, column: str | None) -> None:
        at_k, ratios = Top(lists, by, k), impact(lists, by, k)
        row = Scanned(
            column=by.attribute,
            groups=len(by.group_names),
            smallest=int(by.group_sizes.min()),
            is_audited=by is network,
            feature=None if seen is None else column in seen,
            same_group=MEASURES["same_group"].value(at_k, target),
            expected_same_group=own_share_by(at_k, aim_of(by)),
            impact_ratio=ratios.least if ratios else None,
            verdict=judge(lists, by, target, standard),
        )
        rows.append(row)
        among = replace(by, ids=("",) * len(nodes), groups=by.groups[nodes])
        deck = deck_of(among.groups, row.groups)
        insides = zip(top, deck.inside(some, top), strict=True)
        shares = [dealt_shares(Top(some, among, each), deck, inside) for each, inside in insides]
        for name, parts in dealt.items():
            figures = np.hstack([each[name] for each in shares])
            parts.append(figures[:, ~np.isnan(figures[0])])

    add(network, aim_for(audit, aim), audited)
    for column in others[:MOST_COLUMNS]:
        with suppress(FairEGMError):  # Pooling, or the audit's nodes, may leave it one group.
            groups = groups_by(graph, column, positions)
            by = replace(network, attribute=column, groups=groups.groups, group_names=groups.names)
            add(by, aim_of(by, aim_for_others(aim)), column)
    tested = [
        replace(row, separation_beyond_chance=bool(a.any()), exposure_beyond_chance=bool(b.any()))
        for row, a, b in zip(rows, *map(_beyond_chance, dealt.values()), strict=True)
    ]
    tested.sort(key=lambda row: (-row.gap, -(row.verdict.gap or 0)))
    return Scan(standard, k, tuple(tested), len(others[MOST_COLUMNS:]), some is not lists)


def _features(audit: Audit, graph: Graph) -> set[str] | None:
    if audit.uploaded:
        return None
    settings = audit.trained_for or audit.settings
    excluded = {find_column(graph, name) for name in settings.excluded}
    return set(plan_features(graph, settings).usable) - excluded


def _beyond_chance(parts: list[Floats]) -> list[Bools]:
    """For each column's figures, as one family."""
    figures = np.hstack(parts)
    beyond = are_beyond(figures) if figures.size else np.zeros(0, dtype=bool)
    return np.split(beyond, np.cumsum([part.shape[1] for part in parts])[:-1])
