"""The answer at a glance, on lists whose answers can be counted on paper."""

import re
from dataclasses import replace

import numpy as np
import pytest

from fairegm_core import Settings
from fairegm_core.explain.findings.answer import answer, headline
from fairegm_core.measure.gather import gather_at
from fairegm_core.report.audit_text import as_text
from tests.explain.test_findings import SIZE, minority_audit, ring_audit
from tests.factories import make_audit, make_network, random_audit


def glance(audit):
    found = answer(audit, gather_at(audit, 10))
    return "".join(each.sign for each in found.standings), *found.lines.values()


def test_a_repair_that_works():
    signs, who, cost, then = glance(ring_audit(9, 5, test=(2, 16)))
    assert signs == "✗✓"
    assert who.startswith("Both groups. Hit hardest: in the top 10, 90% of the suggestions shown")
    assert cost == "Of the links that really formed, the lists find 50% fewer in the top 10."
    assert then.startswith("Weigh that cost")


@pytest.mark.parametrize(
    ("before", "after", "signs", "who", "then"),
    [
        (9, 8, "✗✗", "With GFO: still both groups.", "Try a stronger repair"),
        (9, 1, "✗✗", "With GFO: still both groups.", "It overshoots"),
        (5, 9, "✓✗", "With GFO, both groups.", "Leave the recommender as it is"),
        (5, 5, "✓✓", "No group", "needs no repair"),
        (5, None, "✓", "No group", "needs no repair"),
        (9, None, "✗", "Both groups.", "Try a repair"),
    ],
)
def test_the_lines_follow_the_verdict(before, after, signs, who, then):
    found = glance(ring_audit(before, after))
    assert found[0] == signs and who in found[1] and then in found[3]


def test_a_group_that_loses_is_named_before_one_that_gains_more():
    # B gets 5 times its share, and A 0.5 / 0.9 of its own.
    who = glance(minority_audit(lambda u: 5 if u < 90 else 1))[1]
    assert "Hit hardest: in the top 10, the group “A” is suggested 0.60 times as often" in who


def test_lists_with_nothing_to_count_get_no_tick_and_no_reassurance():
    network = make_network([0, 1] * 10 + [-1] * (SIZE - 20))
    signs, who, _, then = glance(make_audit(network, np.tile(np.arange(50, 60), (SIZE, 1))))
    assert signs == "✗" and "cannot be told" in who and "needs no repair" not in then


@pytest.mark.parametrize("name", ["Woman", "1", "Genetic Algorithms"])
def test_a_group_s_name_is_never_left_bare_in_a_sentence(name):
    audit = random_audit(60, 3, group_names=(name, "Other", "Third"))
    text = " ".join(headline(replace(audit, settings=Settings(sensitive="team", method="rerank"))))
    assert "With re-ranking" in text and "Quota" not in text
    text = " ".join(headline(ring_audit(10, 9, group_names=(name, "Other"))))
    assert text.count(f"“{name}”") == len(re.findall(f"[Tt]he groups? “{name}”", text)) > 0


def test_the_command_prints_the_answer_first_and_the_table_after_it():
    lines = as_text(ring_audit(9, 5)).splitlines()
    assert lines[0].endswith("outside your tolerance of 20%. With GFO, they are within it.")
    asked = [line.partition("?")[0] for line in lines[1:4]]
    assert asked == ["Who is affected", "What does the repair cost", "What next"]
    assert any(line.startswith("dp@20") for line in lines[8:])
