from dataclasses import replace

import numpy as np
import pytest

from fairegm_core.experiments.sweep import RunFigures, failed, plan_sweep, unasked_sweep
from fairegm_core.experiments.tradeoff import (
    against_baseline,
    comparable,
    frontier,
    most_accurate_within,
    summarise,
    uneven_seeds,
    within,
)
from fairegm_core.report.charts.tradeoff import levels_of, tradeoff_chart
from fairegm_core.samples.table import load_sample
from fairegm_core.store.record import RunRecord, record_from_bytes, record_to_bytes
from fairegm_core.values.settings import Settings
from tests.factories import make_audit, make_network

FIRST = Settings(sensitive="topic")
AXES = ("auroc", "dp@20")


def run(auroc, dp, **settings):
    baseline = {"auroc": 0.95, "dp@20": 8.0 + 2 * settings.get("seed", 0)}
    return RunFigures(replace(FIRST, **settings), {"auroc": auroc, "dp@20": dp}, baseline)


RUNS = [
    run(0.90, 1.0),
    run(0.80, 3.0, seed=1),
    failed(replace(FIRST, seed=2), "It diverged."),
    run(0.70, 0.5, lambda_f=10),
    run(0.60, 0.6, schedule="joint"),
    run(None, 0.01, method="rerank"),
]


def test_a_plan_varies_only_what_each_method_uses():
    plan = plan_sweep(
        replace(FIRST, seed=7),
        methods=["cfo", "aug", "friends"],
        lambdas=[1, 2],
        aug_lambdas=[100],
        cs=[3, 5],
        seeds=2,
    )
    one_seed = [("cfo", 1, 3), ("cfo", 2, 3), ("cfo", 1, 5), ("cfo", 2, 5)]
    one_seed += [("aug", 100, 10), ("friends", 1, 10)]
    assert [(s.method, s.lambda_f, s.c) for s in plan] == 2 * one_seed
    assert [s.seed for s in plan] == 6 * [7] + 6 * [8]


def test_the_baseline_counts_once_for_each_seed_and_failures_not_at_all():
    points = {point.label: point for point in summarise(RUNS)}
    baseline, gfo = points["Baseline"], points["GFO, λ_f = 1"]
    assert (baseline.seeds, baseline.figures["dp@20"].mean) == ((0, 1), 9.0)
    assert gfo.seeds == (0, 1)
    assert str(gfo.figures["dp@20"]) == "2.000 ± 1.414"
    assert points["GFO, joint, λ_f = 1"].figures["dp@20"].sd is None
    assert points["GFO, λ_f = 10"].baseline["dp@20"].mean == 8.0, "its own seed's baseline"
    assert uneven_seeds(list(points.values()))
    assert uneven_seeds([baseline, gfo]) is None
    assert "auroc" not in points["Quota re-ranking"].figures


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        (0.4, None),
        (0.5, "GFO, λ_f = 10"),
        (1.9, "GFO, λ_f = 10"),
        (2, "GFO, λ_f = 1"),
        (9, "Baseline"),
    ],
)
def test_the_most_accurate_within_a_limit(limit, expected):
    point = most_accurate_within(summarise(RUNS), *AXES, limit)
    assert (point and point.label) == expected


@pytest.mark.parametrize("seed", range(5))
def test_the_frontier_is_what_nothing_beats(seed):
    pairs = np.random.default_rng(seed).integers(0, 8, (25, 2)) / 8
    points = summarise(run(a, d, lambda_f=i) for i, (a, d) in enumerate(pairs))

    def means(point):
        return tuple(point.figures[key].mean for key in AXES)

    found = set(map(means, points))
    unbeaten = {
        p for p in found if not any(q != p and q[0] >= p[0] and q[1] <= p[1] for q in found)
    }
    assert set(map(means, frontier(points, *AXES))) == unbeaten


def test_runs_are_comparable_only_on_the_same_groups_and_baseline():
    assert comparable(FIRST, replace(FIRST, method="aug", seed=4, lambda_f=100))
    for change in ({"sensitive": "x"}, {"excluded": ("x",)}, {"published": True}, {"epochs": 3}):
        assert not comparable(FIRST, replace(FIRST, **change))


def test_the_chart_draws_means_ranges_and_yardsticks():
    figure = tradeoff_chart(
        summarise(RUNS), *AXES, {"Random lists (0.990)": 0.99, "Best possible (0.003)": 0.003}
    ).figure
    traces = {trace.name: trace for trace in figure.data}
    gfo = traces["GFO"]
    assert (gfo.x, gfo.y) == (pytest.approx((0.85, 0.7)), (2.0, 0.5))
    assert gfo.error_y.array == gfo.error_y.arrayminus == (1.0, 0.0)
    assert traces["Frontier"].y == (0.5, 2.0, 9.0)
    assert traces["Random lists (0.990)"].y == (0.99, 0.99)
    assert 10 ** figure.layout.yaxis.range[0] < traces["Best possible (0.003)"].y[0]
    assert traces["Quota re-ranking"].xaxis == "x2", "it has no AUROC, so it stands aside"


def test_a_perfect_run_is_not_lost_to_a_logarithmic_axis():
    points = summarise([run(0.9, 0.0)])
    assert (
        tradeoff_chart(points, *AXES, {"Random": 0.1, "Best": 0.0}).figure.layout.yaxis.type
        != "log"
    )


def test_against_its_own_baseline_a_run_loses_the_luck_of_its_split():
    # One split is 0.2 easier than the other, and GFO costs 0.01 and 0.03 on them.
    runs = [
        RunFigures(
            replace(FIRST, seed=seed), {"auroc": own, "dp@20": 1}, {"auroc": base, "dp@20": 8}
        )
        for seed, (own, base) in enumerate([(0.69, 0.7), (0.87, 0.9)])
    ]
    points = summarise(map(against_baseline, runs))
    figure = tradeoff_chart(points, "auroc_change", "dp@20", {"Random": 1}).figure
    baseline, gfo = figure.data[-2:]
    assert (baseline.x, baseline.error_x.array) == ((0,), (0,))
    assert (*gfo.x, *gfo.error_x.array, *gfo.error_x.arrayminus) == pytest.approx(
        (-0.02, 0.01, 0.01)
    )


def test_only_settings_within_the_tolerance_are_filled_and_plain_figures_have_their_own_line():
    points = summarise(RUNS)
    chart = tradeoff_chart(points, *AXES, {"Random": 1}, within(points, "dp@20", 0.5))
    [gfo] = [trace for trace in chart.figure.data if trace.name == "GFO"]
    assert [symbol.endswith("-open") for symbol in gfo.marker.symbol] == [True, False]
    network = make_network([0, 0, 0, 1, 1])  # 8 of the 20 ordered pairs are alike.
    assert levels_of(network, "same_group@10", 0.3) == {"Random lists (40%)": pytest.approx(0.4)}
    assert levels_of(network, "gap", 0.3) == {"Your tolerance (30%)": 0.3}


def test_a_stored_run_knows_the_tolerance_that_it_is_within():
    # A third of the others are alike. Before, every suggestion is; after, there are none at all.
    audit = make_audit(make_network([0, 0, 1, 1]), [[1], [0], [3], [2]], [[]] * 4)
    record = RunRecord(graph_name="g", settings=audit.settings).finished_as(audit)
    stored = record_from_bytes(record_to_bytes(record))
    assert (stored.baseline_gaps["gap"], stored.gaps["gap"]) == (pytest.approx(2), None)


def test_only_a_small_graph_is_swept_unasked():
    first = Settings(sensitive="topic", recommender="ranker", top=(5, 10, 20))
    plan = unasked_sweep(load_sample("cora"), first)
    assert {each.method for each in plan} == {"gfo", "cfo", "few", "rerank"}
    assert {each.seed for each in plan} == {0}
    assert not unasked_sweep(load_sample("pubmed"), first)
