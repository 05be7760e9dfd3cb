"""The table of impact ratios."""

import pandas as pd

from fairegm_core.explain.questions.impact import MEANING, impact_text
from fairegm_core.measure.chance import SMALLEST_GROUP
from fairegm_core.measure.impact import impact
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.tables.findings import EMPTY, NAME_WIDTH, ReportTable
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import outcomes_by_stage


def impact_table(audit: Audit, k: int) -> ReportTable:
    network, note = audit.network, MEANING
    columns = {"Group": [shortened(name, NAME_WIDTH) for name in network.group_names]}
    for name, outcome in outcomes_by_stage(audit).items():
        found = impact(outcome.shown, network, k)
        empty = [EMPTY] * len(network.group_names)
        columns[name] = [impact_text(ratio) for ratio in found.ratios] if found else empty
    if 2 <= (network.group_sizes >= SMALLEST_GROUP).sum() < len(network.group_names):
        note += f" A group of under {SMALLEST_GROUP} is not taken as the most or the least exposed."
    return ReportTable("Impact ratio by group", pd.DataFrame(columns), note)
