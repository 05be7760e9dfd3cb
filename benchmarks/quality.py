"""The recommenders' recall, and what each repair to a tolerance of 20% keeps of it.

python -m benchmarks.quality [--seeds N] [--methods gfo …] GRAPH:COLUMN …
"""

import argparse
from dataclasses import replace
from statistics import fmean
from typing import Any

from fairegm_core.measure.parity import exposure
from fairegm_core.measure.tolerance import reached
from fairegm_core.measure.utility import recall
from fairegm_core.samples.load import load_graph
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import DEFAULT_TOLERANCE, Settings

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
        second = audit.second_opinions
        assert second
        ours.append(recall(audit.baseline.lists, audit.network.test, K, second.receivers) or 0)
        theirs.append(second.outcomes[rule].metrics[f"recall@{K}"] or 0)
    return against(ours, theirs)


def recalls(audits: list[Audit]) -> list[float]:
    return [audit.metrics[f"recall@{K}"] or 0 for audit in audits]


def measure(source: str, column: str, seeds: int, methods: list[str]) -> None:
    graph, cache = load_graph(source), dict[str, Any]()
    first = Settings(sensitive=column, method="base", recommender="ranker")

    def run(**choices: Any) -> list[Audit]:
        each = (replace(first, seed=seed, **choices) for seed in range(seeds))
        return [audit_graph(graph, settings, device="cpu", cache=cache) for settings in each]

    ranker, paper = run(), run(recommender="autoencoder")
    keys = (f"recall@{K}", f"reach@{K}", f"same_group@{K}", f"dp@{K}", "auroc", "f1")
    print(
        f"{source}: ranker",
        *(f"{key} {mean(ranker, key):.3f}" for key in keys),
        f"; autoencoder {against(recalls(ranker), recalls(paper))}",
        f"reach {mean(paper, f'reach@{K}'):.2f};",
        *(f"{rule} {against_rule(ranker, rule)}" for rule in ("friends", "walks")),
        flush=True,
    )
    for method in methods:
        audits = run(method=method, tolerance=DEFAULT_TOLERANCE)
        found = [each for audit in audits if (each := reached(audit))]
        exposures = [exposure(audit.outcome.lists, audit.network, K) for audit in audits]
        print(
            f"  {method}: met {sum(each.met for each in found)} of {seeds},",
            *(f"{key} {mean(audits, key):.3f}" for key in keys[:5] if audits[0].metrics[key]),
            f"; autoencoder {against(recalls(audits), recalls(paper))};",
            f"highest exposure {max(each.max() for each in exposures if each is not None):.2f};",
            f"λ_f {[each.lambda_f for each in found]};",
            f"gaps {[round(each.gap or 0, 2) for each in found]}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("graphs", nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--methods", nargs="*", default=["gfo", "cfo", "few", "rerank"])
    arguments = parser.parse_args()
    for graph in arguments.graphs:
        source, _, column = graph.rpartition(":")
        measure(source, column, arguments.seeds, arguments.methods)


if __name__ == "__main__":
    main()
