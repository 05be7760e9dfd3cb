"""Auditing the lists of a recommender that is already in use. Nothing is trained."""

from dataclasses import replace

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.status import announce
from fairegm_core.common.version import library_versions
from fairegm_core.measure.standing import measured
from fairegm_core.own_lists.reading import Reading
from fairegm_core.prepare.split import whole_network
from fairegm_core.values.graph import Graph
from fairegm_core.values.result import Audit, Outcome
from fairegm_core.values.settings import Settings


def audit_reading(graph: Graph, settings: Settings, reading: Reading) -> Audit:
    settings = Settings(
        sensitive=settings.sensitive, grouping=settings.grouping, top=settings.top, aim=settings.aim
    )
    network = whole_network(graph, settings)
    announce("Measuring the lists")
    lists = np.full((network.size, reading.rows.shape[1]), MISSING, dtype=np.int32)
    lists[reading.owners] = reading.rows
    scores = None
    if reading.scores is not None:
        scores = np.full(lists.shape, np.nan)
        scores[reading.owners] = reading.scores
    outcome = Outcome(lists=lists, scores=scores, embeddings=None, metrics={})
    audit = Audit(
        settings=settings.for_baseline(),
        network=replace(network, notes=(*network.notes, *reading.notes)),
        baseline=outcome,
        outcome=outcome,
        uploaded=True,
        versions=library_versions(),
        lists_origin=reading.origin,
    )
    return measured(audit)
