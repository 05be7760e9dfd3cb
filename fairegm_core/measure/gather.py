"""Every figure behind the findings of one audit at one list length. Words come later."""

from dataclasses import dataclass

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.measure.chance import deal
from fairegm_core.measure.intervals import Estimate, Nodes, Share, difference, interval, nodes_of
from fairegm_core.measure.measures import (
    Measures,
    found_links,
    measure,
    recall_share,
    same_group_share,
)
from fairegm_core.measure.popularity import popularity_auroc, popularity_recall, random_recall
from fairegm_core.measure.tolerance import usual_k
from fairegm_core.prepare.pairs import link_matrix
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, Audit
from fairegm_core.values.stages import stage_names


@dataclass(frozen=True, eq=False, kw_only=True)
class Opinion:
    """One recommender with no repair: the baseline, or a simple rule."""

    name: str
    """As it stands inside a sentence."""
    measures: Measures
    """For a rule on a sample, its recall counts the lists outside the sample as empty."""
    added_separation: Estimate | None
    """Its same-group share less that of the links."""
    recall: float | None
    """Over the receivers that every recommender has lists for."""
    recall_lead: Estimate | None
    """That less the baseline's."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    k: int
    before: Measures
    after: Measures | None
    """None when there is only the baseline, or only the uploaded lists."""
    links_same_group: Estimate | None
    """The share of all existing links that stay inside a group."""
    opinions: tuple[Opinion, ...]
    """The baseline's first, and then the second opinions, if there are any."""
    recall_change: Estimate | None
    """After less before."""
    popularity_auroc: float | None
    popularity_recall: float | None
    random_recall: float | None

    @property
    def stages(self) -> tuple[Measures, ...]:
        return (self.before,) if self.after is None else (self.before, self.after)


def default_k(audit: Audit) -> int:
    return usual_k(audit.baseline.lists)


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
    nodes = nodes_of(audit)
    before, after = audit.baseline.lists[:, :k], audit.outcome.lists[:, :k]
    compared = len(stage_names(audit)) > 1
    all_links = link_matrix(np.concatenate([network.train, network.test]), network.size)
    links = same_group_share(all_links, network)
    baseline = measure(before, network, k, deals, nodes)
    old, new = (recall_share(found_links(top, network)) for top in (before, after))
    return Evidence(
        k=k,
        before=baseline,
        after=measure(after, network, k, deals, nodes) if compared else None,
        links_same_group=interval(links, Nodes(nodes.strata)) if links else None,
        opinions=_opinions(audit, k, baseline, links),
        recall_change=difference(new, old) if compared and new and old else None,
        popularity_auroc=popularity_auroc(network),
        popularity_recall=popularity_recall(network, k),
        random_recall=random_recall(network, k),
    )


def _opinions(audit: Audit, k: int, baseline: Measures, links: Share | None) -> tuple[Opinion, ...]:
    network, second, nodes = audit.network, audit.second_opinions, nodes_of(audit)
    asked = None if second is None else np.isin(network.test, second.receivers)
    own = recall_share(found_links(audit.baseline.lists[:, :k], network), asked)

    def opinion(name: str, measures: Measures, recall: Share | None) -> Opinion:
        listed = measures.same_share
        added = difference(listed, links, nodes) if listed and links else None
        return Opinion(
            name=name,
            measures=measures,
            added_separation=added,
            recall=recall.value if recall else None,
            recall_lead=difference(recall, own) if recall and own else None,
        )

    found = [opinion("your recommender" if audit.uploaded else "the baseline", baseline, own)]
    if second is not None:
        for rule in second.outcomes:
            top = second.lists(rule, network.size, k)
            measures = measure(top, network, k, _deals(network), nodes)
            recall = recall_share(found_links(top, network), asked)
            found.append(opinion(METHODS[rule].label.lower(), measures, recall))
    return tuple(found)


@remembered
def _deals(network: Network) -> Ints:
    return deal(network.groups[network.groups != MISSING])
