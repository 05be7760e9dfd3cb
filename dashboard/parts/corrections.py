"""A control for each guess that was made about the user's files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.parts.widgets import bound
from dashboard.session.upload import Upload
from fairegm_core.readers.formats.separators import SEPARATORS
from fairegm_core.readers.network.understand import Reading
from fairegm_core.readers.options import ANY, GUESS_ALL, NONE, ROW_NUMBERS
from fairegm_core.readers.parsed import Table

_AUTOMATIC = "Automatic"
_LAYOUTS = {
    "list": "One link a row",
    "neighbours": "A node and its neighbours a row",
    "matrix": "Adjacency matrix",
}
_ENCODINGS = {
    "cp1252": "Western European (Windows)",
    "mac_roman": "Western European (old Mac)",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "gbk": "Chinese (simplified)",
    "cp950": "Chinese (traditional)",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_EMPTY_ENDS = {"drop": "That the row is no link", "above": "The same as in the row above"}
_LINK_COLUMNS = (
    *("source_column", "target_column", "weight_column", "no_link", "nominations", "id_within"),
    *("link_shared", "same_kind", "nobody", "empty_ends"),
)
_NODE_COLUMNS = ("id_column", "first_row_number", "name_column")
# A correction undoes those that were made in terms of what it replaces.
_UNDOES = {
    "links": ("links_header", "layout", *_LINK_COLUMNS, "nodes", "nodes_header", *_NODE_COLUMNS),
    "links_header": _LINK_COLUMNS,
    "layout": _LINK_COLUMNS,
    "nodes": ("nodes_header", *_NODE_COLUMNS),
    "nodes_header": _NODE_COLUMNS,
    "id_column": ("first_row_number", "name_column"),
    "weight_column": ("no_link",),
    "link_shared": ("same_kind",),
    "same_kind": ("link_shared",),
    "separator": (*_LINK_COLUMNS, *_NODE_COLUMNS),
    "encoding": (*_LINK_COLUMNS, *_NODE_COLUMNS),
}
_SHOWN_ROWS = 6
_SHOWN_COLUMNS = 40
_HEADER_ROWS = 30


def show_corrections(upload: Upload, reading: Reading) -> None:
    if reading.tables:
        links, nodes = st.columns(2, gap="large")
        with links:
            _link_controls(upload, reading)
        with nodes:
            _node_controls(upload, reading)
    with st.container(horizontal=True):
        _select(upload, reading, "separator", "Cells are separated by", list(SEPARATORS))
        _select(upload, reading, "decimal", "Decimal mark", {".": "Point: 1.5", ",": "Comma: 1,5"})
        _select(upload, reading, "encoding", "Alphabet (encoding)", _ENCODINGS)
        _select(upload, reading, "noun", "Call the nodes", ["people", "papers", "nodes"])
    if upload.is_corrected:
        st.button("Undo my corrections", on_click=upload.correct, args=(GUESS_ALL,))


def _link_controls(upload: Upload, reading: Reading) -> None:
    names = [table.name for table in reading.tables if table.role != "nodes"]
    _select(upload, reading, "links", "Table of links", names)
    if (table := reading.link_table) is None:
        return
    _show_rows(table)
    layout = upload.options.layout or reading.choices.layout
    with st.container(horizontal=True):
        _header_control(upload, reading, "links_header", "Headings of the links", table)
        if table.role is None:
            _select(upload, reading, "layout", "Layout", _LAYOUTS)
    if layout != "matrix":
        with st.container(horizontal=True):
            _select(upload, reading, "source_column", "One end", table.columns)
            if layout != "neighbours":
                _select(upload, reading, "target_column", "The other end", table.columns)
    if layout not in ("matrix", "neighbours"):
        weights = [NONE, ANY, *table.columns]
        with st.container(horizontal=True):
            _select(upload, reading, "weight_column", "Weight (0 or “no” is no link)", weights)
            _type_in(upload, reading, "no_link", "Other values that are no link")
        _select(upload, reading, "empty_ends", "An empty first end means", _EMPTY_ENDS)
    if len(reading.nominations) > 1:
        _select(upload, reading, "nominations", "Nominations", [ANY, *reading.nominations])
    if layout == "matrix":
        _select(upload, reading, "weight_column", "Codes such as 99", {NONE: "Are links too"})
    else:
        _type_in(upload, reading, "nobody", "Ends that mean “nobody”", [NONE])
    with st.container(horizontal=True):
        st.number_input(
            "Link two people who share at least",
            min_value=1,
            value=None,
            placeholder="Only for people and clubs, films or the like",
            **bound("data.link_shared", upload.options.link_shared, _store(upload, "link_shared")),
        )
        _select(upload, reading, "same_kind", "Both ends are one kind", {True: "Yes"})


def _node_controls(upload: Upload, reading: Reading) -> None:
    names = [table.name for table in reading.tables if table.role != "links"]
    _select(upload, reading, "nodes", "Table of nodes", [NONE, *names])
    if (table := reading.node_table) is not None:
        _show_rows(table)
        with st.container(horizontal=True):
            _header_control(upload, reading, "nodes_header", "Headings of the nodes", table)
            _select(upload, reading, "id_column", "Links refer to", [*table.columns, ROW_NUMBERS])
        if reading.choices.id_column == ROW_NUMBERS:
            _select(upload, reading, "first_row_number", "The first row is number", [0, 1])
    if (table := table or reading.link_table) is not None:
        _type_in(upload, reading, "id_within", "Ids restart for each", [NONE, *table.columns])
    if reading.graph is not None:
        columns = [NONE, *map(str, reading.graph.columns)]
        _select(upload, reading, "name_column", "Names to show", columns)


def _header_control(upload: Upload, reading: Reading, field: str, label: str, table: Table) -> None:
    if table.grid is not None:
        rows = {int(number): f"In row {number}" for number in table.grid.index[:_HEADER_ROWS]}
        _select(upload, reading, field, label, {0: "None", **rows})


def _show_rows(table: Table) -> None:
    st.dataframe(table.frame.iloc[:_SHOWN_ROWS, :_SHOWN_COLUMNS], row_height=26)
    st.caption(f"The first of its {len(table.frame):,} rows, as numbered in the file.")


def _select(
    upload: Upload,
    reading: Reading,
    field: str,
    label: str,
    offered: Mapping[Any, str] | Sequence[Any],
) -> None:
    labels = dict(offered) if isinstance(offered, Mapping) else {x: str(x) for x in offered}
    chosen = getattr(upload.options, field)
    current = getattr(reading.choices, field) if chosen is None else chosen
    if current is not None:
        labels.setdefault(current, str(current))

    st.selectbox(
        label,
        list(labels),
        index=None,
        format_func=lambda value: labels.get(value, str(value)),
        placeholder=_AUTOMATIC,
        **bound(f"data.{field}", current, _store(upload, field)),
    )


def _type_in(
    upload: Upload, reading: Reading, field: str, label: str, offered: Sequence[str] = ()
) -> None:
    """For an option that takes several values, which need not be among those offered."""
    current = list(getattr(upload.options, field) or getattr(reading.choices, field) or ())
    store = _store(upload, field)
    st.multiselect(
        label,
        list(dict.fromkeys([*offered, *current])),
        placeholder=_AUTOMATIC,
        accept_new_options=True,
        # (none) stands alone, and choosing it replaces the rest.
        **bound(f"data.{field}", current, lambda values: store(_latest(values))),
    )


def _latest(values: list[str]) -> tuple[str, ...] | None:
    return (NONE,) if values[-1:] == [NONE] else tuple(x for x in values if x != NONE) or None


def _store(upload: Upload, field: str) -> Callable[[object], None]:
    def store(value: object) -> None:
        changes: dict[str, Any] = {**dict.fromkeys(_UNDOES.get(field, ())), field: value}
        upload.correct(replace(upload.options, **changes))

    return store
