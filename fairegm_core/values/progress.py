"""What a run reports while it trains."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

Phase = Literal["baseline", "method"]

LOSS_LABELS = {
    "reconstruction_loss": "Error in rebuilding the links (L_R)",
    "ranking_loss": "Error in ranking hidden links (softmax loss)",
    "validation_miss": "Validation links missed by the lists",
    "link_divergence": "Group imbalance over all pairs (L_D)",
    "list_divergence": "Group imbalance at the top of the lists (L_K)",
    "gap": "Distance from the aim (estimated)",
    "drift": "Distance from the baseline (drift)",
    "skip_gram_loss": "Error in predicting the walks (skip-gram loss)",
    "score_gap": "Squared gap between same-group and cross-group scores",
}


@dataclass(frozen=True)
class Step:
    """One point of the loss curves. A loss that is costly to watch is absent from some steps."""

    phase: Phase
    epoch: int
    """From 1 to `epochs`."""
    epochs: int
    losses: Mapping[str, float]
    """Finite values, under keys of LOSS_LABELS. One for a list length ends in "@k"."""
    estimated: bool = False
    """L_R and L_D come from a sample of pairs, because the graph is large."""


OnStep: TypeAlias = Callable[[Step], None]
"""Called after each epoch. An exception raised from it ends the run, and reaches the caller."""
