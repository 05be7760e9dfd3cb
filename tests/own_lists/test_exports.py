"""However a recommender exports its lists, they come back as they were."""

import pytest

from fairegm_core.own_lists.files import delimited, export, tables
from tests.own_lists.invented import ASKED, IDS, READ, World, read, readings


@pytest.mark.parametrize("ids", ["from 1", "three digits", "long"])
@pytest.mark.parametrize("shape", READ)
def test_plain_exports_are_read(shape, ids):
    world = World(IDS[ids])
    reading = read(world, READ[shape](world))
    assert reading.rows.tolist() == world.truth
    assert reading.owners.tolist() == list(range(len(world.ids)))


@pytest.mark.parametrize("ids", ["from 0", "text"])
@pytest.mark.parametrize("shape", ASKED)
def test_doubtful_exports_are_asked_about(shape, ids):
    world = World(IDS[ids])
    assert world.truth in [each.rows.tolist() for each in readings(world, ASKED[shape](world))]


@pytest.mark.parametrize("shape", [shape for shape in READ if shape != "finnish"])  # It is asked.
def test_a_long_file_gives_what_a_short_one_does(shape, monkeypatch):
    monkeypatch.setattr(tables, "LONG_BYTES", 1500)
    monkeypatch.setattr(tables, "START_BYTES", 1400)
    monkeypatch.setattr(tables, "BATCH_CELLS", 4000)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 2500)
    monkeypatch.setattr(export, "HEAD_ROWS", 400)
    world = World(IDS["text"], seed=1)
    assert read(world, READ[shape](world)).rows.tolist() == world.truth
