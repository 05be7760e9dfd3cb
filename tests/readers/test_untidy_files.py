"""Files that other programs open, and folders that hold more than the graph."""

import io
import re
import struct
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tests.readers.helpers import column_of, links_of, notes_of, read, refusal, rows_of, workbook
from tests.readers.shapes import text
from tests.readers.test_checks import ARCS, GRAPH, LINKS, PEOPLE

TIES = text([("from", "to"), *ARCS])
GENDERS = dict(rows_of(PEOPLE)[1:])
GRAPHML = "\n".join(nx.generate_graphml(GRAPH))


def is_whole(graph):
    return links_of(graph) == LINKS and column_of(graph, "gender") == GENDERS


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("about.csv", "property,value\ntitle,A club\nnotes,Spring, then summer, then autumn\n"),
        ("codebook.csv", "variable,meaning\ngender,as stated\nage,in years\n"),
        ("todo.txt", ""),
        ("meta.json", '{"title": "A club", '),
        ("header.csv", "variable,meaning\n"),
        ("budget.xlsx", workbook({"a": [["x"]]})[:300]),
        ("model.pkl", b"\x80\x04\x95\0\0\0\0\0\0\0\0"),
    ],
)
@pytest.mark.parametrize("links", [TIES, GRAPHML], ids=["table", "graph file"])
def test_a_side_file_is_skipped_with_a_note(name, data, links):
    graph = read({"n.csv": PEOPLE, "l": links, name: data})
    assert is_whole(graph) and name in notes_of(graph)


@pytest.mark.parametrize("links", [TIES, GRAPHML], ids=["table", "graph file"])
def test_a_codebook_is_not_taken_for_the_node_table(links):
    graph = read({"l": links, "about.csv": "variable,meaning\ngender,as stated\nage,in years\n"})
    assert links_of(graph) == LINKS and "Did not use “about.csv”" in notes_of(graph)


@pytest.mark.parametrize(("name", "data"), [("more.csv", TIES + "7"), ("links.xlsx", b"PK\3\4")])
def test_a_damaged_part_of_the_graph_is_never_skipped(name, data):
    assert "damaged" in refusal({"n.csv": PEOPLE, "l.csv": TIES, name: data})


@pytest.mark.parametrize("links", [TIES, GRAPHML], ids=["table", "graph file"])
def test_a_refusal_advises_only_what_works(links):
    strangers = {"l": links, "n.csv": re.sub(r"(\d+)", r"p\1", text(rows_of(PEOPLE)[:25]))}
    assert "--id-column" not in refusal(strangers) and "leave out “n.csv”" in refusal(strangers)
    part = {"l": links, "n.csv": text(rows_of(PEOPLE)[:9])}
    options = {"id_column": "id"} if links == TIES else {}
    assert not options or "“id” as the id column (--id-column)" in refusal(part)
    assert (read(part, **options).columns["gender"] != "").sum() == 8


NAMES = ['"Ann', "'Lee, Ann'", '"Lee, Ann"', "O'Neil", "'t Hart", "5'11\"", '"Bob', '"a ""b"" c"']


@pytest.mark.parametrize("head", ["id,name,gender\n", "nodedef>name,label,gender\n"])
def test_stray_and_mixed_quotes_and_an_extra_cell(head):
    rows = [f"{u},{(NAMES + ['P' + u] * 30)[int(u)]},{g}" for u, g in GENDERS.items()]
    rows[1::11] = [f"{row},checked" for row in rows[1::11]]
    rows[0] = rows[0].replace(NAMES[1], NAMES[0])
    rows[9] = f"10,{NAMES[1]},{GENDERS['10']}"
    nodes = head + "\n".join(rows) + "\n"
    files = {"n": nodes, "l": TIES} if head[0] == "i" else {"g": nodes + "edgedef>" + TIES}
    graph = read(files)
    assert is_whole(graph) and "no heading in 3 rows" in notes_of(graph)
    assert (graph.names[0], graph.names[9], graph.names[2]) == ("Ann", "Lee, Ann", "O'Neil")
    shifted = {name: data.replace("P20,", "Lee, Bob,") for name, data in files.items()}
    assert "more cells than its header" in refusal(shifted)


def test_a_decimal_comma_is_no_extra_cell():
    nodes = "id,pay\n" + "".join(f"{u},{u}{',5' * (u == '9')}\n" for u in GRAPH)
    assert "more cells" in refusal({"n.csv": nodes, "l.csv": TIES})


@pytest.mark.parametrize("part", ["", "sheet1"])
@pytest.mark.parametrize("times", [1, 2])
def test_a_workbook_whose_zip_headers_disagree_on_a_time(part, times):
    book, stream = workbook({"a": rows_of(PEOPLE), "b": rows_of(TIES)}), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(stream, "w") as new:
        for member in old.infolist():
            data = old.read(member)
            stamps = struct.pack("<HHB", 0x5455, 1 + 4 * times, 1) + b"\1\2\3\4" * times
            member.extra = stamps * (part in member.filename)
            new.writestr(member, data)
            if times == 1 and part in member.filename:
                member.date_time = (2001, 2, 3, 4, 5, 6)
    assert is_whole(read({"book.xlsx": stream.getvalue()}))


def test_an_xls_that_is_html_with_a_title_merged_cells_and_no_end_tags():
    body = ""
    for gender in "FM":
        ids = [u for u in GENDERS if GENDERS[u] == gender]
        body += f"<TR><TD ROWSPAN={len(ids)}><b>{gender}</b>"
        body += "<TR>".join(f"<TD>{u}&nbsp;<TD>Ż &amp;<br>{u}<!-- <td> -->" for u in ids)
    page = (
        '<meta charset="windows-1250"><style>td {color: red}</style><table>'
        f"<tr><td colspan=3>Staff list<tr><th>gender<th>id<th>name{body}</table>"
    ).encode("cp1250")
    graph = read({"n.xls": page, "l.csv": TIES})
    assert is_whole(graph) and "Ż & 7" in graph.names
    assert "cut off" in refusal({"n.xls": page[:-200], "l.csv": TIES})


@pytest.mark.parametrize("name", ["book.xls", "book.xml"])
def test_excels_xml_with_two_sheets_and_skipped_cells(name):
    def sheet(title, table):
        rows = "".join(
            f'<Row><Cell><Data ss:Type="String">{a}</Data><Comment><Data>x</Data></Comment></Cell>'
            f'<Cell/>\n<Cell ss:Index="4"><ss:Data>{b}</ss:Data></Cell></Row>'
            for a, b in rows_of(table)
        )
        return f'<Worksheet ss:Name="{title}"><Table>{rows}</Table></Worksheet>'

    head = '<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n<Workbook>'
    graph = read({name: f"{head}{sheet('Staff', PEOPLE)}{sheet('Ties', TIES)}</Workbook>"})
    assert is_whole(graph) and f"{name}: Ties" in notes_of(graph)


def saved_text(array):
    stream = io.StringIO()
    np.savetxt(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize(
    "write",
    [
        saved_text,
        lambda array: text([["Our links", ""], *([*row, ""] for row in array.tolist())]),
        lambda array: text(array.tolist(), "\t"),
        lambda array: pd.DataFrame(array).to_csv(),
        lambda array: pd.DataFrame(array).to_csv(index=False),
        lambda array: pd.DataFrame(array, ["source", "target"]).to_csv(header=False),
        lambda array: workbook({"edge_index": array.tolist()}),
    ],
)
def test_links_as_two_long_rows(write):
    assert is_whole(read({"n.csv": PEOPLE, "e": write(np.array(ARCS, dtype=int).T)}))


def test_two_rows_may_be_longer_than_any_table_is_wide():
    edges = np.array(nx.gnm_random_graph(9000, 60_000, seed=0).edges)
    graph = read({"e.csv": text(edges.T.tolist())})
    assert links_of(graph) == {frozenset(map(str, edge)) for edge in edges}


@pytest.mark.parametrize("version", [114, 117])
@pytest.mark.parametrize(
    ("encoding", "words"), [("cp1257", ["Sieviešu", "Vīriešu"]), ("utf-8", ["Женщина", "Хлопець"])]
)
def test_the_encoding_reaches_older_stata_files(version, encoding, words):
    raw = [word.encode(encoding).decode("latin-1") for word in words]
    frame, stream = (
        pd.DataFrame({"id": range(1, 31), "a": [1, 2] * 15, "b": raw * 15}),
        io.BytesIO(),
    )
    labels = {"a": dict(enumerate(raw, 1))}
    frame.to_stata(stream, write_index=False, value_labels=labels, version=version)
    columns = read({"n.dta": stream.getvalue(), "l.csv": TIES}, encoding=encoding).columns
    assert columns["a"].tolist() == columns["b"].tolist() == words * 15
