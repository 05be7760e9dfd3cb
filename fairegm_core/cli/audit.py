"""Train a recommender on a graph, repair it and measure both; or measure your own lists."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from fairegm_core.cli.cover_options import add_cover_options, cover_from
from fairegm_core.cli.graph_options import add_graph_options
from fairegm_core.cli.list_options import add_list_options, list_options_from, people_from
from fairegm_core.cli.progress import saying_when_slow
from fairegm_core.cli.run_options import add_run_options, settings_from
from fairegm_core.common.errors import file_errors
from fairegm_core.common.status import announce, listening
from fairegm_core.values.methods import METHODS
from fairegm_core.values.progress import OnStep, Step
from fairegm_core.values.settings import Settings

if TYPE_CHECKING:
    from fairegm_core.measure.scan import Scan
    from fairegm_core.values.result import Audit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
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


def add_inputs(parser: argparse.ArgumentParser) -> None:
    """Those that `check` takes too."""
    add_graph_options(parser)
    add = parser.add_argument
    add("--seed", type=int, default=Settings.seed, metavar="N", help="for the split and training")
    add("--out", type=Path, metavar="DIR", help="write the tables, report and audit file here")
    add("--within", metavar="COLUMN", help="also judge the attribute inside each of its values")
    add("--scan", action="store_true", help="also measure the lists against every other column")
    add_run_options(parser)
    add_cover_options(parser)
    add_list_options(parser)


def run(arguments: argparse.Namespace) -> None:
    audit_and_print(arguments)


def audit_and_print(arguments: argparse.Namespace) -> "Audit":
    with saying_when_slow() as say, listening(say):
        return _audit(arguments)


def _audit(arguments: argparse.Namespace) -> "Audit":
    from fairegm_core.api import audit_recommendations, run_audit
    from fairegm_core.measure.scan import scan
    from fairegm_core.measure.standing import standard_of
    from fairegm_core.measure.within import strata_of, within_column
    from fairegm_core.prepare.membership import assign_groups
    from fairegm_core.values.naming import renamed, with_cover

    chosen = {
        name: getattr(arguments, name) for name in ("method", "lambda_f", "tolerance", "c", "seed")
    }
    settings = settings_from(arguments, **chosen)
    list_options = list_options_from(arguments)
    cover, graph = cover_from(arguments), people_from(arguments)
    # Whatever can be refused is refused now, and not after a long run.
    if cover.group_names:
        renamed(assign_groups(graph, settings.sensitive, settings.grouping).names, cover)
    if arguments.within is not None:
        strata_of(graph, arguments.within, settings)
    if arguments.out is not None:
        _make_folder(arguments.out)
    if arguments.recommendations is None:
        with _progress_bars(settings) as on_step:
            audit = run_audit(graph, settings, device=arguments.device, on_step=on_step)
    else:
        audit = audit_recommendations(graph, settings, arguments.recommendations, **list_options)
    audit = with_cover(audit, cover)
    if arguments.within is not None:
        audit = within_column(audit, graph, arguments.within)
    found = scan(audit, graph, standard_of(audit)) if arguments.scan else None

    try:
        if arguments.out is not None:
            _write(audit, arguments.out, found)
    finally:  # A full disk should not cost the figures too.
        _print(audit, found, in_json=arguments.json)
    return audit


def _make_folder(folder: Path) -> None:
    from fairegm_core.report.exports import check_folder

    with file_errors("write to", folder):
        check_folder(folder)
        folder.mkdir(parents=True, exist_ok=True)


def _write(audit: "Audit", folder: Path, found: "Scan | None") -> None:
    from fairegm_core.report.documents.lettering import unprintable_note
    from fairegm_core.report.documents.small_groups import hiding_note
    from fairegm_core.report.exports import write_folder

    write_folder(audit, folder, scan=found)
    for note in filter(None, (hiding_note(audit), unprintable_note(audit))):
        print(f"fairegm: in the reports: {note}", file=sys.stderr)


def _print(audit: "Audit", found: "Scan | None", *, in_json: bool) -> None:
    from fairegm_core.report.audit_text import as_json, as_text
    from fairegm_core.report.documents.answers import scan_text

    text = as_json(audit, found) if in_json else as_text(audit)
    announce("")  # No bar may be left standing above the figures.
    print(text)
    if found and not in_json:
        print(f"\n{scan_text(found)}")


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
