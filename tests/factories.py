"""Small networks and audits from given groups, links and lists, with no training."""

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.version import __version__
from fairegm_core.measure.aim import aim_of
from fairegm_core.measure.measures import SCORE_KEYS, list_metrics
from fairegm_core.values.lists import one_each
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, Audit, Outcome
from fairegm_core.values.settings import Settings

HOSTILE = (
    "<script>alert(1)</script>",
    "![x](http://127.0.0.1:9/y)",
    "=1+1",
    "<img src=x onerror=alert(1)>",
    "**$a$** :red[b] :smile: %{x}",
)
"""Names that must stay text wherever they are shown."""


def pairs(links=()):
    """(count, 2), lower end first."""
    return np.sort(np.array(links, dtype=np.int32).reshape(-1, 2), axis=1)


def make_network(groups, train=(), test=(), **fields):
    """`groups` has each node's group number, or MISSING. Any other field can be overridden."""
    groups = np.array(groups, dtype=np.int32)
    ids = fields.get("ids", tuple(f"n{node}" for node in range(len(groups))))
    non_links = {key: pairs(fields.pop(key, ())) for key in ("train_non_links", "test_non_links")}
    defaults = {
        "name": "Example",
        "noun": "people",
        "ids": ids,
        "names": ids,
        "attribute": "team",
        "group_names": tuple(f"Group {group}" for group in range(groups.max() + 1)),
    }
    return Network(
        groups=groups, train=pairs(train), test=pairs(test), **non_links, **(defaults | fields)
    )


def make_outcome(network, lists, *, embeddings=None, **metrics):
    """`lists` has one list of node numbers for each node; they may differ in length."""
    padded = np.full((network.size, max(1, *map(len, lists))), MISSING, dtype=np.int32)
    for node, row in enumerate(lists):
        padded[node, : len(row)] = row
    scores = np.where(padded == MISSING, np.nan, -np.arange(padded.shape[1])).astype(np.float32)
    return Outcome(
        lists=padded,
        scores=scores,
        embeddings=embeddings,
        metrics=dict.fromkeys(SCORE_KEYS)
        | list_metrics(one_each(padded), network, aim_of(network), KS)
        | metrics,
    )


def make_audit(network, before, after=None, **fields):
    """`before` and `after` are lists or Outcomes. With no `after`, the method is "base"."""
    baseline, outcome = (
        lists if lists is None or isinstance(lists, Outcome) else make_outcome(network, lists)
        for lists in (before, after)
    )
    settings = Settings(sensitive=network.attribute, method="base" if outcome is None else "gfo")
    defaults = {"settings": settings, "versions": {"fairegm": __version__}}
    return Audit(
        network=network, baseline=baseline, outcome=outcome or baseline, **(defaults | fields)
    )


def random_audit(size=60, groups=3, *, seed=0, **network_fields):
    """A whole audit with embeddings: the baseline favours the own group, the outcome does not."""
    random = np.random.default_rng(seed)
    labels = np.arange(size) % groups
    everyone = random.permutation(np.column_stack(np.triu_indices(size, 1)))
    train, test, train_non_links, test_non_links, _ = np.split(
        everyone, np.cumsum([2 * size, size // 2, 2 * size, size // 2])
    )
    network = make_network(
        labels,
        sorted(train.tolist()),
        sorted(test.tolist()),
        train_non_links=train_non_links,
        test_non_links=test_non_links,
        **network_fields,
    )
    noise = random.normal(size=(size, 16)).astype(np.float32)
    outcomes = []
    for embeddings in (noise + 4 * np.eye(16, dtype=np.float32)[labels % 16], noise):
        scores = embeddings @ embeddings.T
        np.fill_diagonal(scores, -np.inf)
        scores[train[:, 0], train[:, 1]] = scores[train[:, 1], train[:, 0]] = -np.inf
        lists = [[v for v in np.argsort(-row)[:40] if row[v] > -np.inf] for row in scores]
        outcomes.append(make_outcome(network, lists, embeddings=embeddings))
    return make_audit(network, *outcomes)
