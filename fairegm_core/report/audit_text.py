"""What `fairegm audit` prints."""

import json
from dataclasses import asdict
from typing import Any

import pandas as pd

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.explain.findings.answer import headline
from fairegm_core.explain.findings.caveats import sample_note
from fairegm_core.explain.questions.impact import impact_sentences
from fairegm_core.explain.questions.within import within_sentences
from fairegm_core.measure.gather import default_k
from fairegm_core.measure.impact import impact
from fairegm_core.measure.parity import exposure
from fairegm_core.measure.scan import Scan
from fairegm_core.measure.summary import yardstick_metrics
from fairegm_core.measure.tolerance import reached
from fairegm_core.report.documents.answers import scan_figures, within_figures
from fairegm_core.values.methods import METHODS
from fairegm_core.values.rates import PUBLISHED_WARNING
from fairegm_core.values.result import KS, Audit
from fairegm_core.values.settings import DEFAULT_TOLERANCE, settings_to_dict
from fairegm_core.values.stages import outcomes_by_stage


def as_json(audit: Audit, scan: Scan | None = None) -> str:
    figures = audit_figures(audit) | {"scan": scan and scan_figures(scan)}
    return json.dumps(figures, indent=2, allow_nan=False)


def audit_figures(audit: Audit) -> dict[str, Any]:
    """The object that `fairegm audit --json` prints, but for its `scan`."""
    network, second = audit.network, audit.second_opinions

    def by_group(values: Floats | Ints | None) -> dict[str, float] | None:
        if values is None:
            return None
        return dict(zip(network.group_names, values.tolist(), strict=True))

    def exposures(lists: Ints) -> dict[str, dict[str, float] | None]:
        return {
            f"{name}@{k}": by_group(exposure(lists, network, k, by_rank=by_rank))
            for name, by_rank in (("exposure", False), ("ranked_exposure", True))
            for k in KS
        }

    def impact_ratios(lists: Ints) -> dict[str, dict[str, float] | None]:
        found = {k: impact(lists, network, k) for k in KS}
        return {f"impact_ratio@{k}": by_group(e.ratios if e else None) for k, e in found.items()}

    return {
        "metrics": dict(audit.metrics),
        "baseline": dict(audit.baseline.metrics),
        "train_seconds": audit.train_seconds,
        **yardstick_metrics(network),
        "exposure": {
            "metrics": exposures(audit.outcome.lists),
            "baseline": exposures(audit.baseline.lists),
        },
        "impact_ratio": {
            "metrics": impact_ratios(audit.outcome.lists),
            "baseline": impact_ratios(audit.baseline.lists),
        },
        "within": within_figures(audit),
        "tolerance": asdict(found) if (found := reached(audit)) else None,
        "second_opinions": second
        and {
            rule: {
                "metrics": dict(outcome.metrics),
                "exposure": exposures(outcome.lists),
                "receivers": len(second.receivers),
            }
            for rule, outcome in second.outcomes.items()
        },
        "nodes": network.size,
        "nodes_without_group": network.size - int(network.group_sizes.sum()),
        "groups": by_group(network.group_sizes),
        "settings": settings_to_dict(audit.settings),
        "device": audit.device,
        "versions": dict(audit.versions),
        "notes": [*network.notes, *[PUBLISHED_WARNING] * audit.settings.published, *audit.notes],
    }


def as_text(audit: Audit) -> str:
    network, yardsticks = audit.network, yardstick_metrics(audit.network)
    rules = audit.second_opinions.outcomes if audit.second_opinions else {}
    stages = outcomes_by_stage(audit).items()
    columns = {
        **{name: dict(outcome.metrics) for name, outcome in stages},
        **{METHODS[rule].label: dict(outcome.metrics) for rule, outcome in rules.items()},
        "Random lists": yardsticks["random"],
        "Best possible": yardsticks["best_possible"],
    }
    table = pd.DataFrame(columns, dtype=float).dropna(how="all")
    run = "your own lists" if audit.uploaded else audit.settings.label
    k, tolerance = default_k(audit), audit.settings.tolerance or DEFAULT_TOLERANCE
    within = within_sentences(audit, k, tolerance)
    return "\n".join(
        [
            *filter(None, [audit.cover.title]),
            f"{network.name}, by {network.attribute}: {run}\n",
            *headline(audit),
            *impact_sentences(audit, k),
            *(["", *within] if within else []),
            f"\n{table.to_string(na_rep='', float_format='{:.3g}'.format)}\n",
            *(
                f"Note: {note}"
                for note in (*network.notes, *audit.notes, sample_note(audit))
                if note
            ),
        ]
    )
