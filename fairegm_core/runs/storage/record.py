"""What the store knows of a run without opening its audit."""

import json
from dataclasses import asdict, dataclass, replace

from fairegm_core.common.wording import quoted
from fairegm_core.metrics.tolerance import reached
from fairegm_core.saved.archive import Format, Record, open_archive, write_archive
from fairegm_core.values.result import Audit, Metrics, Reached
from fairegm_core.values.settings import Settings, settings_from_dict, settings_to_dict

FORMAT = Format(
    name="fairegm-run", version=2, noun="stored run", max_manifest=10**7, compressed=False
)


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    graph_name: str
    settings: Settings
    device: str = "auto"
    uploaded: bool = False
    lists_name: str = ""
    """The uploaded file's, which tells two such audits apart."""
    metrics: Metrics | None = None
    """None until the run has finished."""
    baseline_metrics: Metrics | None = None
    reached: Reached | None = None

    @property
    def finished(self) -> bool:
        return self.metrics is not None

    @property
    def label(self) -> str:
        return f"uploaded lists {self.lists_name}".strip() if self.uploaded else self.settings.label

    def finished_as(self, audit: Audit) -> "RunRecord":
        return replace(
            self,
            metrics=audit.metrics,
            baseline_metrics=audit.baseline.metrics,
            reached=reached(audit),
            lists_name=quoted(audit.lists_origin.files[0][0]) if audit.lists_origin else "",
        )


def record_to_bytes(record: RunRecord) -> bytes:
    manifest = {
        "graph_name": record.graph_name,
        "settings": json.dumps(settings_to_dict(record.settings)),
        "device": record.device,
        "uploaded": record.uploaded,
        "lists_name": record.lists_name,
        "metrics": record.metrics and dict(record.metrics),
        "baseline_metrics": record.baseline_metrics and dict(record.baseline_metrics),
        "reached": record.reached and asdict(record.reached),
    }
    return write_archive(FORMAT, manifest, {})


def record_from_bytes(data: bytes) -> RunRecord:
    with open_archive(FORMAT, data) as archive:
        manifest = archive.manifest
        return RunRecord(
            graph_name=manifest.one("graph_name", str),
            settings=settings_from_dict(json.loads(manifest.one("settings", str))),
            device=manifest.one("device", str),
            uploaded=manifest.one("uploaded", bool),
            lists_name=manifest.one("lists_name", str) if "lists_name" in manifest else "",
            metrics=_read_metrics(manifest, "metrics"),
            baseline_metrics=_read_metrics(manifest, "baseline_metrics"),
            reached=_read_reached(manifest),
        )


def _read_metrics(manifest: Record, key: str) -> Metrics | None:
    if manifest.is_null(key):
        return None
    metrics = manifest.record(key)
    return {name: metrics.optional(name, float) for name in metrics}


def _read_reached(manifest: Record) -> Reached | None:
    if manifest.one("version", int) == 1 or manifest.is_null("reached"):
        return None
    record = manifest.record("reached")
    return Reached(
        asked=record.one("asked", float),
        met=record.one("met", bool),
        k=record.one("k", int),
        gap=record.optional("gap", float),
        lambda_f=record.optional("lambda_f", float),
    )
