"""The charts and tables show the figures that they claim to."""

import numpy as np
import pytest

from fairegm_core.measure.gather import gather, gather_at
from fairegm_core.report.charts import findings as charts
from fairegm_core.report.charts.style import group_colours, label
from fairegm_core.report.charts.typical_lists import typical_list_charts
from fairegm_core.report.sections import LOSES, questions_of
from fairegm_core.report.tables import findings as tables
from tests.factories import HOSTILE, make_audit, make_network, random_audit


@pytest.fixture(scope="module")
def audit():
    """30 in A and 10 in B. Before, everyone is shown only A; after, 3 of A and 1 of B."""
    of_a = [[(u + step) % 30 for step in (1, 2, 3, 4)] for u in range(40)]
    mixed = [[*row[:3], 30 + (u + 1) % 10] for u, row in enumerate(of_a)]
    network = make_network([0] * 30 + [1] * 10, [(0, 9)], [(0, 4)], group_names=("A", "B"))
    return make_audit(network, of_a, mixed)


def test_the_charts(audit):
    evidence = gather_at(audit, 10)
    [bars] = charts.same_group_chart(audit, evidence).figure.data
    assert dict(zip(bars.y, bars.x, strict=True)) == pytest.approx(
        {
            "Existing links": 1,
            "Baseline": 0.75,
            "With GFO": 0.75 * 0.75 + 0.25 * 0.25,
            "Random lists": (30 * 29 + 10 * 9) / (40 * 39),
        }
    )
    [cells] = charts.mixing_chart(audit.network, evidence.after, "After").figure.data
    assert np.array(cells.text).tolist() == [["75%", "25%"]] * 2
    exposure = next(iter(questions_of(audit)[LOSES].values()))(audit, evidence).charts[0].figure
    assert [trace.x for trace in exposure.data[1::2]] == [(1.33, 0), (1, 1)]
    assert (exposure.layout.shapes[0].x0, exposure.layout.shapes[0].x1) == (0.8, 1.2)


def test_typical_lists_stand_beside_the_mix_of_the_network(audit):
    before, after = (chart.figure for chart in typical_list_charts(audit, gather_at(audit, 10)))
    assert before.layout.yaxis.ticktext == ("Whole network", "A ●", "B ■")
    assert [bar.x for bar in before.data] == [(0.75, 1, 1), (0.25, 0, 0)]
    assert [bar.x for bar in after.data] == [(0.75,) * 3, (0.25,) * 3]
    assert [bar.text[0] for bar in after.data] == ["A: 75%", "■ 25%"], "told without colour"
    assert [bar.marker.line.width for bar in after.data] == [(0, 3, 0), (0, 0, 3)]


def test_a_coded_group_does_not_run_into_its_share():
    coded = random_audit(40, 2, group_names=("0", "1"))
    assert typical_list_charts(coded, gather_at(coded, 10))[0].figure.data[1].text[0] == "“1”: 50%"


def test_typical_lists_of_many_groups_say_who_is_left_out_and_names_stay_text():
    many = random_audit(60, 15, group_names=HOSTILE * 3)
    chart = typical_list_charts(many, gather_at(many, 10))[0]
    assert "Only the 12 largest groups" in chart.how_to_read
    assert np.sum([bar.x for bar in chart.figure.data], axis=0) == pytest.approx([1] * 13)
    assert not any(live in str(chart.figure.to_dict()) for live in ("<scr", "<img", "$a$"))


def test_the_tables(audit):
    evidence = gather_at(audit, 10)
    rows = tables.exposure_table(audit, evidence).rows
    assert rows[["Group", "Lists", "Reading"]].to_numpy().tolist() == [
        ["A", "Before", "Above tolerance"],
        ["A", "After", "Within tolerance"],
        ["B", "Before", "Below tolerance"],
        ["B", "After", "Within tolerance"],
    ]
    assert [cell[:4] for cell in rows["Exposure"]] == ["1.33", "1.00", "0.00", "1.00"]
    assert rows["Weighted by rank"][3].startswith("0.67")  # 0.431 of 2.562, over a quarter
    same, _, recall = tables.key_figures(audit, 10)
    assert (same.values, same.random) == ("75% → 62%", "62%")  # (30 × 29 + 10 × 9) / (40 × 39)
    assert recall.values == "50.0% → 0.0%"


def test_every_chart_has_a_title_an_axis_label_and_a_line_on_reading_it(audit):
    builders = [build for each in questions_of(audit).values() for build in each.values()]
    shown = [c for build in builders for c in build(audit, gather(audit)).charts]
    assert len(shown) == 7
    assert all(c.figure.layout.title.text and c.figure.layout.xaxis.title.text for c in shown)
    assert all(c.how_to_read for c in shown)


def test_colours_differ_and_labels_are_inert():
    assert len(set(group_colours(["group"] * 50))) == 50
    assert label("<b>$x$ %{y} &") == "&lt;b&gt;&#36;x&#36; &#37;{y} &amp;"
    assert label("a long name, number 12", 9) == "a lo…r 12"
