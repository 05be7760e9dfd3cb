"""The recommenders' recall, and what each repair to a tolerance of 20% keeps of it.

python -m benchmarks.quality [--seeds N] [--aim AIM] [--methods gfo …] GRAPH:COLUMN …
"""

import argparse
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from fairegm_core.measure.parity import random_dp
from fairegm_core.measure.standing import reached, standard_of, verdicts_of
from fairegm_core.measure.top import Top
from fairegm_core.samples.load import load_graph
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import DEFAULT_TOLERANCE, DEFAULT_TOP, NETWORK

K = 20


def mean(audits: list[Audit], key: str) -> float:
    return fmean(audit.metrics[key] or 0 for audit in audits)


def against(ours: list[float], theirs: list[float]) -> str:
    """Their mean, our mean over it, and that ratio on the worst seed."""
    worst = min(own / other for own, other in zip(ours, theirs, strict=True))
    return f"{fmean(theirs):.3f} ({fmean(ours) / fmean(theirs):.2f}×, worst {worst:.2f}×)"


def against_rule(audits: list[Audit], rule: str) -> str:
    """On the receivers that the rule has lists for."""
    ours, theirs = [], []
    for audit in audits:
        second, network = audit.second_opinions, audit.network
        assert second
        own = Top(audit.baseline.shown, network, K).recall(np.isin(network.test, second.receivers))
        ours.append(own.value if own else 0)
        theirs.append(second.outcomes[rule].metrics[f"recall@{K}"] or 0)
    return against(ours, theirs)


def recalls(audits: list[Audit]) -> list[float]:
    return [audit.metrics[f"recall@{K}"] or 0 for audit in audits]


def first_place_closed(audit: Audit) -> float:
    """The part of place 1's gap that the repair closes."""
    pooled = (v.of("same_group", 1)[None] for v in verdicts_of(audit, standard_of(audit, top=1)))
    before, after = (check.distance for check in pooled)
    return 1 - after / before if before else 1


def measure(source: str, column: str, seeds: int, methods: list[str], aim: str) -> None:
    graph, cache = load_graph(source), dict[str, Any]()
    first = Settings(
        sensitive=column, method="base", recommender="ranker", top=DEFAULT_TOP, aim=aim
    )

    def run(**choices: Any) -> list[Audit]:
        each = (replace(first, seed=seed, **choices) for seed in range(seeds))
        return [audit_graph(graph, settings, device="cpu", cache=cache) for settings in each]

    ranker, paper = run(), run(recommender="autoencoder")
    keys = ("recall@5", f"recall@{K}", "reach@5", "same_group@5", f"dp@{K}", "auroc", "f1")
    print(
        f"{source}: ranker",
        *(f"{key} {mean(ranker, key):.3f}" for key in keys),
        f"; random dp {random_dp(ranker[0].network, K):.3f}",
        f"; autoencoder {against(recalls(ranker), recalls(paper))}",
        *(f"{rule} {against_rule(ranker, rule)}" for rule in ("friends", "walks")),
        flush=True,
    )
    for method in methods:
        audits = run(method=method, tolerance=DEFAULT_TOLERANCE)
        found = [each for audit in audits if (each := reached(audit))]
        print(
            f"  {method}: met {sum(each.met for each in found)} of {seeds},",
            *(f"{key} {mean(audits, key):.3f}" for key in keys[:6] if audits[0].metrics[key]),
            f"; autoencoder {against(recalls(audits), recalls(paper))};",
            f"place 1 closed {min(map(first_place_closed, audits)):.2f};",
            f"λ_f {[each.lambda_f for each in found]};",
            f"gaps {[round(each.gap or 0, 2) for each in found]}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("graphs", nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--aim", default=NETWORK)
    parser.add_argument("--methods", nargs="*", default=["gfo", "cfo", "few", "rerank"])
    arguments = parser.parse_args()
    for graph in arguments.graphs:
        source, _, column = graph.rpartition(":")
        measure(source, column, arguments.seeds, arguments.methods, arguments.aim)


if __name__ == "__main__":
    main()
