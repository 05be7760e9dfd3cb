"""The checks of a verdict that fail, or that pass only as counting noise."""

import pandas as pd

from fairegm_core.common.wording import quoted
from fairegm_core.explain.findings.groups import check_reading
from fairegm_core.explain.findings.verdict import check_numbers, part_noun
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.parts import failing_parts
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.tables.findings import NAME_WIDTH, ReportTable
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names

FIGURES = {"same_group": "Own group in its lists", "exposure": "Exposure"}
MOST_PARTS = 2


def checks_table(audit: Audit, evidence: Evidence, most: int = 20) -> ReportTable | None:
    """The final lists' come first. None if every check plainly passes."""
    rows, more, tolerance = [], 0, evidence.standard.tolerance
    judged = dict(zip(stage_names(audit)[::-1], evidence.judged[::-1], strict=True))
    failing = failing_parts(audit, evidence.standard)
    for part in failing[:MOST_PARTS]:
        judged[f"{part_noun(audit).capitalize()} {quoted(shortened(part.name, 25))}"] = part.at(
            evidence.k
        )
    more += sum(len(part.verdict.failed) for part in failing[MOST_PARTS:])
    for stage, lists in judged.items():
        worst = {(each.group, each.figure): each for each in lists.verdict.failed[::-1]}.values()
        failed = sorted(lists.verdict.failed, key=lambda check: check not in worst)
        checks = [*failed, *lists.verdict.widened]
        more += len(checks[most:])
        for check in checks[:most]:
            name = "All together" if check.group is None else audit.network.group_names[check.group]
            cells = shortened(name, NAME_WIDTH), FIGURES[check.figure], str(check.k)
            rows.append(
                [stage, *cells, *check_numbers(check, tolerance), check_reading(lists, check)]
            )
    if not rows:
        return None
    note = "Each group’s worst comes first." + f" {more:,} more are not shown." * bool(more)
    if any(lists.verdict.widened for lists in evidence.judged):
        note += (
            " Within counting noise: the group has too few suggestions to tell your tolerance from "
            "luck, so it is allowed the range that 99% of random draws would give."
        )
    table = pd.DataFrame(
        rows, columns=["Lists", "Group", "Figure", "Top", "Found", "Aim", "Reading"]
    )
    return ReportTable(
        "The checks that are off", table if len(judged) > 1 else table.iloc[:, 1:], note
    )
