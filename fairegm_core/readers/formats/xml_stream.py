"""Reads XML a piece at a time, ignoring namespaces and refusing entities.

Real files use several namespaces for one format, or none, or a prefix that they never declare.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_LINKS, MAX_NODES, MEGABYTE, check_count, check_nesting
from fairegm_core.common.wording import quoted
from fairegm_core.readers.files import File, damaged


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    depth: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def below(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            else:
                yield from child.below(tag)


def boolean_text(text: str) -> str:
    """XML Schema lets a boolean be written as a word or as a digit."""
    return {"1": "true", "0": "false"}.get(text.strip(), text)


def elements(file: File, tags: Collection[str]) -> Iterator[Element]:
    """Each element with one of the tags as it ends, with all that it holds but other such ones."""
    check_count(quoted(file.name), file.data.count(b"<node "), MAX_NODES, "nodes")
    check_count(quoted(file.name), file.data.count(b"<edge "), MAX_LINKS, "links")
    open_elements = [Element("", {}, 0)]
    finished: list[Element] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        check_nesting(file.name, len(open_elements))
        open_elements.append(Element(tag.rpartition(":")[2], attributes, len(open_elements)))

    def end(_: str) -> None:
        element = open_elements.pop()
        if element.tag in tags:
            finished.append(element)
        elif element.depth > 2:
            open_elements[-1].children.append(element)

    def text(piece: str) -> None:
        if open_elements[-1].text or not piece.isspace():
            open_elements[-1].text += piece

    def refuse_entity(*_: object) -> None:
        raise FairEGMError(
            f"{quoted(file.name)} declares XML entities, which are never expanded, "
            "so export it again from a network program."
        )

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text, parser.buffer_size = True, MEGABYTE
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, refuse_entity
    data = file.data.lstrip()
    try:
        for offset in range(0, len(data), MEGABYTE):
            parser.Parse(data[offset : offset + MEGABYTE], offset + MEGABYTE >= len(data))
            yield from finished
            finished.clear()
    except expat.ExpatError as error:
        raise damaged(file.name, f"line {error.lineno:,}") from error
