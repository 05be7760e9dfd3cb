"""GraphML, as Gephi, yEd, igraph, NodeXL, Cytoscape and NetworkX write it."""

from dataclasses import replace

from fairegm_core.readers.files import File
from fairegm_core.readers.formats.xml_stream import Element, elements
from fairegm_core.readers.parsed import GraphRecords, Table, with_own_fields
from fairegm_core.wording import counted


def read_graphml(file: File) -> list[Table]:
    # One key id may be declared twice, for nodes and for links.
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    tables: list[Table] = []
    graph, hyperedges = GraphRecords(file.name), 0
    for element in elements(file, {"key", "node", "edge", "hyperedge", "graph"}):
        given = element.attributes
        if element.tag == "key":
            for domain in titles.keys() & ({given.get("for", "all")} - {"all"} or titles.keys()):
                key = given.get("id", "")
                title = titles[domain].setdefault(key, given.get("attr.name", key))
                defaults[domain].update({title: e.text for e in element.below("default")})
        elif element.tag in titles:
            values = defaults[element.tag] | _data(element, titles[element.tag])
            if element.tag == "node":
                graph.nodes.add(with_own_fields(given, ("id",), values))
            else:
                graph.links.add(with_own_fields(given, ("source", "target"), values))
        elif element.tag == "hyperedge":
            hyperedges += 1
        elif element.depth == 2:  # A graph inside a node belongs to the graph round it.
            tables += graph.tables()
            graph = GraphRecords(file.name, number=len(tables) // 2 + 1)
    if hyperedges:
        note = f"Left out {counted(hyperedges, 'hyperedge')}, which join more than two nodes."
        tables = [replace(table, notes=(note,)) for table in tables]
    return tables or graph.tables()


def _data(element: Element, titles: dict[str, str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for data in element.below("data"):
        key = data.attributes.get("key", "")
        if not data.children:
            if data.text or titles.get(key, key) not in values:
                values[titles.get(key, key)] = data.text
        elif labels := [label.text for label in data.below("NodeLabel") if label.text]:
            values.setdefault("label", labels[0])  # yEd keeps it among the drawing's details.
    return values
