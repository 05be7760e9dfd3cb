"""The checks of a verdict that fail, or that pass only as counting noise."""

import pandas as pd

from fairegm_core.explain.findings.groups import check_reading
from fairegm_core.explain.findings.verdict import check_numbers
from fairegm_core.measure.gather import Evidence
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.tables.findings import NAME_WIDTH, ReportTable
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names

FIGURES = {"same_group": "Own group in its lists", "exposure": "Exposure"}


def checks_table(audit: Audit, evidence: Evidence, most: int = 20) -> ReportTable | None:
    """The final lists' come first. None if every check plainly passes."""
    rows, more, tolerance = [], 0, evidence.standard.tolerance
    for stage, lists in reversed(list(zip(stage_names(audit), evidence.judged, strict=True))):
        checks = [*lists.verdict.failed, *lists.verdict.widened]
        more += len(checks[most:])
        for check in checks[:most]:
            name = "All together" if check.group is None else audit.network.group_names[check.group]
            cells = shortened(name, NAME_WIDTH), FIGURES[check.figure], str(check.k)
            rows.append(
                [stage, *cells, *check_numbers(check, tolerance), check_reading(lists, check)]
            )
    if not rows:
        return None
    note = "Worst first." + f" {more:,} more are not shown." * bool(more)
    if any(lists.verdict.widened for lists in evidence.judged):
        note += (
            " Within counting noise: the group has too few suggestions to tell your tolerance from "
            "luck, so it is allowed the range that 99% of random draws would give."
        )
    table = pd.DataFrame(
        rows, columns=["Lists", "Group", "Figure", "Top", "Found", "Aim", "Reading"]
    )
    return ReportTable(
        "The checks that are off", table if evidence.after else table.iloc[:, 1:], note
    )
