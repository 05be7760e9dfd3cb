"""A graph as it was read, before any attribute is chosen."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairegm_core.common.arrays import Ints
from fairegm_core.values.origin import Origin
from fairegm_core.values.vectors import Vectors

Noun = Literal["people", "papers", "nodes"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Graph:
    """A simple undirected graph. Node i is position i of every per-node field."""

    name: str
    ids: tuple[str, ...]
    links: Ints
    """(links, 2), each link once with the lower position first, sorted."""
    columns: pd.DataFrame
    """One row a node. Every cell is text, and an empty cell is ""."""
    names: tuple[str, ...] | None = None
    """What to call each node, where that differs from its id."""
    features: "csr_array[np.float32] | None" = None
    """Ready-made numeric features, such as the words of a paper."""
    feature_names: tuple[str, ...] = ()
    noun: Noun = "nodes"
    notes: tuple[str, ...] = ()
    """Everything that was merged, dropped or guessed, in sentences."""
    sample: str | None = None
    """The sample's name, or None for a user's own graph."""
    published_links: Ints | None = None
    """The subset of a citation graph's links that the paper's loader keeps."""
    origin: Origin | None = None
    """None unless it was read from files alone."""
    vectors: Vectors | None = None
    """A user's own model of these nodes."""
