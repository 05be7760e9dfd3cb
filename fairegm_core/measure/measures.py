"""The metrics of lists. A new one is a row of MEASURES, and a label in `explain/terms.py`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairegm_core.common.arrays import MISSING, Bools
from fairegm_core.common.side_by_side import side_by_side
from fairegm_core.measure import parity
from fairegm_core.measure.aim import Aim, aim_of
from fairegm_core.measure.intervals import Share
from fairegm_core.measure.popularity import random_recall
from fairegm_core.measure.top import Top
from fairegm_core.values.lists import Lists, one_each
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, Audit, Metrics
from fairegm_core.values.standard import LIST_LENGTH, NETWORK

SCORE_KEYS = ("auroc", "f1", "reconstruction_loss", "link_divergence")
"""Figures that need a score for every pair. They are None for a method that has only lists."""

Figure = Callable[[Top, Aim], float | None]


@dataclass(frozen=True)
class Measure:
    value: Figure
    share: Callable[[Top], Share | None] | None = None
    """The same with each unit's part in it, from which intervals follow."""
    by_links: bool = False
    """Its units are held-out links, and not nodes."""
    random: Figure | None = None
    """For lists as long as these, and for the same owners, drawn at random."""
    best: Figure | None = None


def _recall(counted: Callable[[Network], Bools | bool]) -> Measure:
    def share(top: Top) -> Share | None:
        return top.recall(counted(top.network))

    return Measure(
        lambda top, aim: found.value if (found := share(top)) else None,
        share,
        by_links=True,
        random=lambda top, aim: random_recall(top.lists, top.network, counted(top.network)),
    )


def _links(network: Network, *, inside: bool) -> Bools:
    ends = network.groups[network.test]
    alike = ends[:, :1] == ends[:, 1:]
    return np.asarray((ends != MISSING).all(axis=1, keepdims=True) & (alike == inside))


def _by_length(top: Top, of_length: Callable[[Network, int], float]) -> float | None:
    lists = np.bincount(top.lists.lengths[top.counts.any(axis=1)])
    lengths, lists = np.flatnonzero(lists), lists[lists > 0]
    values = [of_length(top.network, length) for length in lengths.tolist()]
    return float(np.dot(values, lists / lists.sum())) if values else None


def own_share_by(top: Top, aim: Aim) -> float | None:
    """The same-group share that an aim gives. It follows who has the slots."""
    sent = top.flows[:-1].sum(axis=1)
    return float(sent @ aim.own / sent.sum()) if sent.any() else None


MEASURES: dict[str, Measure] = {
    "dp": Measure(
        lambda top, aim: parity.dp(top.counts, top.network.shares),
        random=lambda top, aim: _by_length(top, parity.random_dp),
        best=lambda top, aim: _by_length(top, parity.best_dp),
    ),
    "recall": _recall(lambda network: True),
    "same_group": Measure(
        lambda top, aim: None if np.isnan(share := top.values("same_group")[0]) else float(share),
        lambda top: next(top.shares("same_group")),
        random=lambda top, aim: own_share_by(top, aim_of(top.network)),
    ),
    # A sample of lists reaches fewer.
    "reach": Measure(
        lambda top, aim: None if top.lists.sampled else float((top.times_suggested > 0).mean())
    ),
    "recall_within": _recall(lambda network: _links(network, inside=True)),
    "recall_across": _recall(lambda network: _links(network, inside=False)),
    "ndkl": Measure(
        lambda top, aim: parity.ndkl(top.listed, top.network.groups[top.lists.owners], aim.mix),
        random=lambda top, aim: parity.random_ndkl(
            top.counts.sum(axis=1), top.network.groups[top.lists.owners], top.network, aim.mix
        ),
    ),
}


def list_metrics(
    lists: Lists, network: Network, aim: Aim, ks: Iterable[int], kind: str = "value"
) -> dict[str, float | None]:
    """Under keys such as "dp@20". `kind` may also be "random" or "best", for what has one."""
    figures = {name: each for name, m in MEASURES.items() if (each := getattr(m, kind))}
    # Lengths beyond the longest list all give the same figures.
    same_as = {k: min(k, max(lists.rows.shape[1], 1)) for k in ks}
    tops = {k: Top(lists, network, k) for k in same_as.values()}
    tasks = {(name, k): partial(each, tops[k], aim) for name, each in figures.items() for k in tops}
    found = dict(zip(tasks, side_by_side(tasks.values(), is_large=lists.is_large), strict=True))
    return {f"{name}@{k}": found[name, same_as[k]] for name in figures for k in same_as}


def lengths_with(*tops: Iterable[int] | None) -> list[int]:
    """Those at which every figure is given."""
    return sorted({*KS, *(k for top in tops for k in top or ())})


def yardsticks(lists: Lists, network: Network, aim: Aim, ks: Iterable[int]) -> dict[str, Metrics]:
    """Under the keys that exports carry. DP@k and NDKL cannot be read without them."""
    kinds, ks = {"random": "random", "best_possible": "best"}, list(ks)
    return {key: list_metrics(lists, network, aim, ks, kind) for key, kind in kinds.items()}


def full_lists(network: Network, k: int) -> Lists:
    """For the yardsticks where there are no lists yet: only their lengths and owners count."""
    member = np.flatnonzero(network.groups != MISSING)[0]
    return one_each(np.broadcast_to(member, (network.size, min(k, network.size - 1))))


def full_yardsticks(network: Network, ks: Iterable[int], aim: str = NETWORK) -> dict[str, Metrics]:
    """For a sweep, whose runs all have full lists, and hold out different links."""
    marks = yardsticks(full_lists(network, LIST_LENGTH), network, aim_of(network, aim), ks)
    return {
        kind: {key: v for key, v in m.items() if "recall" not in key} for kind, m in marks.items()
    }


def aim_for(audit: Audit, aim: str | None = None) -> Aim:
    return aim_of(audit.network, aim or audit.settings.aim, names_in_data(audit))


def estimated_keys(metrics: Metrics) -> tuple[str, ...]:
    """Where the search could not visit every pair, nor could these."""
    return ("reconstruction_loss", "link_divergence") if "overlap" in metrics else ()
