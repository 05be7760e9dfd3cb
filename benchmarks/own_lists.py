"""Auditing a million people's own lists, beside one DuckDB query that ranks, joins and counts them.

python -m benchmarks.own_lists          20 million scored rows, in Parquet and in CSV
python -m benchmarks.own_lists --log    a log of 100 million showings, in 20 parts
"""

import argparse
import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from benchmarks.commands import AUDIT, Timed, timed

PEOPLE, LENGTH = 1_000_000, 20
DAYS, PARTS, SHOWN = 10, 20, 10
TURNS = 5
_QUERY = """
import sys, duckdb
duckdb.sql("SET enable_progress_bar = false")
people = duckdb.read_csv(sys.argv[1])
lists = (duckdb.read_csv if sys.argv[2].endswith("csv") else duckdb.read_parquet)(sys.argv[2])
print(*duckdb.sql('''
    SELECT avg((a.gender = b.gender)::INT) FILTER (place <= 10), count(*)
    FROM (SELECT *, row_number() OVER (PARTITION BY viewer ORDER BY score DESC) AS place FROM lists)
    JOIN people a ON a.id = viewer JOIN people b ON b.id = suggested
''').fetchall()[0])
"""


def write_people(folder: Path) -> Path:
    genders = np.random.default_rng(0).choice(
        ["woman", "man", "other"], PEOPLE, p=[0.45, 0.5, 0.05]
    )
    pyarrow.csv.write_csv(pa.table({"id": range(PEOPLE), "gender": genders}), folder / "people.csv")
    return folder / "people.csv"


def _others(people: "np.typing.NDArray[np.int64]", length: int, seed: int) -> "pa.Array":
    """For each person, that many others, all different."""
    steps = np.random.default_rng(seed).integers(1, PEOPLE // length, (len(people), length))
    return pa.array(((people[:, None] + steps.cumsum(axis=1)) % PEOPLE).ravel())


def write_lists(folder: Path) -> list[Path]:
    """In no order, with scores that all differ."""
    rng, people = np.random.default_rng(1), np.arange(PEOPLE)
    columns = {"viewer": people.repeat(LENGTH), "suggested": _others(people, LENGTH, 2)}
    table = pa.table(columns | {"score": rng.random(PEOPLE * LENGTH)})
    table = table.take(rng.permutation(len(table)))
    pyarrow.parquet.write_table(table, folder / "lists.parquet")
    pyarrow.csv.write_csv(table, folder / "lists.csv")
    return [folder / "lists.parquet", folder / "lists.csv"]


def write_log(folder: Path) -> Path:
    """Each person is shown one list a day, at a time of their own, in one of two variants."""
    (log := folder / "log").mkdir()
    rng = np.random.default_rng(3)
    for part in range(PARTS):
        day, half = divmod(part, PARTS // DAYS)
        people = rng.permutation(np.arange(half, PEOPLE, PARTS // DAYS))
        seconds = day * 86_400 + np.sort(rng.integers(86_400, size=len(people)))
        places = np.tile(np.arange(1, SHOWN + 1, dtype=np.int16), len(people))
        columns = {
            "time": (np.datetime64("2026-03-01", "s") + seconds).repeat(SHOWN),
            "viewer": people.repeat(SHOWN),
            "variant": pa.array(["control", "treatment"]).take((people // 2 % 2).repeat(SHOWN)),
            "suggested": _others(people, SHOWN, 10 + part),
            "position": places,
            "clicked": rng.random(len(places)) < 0.2 / places,
        }
        pyarrow.parquet.write_table(pa.table(columns), log / f"part-{part:05d}.parquet")
    return log


def audit(people: Path, lists: Path, *flags: str) -> Timed:
    flags += ("--sensitive", "gender", "--json")
    return timed(*AUDIT, people, "--recommendations", lists, *flags)


def described(run: Timed) -> str:
    return f"{run.seconds:.1f} s, {run.cpu_seconds:.1f} s of CPU, {run.peak_bytes / 1e9:.2f} GB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--log", action="store_true")
    with TemporaryDirectory() as folder:
        people = write_people(Path(folder))
        if parser.parse_args().log:
            flags = "--by", "variant", "--outcome-column", "clicked"
            run = audit(people, write_log(Path(folder)), *flags)
            print(f"{json.loads(run.output)['suggestions']:,} showings: {described(run)}")
            return
        for path in write_lists(Path(folder)):
            turns = [(timed("-c", _QUERY, people, path), audit(people, path)) for _ in range(TURNS)]
            turns.sort(key=lambda turn: turn[1].seconds / turn[0].seconds)
            query, run = turns[TURNS // 2]
            found = json.loads(run.output)
            share, count = map(float, query.output.split())
            if (
                abs(share - found["metrics"]["same_group@10"]) > 1e-9
                or count != found["suggestions"]
            ):
                raise SystemExit("DuckDB gives other figures.")
            print(f"{path.name}, {path.stat().st_size / 1e6:.0f} MB, on {os.cpu_count()} cores")
            print(f"  DuckDB: {described(query)}\n  FairEGM: {described(run)}")
            ratios = " ".join(f"{ours.seconds / theirs.seconds:.1f}" for theirs, ours in turns)
            print(f"  {run.seconds / query.seconds:.1f} times as long ({ratios})", flush=True)


if __name__ == "__main__":
    main()
