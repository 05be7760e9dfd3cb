"""The tables of the scan and of a comparison."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from fairegm_core.common.rounding import figure, per_hundred, percent, rounded
from fairegm_core.common.wording import the_group
from fairegm_core.explain.findings.verdict import side
from fairegm_core.explain.questions.impact import impact_text
from fairegm_core.explain.questions.scan import scan_reading
from fairegm_core.explain.terms import term
from fairegm_core.measure.paired import Change, Comparison
from fairegm_core.measure.scan import Scan, Scanned

_SEEN = {True: "Yes", False: "No", None: "Not known"}


def scan_table(scan: Scan, hide_below: int = 0) -> pd.DataFrame:
    """A column with a group of under `hide_below` members has its verdict, and no figure."""
    headings = ["Attribute", "Reading", "Own group", "Expected", "Impact ratio", "Model saw it"]
    rows = [
        [
            row.column,
            scan_reading(row),
            *_shares(row),
            "–" if row.impact_ratio is None else impact_text(row.impact_ratio),
            _SEEN[row.feature],
        ]
        if row.smallest >= hide_below
        else [row.column, f"{side(row.verdict).capitalize()} tolerance", *"–––", _SEEN[row.feature]]
        for row in scan.rows
    ]
    return pd.DataFrame(rows, columns=headings)


def _shares(row: Scanned) -> list[str]:
    if row.same_group is None or row.expected_same_group is None:
        return ["–", "–"]
    return [f"{share}%" for share in per_hundred(row.same_group, row.expected_same_group)]


@dataclass(frozen=True)
class _Words:
    """How one kind of figure is written, and a change in it."""

    value: Callable[[float], str]
    scale: int = 1
    decimals: int = 2
    unit: str = ""

    def cells(self, change: Change) -> list[str]:
        assert change.first is not None and change.second is not None
        interval = " to ".join(map(self._signed, change.interval)) if change.interval else "–"
        moved = self._signed(change.second - change.first) + self.unit
        return [self.value(change.first), self.value(change.second), moved, interval]

    def _signed(self, change: float) -> str:
        text = rounded(self.scale * change, self.decimals, beside=(0,))
        return f"+{text}" if change > 0 and text.strip("0.") else text


def comparison_table(found: Comparison, k: int) -> pd.DataFrame:
    share = _Words(partial(percent, decimals=1), 100, 1, " points")
    shown = {
        f"same_group@{k}": share,
        f"dp@{k}": _Words(figure),
        f"ndkl@{k}": _Words(figure, decimals=3),
        f"recall@{k}": share,
        f"recall_within@{k}": share,
        f"recall_across@{k}": share,
        f"reach@{k}": share,
        "auroc": _Words("{:.3f}".format, decimals=3),
    }
    rows = [
        [term(key).label, *words.cells(found.metrics[key])]
        for key, words in shown.items()
        if found.metrics[key].difference is not None
    ]
    rows += [
        [f"Exposure of {the_group(name)}", *_Words("{:.2f}".format).cells(change)]
        for name, change in zip(found.network.group_names, found.exposure[k], strict=True)
        if change.difference is not None
    ]
    return pd.DataFrame(rows, columns=["Figure", "First", "Second", "Difference", "95% interval"])
