import numpy as np
import pandas as pd
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.prepare.attributes import crossing, describe_attributes
from fairegm_core.prepare.membership import POOLED, assign_groups
from fairegm_core.values.graph import Graph
from fairegm_core.values.grouping import Grouping
from tests.readers.helpers import one_sentence


def graph_with(links=((0, 1),), **columns):
    frame = pd.DataFrame(columns).astype(str)
    ids = tuple(map(str, range(max(len(frame), 2))))
    return Graph(name="staff.csv", ids=ids, links=np.array(links), columns=frame)


def sizes(cells, **grouping):
    groups = assign_groups(graph_with(x=list(cells)), "x", Grouping(**grouping))
    return dict(zip(groups.names, groups.sizes.tolist(), strict=True))


def test_spellings_of_a_group_are_merged_with_a_note():
    graph = graph_with(sex=["Female", "female ", "FEMALE", "Female.", "Male"])
    groups = assign_groups(graph, "SEX", Grouping())
    assert groups.names == ("Female", "Male") and groups.groups.tolist() == [0, 0, 0, 0, 1]
    assert "“FEMALE”" in groups.notes[0]


def test_numbers_merge_by_value_and_codes_do_not():
    assert sizes(["1", "1.0", "2", "10"]) == {"1": 2, "2": 1, "10": 1}
    assert sizes(["007", "7", "07"]) == {"7": 1, "007": 1, "07": 1}


def test_missing_values_by_default_and_by_choice():
    cells = ["EU", "Asia", "", "NA", "n/a", "?", "Unknown", "None", "-1"]
    assert sizes(cells) == {"-1": 1, "Asia": 1, "EU": 1, "None": 1}
    assert sizes(cells, keep=("NA",), missing=("none", "-1.0")) == {"Asia": 1, "EU": 1, "NA": 1}
    assert "5 of the 9" in assign_groups(graph_with(x=cells), "x", Grouping()).notes[-1]


def test_a_number_is_banded_and_the_bands_can_be_edited():
    ages = range(20, 60)
    assert sizes(ages) == {"under 30": 10, "30 to 39": 10, "40 to 49": 10, "50 and over": 10}
    assert sizes(ages, bands=(50, 25, 99)) == {"under 25": 5, "25 to 49": 25, "50 to 98": 10}
    assert len(sizes([*ages] * 2, bands=())) == 40
    assert sizes([0.5, 1.5, 2.5], bands=(1, 2))["1 to under 2"] == 1


def test_amounts_with_a_unit_or_a_stray_word_are_numbers():
    for cells in ([f"${n},000" for n in range(1, 9)], [f"{n}000 kg" for n in range(1, 9)]):
        assert sizes([*cells, "lots"], bands=(3000,)) == {"under 3000": 2, "3000 and over": 6}


def test_numbers_that_are_codes_are_not_banded():
    graph = graph_with(department=[*range(30)] * 6, x=[*range(18)] * 10)
    assert len(assign_groups(graph, "department", Grouping()).names) == 30
    assert len(assign_groups(graph, "x", Grouping()).names) == 18


def test_dozens_of_rare_values_are_pooled_with_a_note():
    cells = ["UK"] * 50 + ["France"] * 30 + [f"land {i}" for i in range(60)]
    assert sizes(cells) == {"France": 30, "UK": 50, POOLED: 60}
    assert sizes(cells, pool_below=40) == {"UK": 50, POOLED: 90}
    assert "60 rare values" in assign_groups(graph_with(x=cells), "x", Grouping()).notes[0]


def test_crossing_two_attributes():
    graph = graph_with(sex=["F", "F", "M", "M", ""], age=[25, 50, 50, 60, 30])
    groups = assign_groups(graph, "sex", Grouping(cross="age", cross_bands=(40,)))
    assert groups.names == ("F × under 40", "F × 40 and over", "M × 40 and over")
    assert groups.groups.tolist() == [0, 1, 2, 2, -1] and groups.attribute == "sex × age"


@pytest.mark.parametrize(
    ("columns", "grouping", "cause"),
    [
        ({}, Grouping(), "no attribute"),
        ({"y": ["a", "b"]}, Grouping(), "choose from “y”"),
        ({"x": [f"v{i}" for i in range(30)]}, Grouping(), "for every node"),
        ({"x": ["a", "A", "?"]}, Grouping(), "only one group"),
        ({"x": [f"v{i}" for i in range(51)] * 9}, Grouping(), "limit is 50"),
        ({"x": [f"v{i}" for i in range(500)]}, Grouping(), "limit is 50"),
    ],
)
def test_refusals_name_the_file_and_the_cause(columns, grouping, cause):
    with pytest.raises(FairEGMError) as caught:
        assign_groups(graph_with(**columns), "x", grouping)
    assert cause in one_sentence(caught.value) and "staff.csv" in str(caught.value)


def test_only_columns_that_form_groups_are_attributes():
    graph = graph_with(sex=list("FM?F"), mail=list("abcd"), site=list("xxxx"), row=range(4))
    attributes, notes = describe_attributes(graph)
    assert attributes == {"sex": {"F": 2, "M": 1}} and "“mail”, “site” and “row”" in notes[-1]


def test_how_often_links_cross():
    # Of the 10 pairs among a, a, a, b, b, 6 cross. The link to the node with no group is left out.
    graph = graph_with([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], x=list("aaabb?"))
    found = crossing(graph, assign_groups(graph, "x", Grouping()))
    assert (found.share, found.by_chance) == pytest.approx((1 / 4, 6 / 10))
    assert found.group_shares == pytest.approx((1 / 5, 1 / 3))
    assert found.group_chances == pytest.approx((2 / 4, 3 / 4))
