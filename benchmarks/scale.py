"""Time and peak memory of whole `fairegm audit` commands, beside what was forecast.

python -m benchmarks.scale                    generated graphs of 100,000 and a million nodes
python -m benchmarks.scale GRAPH:COLUMN …     graphs of your own
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.commands import AUDIT, timed
from benchmarks.communities import write_graph
from fairegm_core.samples.load import load_graph
from fairegm_core.training.cost import estimate_cost
from fairegm_core.values.settings import Settings

SHOWN = ("same_group@20", "recall@20", "reach@20", "overlap")


def measure(source: str, column: str) -> float:
    """The whole command's seconds."""
    settings = Settings(sensitive=column, recommender="ranker", tolerance=0.2, top=(5, 10, 20))
    forecast = estimate_cost(load_graph(source), settings)
    flags = (
        "--recommender",
        settings.recommender,
        "--tolerance",
        settings.tolerance,
        "--top",
        "5,10,20",
    )
    run = timed(*AUDIT, source, "--sensitive", column, *flags, "--device", "cpu", "--json")
    figures = json.loads(run.output)
    before, after = figures["baseline"], figures["metrics"]
    print(
        f"{figures['nodes']:,} nodes: {run.seconds:.1f} s in all, {run.cpu_seconds:.0f} of CPU, "
        f"{figures['train_seconds']:.1f} s training, {run.peak_bytes / 1e9:.2f} GB; forecast "
        f"{forecast.seconds:.0f} s without start-up, {forecast.memory_bytes / 1e9:.2f} GB;",
        *(f"{key} {before[key]:.3f} → {after[key]:.3f}" for key in SHOWN if key in before),
        figures["tolerance"],
        flush=True,
    )
    return run.seconds


def main() -> None:
    for graph in sys.argv[1:]:
        measure(*graph.rsplit(":", 1))
    if sys.argv[1:]:
        return
    times = []
    for size in (100_000, 1_000_000):
        with TemporaryDirectory() as folder:
            write_graph(Path(folder), size)
            times.append(measure(folder, "group"))
    print(f"Ten times the graph takes {times[1] / times[0]:.1f}× the time.")


if __name__ == "__main__":
    main()
