"""Two audits of the same people: how each figure changed, with an interval where there is one.

The two sets of lists share their nodes, and often their most popular ones. So each node's part in
the change is taken, which gives a far narrower interval than two separate ones would.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.measure.aim import Aim
from fairegm_core.measure.intervals import Nodes, Share, difference, nodes_of
from fairegm_core.measure.measures import MEASURES, aim_for, lengths_with
from fairegm_core.measure.parity import SMOOTHING, divergence, dp
from fairegm_core.measure.regrouping import same_groups
from fairegm_core.measure.standing import main_k, standard_of, verdicts_of
from fairegm_core.measure.top import Top
from fairegm_core.measure.verdict import Verdict
from fairegm_core.values.lists import Lists
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import LIST_LENGTH, Standard, aim_for_others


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
    lists: tuple[Lists, Lists]
    standard: Standard
    metrics: Mapping[str, Change]
    exposure: Mapping[int, tuple[Change, ...]]
    """For each k, by group."""
    same_links: bool
    same_held_out: bool

    @property
    def network(self) -> Network:
        return self.audits[0].network

    @property
    def k(self) -> int:
        return main_k(self.standard.top, self.network.size)

    def verdicts(self, tolerance: float) -> list[Verdict]:
        standard = replace(self.standard, tolerance=tolerance)
        return [verdicts_of(audit, standard)[-1] for audit in self.audits]


def compare(first: Audit, second: Audit) -> Comparison:
    network, other = first.network, second.network
    position = _positions(network, other)
    _check_groups(first, second, position)
    if first.settings.published != second.settings.published:
        raise FairEGMError(
            "Only one of these audits used the published settings, whose lists also hold existing "
            "links. Compare two with those settings, or two without."
        )
    before, theirs = first.outcome.shown, second.outcome.shown
    after = Lists(np.append(position, MISSING)[theirs.rows], position[theirs.owners])
    if not len(np.intersect1d(before.receivers, after.receivers)):
        raise FairEGMError(
            "Nobody has a list in both audits, so a difference would be one between the "
            "receivers. Compare lists that were made for the same people."
        )

    def same(ours: Ints, theirs: Ints) -> bool:
        return np.array_equal(_keys(ours, network.size), _keys(position[theirs], network.size))

    standard, nodes = _standard(first, second), nodes_of(network)
    same_held_out, aims = (
        same(network.test, other.test),
        [aim_for(audit, standard.aim) for audit in (first, second)],
    )
    metrics = {
        key: Change(first.metrics.get(key), second.metrics.get(key))
        for key in {**first.metrics, **second.metrics}
        if "@" not in key
    }
    exposure = {}
    for k in lengths_with(standard.top):
        old, new = (Top(lists, network, k) for lists in (before, after))
        values = _values(old, aims[0]), _values(Top(theirs, other, k), aims[1])
        intervals = {"dp": _imbalance_change(_imbalance(old), _imbalance(new), nodes).interval}
        for name, measure in MEASURES.items():
            if measure.share and (same_held_out or not measure.by_links):
                units = None if measure.by_links else nodes
                intervals[name] = change_of(measure.share(old), measure.share(new), units).interval
            metrics[f"{name}@{k}"] = Change(values[0][name], values[1][name], intervals.get(name))
        by_group = zip(old.shares("exposure"), new.shares("exposure"), network.shares, strict=True)
        exposure[k] = tuple(
            change_of(was, now, nodes, float(share)) for was, now, share in by_group
        )
    return Comparison(
        audits=(first, second),
        lists=(before, after),
        standard=standard,
        metrics=metrics,
        exposure=exposure,
        same_links=same(*(np.concatenate([each.train, each.test]) for each in (network, other))),
        same_held_out=same_held_out,
    )


def _standard(first: Audit, second: Audit) -> Standard:
    """The second's choices, or else the first's, as far as the shorter lists go."""
    old, new = first.settings, second.settings
    alike = set(names_in_data(first)) == set(names_in_data(second))
    chosen = {
        "tolerance": new.tolerance or old.tolerance,
        "top": new.top or old.top,
        "aim": new.aim if alike else aim_for_others(new.aim),
    }
    return min((standard_of(each, **chosen) for each in (first, second)), key=lambda s: s.top[-1])


def _values(top: Top, aim: Aim) -> dict[str, float | None]:
    return {name: measure.value(top, aim) for name, measure in MEASURES.items()}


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


def change_of(
    old: Share | None, new: Share | None, nodes: Nodes | None = None, unit: float = 1.0
) -> Change:
    if old is None or new is None:
        return Change(old.value / unit if old else None, new.value / unit if new else None)
    change = difference(new, old, nodes).over(unit)
    return Change(old.value / unit, new.value / unit, (change.low, change.high))


def _imbalance(top: Top) -> Share | None:
    """DP@k. A node moves it by its own lists, and by what each list that holds it would lack."""
    network, counts, listed = top.network, top.counts, top.listed
    if (value := dp(counts, network.shares)) is None:
        return None
    has_mix, counted = counts.any(axis=1), listed != MISSING
    own = (divergence(counts, network.shares) - value) * has_mix
    alike = np.maximum(np.take_along_axis(counts, listed, axis=1), 1) + SMOOTHING
    worth = network.shares[listed] * np.log(alike / (alike - 1)) * counted
    # Someone else would take the slot, and is worth what the list's others are.
    usual = worth.sum(axis=1, keepdims=True) / np.maximum(counted.sum(axis=1, keepdims=True), 1)
    influence = np.bincount(top.lists.owners, own, network.size)
    influence += np.bincount(top.lists.rows[counted], (usual - worth)[counted], network.size)
    lists = int(has_mix.sum())
    return Share(value, influence / lists, lists, lists)


def _imbalance_change(old: Share | None, new: Share | None, nodes: Nodes) -> Change:
    """In units of the largest that it can be, since `difference` is for shares."""
    largest = -float(np.log(SMOOTHING / LIST_LENGTH))
    old, new = (
        each and replace(each, value=each.value / largest, influence=each.influence / largest)
        for each in (old, new)
    )
    return change_of(old, new, nodes, 1 / largest)
