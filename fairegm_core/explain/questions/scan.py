"""Which attribute should I look at?"""

from fairegm_core.common.wording import counted, listed
from fairegm_core.explain.findings.verdict import side
from fairegm_core.measure.scan import MOST_COLUMNS, Scan, Scanned


def scan_answer(scan: Scan) -> str:
    among = f"Of {counted(len(scan.rows), 'attribute')}"
    outside = [row.column for row in scan.rows if row.verdict.exceeds(row.gap)]
    if not outside:
        return f"{among}, none is both outside your tolerance and beyond chance."
    verb = "is" if len(outside) == 1 else "are"
    return f"{among}, {listed(outside)} {verb} outside your tolerance and beyond chance."


def scan_note(scan: Scan) -> str:
    note = (
        f"The same lists, with no repair, judged in the {scan.standard.lengths}, worst first. “Own "
        f"group” is the share of the top {scan.k} inside the receiver’s group, and “Expected” that "
        "share if groups played no part. The impact ratio is the lowest. The whole table has at "
        "most a 2% chance of a false alarm, so its tests are stricter than one audit’s. A column "
        "can stand out only because it goes with another, and a model can pick up one that it "
        "never saw."
    )
    if scan.sampled:
        note += " The tests took a random sample; the figures count everyone."
    if scan.skipped:
        note += f" Only {MOST_COLUMNS} other columns were taken, which leaves {scan.skipped:,}."
    return note


def scan_reading(row: Scanned) -> str:
    if row.verdict.gap is None:
        return "Nothing to count"
    apart = (row.same_group or 0) > (row.expected_same_group or 0)
    faults = [
        *["favours the own group" if apart else "avoids the own group"]
        * row.separation_beyond_chance,
        *["uneven exposure"] * row.exposure_beyond_chance,
    ]
    why = ", ".join(faults) or "no more uneven than chance would give"
    return f"{side(row.verdict).capitalize()} tolerance: {why}"
