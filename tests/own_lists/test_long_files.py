"""A file that is read in parts must give what it gives when read whole."""

import gzip
import hashlib

import numpy as np
import pandas as pd
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_lists import read
from fairegm_core.own_lists.audit import audit_reading
from fairegm_core.own_lists.files import delimited, tables
from fairegm_core.own_lists.options import ListOptions
from fairegm_core.own_lists.rows import gather
from tests.own_lists.test_lists import SETTINGS, SIZE, audit_lists, ring

THIRD = ListOptions(score_column="3")
WRITERS = {
    "plain.csv": lambda rows: rows.to_csv(index=False).encode(),
    "windows.csv": lambda rows: rows.to_csv(index=False, sep=";", lineterminator="\r\n").encode(
        "utf-8-sig"
    ),
    "bare.tsv": lambda rows: rows.to_csv(index=False, sep="\t", header=False).encode(),
    "packed.csv.gz": lambda rows: gzip.compress(rows.to_csv(index=False).encode()),
    "wide.txt": lambda rows: rows.to_csv(index=False, sep="\t").encode("utf-16"),
    "commas.csv": lambda rows: rows.to_csv(index=False, sep=";", decimal=",").encode(),
    "records.jsonl": lambda rows: rows.to_json(orient="records", lines=True).encode(),
    "typed.parquet": lambda rows: rows.to_parquet(),
}


@pytest.fixture
def long(monkeypatch):
    """Makes every file long, and every heap small and kept on disk."""

    def from_now():
        for name, size in {"LONG_BYTES": 1000, "START_BYTES": 900, "BATCH_CELLS": 1800}.items():
            monkeypatch.setattr(tables, name, size)
        monkeypatch.setattr(delimited, "BLOCK_BYTES", 500)
        monkeypatch.setattr(gather, "HELD_BYTES", 1000)
        monkeypatch.setattr(gather, "_PEOPLE_A_HEAP", 5)

    return from_now


@pytest.fixture
def rows():
    """In no order, with strangers, repeats, ties and suggestions of oneself."""
    rng = np.random.default_rng(0)
    who, whom = rng.integers(SIZE + 1, size=(2, 300))
    return pd.DataFrame({"user": who, "suggested": whom, "score": rng.random(300).round(2)})


def from_disk(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    return audit_reading(ring(), SETTINGS, read.read_lists([tmp_path / name], ring(), THIRD))


@pytest.mark.parametrize("name", WRITERS)
def test_parts_give_the_lists_and_notes_of_the_whole(tmp_path, monkeypatch, long, rows, name):
    data = WRITERS[name](rows)
    whole = audit_lists(ring(), SETTINGS, name, data, THIRD)
    long()
    monkeypatch.setattr(tables, "MAX_FILE_BYTES", 950)  # so that it cannot be read whole
    audit = from_disk(tmp_path, name, data)

    usable = rows.query("user != suggested and user < @SIZE and suggested < @SIZE")
    best_first = usable.sort_values("score", ascending=False, kind="stable")
    for user, own in best_first.drop_duplicates(["user", "suggested"]).groupby("user"):
        assert [n for n in audit.baseline.lists[user] if n >= 0] == own["suggested"].tolist()
    assert np.array_equal(audit.baseline.scores, whole.baseline.scores, equal_nan=True)
    assert sorted(map(len, audit.network.notes)) == sorted(map(len, whole.network.notes))
    assert audit.lists_origin.files == ((name, hashlib.sha256(data).hexdigest()),)


def test_a_less_plain_file_is_read_whole_or_refused(tmp_path, monkeypatch, long, rows):
    data = WRITERS["plain.csv"](rows) + b"# the end\n"
    long()
    expected = audit_lists(ring(), SETTINGS, "l.csv", WRITERS["plain.csv"](rows)).baseline.lists
    assert np.array_equal(from_disk(tmp_path, "l.csv", data).baseline.lists, expected)
    monkeypatch.setattr(tables, "MAX_FILE_BYTES", 950)
    with pytest.raises(FairEGMError, match="Export it as Parquet"):
        from_disk(tmp_path, "l.csv", data)


def test_too_many_rows_are_refused(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(read, "MAX_LISTED", 299)
    with pytest.raises(FairEGMError, match="limit of 299 suggestions"):
        from_disk(tmp_path, "l.parquet", rows.to_parquet())
