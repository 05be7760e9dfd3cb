"""What a method changed for one node."""

import numpy as np
import pandas as pd

from fairegm_core.common.wording import counted
from fairegm_core.explain.changes.features import node_shift, summarise_shift
from fairegm_core.explain.changes.links import MEANING, times, turned, weights_of
from fairegm_core.explain.nodes import largest, node_table
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit, FeatureShift, LinkWeights

SHOWN_FEATURES = 10


def changes_for(audit: Audit, node: int) -> tuple[str, pd.DataFrame | None]:
    """A paragraph, and a table where there is something to list."""
    change = audit.modification
    if isinstance(change, FeatureShift):
        return _shift_for(audit, change, node)
    if isinstance(change, LinkWeights):
        return _weights_for(audit, weights_of(audit), node)
    method = METHODS[audit.settings.method]
    return f"{method.label} stores no change for single nodes. {method.summary}", None


def _shift_for(audit: Audit, shift: FeatureShift, node: int) -> tuple[str, pd.DataFrame | None]:
    sizes, method = summarise_shift(audit).by_node, audit.settings.method_phrase
    if not sizes[node]:
        return f"{method} shifted nothing here. The list can still change, as others move.", None
    place = int((sizes > sizes[node]).sum()) + 1
    text = (
        f"{method} adds a shift of size {sizes[node]:.2g} here, against a median of "
        f"{np.median(sizes):.2g}. That is number {place:,} of {len(sizes):,}, largest first."
    )
    if not shift.feature_names:
        return text, None
    row = node_shift(shift, node)
    features = largest(abs(row), SHOWN_FEATURES)
    names = [shift.feature_names[feature] for feature in features]
    return text, pd.DataFrame({"Feature": names, "Shift": row[features]})


def _weights_for(audit: Audit, change: LinkWeights, node: int) -> tuple[str, pd.DataFrame | None]:
    method = audit.settings.method_phrase
    to_node, from_node = change.targets == node, change.sources == node
    own = f"The weight on its own features is {times(change.weights[to_node & from_node][0])}."
    incoming, outgoing = to_node & ~from_node, from_node & ~to_node
    if not incoming.any():
        return f"There is no training link here for {method} to turn up or down.", None
    weights = change.weights[incoming]
    up, down = (int(turned(weights, up=way).sum()) for way in (True, False))
    text = (
        f"Of {counted(len(weights), 'link')} coming in, {method} turned {up} up and {down} down. "
        f"{own} {MEANING}"
    )
    table = node_table(audit.network, change.sources[incoming])
    table["Weight coming in"] = weights
    table["Weight going out"] = pd.Series(change.weights[outgoing], change.targets[outgoing])
    table = table.sort_values("Weight coming in", ascending=False, kind="stable")
    return text, table.assign(**{name: table[name].map(times) for name in table.columns[-2:]})
