"""A file that is read in parts must give what it gives when read whole."""

import gzip
import hashlib

import numpy as np
import pandas as pd
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_lists import lists, long_file
from fairegm_core.own_lists.columns import ListOptions
from fairegm_core.own_lists.lists import audit_list_file, audit_lists
from tests.own_lists.test_lists import SETTINGS, SIZE, ring

WRITERS = {
    "plain.csv": lambda rows: rows.to_csv(index=False).encode(),
    "windows.csv": lambda rows: rows.to_csv(index=False, sep=";", lineterminator="\r\n").encode(
        "utf-8-sig"
    ),
    "bare.tsv": lambda rows: rows.to_csv(index=False, sep="\t", header=False).encode(),
    "packed.csv.gz": lambda rows: gzip.compress(rows.to_csv(index=False).encode()),
    "typed.parquet": lambda rows: rows.to_parquet(),
}


@pytest.fixture(autouse=True)
def every_file_is_long(monkeypatch):
    sizes = {
        "LONG_BYTES": 10,
        "PART_ROWS": 50,
        "HEAD_BYTES": 900,
        "_BLOCK_BYTES": 500,
        "_HEAD_ROWS": 60,
    }
    for name, size in sizes.items():
        monkeypatch.setattr(long_file, name, size)


@pytest.fixture
def rows():
    """In no order, with strangers, repeats, ties and suggestions of oneself."""
    rng = np.random.default_rng(0)
    who, whom = rng.integers(SIZE + 1, size=(2, 300))
    return pd.DataFrame({"user": who, "suggested": whom, "score": rng.random(300).round(2)})


def from_disk(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    return audit_list_file(ring(), SETTINGS, tmp_path / name, ListOptions())


@pytest.mark.parametrize("name", WRITERS)
def test_parts_give_the_lists_and_notes_of_the_whole(tmp_path, monkeypatch, rows, name):
    data = WRITERS[name](rows)
    whole = audit_lists(ring(), SETTINGS, name, data)
    monkeypatch.setattr(lists, "MAX_FILE_BYTES", 10)  # so that it cannot be read whole
    audit = from_disk(tmp_path, name, data)

    usable = rows.query("user != suggested and user < @SIZE and suggested < @SIZE")
    best_first = usable.sort_values("score", ascending=False, kind="stable")
    for user, own in best_first.drop_duplicates(["user", "suggested"]).groupby("user"):
        assert [n for n in audit.baseline.lists[user] if n >= 0] == own["suggested"].tolist()
    assert np.array_equal(audit.baseline.scores, whole.baseline.scores, equal_nan=True)
    assert sorted(map(len, audit.network.notes)) == sorted(map(len, whole.network.notes))
    assert audit.lists_origin.files == ((name, hashlib.sha256(data).hexdigest()),)


@pytest.mark.parametrize("fault", ["commas", "comment"])
def test_a_less_plain_file_is_read_whole_or_refused(tmp_path, monkeypatch, rows, fault):
    data = {
        "commas": rows.to_csv(index=False, sep=";", decimal=",").encode(),
        "comment": WRITERS["plain.csv"](rows) + b"# the end\n",
    }[fault]
    expected = audit_lists(ring(), SETTINGS, "l.csv", WRITERS["plain.csv"](rows)).baseline.lists
    assert np.array_equal(from_disk(tmp_path, "l.csv", data).baseline.lists, expected)
    monkeypatch.setattr(lists, "MAX_FILE_BYTES", 10)
    with pytest.raises(FairEGMError, match="Export it as Parquet"):
        from_disk(tmp_path, "l.csv", data)


def test_too_many_rows_are_refused(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(long_file, "MAX_LISTED", 299)
    with pytest.raises(FairEGMError, match="limit of 299 rows"):
        from_disk(tmp_path, "l.parquet", rows.to_parquet())
