"""What FEW changed. A link has a weight in each direction, and each is counted on its own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.explain.nodes import full_name, group_name, largest
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, LinkWeights

UNCHANGED = 0.01
"""Weights closer together than this count as the same."""
ACROSS, WITHIN = "Across groups", "Within a group"
UNGROUPED, SELF = "With an end in no group", "To itself (self-loop)"


@dataclass(frozen=True, eq=False, kw_only=True)
class WeightSummary:
    by_kind: pd.DataFrame
    """Indexed by the kinds of link that occur."""
    group_weights: Floats
    """(to, from): the median weight between groups, without self-loops. NaN where no link runs.
    On the ranker, a few weights can run into the millions, and would carry a mean."""
    group_counts: Ints
    negative: int


def turned(weights: Floats, *, up: bool) -> Bools:
    return weights > 1 + UNCHANGED if up else weights < 1 - UNCHANGED


def weights_of(audit: Audit) -> LinkWeights:
    assert isinstance(audit.modification, LinkWeights)
    return audit.modification


def _link_kinds(change: LinkWeights, network: Network) -> dict[str, Bools]:
    """Every weight is of exactly one kind."""
    source, target = network.groups[change.sources], network.groups[change.targets]
    link = change.sources != change.targets
    known = (source != MISSING) & (target != MISSING)
    return {
        ACROSS: known & (source != target),
        WITHIN: link & known & (source == target),
        UNGROUPED: link & ~known,
        SELF: ~link,
    }


def incoming_by_group(change: LinkWeights, network: Network) -> Floats:
    """(nodes, groups + 1): the weights into each node, summed by the sender's group.

    The last column is for senders with no group. Self-loops are left out: they would write
    each node's own group into its row.
    """
    link = change.sources != change.targets
    sums = np.zeros((network.size, len(network.group_names) + 1))
    senders = network.groups[change.sources[link]]  # MISSING, as an index, is the last column.
    np.add.at(sums, (change.targets[link], senders), change.weights[link])
    return sums


@remembered
def summarise_weights(audit: Audit) -> WeightSummary:
    change, network = weights_of(audit), audit.network
    kinds = _link_kinds(change, network)
    weights = change.weights.astype(np.float64)
    by_kind = {kind: _figures(weights[mask]) for kind, mask in kinds.items() if mask.any()}
    between = kinds[ACROSS] | kinds[WITHIN]
    cells = (network.groups[change.targets[between]], network.groups[change.sources[between]])
    shape = (len(network.group_names),) * 2
    medians, counts = np.full(shape, np.nan), np.zeros(shape, dtype=np.int64)
    by_cell = pd.Series(weights[between]).groupby(np.ravel_multi_index(cells, shape)).median()
    medians.flat[by_cell.index.to_numpy()] = by_cell.to_numpy()
    np.add.at(counts, cells, 1)
    return WeightSummary(
        by_kind=pd.DataFrame.from_dict(by_kind, orient="index"),
        group_weights=medians,
        group_counts=counts,
        negative=int((weights < 0).sum()),
    )


def _figures(weights: Floats) -> dict[str, float]:
    return {
        "Weights": len(weights),
        "Turned up": int(turned(weights, up=True).sum()),
        "Turned down": int(turned(weights, up=False).sum()),
        "Average": float(weights.mean()),
        "Median": float(np.median(weights)),
    }


def describe_weights(audit: Audit) -> list[str]:
    summary = summarise_weights(audit)
    method, kinds = audit.settings.method_label, summary.by_kind
    links = kinds.drop(index=SELF, errors="ignore")
    total, up, down = (int(links[name].sum()) for name in ("Weights", "Turned up", "Turned down"))
    if not up + down:
        return [f"{method} changed no link's weight by more than {UNCHANGED:.0%}."]
    sentences = [
        f"Each training link has two weights, one for each direction. Of these {total:,}, "
        f"{method} turned {up:,} up and {down:,} down.",
        _cross_group_verdict(kinds),
    ]
    if summary.negative:
        sentences.append(
            f"Weights below zero, which pass on the opposite of the sender's features: "
            f"{summary.negative:,}, self-loops included. They count as turned down."
        )
    return sentences


def _cross_group_verdict(kinds: pd.DataFrame) -> str:
    if ACROSS not in kinds.index:
        return "No training link crosses groups, so there was none to turn up."
    if WITHIN not in kinds.index:
        return "No training link stays within a group, so there is none to compare with."
    across, within = kinds.loc[[ACROSS, WITHIN], ["Average", "Median"]].to_numpy(dtype=float)
    gaps = across - within
    # A few huge weights can carry an average, so the median must agree.
    if (gaps > UNCHANGED).all():
        verdict = "Links across groups gained, relative to links within a group"
    elif (gaps < -UNCHANGED).all():
        verdict = "Links across groups lost ground, relative to links within a group"
    else:
        verdict = (
            "Links across groups did not clearly gain or lose, relative to those within a group"
        )
    return (
        f"{verdict}: their average weight is {_short(across[0])} against {_short(within[0])}, and "
        f"their median {_short(across[1])} against {_short(within[1])}, where 1 is no change."
    )


def _short(weight: float) -> str:
    return f"{weight:,.0f}" if abs(weight) >= 100 else f"{weight:.2f}"


@dataclass(frozen=True, kw_only=True)
class LinkFilter:
    group: int | None = None
    """At least one end is in it."""
    across_only: bool = False
    factor: float = 1
    """The weight is at least this, or at most its inverse."""


@remembered
def turned_links(audit: Audit, wanted: LinkFilter, *, up: bool) -> Ints:
    """Positions in LinkWeights of the links turned one way, without self-loops."""
    change, groups = weights_of(audit), audit.network.groups
    kinds, weights = _link_kinds(change, audit.network), change.weights
    among = (kinds[ACROSS] if wanted.across_only else ~kinds[SELF]) & turned(weights, up=up)
    among &= weights >= wanted.factor if up else weights <= 1 / wanted.factor
    if wanted.group is not None:
        among &= (groups[change.sources] == wanted.group) | (groups[change.targets] == wanted.group)
    return np.flatnonzero(among).astype(np.int32)


def furthest(audit: Audit, entries: Ints, count: int) -> Ints:
    """Of links that were all turned one way."""
    return entries[largest(np.abs(weights_of(audit).weights[entries].astype(float) - 1), count)]


def weight_table(audit: Audit, entries: Ints) -> pd.DataFrame:
    change, network = weights_of(audit), audit.network
    columns: dict[str, object] = {"Weight": change.weights[entries]}
    for end, nodes in (("From", change.sources[entries]), ("To", change.targets[entries])):
        columns[end] = [full_name(network, node) for node in nodes]
        columns[f"{end} group"] = [group_name(network, node) for node in nodes]
    return pd.DataFrame(columns)
