import json

import numpy as np
import pandas as pd
import pytest

from fairegm_core.archive.audit_file import audit_from_bytes, audit_to_bytes
from fairegm_core.cli.main import main
from fairegm_core.common.errors import FairEGMError
from fairegm_core.explain.findings.answer import headline
from fairegm_core.explain.findings.reranking import reranking_effect
from fairegm_core.measure.standing import standard_of
from fairegm_core.own_lists import read
from fairegm_core.own_lists.audit import audit_reading
from fairegm_core.own_lists.cells.text import numbers
from fairegm_core.own_lists.options import GUESS_COLUMNS, ListOptions
from fairegm_core.readers.files import File
from fairegm_core.readers.question import QuestionError
from fairegm_core.report.tables.data import data_tables, reranked_table
from fairegm_core.report.tables.spreadsheet import csv_bytes
from fairegm_core.rerank.places import reranked_places
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings

SIZE = 24
NUMBERS = tuple(map(str, range(SIZE)))
STEPS = (2, 4, 6, 1, 8, 3)
"""Each list, as steps around a ring. Even steps stay in the group."""
LISTS = (np.arange(SIZE)[:, None] + STEPS) % SIZE
SETTINGS = Settings(sensitive="team", method="cfo", seed=3)


def ring(ids=NUMBERS):
    return Graph(
        name="Ring",
        ids=ids,
        names=tuple(f"Name {chr(65 + node)}" for node in range(SIZE)),
        links=np.array([(u, u + 12) for u in range(12)]),
        columns=pd.DataFrame({"team": ["red", "blue"] * (SIZE // 2)}),
        noun="people",
    )


def long_file(heading, row, *, shuffled=False):
    cells = [(u, v, place) for u in range(SIZE) for place, v in enumerate(LISTS[u])]
    if shuffled:
        cells = np.random.default_rng(0).permutation(cells).tolist()
    lines = [
        row.format(
            row=number,
            u=u,
            v=v,
            rank=place + 1,
            score=0.95 - place / 4,
            comma=f"{9.5 - place}".replace(".", ","),
            u_name=f"Name {chr(65 + u)}",
            v_name=f"name {chr(97 + v)}",
        )
        for number, (u, v, place) in enumerate(cells)
    ]
    return "\n".join(filter(None, [heading, *lines]))


def audit_lists(graph, settings, name, data, options=GUESS_COLUMNS):
    return audit_reading(graph, settings, read.read_lists([File(name, data)], graph, options))


def audited(text, graph=None):
    return audit_lists(graph or ring(), SETTINGS, "lists.csv", text.encode())


@pytest.mark.parametrize(
    ("heading", "row", "shuffled"),
    [
        ("id,rank,recommended", "{u},{rank},{v}", True),
        ("who,whom,score", "{u},{v},{score}", True),
        ("Score,Suggested user,User", "{score},{v},{u}", True),
        ("person,recommended_to,position", "{v},{u},{rank}", True),
        ("source,target,rank,score", "{u}.0,{v},{rank},1", True),
        ("from;to;similarity", "{u};{v};{comma}", True),
        ("a,b,c", "{u},{rank},{v}", True),
        ("a,b,distance", "{u_name},{v_name},{rank}.5", True),
        ("user_id,user_name,other_id,p", "{u},{u_name},{v},{score}", True),
        (",user,friend,rank", "{row},{u},{v},{rank}", False),
        ("user,friend", "{u},{v}", False),
        ("", "{u},{v},{rank}", True),
        ("", "{u}\t{v}\t{score}", False),
        ("", "{row},{u},{v},{rank}", False),
    ],
)
def test_every_layout_gives_the_same_lists(heading, row, shuffled):
    audit = audited(long_file(heading, row, shuffled=shuffled))
    assert audit.baseline.lists.tolist() == LISTS.tolist()


@pytest.mark.parametrize("heading", ["user,rank 1,rank 2,rank 3,rank 4,rank 5,rank 6\n", ""])
def test_one_whole_list_on_each_row(heading):
    rows = "\n".join(",".join(map(str, [u, *LISTS[u]])) for u in range(SIZE))
    assert audited(heading + rows).baseline.lists.tolist() == LISTS.tolist()


def test_the_figures_need_no_training_and_those_that_do_stay_empty():
    audit = audited(long_file("who,whom,score", "{u},{v},{score}"))
    assert audit.uploaded
    assert audit.outcome is audit.baseline
    assert audit.settings == Settings(sensitive="team", method="base")
    assert audit.metrics["same_group@10"] == pytest.approx(4 / 6)
    assert audit.metrics["dp@10"] == pytest.approx(0.5 * np.log(0.25 / (2 / 9)))
    assert [audit.metrics[key] for key in ("auroc", "f1", "recall@10")] == [None] * 3
    assert "Of every 100 suggestions in the top 6, 67 stay" in " ".join(headline(audit))
    assert headline(audit_from_bytes(audit_to_bytes(audit))) == headline(audit)


def test_everything_dropped_or_odd_is_counted():
    rows = "0,99,9 0,3,8 0,0,7 0,12,6 0,3,5 0,5,oops 0,7,4 77,1,3 1,2,2 1,4,2"
    audit = audited("who,whom,score\n" + rows.replace(" ", "\n"))
    assert audit.baseline.lists[:3].tolist() == [[3, 12, 7, 5], [2, 4, -1, -1], [-1] * 4]
    assert audit.baseline.scores[0, :3].tolist() == [8, 6, 4]
    notes = " ".join(audit.network.notes)
    for words in (
        "lacks 2 ids of the lists, such as “77” and “99”. That leaves out 2 of the 10",
        "1 suggestion of someone to themselves",
        "Merged 1 repeat",
        "Kept 1 suggestion of someone who is already linked",
        "for want of a score: 1 row",
        "ties with another in the same list: 1 row",
        "from 2 to 4 suggestions",
        "no list for 22 of the 24 people",
    ):
        assert words in notes
    assert audit_from_bytes(audit_to_bytes(audit)).metrics == audit.metrics


def test_one_endless_list_is_cut_with_a_note(monkeypatch):
    monkeypatch.setattr(read, "MOST_SLOTS", 1)
    monkeypatch.setattr(read, "LIST_LENGTH", 5)
    audit = audited(long_file("who,whom", "{u},{v}"))
    assert audit.baseline.lists.tolist() == LISTS[:, :5].tolist()
    assert any("leaves out 24 suggestions" in note for note in audit.network.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("who,whom\nx,y\ny,z", "ids such as “x”, “y” and “z”, and the graph has “0”"),
        ("who,whom\n1,1\n2,2", "to themselves"),
        ("who\n1\n2", "lists.csv"),
        ("who,whom,rank\n", "lists.csv"),
        ("", "lists.csv"),
    ],
)
def test_refusals_say_what_is_wrong(text, words):
    with pytest.raises(FairEGMError, match=words):
        audited(text)


@pytest.mark.parametrize(
    "options", [{"whom_column": "a"}, {"whom_column": "b", "rank_column": "c"}]
)
def test_a_wrong_choice_of_columns_is_refused(options):
    chosen = ListOptions(who_column="a", **options)
    with pytest.raises(FairEGMError, match="hoose"):
        audit_lists(ring(), SETTINGS, "lists.csv", b"a,b,c\n1,2,best\n", chosen)


def test_our_own_export_reads_back_with_awkward_ids():
    ids = ("=1+1", "'=1+1", "-5", "007", "7", "NA", "ab", "AB", *map(str, range(8, SIZE)))
    exported = pd.DataFrame({"id": np.repeat(ids, 6), "recommended": np.array(ids)[LISTS.ravel()]})
    audit = audit_lists(ring(ids), SETTINGS, "lists.csv", csv_bytes(exported))
    assert audit.baseline.lists.tolist() == LISTS.tolist()


def test_reranking_takes_the_best_of_each_group_and_invents_nobody():
    audit = audited(long_file("who,whom,score", "{u},{v},{score}") + "\n")
    places = reranked_places(audit, standard_of(audit, top=4), gentle=False)
    first = reranked_table(audit, places).head(4)
    assert first["recommended"].tolist() == ["2", "1", "4", "3"]
    assert first["original_rank"].tolist() == [1, 4, 2, 6]
    assert first["score"].tolist() == pytest.approx([0.95, 0.2, 0.7, -0.3])
    effect = " ".join(reranking_effect(audit, places, standard_of(audit, top=4), gentle=False))
    assert "goes from 75% to 50%" in effect
    assert "75% of the suggestions were already in the top 4" in effect
    assert "reranked" not in data_tables(audit)  # No list is longer than the usual length.


def test_reranking_keeps_a_list_that_has_nothing_to_spare():
    audit = audited("who,whom\n0,2\n0,4\n1,3\n1,5\n1,7\n1,2")
    places = reranked_places(audit, standard_of(audit, top=3), gentle=False)
    assert places[:3].tolist() == [[0, 1, -1], [0, 3, 1], [-1, -1, -1]]


def asked(text):
    with pytest.raises(QuestionError) as caught:
        audited(text)
    return caught.value


def answered(text, answer):
    return audit_lists(ring(), SETTINGS, "lists.csv", text.encode(), ListOptions(**answer.changes))


def test_items_whose_numbers_match_nodes_are_asked_about():
    text = long_file("user_id,movie_id,rank", "{u},{v},{rank}")
    question = asked(text)
    assert "--whom-column movie_id" in str(question)
    assert (answered(text, question.answers[-1]).outcome.lists == LISTS).all()


def test_a_rating_is_not_taken_for_whom():
    rows = [f"{u},{1 + (u + v) % 5},{v}" for u in range(SIZE) for v in LISTS[u]]
    text = "\n".join(["user,recommendation stars,other", *rows])
    assert (answered(text, asked(text).answers[-1]).outcome.lists == LISTS).all()


def test_many_suggestions_outside_the_graph_are_asked_about():
    strangers = "".join(f"\n{u},{100 + n},{7 + n}" for u in range(SIZE) for n in range(6))
    assert (
        "% of its suggestions outside"
        in asked(long_file("who,whom,rank", "{u},{v},{rank}") + strangers).text
    )


def test_padding_that_is_also_an_id_is_asked_about():
    rows = [f"{u},{LISTS[u, 0] or 5},0,0" for u in range(SIZE)]
    text = "\n".join(["who,rec 1,rec 2,rec 3", *rows])
    lists = answered(text, asked(text).answers[0]).outcome.lists
    assert lists.tolist() == [[v or 5] for v in LISTS[:, 0]]


def test_rows_that_were_not_shown_are_asked_about():
    unshown = "".join(f"\n{u},{(u + 5) % SIZE},0.99,no" for u in range(SIZE))
    text = long_file("who,whom,score,displayed", "{u},{v},{score},yes") + unshown
    assert (answered(text, asked(text).answers[0]).outcome.lists == LISTS).all()


def test_flags_choose_the_columns(tmp_path, capsys):
    rows = [f"{(u + step) % 34},{u},{step},{step}" for u in range(34) for step in (1, 2)]
    (tmp_path / "l.csv").write_text("\n".join(["a,b,rank,points", *rows]))
    command = ["audit", "karate", "--sensitive", "club", "--json", "--who-column", "B"]
    assert main(command) == 2 and "--recommendations" in capsys.readouterr().err
    command += ["--recommendations", str(tmp_path / "l.csv"), "--score-column", "points"]
    assert main(command) == 0
    notes = " ".join(json.loads(capsys.readouterr().out)["notes"])
    assert "“b” is who was shown a suggestion, and “a” whom" in notes
    assert "by “points”, highest first" in notes


def test_a_score_is_read_however_its_digits_are_typed():
    cells = pd.Series(["０．５", "−2", "30%", "n/a", ""], dtype=str)
    np.testing.assert_array_equal(numbers(cells), [0.5, -2, 30, np.nan, np.nan])
