"""The sentences, on networks whose answers can be counted on paper."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairegm_core.common.rounding import figure, per_hundred, percent, ratio
from fairegm_core.explain.findings import caveats
from fairegm_core.explain.findings import groups as group_findings
from fairegm_core.explain.findings.answer import answer, headline
from fairegm_core.explain.findings.reasons import points
from fairegm_core.measure.gather import gather, gather_at
from fairegm_core.measure.standing import standard_of
from fairegm_core.report.sections import questions_of
from fairegm_core.values.result import SecondOpinions
from tests.factories import make_audit, make_network, make_outcome, random_audit

SIZE = 100
OUTSIDE = "With no repair, the lists are outside your tolerance of 20%."
APART = "The baseline’s lists keep the groups apart."
ALTERNATING = np.arange(SIZE) % 2


def ring_lists(own):
    """Lists of 10 around a ring. An even step stays in the group, and an odd one leaves it."""
    steps = [*range(2, 2 * own + 1, 2), *range(1, 2 * (10 - own), 2)]
    return [[(u + step) % SIZE for step in np.roll(steps, u // 2)] for u in range(SIZE)]


def ring_links(*steps):
    return [(u, (u + step) % SIZE) for u in range(SIZE) for step in steps]


def ring_audit(before, after=None, train=(40, 41), test=(), **fields):
    network = make_network(ALTERNATING, ring_links(*train), ring_links(*test), **fields)
    return make_audit(network, ring_lists(before), None if after is None else ring_lists(after))


def said(audit, tolerance=0.2, k=10):
    evidence = gather(audit, standard_of(audit, tolerance=tolerance, top=k))
    found = answer(audit, evidence)
    more = *found.lines.values(), *found.warnings
    return " ".join([found.verdict, *points(audit, evidence).values(), *more])


def test_separation_its_repair_and_the_price():
    # Before, steps 2 and 16 are found from one end each: 2 of 4. After, only step 2 is.
    text = said(ring_audit(9, 5, train=(40, 41), test=(2, 16)))
    assert text.startswith(f"{OUTSIDE} With GFO, they are within it. {APART}")
    assert "Of every 100 suggestions in the top 10, 90 stay inside the person’s own group," in text
    assert "own group, against 49 if groups played no part: a wider gap than chance" in text
    assert "With GFO, 50 of every 100 suggestions in the top 10 stay inside the own group" in text
    assert "Of the links that really formed, the lists find 50% fewer in the top 10" in text
    assert "75% of the existing links stay inside a group, against 90% of the suggestions" in text
    assert "adds to the separation" in text


def test_even_lists_are_not_reported_as_biased():
    text = said(ring_audit(5))
    assert text.startswith("With no repair, the lists are within your tolerance of 20%.")
    assert "show no clear sign of keeping groups apart." in text
    assert "Every group is suggested in line with its size, within your tolerance of 20%" in text
    assert not any(words in text for words in ("worst", "lowest", "adds to", "outside"))


def test_a_few_hubs_that_happen_to_share_a_group_are_not_reported_as_bias():
    hubs = [0, 2, 4, 6, 8, 10, 12, 1, 3, 5]
    lists = [[v for v in hubs if v != u] for u in range(SIZE)]
    text = said(make_audit(make_network(ALTERNATING), lists))
    assert "no clear sign" in text
    assert "suggested too little or too much, though chance could explain that" in text
    assert "“Group 1” is lowest, at 0.60 times" in text


@pytest.mark.parametrize(
    ("own", "links", "words"),
    [
        (8, (40, 42, 44, 46, 41), "only mirrors"),
        (7, (40, 42), "does not add to it"),
        (5, (40, 42), "mixes the groups more"),
    ],
)
def test_the_recommender_against_the_links(own, links, words):
    assert words in said(ring_audit(own, train=links))


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (9, 1, "overshoots"),
        (9, 8, "they are still outside it"),
        (8, 10, "100% of the suggestions shown to the group “Group 0” are its own members"),
        (5, 9, "within your tolerance of 20%. With GFO, they are outside it"),
        (9, 5, "With GFO, they are within it"),
    ],
)
def test_what_a_repair_did(before, after, words):
    assert words in said(ring_audit(before, after))


def test_the_price_is_given_at_the_shortest_length_too():
    """The held-out link is each list's first before the repair, and its last after."""
    network = make_network(ALTERNATING, ring_links(40), ring_links(2))
    before = [[(u + step) % SIZE for step in range(2, 12)] for u in range(SIZE)]
    audit = make_audit(network, before, [row[::-1] for row in before])
    assert "find 100% fewer in the top 5 and just as many in the top 10." in said(audit, k=(5, 10))


def test_the_tolerance_decides_the_verdict():
    assert "keep the groups apart" in said(ring_audit(7), tolerance=0.4)
    assert "lean only slightly towards the own group" in said(ring_audit(7), tolerance=0.45)


def test_the_worst_group_is_named_and_a_tiny_one_is_judged_too():
    # 60 in A, 35 in B and 5 in C. Each list has 9 of A and 1 of B: B gets 0.1 / 0.35.
    groups = [0] * 60 + [1] * 35 + [2] * 5
    lists = [[*((u + i) % 60 for i in range(1, 10)), 60 + (u + 11) % 35] for u in range(SIZE)]
    audit = make_audit(make_network(groups, group_names=("A", "B", "C")), lists)
    assert "Every group is outside your tolerance of 20%" in said(audit)
    assert "But the groups “C” and “B” are suggested too little." in said(audit)
    assert "“C” fares worst, at 0.00 times its share" in said(audit)
    assert "against chance, with under 10 members: “C”." in caveats.limits(audit, gather(audit))[0]
    [sentence] = group_findings.concentration_sentences(audit, gather_at(audit, 10))
    assert "5 (5%) are in no top 10" in sentence


def test_full_separation_shows_in_the_other_groups_lists_only():
    audit = ring_audit(10)
    evidence = gather_at(audit, 10)
    overall = group_findings.exposure_summary(audit, evidence)
    [outside] = group_findings.outside_sentences(audit, evidence)
    assert "within" in overall
    assert "In the other groups’ lists, the group “Group 0” gets as little as 0.00" in said(audit)
    assert "“Group 0” is lowest, at 0.00 times" in outside


def test_a_network_too_small_to_tell_is_not_cleared():
    audit = make_audit(make_network([0, 0, 1, 1]), [[1], [0], [3], [2]])
    assert said(audit).startswith(f"{OUTSIDE} There is too little here to tell")


def test_a_wide_but_unsure_gap_is_not_called_a_mirror():
    network = make_network(ALTERNATING, [(0, 2), (1, 3), (4, 5)])
    assert "too little here to tell whether the baseline" in said(
        make_audit(network, ring_lists(9))
    )


def test_the_noun_and_the_basis():
    text = " ".join(headline(ring_audit(9, 5, noun="papers")))
    assert "the paper’s own group" in text
    assert "stands in for the real recommender" in text
    assert "does not hide the attribute" in text
    uploaded = " ".join(headline(replace(ring_audit(9), uploaded=True)))
    assert uploaded.startswith("Your lists")
    assert "stands in" not in uploaded


@pytest.mark.parametrize(
    ("auroc", "words"),
    [(0.45, "does not beat guessing"), (0.501, "hardly beats guessing: its AUROC is 0.501")],
)
def test_a_model_near_guessing_is_flagged(auroc, words):
    network = ring_audit(5, test=(2,)).network
    audit = make_audit(network, make_outcome(network, ring_lists(5), auroc=auroc))
    assert words in caveats.warnings(audit, gather_at(audit, 10))[0]


def test_a_model_no_better_than_popularity_is_flagged_and_a_good_one_is_not():
    good, useless = ring_audit(5, test=(2,)), ring_audit(5, test=(30,))
    assert caveats.warnings(good, gather_at(good, 10)) == []
    assert "most popular" in caveats.warnings(useless, gather_at(useless, 10))[0]


def test_a_repair_that_shows_everyone_the_same_few_is_flagged():
    network = ring_audit(5).network
    same_few = [
        [other for other in range(11) if other != node][:10] for node in range(network.size)
    ]
    audit = make_audit(network, ring_lists(5), same_few)
    expected = f"11 appear in some top 10, against {network.size} with the baseline"
    assert expected in " ".join(caveats.warnings(audit, gather_at(audit, 10)))
    audit = make_audit(network, same_few, ring_lists(5))
    assert "go to fewer" not in " ".join(caveats.warnings(audit, gather_at(audit, 10)))


def test_a_length_that_does_not_suit_the_network_or_its_groups():
    small, many = random_audit(34), random_audit(120, groups=12)
    assert "is long for a network of 34" in caveats.warnings(small, gather_at(small, 20))[-1]
    assert "cannot hold all 12 groups" in " ".join(caveats.limits(many, gather_at(many, 10)))


def test_rounding_never_changes_what_a_sentence_says():
    assert (percent(0.9996), percent(0.0004), percent(1), percent(0)) == (
        ("99.96%", "0.04%", "100%", "0%")
    )
    assert per_hundred(0.502, 0.498) == ["50.2", "49.8"]
    assert (ratio(0.7996, 0.2), ratio(0.8, 0.2), ratio(1.204, 0.2)) == ("0.7996", "0.80", "1.204")


def test_a_figure_shows_no_more_digits_than_matter_and_never_a_false_zero():
    values = (0.000984, 0.0000412, 0.0526, 0.9, 9.412, 0)
    assert [figure(value) for value in values] == [
        "0.001",
        "0.00004",
        "0.053",
        "0.900",
        "9.41",
        "0",
    ]


def test_the_plain_answer_holds_no_symbol():
    audit = ring_audit(9, 8)
    for tolerance in (None, 0.2):
        text = said(replace(audit, settings=replace(audit.settings, tolerance=tolerance)))
        assert "GFO" in text
        assert not any(symbol in text for symbol in ("λ", "@", "AUROC"))


@st.composite
def awkward_audits(draw):
    groups = [0, 1, *draw(st.lists(st.integers(-1, 1), max_size=25))]
    nodes = st.integers(0, len(groups) - 1)
    links = {tuple(sorted(pair)) for pair in draw(st.lists(st.tuples(nodes, nodes), max_size=9))}
    links = sorted(link for link in links if link[0] != link[1])
    before, after = (
        [sorted(draw(st.sets(nodes, max_size=longest)) - {u}) for u in range(len(groups))]
        for longest in draw(st.tuples(st.integers(0, 4), st.integers(0, 4)))
    )
    return make_audit(make_network(groups, links[::2], links[1::2]), before, after)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(awkward_audits())
def test_empty_lists_and_missing_groups_never_give_nan(audit):
    texts = headline(audit)
    for build in (each for parts in questions_of(audit).values() for each in parts.values()):
        section = build(audit, gather(audit))
        texts += [*section.sentences, *(table.rows.to_string() for table in section.tables)]
    assert not {"nan", "nan%", "inf", "None"} & set(" ".join(texts).split())


def with_opinions(audit, friends, walks):
    rules = {"friends": friends, "walks": walks}
    outcomes = {rule: make_outcome(audit.network, lists) for rule, lists in rules.items()}
    return replace(audit, second_opinions=SecondOpinions(np.arange(SIZE), outcomes))


def test_a_finding_is_stated_only_as_far_as_the_recommenders_agree():
    agreed = said(with_opinions(ring_audit(9), ring_lists(8), ring_lists(10)))
    assert agreed.startswith(f"{OUTSIDE} {APART}")
    assert "80 with friends of friends and 100 with random walks" in agreed
    assert "so each recommender adds to the separation." in agreed

    disputed = said(with_opinions(ring_audit(9), ring_lists(5), ring_lists(9)))
    assert "Whether the lists keep the groups apart depends on the recommender" in disputed
    assert "kept apart depends" not in disputed, "the headline says it once"
    assert "90 with the baseline, 50 with friends of friends and 90 with random walks" in disputed
    assert "separation depends on the recommender. 50% of the existing links" in disputed
    assert "adds to the separation" not in disputed


def test_a_group_that_only_the_model_starves_is_not_a_finding():
    def lists(of_group_1):
        wanted = [1] * of_group_1 + [0] * (10 - of_group_1)
        return [[(u // 2 + i + 1) % 50 * 2 + g for i, g in enumerate(wanted)] for u in range(SIZE)]

    audit = make_audit(make_network(ALTERNATING), lists(2))
    assert "But the group “Group 1” is suggested too little." in said(
        with_opinions(audit, *[lists(3)] * 2)
    )
    text = said(with_opinions(audit, lists(5), lists(5)))
    assert "Whether the group “Group 1” is suggested too little depends on the" in text
    assert "0.40 with the baseline, 1.00 with friends of friends and 1.00 with random" in text
    assert "But" not in text
    assert (
        "With friends of friends and random walks, the same links give lists that are within"
        in text
    )


def test_a_rule_that_finds_far_more_links_is_pointed_out():
    audit = ring_audit(2, test=(16,))  # Only lists with 8 of the own group reach step 16.
    outdone = with_opinions(audit, ring_lists(2), ring_lists(8))
    warnings = " ".join(caveats.warnings(outdone, gather_at(outdone, 10)))
    assert "50% of the held-out links with random walks, against 0%" in warnings
    level = with_opinions(audit, ring_lists(2), ring_lists(2))
    assert "simple rule" not in " ".join(caveats.warnings(level, gather_at(level, 10)))


def minority_audit(of_minority):
    """90 in A and 10 in B. `of_minority` gives the number of B in each node's list of 10."""
    lists = [
        [*(90 + (u + i + 1) % 10 for i in range(n)), *((u + i + 1) % 90 for i in range(10 - n))]
        for u in range(SIZE)
        for n in [of_minority(u)]
    ]
    return make_audit(make_network([0] * 90 + [1] * 10, group_names=("A", "B")), lists)


def test_the_group_that_is_suggested_too_much_is_the_one_named():
    text = said(minority_audit(lambda u: 2))  # A gets 0.8 / 0.9, which is within the tolerance.
    assert "“B” is suggested most, at 2.00 times its share" in text
    assert "“A”" not in text


def test_a_group_that_the_pooled_share_hides_is_named_as_kept_apart():
    # B's lists are 40% B, but B holds a tenth of the lists: 85% stay inside, against 82%.
    text = said(minority_audit(lambda u: 4 if u >= 90 else 1))
    assert "own group. But the group “B” is kept apart." in text
    assert (
        "40% of the suggestions shown to the group “B” are its own members, where the aim is 9.1"
        in text
    )


def test_a_repair_that_over_exposes_a_small_group_is_flagged():
    even, crowded = minority_audit(lambda u: 1), minority_audit(lambda u: 2)
    audit = make_audit(even.network, even.baseline, crowded.baseline)
    assert (
        "“B” is suggested 2.0 times as often" in caveats.warnings(audit, gather_at(audit, 10))[-1]
    )
