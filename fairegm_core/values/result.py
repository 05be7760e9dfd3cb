"""A finished audit. It holds all that the pages and the report need, and no PyTorch."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.values.problem import Network
from fairegm_core.values.progress import Step
from fairegm_core.values.settings import Settings

KS = (10, 20, 40)
LIST_LENGTH = max(KS)
Metrics: TypeAlias = Mapping[str, float | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """One recommender's lists and their figures."""

    lists: Ints
    """(nodes, slots): node positions, best first, padded at the end with MISSING. A trained
    model has LIST_LENGTH slots; uploaded lists have as many as the longest needs."""
    scores: Floats | None
    """The score of each slot, NaN where it is empty. None for uploaded lists with ranks only."""
    embeddings: Floats | None
    metrics: Metrics
    """None where a figure does not exist for this recommender."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FeatureShift:
    """What GFO or CFO adds to the features: W_f = left @ right, or just `left`.

    For CFO, `left` is A* (nodes, c) and `right` is F* (c, features).
    """

    left: Floats
    right: Floats | None
    feature_names: tuple[str, ...]
    """Empty when the graph has few or no features, and W_f acts on the learned vectors."""


@dataclass(frozen=True, eq=False, kw_only=True)
class LinkWeights:
    """FEW's W_f: the factor on what `sources[i]` passes to `targets[i]`, where 1 is no change.

    It covers both directions of every training link, and every node's self-loop. The joint
    schedule can make a weight negative.
    """

    sources: Ints
    targets: Ints
    weights: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Audit:
    settings: Settings
    network: Network
    baseline: Outcome
    """The recommender with no repair, or the uploaded lists."""
    outcome: Outcome
    """The chosen method. It is `baseline` itself when the method is "base"."""
    modification: FeatureShift | LinkWeights | None = None
    history: tuple[Step, ...] = ()
    uploaded: bool = False
    """The lists came from the user's own recommender, and nothing was trained."""
    train_seconds: float = 0.0
    device: str = "cpu"
    versions: Mapping[str, str]
    notes: tuple[str, ...] = ()
    """Caveats on the run. Those on the data are in `network.notes`."""

    @property
    def metrics(self) -> Metrics:
        return self.outcome.metrics
