"""Train a recommender on a graph, repair it and measure both; or measure your own lists."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fairegm_core.cli.graph_options import add_graph_options, graph_from
from fairegm_core.cli.run_options import add_run_options, settings_from
from fairegm_core.errors import file_errors
from fairegm_core.methods import METHODS
from fairegm_core.progress import OnStep, Step
from fairegm_core.settings import Settings, settings_to_dict

if TYPE_CHECKING:
    from fairegm_core.result import Audit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_options(parser)
    add = parser.add_argument
    add("--method", choices=METHODS, default=Settings.method, help="default: %(default)s")
    add(
        "--lambda-f",
        type=float,
        default=Settings.lambda_f,
        metavar="X",
        help="how strongly to repair; 0 gives the baseline (default: %(default)s)",
    )
    add("--c", type=int, default=Settings.c, metavar="N", help="CFO's added nodes (%(default)s)")
    add("--seed", type=int, default=Settings.seed, metavar="N", help="for the split and training")
    add("--recommendations", type=Path, metavar="FILE", help="audit these lists; train nothing")
    add("--out", type=Path, metavar="DIR", help="write the tables, report and audit file here")
    add_run_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from fairegm_core.api import audit_recommendations, run_audit
    from fairegm_core.report.exports import check_folder, write_folder

    chosen = {name: getattr(arguments, name) for name in ("method", "lambda_f", "c", "seed")}
    settings = settings_from(arguments, **chosen)
    graph = graph_from(arguments)
    if arguments.out is not None:
        with file_errors("write to", arguments.out):  # now, and not after a long run
            check_folder(arguments.out)
            arguments.out.mkdir(parents=True, exist_ok=True)
    if arguments.recommendations is None:
        with _progress_bars(settings) as on_step:
            audit = run_audit(graph, settings, device=arguments.device, on_step=on_step)
    else:
        audit = audit_recommendations(graph, settings, arguments.recommendations)

    try:
        if arguments.out is not None:
            with file_errors("write to", arguments.out):
                write_folder(audit, arguments.out)
    finally:  # A full disk should not cost the figures too.
        print(json.dumps(_as_json(audit), allow_nan=False) if arguments.json else _as_text(audit))


@contextmanager
def _progress_bars(settings: Settings) -> Iterator[OnStep]:
    from tqdm import tqdm

    bars = []
    if sys.stderr.isatty():
        print("Starting. The very first run also compiles, for under a minute.", file=sys.stderr)

    def show(step: Step) -> None:
        if step.epoch == 1:
            name = "Baseline" if step.phase == "baseline" else settings.method_label
            bars.append(tqdm(desc=name, total=step.epochs, unit="epoch", mininterval=0.5))
        bars[-1].update()
        if step.epoch == step.epochs:
            bars[-1].close()

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()


def _as_json(audit: "Audit") -> dict[str, Any]:
    from fairegm_core.metrics import parity
    from fairegm_core.result import KS

    network = audit.network

    def by_group(values: Any) -> dict[str, float] | None:
        return (
            None if values is None else dict(zip(network.group_names, values.tolist(), strict=True))
        )

    def exposures(lists: Any) -> dict[str, Any]:
        return {
            f"{name}@{k}": by_group(parity.exposure(lists, network, k, by_rank=by_rank))
            for name, by_rank in (("exposure", False), ("exposure_by_rank", True))
            for k in KS
        }

    return {
        "metrics": dict(audit.metrics),
        "baseline": dict(audit.baseline.metrics),
        "train_seconds": audit.train_seconds,
        "random": {f"dp@{k}": parity.random_dp(network, k) for k in KS},
        "best_possible": {f"dp@{k}": parity.best_dp(network, k) for k in KS},
        "exposure": {
            "metrics": exposures(audit.outcome.lists),
            "baseline": exposures(audit.baseline.lists),
        },
        "nodes": network.size,
        "nodes_without_group": network.size - int(network.group_sizes.sum()),
        "groups": by_group(network.group_sizes),
        "settings": settings_to_dict(audit.settings),
        "device": audit.device,
        "versions": dict(audit.versions),
        "notes": [*network.notes, *audit.notes],
    }


def _as_text(audit: "Audit") -> str:
    import pandas as pd

    from fairegm_core.explain.findings import headline

    figures = _as_json(audit)
    columns = {"Your lists" if audit.uploaded else "Baseline": figures["baseline"]}
    if audit.outcome is not audit.baseline:
        columns[audit.settings.method_label] = figures["metrics"]
    columns |= {"Random lists": figures["random"], "Best possible": figures["best_possible"]}
    table = pd.DataFrame(columns, dtype=float).dropna(how="all")
    run_label = "your own lists" if audit.uploaded else audit.settings.label
    return "\n".join(
        [
            f"{audit.network.name} by {audit.network.attribute}: {run_label}\n",
            *headline(audit),
            f"\n{table.to_string(na_rep='', float_format='{:.3g}'.format)}\n",
            *(f"Note: {note}" for note in figures["notes"]),
        ]
    )
