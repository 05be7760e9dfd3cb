"""How often the findings raise a false alarm, and how often their intervals cover the truth.

    python -m benchmarks.calibration [RUNS] [RECOMMENDER]

Every list comes from a trained baseline. The truth for an interval is the mean over the runs.
"""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.stats import binomtest

from fairegm_core.explain.findings.reasons import reading
from fairegm_core.measure.gather import gather
from fairegm_core.measure.intervals import Estimate, wilson
from fairegm_core.samples.synthetic import workplace
from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import DEFAULT_TOP

K = 20
SIZE = 300
STATED = ("s lists keep the groups apart.", "over the own group.")
BASELINE = Settings(sensitive="gender", method="base", top=DEFAULT_TOP)


def workplaces(within_group: float, runs: int, settings: Settings) -> Iterator[Audit]:
    for seed in range(runs):
        graph = workplace(within_group=within_group, size=SIZE, seed=seed)
        yield audit_graph(graph, replace(settings, seed=seed))


def shuffled_cora(runs: int, settings: Settings) -> Iterator[Audit]:
    """Real lists, with their hubs and communities, and seven groups that play no part in them."""
    audit = audit_graph(load_sample("cora"), replace(settings, sensitive="topic"))
    random = np.random.default_rng(1)
    for _ in range(runs):
        groups = random.permutation(audit.network.groups)
        yield replace(audit, network=replace(audit.network, groups=groups))


def binomial_alarm(audit: Audit) -> bool:
    """The test that takes slots as independent, at the same 1% and allowing for many groups."""
    network = audit.network
    slots = np.bincount(network.groups[audit.baseline.lists[:, :K]].ravel())
    tests = zip(slots.tolist(), network.shares.tolist(), strict=True)
    return min(binomtest(n, int(slots.sum()), p).pvalue for n, p in tests) < 0.01 / len(slots)


def report(title: str, audits: Iterable[Audit], *, fixed_lists: bool = False) -> None:
    alarms: dict[str, list[bool]] = {}
    estimates: dict[str, list[Estimate]] = {}
    for audit in audits:
        evidence = gather(audit, k=K)
        found = evidence.before
        checks = {
            "own group": (found.same_group,),
            "exposure": found.by_group["exposure"],
            "exposure to others": found.by_group["outside_exposure"],
            "recall by group": found.by_group["group_recall"],
        }
        flags = {name: any(e and e.beyond_chance for e in each) for name, each in checks.items()}
        flags |= {
            "any test at any length": evidence.judged[0].frame.beyond_chance,
            "binomial test": binomial_alarm(audit),
        }
        verdict = reading(audit, evidence)
        flags["headline states a bias"] = "But" in verdict or verdict.endswith(STATED)
        flags["outside the tolerance"] = not evidence.judged[0].verdict.within
        flags["headline says that it depends"] = "depends" in verdict
        for name, flag in flags.items():
            alarms.setdefault(name, []).append(flag)
        smallest = int(audit.network.group_sizes.argmin())
        figures = {name: each[smallest if len(each) > 1 else 0] for name, each in checks.items()}
        if same := found.same_group:
            # The interval is for fixed group sizes, and these workplaces differ in theirs.
            base = found.expected_same_group
            figures["own group"] = Estimate(same.value - base, same.low - base, same.high - base)
        figures["lists less links"] = evidence.opinions[0].added_separation
        if not fixed_lists:
            figures["recall"] = found.recall
            figures["AUROC"] = wilson(audit.metrics["auroc"] or 0, len(audit.network.test))
        for name, estimate in figures.items():
            if estimate:
                estimates.setdefault(name, []).append(estimate)

    print(title)
    for name, flags_of_runs in alarms.items():
        print(f"  flagged, {name}: {sum(flags_of_runs)} of {len(flags_of_runs)}")
    for name, of_runs in estimates.items():
        truth = np.mean([each.value for each in of_runs])
        covered = sum(each.low <= truth <= each.high for each in of_runs)
        print(f"  covered, {name}: {covered} of {len(of_runs)}", flush=True)


def main() -> None:
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    settings = replace(BASELINE, recommender=sys.argv[2] if len(sys.argv) > 2 else "ranker")
    report("Workplaces in which gender plays no part", workplaces(0, runs, settings))
    report("Cora with its topics shuffled", shuffled_cora(runs, settings), fixed_lists=True)
    report("Workplaces that link within gender", workplaces(0.8, runs, settings))


if __name__ == "__main__":
    main()
