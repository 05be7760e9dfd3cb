"""Run the paper's experiments, and print its figures beside ours."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from fairegm_core.cli.run_options import add_device_option, add_json_option
from fairegm_core.cli.sweep import add_cluster_option
from fairegm_core.common.errors import FairEGMError, file_errors
from fairegm_core.experiments.paper import C_SWEEP_GRAPH, CS_TO_SWEEP, PAPER_GRAPHS, PAPER_MODELS

if TYPE_CHECKING:
    from fairegm_core.values.graph import Graph


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "graphs",
        nargs="*",
        default=[C_SWEEP_GRAPH],
        metavar="GRAPH",
        help=f"any of {', '.join(PAPER_GRAPHS)} (default: {C_SWEEP_GRAPH})",
    )
    add(
        "--models",
        nargs="+",
        choices=PAPER_MODELS,
        default=list(PAPER_MODELS),
        metavar="MODEL",
        help=f"any of {', '.join(PAPER_MODELS)} (default: all)",
    )
    add("--splits", type=int, default=5, metavar="N", help="the paper took 20 (default: 5)")
    add("--seed", type=int, default=0, metavar="N", help="of the first split (default: 0)")
    add(
        "--c",
        nargs="*",
        type=int,
        default=CS_TO_SWEEP,
        metavar="N",
        help="the sweep over CFO's added nodes, on Cora; give no number to skip it",
    )
    add(
        "--chart",
        type=Path,
        default=Path("cfo-sweep.html"),
        metavar="FILE",
        help="where that sweep's chart goes (default: %(default)s)",
    )
    add(
        "--facebook-files",
        nargs="+",
        metavar="FILE",
        help="SNAP's 1684.edges, .feat and .featnames, in place of the download",
    )
    add_device_option(parser)
    add_cluster_option(parser)
    add_json_option(parser)


def run(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    from fairegm_core.experiments.reproduction import compare, plan_reproduction
    from fairegm_core.experiments.sweep import RunFigures, run_many
    from fairegm_core.experiments.tradeoff import summarise
    from fairegm_core.report.charts.style import PLOTLY_CONFIG
    from fairegm_core.report.tables.reproduction import as_json, as_text, c_sweep_figure
    from fairegm_core.runs.executor import open_executor
    from fairegm_core.samples.table import SAMPLES

    if arguments.splits < 1:
        raise FairEGMError(f"--splits is a count from 1 up, not {arguments.splits}.")
    seeds = range(arguments.seed, arguments.seed + arguments.splits)
    graphs = {name: _load(name, arguments.facebook_files) for name in arguments.graphs}
    runs: dict[str, list[RunFigures]] = {name: [] for name in (*graphs, C_SWEEP_GRAPH)}
    try:
        with open_executor(cluster=arguments.cluster, device=arguments.device) as executor:
            for name, graph in graphs.items():
                cs = arguments.c if name == C_SWEEP_GRAPH else ()
                plan = plan_reproduction(SAMPLES[name].sensitive, arguments.models, cs, seeds)
                for figures in tqdm(run_many(executor, graph, plan), name, len(plan), unit="run"):
                    runs[name].append(figures)
                    if figures.error:
                        tqdm.write(f"{figures.settings.label}: {figures.error}", file=sys.stderr)
    finally:  # Whatever ended it, the runs that finished are worth having.
        points = {name: summarise(finished) for name, finished in runs.items()}
        comparisons = [c for name in graphs for c in compare(name, arguments.models, points[name])]
        c_sweep = [
            point
            for point in points[C_SWEEP_GRAPH]
            if point.settings.method == "cfo" and point.settings.c in arguments.c
        ]
        if comparisons:
            print((as_json if arguments.json else as_text)(comparisons, c_sweep))
    if not comparisons:
        raise FairEGMError("No run finished: see the messages above.")
    if c_sweep:
        with file_errors("write to", arguments.chart):
            c_sweep_figure(c_sweep).write_html(arguments.chart, config=PLOTLY_CONFIG)
        print(f"The chart of CFO's c is in {arguments.chart}.", file=sys.stderr)


def _load(name: str, facebook_files: list[str] | None) -> "Graph":
    from fairegm_core.samples.load import load_graph

    if name not in PAPER_GRAPHS:
        raise FairEGMError(f"The paper has no graph {name!r}. It has: {', '.join(PAPER_GRAPHS)}.")
    return load_graph(facebook_files if name == "facebook" and facebook_files else name)
