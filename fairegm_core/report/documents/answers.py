"""The answers to an auditor's next questions, as plain values for JSON and as text to print."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from fairegm_core.explain.questions import comparison as words
from fairegm_core.explain.questions.scan import scan_answer, scan_note
from fairegm_core.measure.measures import lengths_with
from fairegm_core.measure.paired import Change, Comparison
from fairegm_core.measure.scan import Scan
from fairegm_core.measure.standing import default_k, standard_of
from fairegm_core.measure.within import judge_within, within_shares
from fairegm_core.report.tables.questions import comparison_table, scan_table
from fairegm_core.values.result import Audit


def within_figures(audit: Audit) -> dict[str, Any] | None:
    """Of the lists with no repair. Those of the method are under `repaired`."""
    if audit.within is None:
        return None
    ks = lengths_with(audit.settings.top, standard_of(audit).top)
    usual, shares = default_k(audit), {k: within_shares(audit, k) for k in ks}
    stages: list[dict[str, Any]] = []
    for stage, found in enumerate(judge_within(audit, usual)):
        figures: dict[str, Any] = {}
        for k in ks:
            each = shares[k][stage]
            figures[f"same_group@{k}"] = each and each.found
            figures[f"random_same_group@{k}"] = each and each.random
            figures[f"expected_same_group@{k}"] = each and each.expected
        figures["accounted_for"] = found and found.accounted
        figures["beyond_chance"] = bool(found and found.beyond_chance)
        figures["can_tell"] = bool(found and found.can_tell)
        stages.append(figures)
    repaired = stages[1] if len(stages) > 1 else None
    return {"column": audit.within.column, "k": usual, **stages[0], "repaired": repaired}


def scan_figures(scan: Scan) -> list[dict[str, Any]]:
    return [
        {key: value for key, value in vars(row).items() if key not in ("verdict", "smallest")}
        | {"gap": row.gap, "k": scan.k, "within": row.verdict.within}
        for row in scan.rows
    ]


def scan_text(scan: Scan) -> str:
    table = aligned(scan_table(scan))
    return "\n\n".join([scan_answer(scan), table, scan_note(scan)])


def comparison_figures(found: Comparison) -> dict[str, Any]:
    names = found.network.group_names
    verdicts = zip(("first", "second"), found.verdicts(found.standard.tolerance), strict=True)
    return {
        "metrics": {key: change_figures(change) for key, change in found.metrics.items()},
        "exposure": {
            f"exposure@{k}": dict(zip(names, map(change_figures, changes), strict=True))
            for k, changes in found.exposure.items()
        },
        "k": found.k,
        "verdict": {
            **asdict(found.standard),
            "top": list(found.standard.top),
            **{key: {"within": each.within, "gap": each.gap} for key, each in verdicts},
        },
        "differences": words.differences(found, found.k),
    }


def comparison_text(found: Comparison) -> str:
    parts = (
        "\n".join(words.comparison_answer(found, found.k, found.standard.tolerance)),
        aligned(comparison_table(found, found.k)),
        "\n".join([*words.differences(found, found.k), words.HOW_SURE]),
    )
    return "\n\n".join(parts)


def change_figures(change: Change) -> dict[str, float | None]:
    ends = dict(zip(("low", "high"), change.interval or (), strict=False))
    return {"first": change.first, "second": change.second, "difference": change.difference, **ends}


def aligned(table: pd.DataFrame) -> str:
    """With the rows' names on the left, and no character that a terminal would act on."""
    printable = table.map(lambda text: "".join(c if c.isprintable() else " " for c in text))
    return printable.set_index(table.columns[0]).rename_axis(None).to_string()
