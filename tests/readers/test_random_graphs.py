import random

import pytest

from fairegm_core.common.errors import FairEGMError
from tests.readers.helpers import one_sentence, read, refusal
from tests.readers.writers import NUMBERED, WRITERS, random_graph

# A list of lines that is cut at the end of one is a valid, shorter list.
OPEN_ENDED = {"csv", "tsv", "semicolons", "spaces", "pajek", "snap", "linqs"}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("seed", range(3))
def test_a_random_graph_is_read_back(kind, seed):
    source = random_graph(seed)
    graph = read(WRITERS[kind](source))
    names = list(source)
    if kind not in NUMBERED:
        assert list(graph.ids) == names
    assert {frozenset((names[u], names[v])) for u, v in graph.links} == set(
        map(frozenset, source.edges)
    )
    genders = graph.columns["topic" if kind == "linqs" else "gender"]
    assert genders.tolist() == [gender for _, gender in source.nodes(data="gender")]


@pytest.mark.parametrize("kind", sorted(set(WRITERS) - OPEN_ENDED))
def test_a_cut_off_file_is_refused(kind):
    files = WRITERS[kind](random_graph(2))
    name, data = next(iter(files.items()))
    for share in (0.1, 0.4, 0.7, 0.9):
        assert name.partition(".")[0] in refusal(files | {name: data[: int(share * len(data))]})


def garble(data, generator):
    data = bytearray(data)
    for _ in range(generator.choice([1, 3, 20])):
        place = generator.randrange(len(data))
        junk = generator.choice([generator.randbytes(1), b"", b'"', b"\n", b"[", b"<", b"9" * 12])
        data[place : place + generator.choice([0, 1, 1, 8])] = junk
    return bytes(data[: generator.choice([None, None, generator.randrange(len(data) + 1)])])


@pytest.mark.parametrize("kind", WRITERS)
def test_a_garbled_file_gives_a_graph_or_one_sentence(kind):
    generator, files = random.Random(kind), WRITERS[kind](random_graph(2))
    for _ in range(4):
        name = generator.choice(sorted(files))
        try:
            graph = read(files | {name: garble(files[name], generator)})
        except FairEGMError as error:
            one_sentence(error)
        else:
            assert len(set(graph.ids)) == len(graph.columns) > graph.links.max()
