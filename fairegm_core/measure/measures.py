"""One recommender's top k in figures, each with its interval and its range under chance."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.measure.chance import chance_ranges, group_totals
from fairegm_core.measure.intervals import Estimate, Nodes, Share, interval, share_of
from fairegm_core.measure.tolerance import own_odds
from fairegm_core.measure.utility import both_directions, found
from fairegm_core.values.problem import Network

SMALLEST_GROUP = 10
"""A group with fewer members is too small to judge."""

ByGroup: TypeAlias = tuple[Estimate | None, ...]
"""None where a group has no case to count."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Measures:
    same_group: Estimate | None
    """None when no slot joins two nodes whose groups are known."""
    same_share: Share | None
    """The same figure with each node's part in it, for comparisons."""
    expected_same_group: float
    """If each list were drawn at random from everyone else."""
    mixing: Floats
    """(receiver's group, suggested group): the share of a row's slots, NaN if it has none."""
    exposure: ByGroup
    ranked_exposure: ByGroup
    outside_exposure: ByGroup
    """Exposure in the lists of the other groups only. Groups that are kept wholly apart each have
    an exposure of 1, and only this shows it."""
    inside_exposure: ByGroup
    """Exposure in the group's own lists only."""
    recall: Estimate | None
    group_recall: ByGroup
    """By the group of the node whose list it is."""
    times_suggested: Ints
    """For each node."""


def measure(lists: Ints, network: Network, k: int, deals: Ints, nodes: Nodes) -> Measures:
    top, groups, sizes = lists[:, :k], network.groups, network.group_sizes
    members = _members(network)
    outsiders = ~members & (groups != MISSING)[:, None]
    everyone = np.ones((network.size, 1), dtype=bool)
    slots = _slot_matrix(top, groups, np.ones(top.shape[1]))
    ranked = _slot_matrix(top, groups, 1 / np.log2(np.arange(top.shape[1]) + 2))
    mixing = members.T @ (slots @ members.astype(float))
    sent = mixing.sum(axis=1)
    hits = found_links(top, network)
    chance = _chance(top, hits, network, deals)
    same_share = same_group_share(slots, network)
    same_group = _estimate(same_share, nodes)
    expected = float(sent @ own_odds(sizes) / max(sent.sum(), 1))
    if same_group is not None:
        low, high = np.clip(expected + chance["excess"][0], 0, 1).tolist()
        same_group = replace(same_group, chance=(low, high))
    ends = groups[network.test]
    group_recall = tuple(
        _estimate(recall_share(hits, ends == group)) for group in range(len(sizes))
    )
    return Measures(
        same_group=same_group,
        same_share=same_share,
        expected_same_group=expected,
        mixing=_divide(mixing, sent[:, None], np.nan),
        exposure=_tested(_exposure(slots, everyone, members, network, nodes), chance["exposure"]),
        ranked_exposure=_exposure(ranked, everyone, members, network, nodes),
        outside_exposure=_tested(
            _exposure(slots, outsiders, members, network, nodes), chance["outside"]
        ),
        inside_exposure=_tested(
            _exposure(slots, members, members, network, nodes), chance["inside"]
        ),
        recall=_estimate(recall_share(hits)),
        group_recall=_tested(group_recall, chance["recall"]),
        times_suggested=np.bincount(top[top != MISSING], minlength=network.size),
    )


def same_group_share(pairs: "csr_array[Any]", network: Network) -> Share | None:
    """The share of a matrix's entries that lie inside one group, where both groups are known."""
    members = _members(network).astype(float)
    partners = pairs @ members + pairs.T @ members  # (nodes, groups), at either end of an entry
    hits = (partners * members).sum(axis=1)
    cases = partners.sum(axis=1) * (network.groups != MISSING)
    return share_of(hits, cases, units_per_case=2)


def found_links(top: Ints, network: Network) -> Bools:
    """(held-out links, 2): whether the list of each end holds the other end."""
    return found(top, both_directions(network.test), top.shape[1]).reshape(2, -1).T


def recall_share(hits: Bools, counted: Bools | None = None) -> Share | None:
    counted = np.ones_like(hits) if counted is None else counted
    return share_of((hits & counted).sum(axis=1, dtype=float), counted.sum(axis=1, dtype=float))


def _members(network: Network) -> Bools:
    return np.asarray(network.groups[:, None] == np.arange(len(network.group_names)))


def _slot_matrix(top: Ints, groups: Ints, rank_weights: Floats) -> "csr_array[np.float64]":
    """(receiver, suggested): the weight of each slot that holds a node with a group."""
    counted = (top != MISSING) & (groups[top] != MISSING)
    starts = np.concatenate([[0], np.cumsum(counted.sum(axis=1))])
    weights = np.broadcast_to(rank_weights, top.shape)[counted].astype(np.float64)
    return csr_array((weights, top[counted], starts), shape=(len(top), len(top)))


def _exposure(
    slots: "csr_array[np.float64]", audience: Bools, members: Bools, network: Network, nodes: Nodes
) -> ByGroup:
    """Each group's exposure in the lists of its column of `audience`."""
    sent, received = slots @ members.astype(float), slots.T @ audience.astype(float)
    hits = np.ascontiguousarray((audience * sent + members * received).T)
    cases = np.ascontiguousarray((audience * sent.sum(axis=1, keepdims=True) + received).T)
    estimates = (
        _estimate(share_of(of_group, of_all, units_per_case=2), nodes)
        for of_group, of_all in zip(hits, np.broadcast_to(cases, hits.shape), strict=True)
    )
    return tuple(
        estimate and estimate.over(float(share))
        for estimate, share in zip(estimates, network.shares, strict=True)
    )


def _chance(top: Ints, hits: Bools, network: Network, deals: Ints) -> dict[str, Floats]:
    """The chance ranges of each check. NaN for a group that is too small to judge."""
    sizes, shares = network.group_sizes, network.shares
    known = network.groups != MISSING
    # The added last entry sends an empty slot, at index -1, to MISSING as well.
    position = np.append(np.where(known, np.cumsum(known) - 1, MISSING), MISSING)
    slots = position[top[known]]
    per_node = [
        np.bincount(top[top != MISSING], minlength=network.size)[known],
        np.bincount(slots[slots != MISSING], minlength=len(slots)),
        (slots != MISSING).sum(axis=1),
        np.bincount(network.test[hits], minlength=network.size)[known],
        np.bincount(network.test.ravel(), minlength=network.size)[known],
    ]
    inside, totals = group_totals(deals, slots, np.column_stack(per_node).astype(float))
    suggested, received, sent, recalled, held_out = totals  # each (deals, groups)
    all_sent = sent[0].sum()
    by_group = {
        "exposure": _divide(suggested, suggested[0].sum() * shares, 1.0),
        "outside": _divide(received - inside, (all_sent - sent) * shares, 1.0),
        "inside": _divide(inside, sent * shares, 1.0),
        "recall": _divide(recalled, held_out, recalled[0].sum() / max(held_out[0].sum(), 1)),
    }
    # The excess, and not the share itself, so that it does not matter who has the longer lists.
    excess = (inside.sum(axis=1) - sent @ own_odds(sizes)) / max(all_sent, 1)
    ranges = {"excess": chance_ranges(excess[:, None])}
    judged = sizes >= SMALLEST_GROUP
    for name, figures in by_group.items():
        ranges[name] = np.full((len(sizes), 2), np.nan)
        if judged.any():
            highest = 1 if name == "recall" else None
            ranges[name][judged] = np.clip(chance_ranges(figures[:, judged]), 0, highest)
    return ranges


def _tested(estimates: ByGroup, ranges: Floats) -> ByGroup:
    return tuple(
        estimate if estimate is None or np.isnan(low) else replace(estimate, chance=(low, high))
        for estimate, (low, high) in zip(estimates, ranges.tolist(), strict=True)
    )


def _estimate(share: Share | None, nodes: Nodes | None = None) -> Estimate | None:
    return None if share is None else interval(share, nodes)


def _divide(counts: Floats, totals: Floats, otherwise: float) -> Floats:
    return np.asarray(
        np.divide(counts, totals, out=np.full(counts.shape, otherwise), where=totals > 0)
    )
