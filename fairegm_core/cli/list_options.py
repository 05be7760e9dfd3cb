"""The flags that say how to read a recommender's own lists."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fairegm_core.cli.graph_options import graph_from
from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_lists.options import CHOICES, ListOptions

if TYPE_CHECKING:
    from fairegm_core.values.graph import Graph

_REPEATED = ("whom_column", "only", "blend", "outcome_value")
_CORRECTIONS = {
    "who_column": ("COLUMN", "who was shown a suggestion"),
    "whom_column": ("COLUMN", "who was suggested; repeat it, best first, if a row holds a list"),
    "rank_column": ("COLUMN", "lowest is best, or (none)"),
    "score_column": ("COLUMN", "highest is best, or (none)"),
    "time_column": ("COLUMN", "when it was shown, or (none)"),
    "request_column": ("COLUMN", "tells one of a person's lists from another, or (none)"),
    "shown_column": ("COLUMN", "only rows with a yes here were suggested, or (none)"),
    "only": ("COLUMN=VALUE", "keep only these rows; may be repeated"),
    "blend": ("COLUMN", "count all its values together; may be repeated"),
    "outcome_value": ("VALUE", "an outcome that means taken up; may be repeated"),
    "padding": ("VALUE", "what fills the empty places of a list, or (none)"),
    "existing_links": (None, "whether people are shown those whom they are linked to"),
    "pairs": (None, "whether a row counts in both people's lists, or in one"),
    "repeats": (None, "with no times: whether a person's further lists each count"),
    "date_order": (None, "of dates such as 01/02/2026"),
    "list_separator": ("CHARACTER", "between the cells of the lists, such as ';' or tab"),
    "list_encoding": ("NAME", "of the lists' text, such as cp1250"),
}


def add_list_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a recommender's own lists").add_argument
    add(
        "--recommendations",
        type=Path,
        action="append",
        metavar="FILE",
        help="audit these lists, and train nothing: a file, a folder or a zip; may be repeated",
    )
    add("--by", metavar="COLUMN", help="measure each of its values apart; or day, week or month")
    add("--outcome-column", metavar="COLUMN", help="what became of a showing, such as a click")
    add("--later-links", type=Path, metavar="FILE", help="links that formed afterwards, for recall")
    add("--cluster", metavar="ADDRESS", help="count the parts on the Dask cluster that is here")
    add = parser.add_argument_group("correcting how --recommendations is read").add_argument
    for name, (metavar, purpose) in _CORRECTIONS.items():
        add(
            f"--{name.replace('_', '-')}",
            action="append" if name in _REPEATED else "store",
            choices=CHOICES.get(name),
            metavar=metavar,
            help=purpose,
        )


def list_options_from(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `audit_recommendations`."""
    chosen = {field.name: getattr(arguments, field.name) for field in fields(ListOptions)}
    chosen |= {"later_links": arguments.later_links, "cluster": arguments.cluster}
    given = [name for name, value in chosen.items() if value is not None]
    if given and arguments.recommendations is None:
        flag = given[0].replace("_", "-")
        raise FairEGMError(
            f"--{flag} is about a recommender’s lists: add them (--recommendations)."
        )
    return chosen


def people_from(arguments: argparse.Namespace) -> "Graph":
    """With lists, the graph needs no links, and the lists' own file may stand for it."""
    if arguments.recommendations is None:
        return graph_from(arguments)
    from fairegm_core.own_lists.people.load import load_people
    from fairegm_core.readers.options import ReadOptions

    reading, of_lists = (
        {field.name: getattr(arguments, field.name) for field in fields(kind)}
        for kind in (ReadOptions, ListOptions)
    )
    lists = arguments.recommendations
    return load_people(arguments.graph, ReadOptions(**reading), lists=lists, **of_lists)
