from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from fairegm_core.common.errors import FairEGMError
from fairegm_core.prepare.features import make_features
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.settings import Settings
from tests.prepare.test_membership import graph_with

SIZE = 120
random = np.random.default_rng(0)
GROUP = random.integers(3, size=SIZE)
SEX = np.array(["F", "M", "X"])[GROUP]
AGE = random.integers(20, 65, SIZE)
TEAM = random.choice(["red", "blue"], SIZE)


def features(settings=None, **columns):
    graph = graph_with(**{"sex": SEX, "team": TEAM, **columns})
    return make_features(graph, Settings(**{"sensitive": "sex", **(settings or {})}))


def test_numbers_are_scaled_categories_encoded_and_gaps_filled():
    graph = graph_with(g=list("ababab"), pay=[10, 20, "", 50, 20, 45], t=list("xxyy?z"))
    found = make_features(graph, Settings(sensitive="g"))
    assert found.names == ("pay", "t = x", "t = y") and found.matrix.dtype == np.float32
    expected = [[0, 1, 0], [0.25, 1, 0], [0.25, 0, 1], [1, 0, 1], [0.25, 0, 0], [0.875, 0, 0]]
    assert found.matrix.toarray().tolist() == expected
    assert "Filled 1 gap" in found.notes[0]


@pytest.mark.parametrize(
    "cells",
    [
        GROUP + 1,
        GROUP == 0,
        np.where(GROUP == 1, "x", ""),
        np.where(np.arange(SIZE) % 9 == 0, "", np.array(["w", "m", "d"])[GROUP]),
        np.where(GROUP == 0, random.choice(["Ms", "Mrs"], SIZE), np.array(["", "Mr", "Mx"])[GROUP]),
        np.array([0.25, 1.5, -3.0])[GROUP],
        GROUP + random.random(SIZE) / 2,
    ],
    ids=["recoded", "one-hot", "ticks", "copy with gaps", "finer", "scaled", "jittered"],
)
def test_what_encodes_the_attribute_is_never_a_feature(cells):
    found = features(other=cells)
    assert found.names == ("team = red",) and "encode the attribute: “other”" in found.notes[0]


def test_a_number_and_its_bands_and_its_mirror_encode_each_other():
    columns = {
        "age": AGE,
        "born": 2025 - AGE,
        "senior": AGE > 52,
        "exact": AGE + random.random(SIZE),
    }
    assert features({"sensitive": "age"}, **columns).names == (
        "sex = F",
        "sex = M",
        "sex = X",
        "team = red",
    )
    assert "age" not in features({"sensitive": "senior"}, **columns).names


def test_the_crossed_column_and_its_copies_are_never_features():
    crossed = {"grouping": Grouping(cross="age")}
    assert features(crossed, age=AGE, born=2025 - AGE, code=GROUP).names == ("team = red",)


def test_the_other_one_hot_columns_of_the_attribute_are_never_features():
    ticks = {
        name: (code == GROUP).astype(int) for code, name in enumerate(["Dutch", "Thai", "Zulu"])
    }
    graph = graph_with(team=TEAM, **ticks)
    assert make_features(graph, Settings(sensitive="Thai")).names == ("team = red",)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("x1", [f"p{i}@example.org" for i in range(SIZE)]),
        ("x2", random.permutation(SIZE) + 500),
        ("badge no", random.choice(10**6, SIZE, replace=False)),
        ("x3", random.choice(10**12, SIZE, replace=False) + 10**12),
        ("Surname", random.choice(["Lee", "Kim", "Das", "Eze"], SIZE)),
        ("comment", [f"I think that {i // 2 * (i % 5 > 0) + i % 2} is fine" for i in range(SIZE)]),
        ("Betweenness Centrality", random.random(SIZE)),
        ("site", ["HQ"] * SIZE),
    ],
)
def test_ids_names_free_text_and_link_measures_are_left_out(heading, cells):
    found = features(**{heading: cells})
    assert found.names == ("team = red",) and heading in found.notes[0]


def test_ordinary_columns_are_kept_without_a_warning():
    found = features(
        age=AGE, pay=random.choice(90_000, SIZE, replace=False), score=random.random(SIZE)
    )
    assert found.names == ("team = red", "age", "pay", "score") and found.notes == ()


def test_a_column_that_nearly_gives_the_attribute_away_is_kept_with_a_warning():
    club = np.where(np.arange(SIZE) < 8, np.roll(SEX, 1), SEX)
    found = features(club=club)
    assert "club = F" in found.names and f"of {(club == SEX).mean():.0%} of" in found.notes[0]
    assert "nearly" not in " ".join(features({"excluded": ("club",)}, club=club).notes)


def test_unticked_columns():
    assert features({"excluded": ("TEAM",)}).matrix is None
    with pytest.raises(FairEGMError, match="no column “taem”"):
        features({"excluded": ("taem",)})


def test_ready_made_features_lose_the_attribute_its_copies_and_names():
    noise = random.integers(2, size=(3, SIZE))
    matrix = csr_array(np.column_stack([*noise, 2 * GROUP]).astype(np.float32))
    graph = replace(
        graph_with(sex=SEX), features=matrix, feature_names=("a", "sex;1", "last_name;7", "b")
    )
    found = make_features(graph, Settings(sensitive="sex"))
    assert found.names == ("a",) and found.matrix.toarray().ravel().tolist() == noise[0].tolist()
    assert make_features(graph, Settings(sensitive="sex", published=True)).names == (
        "a",
        "last_name;7",
    )


def test_an_identity_matrix_is_no_feature():
    names = tuple(map(str, range(SIZE)))
    graph = replace(
        graph_with(sex=SEX), features=csr_array(np.eye(SIZE, dtype="f")), feature_names=names
    )
    assert make_features(graph, Settings(sensitive="sex")).matrix is None
