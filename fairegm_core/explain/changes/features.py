"""What GFO and CFO changed. Where W_f has factors, its nodes × features product is never formed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.common.wording import quoted, the_group
from fairegm_core.explain.nodes import group_means, largest
from fairegm_core.values.result import Audit, FeatureShift

LEAD = 1.1
"""A group is said to be served most only if it is this far ahead of the next."""
NAMED = 3
"""How many nodes or features one cell of a table names."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftSummary:
    by_node: Floats
    """The length of each row of W_f."""
    by_group: Floats
    """The mean of `by_node` in each group."""
    by_feature: Floats
    """The root mean square of each column of W_f."""
    group_shifts: Floats
    """(groups, features): the mean row of each group."""


def compact_rows(shift: FeatureShift, nodes: Ints | slice) -> Floats:
    """Rows with the same lengths and distances as W_f's, no wider than its factors."""
    if shift.right is None:
        return shift.left[nodes]
    # right = Rᵀ Qᵀ, and Qᵀ keeps lengths, so it can be left off.
    return np.asarray(shift.left[nodes] @ _triangle(shift.right.T).T)


def _triangle(matrix: Floats) -> Floats:
    """R, of matrix = Q R."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def node_shift(shift: FeatureShift, node: int) -> Floats:
    """One row of W_f."""
    return _through_right(shift, shift.left[node])


def _through_right(shift: FeatureShift, rows: Floats) -> Floats:
    return rows if shift.right is None else rows @ shift.right


def shift_of(audit: Audit) -> FeatureShift:
    assert isinstance(audit.modification, FeatureShift)
    return audit.modification


@remembered
def summarise_shift(audit: Audit) -> ShiftSummary:
    shift, network = shift_of(audit), audit.network
    rows = compact_rows(shift, slice(None))
    by_node = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    # Likewise left = Q R, so R @ right has the same column lengths as W_f.
    columns = shift.left if shift.right is None else _triangle(shift.left) @ shift.right
    return ShiftSummary(
        by_node=by_node,
        by_group=group_means(by_node, network),
        by_feature=np.sqrt(np.einsum("ij,ij->j", columns, columns) / network.size),
        group_shifts=_through_right(shift, group_means(shift.left, network)),
    )


def describe_shift(audit: Audit) -> list[str]:
    shift, summary = shift_of(audit), summarise_shift(audit)
    network, method = audit.network, audit.settings.method_label
    if not summary.by_node.any():
        return [f"{method} changed nothing: every shift is zero."]
    order = np.argsort(summary.by_group)
    least, most = (the_group(network.group_names[group]) for group in order[[0, -1]])
    low, high = (f"{mean:.2g}" for mean in summary.by_group[order[[0, -1]]])
    shifted = "features" if shift.feature_names else "learned numbers that stand in for features"
    sentences = [
        f"{method} adds a shift to the {shifted}.",
        f"The average size of the shift is about {high} in every group."
        if low == high
        else f"The average shift is largest for {most} ({high}), smallest for {least} ({low}).",
    ]
    if shift.feature_names:
        feature = shift.feature_names[summary.by_feature.argmax()]
        sentences.append(f"The feature that moved most is {quoted(feature)}.")
    return sentences


def shift_caveat(audit: Audit) -> str:
    if audit.settings.schedule == "joint":
        return (
            "On the joint schedule the shift starts from random numbers, so part of it is that "
            "start. No one's real data is changed."
        )
    return (
        "Many shifts would give the same lists, and this is one of them, so a feature that moved "
        "far need not be a cause of the bias. No one's real data is changed."
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class AddedNodes:
    """CFO's imaginary nodes, strongest first."""

    table: pd.DataFrame
    group_links: Floats
    """(groups, added nodes): the mean link weight."""


@remembered
def added_nodes(audit: Audit, count: int) -> AddedNodes:
    shift, network = shift_of(audit), audit.network
    links, features = shift.left, shift.right
    assert features is not None
    strengths = _strengths(audit)
    added = largest(strengths, count)
    served = [
        network.group_names[int(sizes.argmax())]
        if sizes.max() > LEAD * np.sort(sizes)[-2]
        else "No clear lead"
        for sizes in group_means(np.abs(links[:, added]), network).T
    ]

    def named(values: Floats, names: tuple[str, ...]) -> str:
        return ", ".join(f"{names[i]} ({values[i]:+.2g})" for i in largest(abs(values), NAMED))

    table = pd.DataFrame(
        {
            "Added node": [f"No. {node + 1}" for node in added],
            "Strength": strengths[added] / np.sqrt(network.size),
            "Serves most": served,
            "Strongest links": [named(links[:, node], network.names) for node in added],
        }
    )
    if shift.feature_names:
        table["Largest features"] = [named(features[node], shift.feature_names) for node in added]
    return AddedNodes(table=table, group_links=group_means(links[:, added], network))


def added_links(audit: Audit, nodes: Ints, count: int) -> tuple[Ints, Floats]:
    """The strongest added nodes, and (nodes, those): the size and sign of the shift each gives."""
    shift, added = shift_of(audit), largest(_strengths(audit), count)
    assert shift.right is not None
    return added, shift.left[nodes][:, added] * np.linalg.norm(shift.right[added], axis=1)


@remembered
def _strengths(audit: Audit) -> Floats:
    shift = shift_of(audit)
    assert shift.right is not None
    return np.asarray(np.linalg.norm(shift.left, axis=0) * np.linalg.norm(shift.right, axis=1))
