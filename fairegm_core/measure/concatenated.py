"""AUROC and F1 as the paper's program measures them.

A logistic regression on [z_u, z_v] adds one term for each end. So it measures how popular the
two nodes are, and cannot see whether they belong together.
"""

import numpy as np

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.measure.utility import auroc, f1
from fairegm_core.values.problem import Network

CONCATENATED_KEYS = ("auroc_concat", "f1_concat")


def concatenated_metrics(embeddings: Floats | None, network: Network) -> dict[str, float | None]:
    if embeddings is None:
        return dict.fromkeys(CONCATENATED_KEYS)
    from sklearn.linear_model import LogisticRegression  # Only the published settings wait for it.

    def joined(pairs: Ints) -> Floats:
        return embeddings[pairs].reshape(len(pairs), -1).astype(np.float64)

    examples = joined(np.concatenate([network.train, network.train_non_links]))
    truth = np.arange(len(examples)) < len(network.train)
    classifier = LogisticRegression(max_iter=1000).fit(examples, truth)
    links, non_links = (
        classifier.decision_function(joined(pairs))
        for pairs in (network.test, network.test_non_links)
    )
    return {"auroc_concat": auroc(links, non_links), "f1_concat": f1(links, non_links, 0)}
