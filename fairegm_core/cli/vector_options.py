"""The flags that give a recommender's own vectors."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from fairegm_core.cli.graph_options import graph_from, read_options_from
from fairegm_core.common.errors import FairEGMError

if TYPE_CHECKING:
    from fairegm_core.values.graph import Graph

_OPTIONS = ("similarity", "embedding_id_column", "later_links")


def add_vector_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a recommender's own vectors").add_argument
    for flag, purpose in (
        ("--embeddings", "audit and repair these vectors: a file, or a folder or zip of parts"),
        ("--candidate-embeddings", "a second tower, which is searched and is never moved"),
    ):
        add(flag, type=Path, action="append", metavar="FILE", help=purpose)
    add("--similarity", choices=("dot", "cosine"), help="what your recommender searches by")
    add("--embedding-id-column", metavar="COLUMN", help="or (none), or (row numbers)")
    add("--later-links", type=Path, metavar="FILE", help="links that formed afterwards, for recall")


def graph_and_vectors_from(arguments: argparse.Namespace) -> "Graph":
    """With vectors, the graph needs no links."""
    if arguments.embeddings is None:
        refuse_vector_options(arguments, "later_links")
        return graph_from(arguments)
    from fairegm_core.own_lists.people.table import people_in_table
    from fairegm_core.own_vectors.read import with_vectors

    graph = people_in_table(arguments.graph, read_options_from(arguments))
    options = {name: getattr(arguments, name) for name in _OPTIONS}
    return with_vectors(
        graph, arguments.embeddings, arguments.candidate_embeddings or (), **options
    )


def refuse_vector_options(arguments: argparse.Namespace, *more: str) -> None:
    for name in ("candidate_embeddings", "similarity", "embedding_id_column", *more):
        if getattr(arguments, name) is not None:
            flag = name.replace("_", "-")
            raise FairEGMError(
                f"--{flag} is about a recommender’s vectors: add them (--embeddings)."
            )
