"""The ways in which programs print a list of links, rewritten as plain rows."""

import re

_MATRIX_MARKET_SIZE = re.compile(rb"\A(%%MatrixMarket[^\n]*\n(?:%[^\n]*\n)*)[^\n]*")
_SIZE_LINE = re.compile(rb"\A[ \t]*([0-9]{1,9})[ \t]+([0-9]{1,9})[ \t]*(?=\n)")
_SINGLE_QUOTED = rb"(?<![^\s,;])'([^'\"\n]*)'(?![^\s,;])"
_STYLES = (
    # NetworkX: 1 2 {'weight': 3}
    (rb"\S.* \{('.*)?\}", rb"(?m) \{(?:.*?'weight': ([-+.0-9e]+))?.*\}$", rb" \1"),
    # Pairs: (1, 2)
    (rb"[(\[][^()\[\]]+[)\]],?", rb"(?m)^[(\[]|[)\]],?$", b""),
    # Neighbours: 1: 2 3
    (rb"[0-9]+:([ \t,]+[0-9]+)*\s*", rb"(?m)^([0-9]+):", rb"\1"),
    # Gephi allows single quotes: 'Ann Lee' 'Bob Ray'
    (rb"[^\"]*" + _SINGLE_QUOTED + rb"[^\"]*", _SINGLE_QUOTED, rb'"\1"'),
)
"""What each of the first lines must look like, what to find, and what to put in its place."""
_LONGEST_LINE = 2000


def plain_rows(data: bytes) -> bytes:
    """Lines keep their numbers."""
    if data.startswith(b"%%MatrixMarket"):
        return _MATRIX_MARKET_SIZE.sub(rb"\1", data)
    if (sizes := _SIZE_LINE.match(data)) and _states_size(data, int(sizes[1]), int(sizes[2])):
        return b"# " + data
    head = data[:20_000].split(b"\n")[:-1][:20]
    lines = [line for line in head if line.strip() and not line.startswith((b"#", b"%"))]
    for look, pattern, plain in _STYLES:
        if lines and all(len(x) < _LONGEST_LINE and re.fullmatch(look, x) for x in lines):
            data = re.sub(pattern, plain, data)
    return data


def _states_size(data: bytes, nodes: int, links: int) -> bool:
    """Whether the first line counts the nodes and the links below it, and is not itself a link."""
    if links != data.rstrip().count(b"\n") or links <= nodes:
        return False
    return not re.search(rb"\n[ \t]*(?:%d\b|[0-9]+[ \t]+%d\b)" % (links, links), data)
