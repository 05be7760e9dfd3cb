"""Every figure behind the findings of one audit at one list length. Words come later."""

from dataclasses import dataclass

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.evidence.chance import deal
from fairegm_core.evidence.intervals import Estimate, difference, interval
from fairegm_core.evidence.measures import (
    Measures,
    found_links,
    measure,
    recall_share,
    same_group_share,
)
from fairegm_core.evidence.popularity import popularity_auroc, popularity_recall, random_recall
from fairegm_core.prepare.pairs import link_matrix
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, Audit
from fairegm_core.values.stages import stage_names

CROWDED = 1 / 3
"""A list that holds more than this share of the network has little room to lean."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    k: int
    before: Measures
    after: Measures | None
    """None when there is only the baseline, or only the uploaded lists."""
    links_same_group: Estimate | None
    """The share of all existing links that stay inside a group."""
    added_separation: Estimate | None
    """The baseline's same-group share less that of the links."""
    recall_change: Estimate | None
    """After less before."""
    popularity_auroc: float | None
    popularity_recall: float | None
    random_recall: float | None

    @property
    def stages(self) -> tuple[Measures, ...]:
        return (self.before,) if self.after is None else (self.before, self.after)


def default_k(audit: Audit) -> int:
    """20, unless the network or most of the lists are too short for it."""
    short, usual = KS[:2]
    lengths = (audit.baseline.lists[:, :usual] != MISSING).sum(axis=1)
    mostly_short = (lengths == usual).sum() < np.count_nonzero(lengths) / 2
    return short if mostly_short or usual > CROWDED * audit.network.size else usual


def gather(audit: Audit, k: int | None = None) -> Evidence:
    """Worked out once for each k, and kept for as long as the audit is."""
    k = default_k(audit) if k is None else k
    if k not in KS:
        raise FairEGMError(f"The list length must be one of {', '.join(map(str, KS))}, not {k}.")
    return _gather(audit, k)


@remembered
def _gather(audit: Audit, k: int) -> Evidence:
    network = audit.network
    deals = _deals(network)
    strata = network.groups + 1
    before, after = audit.baseline.lists[:, :k], audit.outcome.lists[:, :k]
    compared = len(stage_names(audit)) > 1
    all_links = link_matrix(np.concatenate([network.train, network.test]), network.size)
    links = same_group_share(all_links, network)
    baseline = measure(before, network, k, deals)
    listed = baseline.same_share
    old, new = (recall_share(found_links(top, network)) for top in (before, after))
    return Evidence(
        k=k,
        before=baseline,
        after=measure(after, network, k, deals) if compared else None,
        links_same_group=interval(links, strata) if links else None,
        added_separation=difference(listed, links, strata) if listed and links else None,
        recall_change=difference(new, old) if compared and new and old else None,
        popularity_auroc=popularity_auroc(network),
        popularity_recall=popularity_recall(network, k),
        random_recall=random_recall(network, k),
    )


@remembered
def _deals(network: Network) -> Ints:
    return deal(network.groups[network.groups != MISSING])
