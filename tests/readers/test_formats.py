import gzip
import io
import json
import pickle
import tarfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy.sparse import csc_array

from fairegm_core.common.errors import FairEGMError
from fairegm_core.samples.load import load_graph
from tests.readers.helpers import (
    EXPECTED_LINKS,
    GENDERS,
    LINKS,
    NODES,
    assert_is_the_small_graph,
    column_of,
    links_of,
    notes_of,
    pairs,
    read,
    refusal,
    rows_of,
    workbook,
    zipped,
)

ENDS = rows_of(LINKS)[1:]
NUMBER = {name: place for place, name in enumerate(GENDERS)}


def each(template, items):
    return "".join(template.format(*item) for item in items)


def test_any_two_sheets_among_notes():
    sheets = {
        "Read me": [["These are the answers to the spring survey."], ["Ask HR for more."]],
        "Sheet2": [["Who asks whom"], [], *([None, *row] for row in rows_of(LINKS))],
        "Sheet3": rows_of(NODES),
    }
    assert_is_the_small_graph(read({"book.xlsx": workbook(sheets)}))


def test_sheet_numbers_are_ids_and_refusals_give_the_sheets_own_rows():
    links = [["from", "to"], [1, 2.0], ["2", 3]]
    nodes = [[], [], ["id", "g"], [1, "a"], [2, "b"], [3, True]]
    graph = read({"b.xlsx": workbook({"l": links, "n": nodes})})
    assert column_of(graph, "g") == {"1": "a", "2": "b", "3": "True"}
    assert "rows 5 and 7" in refusal({"b.xlsx": workbook({"l": links, "n": [*nodes, [2, "c"]]})})


def test_kumu():
    sheets = {
        "Elements": [["Label", "Type", "gender"], *([k, "Person", v] for k, v in GENDERS.items())],
        "Connections": [["From", "To", "Type"], ["ann", "bob | cy"], ["cy", "dee|bob", "Work"]],
    }
    assert_is_the_small_graph(read({"kumu.xlsx": workbook(sheets)}))


def test_nodexl():
    sheets = {
        "Edges": [
            [None, None, "Visual Properties", "Do Not Edit"],
            ["Vertex 1", "Vertex 2", "Color", "ID"],
            *([a, b, None, i + 3] for i, (a, b) in enumerate(ENDS)),
        ],
        "Vertices": [
            [None, "Visual Properties", "Do Not Edit", "Other Columns"],
            ["Vertex", "Color", "ID", "gender"],
            *([k, None, NUMBER[k] + 3, v] for k, v in GENDERS.items()),
        ],
        "Group Vertices": [["Group", "Vertex"], *([f"G{NUMBER[k] % 2}", k] for k in GENDERS)],
        "Group Edges": [["Group 1", "Group 2", "Edges"], ["G0", "G1", 3], ["G0", "G0", 1]],
        "Overall Metrics": [["Graph Metric", "Value"], ["Vertices", 5], ["Total Edges", 4]],
    }
    graph = read({"nodexl.xlsx": workbook(sheets)})
    assert_is_the_small_graph(graph)
    assert column_of(graph, "Group")["bob"] == "G1"


def test_cytoscape_tables():
    nodes = '"SUID","gender","name"\n' + each(
        '"6{2}","{1}","{0}"\n', [(*x, NUMBER[x[0]]) for x in GENDERS.items()]
    )
    links = '"SUID","interaction","name"\n' + each(
        '"9{2}","knows","{0} (knows) {1}"\n', [(*e, i) for i, e in enumerate(ENDS)]
    )
    assert_is_the_small_graph(read({"default node.csv": nodes, "default edge.csv": links}))


@pytest.mark.parametrize(
    "namespace", ["http://gexf.net/1.3", "http://www.gexf.net/1.3", "http://www.gexf.net/1.1draft"]
)
def test_gexf(namespace):
    men = '<node id="{0}"><attvalues><attvalue for="0" value="M"/></attvalues><viz:size/></node>'
    text = f"""<?xml version="1.0"?><gexf xmlns="{namespace}"><graph>
    <attributes class="node"><attribute id="0" title="gender"><default>F</default></attribute>
    </attributes><attributes class="edge"><attribute id="0" title="kind"/></attributes>
    <nodes><node id="ann" label="Ann &amp; co"/>{each(men, [["bob"], ["cy"]])}<node id="dee"/>
    <node id="eve"/></nodes><edges>{each('<edge source="{}" target="{}"/>', ENDS)}
    <edge source="ann" target="eve" weight="0.0"/></edges></graph></gexf>"""
    graph = read({"any name": text})
    assert_is_the_small_graph(graph)
    assert graph.names[:2] == ("Ann & co", "bob")


def test_graphml_with_no_namespace_a_repeated_key_and_keys_last():
    nodes = each('<node id="{}"><data key="k">{}</data></node>', GENDERS.items())
    edges = each('<edge source="{}" target="{}"><data key="k">1</data></edge>', ENDS)
    keys = '<key id="k" for="node" attr.name="gender"/>' * 2
    keys += '<key id="k" for="edge" attr.name="weight"/>'
    zero = '<edge source="ann" target="eve"><data key="k">0</data></edge>'
    for body in (
        f"{keys}<graph>{edges}{nodes}{zero}</graph>",
        f"<graph>{nodes}{edges}{zero}</graph>{keys}",
    ):
        assert_is_the_small_graph(read({"g.graphml": f"<graphml>{body}</graphml>"}))


def test_graphml_from_yed_in_a_declared_encoding():
    drawing = "<y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode>"
    node = '<node id="n{}"><data key="d0">' + drawing + "</data></node>"
    text = f"""<?xml version="1.0" encoding="ISO-8859-2"?><graphml><graph>
    {each(node, enumerate(["Paweł", "Zoë"]))}<edge source="n0" target="n1"/></graph></graphml>"""
    assert read({"g.xml": text.encode("iso-8859-2")}).names == ("Paweł", "Zoë")


def test_gml_with_repeated_links_and_unquoted_values():
    nodes = each(
        "node\n[\n id {}\n label Ann B Lee\n gender {}\n graphics [ x 1 ]\n]\n", GENDERS.items()
    )
    edges = each("edge [ source {} target {} ]\n", ENDS * 2)
    graph = read({"g.gml": f'# made up\nCreator "us [1]"\ngraph\n[\n{nodes}{edges}]\n'})
    assert_is_the_small_graph(graph)
    assert set(graph.columns["label"]) == {"Ann B Lee"} and "4 duplicate" in notes_of(graph)


def test_gml_text_keeps_its_marks():
    text = 'graph [ node [ id 1 label "A&amp;M #1 [x]" ] node [ id 2 label "Zo&#235;&copy" ]\n'
    assert read({"g": text + "edge [ source 1 target 2 ] ]"}).names == ("A&M #1 [x]", "Zoë&copy")


def json_shapes():
    nodes = [{"id": name, "gender": gender} for name, gender in GENDERS.items()]
    links = [{"source": a, "target": b} for a, b in ENDS]
    positions = [{"source": NUMBER[a], "target": NUMBER[b]} for a, b in ENDS]
    return [
        {"nodes": nodes, "links": links},
        {"graph": {}, "nodes": nodes, "edges": links},
        {"nodes": nodes, "links": positions},
        {"nodes": nodes, "links": [{end: nodes[i] for end, i in p.items()} for p in positions]},
        {"nodes": nodes, "links": ENDS},
        {"nodes": nodes, "edges": [{"from": a, "to": b} for a, b in ENDS]},
        {
            "graph": {
                "nodes": {k: {"metadata": {"gender": v}} for k, v in GENDERS.items()},
                "edges": links,
            }
        },
        {
            "nodes": [{"key": k, "attributes": {"gender": v}} for k, v in GENDERS.items()],
            "edges": links,
        },
        {
            "data": {"name": "x"},
            "elements": {
                "nodes": [{"data": n} for n in nodes],
                "edges": [{"data": e} for e in links],
            },
        },
        {"elements": [{"data": item, "position": {"x": 1}} for item in links + nodes]},
        [{"data": item} for item in nodes + links],
        {
            "elements": [{"label": k, "gender": v} for k, v in GENDERS.items()],
            "connections": [{"from": a, "to": b} for a, b in ENDS],
        },
        {"nodes": nodes, "adjacency": [[{"id": b} for a, b in ENDS if a == k] for k in GENDERS]},
    ]


@pytest.mark.parametrize("document", json_shapes())
def test_json_shapes(document):
    assert_is_the_small_graph(read({"g.json": json.dumps(document)}))


def test_json_numbers_are_ids_if_they_all_match_and_positions_if_not():
    def linked(*ends):
        links = [{"source": a, "target": b} for a, b in ends]
        return links_of(
            read(
                {"g.json": json.dumps({"nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": links})}
            )
        )

    assert linked((1, 2), (2, 3)) == pairs("1-2 2-3")
    assert linked((0, 1), (0, 2)) == pairs("1-2 1-3")


def test_json_records_in_two_files():
    nodes = [{"id": name, "gender": gender} for name, gender in GENDERS.items()]
    lines = "\n".join(json.dumps({"source": a, "target": b}) for a, b in ENDS)
    assert_is_the_small_graph(read({"n.json": json.dumps(nodes), "l.jsonl": lines}))


VERTICES = "*Vertices 5\n" + each('{} "{} x" 0.1 0.2\n', enumerate(GENDERS, start=1))
PARTITION = "*Vertices 5\n1\n2\n2\n1\n9999998\n"


@pytest.mark.parametrize(
    "links",
    [
        "*Arcs\n1 2 1 c Blue\n2 3\n*Edges\n3 4 2.5\n1 3\n1 5 0\n",
        "*Arcslist\n1 2 3\n3 2 4\n",
        "*Matrix\n0 1 1 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 0\n0 0 0 0 0\n",
    ],
)
def test_pajek_with_a_partition_inside_or_beside(links):
    project = f"% notes\n*Network n\n{VERTICES}{links}\n*Partition sex.clu\n% 1 is F\n{PARTITION}"
    for files in ({"g.paj": project}, {"g.net": VERTICES + links, "sex.clu": PARTITION}):
        graph = read(files)
        assert links_of(graph) == pairs("1-2 2-3 3-4 1-3")
        assert graph.columns["sex"].tolist() == ["1", "2", "2", "1", ""]
        assert graph.names[0] == "ann x"


def test_a_pajek_project_with_two_networks_is_asked_about():
    files = {"g.paj": "*Vertices 3\n*Edges\n1 2\n*Network b\n*Vertices 4\n*Edges\n3 4\n"}
    assert "--links" in refusal(files)
    assert len(read(files, links="g.paj (network 2)").ids) == 4


def test_gdf_sif_and_xgmml():
    gdf = "nodedef>name VARCHAR,gender VARCHAR(9)\n" + each("{},'{}'\n", GENDERS.items())
    gdf += "edgedef>node1 VARCHAR,node2 VARCHAR\n" + each("{},{}\n", ENDS)
    xgmml = each('<node id="{}"><att name="gender" value="{}"/></node>', GENDERS.items())
    xgmml = f"<graph>{xgmml}" + each('<edge source="{}" target="{}"/>', ENDS) + "</graph>"
    sif = "ann knows bob cy\ncy knows dee bob\neve\n"
    for files in ({"g.gdf": gdf}, {"g.xgmml": xgmml}, {"g.sif": sif, "n.csv": NODES}):
        assert_is_the_small_graph(read(files))


def test_a_table_beside_a_graph_file_may_refer_to_its_labels():
    network = VERTICES.replace(" x", "") + "*Edges\n1 2\n2 3\n"
    graph = read({"g.net": network, "n.csv": NODES})
    assert graph.columns["gender"].tolist() == list(GENDERS.values())
    assert "belong together" in refusal({"g.net": network, "n.csv": "id,g\nx,a\ny,b\nz,a\n"})


EGO = {
    "7.edges": "10 11\n11 10\n11 12\n",
    "7.feat": "10 1 1 1 0\n11 0 1 0 1\n12 1 0 0 0\n13 0 0 1 0\n",
    "7.featnames": "0 languages;id;f 1\n1 languages;id;f 2\n2 gender;f 77\n3 gender;f 78\n",
}


@pytest.mark.parametrize("names", [list(EGO), ["a.txt", "b.txt", "c.txt"]])
def test_a_snap_ego_network_offers_gender_as_one_attribute(names):
    graph = read(dict(zip(names, EGO.values(), strict=True)) | {"7.circles": "c0\t10\t11\n"})
    assert column_of(graph, "gender") == {"10": "f 77", "11": "f 78", "12": "", "13": "f 77"}
    assert list(graph.columns) == ["gender"] and links_of(graph) == pairs("10-11 11-12")
    assert graph.features.toarray()[1].tolist() == [0, 1, 0, 1]


def test_one_of_several_ego_networks_can_be_chosen():
    other = {name.replace("7", "8"): text.replace("11", "99") for name, text in EGO.items()}
    assert "--links" in refusal(EGO | other)
    assert read(EGO | other, links="8.edges").ids == ("10", "99", "12", "13")


def test_linqs_keeps_the_links_that_the_paper_keeps():
    files = {
        "x.content": "c\t1\t0\tAI\na\t0\t1\tDB\nb\t1\t1\tAI\n",
        "x.cites": "c\ta\nb\ta\nc\tlost\n",
    }
    graph = read(files)
    assert column_of(graph, "topic") == {"c": "AI", "a": "DB", "b": "AI", "lost": ""}
    assert graph.features.toarray().tolist() == [[1, 0], [0, 1], [1, 1], [0, 0]]
    assert len(graph.links) == 3 and graph.published_links.tolist() == [[0, 1]]
    assert read({"n.csv": NODES, "l.csv": LINKS}).published_links is None


def test_facebook100():
    stream, info = io.BytesIO(), np.ones((3, 7))
    info[:, 1] = [1, 2, 0]
    scipy.io.savemat(
        stream, {"A": csc_array([[0, 1, 0], [1, 0, 1.0], [0, 1, 0]]), "local_info": info}
    )
    graph = read({"college.mat": stream.getvalue()})
    assert column_of(graph, "gender") == {"1": "1", "2": "2", "3": ""}
    assert links_of(graph) == pairs("1-2 2-3")


def test_archives_with_clutter_and_a_description():
    about = "This is the network of the club. It was collected by the members, in the spring."
    inside = {"d/n.csv.gz": gzip.compress(NODES.encode()), "../l.csv": LINKS, "d/club.txt": about}
    clutter = {"__MACOSX/d/._n.csv": b"\0\5", "d/.DS_Store": b"\0\1", "README": "a,b\n", "d/": ""}
    assert_is_the_small_graph(
        read({"all.zip": zipped(inside | clutter | {"x.png": b"\x89PNG\r\n"})})
    )

    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        for name, text in (("./d/n.csv", NODES), ("./d/l.csv", LINKS)):
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    assert_is_the_small_graph(read({"all.tgz": stream.getvalue()}))


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("l.csv", b"", "empty"),
        ("l.csv", b" \r\n", "empty"),
        ("l.csv", b"source,target\n", "no rows"),
        ("l.csv", b"source,target\na,a\n", "no link"),
        ("l.csv", b"\x89PNG\r\n\x1a\n\0\0", "picture"),
        ("l.csv", pickle.dumps({"a": 1}), "pickle"),
        ("graph.pt", zipped({"archive/data.pkl": "x"}), "pickle"),
        ("l.csv", b"<!DOCTYPE html><html>", "web page"),
        ("g.txt", b"digraph g {\n a -> b\n b -> c\n}", "Graphviz"),
        ("g.rds", gzip.compress(b"X\n\0\0\0\3"), "R data"),
        ("g.gephi", zipped({"Project_xml": "x"}), "Gephi project"),
        ("g.docx", zipped({"[Content_Types].xml": "x"}), "not a workbook"),
        ("g.json", b'{"a": 1}', "no lists of nodes"),
        ("g.gml", b"graph [ node [ id 1 ] ]", "no links"),
    ],
)
def test_other_files_are_refused_in_one_sentence(name, data, cause):
    message = refusal({name: data})
    assert cause in message and name in message


def test_paths_folders_and_samples(tmp_path):
    (tmp_path / "n.csv").write_text(NODES)
    (tmp_path / "l.csv").write_text(LINKS)
    assert_is_the_small_graph(load_graph([tmp_path / "n.csv", str(tmp_path / "l.csv")]))
    assert_is_the_small_graph(load_graph(tmp_path))
    assert load_graph("Karate").sample == "karate"
    for source in ("karat", [tmp_path / "l.csv", "gone.csv"], 7):
        with pytest.raises(FairEGMError):
            load_graph(source)


def test_pandas_frames():
    nodes, links = (pd.read_csv(io.StringIO(text)) for text in (NODES, LINKS))
    square = nx.to_pandas_adjacency(nx.Graph(ENDS))
    for source in ((nodes, links), (links.iloc[::-1], nodes.set_index("id")), (square, nodes)):
        assert_is_the_small_graph(load_graph(source))
    with_gap = pd.DataFrame({"u": [1, 2, 3], "v": [2.0, 3.0, None]})
    assert links_of(load_graph(with_gap)) == pairs("1-2 2-3")


def test_a_networkx_graph():
    source = nx.MultiDiGraph(ENDS * 2)
    source.add_edge("ann", "eve", weight=0)
    nx.set_node_attributes(source, GENDERS, "gender")
    assert_is_the_small_graph(load_graph(source))
    assert links_of(load_graph(nx.Graph(ENDS))) == EXPECTED_LINKS


def test_a_pytorch_geometric_data():
    import torch
    from torch_geometric.data import Data

    x = torch.arange(8.0).reshape(4, 2)
    data = Data(x=x, edge_index=torch.tensor([[0, 1, 1], [1, 0, 2]]), y=torch.tensor([0, 1, 1, 0]))
    data.train_mask = torch.ones(4, dtype=torch.bool)
    graph = load_graph(data)
    assert graph.columns.to_dict("list") == {"y": ["0", "1", "1", "0"]}
    assert links_of(graph) == pairs("0-1 1-2")
    assert graph.features.toarray().tolist() == x.tolist()
