"""Auditing the lists of a recommender that is already in use. Nothing is trained."""

from dataclasses import replace

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.status import announce
from fairegm_core.common.version import library_versions
from fairegm_core.measure.standing import measured
from fairegm_core.own_lists.later import LaterLinks
from fairegm_core.own_lists.reading import Reading
from fairegm_core.prepare.split import whole_network
from fairegm_core.values.graph import Graph
from fairegm_core.values.lists import Lists
from fairegm_core.values.log import Log, Split
from fairegm_core.values.origin import Origin
from fairegm_core.values.result import Audit, Outcome
from fairegm_core.values.settings import Settings


def audit_reading(
    graph: Graph, settings: Settings, reading: Reading, later: LaterLinks | None = None
) -> Audit:
    """Of `settings`, only the groups and what the lists are judged by count."""
    chosen = ("sensitive", "grouping", "top", "aim", "tolerance")
    settings = Settings(method="base", **{name: getattr(settings, name) for name in chosen})
    network, origin = whole_network(graph, settings), reading.origin
    network = replace(network, notes=(*network.notes, *reading.notes))
    if later is not None:
        notes = (*network.notes, *later.notes)
        network = replace(network, test=later.links, tests_later=True, notes=notes)
        flag = ("--later-links", later.file[0])
        origin = origin and Origin((*origin.files, later.file), (*origin.options, flag))
    announce("Measuring the lists")
    lists, scores = _last_lists(reading, network.size)
    outcome = Outcome(lists=lists, scores=scores, embeddings=None, metrics={}, log=_log(reading))
    audit = Audit(
        settings=settings,
        network=network,
        baseline=outcome,
        outcome=outcome,
        uploaded=True,
        versions=library_versions(),
        lists_origin=origin,
    )
    return measured(audit)


def _log(reading: Reading) -> Log | None:
    """None where one list for each person, with no empty place, says all that there is."""
    columns, by = reading.columns, None
    if reading.parts is not None and columns.by is not None:
        names, codes = reading.part_names, reading.parts
        by = Split(column=columns.by, names=names, codes=codes, period=columns.period)
    is_plain = by is None and reading.taken is None and np.diff(reading.owners).all()
    if is_plain and not _has_holes(reading.rows):
        return None
    lists = Lists(reading.rows, reading.owners)
    return Log(lists=lists, by=by, outcome_column=columns.outcome, taken=reading.taken)


def _has_holes(rows: Ints) -> bool:
    return bool(((rows[:, :-1] == MISSING) & (rows[:, 1:] != MISSING)).any())


def _last_lists(reading: Reading, size: int) -> tuple[Ints, Floats | None]:
    """A row for each node, with any empty places at its end."""
    rows, owners, scores = reading.rows, reading.owners, reading.scores
    if not np.diff(owners).all():
        last = np.zeros(size, dtype=np.intp)
        is_latest = np.ones(len(owners), dtype=bool)
        if reading.times is not None:
            latest = np.full(size, reading.times.min())
            np.maximum.at(latest, owners, reading.times)
            is_latest = reading.times == latest[owners]
        np.maximum.at(last, owners[is_latest], np.flatnonzero(is_latest))
        last = last[owners[np.append(True, np.diff(owners) != 0)]]
        rows, owners = rows[last], owners[last]
    if _has_holes(rows):
        closed = np.argsort(rows == MISSING, axis=1, kind="stable")
        rows, scores = np.take_along_axis(rows, closed, axis=1), None
    if len(rows) == size:
        return rows, scores
    lists = np.full((size, rows.shape[1]), MISSING, dtype=np.int32)
    lists[owners] = rows
    if scores is None:
        return lists, None
    padded = np.full(lists.shape, np.nan)
    padded[owners] = scores
    return lists, padded
