"""GML. Unlike NetworkX's reader, this one accepts repeated links, labels and unquoted values."""

import html
import re

from fairegm_core.common.limits import MAX_LINKS, MAX_NODES, check_count, check_nesting
from fairegm_core.common.wording import quoted
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.parsed import GraphRecords, Table

_ENTRY = re.compile(
    r"""(?P<gap>(?:\s++|\#[^\n]*+)*+)
    (?: (?P<close>\])
      | (?P<key>[^\s\[\]"]++) \s*+
        (?: (?P<open>\[)
          | "(?P<text> (?:[^"\n]|(?<=\\)")*(?="[ \t]*\n) | [^"]*+ )"  # With \" inside, or without.
          | (?P<word>[^\s\[\]"]++) )
      | (?P<end>\Z) )""",
    re.VERBOSE,
)
_MORE_WORDS = re.compile(r'[ \t]+[^\n\[\]"#]+(?=\n)')
_ENTITY = re.compile(r"&#?\w{1,8};")


def read_gml(file: File) -> list[Table]:
    for word, limit, things in ((b"node", MAX_NODES, "nodes"), (b"edge", MAX_LINKS, "links")):
        check_count(quoted(file.name), file.data.count(word + b" ["), limit, things)
    text, position = file.data.decode(), 0
    tables: list[Table] = []
    graph = GraphRecords(file.name)
    path: list[str] = []
    record: dict[str, str] = {}
    while (entry := _ENTRY.match(text, position)) and entry["end"] is None:
        position = entry.end()
        if entry["open"]:
            path.append(entry["key"].lower())
            check_nesting(file.name, len(path))
        elif entry["close"]:
            if not path:
                break
            if path == ["graph"]:
                tables += graph.tables()
                graph = GraphRecords(file.name, number=len(tables) // 2 + 1)
            elif path in (["graph", "node"], ["graph", "edge"]):
                (graph.nodes if path[1] == "node" else graph.links).add(record)
            if len(path) <= 2:
                record = {}
            path.pop()
        else:
            key, value = entry["key"], entry["text"]
            if value is None:
                value = entry["word"]
                # An unquoted value may have spaces if its key has the line to itself.
                is_text = value[0].isalpha() and key not in ("id", "source", "target")
                if is_text and "\n" in entry["gap"] and (more := _MORE_WORDS.match(text, position)):
                    value, position = value + more[0], more.end()
            if len(path) >= 2 and not any("graphics" in step for step in path[2:]):
                _store(record, ".".join([*path[2:], key]), value)
    if path or entry is None or entry["end"] is None:
        line = text.count("\n", 0, position) + 1
        raise damaged(file.name, f"line {line:,}")
    return tables or graph.tables()


def _store(record: dict[str, str], key: str, value: str) -> None:
    value = _ENTITY.sub(lambda found: html.unescape(found[0]), value.replace('\\"', '"'))
    # A repeated key is a list, except that igraph repeats "id" for an attribute of that name.
    if key in ("id", "source", "target") and key in record:
        key = f"{key} (attribute)"
    record[key] = f"{record[key]}|{value}" if key in record else value
