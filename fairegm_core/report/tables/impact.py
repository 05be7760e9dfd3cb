"""The table of impact ratios."""

from functools import partial

import numpy as np
import pandas as pd

from fairegm_core.common.rounding import ratio
from fairegm_core.explain.findings.groups import check_reading
from fairegm_core.explain.nodes import largest
from fairegm_core.explain.questions.impact import MEANING, impact_text
from fairegm_core.explain.terms import term
from fairegm_core.measure.chance import SMALLEST_GROUP
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.impact import impact
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.documents.small_groups import member_counts
from fairegm_core.report.tables.findings import EMPTY, NAME_WIDTH, ReportTable
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import outcomes_by_stage


def impact_table(audit: Audit, evidence: Evidence, most: int = 50) -> ReportTable:
    """With more than `most` groups, those that are suggested least."""
    network, k, final = audit.network, evidence.k, evidence.judged[-1]
    impacts = [impact(each.shown, network, k) for each in outcomes_by_stage(audit).values()]
    groups = np.sort(largest(-impacts[0].ratios if impacts[0] else network.shares, most)).tolist()
    words, members = partial(ratio, tolerance=evidence.standard.tolerance), member_counts(network)
    exposures = [stage.by_group["exposure"] for stage in evidence.stages]
    rows = [
        [
            shortened(network.group_names[group], NAME_WIDTH),
            members[group][0],
            " → ".join(words(e.value) if (e := each[group]) else EMPTY for each in exposures),
            " → ".join(impact_text(each.ratios[group]) if each else EMPTY for each in impacts),
            check_reading(final, final.verdict.of("exposure", k).get(group)),
        ]
        for group in groups
    ]
    note = f"Exposure: {term('exposure').definition} {MEANING}"
    if evidence.after:
        note = f"Before → after, and the reading is for after. {note}"
    if 2 <= (network.group_sizes >= SMALLEST_GROUP).sum() < len(members):
        note += f" A group of under {SMALLEST_GROUP} is not taken as the most or the least exposed."
    note += f" These are the {most} least exposed of {len(members)} groups." * (most < len(members))
    table = pd.DataFrame(rows, columns=["Group", "Members", "Exposure", "Impact ratio", "Reading"])
    return ReportTable(f"Exposure and impact ratio, in the top {k}", table, note)
