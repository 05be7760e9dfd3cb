from dataclasses import replace

import numpy as np
import pytest

from fairegm_core.explain.lessons import plans as lessons
from fairegm_core.explain.lessons import readings
from fairegm_core.explain.terms import term
from fairegm_core.prepare.features import make_features
from fairegm_core.report.charts.lessons import price_chart
from fairegm_core.values.settings import Settings
from tests.factories import make_audit, make_network, random_audit

AUDIT = random_audit()


def scoring(**metrics):
    """An audit whose outcome has just these figures. An underscore stands for "@"."""
    named = {key.replace("_2", "@2"): value for key, value in metrics.items()}
    outcome = replace(AUDIT.outcome, metrics=dict.fromkeys(AUDIT.metrics) | named)
    return replace(AUDIT, outcome=outcome)


def test_every_term_of_a_lesson_has_a_definition():
    keys = [key for lesson in lessons.LESSONS.values() for key in lesson.terms]
    keys += [criterion.key for criterion in readings.CRITERIA.values()]
    assert all(term(key).definition for key in keys)


def test_the_first_lessons_model_gets_nothing_but_links():
    graph, settings = lessons.bias_run(1.0, 0)
    assert make_features(graph, settings).matrix is None
    genders = graph.columns["gender"].to_numpy()[graph.links]
    assert (genders[:, 0] == genders[:, 1]).all()


def test_each_recommender_is_judged_by_its_own_lists():
    size = 100
    links = [(node, (node + step) % size) for node in range(size) for step in (2, 4, 6, 7)]
    network = make_network(np.arange(size) % 2, links[10:], links[:10])
    inside, mixed = (
        [[(node + 10 + stride * slot) % size for slot in range(20)] for node in range(size)]
        for stride in (2, 1)
    )
    links, baseline, friends = readings.read_bias(make_audit(network, inside, mixed))
    assert "75% of the links" in links
    assert "about 49% would" in links
    assert "100% of the suggestions" in baseline
    assert "keeps the groups apart" in baseline
    assert "50% of the suggestions" in friends
    assert "could be chance" in friends


def test_the_effect_runs_from_the_baseline_to_the_repair():
    audit = scoring(dp_20=0.25, recall_20=0.1)
    before = replace(audit.baseline, metrics=audit.metrics | {"dp@20": 9.5, "recall@20": 0.3})
    text = " ".join(readings.read_effect(replace(audit, baseline=before)))
    assert "from 9.50 to 0.250" in text
    assert "from 30.0% to 10.0%" in text


CONTEST = {
    "A": scoring(dp_20=5.0, recall_20=0.3, auroc=0.9),
    "B": scoring(dp_20=1.0, recall_20=0.2, auroc=0.8),
    "C": scoring(dp_20=0.1, recall_20=0.1),
}


@pytest.mark.parametrize(
    ("criterion", "order", "words"),
    [
        (
            "DP@20",
            "CBA",
            "C wins, with 0.100. But by “Real links found (recall@20)” it comes only "
            "number 3 of 3, with 0.100 against 0.300 for A.",
        ),
        ("AUROC", "ABC", "with 5.00 against 0.100 for C. The chosen figure does not exist for C."),
    ],
)
def test_the_contest_names_the_winner_and_its_worst_figure(criterion, order, words):
    criterion = readings.CRITERIA[criterion]
    assert words in " ".join(readings.read_contest(CONTEST, criterion))
    assert "".join(readings.contest_table(CONTEST, criterion)["Recommender"]) == order


def test_no_disagreement_is_claimed_where_there_is_none():
    audits = {"A": scoring(dp_20=1.0, recall_20=0.3), "B": scoring(dp_20=1.0, recall_20=0.2)}
    text = " ".join(readings.read_contest(audits, readings.CRITERIA["DP@20"]))
    assert "It ties with B. In this run it also comes first" in text


def test_the_price_chart_places_each_run():
    *repairs, quota = CONTEST.values()
    _, line, diamond, ring = price_chart(repairs, quota, repairs[1]).figure.data
    assert (line.x, line.y) == ((5, 1), (0.3, 0.2))
    assert (diamond.x, ring.x) == ((0.1,), (1,))


def test_the_figures_schedules_are_three_different_runs():
    runs = [lessons.figure_run(Settings(sensitive="a"), name) for name in lessons.FIGURE_SCHEDULES]
    kinds = [(run.schedule, run.published) for run in runs]
    assert kinds == [("joint", True), ("joint", False), ("targeted", False)]
