"""Where a command's many runs are trained."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from fairegm_core.experiments.sweep import Executor, RunFigures, failed
from fairegm_core.runs.jobs import Request, baseline_name
from fairegm_core.runs.pool import Pool
from fairegm_core.runs.spread import require_dask
from fairegm_core.store.store import Store
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings

VISITOR = "command"


@contextmanager
def open_executor(*, cluster: str | None, device: str) -> Iterator[Executor]:
    """`cluster` is the address of a Dask scheduler, or None for this machine's own workers."""
    if cluster is None:
        with (
            TemporaryDirectory(prefix="fairegm-") as folder,
            closing(Pool(Store(Path(folder)))) as pool,
        ):
            yield LocalExecutor(pool, device)
        return
    require_dask()
    from fairegm_core.runs.cluster import ClusterExecutor, connect

    with connect(cluster) as client:
        yield ClusterExecutor(client, device)


@dataclass(frozen=True)
class LocalExecutor:
    pool: Pool
    device: str

    def run(self, graph: Graph, wanted: Sequence[Settings]) -> Iterator[RunFigures]:
        store, jobs = self.pool.store, {}
        for settings in wanted:
            run = store.add_run(VISITOR, graph, settings, self.device)
            request, baseline = Request(run, "figures"), baseline_name(run, settings)
            jobs[self.pool.submit(VISITOR, request, baseline=baseline)] = settings
        for job in self.pool.as_finished(list(jobs)):
            record = store.record(job.request.run)
            if record and record.metrics and record.baseline_metrics:
                yield RunFigures(
                    jobs[job], record.metrics, record.baseline_metrics, reached=record.reached
                )
            else:
                yield failed(jobs[job], job.error or "It was stopped.")
