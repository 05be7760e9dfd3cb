"""Did the change help?"""

from collections.abc import Iterator

import numpy as np

from fairegm_core.common.rounding import per_hundred
from fairegm_core.common.wording import listed, quoted
from fairegm_core.explain.findings.verdict import aim_name, side
from fairegm_core.explain.questions.impact import impact_text
from fairegm_core.measure.aim import aim_of
from fairegm_core.measure.impact import impact
from fairegm_core.measure.measures import own_share_by
from fairegm_core.measure.paired import Comparison
from fairegm_core.measure.top import Top
from fairegm_core.values.origin import given_names
from fairegm_core.values.recommenders import RECOMMENDERS
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import NETWORK

HOW_SURE = (
    "Each difference is the second less the first. Its 95% interval says how far it might move in "
    "another network of the same kind, and is for that figure alone. It does not cover another "
    "training seed, or anything else that changed between the two."
)


def lists_label(audit: Audit) -> str:
    """Whose lists these are."""
    if not audit.uploaded:
        settings = audit.settings
        model = RECOMMENDERS[settings.recommender].label
        what = settings.label if settings.recommender == "ranker" else f"{settings.label} ({model})"
        if audit.trained_for:
            what += f", trained for an audit by {quoted(audit.trained_for.sensitive)}"
    elif audit.vectors:
        what = f"{audit.settings.label}, from {listed(given_names(audit.vectors.origin))}"
    else:
        files = audit.lists_origin.files if audit.lists_origin else ()
        what = "the upload" + "".join(f" {quoted(name)}" for name, _ in files)
        what += ", re-ranked" if audit.outcome is not audit.baseline else ""
    return f"{quoted(audit.cover.title)}, {what}" if audit.cover.title else what


def comparison_answer(found: Comparison, k: int, tolerance: float) -> list[str]:
    """The verdict comes first."""
    if _identical(found, k):
        return [f"The two audits hold the same top {k}.", _standing(found, tolerance)]
    sentences = [*_separation(found, k), _exposure(found, k), _standing(found, tolerance)]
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
    lengths = [lists.top(k).lengths for lists in found.lists]
    if alone := len(np.setxor1d(found.lists[0].receivers, found.lists[1].receivers)):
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


def _identical(found: Comparison, k: int) -> bool:
    first, second = (each.rows[np.argsort(each.owners, kind="stable"), :k] for each in found.lists)
    return np.array_equal(first, second)


def _separation(found: Comparison, k: int) -> Iterator[str]:
    change = found.metrics[f"same_group@{k}"]
    if change.first is None or change.second is None:
        yield "In one of the audits, no suggestion joins two whose groups are known."
        return
    parity = aim_of(found.network)
    expected = [own_share_by(Top(each, found.network, k), parity) or 0 for each in found.lists]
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


def _standing(found: Comparison, tolerance: float) -> str:
    was, now = found.verdicts(tolerance)
    limit = f"a tolerance of {now.standard.limit} in the {now.standard.lengths}"
    if now.standard.aim != NETWORK:
        limit += f", against {aim_name(found.audits[1], now.standard.aim)}"
    if was.within == now.within:
        return f"Both are {side(now)} {limit}."
    return f"Only the {'second' if now.within else 'first'} is within {limit}."
