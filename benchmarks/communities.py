"""Generated graphs of any size, whose right answer is known."""

from pathlib import Path

import numpy as np
import pandas as pd

LINKS_A_NODE = 5
COMMUNITY = 50
INSIDE = 0.85
GROUPS = {"a": 0.5, "b": 0.3, "c": 0.2}


def write_graph(folder: Path, size: int, seed: int = 0) -> None:
    """Communities of 50, each of one group. 85% of the links stay inside one, and the rest go
    anywhere. There are no features, and the ids are shuffled, so the file's order is no help."""
    rng = np.random.default_rng(seed)
    ids = rng.permutation(size)
    ends = np.cumsum(list(GROUPS.values())) * (size // COMMUNITY)
    groups = np.array(list(GROUPS))[np.searchsorted(ends, np.arange(size) // COMMUNITY + 0.5)]
    parts = []
    for share, span in ((INSIDE, COMMUNITY), (1 - INSIDE, size)):
        count = round(share * LINKS_A_NODE * size)
        sources = rng.integers(size, size=2 * count)
        targets = sources // span * span + (sources + rng.integers(1, span, len(sources))) % span
        pairs = pd.DataFrame(np.sort(ids[np.column_stack([sources, targets])], axis=1))
        parts.append(pairs.drop_duplicates().head(count))
    links = pd.concat(parts).drop_duplicates().set_axis(["source", "target"], axis=1)
    links.sort_values("source").to_csv(folder / "links.csv", index=False)
    nodes = pd.DataFrame({"id": ids, "group": groups})
    nodes.sort_values("id").to_csv(folder / "nodes.csv", index=False)
