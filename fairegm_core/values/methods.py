"""The table of methods. A new method is one module with a `fit` function, and one row here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Push:
    """How the targeted schedule trains a method's W_f."""

    strength: float
    """The weight of L_K at λ_f = 1."""
    rate: float


@dataclass(frozen=True, kw_only=True)
class Effort:
    """What a method adds to the forecast of a run. A block is a group, or those with none."""

    weights: Callable[[int, int, int], int] = lambda nodes, width, c: 0
    """The size of a dense W_f, where it is `width` wide."""
    epochs: int = 0
    seconds_per_node: float = 0
    seconds_per_node_and_link: float = 0
    seconds_per_node_and_block: float = 0
    bytes_per_node_and_block: int = 0


@dataclass(frozen=True, kw_only=True)
class Method:
    label: str
    summary: str
    module: str | None
    """Under `training`. Imported on first use, so that reading this table loads no PyTorch."""
    repairs: bool = True
    """It aims at even lists."""
    uses_lambda: bool = False
    uses_c: bool = False
    always_joint: bool = False
    reranks: bool = False
    push: Mapping[str, Push] | None = None
    """For each recommender."""
    effort: Effort = Effort()

    @property
    def phrase(self) -> str:
        """Its name inside a sentence."""
        is_name = self.label[1:] != self.label[1:].lower()
        return "re-ranking" if self.reranks else self.label if is_name else self.label.lower()

    @property
    def has_strength(self) -> bool:
        return self.uses_lambda or self.reranks

    @property
    def uses_schedule(self) -> bool:
        return self.push is not None


METHODS: dict[str, Method] = {
    "base": Method(
        label="Baseline",
        summary="The plain recommender, with no repair.",
        module=None,
        repairs=False,
    ),
    "gfo": Method(
        label="GFO",
        summary="Gives each node an imaginary partner whose features offset its bias.",
        module="repairs.gfo",
        uses_lambda=True,
        push={"autoencoder": Push(strength=0.1, rate=0.1), "ranker": Push(strength=1.5, rate=0.3)},
        effort=Effort(weights=lambda nodes, width, c: nodes * width),
    ),
    "cfo": Method(
        label="CFO",
        summary="Adds a few imaginary nodes and learns how strongly everyone links to each.",
        module="repairs.cfo",
        uses_lambda=True,
        push={"autoencoder": Push(strength=0.1, rate=0.06), "ranker": Push(strength=1.5, rate=0.1)},
        effort=Effort(weights=lambda nodes, width, c: (nodes + width) * c),
        uses_c=True,
    ),
    "few": Method(
        label="FEW",
        summary="Adds nothing, and turns each existing link up or down.",
        module="repairs.few",
        uses_lambda=True,
        # It can move a node only as far as its neighbours allow, so it needs a harder push.
        push={"autoencoder": Push(strength=0.18, rate=0.5), "ranker": Push(strength=2, rate=0.5)},
    ),
    "aug": Method(
        label="AUG",
        summary="Trains the plain recommender on accuracy and parity in one sum.",
        module="comparison.aug",
        always_joint=True,
        uses_lambda=True,
    ),
    "fairwalk": Method(
        label="FairWalk",
        summary="Learns from random walks that step to each neighbouring group equally often.",
        module="comparison.fairwalk",
        effort=Effort(seconds_per_node=1.5e-3),
    ),
    "fairadj": Method(
        label="FairAdj",
        summary="Reweights links until same-group and cross-group pairs score alike on average.",
        module="comparison.fairadj",
        effort=Effort(epochs=300),
    ),
    "rerank": Method(
        label="Quota re-ranking",
        summary="Keeps the baseline's scores and refills each list towards group quotas.",
        module="comparison.rerank",
        reranks=True,
        effort=Effort(seconds_per_node_and_block=1e-5, bytes_per_node_and_block=1000),
    ),
    "friends": Method(
        label="Friends of friends",
        summary="Suggests those with the most neighbours in common (Adamic–Adar). No repair.",
        module="comparison.friends",
        repairs=False,
    ),
    "walks": Method(
        label="Random walks",
        summary="Suggests those whom short random walks reach most (personalised PageRank). "
        "No repair.",
        module="comparison.walks",
        repairs=False,
        effort=Effort(seconds_per_node_and_link=5e-9),
    ),
}
