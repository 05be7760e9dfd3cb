"""GraphML, as Gephi, yEd, igraph, NodeXL, Cytoscape and NetworkX write it."""

from dataclasses import replace

from fairegm_core.common.wording import counted
from fairegm_core.readers.files import File
from fairegm_core.readers.formats.xml_stream import Element, boolean_text, elements
from fairegm_core.readers.parsed import GraphRecords, Table, with_own_fields

_TAGS = frozenset({"key", "node", "edge", "hyperedge", "graph"})


class _Keys:
    """Kept apart for nodes and for links, because one key may be declared for each."""

    def __init__(self) -> None:
        self.titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.booleans: dict[str, set[str]] = {"node": set(), "edge": set()}

    def declare(self, key: Element) -> None:
        given = key.attributes
        for domain, titles in self.titles.items():
            if given.get("for", "all") in (domain, "all"):
                name = given.get("id", "")
                title = titles.setdefault(name, given.get("attr.name", name))
                if given.get("attr.type") == "boolean":
                    self.booleans[domain].add(title)
                for default in key.below("default"):
                    self.defaults[domain][title] = default.text


def read_graphml(file: File) -> list[Table]:
    keys = _Keys()
    tables: list[Table] = []
    graph, hyperedges = GraphRecords(file.name), 0
    if file.data.rfind(b"<key ") > file.data.find(b"<node "):  # Against the rules, but it happens.
        for element in elements(file, _TAGS):
            if element.tag == "key":
                keys.declare(element)
    for element in elements(file, _TAGS):
        if element.tag == "key":
            keys.declare(element)
        elif element.tag in keys.titles:
            values = keys.defaults[element.tag] | _data(element, keys.titles[element.tag])
            for title in keys.booleans[element.tag].intersection(values):
                values[title] = boolean_text(values[title])
            if element.tag == "node":
                graph.nodes.add(with_own_fields(element.attributes, ("id",), values))
            else:
                graph.links.add(with_own_fields(element.attributes, ("source", "target"), values))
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
