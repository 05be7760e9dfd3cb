"""Each sign of a wrong reading, its look-alike that must pass, and the way to insist."""

import argparse
import random
import shlex
from itertools import combinations

import networkx as nx
import pytest

from fairegm_core.cli.graph_options import add_graph_options
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.notes import Weighty, ranked
from fairegm_core.prepare.attributes import describe_attributes
from fairegm_core.readers.question import Answer
from fairegm_core.readers.two_kinds import shared
from tests.readers.helpers import column_of, links_of, notes_of, question, read, refusal
from tests.readers.shapes import text

GRAPH = nx.relabel_nodes(nx.gnm_random_graph(30, 70, seed=1), lambda node: str(node + 1))
ARCS = list(GRAPH.edges)
LINKS = set(map(frozenset, ARCS))
PEOPLE = text([("id", "gender"), *((u, "FM"[int(u) % 2]) for u in GRAPH)])


def with_people(*rows):
    return {"n.csv": PEOPLE, "l.csv": text(rows)}


def memberships(seed=0):
    generator = random.Random(seed)
    return [(u, str(club)) for u in GRAPH for club in generator.sample(range(1, 21), 4)]


def test_a_code_is_a_node_if_the_node_table_has_it_or_the_user_insists():
    files = with_people(("from", "to"), *ARCS, ("1", "99"), ("2", "99"))
    assert links_of(read(files)) == LINKS and "“99”" in read(files).notes[0]
    assert len(read(files, nobody="(none)").links) == 72
    assert len(read(files | {"n.csv": PEOPLE + "99,F\n"}).links) == 72


def test_a_code_may_be_in_the_first_column():
    assert links_of(read(with_people(("ratee", "rater"), *ARCS, ("0", "2"), ("0", "5")))) == LINKS


def test_nominations_in_reverse_order():
    rows = [(*[*GRAPH[u], *"." * 12][11::-1], "FM"[int(u) % 2], u) for u in GRAPH]
    headings = (*(f"Q7_{n}" for n in range(12, 0, -1)), "gender", "id")
    assert links_of(read({"s.csv": text([headings, *rows])})) == LINKS


def test_a_stranger_with_far_more_links_than_anyone_is_asked_about():
    asked = question(with_people(("from", "to"), *ARCS, *((u, "left") for u in GRAPH)))
    assert [a.outcome for a in asked.answers] == ["30 people, 70 links", "31 people, 100 links"]
    assert set(asked.rows["to"]) == {"left"}


def test_those_who_named_nobody_stay_without_a_node_table():
    graph = read({"l.csv": text([("from", "to"), *ARCS, ("31", "NA"), ("32", "NA")])})
    assert links_of(graph) == LINKS and {"31", "32"} < set(graph.ids) and "NA" not in graph.ids


def test_one_of_several_ties_can_be_picked():
    rows = [(*arc, place % 2, int(place % 3 == 0)) for place, arc in enumerate(ARCS)]
    files = with_people(("ego", "alter", "friend", "advice"), *rows)
    assert links_of(read(files)) == {frozenset(row[:2]) for row in rows if any(row[2:])}
    assert links_of(read(files, weight_column="advice")) == set(map(frozenset, ARCS[::3]))
    assert links_of(read(files, weight_column="(none)")) == LINKS


def test_a_yes_or_no_about_an_end_or_a_link_is_not_asked_about():
    rows = [(u, v, int(u) % 2, int(v) % 2, place % 2) for place, (u, v) in enumerate(ARCS)]
    files = with_people(("from", "to", "from remote", "to remote", "mutual"), *rows)
    assert links_of(read(files)) == LINKS


def test_a_scale_for_every_pair_is_asked_about():
    rows = [(*p, 3 if frozenset(p) in LINKS else 1 + int(p[0]) % 2) for p in combinations(GRAPH, 2)]
    files = with_people(("ego", "alter", "closeness"), *rows)
    changes = question(files).answers[1].changes
    assert changes["no_link"] == ("closeness=1", "closeness=2")
    assert links_of(read(files, weight_column="closeness", no_link=("1", "2"))) == LINKS
    assert links_of(read(files, **changes)) == LINKS


@pytest.mark.parametrize(
    ("column", "yes", "no"), [("how often", "Daily", "Never"), ("knows", 1, 2)]
)
def test_answers_in_other_words_are_asked_about(column, yes, no):
    others = [pair for pair in combinations(GRAPH, 2) if frozenset(pair) not in LINKS][::9]
    files = with_people(("a", "b", column), *((*p, yes) for p in ARCS), *((*p, no) for p in others))
    assert LINKS in [links_of(read(files, **answer.changes)) for answer in question(files).answers]


def test_a_code_for_no_answer_in_a_matrix_is_no_link():
    rows = [(u, *(99 if u == "30" else int(GRAPH.has_edge(u, v)) for v in GRAPH)) for u in GRAPH]
    files = with_people(("", *GRAPH), *rows)
    assert links_of(read(files)) == LINKS and "“99”" in read(files).notes[0]
    assert len(read(files, weight_column="(none)").links) == 70 + 29 - GRAPH.degree["30"]


@pytest.mark.parametrize("heading", ["Do you know - P{}", "Whom do you know? [P{}]"])
def test_a_roster_whose_columns_repeat_the_question(heading):
    rows = [(f"P{u}", "F", *("Yes" * GRAPH.has_edge(u, v) for v in GRAPH)) for u in GRAPH]
    graph = read({"s.csv": text([("name", "gender", *map(heading.format, GRAPH)), *rows])})
    assert links_of(graph) == {frozenset((f"P{u}", f"P{v}")) for u, v in ARCS}


def test_padded_neighbours_with_no_header():
    rows = [(u, *[*GRAPH[u], *[0] * 12][:12]) for u in GRAPH]
    assert links_of(read(with_people(*rows))) == LINKS


@pytest.mark.parametrize("width", [22, 40])
def test_a_matrix_of_numbered_users_and_numbered_films(width):
    held, films = set(memberships()), [str(film) for film in range(1, width + 1)]
    files = with_people(
        ("user", *films), *((u, *(4 * ((u, f) in held) for f in films)) for u in GRAPH)
    )
    expected = links_of(read(with_people(("user", "film"), *held), link_shared=2))
    assert "--link-shared" in str(question(files))
    assert links_of(read(files, link_shared=2)) == expected


def test_ratings_between_double_colons():
    ratings = "".join(f"{u}::{film}::{1 + int(film) % 5}::978300760\n" for u, film in memberships())
    assert "--link-shared" in str(question({"n.csv": PEOPLE, "ratings.dat": ratings}))


def test_a_rating_is_not_taken_for_an_end():
    rows = [(u, 1 + place % 5, v) for place, (u, v) in enumerate(ARCS)]
    files = with_people(("judge", "stars", "judged"), *rows)
    assert links_of(read(files)) == LINKS


def test_a_node_table_that_looks_like_more_links_is_used():
    rows = [(u, int(u) % 30 + 1, "FM"[int(u) % 2]) for u in GRAPH]
    nodes = text([("staff", "deputy", "gender"), *rows])
    graph = read(with_people(("from", "to"), *ARCS) | {"n.csv": nodes})
    assert links_of(graph) == LINKS and column_of(graph, "gender") == {r[0]: r[2] for r in rows}
    assert "as the node table" in graph.notes[0]


def test_a_clock_that_passes_through_the_ids_is_no_end():
    rows = [(t // 2, u, v, "FM"[int(u) % 2], "FM"[int(v) % 2]) for t, (u, v) in enumerate(ARCS * 9)]
    assert links_of(read({"log.dat": text(rows, " ")})) == LINKS


def test_a_second_row_of_headings_is_no_node():
    nodes = PEOPLE.replace("\r\n", "\r\nStaff number,Your gender\r\n", 1)
    links = text([("from", "to"), ("Who are you?", "Whom did you name?"), *ARCS])
    graph = read({"n.csv": nodes, "l.csv": links})
    assert len(graph.ids) == 30 and links_of(graph) == LINKS
    assert set(graph.columns.iloc[:, 0]) == {"F", "M"}


def test_surveymonkey_keeps_its_questions_as_headings():
    nodes = PEOPLE.replace("\r\n", "\r\nOpen-Ended Response,Response\r\n", 1)
    graph = read(with_people(("from", "to"), *ARCS) | {"n.csv": nodes})
    assert len(graph.ids) == 30 and set(graph.columns["gender"]) == {"F", "M"}


def test_the_same_people_in_two_years_are_not_split():
    nodes = [(u, year, "FM"[int(u) % 2], year - 1990) for u in GRAPH for year in (2020, 2021)]
    links = text([("from", "to", "year"), *((*arc, 2020) for arc in ARCS)])
    files = {"n.csv": text([("id", "year", "gender", "age"), *nodes]), "l.csv": links}
    assert "disagree" in refusal(files)


def test_ids_may_restart_within_two_columns():
    generator, places = random.Random(0), [(s, c) for s in "AB" for c in "xy"]
    nodes = [(*place, u, generator.choice("FM")) for place in places for u in GRAPH]
    links = [(*place, *arc) for place in places for arc in ARCS]
    graph = read(
        {
            "n.csv": text([("school", "class", "id", "gender"), *nodes]),
            "l.csv": text([("school", "class", "from", "to"), *links]),
        }
    )
    assert column_of(graph, "gender") == {"/".join(row[:3]): row[3] for row in nodes}
    assert links_of(graph) == {frozenset((f"{s}/{c}/{u}", f"{s}/{c}/{v}")) for s, c, u, v in links}


def test_a_survey_with_76_nomination_columns_offers_every_wave():
    headings = [f"w{wave}_friend{n}" for wave in range(1, 5) for n in range(1, 20)]
    rows = [
        (u, "FM"[u % 2], *(x for w in range(1, 5) for x in [(u + w) % 30 + 1, *["NA"] * 18]))
        for u in range(1, 31)
    ]
    files = {"s.csv": text([("id", "gender", *headings), *rows])}
    offered = [answer.changes["nominations"] for answer in question(files).answers]
    assert offered == ["w1_friend*", "w2_friend*", "w3_friend*", "w4_friend*", "(any)"]
    graph = read(files, nominations="w4_friend*")
    assert links_of(graph) == {frozenset((str(u), str((u + 4) % 30 + 1))) for u in range(1, 31)}
    assert list(graph.columns) == ["gender"]


@pytest.mark.parametrize("least", [1, 2, 3])
def test_shared_links_are_those_of_a_bipartite_projection(least, monkeypatch):
    monkeypatch.setattr(shared, "_BLOCK_WORK", 100)
    rows = memberships()
    both = nx.Graph((u, f"club {club}") for u, club in rows)
    projected = nx.bipartite.weighted_projected_graph(both, list(GRAPH)).edges(data="weight")
    graph = read(with_people(("club", "person"), *(r[::-1] for r in rows * 2)), link_shared=least)
    assert links_of(graph) == {frozenset((u, v)) for u, v, count in projected if count >= least}
    assert "has things in common" in graph.notes[0] and "not audited" in graph.notes[0]


def test_the_kind_with_the_attribute_is_kept():
    clubs = text([("club", "sport"), *((n, ("ball", "water")[n % 2]) for n in range(1, 21))])
    graph = read({"c.csv": clubs, "l.csv": text([("user", "club"), *memberships()])}, link_shared=1)
    assert len(graph.ids) == 20 and list(graph.columns) == ["sport"]


def test_clubs_in_a_persons_own_row():
    held = {u: [f"Club {club}" for v, club in memberships() if v == u] for u in GRAPH}
    expected = links_of(read(with_people(("user", "club"), *memberships()), link_shared=2))
    wide = [("id", "sex", "club 1", "club 2", "club 3", "club 4")]
    wide += [(u, "FM"[int(u) % 2], *clubs) for u, clubs in held.items()]
    listed = [("id", "sex", "clubs"), *((*row[:2], "; ".join(row[2:])) for row in wide[1:])]
    for rows in (wide, listed):
        assert "--link-shared" in str(question({"p.csv": text(rows)}))
        assert links_of(read({"p.csv": text(rows)}, link_shared=2)) == expected


def test_too_many_shared_links_are_counted_and_not_built():
    rows = [(u, club) for u in range(4600) for club in ("all", f"c{u // 4}")]
    files = {"l.csv": text([("user", "club"), *rows])}
    assert question(files).answers[0].changes == {"link_shared": 2}
    assert "limit of 10,000,000 links" in refusal(files, link_shared=1)
    assert "as many as 3" in refusal(files, link_shared=3)
    assert "at least 1" in refusal(files, link_shared=0)


def test_one_kind_can_be_insisted_on():
    assert links_of(read(with_people(("user", "item"), *ARCS), same_kind=True)) == LINKS


@pytest.mark.parametrize(
    "graph",
    [
        nx.barabasi_albert_graph(200, 3, seed=0),
        nx.gnp_random_graph(60, 0.1, seed=0, directed=True),
        nx.gn_graph(100, seed=0),
        nx.grid_2d_graph(8, 8),
        nx.karate_club_graph(),
        nx.connected_caveman_graph(6, 8),
        nx.wheel_graph(40),
    ],
)
@pytest.mark.parametrize("headings", [[], [("user", "friend", "weight")], [("a", "b", "n")]])
def test_ordinary_graphs_are_not_asked_about(graph, headings):
    edges = list(nx.convert_node_labels_to_integers(graph).edges)
    rows = [(*edge, 1 + place % 5) for place, edge in enumerate(edges)]
    found = read({"l.csv": text([*headings, *rows])})
    assert links_of(found) == {frozenset(map(str, edge)) for edge in edges}


@pytest.mark.parametrize("value", ["-9", "(none)", "w1_friend*", "it's", 'a "b" $c', "Zoë K"])
def test_flags_survive_a_shell(value):
    parser = argparse.ArgumentParser()
    add_graph_options(parser)
    flags = Answer("", {"nobody": (value, "0"), "same_kind": True}).flags
    parsed = parser.parse_args(["file", *shlex.split(flags)])
    assert (parsed.nobody, parsed.same_kind) == ([value, "0"], True)


def test_notes_are_ranked_and_folded():
    alike = [f"Filled {n} gaps in “c{n}”." for n in range(2, 200)]
    first, second = ranked([*alike, Weighty("Dropped a row.")])
    assert first == "Dropped a row." and second.startswith(alike[0]) and "197 more" in second


def test_a_survey_with_gaps_in_many_columns_gives_few_notes():
    rows = [
        (u, *("NA" if int(u) <= 1 + n % 3 else "ab"[int(u) % 2] for n in range(90))) for u in GRAPH
    ]
    nodes = text([("id", *(f"item {chr(65 + n % 26)}{n}" for n in range(90))), *rows])
    attributes, notes = describe_attributes(read(with_people(("a", "b"), *ARCS) | {"n.csv": nodes}))
    assert len(attributes) == 90 and 0 < len(notes) <= 4


def test_postcodes_are_not_cut_into_bands():
    nodes = text([("id", "Postcode (home)"), *((n, 10115 + n % 25 * 40) for n in range(1, 151))])
    attributes, _ = describe_attributes(read(with_people(("a", "b"), *ARCS) | {"n.csv": nodes}))
    assert set(attributes["Postcode (home)"].values()) == {6}


def test_advice_on_an_unreadable_file_is_given_beside_a_readable_one():
    unreadable = {"g.gephi": b"PK\x05\x06" + bytes(18)}
    with pytest.raises(FairEGMError, match="open it in Gephi"):
        read({"n.csv": PEOPLE} | unreadable)
    assert "open it in Gephi" in notes_of(read(with_people(("a", "b"), *ARCS) | unreadable))
