"""An audit's data as tables of ids and numbers, from which every figure can be worked out again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.measure.gather import frames_of
from fairegm_core.measure.measures import aim_for, lengths_with, yardsticks
from fairegm_core.measure.standing import standard_of, with_every_metric
from fairegm_core.report.figures import by_figures
from fairegm_core.rerank.even import take_places
from fairegm_core.rerank.places import has_spare_candidates, reranked_places
from fairegm_core.values.log import Log
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, FeatureShift, LinkWeights
from fairegm_core.values.stages import stage_names
from fairegm_core.values.standard import LIST_LENGTH

DESCRIPTIONS = {
    "recommendations": "Lists",
    "baseline_recommendations": "Lists of the baseline",
    "reranked": "Lists re-ranked by group quota",
    "metrics": "Metrics",
    "groups": "Figures for each group",
    "parts": "Figures for each variant or period",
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
    }
    if len(network.train) or len(network.test):
        builders["links"] = partial(_pairs, network, network.train, network.test)
    alone = audit.uploaded and audit.outcome is audit.baseline
    outcomes = {"": audit.outcome} | ({} if alone else {"baseline_": audit.baseline})
    for prefix, outcome in outcomes.items():
        lists = outcome.lists[:, :LIST_LENGTH]
        builders[f"{prefix}recommendations"] = partial(_lists, network, lists)
        if outcome.embeddings is not None and not audit.vectors:  # Those have their own format.
            builders[f"{prefix}embeddings"] = partial(_by_node, network, outcome.embeddings, "z")
    if (log := audit.baseline.log) is not None:
        builders["recommendations"] = partial(_showings, network, log)
        if log.by is not None:
            builders["parts"] = partial(_parts, audit)
    standard, gentle = standard_of(audit), audit.settings.tolerance is not None
    is_lists = audit.uploaded and not audit.vectors
    if is_lists and not log and has_spare_candidates(audit.baseline.lists, standard.top[0]):
        builders["reranked"] = lambda: reranked_table(
            audit, reranked_places(audit, standard, gentle=gentle)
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


def _showings(network: Network, log: Log) -> pd.DataFrame:
    """`request` numbers the lists, so that the table reads back as the same log."""
    lists, filled = log.lists, log.lists.rows != MISSING
    places = np.arange(1, filled.shape[1] + 1, dtype=np.min_scalar_type(filled.shape[1]))
    table = {
        "request": np.arange(1, len(filled) + 1, dtype=np.int32).repeat(lists.lengths),
        "id": _named(network.ids, lists.owners.repeat(lists.lengths)),
        "rank": np.broadcast_to(places, filled.shape)[filled],
        "recommended": _named(network.ids, lists.rows[filled]),
    }
    if log.by is not None:
        table["part"] = _named(log.by.names, log.by.codes.repeat(lists.lengths))
    if log.taken is not None:
        table["taken"] = log.taken[filled].view(np.int8)
    return pd.DataFrame(table, copy=False)


def _parts(audit: Audit) -> pd.DataFrame:
    by = by_figures(audit)
    assert by is not None
    return pd.DataFrame(
        {"part": part["value"], "suggestions": part["suggestions"]}
        | {key: part["verdict"][key] for key in ("within", "gap")}
        | part["metrics"]
        for part in by["parts"]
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
    standard = standard_of(audit)
    audit, ks = with_every_metric(audit, standard), lengths_with(audit.settings.top, standard.top)
    columns = {
        "value": dict(audit.metrics),
        "baseline": dict(audit.baseline.metrics),
        **yardsticks(audit.baseline.shown, audit.network, aim_for(audit), ks),
    }
    table = pd.DataFrame(columns, index=list(audit.metrics), dtype=float)
    return table.rename_axis("metric").reset_index()


def _groups(audit: Audit) -> pd.DataFrame:
    """The judged lengths are tested against chance together, and any other alone."""
    top = standard_of(audit).top
    stages = stage_names(audit)[0], f"With {audit.settings.method_label}"  # Programs read these.
    rows = [
        (group, stage, k, figure, each.value, each.low, each.high, *(each.chance or [np.nan] * 2))
        for k in lengths_with(top)
        for stage, frame in zip(stages, frames_of(audit, top if k in top else (k,)), strict=False)
        for figure, estimates in frame.at(k).by_group.items()
        for group, each in zip(audit.network.group_names, estimates, strict=True)
        if each
    ]
    headings = ["group", "lists", "k", "figure", "value", "low", "high"]
    return pd.DataFrame(rows, columns=[*headings, "chance_low", "chance_high"])
