"""One node's lists and links, and who is served worst."""

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.common.wording import counted, quoted, the_groups
from fairegm_core.explain.nodes import full_name, node_table
from fairegm_core.measure.parity import group_counts
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, Outcome
from fairegm_core.values.stages import outcomes_by_stage, stage_names


def top_of(outcome: Outcome, node: int, k: int) -> Ints:
    row = outcome.lists[node, :k]
    return np.compress(row != MISSING, row)


def linked_to(links: Ints, node: int) -> Ints:
    return np.concatenate([links[links[:, 1] == node, 0], links[links[:, 0] == node, 1]])


@remembered
def worst_served(audit: Audit, stage: str, k: int) -> Ints:
    """Every node, by how many of its top k would have to change group to match the network.

    DP@k would rank by which group a list lacks, not by how far off the list is. Ties go to the
    node with more links, about which the model knew more. Lists with no mix come last.
    """
    network = audit.network
    counts = group_counts(outcomes_by_stage(audit)[stage].lists, network, k)
    lengths = counts.sum(axis=1)
    misplaced = np.abs(counts - lengths[:, None] * network.shares).sum(axis=1) / 2
    degrees = np.bincount(network.train.ravel(), minlength=network.size)
    return np.lexsort((-degrees, -misplaced.round(9), lengths == 0))


def list_mixes(audit: Audit, node: int, k: int) -> dict[str, Floats]:
    """Each group's share of the network, of the node's links and of its lists, where any."""
    network = audit.network
    sets = {"Own links": linked_to(network.train, node)}
    sets |= {name: top_of(outcome, node, k) for name, outcome in outcomes_by_stage(audit).items()}
    mixes = {"Whole network": network.shares}
    for name, nodes in sets.items():
        groups = network.groups[nodes]
        if len(groups := groups[groups != MISSING]):
            mixes[name] = np.bincount(groups, minlength=len(network.group_names)) / len(groups)
    return mixes


def list_table(audit: Audit, stage: str, node: int, k: int) -> pd.DataFrame:
    """The node's top k, indexed by the suggested node, with a note on each."""
    network = audit.network
    tops = {name: top_of(outcome, node, k) for name, outcome in outcomes_by_stage(audit).items()}
    top = tops.pop(stage)
    marks = {
        network.test_name: np.isin(top, linked_to(network.test, node)),
        "already linked": np.isin(top, linked_to(network.train, node)),
    }
    for other in tops.values():
        marks = {
            "dropped" if stage == stage_names(audit)[0] else "new": ~np.isin(top, other)
        } | marks
    table = node_table(network, top)
    table.insert(0, "Rank", np.arange(len(top)) + 1)
    notes = [", ".join(mark for mark in marks if marks[mark][slot]) for slot in range(len(top))]
    return table.assign(Note=notes)


def describe_links(network: Network, node: int) -> str:
    """For a network that has not been audited."""
    linked = np.concatenate([linked_to(links, node) for links in (network.train, network.test)])
    text = f"{full_name(network, node)} has {counted(len(linked), 'link')}"
    if (group := network.groups[node]) == MISSING:
        return f"{text}, and no value for {network.attribute}."
    inside = (network.groups[linked] == group).sum()
    return f"{text}, with {inside:,} inside the own group, {quoted(network.group_names[group])}."


def describe_person(audit: Audit, node: int, k: int) -> list[str]:
    network = audit.network
    links, held_out = linked_to(network.train, node), linked_to(network.test, node)
    group = network.groups[node]
    membership = (
        f"Has no value for {network.attribute}"
        if group == MISSING
        else f"In the group {quoted(network.group_names[group])}, "
        f"which is {network.shares[group]:.0%} of the network"
    )
    how = "formed later" if network.tests_later else "held out from training"
    hidden = f", and {len(held_out):,} more {how}" if len(held_out) else ""
    sentences = [f"{membership}."]
    if len(network.train):
        sentences = [f"{membership}. Has {counted(len(links), 'link')}{hidden}."]
    if log := audit.baseline.log:
        times = int((log.lists.owners == node).sum())
        sentences.append(
            f"Was shown {counted(times, 'list')}." + " This is the last." * (times > 1)
        )
    tops = []
    for name, outcome in outcomes_by_stage(audit).items():
        tops.append(top := top_of(outcome, node, k))
        sentences.append(f"{name}: {_describe_list(audit, node, top, held_out)}")
    if len(tops) == 2 and len(tops[1]):
        new = len(np.setdiff1d(tops[1], tops[0]))
        sentences.append(f"New in the second list: {new} of {len(tops[1])}.")
    return sentences


def _describe_list(audit: Audit, node: int, top: Ints, held_out: Ints) -> str:
    if not len(top):
        return "no suggestions."
    network = audit.network
    group, groups = network.groups[node], network.groups[top]
    parts = [counted(len(top), "suggestion")]
    if ungrouped := int((groups == MISSING).sum()):
        parts.append(f"{ungrouped} with no group")
    if known := len(top) - ungrouped:
        if group != MISSING:
            even = known * network.shares[group]
            parts.append(f"{(groups == group).sum()} from the same group (parity is {even:.1f})")
        absent = [name for each, name in enumerate(network.group_names) if each not in groups]
        if absent:
            parts.append(f"none from {the_groups(absent)}")
    name = network.test_name.capitalize()
    found = f" {name}s found: {np.isin(held_out, top).sum()} of {len(held_out)}."
    return f"{', '.join(parts)}.{found if len(held_out) else ''}"
