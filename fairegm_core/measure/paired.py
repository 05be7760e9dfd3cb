"""Two audits of the same people: how each figure changed, with an interval where there is one.

The two sets of lists share their nodes, and often their most popular ones. So each node's part in
the change is taken, which gives a far narrower interval than two separate ones would.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.measure.intervals import Nodes, Share, difference, nodes_of, share_of
from fairegm_core.measure.measures import found_links, recall_share
from fairegm_core.measure.parity import SMOOTHING, divergence, group_counts, listed_groups
from fairegm_core.measure.regrouping import same_groups
from fairegm_core.measure.tolerance import usual_k
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, Audit


@dataclass(frozen=True)
class Change:
    first: float | None
    second: float | None
    interval: tuple[float, float] | None = None

    @property
    def difference(self) -> float | None:
        return None if self.first is None or self.second is None else self.second - self.first

    @property
    def is_clear(self) -> bool:
        return self.interval is not None and not self.interval[0] <= 0 <= self.interval[1]


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """Of each audit's final lists. Nodes and groups are in the first's order."""

    audits: tuple[Audit, Audit]
    lists: tuple[Ints, Ints]
    k: int
    """The usual length of the shorter lists."""
    metrics: Mapping[str, Change]
    exposure: Mapping[int, tuple[Change, ...]]
    """For each k, by group."""
    same_links: bool
    same_held_out: bool

    @property
    def network(self) -> Network:
        return self.audits[0].network


def compare(first: Audit, second: Audit) -> Comparison:
    network, other = first.network, second.network
    position = _positions(network, other)
    _check_groups(first, second, position)
    if first.settings.published != second.settings.published:
        raise FairEGMError(
            "Only one of these audits used the published settings, whose lists also hold existing "
            "links. Compare two with those settings, or two without."
        )
    before, after = first.outcome.lists, np.empty_like(second.outcome.lists)
    after[position] = np.append(position, MISSING)[second.outcome.lists]
    if not ((before[:, 0] != MISSING) & (after[:, 0] != MISSING)).any():
        raise FairEGMError(
            "Nobody has a list in both audits, so a difference would be one between the "
            "receivers. Compare lists that were made for the same people."
        )

    def same(ours: Ints, theirs: Ints) -> bool:
        return np.array_equal(_keys(ours, network.size), _keys(position[theirs], network.size))

    same_held_out = same(network.test, other.test)
    metrics = {
        key: Change(first.metrics.get(key), second.metrics.get(key))
        for key in {**first.metrics, **second.metrics}
    }
    exposure = {}
    for k in KS:
        old, new, nodes = before[:, :k], after[:, :k], nodes_of(first, second)
        changes = {
            "same_group": _change(_same_group(old, network), _same_group(new, network), nodes),
            "dp": _imbalance_change(_imbalance(old, network), _imbalance(new, network), nodes),
        }
        if same_held_out:
            was, now = (recall_share(found_links(top, network)) for top in (old, new))
            changes["recall"] = _change(was, now)
        for name, change in changes.items():
            metrics[f"{name}@{k}"] = replace(metrics[f"{name}@{k}"], interval=change.interval)
        by_group = zip(
            _exposures(old, network), _exposures(new, network), network.shares, strict=True
        )
        exposure[k] = tuple(_change(was, now, nodes, float(share)) for was, now, share in by_group)
    return Comparison(
        audits=(first, second),
        lists=(before, after),
        k=min(usual_k(before), usual_k(after)),
        metrics=metrics,
        exposure=exposure,
        same_links=same(*(np.concatenate([each.train, each.test]) for each in (network, other))),
        same_held_out=same_held_out,
    )


def _positions(network: Network, other: Network) -> Ints:
    """Where each of the other's nodes is in the network."""
    if network.ids == other.ids:
        return np.arange(network.size)
    position = pd.Index(network.ids).get_indexer(pd.Index(other.ids))
    shared = int((position != MISSING).sum())
    if not shared == network.size == other.size:
        raise FairEGMError(
            f"These audits are not of the same {network.noun}: one has {network.size:,}, the other "
            f"{other.size:,}, and {shared:,} are in both. Audit both sets of lists on one graph."
        )
    return position


def _check_groups(first: Audit, second: Audit, position: Ints) -> None:
    ours, theirs = first.network.groups[position], second.network.groups
    if same_groups(ours, theirs):
        known = ours != MISSING
        names = names_in_data(first), names_in_data(second)
        partners = dict(zip(ours[known].tolist(), theirs[known].tolist(), strict=True))
        # Other spellings are fine, but not one name for two different sets of members.
        if all(
            names[1][b] not in names[0] or names[1][b] == names[0][a] for a, b in partners.items()
        ):
            return
    attributes = [quoted(each.network.attribute) for each in (first, second)]
    fault = f"One audit is by {attributes[0]} and the other by {attributes[1]}"
    if attributes[0] == attributes[1]:
        fault = f"The groups of {attributes[0]} do not have the same members in both audits"
    raise FairEGMError(f"{fault}. Audit both sets of lists with the same groups.")


def _keys(links: Ints, size: int) -> Ints:
    return np.sort(np.sort(links, axis=1).astype(np.int64) @ np.array([size, 1]))


def _change(
    old: Share | None, new: Share | None, nodes: Nodes | None = None, unit: float = 1.0
) -> Change:
    if old is None or new is None:
        return Change(old.value / unit if old else None, new.value / unit if new else None)
    change = difference(new, old, nodes).over(unit)
    return Change(old.value / unit, new.value / unit, (change.low, change.high))


def _at_both_ends(top: Ints, values: Floats) -> Floats:
    """For each node, the sum over the slots that it gives or receives. Empty ones must be 0."""
    received = np.bincount(top.ravel() + 1, values.ravel(), len(top) + 1)[1:]
    return np.asarray(values.sum(axis=1) + received)


def _same_group(top: Ints, network: Network) -> Share | None:
    listed, own = listed_groups(top, network.groups), network.groups[:, None]
    counted = (listed != MISSING) & (own != MISSING)
    hits, cases = (_at_both_ends(top, 1.0 * each) for each in (counted & (listed == own), counted))
    return share_of(hits, cases, units_per_case=2)


def _exposures(top: Ints, network: Network) -> Iterator[Share | None]:
    """Each group's share of the slots."""
    counts = group_counts(top, network, top.shape[1])
    times = np.bincount(top[top != MISSING], minlength=network.size) * (network.groups != MISSING)
    cases = 1.0 * counts.sum(axis=1) + times
    for group, sent in enumerate(counts.T):
        yield share_of(1.0 * sent + times * (network.groups == group), cases, units_per_case=2)


def _imbalance(top: Ints, network: Network) -> Share | None:
    """DP@k. A node moves it by its own list, and by what each list that holds it would lack."""
    counts, listed = group_counts(top, network, top.shape[1]), listed_groups(top, network.groups)
    has_mix, counted = counts.any(axis=1), listed != MISSING
    lists = int(has_mix.sum())
    if not lists:
        return None
    own = divergence(counts, network.shares) * has_mix
    value = float(own.sum()) / lists
    alike = np.maximum(np.take_along_axis(counts, listed, axis=1), 1) + SMOOTHING
    worth = network.shares[listed] * np.log(alike / (alike - 1)) * counted
    # Someone else would take the slot, and is worth what the list's others are.
    usual = worth.sum(axis=1, keepdims=True) / np.maximum(counted.sum(axis=1, keepdims=True), 1)
    as_suggested = _at_both_ends(top, (usual - worth) * counted)
    return Share(value, (own - value * has_mix + as_suggested) / lists, lists, lists)


def _imbalance_change(old: Share | None, new: Share | None, nodes: Nodes) -> Change:
    """In units of the largest that it can be, since `difference` is for shares."""
    largest = -float(np.log(SMOOTHING / max(KS)))
    old, new = (
        each and replace(each, value=each.value / largest, influence=each.influence / largest)
        for each in (old, new)
    )
    return _change(old, new, nodes, 1 / largest)
