"""The tables of a log: its variants or periods, and what was taken up."""

import pandas as pd

from fairegm_core.common.rounding import percent, ratio
from fairegm_core.common.wording import quoted, the_group
from fairegm_core.explain.findings.parts import points, same_group
from fairegm_core.explain.findings.uptake import ratio_text
from fairegm_core.explain.findings.verdict import part_noun, side
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.parts import Part, contrasts_of, parts_of
from fairegm_core.measure.uptake import Uptake, outcomes_of
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.tables.findings import EMPTY, NAME_WIDTH, ReportTable
from fairegm_core.values.result import Audit


def parts_table(audit: Audit, evidence: Evidence, most: int | None = None) -> ReportTable | None:
    """With more than `most` parts, those that are furthest from the aim."""
    parts, k = parts_of(audit, evidence.standard), evidence.k
    if not parts:
        return None
    note = (
        f"The figures are for the top {k}, and the verdict is for the {evidence.standard.lengths}. "
        "Brackets hold 95% intervals."
    )
    if most and len(parts) > most:
        note += f" These are the {most} of {len(parts):,} that are furthest from the aim."
        worst = sorted(parts, key=lambda part: (part.verdict.within, -(part.verdict.gap or 0)))
        parts = [part for part in parts if part in worst[:most]]
    noun = part_noun(audit)
    headings = [noun.capitalize(), "Suggestions", "Own group", "Lowest exposure", "Verdict"]
    rows = pd.DataFrame([_part_row(audit, part, k) for part in parts], columns=headings)
    if audit.whole is not None:  # Beside the notes' totals, these would count the hidden lists.
        rows = rows.drop(columns="Suggestions")
    return ReportTable(f"Each {noun} by itself", rows, note)


def contrasts_table(audit: Audit, evidence: Evidence) -> ReportTable | None:
    rows = []
    for each in contrasts_of(audit, evidence.k):
        names = (f"Exposure of {the_group(name)}" for name in audit.network.group_names)
        figures = [
            ("Own group, in points", each.same_group),
            *zip(names, each.exposure, strict=True),
        ]
        for place, (name, change) in enumerate(figures):
            if change.difference is None or change.interval is None:
                continue
            words = points if place == 0 else lambda x: f"{x:+.2f}".replace("-", "−")
            value, low, high = map(words, (change.difference, *change.interval))
            pair = f"“{shortened(each.second, 25)}” less “{shortened(each.first, 25)}”"
            reading = "A clear difference" if change.is_clear else "No clear difference"
            rows.append([pair, shortened(name, NAME_WIDTH), f"{value} ({low} to {high})", reading])
    if not rows:
        return None
    return ReportTable(
        f"The differences, in the top {evidence.k}",
        pd.DataFrame(rows, columns=["Variants", "Figure", "Difference", "Reading"]),
        "Brackets hold 95% intervals. A variant is the cause only if it was assigned at random.",
    )


def uptake_table(audit: Audit, most: int = 50) -> ReportTable | None:
    if (found := outcomes_of(audit)) is None:
        return None
    names = (f"Group {quoted(name)}" for name in audit.network.group_names)
    by_group = list(zip(names, found.by_group, strict=True))
    by_part = [(f"Variant {quoted(name)}", each) for name, each in found.by_part.items()]
    named = [("Everyone", found.overall), *by_group[:most], *by_part[:most]]
    more = max(len(by_group) - most, 0) + max(len(by_part) - most, 0)
    return ReportTable(
        "How often suggestions are taken up",
        pd.DataFrame(
            [[shortened(name, NAME_WIDTH), *_uptake_cells(each)] for name, each in named],
            columns=["Shown to", "Inside the group", "Across groups", "Ratio at equal places"],
        ),
        "The ratio is across over inside, with its 95% interval. Every place of the lists counts."
        + f" {more:,} more rows are not shown." * bool(more),
    )


def _uptake_cells(uptake: Uptake) -> list[str]:
    rates = (EMPTY if rate is None else percent(rate, 1) for rate in uptake.rates)
    return [*rates, ratio_text(uptake.ratio)]


def _part_row(audit: Audit, part: Part, k: int) -> list[str]:
    verdict, same = part.verdict, EMPTY
    if same_group(part, k) is not None and (found := part.same_group(k)):
        same = f"{percent(found.value, 1)} ({percent(found.low, 1)} to {percent(found.high, 1)})"
    least, lowest = (
        min(verdict.of("exposure", k).values(), key=lambda c: c.value, default=None),
        EMPTY,
    )
    if least is not None:
        name = shortened(audit.network.group_names[least.group or 0], 25)
        lowest = f"{ratio(least.value, verdict.standard.tolerance)} ({name})"
    reading = (
        "Nothing to count" if verdict.gap is None else f"{side(verdict).capitalize()} tolerance"
    )
    return [shortened(part.name, NAME_WIDTH), f"{part.frame.lists.count:,}", same, lowest, reading]
