"""False alarms and power of the tests, and how often compare's intervals cover the truth.

    python -m benchmarks.questions [RUNS]

All but the last row's lists are generated, so that what drives them is known. The truth for an
interval is the mean over the runs.
"""

import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from fairegm_core.measure.frame import Frame
from fairegm_core.measure.paired import Change, compare
from fairegm_core.measure.scan import scan
from fairegm_core.measure.standing import standard_of
from fairegm_core.measure.within import judge_within, within_column
from fairegm_core.samples.synthetic import workplace
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.graph import Graph
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import DEFAULT_TOP
from tests.factories import make_audit
from tests.measure import workforce
from tests.measure.simulated import simulated_audit

K = 20
DEPARTMENTS: dict[str, dict[str, Any]] = {
    "only the department": {},
    "… with a fifth of departments missing": {"gaps": 0.2},
    "… in 60 small teams": {"teams": 10},
    "… and men have shorter lists": {"uneven": True},
    "gender adds 0.15": {"bias": 0.15},
    "gender adds 0.3": {"bias": 0.3},
}
FIXES: dict[str, dict[str, Any]] = {
    "no change": {"biases": (1, 1)},
    "a fix": {"biases": (1.5, 0.5), "boost": 0.3},
    "another recommender": {"biases": (1.5, 0.5), "fresh": True},
    "a fix, with no luck in the lists": {"biases": (0.6, 0.2), "boost": 0.1, "luck": 0},
}


def report_within(title: str, column: str, cases: Iterable[tuple[Graph, Audit]]) -> None:
    plain, inside = [], []
    for graph, audit in cases:
        [found] = judge_within(within_column(audit, graph, column), K)
        assert found
        plain.append(found.accounted is not None)
        inside.append(found.beyond_chance)
    print(f"within, {title}: {sum(inside)} flagged, {sum(plain)} without --within", flush=True)


def report_scan(bias: float, runs: int) -> None:
    false = found = first = 0
    for seed in range(runs):
        graph, audit = workforce.many_columns(seed, bias=bias)
        rows = scan(audit, graph, standard_of(audit)).rows
        flagged = {r.column for r in rows if r.separation_beyond_chance or r.exposure_beyond_chance}
        real = {"office"} if bias else set()
        false, found = false + bool(flagged - real), found + bool(flagged & real)
        first += bool(flagged & real) and rows[0].column == "office"
    print(
        f"scan, office adds {bias}: {false} false alarms, {found} found, {first} first", flush=True
    )


def report_compare(title: str, pairs: Iterable[list[Audit]], k: int = K) -> None:
    changes: dict[str, list[Change]] = {}
    for pair in pairs:
        found = compare(*pair)
        named = {name: found.metrics[f"{name}@{k}"] for name in ("same_group", "dp", "recall")}
        for name, change in (named | {"smallest group's exposure": found.exposure[k][-1]}).items():
            if change.interval:
                changes.setdefault(name, []).append(change)
    for name, of_runs in changes.items():
        truth = np.mean([each.difference or 0 for each in of_runs])
        covered = sum(bool(e.interval and e.interval[0] <= truth <= e.interval[1]) for e in of_runs)
        clear = sum(each.is_clear for each in of_runs)
        print(f"compare, {title}, {name}: {covered} covered, {clear} exclude 0", flush=True)


def shortened_lists(seed: int) -> list[Audit]:
    """With held-out links: a recommender, and the same with a random half of its slots kept."""
    audit = simulated_audit(seed, (150, 105, 45), bias=1)
    lists = np.random.default_rng(seed).permuted(audit.baseline.lists, axis=1)[:, :5]
    return [audit, make_audit(audit.network, lists)]


def trained_and_repaired(seed: int) -> list[Audit]:
    graph = workplace(size=300, seed=seed)
    audit = audit_graph(graph, Settings(sensitive="gender", seed=seed), device="cpu")
    return [replace(audit, outcome=audit.baseline), audit]


def main() -> None:
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    seeds = range(runs)
    print(f"Of {runs} audits")
    for who in workforce.LENGTHS:
        for bias in (0.0, 0.3):
            audits = (workforce.with_lengths(seed, who, bias=bias) for seed in seeds)
            frames = (Frame(each.baseline.shown, each.network, DEFAULT_TOP) for each in audits)
            print(f"{who}, gender adds {bias}: {sum(f.beyond_chance for f in frames)} flagged")
    for title, choices in DEPARTMENTS.items():
        report_within(title, "department", (workforce.by_department(s, **choices) for s in seeds))
    report_within("only the salary", "salary", map(workforce.by_salary, seeds))
    for bias in (0.0, 0.3):
        report_scan(bias, runs)
    for title, choices in FIXES.items():
        report_compare(title, (workforce.before_and_after(seed, **choices) for seed in seeds))
    report_compare("half the slots", map(shortened_lists, seeds), k=10)
    report_compare("a trained baseline, then GFO", map(trained_and_repaired, seeds))


if __name__ == "__main__":
    main()
