"""What training loses by its two shortcuts: sampled non-links, and short candidate lists.

python -m benchmarks.approximation GRAPH COLUMN [SEEDS]
"""

import sys
from contextlib import AbstractContextManager, nullcontext
from statistics import fmean
from unittest.mock import patch

from fairegm_core.samples.load import load_graph
from fairegm_core.training import losses
from fairegm_core.training.audit import audit_graph
from fairegm_core.training.repairs import targeted
from fairegm_core.values.settings import Settings

KEYS = ("auroc", "recall@20", "dp@20")


def main(source: str, column: str, seeds: str = "2") -> None:
    graph = load_graph(source)
    ways: dict[str, AbstractContextManager[object]] = {
        "As shipped": nullcontext(),
        "Every non-link": patch.object(losses, "EXACT_UP_TO", len(graph.ids)),
        "100 more candidates a group, found anew each step": patch.multiple(
            targeted, _SPARE_CANDIDATES=106, _REFRESH_EVERY=1
        ),
    }
    for name, change in ways.items():
        with change:
            audits = [
                audit_graph(graph, Settings(sensitive=column, seed=seed), device="cpu")
                for seed in range(int(seeds))
            ]
        means = (
            f"{key} {fmean(audit.baseline.metrics[key] or 0 for audit in audits):.3f} → "
            f"{fmean(audit.metrics[key] or 0 for audit in audits):.3f}"
            for key in KEYS
        )
        print(f"{name}:", *means, f"{fmean(a.train_seconds for a in audits):.1f} s", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
