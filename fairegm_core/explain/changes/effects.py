"""What a repair did to the groups and to single lists, whichever way it did it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import per_hundred, percent
from fairegm_core.common.wording import capital, the_group
from fairegm_core.explain.nodes import group_means, largest, node_table
from fairegm_core.measure.gather import gather_at
from fairegm_core.measure.parity import listed_groups
from fairegm_core.values.result import Audit

LEAST_MOVE = 0.005


@dataclass(frozen=True, kw_only=True)
class Move:
    group: int
    towards: int
    way: float
    """The share of the way from the group's centre to the other's, as they were before."""


@remembered
def moves(audit: Audit) -> list[Move]:
    """For each group whose mean embedding came nearer to another's: the one that it heads for most
    directly. The joint schedule trains a new model, whose numbers compare with no baseline's."""
    before, after = audit.baseline.embeddings, audit.outcome.embeddings
    if before is None or after is None or audit.settings.schedule == "joint":
        return []
    old, new = (group_means(each, audit.network).astype(float) for each in (before, after))
    found = []
    for group, step in enumerate(new - old):
        ways = old - old[group]
        lengths = np.linalg.norm(ways, axis=1).clip(min=1e-12)
        along = ways @ step / lengths
        towards = int(along.argmax())
        if (way := float(along[towards] / lengths[towards])) >= LEAST_MOVE:
            found.append(Move(group=group, towards=towards, way=way))
    return found


def mix_change(audit: Audit, k: int) -> Floats:
    """(receiver's group, suggested group): the share of the lists after, less that before."""
    evidence = gather_at(audit, k)
    return evidence.stages[-1].mixing - evidence.before.mixing


@remembered
def new_suggestions(audit: Audit, k: int) -> Ints:
    """For each node, how many of its top k were not there before."""
    before, after = audit.baseline.lists[:, :k], audit.outcome.lists[:, :k]
    both = np.sort(np.hstack([before, after]), axis=1)
    kept = ((both[:, 1:] == both[:, :-1]) & (both[:, 1:] != MISSING)).sum(axis=1)
    return np.asarray((after != MISSING).sum(axis=1) - kept)


@remembered
def most_changed(audit: Audit, k: int, count: int) -> pd.DataFrame:
    """Indexed by node. Lists that did not change are left out."""
    network, new = audit.network, new_suggestions(audit, k)
    nodes = largest(new.astype(float), count)
    nodes = nodes[new[nodes] > 0]
    table, own = node_table(network, nodes), network.groups[nodes]
    table[f"New in the top {k}"] = new[nodes]
    for when, outcome in (("before", audit.baseline), ("after", audit.outcome)):
        alike = (listed_groups(outcome.lists[nodes, :k], network.groups) == own[:, None]).sum(1)
        table[f"Own group, {when}"] = pd.Series(alike, nodes, "Int64").mask(own == MISSING)
    return table


def describe_effect(audit: Audit, k: int) -> list[str]:
    names, method = audit.network.group_names, audit.settings.method_phrase
    new, slots = new_suggestions(audit, k), (audit.outcome.lists[:, :k] != MISSING).sum()
    if not new.any():
        return [f"{capital(method)} brought nobody new into any top {k}."]
    sentences = [f"With {method}, {percent(new.sum() / slots)} of the top {k} suggestions are new."]
    if move := max(moves(audit), key=lambda each: each.way, default=None):
        sentences.append(
            f"Inside the model, {the_group(names[move.group])} was moved {percent(move.way)} of "
            f"the way to {the_group(names[move.towards])}."
        )
    change, stages = np.nan_to_num(mix_change(audit, k)), gather_at(audit, k).stages
    owner, suggested = np.unravel_index(change.argmax(), change.shape)
    if change[owner, suggested] >= LEAST_MOVE:
        was, now = per_hundred(*(stage.mixing[owner, suggested] for stage in stages))
        sentences.append(
            f"The largest gain is in the lists shown to {the_group(names[owner])}, where "
            f"{the_group(names[suggested])} goes from {was}% to {now}% of the suggestions."
        )
    return sentences
