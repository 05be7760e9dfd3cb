"""AUROC and F1 as the paper's program measures them.

A logistic regression on [z_u, z_v] adds one term for each end. So it measures how popular the
two nodes are, and cannot see whether they belong together.
"""

import numpy as np
from sklearn.linear_model import LogisticRegression

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.metrics.utility import auroc, f1, labelled
from fairegm_core.values.problem import Network

CONCATENATED_KEYS = ("auroc_concat", "f1_concat")


def concatenated_metrics(embeddings: Floats, network: Network) -> dict[str, float]:
    def joined(pairs: Ints) -> Floats:
        return embeddings[pairs].reshape(len(pairs), -1).astype(np.float64)

    truth, examples = labelled(joined(network.train), joined(network.train_non_links))
    classifier = LogisticRegression(max_iter=1000).fit(examples, truth)
    links, non_links = (
        classifier.decision_function(joined(pairs))
        for pairs in (network.test, network.test_non_links)
    )
    return {"auroc_concat": auroc(links, non_links), "f1_concat": f1(links, non_links, 0)}
