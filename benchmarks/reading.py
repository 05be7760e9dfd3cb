"""Reading a million links, against pandas.read_csv on the same file as text.

python -m benchmarks.reading
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fairegm_core.samples.load import load_graph

TARGET = 10


def write_files(folder: Path, links: int, prefix: str) -> tuple[Path, Path]:
    random = np.random.default_rng(0)
    ids = np.char.add(prefix, np.arange(links // 10).astype(str))
    ends = {end: random.choice(ids, links) for end in ("source", "target")}
    paths = folder / "links.csv", folder / "nodes.csv"
    pd.DataFrame(ends).to_csv(paths[0], index=False)
    genders = random.choice(["F", "M"], len(ids))
    pd.DataFrame({"id": ids, "gender": genders}).to_csv(paths[1], index=False)
    return paths


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print(f"| {arguments.links:,} links | read_csv | load_graph | Ratio (under {TARGET}) |")
    print("| --- | --- | --- | --- |")
    for kind, prefix in (("Numbers as ids", ""), ("Text as ids", "person-")):
        with tempfile.TemporaryDirectory() as folder:
            links, nodes = write_files(Path(folder), arguments.links, prefix)
            works = (
                partial(pd.read_csv, links, dtype=str),
                partial(load_graph, links),
                partial(load_graph, [links, nodes]),
            )
            # In turns, so that a busy moment slows all three alike.
            rounds = [[seconds(work) for work in works] for _ in range(arguments.repeats)]
        reference, *ours = np.min(rounds, axis=0)
        for label, taken in zip((kind, f"{kind}, with a node table"), ours, strict=True):
            print(f"| {label} | {reference:.2f} s | {taken:.2f} s | {taken / reference:.1f} |")


if __name__ == "__main__":
    main()
