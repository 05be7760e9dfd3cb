"""Rows that are no links, in any words; and columns that only describe a link."""

from itertools import combinations, cycle

import networkx as nx
import pandas as pd
import pytest

from tests.readers.helpers import links_of, notes_of, question, read, refusal
from tests.readers.shapes import text
from tests.readers.test_checks import ARCS, GRAPH, LINKS, PEOPLE, with_people
from tests.readers.test_shapes import readings
from tests.readers.typed_files import labelled

OTHERS = [pair for pair in combinations(GRAPH, 2) if frozenset(pair) not in LINKS][::9]


def rows(ties, others):
    return [(*p, x) for p, x in [*zip(ARCS, cycle(ties)), *zip(OTHERS, cycle(others))]]


@pytest.mark.parametrize(
    ("heading", "ties", "others"),
    [
        ("status", ["accepted"], ["blocked", "pending", ""]),
        ("status", ["Accepted", "ACCEPTED"], ["requested"]),
        ("status", [1], [0, 2, 3]),
        ("status", [""], ["blocked"]),
        ("type", ["friend", "colleague"], ["enemy", "not_known"]),
        ("event", ["follow"], ["unfollow"]),
        ("relation", ["like"], ["dislike"]),
        ("Zustand", ["angenommen"], ["abgelehnt", "offen"]),
        ("estado", ["aceptada"], ["rechazada"]),
        ("tyyppi", ["ystävä", "työkaveri"], ["estetty"]),
        ("状態", ["承認"], ["拒否"]),
        ("друг", ["да"], ["нет"]),
        ("barát", ["igen"], ["nem"]),
        ("value", ["ano"], ["ne"]),
        ("friend", ["yes"], ["no", "maybe"]),
        ("blocked", ["no"], ["yes"]),
        ("friend_removed", [0], [1]),
        ("deleted_at", ["", "NULL"], [f"2024-03-{day}" for day in range(1, 29)]),
        ("class", ["friend"], ["enemy"]),
        ("weight", [1], ["(1)", "2-"]),
        ("q7", ["1 = Czasem"], ["0 = Nigdy"]),
        ("q7", ["+"], ["-"]),
        ("q7", ["👍"], ["👎"]),
        ("sentiment", ["positive"], ["negative", "neutral"]),
        ("weight", [1, 2], [-1, 0]),
        ("rating", range(1, 11), range(-10, 0)),
        ("Bewertung", ["0.5", "1.25"], ["-0.25", "−2"]),
        ("trust", [1, 2], [0, -1, -2]),
    ],
)
def test_kinds_of_row_are_asked_about_and_an_answer_gives_the_links(heading, ties, others):
    files = with_people(("from", "to", heading), *rows(ties, others))
    assert heading in question(files).text
    assert LINKS in map(links_of, readings(files))
    assert any(len(graph.links) > len(LINKS) for graph in readings(files))


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Type", ["Directed", "Undirected"]),
        ("type", ["friend", "colleague", "family"]),
        ("channel", ["Slack", "Teams"]),
        ("via", ["email", "phone", "chat"]),
        ("status", ["accepted"]),
        ("year", [2020, 2021]),
        ("when", ["2024-01-05", "2024-02-05"]),
        ("lon", [-3.5, 2.25]),
        ("weight", [-1, -2]),
    ],
)
def test_a_column_that_plainly_describes_links_is_not_asked_about(heading, values):
    assert links_of(read(with_people(("from", "to", heading), *rows(values, [])))) == LINKS


def test_signs_with_no_header_in_a_graph_file_and_in_a_matrix():
    signed = nx.Graph()
    signed.add_weighted_edges_from(rows([1], [-1]))
    matrix = nx.to_pandas_adjacency(signed, dtype=int).to_csv()
    graphml = "\n".join(nx.generate_graphml(signed))
    assert links_of(read({"g": matrix})) == LINKS and "“-1”" in read({"g": matrix}).notes[0]
    for data in (text(rows([1], [-1]), " "), graphml):
        first, *_, last = question({"g": data}).answers
        assert links_of(read({"g": data}, **first.changes)) == LINKS
        assert len(read({"g": data}, **last.changes).links) == len(ARCS) + len(OTHERS)


def test_a_status_and_a_weight_of_0_both_count():
    table = [(*row, int(row[:2] != ARCS[0])) for row in rows(["ok"], ["blocked"])]
    files = with_people(("from", "to", "status", "weight"), *table)
    graph = read(files, **question(files).answers[0].changes)
    assert links_of(graph) == LINKS - {frozenset(ARCS[0])}
    assert f"Dropped {len(OTHERS)} rows with “blocked”" in notes_of(graph)
    for mistyped in ("status=bloked", "staus=blocked"):
        assert "No rows" in refusal(files, no_link=mistyped)


def test_an_unfollow_can_undo_a_follow():
    log = [(*pair, "follow") for pair in ARCS + OTHERS]
    log += [(*pair, "unfollow") for pair in [*OTHERS, ARCS[0]]] + [(*ARCS[0], "follow")]
    files = with_people(("from", "to", "action"), *log)
    [answer, *_] = (a for a in question(files).answers if "last row" in a.label)
    assert links_of(read(files, **answer.changes)) == LINKS


@pytest.mark.parametrize("second", ["advice", "lunch"])
def test_a_roster_with_several_ties_names_them_all(second):
    table = [(*row, place % 4) for place, row in enumerate(rows([1], [0]))]
    files = with_people(("ego", "alter", "friend", second), *table)
    assert f"“{second}”" in notes_of(read(files, weight_column="friend"))
    said = str(question(files)) if second == "advice" else notes_of(read(files))
    assert "“friend”" in said and f"“{second}”" in said


@pytest.mark.parametrize("suffix", ["dta", "sav"])
class TestValueLabels:
    def ties(self, suffix, heading, ties, others, labels):
        frame = pd.DataFrame(rows(ties, others), columns=["ego", "alter", heading]).astype(int)
        return {"n.csv": PEOPLE, f"l.{suffix}": labelled(suffix, frame, {heading: labels})}

    @pytest.mark.parametrize("heading", ["weight", "talk", "frequency"])
    @pytest.mark.parametrize(
        "labels", [{0: "Nigdy", 1: "Czasem", 2: "Co dzień"}, {0: "Not at all"}]
    )
    def test_0_is_no_tie_in_any_words(self, suffix, heading, labels):
        assert links_of(read(self.ties(suffix, heading, [1, 2], [0], labels))) == LINKS

    @pytest.mark.parametrize(
        ("heading", "others", "labels"),
        [
            ("q5", [0], {0: "Nigdy", 1: "Czasem"}),
            ("weight", [2], {1: "Often", 2: "Not at all"}),
            ("friendship", [0, 2], {0: "Pending", 1: "Accepted", 2: "Blocked"}),
        ],
    )
    def test_a_label_that_may_deny_a_tie_is_asked_about(self, suffix, heading, others, labels):
        files = self.ties(suffix, heading, [1], others, labels)
        assert LINKS in [links_of(read(files, **a.changes)) for a in question(files).answers]

    @pytest.mark.parametrize("stem", ["friend", "q7_"])
    @pytest.mark.parametrize("labels", [{0: "Ninguém"}, {n: f"P {n % 20}" for n in range(31)}])
    def test_nominations_keep_their_numbers(self, suffix, stem, labels):
        places = [f"{stem}{n}" for n in range(1, 11)]
        table = [(u, 1 + int(u) % 2, *[*GRAPH[u], *[0] * 10][:10]) for u in GRAPH]
        frame = pd.DataFrame(table, columns=["id", "sex", *places]).astype(int)
        given = dict.fromkeys(places, labels) | {"sex": {1: "F", 2: "M"}}
        graph = read({f"s.{suffix}": labelled(suffix, frame, given)})
        assert links_of(graph) == LINKS and set(graph.columns["sex"]) == {"F", "M"}

    def test_a_matrix_keeps_its_numbers(self, suffix):
        frame = nx.to_pandas_adjacency(GRAPH, dtype=int).add_prefix("id")
        given = {column: {0: "Not at all", 1: "Often"} for column in frame}
        data = labelled(suffix, frame.rename(index=int).reset_index(names="id"), given)
        assert links_of(read({f"m.{suffix}": data, "n.csv": PEOPLE})) == LINKS

    def test_a_number_with_some_labels_stays_one_and_empty_labels_are_ignored(self, suffix):
        frame = pd.DataFrame(
            {"id": range(1, 31), "age": [65, 99, *range(20, 48)], "sex": [1, 2] * 15}
        )
        given = {"age": {65: "65 or older", 99: "Refused"}, "sex": {1: " ", 2: ""}}
        files = {
            f"n.{suffix}": labelled(suffix, frame, given),
            "l.csv": text([("from", "to"), *ARCS]),
        }
        columns = read(files).columns
        assert columns["age"].tolist()[:3] == ["65", "", "20"] and set(columns["sex"]) == {"1", "2"}
