"""Time and peak memory of auditing 20 million uploaded rows: 20 for each of a million people.

python -m benchmarks.own_lists
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from benchmarks.commands import AUDIT, timed
from benchmarks.communities import write_graph

PEOPLE, LENGTH = 1_000_000, 20


def write_lists(folder: Path) -> list[Path]:
    """In no order, with scores that all differ."""
    rng = np.random.default_rng(0)
    who = rng.permutation(PEOPLE * LENGTH) // LENGTH
    whom, scores = rng.integers(PEOPLE, size=len(who)), rng.random(len(who))
    table = pa.table({"user": who, "suggested": whom, "score": scores})
    pyarrow.parquet.write_table(table, folder / "lists.parquet")
    pyarrow.csv.write_csv(table, folder / "lists.csv")
    return [folder / "lists.parquet", folder / "lists.csv"]


def main() -> None:
    with TemporaryDirectory() as graph, TemporaryDirectory() as lists:
        write_graph(Path(graph), PEOPLE)
        for path in write_lists(Path(lists)):
            run = timed(*AUDIT, graph, "--sensitive", "group", "--recommendations", path)
            size, peak = path.stat().st_size / 1e6, run.peak_bytes / 1e9
            print(f"{path.name}, {size:.0f} MB: {run.seconds:.0f} s, {peak:.2f} GB", flush=True)
        print(run.output)


if __name__ == "__main__":
    main()
