"""An audit's data as tables of ids and numbers, from which every figure can be worked out again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.measure.gather import default_k, gather
from fairegm_core.measure.summary import yardstick_metrics
from fairegm_core.rerank.gentle import take_places
from fairegm_core.rerank.uploaded import has_spare_candidates, reranked_places
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, LIST_LENGTH, Audit, FeatureShift, LinkWeights
from fairegm_core.values.stages import stage_names

DESCRIPTIONS = {
    "recommendations": "Lists",
    "baseline_recommendations": "Lists of the baseline",
    "reranked": "Lists re-ranked by group quota",
    "metrics": "Metrics",
    "groups": "Figures for each group",
    "embeddings": "Embeddings",
    "baseline_embeddings": "Embeddings of the baseline",
    "link_weights": "Link weights (W_f)",
    "modification_left": "Modification (W_f, or its left factor)",
    "modification_right": "Modification (its right factor)",
    "nodes": "Ids and groups",
    "names": "Ids and names",
    "links": "Links, and which were held out",
    "non_links": "Unlinked pairs used for testing",
}
"""Every table that an audit can have, by the stem of its file's name."""

GROUP_FIGURES = ("exposure", "ranked_exposure", "outside_exposure", "group_recall")


@dataclass(frozen=True)
class DataTable:
    description: str
    build: Callable[[], pd.DataFrame]


def data_tables(audit: Audit) -> dict[str, DataTable]:
    """The tables that this audit has. Each is built only when it is asked for."""
    network, change = audit.network, audit.modification
    builders: dict[str, Callable[[], pd.DataFrame]] = {
        "metrics": partial(_metrics, audit),
        "groups": partial(_groups, audit),
        "nodes": partial(_nodes, network),
        "links": partial(_pairs, network, network.train, network.test),
    }
    alone = audit.uploaded and audit.outcome is audit.baseline
    outcomes = {"": audit.outcome} | ({} if alone else {"baseline_": audit.baseline})
    for prefix, outcome in outcomes.items():
        lists = outcome.lists[:, :LIST_LENGTH]
        builders[f"{prefix}recommendations"] = partial(_lists, network, lists)
        if outcome.embeddings is not None:
            builders[f"{prefix}embeddings"] = partial(_by_node, network, outcome.embeddings, "z")
    if audit.uploaded and has_spare_candidates(audit.baseline.lists, k := default_k(audit)):
        builders["reranked"] = lambda: reranked_table(
            audit, reranked_places(audit.baseline.lists, network, k, audit.settings.tolerance)
        )
    if network.names != network.ids:
        builders["names"] = lambda: pd.DataFrame({"id": network.ids, "name": network.names})
    if len(network.test_non_links):
        builders["non_links"] = partial(
            _pairs, network, network.train_non_links, network.test_non_links
        )
    if isinstance(change, LinkWeights):
        builders["link_weights"] = partial(_link_weights, network, change)
    elif isinstance(change, FeatureShift):
        builders["modification_left"] = partial(_by_node, network, change.left, "w")
        if change.right is not None:
            builders["modification_right"] = partial(
                _right_factor, change.right, change.feature_names
            )
        elif change.feature_names:
            headings = ["id", *change.feature_names]
            builders["modification_left"] = lambda: _by_node(network, change.left, "w").set_axis(
                headings, axis=1
            )
    return {
        name: DataTable(description, builders[name])
        for name, description in DESCRIPTIONS.items()
        if name in builders
    }


def reranked_table(audit: Audit, places: Ints) -> pd.DataFrame:
    table = _lists(audit.network, take_places(audit.baseline.lists, places))
    filled = places != MISSING
    table["original_rank"] = places[filled] + 1
    if audit.baseline.scores is not None:
        table["score"] = np.take_along_axis(audit.baseline.scores, places, axis=1)[filled]
    return table


def _lists(network: Network, lists: Ints) -> pd.DataFrame:
    owners, places = np.nonzero(lists != MISSING)
    suggested = _named(network.ids, lists[owners, places])
    return pd.DataFrame(
        {"id": _named(network.ids, owners), "rank": places + 1, "recommended": suggested}
    )


def _named(names: Sequence[str], positions: Ints) -> "pd.Categorical[str]":
    """Millions of cells, with each name held once. MISSING gives an empty cell."""
    return pd.Categorical.from_codes(positions, pd.Index(names))


def _nodes(network: Network) -> pd.DataFrame:
    return pd.DataFrame({"id": network.ids, "group": _named(network.group_names, network.groups)})


def _pairs(network: Network, train: Ints, test: Ints) -> pd.DataFrame:
    sources, targets = np.concatenate([train, test]).T
    return pd.DataFrame(
        {
            "source": _named(network.ids, sources),
            "target": _named(network.ids, targets),
            "split": _named(("train", "test"), np.repeat([0, 1], [len(train), len(test)])),
        }
    )


def _link_weights(network: Network, change: LinkWeights) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "source": _named(network.ids, change.sources),
            "target": _named(network.ids, change.targets),
            "weight": change.weights,
        }
    )


def _by_node(network: Network, rows: Floats, letter: str) -> pd.DataFrame:
    return pd.concat(
        [pd.Series(network.ids, name="id"), pd.DataFrame(rows).add_prefix(letter)], axis=1
    )


def _right_factor(right: Floats, names: Sequence[str]) -> pd.DataFrame:
    """One row a feature, as there can be more features than a spreadsheet has columns."""
    features = pd.Series(names or range(right.shape[1]), name="feature")
    return pd.concat([features, pd.DataFrame(right.T).add_prefix("w")], axis=1)


def _metrics(audit: Audit) -> pd.DataFrame:
    columns = {
        "value": dict(audit.metrics),
        "baseline": dict(audit.baseline.metrics),
        **yardstick_metrics(audit.network),
    }
    table = pd.DataFrame(columns, index=list(audit.metrics), dtype=float)
    return table.rename_axis("metric").reset_index()


def _groups(audit: Audit) -> pd.DataFrame:
    rows = [
        (
            group,
            stage_name,
            k,
            figure,
            each.value,
            each.low,
            each.high,
            *(each.chance or [np.nan] * 2),
        )
        for k in KS
        for stage_name, stage in zip(stage_names(audit), gather(audit, k).stages, strict=True)
        for figure in GROUP_FIGURES
        for group, each in zip(audit.network.group_names, getattr(stage, figure), strict=True)
        if each
    ]
    headings = [
        "group",
        "lists",
        "k",
        "figure",
        "value",
        "low",
        "high",
        "chance_low",
        "chance_high",
    ]
    return pd.DataFrame(rows, columns=headings)
