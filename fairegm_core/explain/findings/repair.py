"""What the method changed, what that cost, and how it stands to the tolerance."""

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.rounding import per_hundred, percent, rounded
from fairegm_core.common.wording import capital, joined
from fairegm_core.explain.findings.verdict import check_text, failures, side
from fairegm_core.measure.faults import lean
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.intervals import Estimate
from fairegm_core.measure.standing import earlier_verdicts, reached, standard_of, verdicts_of
from fairegm_core.measure.utility import both_directions
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, LinkWeights


def needed_none(audit: Audit) -> bool:
    """Whether a search found the baseline within its tolerance already."""
    if not audit.settings.searches or earlier_verdicts(audit) is not None:
        return False
    return verdicts_of(audit, standard_of(audit))[0].within


def search_summary(audit: Audit, *, brief: bool = False) -> str:
    """What came of the tolerance that was set before the run. The `brief` one, for the plain
    answer, has no symbol and does not name the worst check."""
    found, method, standard = reached(audit), audit.settings.method_phrase, standard_of(audit)
    if found is None:
        return ""
    verdict, top = verdicts_of(audit, standard)[-1], standard.lengths
    limit = f"a tolerance of {standard.limit}"
    if needed_none(audit):
        return (
            f"No repair is needed: the {top} are already within {limit}, so {method} changed "
            "nothing."
        )
    if not audit.settings.searches or earlier_verdicts(audit) is not None:
        whose = "with no repair" if audit.outcome is audit.baseline else f"with {method}"
        return "" if brief else f"The {top} {whose} are {side(verdict)} {limit}."
    method = capital(method)
    strength = "" if brief or found.lambda_f is None else f" (λ_f = {found.lambda_f:g})"
    if found.met:
        return f"{method} went as far as it took to bring the {top} within {limit}{strength}."
    worst = "".join(
        f" Still, {check_text(check, audit.network, found.asked)}."
        for check in verdict.failed[: not brief]
    )
    return (
        f"{method} could not bring the {top} within {limit} here, so this is its nearest "
        f"result{strength}.{worst} {_obstacle(audit)} {_way_out(audit)}"
    )


def _obstacle(audit: Audit) -> str:
    network = audit.network
    if isinstance(audit.modification, LinkWeights) and (enclosed := _enclosed(network)):
        return (
            f"FEW can only turn existing links up or down, and {percent(enclosed)} of the "
            f"{network.noun} have none outside their own group."
        )
    if audit.uploaded:
        return "Re-ranking can only choose among the candidates in your file."
    if audit.settings.schedule == "joint":
        return "The joint schedule evens the scores of all pairs, and not the top of the lists."
    return "Pushing harder came little or no nearer."


def _enclosed(network: Network) -> float:
    """The share of the nodes with a group whose training links all stay inside it."""
    ends, known = both_directions(network.train), network.groups != MISSING
    crossing = ends[network.groups[ends[:, 0]] != network.groups[ends[:, 1]], 0]
    return 1 - float(known[np.unique(crossing)].sum() / known.sum())


def _way_out(audit: Audit) -> str:
    if audit.uploaded:
        return "Upload longer lists, with more candidates from every group."
    if audit.reranking_meets:
        return "Try re-ranking, which gets there from the same baseline."
    also = " Re-ranking cannot get there either." * (audit.reranking_meets is not None)
    return f"Try a wider tolerance or another aim, or pool small groups.{also}"


def change_summary(audit: Audit, evidence: Evidence) -> str:
    before, after, settings = evidence.before, evidence.after, audit.settings
    sentences = [failures(evidence.judged[-1], audit.network)]
    if after and before.same_group and after.same_group and not needed_none(audit):
        shares = before.expected_same_group, before.same_group.value, after.same_group.value
        sentences.insert(
            0,
            f"With {settings.method_phrase}, {per_hundred(*shares)[2]} of every 100 suggestions in "
            f"the top {evidence.k} stay inside the own group.",
        )
    if after and settings.searches and evidence.standard == standard_of(audit):
        sentences.append(search_summary(audit, brief=True))
    return " ".join(filter(None, sentences))


def remedy(audit: Audit, evidence: Evidence) -> str:
    """What to try where a method leaves the lists outside the tolerance."""
    settings, own = audit.settings, standard_of(audit)
    if settings.searches and evidence.standard != own:
        aim = "" if own.aim == evidence.standard.aim else ", with another aim"
        again = "Repair" if audit.uploaded else "Train"
        return (
            f"This repair was made for the {own.lengths} and a tolerance of {own.limit}{aim}. "
            f"{again} again to make one for your present choices."
        )
    if settings.searches and earlier_verdicts(audit) is None:
        return f"{_way_out(audit)} {_obstacle(audit)}"
    if METHODS[settings.method].uses_lambda and not settings.searches:
        overshoots = lean(evidence.judged[-1]) == "across" != lean(evidence.judged[0])
        advice = "It overshoots, so try a weaker" if overshoots else "Try a stronger"
        return f"{advice} repair, or fit one to your tolerance."
    return "Try a repair, such as GFO, and fit it to your tolerance."


def price(evidence: Evidence) -> str:
    """At the shortest length as well as the longest: the top of a list pays most."""
    changes = evidence.recall_changes
    if not changes:
        return ""
    ends = dict.fromkeys([min(changes), max(changes)])
    parts = [f"{_recall_change(*changes[k])} in the top {k}" for k in ends]
    unsure = [k for k in ends if (c := changes[k][1]).value and c.low <= 0 <= c.high]
    which = "that" if len(unsure) == len(ends) else f"the top {max(unsure, default=0)}"
    doubt = f" (too few were tested to be sure of {which})" if unsure else ""
    return f"Of the links that really formed, the lists find {joined(parts)}{doubt}."


def _recall_change(old: float, change: Estimate) -> str:
    if change.value == 0:
        return "just as many"
    if old == 0:
        return f"{percent(change.value)}, up from none,"
    amount = rounded(100 * abs(change.value) / old, 0, beside=(0, 100))
    return f"{amount}% {'fewer' if change.value < 0 else 'more'}"
