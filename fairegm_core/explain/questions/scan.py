"""Which attribute should I look at?"""

import pandas as pd

from fairegm_core.common.rounding import SAME, per_hundred
from fairegm_core.common.wording import counted, listed
from fairegm_core.explain.questions.impact import impact_text
from fairegm_core.measure.scan import MOST_COLUMNS, Scan, Scanned

_SEEN = {True: "Yes", False: "No", None: "Not known"}


def scan_table(scan: Scan, tolerance: float) -> pd.DataFrame:
    headings = ["Attribute", "Reading", "Own group", "Expected", "Impact ratio", "Model saw it"]
    rows = [
        [
            row.column,
            _reading(row, tolerance),
            *_shares(row),
            "–" if row.impact_ratio is None else impact_text(row.impact_ratio),
            _SEEN[row.feature],
        ]
        for row in scan.rows
    ]
    return pd.DataFrame(rows, columns=headings)


def scan_answer(scan: Scan, tolerance: float) -> str:
    among = f"Of {counted(len(scan.rows), 'attribute')}"
    outside = [row.column for row in scan.rows if row.gap > tolerance + SAME]
    if not outside:
        return f"{among}, none is both outside your tolerance and beyond chance."
    verb = "is" if len(outside) == 1 else "are"
    return f"{among}, {listed(outside)} {verb} outside your tolerance and beyond chance."


def scan_note(scan: Scan) -> str:
    note = (
        f"The same top {scan.k}, with no repair, worst first. “Own group” is the share of "
        "suggestions inside the receiver’s group, and “Expected” that share if groups played no "
        "part. The impact ratio is the lowest. The whole table has at most a 2% chance of a false "
        "alarm, so it is stricter than one audit. A column can stand out only because it goes "
        "with another, and a model can pick up one that it never saw."
    )
    if scan.sampled:
        note += " The tests took a random sample; the figures count everyone."
    if scan.skipped:
        note += f" Only {MOST_COLUMNS} other columns were taken, which leaves {scan.skipped:,}."
    return note


def _shares(row: Scanned) -> list[str]:
    if row.same_group is None or row.expected_same_group is None:
        return ["–", "–"]
    return [f"{share}%" for share in per_hundred(row.same_group, row.expected_same_group)]


def _reading(row: Scanned, tolerance: float) -> str:
    apart = (row.same_group or 0) > (row.expected_same_group or 0)
    faults = [
        *["favours the own group" if apart else "avoids the own group"]
        * row.separation_beyond_chance,
        *["uneven exposure"] * row.exposure_beyond_chance,
    ]
    if not faults:
        return "Nothing to count" if row.same_group is None else "Chance could explain it"
    standing = "Outside" if row.gap > tolerance + SAME else "Within"
    return f"{standing} tolerance: {', '.join(faults)}"
