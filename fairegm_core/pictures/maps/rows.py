"""The numbers that describe each node, in each view of an audit, and which nodes are shown."""

from typing import Literal, TypeAlias

import numpy as np
from sklearn.decomposition import PCA

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.common.seeds import generator
from fairegm_core.explain.changes.features import compact_rows
from fairegm_core.explain.changes.links import incoming_by_group
from fairegm_core.values.result import Audit, FeatureShift, LinkWeights

View: TypeAlias = Literal["modification", "baseline", "outcome"]

MAX_SHOWN = 3500
GROUP_FLOOR = 30
"""A sample keeps at least this many of each group, or all of a smaller one."""
MAX_WIDTH = 50
"""Wider rows are cut to this many principal components, as is usual before t-SNE."""


def views_of(audit: Audit) -> list[View]:
    """The views that this audit has, in the order of the paper's first figure."""
    before, after = audit.baseline.embeddings, audit.outcome.embeddings
    present: dict[View, bool] = {
        "modification": audit.modification is not None,
        "baseline": before is not None,
        "outcome": after is not None and audit.settings.method != "base",
    }
    return [view for view, exists in present.items() if exists]


@remembered
def shown_nodes(audit: Audit) -> Ints:
    """Everyone, or a seeded sample that is in proportion above each group's floor. Sorted."""
    groups = audit.network.groups
    if len(groups) <= MAX_SHOWN:
        return np.arange(len(groups))
    values, sizes = np.unique(groups, return_counts=True)
    floors = np.minimum(sizes, GROUP_FLOOR)
    spare = max(MAX_SHOWN - floors.sum(), 0)
    quotas = floors + (sizes - floors) * spare // max((sizes - floors).sum(), 1)
    random = generator(audit.settings.seed, "shown nodes")
    chosen = [
        random.choice(np.flatnonzero(groups == value), quota, replace=False)
        for value, quota in zip(values, quotas, strict=True)
    ]
    return np.sort(np.concatenate(chosen))


def sample_note(audit: Audit) -> str | None:
    network, nodes = audit.network, shown_nodes(audit)
    if len(nodes) == network.size:
        return None
    ungrouped = ", and of those with no group" if (network.groups == MISSING).any() else ""
    return (
        f"This shows a random sample: {len(nodes):,} of the {network.size:,} {network.noun}. "
        f"It keeps at least {GROUP_FLOOR} of each group{ungrouped}, or all where there are "
        "fewer, so small groups look larger than they are."
    )


@remembered
def view_rows(audit: Audit, view: View) -> Floats:
    """One row for each of `shown_nodes`, in one of `views_of`."""
    nodes: Ints = shown_nodes(audit)
    change = audit.modification
    if view != "modification":
        embeddings = (audit.baseline if view == "baseline" else audit.outcome).embeddings
        assert embeddings is not None
        return embeddings.take(nodes, axis=0)
    if isinstance(change, LinkWeights):
        return incoming_by_group(audit).take(nodes, axis=0)
    assert isinstance(change, FeatureShift)
    rows = compact_rows(change, nodes)
    if min(rows.shape) <= MAX_WIDTH or not np.ptp(rows, axis=0).any():
        return rows
    pca = PCA(MAX_WIDTH, svd_solver="randomized", iterated_power=2, random_state=0)
    # Fitting and transforming apart keeps equal rows equal.
    return np.asarray(pca.fit(rows).transform(rows))
