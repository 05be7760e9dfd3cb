from dataclasses import replace

import numpy as np

from fairegm_core import Cover, Settings, with_cover
from fairegm_core.measure.tolerance import gaps
from fairegm_core.report.documents.small_groups import shown
from fairegm_core.report.documents.summary import summary_pdf
from fairegm_core.report.html import report_html
from tests.factories import make_audit, make_network
from tests.measure.workforce import best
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


def test_a_search_that_met_its_tolerance_is_not_said_to_have_failed():
    """Of 30, 10 and 4 members, the last fill enough places to bring the second just within."""
    network = make_network([0] * 30 + [1] * 10 + [2] * 4)
    random = np.random.default_rng(0)
    before = best(5.0 * (network.groups[:, None] == network.groups), random, 10)
    pools = [range(30), range(30, 40), range(40, 44)]
    after = [
        [
            v
            for pool, count in zip(pools, mix, strict=True)
            for v in [w for w in pool if w != u][:count]
        ]
        for u in range(44)
        for mix in [(6, 3, 1) if u % 3 else (7, 2, 1)]
    ]
    settings = Settings(sensitive="team", tolerance=0.175)
    audit = replace(make_audit(network, before, after), settings=settings)
    assert not gaps(shown(audit).outcome.lists, shown(audit).network, 10).within(0.175)
    for report in reports(audit):
        assert (
            "cannot bring" not in report
            and "the final top 10 are within it, with all groups counted" in report
        )
