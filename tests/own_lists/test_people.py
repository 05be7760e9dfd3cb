"""People with no links, from a table of their own or from the lists."""

import numpy as np
import pandas as pd
import pytest

from fairegm_core import FairEGMError, ReadOptions, load_people
from fairegm_core.own_lists.read import read_lists
from tests.own_lists.invented import IDS, RANKED, SIZE, World, csv, lines

RNG = np.random.default_rng(0)
GENDER = np.array(["f", "m", "m"] * (SIZE // 3))
AGE = RNG.integers(18, 48, SIZE)
TABLES = {
    "plain": lambda ids: csv(pd.DataFrame({"id": ids, "gender": GENDER})),
    "id last": lambda ids: csv(pd.DataFrame({"gender": GENDER, "age": AGE, "user": ids})),
    "row numbers": lambda ids: csv(pd.DataFrame({"member": ids, "gender": GENDER}), index=True),
    "a team's id": lambda ids: csv(
        pd.DataFrame({"team_id": AGE % 6, "user_id": ids, "gender": GENDER})
    ),
    "numbers only": lambda ids: csv(pd.DataFrame({"uid": ids, "gender": 1 + (GENDER == "m")})),
    "records": lambda ids: lines(
        {"id": u, "gender": g} for u, g in zip(ids, GENDER.tolist(), strict=True)
    ),
}


def groups_in_lists(graph, path):
    """For each list, whether its owner and each suggestion are of the larger gender."""
    reading = read_lists([path], graph)
    cells = graph.columns["gender"]
    is_man = (cells == cells.mode()[0]).to_numpy()
    return sorted(is_man[np.column_stack([reading.owners, reading.rows])].tolist())


def expected(world):
    return sorted((GENDER == "m")[np.column_stack([range(SIZE), world.truth])].tolist())


@pytest.mark.parametrize("ids", ["from 1", "text"])
@pytest.mark.parametrize("table", TABLES)
def test_a_table_of_people_is_enough(table, ids, tmp_path):
    world = World(IDS[ids])
    (tmp_path / "people").write_bytes(TABLES[table](world.ids))
    (tmp_path / "lists").write_bytes(csv(world.table(RANKED)))
    graph = load_people(tmp_path / "people")
    assert len(graph.links) == 0
    assert groups_in_lists(graph, tmp_path / "lists") == expected(world)


def test_the_lists_may_use_another_of_the_people_s_columns(tmp_path):
    world = World(IDS["text"])
    people = pd.DataFrame({"id": range(SIZE), "handle": world.ids, "gender": GENDER})
    (tmp_path / "lists").write_bytes(csv(world.table(RANKED)))
    assert groups_in_lists(load_people(people), tmp_path / "lists") == expected(world)


def test_links_are_kept_if_there_are_any():
    people = pd.DataFrame({"id": [*"abcd"], "gender": [*"ffmm"]})
    links = pd.DataFrame({"source": [*"ab"], "target": [*"cd"]})
    assert load_people([people, links]).links.tolist() == [[0, 2], [1, 3]]
    assert len(load_people([people, links], ReadOptions(links="(none)")).links) == 0


def gender_of(world, ids):
    return pd.Series(GENDER, world.ids)[ids].tolist()


def with_groups(world, headings):
    groups = {"g": gender_of(world, world.long["u"]), "h": gender_of(world, world.long["v"])}
    return csv(world.table(headings, shuffled=True, **groups))


BOTH = {
    "prefixes": lambda w: with_groups(w, RANKED | {"h": "candidate_gender", "g": "user_gender"}),
    "merged by pandas": lambda w: with_groups(w, RANKED | {"h": "gender_x", "g": "gender_y"}),
    "one is plain": lambda w: with_groups(w, RANKED | {"g": "gender", "h": "rec_gender"}),
    "the viewer's only": lambda w: with_groups(w, RANKED | {"g": "gender"}),
    "nested": lambda w: lines(
        {
            "user": {"id": u, "gender": gender_of(w, [u])[0]},
            "recs": [{"id": v, "gender": gender_of(w, [v])[0]} for v in w.whom(u)],
        }
        for u in w.ids
    ),
    "in a cell": lambda w: csv(w.cells(w.whom).assign(gender=GENDER)),
    "wide": lambda w: csv(w.wide([f"rec{n}" for n in range(12)]).assign(id=w.ids, gender=GENDER)),
}


@pytest.mark.parametrize("ids", ["from 1", "text"])
@pytest.mark.parametrize("shape", BOTH)
def test_one_file_may_hold_both(shape, ids, tmp_path):
    world = World(IDS[ids])
    (path := tmp_path / "lists").write_bytes(BOTH[shape](world))
    assert groups_in_lists(load_people(lists=path), path) == expected(world)


def test_someone_whose_rows_disagree_has_no_group(tmp_path):
    world = World(IDS["text"])
    data = BOTH["prefixes"](world) + f"{world.ids[0]},{world.ids[1]},13,m,m\n".encode()
    (path := tmp_path / "lists").write_bytes(data)
    graph = load_people(lists=path)
    assert graph.columns["gender"][graph.ids.index(world.ids[0])] == ""
    assert "1 person whose rows disagree" in graph.notes[-1]


def test_lists_alone_need_groups(tmp_path):
    (path := tmp_path / "lists").write_bytes(csv(World(IDS["text"]).table(RANKED)))
    with pytest.raises(FairEGMError, match="Add a table of people"):
        load_people(path, lists=path)
