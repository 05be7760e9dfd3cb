import re

import numpy as np
import pytest
from reportlab.graphics.shapes import Rect

from fairegm_core import Cover, Grouping, Settings, with_cover
from fairegm_core.measure.gather import gather
from fairegm_core.measure.scan import scan
from fairegm_core.measure.standing import standard_of
from fairegm_core.prepare.split import whole_network
from fairegm_core.report.documents.picture import picture
from fairegm_core.report.documents.small_groups import shown
from fairegm_core.report.documents.summary import summary_pdf
from fairegm_core.report.html import report_html
from tests.factories import make_audit, make_network
from tests.measure.workforce import best, graph_of
from tests.pdf import pdf_pages
from tests.report.test_html import without_library

GROUPS = [1, 1] + [0] * 37 + [2] * 24
NETWORK = make_network(
    GROUPS,
    [(u, u + 1) for u in range(62)],
    [(u, u + 2) for u in range(61)],
    group_names=("Men", "Non-binary", "Women"),
    notes=("Merged different spellings: “non-binary” and “Non-binary”.",),
)
LISTS = best(np.zeros((63, 63)), np.random.default_rng(0))


def reports(audit):
    html = without_library(report_html(audit, name_individuals=True))
    return html, " ".join(pdf_pages(summary_pdf(audit)))


def test_a_group_of_two_is_not_named_and_no_size_gives_its_own_away():
    audit, sizes = make_audit(NETWORK, LISTS), ("<tr><td>Men</td><td>37<", "Men 37 ")
    for report in reports(audit):
        assert "binary" not in report and "under 5 members are hidden" in report
        assert "about 40" in report and "about 20" in report
        assert not any(size in report for size in (*sizes, "for 2 of the", "2 empty"))
    for report in reports(with_cover(audit, Cover(hide_below=2))):
        assert "Non-binary" in report and "are hidden" not in report
        assert any(size in report for size in sizes)


def test_nothing_in_a_report_moves_when_only_the_hidden_group_s_figures_do():
    """So no total less the other rows can give them. Here the two get other lists, which also
    find their held-out links, and one of them is suggested in place of the other."""
    changed = np.where(LISTS < 2, 1 - LISTS, LISTS)
    changed[:2] = np.arange(2, 22)
    original = np.vstack([np.arange(10, 30), np.arange(20, 40), LISTS[2:]])
    first, second = (make_audit(NETWORK, lists) for lists in (original, changed))
    assert first.metrics["recall@20"] != second.metrics["recall@20"]
    assert reports(first) == reports(second)
    whole = [with_cover(audit, Cover(hide_below=0)) for audit in (first, second)]
    assert report_html(whole[0]) != report_html(whole[1])


def test_with_one_group_left_the_reports_say_why_they_are_empty():
    for report in reports(
        with_cover(make_audit(NETWORK, LISTS), Cover(hide_below=30, client="Acme"))
    ):
        assert "No findings are shown" in report and "Acme" in report and "Women" not in report


def test_lists_that_fail_only_a_hidden_group_are_not_reported_as_within():
    network = make_network([0] * 150 + [1] * 150 + [2] * 3, group_names=("A", "B", "Secret"))
    lists = best(np.tile(-9.0 * (network.groups == 2), (303, 1)), np.random.default_rng(0))
    for report in reports(make_audit(network, lists)):
        assert "the lists are outside your tolerance" in report and "Secret" not in report
        assert "Only those that this report hides." in report
        assert "Below tolerance" not in report, "nor which way"


def test_nothing_is_drawn_finer_than_it_is_printed():
    """Exact fractions have the number of slots under them, which gives a hidden exposure."""
    audit = make_audit(NETWORK, LISTS, LISTS[:, ::-1])
    charts = without_library(report_html(audit)).partition("const figures")[2]
    assert "bdata" not in charts and re.search(r"\d\.\d{2}", charts)
    assert not re.search(r"\d\.(?!000)\d{4}", charts)
    drawing = picture(shown(audit), gather(shown(audit)), 511)
    widths = [each.width for each in drawing.contents if isinstance(each, Rect) and each.x > 0]
    percents = 100 * np.array(widths) / sum(widths[:2])
    assert percents == pytest.approx(percents.round())


@pytest.mark.parametrize("rare", [{"Agender": 1, "Two-spirit": 2}, {"Agender": 3, "Two-spirit": 4}])
def test_values_that_were_pooled_are_not_named_whether_or_not_their_pool_is_shown(rare):
    genders = ["Woman", "Man"] * 30 + [name for name, count in rare.items() for _ in range(count)]
    settings = Settings(sensitive="gender", grouping=Grouping(pool_below=5))
    network = whole_network(graph_of(gender=genders), settings)
    audit = make_audit(network, best(np.zeros((len(genders),) * 2), np.random.default_rng(0)))
    assert "Agender" in network.notes[0]
    assert not any(name in report for name in rare for report in reports(audit))
    assert "Agender" in reports(with_cover(audit, Cover(hide_below=0)))[0]


def test_the_scan_is_in_the_report_with_no_figure_of_a_column_that_has_a_small_group():
    office = ["North", "South"] * 31 + ["North"]
    graph = graph_of(team=[NETWORK.group_names[g] for g in GROUPS], office=office)
    audit = make_audit(whole_network(graph, Settings(sensitive="team")), LISTS)
    html = without_library(report_html(audit, scan=scan(audit, graph, standard_of(audit))))
    rows = dict(re.findall(r"<tr><td>(team|office)</td>(.*?)</tr>", html))
    assert "%" in rows["office"] and not re.search(r"\d", rows["team"])
    assert "Which attribute" not in report_html(audit)
