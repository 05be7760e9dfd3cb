"""A log's part of the audit file."""

from typing import Any

import numpy as np

from fairegm_core.archive.container import Archive, require
from fairegm_core.common.arrays import MISSING
from fairegm_core.common.limits import MAX_SPLITS
from fairegm_core.values.lists import Lists
from fairegm_core.values.log import Log, Split


def log_parts(log: Log | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """For the manifest, and the arrays."""
    if log is None:
        return {"log": None}, {}
    by = log.by and {"column": log.by.column, "period": log.by.period, "names": log.by.names}
    return {"log": {"by": by, "outcome_column": log.outcome_column}}, {
        "log/rows": log.lists.rows,
        "log/owners": log.lists.owners,
        "log/parts": log.by and log.by.codes,
        "log/taken": None if log.taken is None else np.flatnonzero(log.taken),
    }


def read_log(archive: Archive, size: int) -> Log | None:
    if "log" not in archive.manifest or archive.manifest.is_null("log"):
        return None
    record = archive.manifest.record("log")
    rows = archive.ints("log/rows", (None, None), lowest=MISSING, below=size, narrow=True)
    require(rows.size and (rows != MISSING).any(), "its log is empty")
    lists = Lists(rows, archive.ints("log/owners", (len(rows),), below=size, narrow=True))
    by = taken = None
    if not record.is_null("by"):
        about = record.record("by")
        names, period = about.many("names", str), about.optional("period", str)
        require(0 < len(set(names)) == len(names) <= MAX_SPLITS, "its parts are not distinct")
        require(period in (None, "day", "week", "month"), "its period is unknown")
        codes = archive.ints("log/parts", (len(rows),), below=len(names), narrow=True)
        by = Split(column=about.one("column", str), names=names, codes=codes, period=period)
    if (column := record.optional("outcome_column", str)) is not None:
        taken = np.zeros(rows.shape, dtype=bool)
        taken.ravel()[archive.ints("log/taken", (None,), below=rows.size)] = True
    return Log(lists=lists, by=by, outcome_column=column, taken=taken)
