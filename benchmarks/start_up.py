"""What a user waits for before any real work.

python -m benchmarks.start_up
"""

import json
from statistics import median

from benchmarks.commands import AUDIT, timed

TURNS = 5
KARATE = (*AUDIT, "karate", "--sensitive", "club")
TWO_MAPS = """
import time
from fairegm_core import Settings, load_graph, run_audit
from fairegm_core.pictures.maps.projection import project

audit = run_audit(load_graph("cora"), Settings(sensitive="topic", recommender="ranker"))
times = [time.perf_counter()]
for _ in range(2):
    project(audit, "baseline", "umap")
    times.append(time.perf_counter())
print([times[1] - times[0], times[2] - times[1]])
"""


def main() -> None:
    commands = {
        "import torch": ("-c", "import torch"),
        "audit karate": KARATE,
        "with the ranker and a tolerance": (*KARATE, "--recommender=ranker", "--tolerance=0.2"),
    }
    turns = [[timed(*command).seconds for command in commands.values()] for _ in range(TURNS)]
    medians = [median(times) for times in zip(*turns, strict=True)]
    for name, seconds in zip(commands, medians, strict=True):
        print(f"{name}: {seconds:.2f} s, {seconds / medians[0]:.2f}×", flush=True)
    first, second = json.loads(timed("-c", TWO_MAPS).output)
    print(f"UMAP of Cora: {first:.1f} s at first, then {second:.1f} s: {first / second:.1f}×")


if __name__ == "__main__":
    main()
