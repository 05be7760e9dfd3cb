"""The one verdict, on lists whose standing can be counted on paper."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom
from streamlit.testing.v1 import AppTest

from dashboard.session import state
from fairegm_core import Cover, FairEGMError, Settings, audit_figures, compare_audits, with_cover
from fairegm_core.explain.findings.answer import headline
from fairegm_core.measure.gather import gather
from fairegm_core.measure.parity import random_dp
from fairegm_core.measure.standing import measured
from fairegm_core.report.audit_text import as_text
from fairegm_core.report.charts.places import places_chart
from fairegm_core.report.documents.summary import summary_pdf
from fairegm_core.report.html import report_html
from fairegm_core.report.tables.findings import summary_table
from tests.factories import make_audit, make_network
from tests.measure.workforce import alike, best
from tests.pdf import pdf_pages
from tests.report.test_html import without_library


def audit_of(groups, before, after=None, links=(), **choices):
    audit = make_audit(make_network(groups, links), before, after, uploaded=after is None)
    return measured(
        replace(audit, settings=replace(audit.settings, **{"tolerance": 0.2} | choices))
    )


def verdict_of(*arguments, **choices):
    return audit_figures(audit_of(*arguments, **choices))["verdict"]["metrics"]


def failed(verdict):
    return {(each["figure"], each["group"], each["k"]) for each in verdict["failed"]}


def ring(pattern, size=200):
    """On alternating groups: "o" is a place of the own group, and "x" one of the other."""
    steps = [2 * (place + 1) - (kind == "x") for place, kind in enumerate(pattern)]
    return [[(u + step) % size for step in steps] for u in range(size)]


TWO = np.arange(200) % 2
BOTTOM_FILLED = ring("o" * 10 + "x" * 10)


def test_filling_the_bottom_of_the_lists_does_not_pass():
    found = verdict_of(TWO, BOTTOM_FILLED, top=(5, 10, 20))
    assert not found["within"] and found["beyond_chance"]
    assert failed(found) == {("same_group", f"Group {g}", k) for g in (0, 1) for k in (5, 10)}
    assert (found["failed"][0]["value"], found["failed"][0]["expected"]) == pytest.approx(
        (1, 99 / 199)
    )
    assert found["gap"] == pytest.approx(100 / 99)


def test_a_run_that_names_no_lengths_keeps_its_one_and_is_told_of_the_first_five():
    audit = audit_of(TWO, BOTTOM_FILLED)
    figures = audit_figures(audit)
    assert figures["verdict"]["top"] == [20] and figures["tolerance"]["met"]
    assert "first five places lean further than the top 20" in " ".join(headline(audit))
    assert "first five" not in " ".join(headline(audit_of(TWO, ring("xo" * 10))))


def test_the_picture_gives_each_place_its_own_share():
    audit = audit_of(TWO, BOTTOM_FILLED, ring("ox" * 10))
    before, after, parity = places_chart(audit, gather(audit)).figure.data
    assert (before.y, after.y, parity.y) == ((1,) * 10 + (0,) * 10, (1, 0) * 10, (0.5, 0.5))


@pytest.mark.parametrize("unseen", [40, 8, 2])
def test_no_group_is_too_small_to_fail_for_being_in_nobody_s_list(unseen):
    groups = np.repeat([0, 1, 2], [500, 500 - unseen, unseen])
    lists = best(np.tile(-1e9 * (groups == 2), (1000, 1)), np.random.default_rng(0))
    audit = with_cover(audit_of(groups, lists), Cover(hide_below=0))
    figures = audit_figures(audit)
    assert ("exposure", "Group 2", 20) in failed(figures["verdict"]["metrics"])
    assert not figures["tolerance"]["met"]
    text = " ".join(pdf_pages(summary_pdf(audit)))
    assert "outside your tolerance" in text and "No repair is needed" not in text


def test_two_groups_that_lean_opposite_ways_do_not_cancel():
    lists = [
        a if u % 2 else b
        for u, (a, b) in enumerate(zip(ring("oooox" * 4), ring("xxxxo" * 4), strict=True))
    ]
    assert {("same_group", "Group 0", 20), ("same_group", "Group 1", 20)} < failed(
        verdict_of(TWO, lists)
    )


@pytest.mark.parametrize("slots", range(0, 44, 3))
def test_a_small_group_is_allowed_what_a_binomial_count_would_give(slots):
    """Four of 200 are due 20 of the 1,000 slots."""
    groups = np.repeat([0, 1], [196, 4])
    lists = [
        [*((u + i) % 196 for i in range(1, 5)), 196 + u % 4 if u < slots else (u + 9) % 196]
        for u in range(200)
    ]
    found = verdict_of(groups, lists, top=5)
    low, high = binom.interval(0.99, 1000, 0.02)
    assert (("exposure", "Group 1", 5) not in failed(found)) == (low <= slots <= high)
    widened = ("exposure", "Group 1") in {
        (each["figure"], each["group"]) for each in found["widened"]
    }
    assert widened == (low <= slots <= high and abs(slots - 20) > 4)
    if widened and found["within"]:
        assert "allowance was widened" in " ".join(headline(audit_of(groups, lists, top=5)))


def test_noise_never_excuses_a_gross_gap():
    """Luck puts 3 slots of 3 inside a group once in 16, and none of 5 due slots once in 150."""
    assert not verdict_of([0, 0, 0, 1, 1, 1], [[1], [2], [0], [4], [5], [3]])["within"]
    lists = [[(u + step) % 99 for step in range(1, 6)] for u in range(100)]
    assert failed(verdict_of([0] * 99 + [1], lists)) >= {("exposure", "Group 1", 5)}


def test_many_groups_that_each_pass_as_noise_fail_together():
    groups, random = np.arange(200) % 40, np.random.default_rng(0)
    lists = best(-1e9 * alike(groups), random, 5)
    lists[:80, 0] = np.arange(80) + 40  # 2 of each group's 25 slots, where 0.5 are due
    assert ("same_group", None, 5) in failed(verdict_of(groups, lists))


@pytest.mark.parametrize("top", [None, (5, 10, 20)])
def test_short_lists_are_judged_at_their_own_length(top):
    audit = audit_of(TWO, best(np.zeros((200, 200)), np.random.default_rng(0), 5), top=top)
    figures = audit_figures(audit)
    assert figures["verdict"]["top"] == [5] and figures["tolerance"]["k"] == 5
    assert figures["random"]["dp@5"] == figures["random"]["dp@10"] == random_dp(audit.network, 5)
    assert figures["metrics"]["dp@5"] == pytest.approx(figures["random"]["dp@5"], abs=0.25)
    assert "top 10" not in " ".join([*headline(audit), *pdf_pages(summary_pdf(audit))])


def test_parity_in_the_table_follows_who_has_the_lists():
    groups = np.repeat([0, 1], [40, 160])
    lists = best(np.zeros((200, 200)), np.random.default_rng(0)).tolist()
    for owners, parity in (
        (40, "19.6%"),
        (200, "67.8%"),
    ):  # 39/199, and (40·39 + 160·159)/(200·199)
        audit = audit_of(groups, lists[:owners])
        assert summary_table(audit, gather(audit)).rows.iloc[0].tolist()[-2:] == [parity] * 2


def test_aiming_at_the_links_fails_only_more_separation():
    links = [(u, (u + step) % 200) for u in range(200) for step in (50, 52, 54, 56, 57)]
    standing = {
        own: verdict_of(TWO, ring("o" * own + "x" * (20 - own)), links=links, aim="links")
        for own in (2, 16, 17)
    }
    assert [each["within"] for each in standing.values()] == [True, True, False]
    assert standing[17]["failed"][0]["expected"] == 0.8


def test_a_small_group_with_no_link_inside_may_still_be_shown_one_of_its_own():
    groups, links = [0] * 190 + [1] * 10, [(u, u + 1) for u in range(189)]
    links += [(u, u + 190) for u in range(10)]
    lists = np.array([[(u + step) % 190 for step in range(1, 21)] for u in range(200)])
    lists[:190, 0] = 190 + np.arange(190) % 10
    lists[190, 0] = 191
    assert verdict_of(groups, lists, links=links, aim="links")["within"]
    lists[190:, :9] = 190 + (np.arange(10)[:, None] + np.arange(1, 10)) % 10
    found = verdict_of(groups, lists, links=links, aim="links")
    assert found["gap"] == pytest.approx(0.45 / 0.05 - 1)


def test_typed_shares_go_by_the_names_in_the_data_and_are_named():
    audit = audit_of(TWO, ring("ox" * 10), aim={"Group 1": 0.25, "Group 0": 0.75})
    audit = with_cover(audit, Cover(group_names={"Group 0": "Women"}))
    found = audit_figures(audit)["verdict"]["metrics"]["failed"]
    assert {"figure": "exposure", "group": "Women", "k": 20, "value": 1, "expected": 1.5} in found
    for report in (report_html(audit), " ".join(pdf_pages(summary_pdf(audit)))):
        assert "75% for “Women” and 25% for “Group 1”" in report
    assert "could explain th" not in " ".join(headline(audit)), "chance explains no gap to an aim"


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"aim": "Group 0=0.5,Group 1=0.6"}, "add up to 1.1"),
        ({"aim": "Group 0=0.5,Other=0.5"}, "“Other”, which is no group"),
        ({"aim": "Group 0=100%"}, "no share for “Group 1”"),
        ({"aim": "Group 0=1,Group 1=0"}, "above 0"),
        ({"aim": "parity"}, "Write network, links"),
        ({"aim": "links"}, "no link joins"),
        *(({"top": top}, "from 1 to 40") for top in (0, "5,41", "five", [2.5])),
        ({"top": ""}, "at least one"),
    ],
)
def test_a_standard_that_means_nothing_is_refused(choice, words):
    with pytest.raises(FairEGMError, match=words):
        audit_of(TWO, BOTTOM_FILLED, **choice)


def test_a_name_in_an_aim_may_hold_commas_and_signs():
    settings = Settings(sensitive="x", aim="Arts, Media=25%, a=b=0.75", top="20, 5 5")
    assert (settings.aim, settings.top) == ("Arts, Media=0.25,a=b=0.75", (5, 20))
    assert replace(settings) == settings


def random_case(seed):
    random = np.random.default_rng(seed)
    sizes = [*random.integers(15, 60, 2), *random.integers(1, 12, random.integers(3))]
    groups = random.permutation(np.repeat(np.arange(-1, len(sizes)), [random.integers(4), *sizes]))
    hidden_only = -9.0 * (np.append(sizes, 99)[groups] < 5) * random.integers(2)
    lengths = random.choice([0, 4, 12, 20], len(groups), p=random.dirichlet([1, 1, 1, 4]))
    stages = [
        [
            row[:n]
            for row, n in zip(
                best(bias * alike(groups) + hidden_only, random), lengths, strict=True
            )
        ]
        for bias in random.choice([0, 0.3, 1.5], random.integers(1, 3))
    ]
    top = [None, (5, 10, 20), (1,), (3, 40)][random.integers(4)]
    return audit_of(groups, *stages, top=top, tolerance=random.choice([0.1, 0.2, 0.5]))


def on_the_page(audit, monkeypatch):
    def opened(briefly):
        state.session().controls.take_standard(audit.settings)
        return audit

    monkeypatch.setattr(state, "require_audit", opened)
    script = "from dashboard.views.findings import show\nshow()"
    app = AppTest.from_string(script, default_timeout=60).run()
    assert not app.exception
    return " ".join(each.value for each in app.subheader).replace("\\", "")


@pytest.mark.parametrize("seed", range(14))
def test_the_json_the_page_and_both_reports_give_one_verdict(seed, monkeypatch):
    audit = random_case(seed)
    figures, stages = (
        audit_figures(audit),
        ["metrics"] if audit.uploaded else ["baseline", "metrics"],
    )
    wanted = ["within" if figures["verdict"][each]["within"] else "outside" for each in stages]
    assert figures["tolerance"]["met"] == (wanted[-1] == "within")
    assert compare_audits(audit, audit)["verdict"]["second"]["within"] == (wanted[-1] == "within")
    html, pdf = without_library(report_html(audit)), " ".join(pdf_pages(summary_pdf(audit)))
    for text in (as_text(audit), on_the_page(audit, monkeypatch), html, pdf):
        said = re.findall(r"(?:lists|they) are (?:still |also )?(within|outside)", text)
        assert said == wanted
    if "outside" not in wanted:
        assert not re.search("Below tolerance|Above tolerance|outside your", html + pdf)
