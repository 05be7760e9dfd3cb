"""What the method changed, what that cost, and how it stands to the tolerance."""

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import SAME, per_hundred, percent, ratio, rounded
from fairegm_core.common.wording import listed, quoted
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.parity import exposure, same_group
from fairegm_core.measure.tolerance import gaps, reached, usual_k
from fairegm_core.measure.utility import both_directions
from fairegm_core.measure.verdicts import kept_apart, lean
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, LinkWeights, Reached


@remembered
def needed_none(audit: Audit) -> bool:
    """Whether a search found the baseline within its tolerance already."""
    lists, tolerance = audit.baseline.lists, audit.settings.tolerance
    if tolerance is None or not audit.settings.searches:
        return False
    return gaps(lists, audit.network, usual_k(lists)).within(tolerance)


@remembered
def search_summary(audit: Audit, *, symbols: bool = True) -> str:
    """What came of the tolerance that was set before the run. The plain answer has no `symbols`."""
    found, method = reached(audit), audit.settings.method_label
    if found is None:
        return ""
    limit = f"a tolerance of {100 * found.asked:g}%"
    if needed_none(audit):
        return (
            f"No repair is needed: the top {found.k} are already within {limit}, so {method} "
            "changed nothing."
        )
    if not audit.settings.searches:
        standing = "within" if found.met else "outside"
        whose = "with no repair" if audit.outcome is audit.baseline else f"with {method}"
        return f"The top {found.k} {whose} are {standing} {limit}."
    strength = f" (λ_f = {found.lambda_f:g})" if symbols and found.lambda_f is not None else ""
    if found.met:
        how = "moved no more than it had to"
        if found.lambda_f is not None:
            how = f"took the weakest strength that it found to be enough{strength}"
        return f"To bring the top {found.k} within {limit}, {method} {how}."
    return (
        f"{method} cannot bring the top {found.k} within {limit} here, so this is its nearest "
        f"result{strength}. {_obstacle(audit, found)} {_way_out(audit)}"
    )


def _obstacle(audit: Audit, found: Reached) -> str:
    network, lists = audit.network, audit.outcome.lists
    outside = gaps(lists, network, found.k)
    same, exposures = same_group(lists, network, found.k), exposure(lists, network, found.k)
    if same is None or exposures is None:
        return "No suggestion joins two whose groups are known."
    if outside.same_group == outside.widest:
        fault = f"The share inside the own group stays at {percent(same)}"
    else:
        group = max(outside.exposure, key=outside.exposure.__getitem__)
        times = ratio(float(exposures[group]), found.asked)
        fault = f"{quoted(network.group_names[group])} stays at {times} times its share"
    if isinstance(audit.modification, LinkWeights) and (enclosed := _enclosed(network)):
        reason = (
            f"FEW can only turn existing links up or down, and {percent(enclosed)} of the "
            f"{network.noun} have none outside their own group"
        )
    elif audit.uploaded:
        reason = "re-ranking can only choose among the candidates in your file"
    elif audit.settings.schedule == "joint":
        reason = "the joint schedule evens the scores of all pairs, and not the top of the lists"
    else:
        reason = "stronger settings came little or no nearer"
    return f"{fault}: {reason}."


def _enclosed(network: Network) -> float:
    """The share of the nodes with a group whose training links all stay inside it."""
    ends, known = both_directions(network.train), network.groups != MISSING
    crossing = ends[network.groups[ends[:, 0]] != network.groups[ends[:, 1]], 0]
    return 1 - float(known[np.unique(crossing)].sum() / known.sum())


def _way_out(audit: Audit) -> str:
    if audit.uploaded:
        return "Upload longer lists, with more candidates from every group."
    if audit.reranking_meets:
        return f"{METHODS['rerank'].label} was tried on the same baseline, and does get there."
    also = "" if audit.reranking_meets is None else "Re-ranking cannot get there either. "
    return f"{also}Try a wider tolerance, or pool small groups."


def change_summary(audit: Audit, evidence: Evidence, tolerance: float) -> str:
    before, after = evidence.before, evidence.after
    if needed_none(audit) or after is None or before.same_group is None or after.same_group is None:
        return search_summary(audit, symbols=False)
    found = per_hundred(before.expected_same_group, before.same_group.value, after.same_group.value)
    method = audit.settings.method_label
    sentences = [
        f"With {method}, {found[2]} of every 100 suggestions stay inside the own group"
        f"{_price(evidence)}.",
        search_summary(audit, symbols=False),
    ]
    if (audit.settings.tolerance, usual_k(audit.baseline.lists)) != (tolerance, evidence.k):
        standing = _standing(audit, evidence, tolerance)
        sentences.append(f"The own group’s share with {method} {standing}.")
    apart = kept_apart(after, audit.network, tolerance)
    if apart and lean(after, tolerance) in ("chance", "slight"):
        names = listed((audit.network.group_names[group] for group in apart), most=2)
        sentences.append(
            f"The own group’s share is within your tolerance overall, but not in the lists that "
            f"{method} gives to {names}."
        )
    return " ".join(filter(None, sentences))


def _standing(audit: Audit, evidence: Evidence, tolerance: float) -> str:
    before, after = evidence.before, evidence.after
    assert after and after.same_group and before.same_group
    was, now = lean(before, tolerance), lean(after, tolerance)
    gap, gap_before = (
        share.value - stage.expected_same_group
        for share, stage in ((after.same_group, after), (before.same_group, before))
    )
    if now == "chance":
        reading = "is what chance alone could give"
    elif now == "slight":
        reading = "is within your tolerance"
    elif now == "across" and was != "across":
        reading = "overshoots: the lists now avoid the own group, beyond your tolerance"
    elif now != was:
        reading = "keeps the groups apart, beyond your tolerance"
    elif abs(gap) > abs(gap_before) + SAME:
        reading = "is further from parity than before, and outside your tolerance"
    else:
        reading = "is still outside your tolerance"
        if METHODS[audit.settings.method].uses_lambda and not audit.settings.searches:
            reading += ", so try a stronger repair"
    return reading


def _price(evidence: Evidence) -> str:
    change, old = evidence.recall_change, evidence.before.recall
    if change is None or old is None:
        return ""
    formed = "the links that really formed"
    if change.value == 0:
        return f", and the lists find just as many of {formed}"
    if old.value == 0:
        return f", and the lists find {percent(change.value)} of {formed}, up from none"
    amount = rounded(100 * abs(change.value) / old.value, 0, beside=(0, 100))
    doubt = " (too few were tested to be sure of that)" if change.low <= 0 <= change.high else ""
    direction = "fewer" if change.value < 0 else "more"
    return f", and the lists find {amount}% {direction} of {formed}{doubt}"
