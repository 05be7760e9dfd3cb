"""The picture of the network: what is drawn, where, and what it says of itself."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import silhouette_score

from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.sweep import RunFigures
from fairegm_core.pictures.drawing.layout import lay_out
from fairegm_core.pictures.drawing.part import MOST_DRAWN_LINKS, part_of
from fairegm_core.pictures.drawing.suggestions import drawn_suggestions
from fairegm_core.prepare.split import whole_network
from fairegm_core.report.charts.dark import for_dark_page
from fairegm_core.report.charts.network import network_chart, suggestion_chart
from fairegm_core.report.charts.playground import runs_chart
from fairegm_core.report.charts.style import ACROSS_COLOUR, FAINT_COLOUR
from fairegm_core.runs import layouts
from fairegm_core.samples.table import SAMPLES, load_sample
from fairegm_core.values.settings import Settings
from tests.drawn import on_a_line, strokes
from tests.factories import HOSTILE, make_audit, make_network, random_audit


@pytest.fixture(scope="module")
def large():
    """Two large groups that a tenth of the links cross, and two tiny ones with no links."""
    chances = [[9e-4, 1e-4], [1e-4, 9e-4]]
    links = nx.stochastic_block_model([5000, 5000], chances, seed=0).edges
    return make_network(np.repeat([0, 1, 2, 3], [5000, 5000, 25, 3]), list(links))


@pytest.mark.parametrize("size", [20, 110])
def test_the_layout_finds_communities_and_copes_with_loners(size):
    links = np.array(nx.planted_partition_graph(2, size, 8 / size, 0.3 / size, seed=0).edges)
    points = lay_out(links, 2 * size + 2)
    assert silhouette_score(points[:-2], np.repeat([0, 1], size)) > 0.4
    assert (points.min(), points.max(), len(np.unique(points, axis=0))) == (0, 1, len(points))
    assert np.isfinite(lay_out(links[:0], 2 * size)).all()


def test_a_sample_keeps_every_group_and_how_they_link(large):
    part = part_of(large)
    groups = large.groups[part.nodes]
    assert np.bincount(groups)[2:].tolist() == [10, 3]
    drawn = {tuple(link) for link in part.nodes[part.links].tolist()}
    assert drawn == set(map(tuple, large.train[np.isin(large.train, part.nodes).all(1)].tolist()))
    assert len(drawn) > len(part.nodes), "nodes drawn one by one would have a third as many"
    crossing = (groups[part.links[:, 0]] != groups[part.links[:, 1]]).mean()
    assert crossing == pytest.approx(0.1, abs=0.03)
    assert f"{len(part.nodes):,} of the 10,028 people" in part.note
    assert f"{crossing:.0%} cross groups, against 10% in the whole" in part.note


def test_a_dense_network_says_that_not_every_link_is_drawn():
    network = make_network(np.arange(150) % 2, list(nx.complete_graph(150).edges))
    chart = network_chart(network, on_a_line(network))
    assert len(strokes(chart, "Link")) == MOST_DRAWN_LINKS
    assert "A random 8,000 of its 11,175 links" in chart.how_to_read


def test_a_graph_and_its_audits_share_one_layout_and_a_failure_is_not_kept(monkeypatch):
    split = random_audit(30, seed=14).network
    whole = replace(split, train=np.vstack([split.test, split.train]), test=split.test[:0])
    start = layouts.start_module
    monkeypatch.setattr(layouts, "start_module", lambda _, replies: start("errno", replies=True))
    with pytest.raises(FairEGMError, match="could not be laid out"):
        layouts.drawing_of(whole).result(120)
    monkeypatch.undo()
    points = layouts.drawing_of(whole, 1).result(120).points
    np.testing.assert_allclose(points, lay_out(part_of(whole).links, 30), atol=1e-6)
    assert layouts.drawing_of(split).result(120).points is points


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"facebook"}))
def test_a_sample_is_drawn_without_starting_a_process(name, monkeypatch):
    monkeypatch.setattr(layouts, "_kept", {})
    monkeypatch.setattr(layouts, "start_module", None)
    network = whole_network(load_sample(name), Settings(sensitive=SAMPLES[name].sensitive))
    drawing = layouts.drawing_of(network).result(120)
    ends = drawing.points[drawing.part.links]
    linked, any_two = ends[:, 0] - ends[:, 1], ends[:, 0] - ends[::-1, 1]
    assert len(drawing.points) == len(drawing.part.nodes)
    assert np.hypot(*linked.T).mean() < 0.7 * np.hypot(*any_two.T).mean(), "it is of these links"


def test_the_drawn_suggestions_come_from_the_whole_top_k():
    lists = np.tile(np.arange(40), (2000, 1))
    pairs = drawn_suggestions(lists, np.arange(2000), 20)
    assert len(set(pairs[:, 0])) == len(pairs) == 600
    assert set(pairs[:, 1]) == set(range(20))


def test_suggestions_across_groups_differ_by_more_than_colour():
    audit = make_audit(make_network([0, 0, 1, 1, -1]), [[1], [3], [0], [], [0]])
    chart = suggestion_chart(audit, on_a_line(audit.network), "Baseline", 10)
    assert sorted(strokes(chart, "Across groups")) == [(1, 3), (2, 0)]
    assert strokes(chart, "Within a group") == [(0, 1)]
    assert "67% cross groups" in chart.figure.layout.title.text
    assert len({shape.line.dash for shape in chart.figure.layout.shapes}) == 2
    assert len({trace.marker.symbol for trace in chart.figure.data if trace.customdata}) == 3


def test_a_suggestion_that_leaves_the_sample_is_still_drawn(large):
    audit = make_audit(large, [[(node + 5000) % 10_000] for node in range(large.size)])
    chart = suggestion_chart(audit, on_a_line(large), "Baseline", 10)
    assert len(strokes(chart, "Across groups")) == 600
    assert "A short stub" in chart.how_to_read


def test_names_stay_text_and_a_dark_page_changes_colours_alone():
    audit = random_audit(20, 6, group_names=(*HOSTILE, FAINT_COLOUR), names=HOSTILE * 4)
    drawing = on_a_line(audit.network)
    for chart in (
        network_chart(audit.network, drawing, 0),
        suggestion_chart(audit, drawing, "With GFO", 10),
    ):
        text = str(chart.figure.to_dict())
        assert "&lt;" in text
        assert not any(live in text for live in ("<scr", "<img", "$a$"))
    dark = for_dark_page(chart.figure)
    assert chart.figure.layout.shapes[-1].line.color == ACROSS_COLOUR
    assert dark.layout.shapes[-1].line.color != ACROSS_COLOUR
    assert FAINT_COLOUR in [trace.name for trace in dark.data]


def test_this_run_stands_among_the_earlier_ones_on_its_own_seed():
    audit = random_audit()
    earlier = [
        RunFigures(replace(audit.settings, **change), metrics, {})
        for change, metrics in (
            ({}, {**audit.metrics, "gap@20": 0.1}),
            ({"lambda_f": 3}, {"recall@20": 0.1, "dp@20": 0.2}),
            ({"seed": 1}, {"recall@20": 0.3, "dp@20": 0.4}),
        )
    ]
    baseline, others, this = runs_chart(audit, earlier, 20).figure.data
    assert (
        runs_chart(replace(audit, baseline=audit.outcome), [], 20).figure.layout.yaxis.type != "log"
    )
    assert (others.x, others.y) == ((0.1,), (0.2,))
    assert (this.y, baseline.y) == ((audit.metrics["dp@20"],), (audit.baseline.metrics["dp@20"],))
