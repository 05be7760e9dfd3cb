"""The figures of one recommender, under the keys that results carry."""

from dataclasses import dataclass

from fairegm_core.common.arrays import Ints
from fairegm_core.common.memo import remembered
from fairegm_core.measure import parity, utility
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, Metrics

SCORE_KEYS = ("auroc", "f1", "reconstruction_loss", "link_divergence")
"""Figures that need a score for every pair. They are None for a method that has only lists."""


def list_metrics(lists: Ints, network: Network) -> dict[str, float | None]:
    """Every key, filled in as far as lists alone allow."""
    metrics: dict[str, float | None] = dict.fromkeys(SCORE_KEYS)
    metrics |= {f"dp@{k}": parity.dp(lists, network, k) for k in KS}
    metrics |= {f"recall@{k}": utility.recall(lists, network.test, k) for k in KS}
    metrics |= {f"same_group@{k}": parity.same_group(lists, network, k) for k in KS}
    metrics |= {f"reach@{k}": parity.reach(lists, k) for k in KS}
    return metrics


def sample_metrics(lists: Ints, network: Network, receivers: Ints) -> dict[str, float | None]:
    """`list_metrics` where only the receivers' rows may be filled."""
    metrics = list_metrics(lists, network)
    if len(receivers) < network.size:
        metrics |= {f"recall@{k}": utility.recall(lists, network.test, k, receivers) for k in KS}
        metrics |= {f"reach@{k}": None for k in KS}  # A sample of lists reaches fewer.
    return metrics


def estimated_keys(metrics: Metrics) -> tuple[str, ...]:
    """Where the search could not visit every pair, nor could these."""
    return ("reconstruction_loss", "link_divergence") if "overlap" in metrics else ()


@dataclass(frozen=True)
class Yardsticks:
    """DP@k of random lists and of the best possible, without which DP@k cannot be read."""

    random: float
    best: float


@remembered
def yardsticks(network: Network, k: int) -> Yardsticks:
    return Yardsticks(parity.random_dp(network, k), parity.best_dp(network, k))


def yardstick_metrics(network: Network) -> dict[str, dict[str, float]]:
    """The same for every k, under the keys that exports carry."""
    return {
        "random": {f"dp@{k}": yardsticks(network, k).random for k in KS},
        "best_possible": {f"dp@{k}": yardsticks(network, k).best for k in KS},
    }
