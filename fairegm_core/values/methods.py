"""The table of methods. A new method is one module with a `fit` function, and one row here."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Method:
    label: str
    summary: str
    module: str | None
    """Imported on first use, so that reading this table does not load PyTorch."""
    uses_lambda: bool = False
    uses_schedule: bool = False
    uses_c: bool = False


METHODS: dict[str, Method] = {
    "base": Method(
        label="Baseline",
        summary="The plain recommender, with no repair.",
        module=None,
    ),
    "gfo": Method(
        label="GFO",
        summary="Gives each node an imaginary partner whose features offset its bias.",
        module="fairegm_core.training.repairs.repair",
        uses_lambda=True,
        uses_schedule=True,
    ),
    "cfo": Method(
        label="CFO",
        summary="Adds a few imaginary nodes and learns how strongly everyone links to each.",
        module="fairegm_core.training.repairs.repair",
        uses_lambda=True,
        uses_schedule=True,
        uses_c=True,
    ),
    "few": Method(
        label="FEW",
        summary="Adds nothing, and turns each existing link up or down.",
        module="fairegm_core.training.repairs.repair",
        uses_lambda=True,
        uses_schedule=True,
    ),
    "aug": Method(
        label="AUG",
        summary="Trains the plain recommender on accuracy and parity in one sum.",
        module="fairegm_core.training.comparison.aug",
        uses_lambda=True,
    ),
    "fairwalk": Method(
        label="FairWalk",
        summary="Learns from random walks that step to each neighbouring group equally often.",
        module="fairegm_core.training.comparison.fairwalk",
    ),
    "fairadj": Method(
        label="FairAdj",
        summary="Reweights links until same-group and cross-group pairs score alike on average.",
        module="fairegm_core.training.comparison.fairadj",
    ),
    "rerank": Method(
        label="Quota re-ranking",
        summary="Keeps the baseline's scores and fills each list by group quota.",
        module="fairegm_core.training.comparison.rerank",
    ),
    "friends": Method(
        label="Friends of friends",
        summary="Suggests those with the most neighbours in common (Adamic–Adar). No repair.",
        module="fairegm_core.training.comparison.friends",
    ),
}
