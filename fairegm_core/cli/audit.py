"""Train a recommender on a graph, repair it and measure both; or measure your own lists."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fairegm_core.cli.graph_options import add_graph_options, graph_from
from fairegm_core.cli.run_options import add_run_options, settings_from
from fairegm_core.common.errors import FairEGMError, file_errors
from fairegm_core.values.methods import METHODS
from fairegm_core.values.progress import OnStep, Step
from fairegm_core.values.settings import Settings

_LIST_FLAGS = {
    "who_column": "who was shown a suggestion",
    "whom_column": "who was suggested; repeat it, best first, if a row holds a whole list",
    "rank_column": "lowest is best, or (none)",
    "score_column": "highest is best, or (none)",
    "shown_column": "only rows with a yes here were suggested, or (none)",
    "padding": "what fills the empty places of a list, or (none)",
}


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
    add(
        "--tolerance",
        type=float,
        metavar="X",
        help="find the weakest repair within X, such as 0.2, in place of --lambda-f",
    )
    add("--c", type=int, default=Settings.c, metavar="N", help="CFO's added nodes (%(default)s)")
    add("--seed", type=int, default=Settings.seed, metavar="N", help="for the split and training")
    add("--recommendations", type=Path, metavar="FILE", help="audit these lists; train nothing")
    add("--out", type=Path, metavar="DIR", help="write the tables, report and audit file here")
    add_run_options(parser)
    add = parser.add_argument_group("correcting how --recommendations is read").add_argument
    for name, purpose in _LIST_FLAGS.items():
        add(
            f"--{name.replace('_', '-')}",
            action="append" if name == "whom_column" else "store",
            metavar="VALUE" if name == "padding" else "COLUMN",
            help=purpose,
        )


def run(arguments: argparse.Namespace) -> None:
    from fairegm_core.api import audit_recommendations, run_audit
    from fairegm_core.report.audit_text import as_json, as_text
    from fairegm_core.report.exports import check_folder, write_folder

    chosen = {
        name: getattr(arguments, name) for name in ("method", "lambda_f", "tolerance", "c", "seed")
    }
    settings = settings_from(arguments, **chosen)
    list_options = {name: getattr(arguments, name) for name in _LIST_FLAGS}
    if arguments.recommendations is None and any(list_options.values()):
        raise FairEGMError("The columns of lists were named, so add the lists (--recommendations).")
    graph = graph_from(arguments)
    if arguments.out is not None:
        with file_errors("write to", arguments.out):  # now, and not after a long run
            check_folder(arguments.out)
            arguments.out.mkdir(parents=True, exist_ok=True)
    if arguments.recommendations is None:
        with _progress_bars(settings) as on_step:
            audit = run_audit(graph, settings, device=arguments.device, on_step=on_step)
    else:
        audit = audit_recommendations(graph, settings, arguments.recommendations, **list_options)

    try:
        if arguments.out is not None:
            write_folder(audit, arguments.out)
    finally:  # A full disk should not cost the figures too.
        print(as_json(audit) if arguments.json else as_text(audit))


@contextmanager
def _progress_bars(settings: Settings) -> Iterator[OnStep]:
    from tqdm import tqdm

    bars: list[tqdm] = []
    if sys.stderr.isatty():
        print("Starting. The very first run also compiles, for under a minute.", file=sys.stderr)

    def show(step: Step) -> None:
        if step.epoch == 1:
            if bars:
                bars[-1].close()
            name = "Baseline" if step.phase == "baseline" else settings.method_label
            bars.append(tqdm(desc=name, total=step.epochs, unit="epoch", mininterval=0.5))
        bars[-1].total = step.epochs  # The ranker can stop early, and a search adds tries.
        bars[-1].update()

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()
