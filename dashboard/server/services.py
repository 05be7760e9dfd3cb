"""What all visitors share: the store, the workers, and whatever has been loaded from disk."""

import atexit
import threading
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from weakref import WeakKeyDictionary

from fairegm_core.common.home import home
from fairegm_core.runs.hosting import Hosting
from fairegm_core.runs.pool import DEFAULT_WORKERS, Pool
from fairegm_core.samples.table import load_sample
from fairegm_core.store.names import graph_of
from fairegm_core.store.store import Store
from fairegm_core.values.cover import Cover
from fairegm_core.values.graph import Graph
from fairegm_core.values.naming import with_cover
from fairegm_core.values.result import Audit, Strata

AUDITS_IN_MEMORY = 12
GRAPHS_IN_MEMORY = 4

_hosting = Hosting()
_lock = threading.Lock()
run_of: WeakKeyDictionary[Audit, str] = WeakKeyDictionary()
"""Where each audit in memory is stored."""
_covering = threading.Lock()
_covered: WeakKeyDictionary[Audit, dict[str, tuple[int, Audit]]] = WeakKeyDictionary()
"""Each visitor's copy of an audit in memory, and when its cover was written."""


def configure(hosting: Hosting) -> None:
    global _hosting
    _hosting = hosting


def hosting() -> Hosting:
    return _hosting


def pool() -> Pool:
    # A class has a store of its own, so that expiry never touches the host's audits.
    with _lock:
        return _pool_at(home() / ("shared-runs" if _hosting.shared else "runs"))


def store() -> Store:
    return pool().store


@cache
def _pool_at(root: Path) -> Pool:
    made = Pool(Store(root, _hosting.allowance), _hosting.workers or DEFAULT_WORKERS)
    atexit.register(made.close)
    return made


@cache
def sample(name: str) -> Graph:
    return load_sample(name)


def load_audit(run: str) -> Audit:
    return _load_audit(run, store().audit_written(run))


@lru_cache(AUDITS_IN_MEMORY)
def _load_audit(run: str, written: int | None) -> Audit:
    """`written` is only a key, so that a file that has changed or gone is not served from here."""
    audit = store().audit(run)
    run_of[audit] = run
    return audit


def load_own_audit(visitor: str, run: str) -> Audit:
    """With the visitor's names and fields. `load_audit` gives what every holder of the run sees."""
    audit, written = load_audit(run), store().cover_written(visitor, run)
    if written is None:
        return audit
    with _covering:
        copies = _covered.setdefault(audit, {})
        if visitor not in copies or copies[visitor][0] != written:
            if (added := store().cover(visitor, run)) is None:
                return audit
            own = replace(with_cover(audit, added[0]), within=added[1])
            copies[visitor], run_of[own] = (written, own), run
        return copies[visitor][1]


def save_cover(visitor: str, run: str, cover: Cover, within: Strata | None) -> None:
    audit = load_audit(run)
    with_cover(audit, cover)  # Names that do not fit are refused before anything is stored.
    with _covering:
        store().save_cover(visitor, run, cover, within)
        _covered.get(audit, {}).pop(visitor, None)  # A file's time may not show a quick change.


def carry_names(visitor: str, earlier: str, run: str) -> None:
    """A new run on the same groups keeps their names. The fields were about the earlier one."""
    added, old, new = store().cover(visitor, earlier), store().record(earlier), store().record(run)
    if not (added and old and new) or graph_of(earlier) != graph_of(run):
        return
    groups = {(each.sensitive, each.grouping) for each in (old.settings, new.settings)}
    # The published settings can drop a group.
    if len(groups) == 1 and not new.settings.published and store().cover(visitor, run) is None:
        store().save_cover(visitor, run, Cover(group_names=added[0].group_names), None)


def load_columns(run: str) -> Graph | None:
    return _load_columns(run, store().columns_written(run))


@lru_cache(GRAPHS_IN_MEMORY)
def _load_columns(run: str, written: int | None) -> Graph | None:
    return store().columns(run)


def forget_loaded() -> None:
    """So that what was deleted from the disk leaves memory too."""
    _load_audit.cache_clear()
    _load_columns.cache_clear()
