"""A random network in an awkward shape is read right, or asked about, and never misread."""

import os

import pytest

from fairegm_core.readers.question import QuestionError
from tests.readers import shapes
from tests.readers.helpers import read

SEEDS = range(int(os.environ.get("FAIREGM_TEST_SEEDS", "3")))


def is_right(graph, truth, names=None):
    ids = list(names or graph.ids)
    links = {frozenset((ids[u], ids[v])) for u, v in graph.links}
    columns = (dict(zip(ids, cells, strict=True)) for _, cells in graph.columns.items())
    is_same = links == truth.links and truth.genders in columns
    # A DL file numbers its nodes, and gives our ids as their labels.
    return is_same or bool(graph.names and not names and is_right(graph, truth, graph.names))


def readings(files, **options):
    """The graph; or, if there is a question, each graph to which some answers lead."""
    try:
        yield read(files, **options)
    except QuestionError as question:
        for answer in question.answers:
            changes = dict(answer.changes)
            if "link_shared" in changes:
                changes["link_shared"] = 2
            assert options | changes != options, "the answer must settle the question"
            yield from readings(files, **options | changes)


def written(shape, seed):
    truth = shapes.random_network(f"{shape.__name__} {seed}")
    return shape(truth), truth


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shape", shapes.ONE_KIND)
def test_it_is_read_right_or_some_answer_reads_it_right(shape, seed):
    files, truth = written(shape, seed)
    assert any(is_right(graph, truth) for graph in readings(files))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shape", shapes.TWO_KINDS)
def test_two_kinds_are_always_asked_about_and_never_merged(shape, seed):
    files, truth = written(shape, seed)
    with pytest.raises(QuestionError):
        read(files)
    assert any(is_right(graph, truth) for graph in readings(files))


@pytest.mark.parametrize("seed", range(3 * len(SEEDS)))
def test_a_plain_list_is_not_asked_about(seed):
    files, truth = written(shapes.plain_list, seed)
    assert is_right(read(files), truth)
