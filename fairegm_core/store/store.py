"""Runs on disk, and which visitors hold them.

    <graph>/graph.zip                       absent for an audit that was not trained here
    <graph>/baselines/<key>.npz             a cache
    <graph>/<run>/run.zip                   settings, and figures once finished
    <graph>/<run>/audit.fairegm
    <graph>/<run>/simulation.zip            in place of those two, where the run is a simulation
    <graph>/<run>/columns.zip               the graph's columns, where there is no graph.zip
    <graph>/<run>/<visitor>.cover           that visitor's names and fields
    <graph>/<run>/<key>.npz                 a cache of projections
    <graph>/<run>/<visitor>.visitor         empty; its time is when that visitor last used the run

A run goes when its last visitor lets go of it, and a graph with its last run.
"""

import contextlib
import hashlib
import re
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from fairegm_core.archive.audit_file import audit_from_bytes, audit_to_bytes
from fairegm_core.archive.cover_file import cover_from_bytes, cover_to_bytes
from fairegm_core.archive.graph_file import graph_from_bytes, graph_to_bytes
from fairegm_core.common.errors import FairEGMError
from fairegm_core.store.allowance import Allowance
from fairegm_core.store.disk import (
    bytes_in,
    explaining_disk_faults,
    read_arrays,
    read_whole,
    remove,
    write_arrays,
    write_whole,
)
from fairegm_core.store.names import NAME_LENGTH, build_name, digest, graph_of, run_name
from fairegm_core.store.record import RunRecord, record_from_bytes, record_to_bytes
from fairegm_core.values.cover import Cover
from fairegm_core.values.graph import Graph
from fairegm_core.values.result import Audit, Strata
from fairegm_core.values.settings import Settings

_RUN_NAME = re.compile(rf"[0-9a-f]{{{NAME_LENGTH}}}-[0-9a-f]{{{NAME_LENGTH}}}")


@dataclass(frozen=True)
class ArrayCache:
    """Arrays that can be computed again."""

    folder: Path
    build: str = ""

    def get(self, key: str) -> Mapping[str, NDArray[Any]] | None:
        return read_arrays(self._path(key))

    def __setitem__(self, key: str, arrays: Mapping[str, NDArray[Any]]) -> None:
        write_arrays(self._path(key), arrays)

    def _path(self, key: str) -> Path:
        return self.folder / f"{digest(self.build, key)}.npz"


@dataclass(frozen=True)
class Entry:
    run: str
    last_used: float
    record: RunRecord | None
    """None if it is damaged."""


class Store:
    def __init__(self, root: Path, allowance: Allowance | None = None) -> None:
        self.root = root
        self.allowance = allowance
        self._lock = threading.RLock()  # One visitor may delete what another is just adding to.

    def add_run(self, visitor: str, graph: Graph, settings: Settings, device: str) -> str:
        """Gives the run's name, having stored all that a worker needs to train it."""
        run = run_name(visitor, graph, settings, device)
        with self.adding(visitor, run, graph):
            if self.record(run) is None:
                record = RunRecord(graph_name=graph.name, settings=settings, device=device)
                self.save_record(run, record)
        return run

    @contextlib.contextmanager
    def adding(self, visitor: str, run: str, graph: Graph) -> Iterator[None]:
        """Holds the run and stores its graph. The block writes its record."""
        with self._lock:
            self._hold(visitor, run)
            try:
                if not self.has_graph(run):
                    write_whole(self._graph_file(run), graph_to_bytes(graph))
                yield
            except FairEGMError:
                self._release_if_empty(visitor, run)
                raise

    def add_audit(self, visitor: str, audit: Audit) -> str:
        """Stores an audit that was made elsewhere, or from uploaded lists."""
        data = audit_to_bytes(audit)
        name = digest(visitor, hashlib.sha256(data).hexdigest())
        run = f"{name}-{name}"
        record = RunRecord(
            graph_name=audit.network.name,
            settings=audit.settings,
            uploaded=audit.uploaded and not audit.vectors,
        )
        with self._lock:
            if not self.holds(visitor, run) and (refusal := self.no_space(visitor)):
                raise FairEGMError(refusal)
            self._hold(visitor, run)
            try:
                write_whole(self._audit_file(run), data)
                self.save_record(run, record.finished_as(audit))
                # Past audits reads the title from there. What the visitor has since typed stays.
                if audit.cover.title and self.cover_written(visitor, run) is None:
                    self.save_cover(visitor, run, audit.cover, audit.within)
            except FairEGMError:
                self._release_if_empty(visitor, run)
                raise
        return run

    def holds(self, visitor: str, run: str) -> bool:
        """`run` may come from a URL, so this is also what keeps it from naming a path."""
        return bool(_RUN_NAME.fullmatch(run)) and self._mark(visitor, run).exists()

    def renew(self, visitor: str, run: str) -> None:
        """Starts the time to expiry again."""
        with self._lock, contextlib.suppress(OSError):
            if self.holds(visitor, run):
                self._mark(visitor, run).touch()

    def entries(self, visitor: str, graph: str = "*", *, simulations: bool = False) -> list[Entry]:
        """The audits, or else the simulations, which have no `record`. Last used first."""
        with self._lock:
            marks = [(_run_at(m), m.stat().st_mtime) for m in self._marks(visitor, graph)]
        entries = [
            Entry(run, last_used, self.record(run))
            for run, last_used in marks
            if self.simulation_file(run).exists() == simulations
        ]
        return sorted(entries, key=lambda entry: -entry.last_used)

    def used_bytes(self, visitor: str) -> int:
        """Their runs, and of each graph with its baselines a share for each run that they hold."""
        with self._lock:
            runs = [mark.parent for mark in self._marks(visitor, "*")]
            used = bytes_in(*runs)
            for graph, own in Counter(run.parent for run in runs).items():
                common = bytes_in(graph / "graph.zip", graph / "baselines")
                used += common * own // len(self._marks("*", graph.name))
        return used

    def no_space(self, visitor: str) -> str | None:
        """Why the visitor may store no more, if so."""
        return self.allowance.no_space(self.used_bytes(visitor)) if self.allowance else None

    def release_all(self, visitor: str) -> None:
        with self._lock:
            for mark in self._marks(visitor, "*"):
                self.release(visitor, _run_at(mark))

    def release(self, visitor: str, run: str) -> None:
        with self._lock:
            if not self.holds(visitor, run):
                return
            folder = self._folder(run)
            remove(self._cover_file(visitor, run))
            self._mark(visitor, run).unlink()
            if any(folder.glob("*.visitor")):
                return
            if self._audit_file(run).exists():
                # Nothing says which baseline was this run's, and the others can remake theirs.
                for path in self.baselines(run).folder.glob("*"):
                    remove(path)
            remove(folder)
            if not any(folder.parent.glob("*/*.visitor")):
                remove(folder.parent)

    def expire(self, seconds: float) -> bool:
        """Lets go of every run that its visitor has not used for this long. Says if any went."""
        with self._lock:
            oldest = time.time() - seconds
            stale = [mark for mark in self._marks("*", "*") if mark.stat().st_mtime < oldest]
            for mark in stale:
                self.release(mark.stem, _run_at(mark))
        return bool(stale)

    def record(self, run: str) -> RunRecord | None:
        """None if it is absent or damaged."""
        try:
            return record_from_bytes(read_whole(self._folder(run) / "run.zip"))
        except (OSError, FairEGMError):
            return None

    def finished(self, run: str) -> bool:
        record = self.record(run)
        return record is not None and record.finished

    def save_record(self, run: str, record: RunRecord) -> None:
        write_whole(self._folder(run) / "run.zip", record_to_bytes(record))

    def forget_figures(self, run: str) -> None:
        """Makes the run unfinished, so that it can be trained again."""
        if record := self.record(run):
            self.save_record(run, replace(record, metrics=None, baseline_metrics=None))

    def has_graph(self, run: str) -> bool:
        return self._graph_file(run).exists()

    def graph(self, run: str) -> Graph:
        path = self._graph_file(run)
        try:
            return graph_from_bytes(read_whole(path))
        except (FileNotFoundError, FairEGMError) as error:
            remove(path)  # The next run on this graph then stores it afresh.
            raise FairEGMError(
                "The stored copy of this graph is damaged or gone. Finished audits are unharmed. "
                "Choose the graph again on the Data page, and train again."
            ) from error

    def audit(self, run: str) -> Audit:
        try:
            return audit_from_bytes(read_whole(self._audit_file(run)))
        except OSError as error:
            raise FairEGMError("The stored file of this audit is gone. Make it again.") from error

    def audit_written(self, run: str) -> int | None:
        return _written(self._audit_file(run))

    def save_audit(self, run: str, audit: Audit) -> None:
        write_whole(self._audit_file(run), audit_to_bytes(audit))

    def cover(self, visitor: str, run: str) -> tuple[Cover, Strata | None] | None:
        """What this visitor has added to the run. None if nothing, or if that is damaged."""
        try:
            return cover_from_bytes(read_whole(self._cover_file(visitor, run)))
        except (OSError, FairEGMError):
            return None

    def cover_written(self, visitor: str, run: str) -> int | None:
        return _written(self._cover_file(visitor, run))

    def save_cover(self, visitor: str, run: str, cover: Cover, within: Strata | None) -> None:
        with self._lock:
            if not self.holds(visitor, run):
                raise FairEGMError("This audit has been deleted, or has expired. Make it again.")
            write_whole(self._cover_file(visitor, run), cover_to_bytes(cover, within))

    def columns(self, run: str) -> Graph | None:
        """A graph with the ids and columns that the audit was made from, if one is kept."""
        try:
            return graph_from_bytes(read_whole(self._columns_file(run)))
        except (OSError, FairEGMError):
            return None

    def columns_written(self, run: str) -> int | None:
        return _written(self._columns_file(run))

    def save_columns(self, run: str, graph: Graph) -> None:
        """For an audit that was not trained here, so that it can be asked about other columns."""
        bare = replace(
            graph,
            links=graph.links[:0],
            published_links=None,
            names=None,
            features=None,
            vectors=None,
        )
        write_whole(self._folder(run) / "columns.zip", graph_to_bytes(bare))

    def simulation_file(self, run: str) -> Path:
        return self._folder(run) / "simulation.zip"

    def simulation_written(self, run: str) -> int | None:
        return _written(self.simulation_file(run))

    def baselines(self, run: str) -> ArrayCache:
        return ArrayCache(self.root / graph_of(run) / "baselines", build_name())

    def projections(self, run: str) -> ArrayCache:
        return ArrayCache(self._folder(run))

    def _hold(self, visitor: str, run: str) -> None:
        with explaining_disk_faults():
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._folder(run).mkdir(parents=True, exist_ok=True)
            self.baselines(run).folder.mkdir(exist_ok=True)
            self._mark(visitor, run).touch()

    def _release_if_empty(self, visitor: str, run: str) -> None:
        if self.record(run) is None and not self.simulation_file(run).exists():
            self.release(visitor, run)

    def _folder(self, run: str) -> Path:
        return self.root.joinpath(*run.split("-"))

    def _graph_file(self, run: str) -> Path:
        return self.root / graph_of(run) / "graph.zip"

    def _audit_file(self, run: str) -> Path:
        return self._folder(run) / "audit.fairegm"

    def _mark(self, visitor: str, run: str) -> Path:
        return self._folder(run) / f"{visitor}.visitor"

    def _columns_file(self, run: str) -> Path:
        return self._graph_file(run) if self.has_graph(run) else self._folder(run) / "columns.zip"

    def _cover_file(self, visitor: str, run: str) -> Path:
        return self._folder(run) / f"{visitor}.cover"

    def _marks(self, visitor: str, graph: str) -> list[Path]:
        return list(self.root.glob(f"{graph}/*/{visitor}.visitor"))


def _written(path: Path) -> int | None:
    with contextlib.suppress(OSError):
        return path.stat().st_mtime_ns
    return None


def _run_at(mark: Path) -> str:
    return f"{mark.parent.parent.name}-{mark.parent.name}"
