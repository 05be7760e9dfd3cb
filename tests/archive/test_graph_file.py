from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from fairegm_core.archive.graph_file import graph_digest, graph_from_bytes, graph_to_bytes
from fairegm_core.common.errors import FairEGMError
from fairegm_core.values.graph import Graph
from fairegm_core.values.origin import Origin


def full_graph():
    return Graph(
        name="Zoë's",
        ids=("007", "7", "NA"),
        links=np.array([[0, 1], [1, 2]]),
        columns=pd.DataFrame({"team": ["NA", "", "b"], "age": ["1.0", "null", "3"]}),
        names=("a", "a", "李"),
        features=csr_array(np.array([[0, 0.5, 0], [0, 0, 0], [2, 1, 0]], dtype=np.float32)),
        feature_names=("x", "y", "z"),
        noun="people",
        notes=("One note.",),
        sample="karate",
        published_links=np.array([[1, 2]]),
        origin=Origin((("a.csv", "0f"),), (("--same-kind", None),)),
    )


def bare_graph():
    columns = pd.DataFrame(index=range(2))
    return Graph(name="", ids=("a", "b"), links=np.empty((0, 2), dtype=int), columns=columns)


@pytest.mark.parametrize("graph", [full_graph(), bare_graph()])
def test_every_field_comes_back(graph):
    opened = graph_from_bytes(graph_to_bytes(graph))
    for field in fields(Graph):
        found, expected = getattr(opened, field.name), getattr(graph, field.name)
        if isinstance(expected, pd.DataFrame):
            pd.testing.assert_frame_equal(found, expected, check_column_type=False)
        elif isinstance(expected, csr_array):
            np.testing.assert_array_equal(found.toarray(), expected.toarray(), strict=True)
        elif isinstance(expected, np.ndarray):
            np.testing.assert_array_equal(found, expected)
        else:
            assert found == expected
    assert graph_digest(opened) == graph_digest(graph)


def test_the_digest_follows_the_contents_alone():
    graph = full_graph()
    assert graph_digest(replace(graph, links=graph.links.astype(np.int32))) == graph_digest(graph)
    others = [
        replace(graph, links=np.array([[0, 2], [1, 2]])),
        replace(graph, columns=graph.columns.replace("b", "c")),
        replace(graph, features=graph.features * 2),
    ]
    assert len({graph_digest(each) for each in [graph, *others]}) == 4


def test_a_cut_file_is_refused():
    with pytest.raises(FairEGMError, match="graph file is damaged"):
        graph_from_bytes(graph_to_bytes(full_graph())[:-40])
