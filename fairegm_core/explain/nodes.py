"""Naming, ranking and averaging nodes."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.wording import NO_GROUP_NAME
from fairegm_core.values.problem import Network


def full_name(network: Network, node: int) -> str:
    """With the id, where the name is not the id, since names repeat."""
    name, node_id = network.names[node], network.ids[node]
    return name if name == node_id else f"{name} ({node_id})"


def group_name(network: Network, node: int) -> str:
    group = network.groups[node]
    return NO_GROUP_NAME if group == MISSING else str(network.group_names[group])


def node_table(network: Network, nodes: Ints) -> pd.DataFrame:
    """Indexed by node."""
    columns = {
        "Name": [full_name(network, node) for node in nodes],
        "Group": [group_name(network, node) for node in nodes],
    }
    return pd.DataFrame(columns, index=nodes, dtype=str)


def largest(values: Floats, count: int) -> Ints:
    """The positions of the largest values, largest first. Ties keep their order."""
    among = np.arange(len(values))
    if 0 < count < len(values):  # Sorting millions would take seconds.
        among = np.flatnonzero(~(-values > np.partition(-values, count - 1)[count - 1]))
    return among[np.argsort(-values[among], kind="stable")[:count]]


def group_means(values: Floats, network: Network) -> Floats:
    """The mean value, or row, of each group's members."""
    nodes = np.flatnonzero(network.groups != MISSING)
    groups = network.groups[nodes]
    weights = (1 / network.group_sizes[groups]).astype(values.dtype)
    shape = (len(network.group_names), network.size)
    return np.asarray(csr_array((weights, (groups, nodes)), shape=shape) @ values)
