"""Show what is understood from a graph's files, and which columns can be audited."""

import argparse
import json

from fairegm_core.cli.graph_options import add_graph_options, graph_from
from fairegm_core.common.wording import counted, quoted

_SHOWN_GROUPS = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_options(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def run(arguments: argparse.Namespace) -> None:
    from fairegm_core.prepare.attributes import describe_attributes

    graph = graph_from(arguments)
    attributes, attribute_notes = describe_attributes(graph)
    notes = [*graph.notes, *attribute_notes]
    if arguments.json:
        counts = {"nodes": len(graph.ids), "edges": len(graph.links)}
        print(json.dumps({**counts, "attributes": attributes, "notes": notes}, indent=2))
        return

    links = counted(len(graph.links), "link")
    print(f"{quoted(graph.name)}: {len(graph.ids):,} {graph.noun}, {links}")
    if attributes:
        print("\nAttributes (--sensitive)")
    for column, sizes in attributes.items():
        shown = [f"{quoted(name)} {size:,}" for name, size in list(sizes.items())[:_SHOWN_GROUPS]]
        more = [f"{len(sizes) - _SHOWN_GROUPS} more"] if len(sizes) > _SHOWN_GROUPS else []
        print(f"  {quoted(column)}: {', '.join(shown + more)}")
    if notes:
        print("\nNotes", *(f"  {note}" for note in notes), sep="\n")
