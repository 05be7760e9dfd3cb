"""A rough forecast of a run's time and memory, made before it starts.

The constants are rough ones for two cores with no GPU; `benchmarks/scale.py` checks them.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

from fairegm_core.common.errors import FairEGMError
from fairegm_core.prepare.features import feature_sizes, plan_features
from fairegm_core.prepare.split import vectors_for
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.rates import has_multipliers, is_approximate, learns_vectors, rates_for
from fairegm_core.values.settings import Settings

_LIBRARIES = 700e6
"""Bytes that PyTorch, Numba and the rest take before any work."""
_HIDDEN = 32


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory_bytes: int


def estimate_cost(graph: Graph, settings: Settings) -> Cost:
    """For the baseline and the method together."""
    nodes, links, method = len(graph.ids), len(graph.links), METHODS[settings.method]
    if settings.on_vectors:
        return _vectors_cost(graph, settings)
    plan = plan_features(graph, settings)
    blocks, (features, stored) = len(plan.membership.names) + 1, feature_sizes(graph, settings)
    width = _HIDDEN if learns_vectors(features, settings) else features
    rates = rates_for(settings, graph.sample)
    pairs, candidates = nodes**2 / 2, nodes * (80 + 6 * blocks)

    epoch = 4e-3 + 2e-6 * nodes + 2e-7 * links + 2e-8 * stored + 3e-9 * min(pairs, 8e6)
    memory = _LIBRARIES + 6000 * nodes + 400 * links + 60 * stored + 64 * nodes * blocks
    if settings.recommender == "autoencoder":
        training, measuring = rates.epochs * epoch, 0.1 + 2e-5 * nodes + 6e-9 * pairs
        repair_step = epoch / 2 + 3e-8 * candidates + 6e-11 * pairs
    else:
        visited = 0 if is_approximate(nodes, settings) else pairs
        step = 5e-3 + 1.2e-6 * nodes + 2e-7 * links + 3e-8 * stored
        training, measuring = min(rates.epochs, 50) * step, 0.1 + 4e-5 * nodes + 5e-9 * visited
        fetching = 1e-8 if nodes < 8000 else 4e-8  # from the cache, or from memory
        repair_step = step / 2 + fetching * candidates + 2e-10 * visited
        memory -= 2000 * nodes
    seconds = training + measuring * (1 if method.module is None else 2)
    seconds += min(nodes, 2048) * min(links, 1e5) * 5e-9 + 3e-6 * links  # the second opinions
    tries = 2 if settings.searches else 1

    effort = method.effort
    if method.uses_lambda and settings.schedule == "joint":
        weights = effort.weights(nodes, width, settings.c)
        seconds += tries * rates.epochs * (2 * epoch + 4e-9 * pairs + 6e-9 * weights)
        memory += 24 * weights
    elif method.uses_schedule:
        seconds += rates.repair_steps * repair_step * (1.2 if has_multipliers(settings) else 1)
        memory += 12 * candidates + 24 * effort.weights(nodes, _HIDDEN, settings.c)
    seconds += effort.epochs * epoch + nodes * effort.seconds_per_node
    seconds += nodes * links * effort.seconds_per_node_and_link
    seconds += nodes * blocks * effort.seconds_per_node_and_block
    memory += nodes * blocks * effort.bytes_per_node_and_block
    return Cost(seconds, int(memory))


def _vectors_cost(graph: Graph, settings: Settings) -> Cost:
    nodes, method, own = len(graph.ids), METHODS[settings.method], vectors_for(graph, settings)
    numbers = nodes * max(own.width, 64)
    pairs = 0 if is_approximate(nodes, settings) else nodes * numbers
    search = 0.1 + 1e-6 * numbers + 3e-11 * pairs
    steps = rates_for(settings, None).repair_steps * method.uses_schedule
    seconds = search * (1 + method.repairs) + steps * (5e-3 + 1e-7 * numbers + 3e-12 * pairs)
    return Cost(seconds, int(_LIBRARIES + 3000 * nodes + 130 * numbers + 400 * len(graph.links)))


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
