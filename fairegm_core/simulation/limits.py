"""What a simulation would cost, and the ones that are refused before they start."""

from fairegm_core.common.errors import FairEGMError
from fairegm_core.measure.aim import aim_of
from fairegm_core.prepare.split import FEWEST_LINKS, whole_network
from fairegm_core.training.cost import estimate_cost, free_memory
from fairegm_core.values.graph import Graph
from fairegm_core.values.problem import Network
from fairegm_core.values.scenario import Scenario

MOST_MINUTES = 60.0
MOST_NEW_LINKS = 20_000_000
"""Over all its futures, which are all kept."""
_ROUND_SHARE = 0.4
"""Of a fresh training and repair."""


def starting_network(graph: Graph, scenario: Scenario) -> Network:
    """With every link: nothing is tested, so nothing is held out."""
    network = whole_network(graph, scenario.settings)
    if len(network.train) < FEWEST_LINKS:
        raise FairEGMError(
            f"{network.name} has too few links ({len(network.train)}) to learn from: use a graph "
            f"with at least {FEWEST_LINKS}."
        )
    aim_of(network, scenario.aim)
    return network


def estimate_seconds(graph: Graph, scenario: Scenario) -> float:
    """Rough, for two cores. The network grows, so a round is costed as it is halfway."""
    nodes, links = len(graph.ids), max(len(graph.links), 1)
    halfway = min(links + nodes * scenario.accept * scenario.rounds / 2, nodes**2 / 2)
    if scenario.recommender == "friends":
        first, each = 0.0, 0.02 + 5e-5 * nodes + 1e-6 * min(4 * halfway**2 / nodes, nodes**2)
    else:
        first = estimate_cost(graph, scenario.settings).seconds
        each = _ROUND_SHARE * first + 5e-6 * (halfway - links)
    return scenario.seeds * (first + len(scenario.assumptions) * scenario.rounds * each)


def check_scenario(
    graph: Graph, scenario: Scenario, minutes: float = MOST_MINUTES, *, on_cluster: bool = False
) -> None:
    """On a cluster the seeds run side by side, so the time allowed is for one of them."""
    starting_network(graph, scenario)
    seconds = estimate_seconds(graph, scenario) / (scenario.seeds if on_cluster else 1)
    futures = 3 * scenario.seeds * len(scenario.assumptions)
    new = futures * scenario.rounds * len(graph.ids) * scenario.accept * max(1, *scenario.across)
    memory = estimate_cost(graph, scenario.settings).memory_bytes + 100 * new
    memory += futures * (1000 * len(graph.ids) + 16 * len(graph.links))
    memory += futures * 16 * len(graph.ids) * scenario.shown * min(scenario.rest, scenario.rounds)
    if seconds > 60 * minutes:
        fault = f"the limit is {duration(60 * minutes)}"
    elif new > MOST_NEW_LINKS:
        fault = f"the limit is {MOST_NEW_LINKS:,} links"
    elif not on_cluster and memory > (free := free_memory()):
        fault = f"it needs about {memory / 1e9:.1f} GB of memory, where {free / 1e9:.1f} GB is free"
    else:
        return
    raise FairEGMError(
        f"This simulation is too large: it would take about {duration(seconds)}"
        f"{' a seed' * on_cluster} and add about {float(f'{new:.2g}'):,.0f} links over all its "
        f"futures, and {fault}. Choose fewer rounds or seeds, or a smaller network."
    )


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 2):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.0f} hours"
