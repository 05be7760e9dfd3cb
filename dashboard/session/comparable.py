"""The visitor's runs that can stand on one chart."""

from dataclasses import dataclass, field

from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import training
from fairegm_core.experiments import tradeoff
from fairegm_core.experiments.sweep import RunFigures, failed
from fairegm_core.runs.jobs import Job, Request
from fairegm_core.store.names import graph_name, run_name
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings


@dataclass
class Runs:
    names: dict[Settings, str] = field(default_factory=dict)
    """Of those that are finished or under way."""
    finished: list[RunFigures] = field(default_factory=list)
    failed: list[RunFigures] = field(default_factory=list)
    under_way: list[Job] = field(default_factory=list)


def comparable_runs(graph: Graph, first: Settings) -> Runs:
    runs = Runs()
    for entry in services.store().entries(visitor(), graph_name(visitor(), graph)):
        record = entry.record
        if record is None or not tradeoff.comparable(record.settings, first):
            continue
        settings = record.settings
        older_version = entry.run != run_name(visitor(), graph, settings, record.device)
        if older_version or settings in runs.names:
            continue
        job = training.job_for(Request(entry.run))
        if job is None and not record.finished:  # It may have finished since it was listed.
            record = services.store().record(entry.run) or record
        if record.metrics and record.baseline_metrics:
            own = {**record.metrics, **(record.gaps or {})}
            baseline = {**record.baseline_metrics, **(record.baseline_gaps or {})}
            runs.finished.append(RunFigures(settings, own, baseline, reached=record.reached))
            runs.names[settings] = entry.run
        elif job and job.error:
            runs.failed.append(failed(settings, job.error))
        elif job:
            runs.under_way.append(job)
            runs.names[settings] = entry.run
    return runs
