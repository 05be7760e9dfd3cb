"""UCINET's DL: phrases such as N=5 and FORMAT=edgelist1, any labels, and then the data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_NODES, check_count
from fairegm_core.common.wording import quoted
from fairegm_core.prepare.distinct import value_key
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.line_lists import words_and_quotes
from fairegm_core.readers.parsed import GraphRecords, Table, check_shape

_EMBEDDED = re.compile(r"(?:\b(row|col)\w*\s+)?\blabels?[\s=]+embedded\s*:?", re.IGNORECASE)
_LABELS = re.compile(r"(?:\b(row|col|matrix|level)\w*\s+)?\blabels\s*:", re.IGNORECASE)
_PHRASE = re.compile(
    r"\b(n[rcm]?|format|diagonal)\s*(?:=|(?<!\S)(?=\d|absent|present))\s*(\w+)", re.I
)
_FORMS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el": "edgelist1"}
_FORMS |= {"el1": "edgelist1", "el2": "edgelist2", "nl1": "nodelist1", "nl2": "nodelist2"}
_Tie = tuple[str, str, str]


class _Axis:
    """The rows or the columns. Data name them by number, or by label if labels are embedded."""

    def __init__(self, size: int, labels: list[str], prefix: str) -> None:
        self.size, self.labels, self.prefix = size, list(labels), prefix
        self._places = {label.casefold(): place for place, label in enumerate(labels)}

    def id_of(self, token: str, *, embedded: bool) -> str:
        if embedded:
            place = self._places.setdefault(token.casefold(), len(self.labels))
            if place == len(self.labels):
                self.labels.append(token)
        else:
            place = int(token) - 1
        if not 0 <= place < self.size:
            raise ValueError(token)
        return f"{self.prefix}{place + 1}"


@dataclass(frozen=True)
class _Shape:
    form: str
    rows: _Axis
    columns: _Axis
    embedded: set[str]
    has_diagonal: bool
    count: int


def read_dl(file: File) -> list[Table]:
    check_shape(file.name, file.data.count(b"\n"), 1)
    head, body = re.split(r"(?i)\bdata\s*:", file.data.decode(), maxsplit=1)
    try:
        shape, names = _read_head(file, head)
        is_list = shape.form.startswith(("edgelist", "nodelist"))
        networks = list(_lists(shape, body) if is_list else _matrices(shape, body))
    except (ValueError, StopIteration, RuntimeError) as error:
        raise damaged(file.name, "its data do not fit its stated size") from error
    tables = []
    for number, ties in enumerate(networks, start=1):
        is_named = len(names) == len(networks) > 1
        graph = GraphRecords(
            *(f"{file.name} ({names[number - 1]})", 1) if is_named else (file.name, number)
        )
        tables += _tables(graph, shape, ties)
    return tables


def _read_head(file: File, head: str) -> tuple[_Shape, list[str]]:
    embedded = {(side or "both").lower() for side in _EMBEDDED.findall(head)}
    first, *parts = _LABELS.split(_EMBEDDED.sub(" ", head))
    phrases = {key.lower(): value.lower() for key, value in _PHRASE.findall(first)}
    labels = {}
    for side, text in zip(parts[::2], parts[1::2], strict=True):
        phrases |= {k.lower(): v.lower() for k, v in re.findall(r"(\w+)\s*=\s*(\w+)", text)}
        labels[(side or "both").lower()] = words_and_quotes(re.sub(r"\w+\s*=\s*\w+", " ", text))
    height, width = (int(phrases.get(key, phrases.get("n", ""))) for key in ("nr", "nc"))
    check_count(quoted(file.name), max(height, width), MAX_NODES, "nodes")
    form = phrases.get("format", "fullmatrix")
    form = _FORMS.get(form, form)
    if not re.fullmatch("fullmatrix|(upper|lower)half|(edge|node)list[12]?", form):
        raise FairEGMError(
            f"{quoted(file.name)} has the DL format {quoted(form)}, which cannot be read, so "
            "export it as a full matrix or an edge list."
        )
    down, across = (labels.get(side, labels.get("both", [])) for side in ("row", "col"))
    rows = _Axis(height, down, "")
    is_two_mode = height != width or form.endswith("2") or bool(down and across and down != across)
    columns = _Axis(width, across, "column ") if is_two_mode else rows
    sides = {"row", "col"} if "both" in embedded else embedded
    has_diagonal = not phrases.get("diagonal", "").startswith("a")
    shape = _Shape(form, rows, columns, sides, has_diagonal, int(phrases.get("nm", 1)))
    return shape, labels.get("matrix", labels.get("level", []))


def _lists(shape: _Shape, body: str) -> Iterator[list[_Tie]]:
    for part in filter(str.strip, re.split(r"(?m)^\s*!\s*$", body)):
        ties = []
        for first, *rest in filter(None, map(words_and_quotes, part.splitlines())):
            source = shape.rows.id_of(first, embedded="row" in shape.embedded)
            is_edge = shape.form.startswith("edge")
            weight = rest[1] if is_edge and len(rest) > 1 else "1"
            for token in rest[:1] if is_edge else rest:
                target = shape.columns.id_of(token, embedded="col" in shape.embedded)
                ties.append((source, target, weight))
        yield ties


def _matrices(shape: _Shape, body: str) -> Iterator[list[_Tie]]:
    tokens = (token for line in body.splitlines() for token in words_and_quotes(line))

    def id_at(axis: _Axis, place: int, side: str) -> str:
        is_embedded = side in shape.embedded
        return axis.id_of(next(tokens) if is_embedded else str(place + 1), embedded=is_embedded)

    for _ in range(shape.count):
        targets = [id_at(shape.columns, place, "col") for place in range(shape.columns.size)]
        ties = []
        for row in range(shape.rows.size):
            source = id_at(shape.rows, row, "row")
            start = row if shape.form == "upperhalf" else 0
            for column in range(start, row + 1 if shape.form == "lowerhalf" else len(targets)):
                if column != row or shape.has_diagonal:
                    weight = value_key(cell := next(tokens))
                    if isinstance(weight, float) and weight != 0:
                        ties.append((source, targets[column], cell))
        yield ties
    if next(tokens, None) is not None:
        raise ValueError("there are more values than cells")


def _tables(graph: GraphRecords, shape: _Shape, ties: list[_Tie]) -> list[Table]:
    axes = list(dict.fromkeys((shape.rows, shape.columns)))
    for mode, axis in enumerate(axes, start=1):
        for place in range(axis.size):
            label = axis.labels[place] if place < len(axis.labels) else ""
            record = {"id": f"{axis.prefix}{place + 1}", "label": label}
            graph.nodes.add(record | ({"mode": str(mode)} if len(axes) > 1 else {}))
    for source, target, weight in ties:
        graph.links.add({"source": source, "target": target, "weight": weight})
    return graph.tables()
