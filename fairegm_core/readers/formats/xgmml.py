"""XGMML, which Cytoscape exports."""

from fairegm_core.readers.files import File
from fairegm_core.readers.formats.xml_stream import elements
from fairegm_core.readers.parsed import GraphRecords, Table, with_own_fields


def read_xgmml(file: File) -> list[Table]:
    graph = GraphRecords(file.name)
    for element in elements(file, {"node", "edge"}):
        stated = (child.attributes for child in element.children if child.tag == "att")
        values = {att["name"]: att["value"] for att in stated if {"name", "value"} <= att.keys()}
        if element.tag == "edge":
            own = ("source", "target", "weight")
            graph.links.add(with_own_fields(element.attributes, own, values))
        elif "id" in element.attributes:  # The others only point to a node that is in a group.
            graph.nodes.add(with_own_fields(element.attributes, ("id", "label"), values))
    return graph.tables()
