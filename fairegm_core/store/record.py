"""What the store knows of a run without opening its audit."""

import json
from dataclasses import asdict, dataclass, replace

from fairegm_core.archive.container import Format, Record, open_archive, write_archive
from fairegm_core.common.wording import listed, quoted
from fairegm_core.measure.standing import reached, standard_of, verdicts_of
from fairegm_core.measure.verdict import Verdict
from fairegm_core.values.origin import given_names
from fairegm_core.values.result import Audit, Metrics, Reached
from fairegm_core.values.settings import Settings, settings_from_dict, settings_to_dict

FORMAT = Format(
    name="fairegm-run", version=3, noun="stored run", max_manifest=10**7, compressed=False
)


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    graph_name: str
    settings: Settings
    device: str = "auto"
    uploaded: bool = False
    lists_name: str = ""
    """The uploaded file's, which tells two such audits apart."""
    parts: str = ""
    """Of lists that were split, how many parts are outside the tolerance, in words."""
    metrics: Metrics | None = None
    """None until the run has finished."""
    baseline_metrics: Metrics | None = None
    reached: Reached | None = None
    gaps: Metrics | None = None
    """Under "gap": the least tolerance that the lists are within. Older records lack it."""
    baseline_gaps: Metrics | None = None

    @property
    def finished(self) -> bool:
        return self.metrics is not None

    @property
    def label(self) -> str:
        return f"uploaded lists {self.lists_name}".strip() if self.uploaded else self.settings.label

    def finished_as(self, audit: Audit) -> "RunRecord":
        verdicts = verdicts_of(audit, standard_of(audit))
        return replace(
            self,
            metrics=audit.metrics,
            baseline_metrics=audit.baseline.metrics,
            reached=reached(audit),
            lists_name=listed(given_names(audit.lists_origin), 1) if audit.lists_origin else "",
            parts=_parts(audit, verdicts[0]),
            gaps={"gap": verdicts[-1].gap},
            baseline_gaps={"gap": verdicts[0].gap},
        )


def _parts(audit: Audit, verdict: Verdict) -> str:
    if audit.split is None:
        return ""
    outside = sum(not part.within for part in verdict.parts.values())
    return (
        f"By {audit.split.period or quoted(audit.split.column)}: {outside:,} of "
        f"{len(verdict.parts):,} outside {verdict.standard.limit}"
    )


def record_to_bytes(record: RunRecord) -> bytes:
    manifest = {
        "graph_name": record.graph_name,
        "settings": json.dumps(settings_to_dict(record.settings)),
        "device": record.device,
        "uploaded": record.uploaded,
        "lists_name": record.lists_name,
        "parts": record.parts,
        "metrics": record.metrics and dict(record.metrics),
        "baseline_metrics": record.baseline_metrics and dict(record.baseline_metrics),
        "reached": record.reached and asdict(record.reached),
        "gaps": record.gaps and dict(record.gaps),
        "baseline_gaps": record.baseline_gaps and dict(record.baseline_gaps),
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
            parts=manifest.one("parts", str) if "parts" in manifest else "",
            metrics=_read_metrics(manifest, "metrics"),
            baseline_metrics=_read_metrics(manifest, "baseline_metrics"),
            reached=_read_reached(manifest),
            gaps=_read_gaps(manifest, "gaps"),
            baseline_gaps=_read_gaps(manifest, "baseline_gaps"),
        )


def _read_metrics(manifest: Record, key: str) -> Metrics | None:
    if manifest.is_null(key):
        return None
    metrics = manifest.record(key)
    return {name: metrics.optional(name, float) for name in metrics}


def _read_gaps(manifest: Record, key: str) -> Metrics | None:
    return _read_metrics(manifest, key) if key in manifest else None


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
