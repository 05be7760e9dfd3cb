"""Did the change help?"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.rounding import figure, per_hundred, percent, rounded
from fairegm_core.common.wording import listed, quoted
from fairegm_core.explain.questions.impact import impact_text
from fairegm_core.explain.terms import term
from fairegm_core.measure.impact import impact
from fairegm_core.measure.paired import Change, Comparison
from fairegm_core.measure.strata import expected_same_group, slots_of
from fairegm_core.measure.tolerance import gaps
from fairegm_core.values.recommenders import RECOMMENDERS
from fairegm_core.values.result import Audit

HOW_SURE = (
    "Each difference is the second less the first. Its 95% interval says how far it might move in "
    "another network of the same kind, and is for that figure alone. It does not cover another "
    "training seed, or anything else that changed between the two."
)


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


def lists_label(audit: Audit) -> str:
    """Whose lists these are."""
    if not audit.uploaded:
        settings = audit.settings
        model = RECOMMENDERS[settings.recommender].label
        what = settings.label if settings.recommender == "ranker" else f"{settings.label} ({model})"
        if audit.trained_for:
            what += f", trained for an audit by {quoted(audit.trained_for.sensitive)}"
    else:
        files = audit.lists_origin.files if audit.lists_origin else ()
        what = "the upload" + "".join(f" {quoted(name)}" for name, _ in files)
        what += ", re-ranked" if audit.outcome is not audit.baseline else ""
    return f"{quoted(audit.cover.title)}, {what}" if audit.cover.title else what


def comparison_answer(found: Comparison, k: int, tolerance: float) -> list[str]:
    """The verdict comes first."""
    if _identical(found, k):
        return [f"The two audits hold the same top {k}."]
    sentences = [*_separation(found, k), _exposure(found, k), _standing(found, k, tolerance)]
    recall = found.metrics[f"recall@{k}"]
    if recall.interval and recall.first is not None and recall.second is not None:
        old, new = per_hundred(recall.first, recall.second)
        doubt = "" if recall.is_clear else ", which is no clear change"
        sentences.append(f"The held-out links that they find go from {old}% to {new}%{doubt}.")
    return [sentence for sentence in sentences if sentence]


def differences(found: Comparison, k: int) -> list[str]:
    """All that sets the two apart, and so could have caused a change."""
    first, second = found.audits
    told = [f"The first is {lists_label(first)}.", f"The second is {lists_label(second)}."]
    if first.uploaded != second.uploaded:
        told.append("One is a real recommender, and the other a stand-in that was trained here.")
    if not found.same_links:
        told.append("The two graphs have different links.")
    if not (first.uploaded or second.uploaded):
        if not found.same_held_out:
            told.append(
                "Different links were held out, so accuracy has no interval, and every difference "
                "includes the luck of the split. Use one seed for both."
            )
        if changed := set(first.settings.excluded) ^ set(second.settings.excluded):
            told.append(f"Only one of the models was kept from {listed(sorted(changed))}.")
        if first.versions != second.versions:
            told.append("They were trained with different versions of FairEGM or its libraries.")
    lengths = [(lists[:, :k] != MISSING).sum(axis=1) for lists in found.lists]
    if alone := int(((lengths[0] > 0) != (lengths[1] > 0)).sum()):
        told.append(
            f"There is a list in only one of them for {alone:,} of the {found.network.noun}."
        )
    old, new = (f"{each[each > 0].mean():.1f}" for each in lengths)
    if old != new:
        told.append(
            f"The top {k} hold {old} suggestions on average in the first, and {new} in the second. "
            "Shorter lists have a higher list imbalance, whatever the recommender does."
        )
    return told


def comparison_table(found: Comparison, k: int) -> pd.DataFrame:
    share = _Words(partial(percent, decimals=1), 100, 1, " points")
    shown = {
        f"same_group@{k}": share,
        f"dp@{k}": _Words(figure),
        f"recall@{k}": share,
        f"reach@{k}": share,
        "auroc": _Words("{:.3f}".format, decimals=3),
    }
    rows = [
        [term(key).label, *words.cells(found.metrics[key])]
        for key, words in shown.items()
        if found.metrics[key].difference is not None
    ]
    rows += [
        [f"Exposure of {quoted(name)}", *_Words("{:.2f}".format).cells(change)]
        for name, change in zip(found.network.group_names, found.exposure[k], strict=True)
        if change.difference is not None
    ]
    return pd.DataFrame(rows, columns=["Figure", "First", "Second", "Difference", "95% interval"])


def _identical(found: Comparison, k: int) -> bool:
    return np.array_equal(found.lists[0][:, :k], found.lists[1][:, :k])


def _separation(found: Comparison, k: int) -> Iterator[str]:
    change = found.metrics[f"same_group@{k}"]
    both = [slots_of(lists[:, :k], found.network.groups) for lists in found.lists]
    if change.first is None or change.second is None or not (both[0] and both[1]):
        yield "In one of the audits, no suggestion joins two whose groups are known."
        return
    expected = [expected_same_group(slots) for slots in both if slots]
    was, now = change.first - expected[0], change.second - expected[1]
    way = "nearer to" if abs(now) < abs(was) else "further from"
    if not change.is_clear:
        yield "The share of suggestions inside the own group has not clearly changed."
    elif was * now < 0 and abs(now) > abs(was) / 2:
        side = "favour" if now > 0 else "avoid"
        yield f"The second lists are {way} an even mix of groups, and now {side} the own group."
    else:
        yield f"The second lists are {way} an even mix of groups."
    old, new, *even = per_hundred(change.first, change.second, *expected)
    yield (
        f"Of every 100 suggestions in the top {k}, {old} stay inside the own group in the first, "
        f"and {new} in the second. If groups played no part, {' and '.join(dict.fromkeys(even))} "
        "would."
    )


def _exposure(found: Comparison, k: int) -> str:
    network = found.network
    old, new = (impact(lists, network, k) for lists in found.lists)
    if old is None or new is None:
        return ""
    first, second = (
        f"{impact_text(each.least)} ({quoted(network.group_names[each.lowest])})"
        for each in (old, new)
    )
    return f"The lowest impact ratio goes from {first} to {second}."


def _standing(found: Comparison, k: int, tolerance: float) -> str:
    was, now = (gaps(lists, found.network, k).within(tolerance) for lists in found.lists)
    limit = f"a tolerance of {100 * tolerance:g}%"
    if was == now:
        return f"Both are {'within' if now else 'outside'} {limit}."
    return f"Only the {'second' if now else 'first'} is within {limit}."
