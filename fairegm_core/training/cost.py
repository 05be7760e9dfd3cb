"""A rough forecast of a run's time and memory, made before it starts.

The constants are rough ones for two 2 GHz cores with no GPU; `benchmarks/scale.py` checks them.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.prepare.features import make_features
from fairegm_core.prepare.membership import assign_groups
from fairegm_core.values.graph import Graph
from fairegm_core.values.rates import learns_vectors, rates_for
from fairegm_core.values.settings import Settings

_LIBRARIES = 700e6
"""Bytes that PyTorch, Numba and the rest take before any work."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory_bytes: int


def estimate_cost(graph: Graph, settings: Settings) -> Cost:
    """For the baseline and the method together."""
    nodes, links, method = len(graph.ids), len(graph.links), settings.method
    blocks, features, stored = _sizes(graph, replace(settings.for_baseline(), seed=0, epochs=None))
    width = 32 if learns_vectors(features, settings) else features
    rates = rates_for(settings, graph.sample)
    pairs, candidates = nodes**2 / 2, nodes * (80 + 6 * blocks)

    epoch = 4e-3 + 2e-6 * nodes + 2e-7 * links + 2e-8 * stored + 3e-9 * min(pairs, 8e6)
    measuring = 0.1 + 2e-5 * nodes + 6e-9 * pairs
    seconds = rates.epochs * epoch + measuring * (1 if method == "base" else 2)
    memory = _LIBRARIES + 6000 * nodes + 400 * links + 60 * stored + 64 * nodes * blocks

    trained = {"gfo": nodes * width, "cfo": (nodes + width) * settings.c}.get(method, 0)
    if method in ("gfo", "cfo", "few", "aug") and settings.schedule == "joint":
        seconds += rates.epochs * (2 * epoch + 4e-9 * pairs + 6e-9 * trained)
        memory += 24 * trained
    elif method in ("gfo", "cfo", "few"):
        seconds += rates.repair_steps * (epoch / 2 + 3e-8 * candidates + 6e-11 * pairs)
        memory += 12 * candidates + (24 * trained if method == "cfo" else 0)
    elif method == "rerank":
        seconds += 1e-5 * nodes * blocks
        memory += 1000 * nodes * blocks
    elif method == "fairwalk":
        seconds += 1.5e-3 * nodes
    elif method == "fairadj":
        seconds += 300 * epoch
    return Cost(seconds, int(memory))


@remembered
def _sizes(graph: Graph, settings: Settings) -> tuple[int, int, int]:
    """The groups and one more block, the features, and the features' values that are not 0."""
    blocks = len(assign_groups(graph, settings.sensitive, settings.grouping).names) + 1
    matrix = make_features(graph, settings).matrix
    return (blocks, 0, 0) if matrix is None else (blocks, matrix.shape[1], matrix.nnz)


def check_fits(graph: Graph, settings: Settings) -> None:
    """Refuse a run that would exhaust the memory, naming one that would not."""
    free, needed = free_memory(), estimate_cost(graph, settings).memory_bytes
    if needed <= free:
        return
    targeted = replace(settings, schedule="targeted", published=False)
    lighter = {
        "the targeted schedule": targeted,
        "GFO on the targeted schedule": replace(targeted, method="gfo"),
        "the baseline alone": settings.for_baseline(),
    }
    fitting = (
        f"Choose {name}, which needs about {cost.memory_bytes / 1e9:.1f} GB."
        for name, other in lighter.items()
        if (cost := estimate_cost(graph, other)).memory_bytes <= free
    )
    raise FairEGMError(
        f"This run needs about {needed / 1e9:.1f} GB of memory and {free / 1e9:.1f} GB is free. "
        + next(fitting, "No method fits: close other programs, or use a smaller graph.")
    )


def free_memory() -> int:
    free = int(psutil.virtual_memory().available)
    with suppress(OSError, ValueError):  # In a container, the system reports its host's memory.
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return free
