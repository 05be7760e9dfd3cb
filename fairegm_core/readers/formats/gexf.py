"""GEXF 1.0 to 1.3, Gephi's format."""

from fairegm_core.common.wording import listed
from fairegm_core.readers.files import File
from fairegm_core.readers.formats.xml_stream import boolean_text, elements
from fairegm_core.readers.parsed import GraphRecords, Table, with_own_fields


def read_gexf(file: File) -> list[Table]:
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    booleans: dict[str, set[str]] = {"node": set(), "edge": set()}
    graph = GraphRecords(file.name)
    changing: dict[str, None] = {}
    for element in elements(file, {"attributes", "node", "edge"}):
        given = element.attributes
        if element.tag == "attributes":
            domain = "edge" if given.get("class") == "edge" else "node"
            for declared in element.below("attribute"):
                key = declared.attributes.get("id", "")
                title = titles[domain][key] = declared.attributes.get("title") or key
                if declared.attributes.get("type") == "boolean":
                    booleans[domain].add(title)
                for default in declared.below("default"):
                    defaults[domain][title] = default.text
            continue

        values: dict[str, str] = {}
        for found in element.below("attvalue"):
            key = found.attributes.get("for", found.attributes.get("id", ""))
            title, value = titles[element.tag].get(key, key), found.attributes.get("value", "")
            if values.setdefault(title, value) == value:
                continue
            if element.tag == "node":
                changing[title] = None
            elif not value.strip("0."):  # A link that had weight at any time is a link.
                continue
            values[title] = value
        values = defaults[element.tag] | values
        for title in booleans[element.tag].intersection(values):
            values[title] = boolean_text(values[title])
        if element.tag == "node":
            graph.nodes.add(with_own_fields(given, ("id", "label"), values))
        else:
            graph.links.add(with_own_fields(given, ("source", "target", "weight"), values))
    note = f"Took the last value listed for attributes that change over time: {listed(changing)}."
    return graph.tables([note] if changing else [])
