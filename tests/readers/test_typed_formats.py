"""Formats that say more than text does: types, labels, merged cells, sizes and relations."""

import io
import struct

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat, mmwrite, savemat
from scipy.sparse import csc_array

from tests.readers.helpers import (
    GENDERS,
    LINKS,
    assert_is_the_small_graph,
    column_of,
    links_of,
    pairs,
    question,
    read,
    refusal,
    rows_of,
)
from tests.readers.typed_files import WORKBOOKS, labelled

STARTS = {"xls": b"\xd0\xcf\x11\xe0", "ods": b"PK", "xlsx": b"PK"}


@pytest.mark.parametrize("merge", [False, True])
@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_a_real_workbook(suffix, merge):
    people = [(gender, name, 30.5 + len(name)) for name, gender in GENDERS.items()]
    sheets = {"Staff": [("gender", "id", "pay"), *people], "Ties": rows_of(LINKS)}
    data = WORKBOOKS[suffix](sheets, (1, 2), merge=merge)
    assert data.startswith(STARTS[suffix])
    assert (b"opendocument.spreadsheet" in data) == (suffix == "ods")
    graph = read({f"book.{suffix}": data})
    assert_is_the_small_graph(graph)
    assert column_of(graph, "pay")["cy"] == "32.5"


@pytest.mark.parametrize("suffix", ["dta", "sav"])
def test_value_labels_gaps_and_a_cut_off_file(suffix):
    frame = pd.DataFrame({"id": list(GENDERS), "gender": [1, 2, 2, 3, np.nan]})
    data = labelled(suffix, frame, {"gender": {1: "Woman", 2: "Man"}})
    graph = read({f"n.{suffix}": data, "l.csv": LINKS})
    assert graph.columns["gender"].tolist() == ["Woman", "Man", "Man", "3", ""]
    assert "damaged" in refusal({f"n.{suffix}": data[: len(data) // 2], "l.csv": LINKS})


def test_a_logical_matrix_whose_bytes_are_tagged_as_doubles():
    stream = io.BytesIO()
    savemat(stream, {"A": csc_array(np.eye(6, k=1, dtype=bool))})
    honest, tagged = (struct.pack("<II", kind, 5) + b"\1" * 5 for kind in (2, 9))
    assert honest in stream.getvalue()
    data = stream.getvalue().replace(honest, tagged)
    expected = np.argwhere(loadmat(io.BytesIO(data), spmatrix=False)["A"].toarray())
    assert read({"g.mat": data}).links.tolist() == expected.tolist()


def test_pajek_intervals_are_no_columns_and_merged_relations_are_named():
    vertices = '*Vertices 3\n1 "a [1]" [1-5] 0.1 0.2\n2 "b" 0.3 0.4 [2, 4-*] ic Red\n3 "c" [3]\n'
    links = '*Arcs :1 "likes"\n1 2 1 [1-2]\n*Arcs :2 "helps"\n2 3 [4]\n'
    graph = read({"g.net": vertices + links})
    assert (graph.names, list(graph.columns)) == (("a [1]", "b", "c"), ["colour"])
    assert links_of(graph) == pairs("1-2 2-3") and "“likes” and “helps”" in graph.notes[0]


def test_gexf_booleans():
    nodes = "".join(
        f'<node id="{n}"><attvalues><attvalue for="0" value="{value}"/></attvalues></node>'
        for n, value in enumerate(["1", "true", "0"])
    )
    text = (
        '<gexf><graph><attributes class="node"><attribute id="0" title="boss" type="boolean"/>'
        f'</attributes><nodes>{nodes}</nodes><edges><edge source="0" target="1"/></edges>'
        "</graph></gexf>"
    )
    assert read({"g.gexf": text}).columns["boss"].tolist() == ["true", "true", "false"]


def rectangular_matrix_market():
    stream = io.BytesIO()
    mmwrite(stream, csc_array([[1, 0], [1, 1], [0, 1]]))
    return stream.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        "*Vertices 5 3\n*Edges\n1 4\n2 4\n2 5\n3 5\n",
        "dl nr=3, nc=2\ndata:\n1 0\n1 1\n0 1\n",
        "dl nr=3 nc=2 format=edgelist2\ndata:\n1 1\n2 1\n2 2\n3 2\n",
        rectangular_matrix_market(),
    ],
)
def test_formats_that_state_two_kinds(data):
    assert "--link-shared 1" in str(question({"g": data}))
    graph = read({"g": data}, link_shared=1)
    assert len(graph.ids) == 3 and links_of(graph) == pairs("1-2 2-3")


def test_dl_with_two_matrices_and_no_diagonal():
    head = "dl n=3 nm=2 format=upperhalf diagonal absent\nmatrix labels:\nwork,play\ndata:\n"
    files = {"g.dl": head + "1 0\n1\n0 1\n0\n"}
    found = [links_of(read(files, **answer.changes)) for answer in question(files).answers]
    assert sorted(found, key=len) == [pairs("1-3"), pairs("1-2 2-3")]
    assert "stated size" in refusal({"g.dl": head + "1 0\n1\n0 1\n"})
