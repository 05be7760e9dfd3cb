"""Exports that are broken, too large or not about people are refused by name."""

import gzip
import json

import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_lists.files import parts
from fairegm_core.own_lists.options import ListOptions
from fairegm_core.own_lists.read import read_lists
from fairegm_core.readers.question import QuestionError
from tests.own_lists.invented import IDS, READ, USUAL, World, csv, lines, read, thirds, zipped

WORLD = World(IDS["text"])
FIRST, SECOND, THIRD = thirds(WORLD.table(USUAL))


def as_lines(frame):
    return frame.to_json(orient="records", lines=True).encode()


@pytest.mark.parametrize(
    ("write", "broken"),
    [
        (csv, csv(SECOND)[:-3]),
        (csv, csv(SECOND)[:-10]),
        (csv, gzip.compress(csv(SECOND))[:-30]),
        (csv, SECOND.to_parquet()[:-30]),
        (csv, csv(SECOND.drop(columns="score"))),
        (csv, csv(SECOND.assign(variant="b"))),
        (csv, b"id,gender\nu000x,f\nu037x,m\n"),
        (as_lines, as_lines(SECOND)[:-9]),
        (as_lines, as_lines(SECOND.rename(columns={"candidate_id": "other"}))),
        (as_lines, as_lines(SECOND.drop(columns="score"))),
        (as_lines, lines([{"total": 576}])),
    ],
)
def test_a_cut_off_or_mismatched_part_is_named(write, broken):
    with pytest.raises(FairEGMError, match="part-1") as caught:
        read(WORLD, {"part-0": write(FIRST), "part-1": broken, "part-2": write(THIRD)})
    assert not isinstance(caught.value, QuestionError)


def test_a_missing_part_is_named():
    with pytest.raises(FairEGMError, match="Only 2 of the 3 parts"):
        read(WORLD, {"r-00000-of-00003": csv(FIRST), "r-00002-of-00003": csv(THIRD)})
    notes = read(WORLD, {"r-0.csv": csv(FIRST), "r-2.csv": csv(THIRD), "r-3.csv": b""}).notes
    assert "skip the numbers “1”" in " ".join(notes)
    assert "empty: “r-3.csv”" in " ".join(notes)


def test_an_unfinished_job_is_refused():
    files = {"out/part-0.csv": csv(FIRST), "out/_temporary/0/part-1.csv": csv(SECOND)}
    with pytest.raises(FairEGMError, match="not finished"):
        read(WORLD, {"out.zip": zipped(files)})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"[" * 100_000 + b"]" * 100_000, "limit of 64 levels"),
        (b'{"a":' * 70 + b"[1]" + b"}" * 70, "limit of 64 levels"),
        (csv(WORLD.cells(lambda u: "[" * 70 + u + "]" * 70)), "limit of 64 levels"),
        (csv(WORLD.cells(lambda u: f"[{u} ... {u}]")), "shortened"),
        (csv(WORLD.cells(lambda u: str(WORLD.whom(u))[:40])), "cut off"),
        (READ["python list"](WORLD).replace(b"']\"\nu074x", b'"\nu074x'), "cut off"),
        (csv(WORLD.table(USUAL, v=[f"sku-{n % 99}" for n in range(576)])), "items"),
        (csv(WORLD.table(USUAL, u=WORLD.long["u"].where(WORLD.long["rank"] == 1))), "merged cells"),
        (csv(WORLD.wide(range(12)).set_axis(WORLD.ids).T), "run down its columns"),
        (
            zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"d": b"1"})})})}),
            "3 archives",
        ),
    ],
)
def test_refusals_say_why(data, words):
    with pytest.raises(FairEGMError, match=words):
        read(WORLD, data)


def test_visitors_with_no_id_are_not_taken_for_merged_cells():
    viewers = WORLD.long["u"].where(WORLD.long["u"].isin(WORLD.ids[:20]))
    assert read(WORLD, csv(WORLD.table(USUAL, u=viewers))).rows.tolist() == WORLD.truth[:20]


def test_too_many_files_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "MAX_PARTS", 2)
    for number, frame in enumerate((FIRST, SECOND, THIRD)):
        frame.to_csv(tmp_path / f"{number}.csv")
    with pytest.raises(FairEGMError, match="limit of 2 files"):
        read_lists([tmp_path], WORLD.graph)


def test_a_cell_is_never_run(tmp_path):
    mark = tmp_path / "ran"
    cells = WORLD.cells(lambda u: f"[{WORLD.whom(u)[0]!r}, open({str(mark)!r}, 'w')]")
    with pytest.raises(FairEGMError):
        read(WORLD, csv(cells))
    assert not mark.exists()


def test_names_and_headings_are_only_text(tmp_path):
    path = tmp_path / "it's [a]; x.parquet"
    WORLD.table({"u": 'user"; --', "v": "suggested.*", "score": "score')"}).to_parquet(path)
    assert read_lists([path], WORLD.graph).rows.tolist() == WORLD.truth


def test_records_with_no_list_are_counted():
    records = [{"input": {"userId": u}, "output": {"items": WORLD.whom(u)}} for u in WORLD.ids]
    records[3] |= {"output": None, "error": "throttled"}
    assert "Found no list in 1 record." in read(WORLD, lines(records)).notes


def test_the_lists_have_their_own_encoding_and_separator():
    world = World([f"Жж{n}" for n in range(48)])
    data = world.table(USUAL).to_csv(index=False, sep="^").encode("koi8_r")
    options = ListOptions(list_encoding="koi8_r", list_separator="^")
    assert read(world, data, options).rows.tolist() == world.truth


@pytest.mark.parametrize("order", ["by id", "as stored"])
def test_pairs_that_are_listed_once_count_in_both_lists(order):
    key = str if order == "by id" else lambda u: u[::-1]
    pairs = {tuple(sorted((u, v), key=key)): s for u, own in WORLD.lists.items() for v, s in own}
    data = json.dumps([{"u": u, "v": v, "p": s} for (u, v), s in pairs.items()]).encode()
    try:
        reading = read(WORLD, data)
    except QuestionError as question:
        reading = read(WORLD, data, ListOptions(**question.answers[0].changes))
    assert (reading.rows >= 0).sum() == 2 * len(pairs)
