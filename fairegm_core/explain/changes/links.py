"""What FEW changed. A link has a weight in each direction, and each is counted on its own.

Scaling all that reaches a node changes little, and most weights drift one way together. So each is
shown against the others that reach the same node.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.explain.nodes import full_name, group_name, largest
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, LinkWeights

UNCHANGED = 1.05
"""Weights within this factor of each other count as the same."""
FURTHEST = 1000
"""Beyond this factor, which only unbounded weights pass, a link is simply all or nothing."""
MEANING = (
    "Each weight is given against the others that reach the same node, its own included: ×2 counts "
    "twice as much as is typical there, and ÷2 half as much."
)
ACROSS, WITHIN = "Across groups", "Within a group"
UNGROUPED, SELF = "With an end in no group", "To itself (self-loop)"


@dataclass(frozen=True, eq=False, kw_only=True)
class WeightSummary:
    by_kind: pd.DataFrame
    """Indexed by the kinds of link that occur."""
    group_weights: Floats
    """(to, from): the median weight between groups, without self-loops. NaN where no link runs."""
    group_counts: Ints
    negative: int


def turned(weights: Floats, *, up: bool) -> Bools:
    return weights > UNCHANGED if up else weights < 1 / UNCHANGED


@remembered
def weights_of(audit: Audit) -> LinkWeights:
    """Each over the geometric mean of the others' sizes. One below zero counts as the least."""
    change = audit.modification
    assert isinstance(change, LinkWeights)
    logs = np.log(np.abs(change.weights, dtype=float).clip(1e-30))
    total, count = (np.bincount(change.targets, each)[change.targets] for each in (logs, None))
    others = np.where(count > 1, (total - logs) / np.maximum(count - 1, 1), logs)
    relative = np.sign(change.weights) * np.exp(logs - others)
    return replace(change, weights=relative.clip(1 / FURTHEST, FURTHEST))


def times(weight: float) -> str:
    """Such as ×2.5 or ÷12, which read alike in both directions."""
    factor = float(max(weight, 1 / weight))
    size = f"{factor:,.0f}" if round(factor, 1) >= 10 else f"{factor:.1f}"
    return f"{'×' if weight >= 1 or size == '1.0' else '÷'}{size}{'+' * (factor > FURTHEST - 0.5)}"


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


def incoming_by_group(audit: Audit) -> Floats:
    """(nodes, groups + 1): the mean log2 of the weights into each node, by the sender's group.

    The last column is for senders with no group. Self-loops are left out: they would write
    each node's own group into its row.
    """
    change, network = weights_of(audit), audit.network
    link = change.sources != change.targets
    sums, counts = np.zeros((2, network.size, len(network.group_names) + 1))
    # MISSING, as an index, is the last column.
    cells = change.targets[link], network.groups[change.sources[link]]
    np.add.at(sums, cells, np.log2(change.weights[link]))
    np.add.at(counts, cells, 1)
    return np.asarray(sums / np.maximum(counts, 1))


@remembered
def summarise_weights(audit: Audit) -> WeightSummary:
    change, network = weights_of(audit), audit.network
    kinds = _link_kinds(change, network)
    weights, raw = change.weights, audit.modification
    assert isinstance(raw, LinkWeights)
    by_kind = {kind: _figures(weights[mask]) for kind, mask in kinds.items() if mask.any()}
    between = kinds[ACROSS] | kinds[WITHIN]
    cells = (network.groups[change.targets[between]], network.groups[change.sources[between]])
    shape = (len(network.group_names),) * 2
    medians, counts = np.full(shape, np.nan), np.zeros(shape, dtype=np.int64)
    by_cell = (
        pd.Series(np.log(weights[between])).groupby(np.ravel_multi_index(cells, shape)).median()
    )
    medians.flat[by_cell.index.to_numpy()] = np.exp(by_cell.to_numpy())
    np.add.at(counts, cells, 1)
    return WeightSummary(
        by_kind=pd.DataFrame.from_dict(by_kind, orient="index"),
        group_weights=medians,
        group_counts=counts,
        negative=int((raw.weights < 0).sum()),
    )


def _figures(weights: Floats) -> dict[str, float]:
    return {
        "Weights": len(weights),
        "Turned up": int(turned(weights, up=True).sum()),
        "Turned down": int(turned(weights, up=False).sum()),
        "Median": float(np.exp(np.median(np.log(weights)))),
    }


def describe_weights(audit: Audit) -> list[str]:
    summary = summarise_weights(audit)
    method, kinds = audit.settings.method_label, summary.by_kind
    links = kinds.drop(index=SELF, errors="ignore")
    total, up, down = (int(links[name].sum()) for name in ("Weights", "Turned up", "Turned down"))
    if not up + down:
        return [
            f"{method} changed no link's weight against the others by over {UNCHANGED - 1:.0%}."
        ]
    sentences = [
        f"Each training link has two weights, one for each direction. Of these {total:,}, "
        f"{method} turned {up:,} up and {down:,} down.",
        _cross_group_verdict(kinds),
        f"On a node’s own features, the middle weight is {times(kinds['Median'][SELF])}.",
        MEANING,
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
    across, within = kinds.loc[[ACROSS, WITHIN], "Median"].tolist()
    verdict = "did not clearly gain or lose, relative to those within a group"
    if max(across / within, within / across) > UNCHANGED:
        verdict = (
            f"{'gained' if across > within else 'lost ground'}, relative to links within a group"
        )
    return (
        f"Links across groups {verdict}: the middle one weighs {times(across)}, against "
        f"{times(within)}."
    )


def kinds_table(audit: Audit) -> pd.DataFrame:
    """As text. A report's copy leaves out the kind that would be its hidden groups' links."""
    kinds = summarise_weights(audit).by_kind
    kinds = kinds.drop(index=[UNGROUPED] * audit.network.hides_groups, errors="ignore")
    table = kinds.map("{:,.0f}".format).assign(Median=kinds["Median"].map(times))
    return table.rename_axis("Kind of link").reset_index()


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
    return entries[largest(np.abs(np.log(weights_of(audit).weights[entries])), count)]


def weight_table(audit: Audit, entries: Ints) -> pd.DataFrame:
    change, network = weights_of(audit), audit.network
    columns: dict[str, object] = {"Weight": [*map(times, change.weights[entries].tolist())]}
    for end, nodes in (("From", change.sources[entries]), ("To", change.targets[entries])):
        columns[end] = [full_name(network, node) for node in nodes]
        columns[f"{end} group"] = [group_name(network, node) for node in nodes]
    return pd.DataFrame(columns)
