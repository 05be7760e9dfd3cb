"""What all visitors share: the store, the workers, and whatever has been loaded from disk."""

import atexit
import threading
from functools import cache, lru_cache
from pathlib import Path
from weakref import WeakKeyDictionary

from fairegm_core.common.home import home
from fairegm_core.runs.hosting import Hosting
from fairegm_core.runs.pool import DEFAULT_WORKERS, Pool
from fairegm_core.runs.storage.store import Store
from fairegm_core.samples.table import load_sample
from fairegm_core.values.graph import Graph
from fairegm_core.values.result import Audit

AUDITS_IN_MEMORY = 12

_hosting = Hosting()
_lock = threading.Lock()
run_of: WeakKeyDictionary[Audit, str] = WeakKeyDictionary()
"""Where each audit in memory is stored."""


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


def forget_loaded() -> None:
    """So that what was deleted from the disk leaves memory too."""
    _load_audit.cache_clear()
