"""What `fairegm audit` prints."""

import json

import pandas as pd

from fairegm_core.common.rounding import figure
from fairegm_core.explain.findings.answer import headline
from fairegm_core.explain.findings.caveats import sample_note
from fairegm_core.explain.questions.impact import impact_sentences
from fairegm_core.explain.questions.within import within_sentences
from fairegm_core.measure.gather import gather
from fairegm_core.measure.measures import aim_for, lengths_with, yardsticks
from fairegm_core.measure.scan import Scan
from fairegm_core.measure.standing import default_k, standard_of
from fairegm_core.report.documents.answers import aligned, scan_figures
from fairegm_core.report.figures import audit_figures
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import outcomes_by_stage


def as_json(audit: Audit, scan: Scan | None = None) -> str:
    figures = audit_figures(audit) | {"scan": scan and scan_figures(scan)}
    return json.dumps(figures, indent=2, allow_nan=False)


def as_text(audit: Audit) -> str:
    network, standard, k = audit.network, standard_of(audit), default_k(audit)
    ks = lengths_with(audit.settings.top, standard.top)
    marks = yardsticks(audit.baseline.shown, network, aim_for(audit), ks)
    rules = audit.second_opinions.outcomes if audit.second_opinions else {}
    stages = outcomes_by_stage(audit).items()
    columns = {
        **{name: dict(outcome.metrics) for name, outcome in stages},
        **{METHODS[rule].label: dict(outcome.metrics) for rule, outcome in rules.items()},
        "Random lists": marks["random"],
        "Best possible": marks["best_possible"],
    }
    table = pd.DataFrame(columns, dtype=float).dropna(how="all")
    run = "your own lists" if audit.uploaded else audit.settings.label
    within = within_sentences(audit, k, standard.tolerance)
    return "\n".join(
        [
            *headline(audit),
            *impact_sentences(audit, k),
            *(["", *within] if within else []),
            *(_log_tables(audit) if audit.baseline.log else ()),
            "",
            *filter(None, [audit.cover.title]),
            f"{network.name}, by {network.attribute}: {run}",
            f"{table.to_string(na_rep='', float_format=figure)}\n",
            *(
                f"Note: {note}"
                for note in (*network.notes, *audit.notes, sample_note(audit))
                if note
            ),
        ]
    )


def _log_tables(audit: Audit) -> list[str]:
    from fairegm_core.report.tables.logs import parts_table, uptake_table  # They load Plotly.

    tables = filter(None, (parts_table(audit, gather(audit)), uptake_table(audit)))
    return [f"\n{table.title}\n{aligned(table.rows)}" for table in tables]
