"""The protocol, on cases whose answers are known."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from fairegm_core import FairEGMError, Scenario, load_graph, simulate, simulation_figures
from fairegm_core.samples.synthetic import workplace
from fairegm_core.simulation import recommender, rounds
from fairegm_core.simulation.curves import direction, top_tenth
from fairegm_core.simulation.limits import check_scenario
from fairegm_core.values.scenario import scenario_from_text, scenario_to_text

GRAPH = workplace(size=150)
GENDER = dict(zip(GRAPH.ids, GRAPH.columns["gender"], strict=True))
START = [(GRAPH.ids[a], GRAPH.ids[b]) for a, b in GRAPH.links]
KINDS = [{"recommender": "friends"}, *({"method": m} for m in ("gfo", "cfo", "few", "rerank"))]


def run(graph=GRAPH, **choices):
    usual = {"sensitive": "gender", "rounds": 3, "seeds": 1, "across": (1, 1)}
    return simulate(graph, Scenario(**usual | choices), device="cpu")


def friends(**choices):
    return run(recommender="friends", **choices)


def crossing(links):
    return links["source"].map(GENDER) != links["target"].map(GENDER)


@pytest.fixture
def shown(monkeypatch):
    """Each (lists, accepted, refused), by turns of the plain future and the repaired one."""
    calls, answers = [], rounds.answers

    def watched(lists, *others):
        calls.append((lists, *answers(lists, *others)))
        return calls[-1][1:]

    monkeypatch.setattr(rounds, "answers", watched)
    return calls


@pytest.mark.parametrize("kind", KINDS[:2], ids=str)
def test_accepting_nothing_changes_nothing(kind):
    simulation = run(accept=0, **kind)
    share = np.mean([GENDER[a] != GENDER[b] for a, b in START])
    assert simulation.new_links().empty
    for arm in simulation_figures(simulation)["arms"].values():
        assert arm["across"] == pytest.approx([share] * 4)
        assert len(set(arm["gini"])) == 1


@pytest.mark.parametrize("kind", KINDS[:2], ids=str)
def test_no_suggestion_from_another_group_is_accepted_at_zero(kind):
    simulation = run(across=0, **kind)
    never, readily = (simulation.new_links(at).query("arm != 'none'") for at in (0, 1))
    assert set(never["arm"]) == {"baseline", "repaired"}
    assert not crossing(never).any()
    assert crossing(readily).any()


def test_with_no_recommender_as_many_links_form_and_each_groups_mix_stays():
    links = friends(accept=1, rounds=5).new_links()
    counts = links.groupby(["arm", "round"]).size()
    assert counts["none"].tolist() == counts["baseline"].tolist()
    before = Counter(frozenset(map(GENDER.get, pair)) for pair in START)
    for _, new in links.query("arm == 'none'").groupby("round"):
        kinds = Counter(frozenset(map(GENDER.get, p)) for p in new[["source", "target"]].values)
        for kind, count in before.items():
            assert abs(kinds[kind] - len(new) * count / len(START)) <= 1


@pytest.mark.parametrize("kind", KINDS[:2], ids=str)
def test_a_seed_repeats_whatever_runs_beside_it(kind):
    both = run(seed=4, seeds=2, rounds=2, across=(1, 0.5), **kind).new_links(1)
    alone = run(seed=5, rounds=2, across=(0.5, 0.5), **kind).new_links()
    assert both.query("seed == 5").values.tolist() == alone.values.tolist()
    assert both.query("seed == 4")["target"].tolist() != alone["target"].tolist()


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_every_round_is_repaired_and_shows_nobody_linked_or_just_refused(kind, shown):
    simulation = run(rounds=4, rest=2, **kind)
    groups = simulation.network.groups
    for arm, calls in enumerate((shown[::2], shown[1::2])):
        linked, refusals, returned = set(map(frozenset, GRAPH.links.tolist())), [], set()
        for lists, accepted, refused in calls:
            pairs = {(who, whom) for who, row in enumerate(lists.tolist()) for whom in row}
            assert lists.shape == (150, 5) and len(pairs) == 750
            assert not any(a == b or frozenset((a, b)) in linked for a, b in pairs)
            assert not pairs & set().union(*refusals[-2:])
            returned |= pairs & set().union(*refusals)
            same = (groups[lists] == groups[:, None]).mean()
            assert (0.4 < same < 0.62) if arm else same > 0.65
            linked |= set(map(frozenset, accepted.tolist()))
            refusals.append(set(map(tuple, refused.tolist())))
        assert returned
    assert simulation.rounds.met.all()


def test_friends_of_friends_learns_from_the_network_as_it_now_is(shown):
    friends(accept=2, rounds=2)
    (_, accepted, refused), _, (lists, _, _), _ = shown
    network = nx.Graph([*GRAPH.links.tolist(), *accepted.tolist()])
    for who in range(0, 150, 10):
        others = set(nx.non_neighbors(network, who)) - set(refused[refused[:, 0] == who, 1])
        scores = {b: s for _, b, s in nx.adamic_adar_index(network, [(who, b) for b in others])}
        best = sorted(scores.values(), reverse=True)[:5]
        assert [scores[whom] for whom in lists[who]] == pytest.approx(best)


def test_later_rounds_carry_on_and_few_keeps_each_weight_on_its_link(monkeypatch):
    starts, ends, train = [], [], recommender.Repair.train

    def weights(repair):
        pattern, values = repair.task.adjacency.pattern, repair.modification.values.tolist()
        return dict(
            zip(
                zip(pattern.rows.tolist(), pattern.columns.tolist(), strict=True),
                values,
                strict=True,
            )
        )

    def watched(repair, taken, steps):
        if taken.start < steps:
            starts.append((len(taken), weights(repair)))
            ends.append(None)
        train(repair, taken, steps)
        ends[-1] = weights(repair)

    monkeypatch.setattr(recommender.Repair, "train", watched)
    run(method="few", rounds=2)
    (first_steps, _), (later_steps, later) = starts
    assert later_steps < first_steps / 2 and len(later) > len(ends[0])
    assert {link: value for link, value in later.items() if value} == {
        link: value for link, value in ends[0].items() if value
    }


def test_acceptance_falls_with_the_place_and_adds_up():
    weights = [1 / math.log2(place + 1) for place in range(1, 6)]
    assert rounds.acceptance(0.3, 5) == pytest.approx(np.array(weights) * 0.3 / sum(weights))
    assert rounds.acceptance(5, 5) == pytest.approx(np.ones(5))
    many = rounds.acceptance(4, 5)
    assert (many.sum(), many.max()) == pytest.approx((4, 1))


def test_only_two_known_groups_that_differ_lower_the_odds():
    lists, groups = np.array([[1, 2, 3, -1]]), np.array([0, 0, 1, -1])
    accepted, refused = rounds.answers(lists, groups, np.full(4, 0.5), 0.3, np.full((1, 4), 0.2))
    assert (accepted.tolist(), refused.tolist()) == ([[0, 1], [0, 3]], [[0, 2]])


def test_the_curves_are_those_of_the_new_links():
    columns = GRAPH.columns.copy()
    columns.loc[:9, "gender"] = ""
    gender = {who: g for who, g in zip(GRAPH.ids, columns["gender"], strict=True) if g}
    simulation = friends(graph=replace(GRAPH, columns=columns), seeds=2, across=(1, 0.3))
    links, arms = simulation.new_links(1), simulation_figures(simulation)["other"]["arms"]
    for arm, figures in arms.items():
        found = []
        for seed in (0, 1):
            new = links[(links["arm"] == arm) & (links["seed"] == seed) & (links["round"] <= 2)]
            network = nx.Graph([*START, *new[["source", "target"]].values.tolist()])
            assert network.number_of_edges() == len(START) + len(new)
            degrees = {who: network.degree[who] for who in gender}
            women, men = (
                [d for w, d in degrees.items() if gender[w] == g] for g in ("Woman", "Man")
            )
            gaps = sum(abs(a - b) for a, b in combinations(degrees.values(), 2))
            across = [gender[a] != gender[b] for a, b in network.subgraph(gender).edges]
            gini = gaps / len(degrees) / sum(degrees.values())
            found.append([np.mean(across), np.mean(women), np.mean(women) / np.mean(men), gini])
        for summary, of in (
            (figures, np.mean),
            (figures["low"], np.min),
            (figures["high"], np.max),
        ):
            of_women = (
                summary[n]["Woman"][2] for n in ("links_per_person", "links_against_others")
            )
            ours = [summary["across"][2], *of_women, summary["gini"][2]]
            assert ours == pytest.approx(of(found, axis=0))


def test_ties_share_the_last_places_of_the_top_tenth():
    assert top_tenth(np.array([9, 5, 5, 5, 5, *[1] * 15])).tolist() == [
        0.5,
        *[0.125] * 4,
        *[0] * 15,
    ]


def test_a_direction_needs_seeds_that_agree():
    cases = ([1, 1.1, 0.9], [-1, -1.1, -0.9], [1, 3, 0.2], [0, 0, 0], [5])
    assert [direction(np.array(case, float)) for case in cases] == [1, -1, 0, 0, 0]


@pytest.mark.parametrize("kind", KINDS[:2], ids=str)
def test_a_network_may_fill_up(kind):
    links = run(load_graph("karate"), sensitive="club", shown=20, accept=20, rounds=4, **kind)
    counts = links.new_links().groupby("arm").size()
    assert counts["baseline"] == counts["repaired"] == 34 * 33 // 2 - 78


@pytest.mark.parametrize(
    ("choices", "said"),
    [
        ({"accept": 6}, "Accept fewer"),
        ({"accept": math.nan}, "must be a number"),
        ({"across": 30}, "Write 30% as 0.3"),
        ({"across": (1, 0.5, 0)}, "one or two"),
        ({"rounds": 0}, "number of rounds"),
        ({"recommender": "friends", "method": "gfo"}, "Choose from: rerank"),
        ({"recommender": "autoencoder"}, "ranker or friends"),
        ({"aim": "Woman=0.5,Elf=0.5"}, "no group"),
        ({"rounds": 5000, "seeds": 100}, r"too large: it would take about [\d,]+ hours"),
    ],
)
def test_refusals_say_what_to_do(choices, said):
    with pytest.raises(FairEGMError, match=said):
        run(**choices)


def test_a_cluster_is_allowed_the_time_for_each_seed():
    scenario = Scenario(sensitive="gender", seeds=500)
    check_scenario(GRAPH, scenario, on_cluster=True)
    with pytest.raises(FairEGMError, match="too large"):
        check_scenario(GRAPH, scenario)


def test_a_scenario_survives_an_address():
    scenario = Scenario(sensitive="a&b", recommender="friends", across=0.4, top=[3, 5], rest=1)
    assert scenario.across == (0.4, 1)
    assert scenario_from_text(scenario_to_text(scenario, briefly=True)) == scenario
    for text in ("", "[1]", '{"sensitive":"a","x":1}', '{"sensitive":"a","grouping":3}', "{}"):
        with pytest.raises(FairEGMError, match="cannot be read"):
            scenario_from_text(text)
