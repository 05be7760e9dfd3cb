"""Compare methods over λ_f, c and seeds."""

import argparse
import sys
from collections.abc import Sequence

from fairegm_core.cli.graph_options import add_graph_options
from fairegm_core.cli.run_options import add_run_options, settings_from
from fairegm_core.cli.vector_options import add_vector_options, graph_and_vectors_from
from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.sweep import (
    AUG_LAMBDAS_TO_SWEEP,
    LAMBDAS_TO_SWEEP,
    METHODS_TO_SWEEP,
    SEEDS_TO_SWEEP,
    RunFigures,
    plan_sweep,
    run_many,
)
from fairegm_core.values.methods import METHODS
from fairegm_core.values.settings import DEFAULT_C

MAX_SEEDS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_options(parser)
    add_run_options(parser)
    add_vector_options(parser)
    group = parser.add_argument_group("what to sweep")
    group.add_argument(
        "--methods",
        "--method",
        nargs="+",
        choices=METHODS,
        default=METHODS_TO_SWEEP,
        metavar="METHOD",
        help=f"any of {', '.join(METHODS)} (default: {' '.join(METHODS_TO_SWEEP)})",
    )
    group.add_argument(
        "--lambda-f",
        nargs="+",
        type=float,
        metavar="X",
        help=f"default: {_spelt(LAMBDAS_TO_SWEEP)}, and for aug {_spelt(AUG_LAMBDAS_TO_SWEEP)}",
    )
    group.add_argument(
        "--tolerance",
        nargs="+",
        type=float,
        default=(),
        metavar="X",
        help="repair to each of these, such as 0.2; λ_f is then swept only if it is given too",
    )
    group.add_argument(
        "--c", nargs="+", type=int, default=[DEFAULT_C], metavar="N", help=f"default: {DEFAULT_C}"
    )
    group.add_argument(
        "--seeds",
        type=int,
        default=SEEDS_TO_SWEEP,
        metavar="N",
        help=f"how many seeds (default: {SEEDS_TO_SWEEP})",
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="the first (default: 0)")
    group.add_argument(
        "--k",
        type=int,
        help="the table's list length: 10, 20, 40 or one of --top (default: its longest, or 20)",
    )
    add_cluster_option(parser)


def add_cluster_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cluster", metavar="ADDRESS", help="train on the Dask cluster whose scheduler is here"
    )


def run(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    from fairegm_core.experiments.tradeoff import population, summarise
    from fairegm_core.measure.aim import aim_of
    from fairegm_core.measure.measures import lengths_with
    from fairegm_core.prepare.split import vectors_for
    from fairegm_core.report.tables.sweep import as_json, as_table
    from fairegm_core.runs.executor import open_executor
    from fairegm_core.training.cost import check_fits

    if not 1 <= arguments.seeds <= MAX_SEEDS:
        raise FairEGMError(f"--seeds is a count from 1 to {MAX_SEEDS:,}, not {arguments.seeds}.")
    graph = graph_and_vectors_from(arguments)
    if graph.vectors and arguments.methods is not METHODS_TO_SWEEP:
        for method in arguments.methods:  # One that was asked for by name is not dropped unsaid.
            vectors_for(graph, settings_from(arguments, method=method))
    plan = plan_sweep(
        settings_from(arguments, seed=arguments.seed),
        methods=arguments.methods,
        lambdas=arguments.lambda_f or (() if arguments.tolerance else LAMBDAS_TO_SWEEP),
        aug_lambdas=arguments.lambda_f or (() if arguments.tolerance else AUG_LAMBDAS_TO_SWEEP),
        tolerances=arguments.tolerance,
        cs=arguments.c,
        seeds=arguments.seeds,
    )
    network = population(graph, plan[0])  # Early, as it refuses an attribute that cannot serve.
    aim_of(network, plan[0].aim)
    k = max(plan[0].top or [20]) if arguments.k is None else arguments.k
    if k not in lengths_with(plan[0].top):
        raise FairEGMError(f"--k must be 10, 20, 40 or a length of --top, so add --top {k}.")
    if arguments.cluster is None:
        for settings in plan:
            check_fits(graph, settings)
    runs: list[RunFigures] = []
    try:
        with open_executor(cluster=arguments.cluster, device=arguments.device) as executor:
            arriving = run_many(executor, graph, plan)
            for figures in tqdm(arriving, "Sweep", len(plan), unit="run", file=sys.stderr):
                runs.append(figures)
                if figures.error:
                    tqdm.write(f"{figures.settings.label}: {figures.error}", file=sys.stderr)
    finally:  # Whatever ended the sweep, the runs that finished are worth having.
        runs.sort(key=lambda figures: plan.index(figures.settings))
        if points := summarise(runs):
            if arguments.json:
                print(as_json(runs, points, network))
            else:
                print(as_table(points, network, k))
    if not points:
        raise FairEGMError(f"No run finished. {runs[0].error}")


def _spelt(values: Sequence[float]) -> str:
    return " ".join(f"{value:g}" for value in values)
