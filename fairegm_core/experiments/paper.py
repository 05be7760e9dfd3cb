"""The graphs, models and metrics of the paper's tables."""

from dataclasses import replace

from fairegm_core.values.settings import Settings

PAPER_GRAPHS = ("cora", "citeseer", "facebook", "pubmed")
PAPER_METRICS = {
    "reconstruction_loss": "L_R",
    "link_divergence": "L_D",
    "auroc_concat": "AUROC (concatenated)",
    "f1_concat": "F1 (concatenated)",
    "dp@10": "DP@10",
    "dp@20": "DP@20",
    "dp@40": "DP@40",
}
_ANY = Settings(sensitive="", published=True)
PAPER_MODELS = {
    "base": replace(_ANY, method="base"),
    "gfo": replace(_ANY, method="gfo"),
    **{f"cfo{c}": replace(_ANY, method="cfo", c=c) for c in (10, 100)},
    "few": replace(_ANY, method="few"),
    **{f"aug{10**power}": replace(_ANY, method="aug", lambda_f=10**power) for power in range(6)},
    "fairwalk": replace(_ANY, method="fairwalk"),
    "fairadj": replace(_ANY, method="fairadj"),
}
C_SWEEP_GRAPH = "cora"
CS_TO_SWEEP = (1, 2, 4, 10, 40, 100, 340)
"""The paper's range, in fewer steps."""
