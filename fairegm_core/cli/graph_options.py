"""The flags that say how to read a graph and how to form its groups."""

import argparse
from dataclasses import fields
from typing import TYPE_CHECKING

from fairegm_core.common.errors import FairEGMError
from fairegm_core.values.grouping import Grouping, parse_bands

if TYPE_CHECKING:
    from fairegm_core.readers.options import ReadOptions
    from fairegm_core.values.graph import Graph


def add_graph_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph",
        nargs="+",
        metavar="GRAPH",
        help="one or more files, a folder, or a sample: "
        "workplace, cora, citeseer, pubmed, facebook or karate",
    )
    add = parser.add_argument_group("correcting how the files are read").add_argument
    add("--links", metavar="TABLE", help="the file or sheet that holds the links")
    add("--nodes", metavar="TABLE", help="the file or sheet that lists the nodes, or (none)")
    add(
        "--layout",
        choices=("list", "matrix", "neighbours"),
        help="a link a row, an adjacency matrix, or a node and all its neighbours a row",
    )
    add("--source-column", metavar="COLUMN", help="one end of each link")
    add("--target-column", metavar="COLUMN", help="the other end")
    add("--weight-column", metavar="COLUMN", help="where 0 or no means no link, (any) or (none)")
    add("--id-column", metavar="COLUMN", help="what the link ends refer to, or (row numbers)")
    add("--name-column", metavar="COLUMN", help="what to call each node, or (none)")
    add("--first-row-number", type=int, choices=(0, 1), help="when link ends are row numbers")
    add("--links-header", type=int, metavar="ROW", help="the row of headings; 0 for none")
    add("--nodes-header", type=int, metavar="ROW", help="the same for the node table")
    add("--encoding", metavar="NAME", help="of text files, such as cp1250 or shift_jis")
    add("--separator", metavar="CHARACTER", help="between cells, such as ';', tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--noun", choices=("people", "papers", "nodes"), help="what to call the nodes")
    add(
        "--link-shared",
        type=int,
        metavar="N",
        help="for people and their clubs or films: link two people who share at least N",
    )
    add("--same-kind", action="store_true", default=None, help="both ends are one kind of node")
    for flag, metavar, purpose in (
        ("--nobody", "VALUE", "an end that means nobody, or (none)"),
        ("--no-link", "VALUE", "a weight that means no link, or COLUMN=VALUE for any column"),
        ("--id-within", "COLUMN", "ids restart for each value of this column, or (none)"),
    ):
        add(flag, action="append", metavar=metavar, help=f"{purpose}; may be repeated")
    add(
        "--nominations", metavar="NAME", help="one wave of a survey, such as 'w1_friend*', or (any)"
    )
    add("--empty-ends", choices=("above", "drop"), help="what an empty first end means")


def graph_from(arguments: argparse.Namespace) -> "Graph":
    from fairegm_core.samples.load import load_graph

    return load_graph(arguments.graph, read_options_from(arguments))


def read_options_from(arguments: argparse.Namespace) -> "ReadOptions":
    from fairegm_core.readers.options import ReadOptions

    return ReadOptions(**{each.name: getattr(arguments, each.name) for each in fields(ReadOptions)})


def add_grouping_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("groups and features").add_argument
    add("--bands", type=_cut_points, metavar="30,45,60", help="cut points for a number, or none")
    add("--pool-below", type=int, metavar="N", help="pool values held by fewer than N nodes")
    add("--cross", metavar="COLUMN", help="cross the attribute with a second column")
    add("--cross-bands", type=_cut_points, metavar="30,45,60", help="cut points for that column")
    for flag, metavar, purpose in (
        ("--missing", "VALUE", "treat this value as missing"),
        ("--keep", "VALUE", "treat this value as a group although it looks missing"),
        ("--exclude", "COLUMN", "build no feature from this column"),
    ):
        add(flag, action="append", default=[], metavar=metavar, help=f"{purpose}; may be repeated")


def grouping_from(arguments: argparse.Namespace) -> Grouping:
    return Grouping(
        bands=arguments.bands,
        pool_below=arguments.pool_below,
        missing=tuple(arguments.missing),
        keep=tuple(arguments.keep),
        cross=arguments.cross,
        cross_bands=arguments.cross_bands,
    )


def _cut_points(text: str) -> tuple[float, ...]:
    try:
        return parse_bands(text)
    except FairEGMError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
