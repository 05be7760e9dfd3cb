"""The table of models that can stand in for a real recommender."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Recommender:
    label: str
    summary: str
    width: int
    """Of the first layer, where the repairs act."""
    softness: tuple[float, float]
    """Of L_K's cut, in logits, at the first step and the last. A soft cut lets distant candidates
    feel the pull. A sharp one gives no credit for a near miss."""
    care: float = 0
    """The weight, in a repair's loss, of the baseline's likeliest suggestions that are lost."""
    escalation: float = 1
    """What a repair's strength is multiplied by, each time that it goes on and is still outside."""


RECOMMENDERS: dict[str, Recommender] = {
    "ranker": Recommender(
        label="Ranker",
        summary="A graph autoencoder trained to put the real links at the top of each list.",
        width=64,
        softness=(0.5, 0.08),
        care=2.4,
    ),
    "autoencoder": Recommender(
        label="The paper’s autoencoder",
        summary="Trained to tell links from random pairs. It finds fewer links, and favours hubs.",
        width=32,
        softness=(0.1, 0.015),
    ),
}
"""Each name is a module of `training.recommenders`, with `train` and `restore`."""

OWN_VECTORS = "vectors"
"""The recommender of a graph that comes with a user's vectors. It is never chosen by name."""


def own_recommender(width: int) -> Recommender:
    return replace(
        RECOMMENDERS["ranker"],
        label="Your vectors",
        summary="",
        width=width,
        care=1,
        escalation=1.3,
    )
