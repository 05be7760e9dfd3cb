"""The ways in which programs print a list of links, rewritten as plain rows."""

import re

_SIZE_LINE = re.compile(rb"\A[ \t]*([0-9]{1,9})[ \t]+([0-9]{1,9})[ \t]*(?=\n)")
_SINGLE_QUOTED = rb"(?<![^\s,;])'([^'\"\n]*)'(?![^\s,;])"
_STYLES = (
    # NetworkX: 1 2 {'weight': 3}
    (rb"\S.* \{('.*)?\}", rb"(?m) \{(?:.*?'weight': ([-+.0-9e]+))?.*\}$", rb" \1"),
    # Pairs: (1, 2)
    (rb"[(\[][^()\[\]]+[)\]],?", rb"(?m)^[(\[]|[)\]],?$", b""),
    # Neighbours: 1: 2 3
    (rb"[0-9]+:([ \t,]+[0-9]+)*\s*", rb"(?m)^([0-9]+):", rb"\1"),
    # MovieLens: 1::1193::5
    (rb"[0-9]+::[^\t]+::[^\t]+", rb"::", b"\t"),
    # Gephi allows single quotes: 'Ann Lee' 'Bob Ray'
    (rb"[^\"]*" + _SINGLE_QUOTED + rb"[^\"]*", _SINGLE_QUOTED, rb'"\1"'),
)
"""What each of the first lines must look like, what to find, and what to put in its place."""
_LONGEST_LINE = 2000


def plain_rows(data: bytes) -> bytes:
    """Lines keep their numbers."""
    if stated_size(data):
        return b"# " + data
    head = data[:20_000].split(b"\n")[:-1][:20]
    lines = [line for line in head if line.strip() and not line.startswith((b"#", b"%"))]
    for look, pattern, plain in _STYLES:
        if lines and all(len(x) < _LONGEST_LINE and re.fullmatch(look, x) for x in lines):
            data = re.sub(pattern, plain, data)
    return data


def stated_size(data: bytes) -> int:
    """The number of nodes, if the first line counts them and the links, and is not itself one."""
    if (sizes := _SIZE_LINE.match(data)) is None:
        return 0
    nodes, links = int(sizes[1]), int(sizes[2])
    if links != data.rstrip().count(b"\n") or links <= nodes:
        return 0
    is_id = re.search(rb"\n[ \t]*(?:%d\b|[0-9]+[ \t]+%d\b)" % (links, links), data)
    return 0 if is_id else nodes
