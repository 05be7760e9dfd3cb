"""What each lesson says about its runs. Every sentence is made from their figures."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from fairegm_core.common.rounding import figure, percent, significant
from fairegm_core.explain.lessons.plans import K
from fairegm_core.explain.terms import term
from fairegm_core.measure.faults import Lean, lean
from fairegm_core.measure.gather import Judged, gather_at
from fairegm_core.measure.parity import random_dp
from fairegm_core.values.result import Audit

DP, RECALL = f"dp@{K}", f"recall@{K}"

_LEANS: dict[Lean, str] = {
    "unknown": "cannot be judged",
    "chance": "could be chance",
    "slight": "is only a little more than chance would explain",
    "apart": "keeps the groups apart, beyond what chance would explain",
    "across": "favours the other group, beyond what chance would explain",
}


@dataclass(frozen=True)
class Criterion:
    key: str
    lower_is_better: bool
    blind_spot: str


CRITERIA = {
    "L_D": Criterion(
        "link_divergence", True, "It averages over all pairs, and people see only the top few."
    ),
    f"DP@{K}": Criterion(DP, True, "It never asks whether a suggestion is any good."),
    "AUROC": Criterion(
        "auroc", False, "It compares a link with a random pair, which few lists would ever hold."
    ),
    "Recall": Criterion(RECALL, False, "It rewards copying whatever separation the links have."),
    "Reach": Criterion(f"reach@{K}", False, "It counts one mention the same as a thousand."),
}


def read_bias(audit: Audit) -> list[str]:
    evidence = gather_at(audit, K)
    links, expected = evidence.links_same_group, evidence.before.expected_same_group
    assert links is not None and evidence.after is not None

    def verdict(who: str, lists: Judged) -> str:
        stage = lists.figures
        assert stage.same_group is not None
        return (
            f"With {who}, {percent(stage.same_group.value)} of the suggestions stay inside the "
            f"person's own group. That {_LEANS[lean(lists)]}."
        )

    return [
        f"In this workplace {percent(links.value)} of the links join two people of the same "
        f"gender, where about {percent(expected)} would if gender played no part.",
        verdict("the baseline", evidence.judged[0]),
        verdict("friends of friends", evidence.judged[1]),
    ]


def read_effect(audit: Audit) -> list[str]:
    """What the repair did to evenness and to accuracy."""
    before, after = audit.baseline.metrics, audit.metrics
    dps, recalls = ((_known(before, key), _known(after, key)) for key in (DP, RECALL))
    of_random = random_dp(audit.network, K)
    sentences = [
        f"With {audit.settings.method_phrase}, list imbalance (DP@{K}) goes from "
        f"{figure(dps[0])} to {figure(dps[1])}. Random lists would score {figure(of_random)}.",
        f"The share of held-out links found (recall@{K}) goes from {percent(recalls[0], 1)} to "
        f"{percent(recalls[1], 1)}.",
    ]
    _, change = gather_at(audit, K).recall_changes[K]
    if change.value and change.low <= 0 <= change.high:
        sentences.append("That change is small enough to be chance.")
    return sentences


def read_contest(audits: Mapping[str, Audit], criterion: Criterion) -> list[str]:
    ranked = _ranking(audits, criterion)
    winner, label = next(iter(ranked)), term(criterion.key).label
    sentences = [f"Judged by “{label}”, {winner} wins, with {significant(ranked[winner])}."]
    if tied := [name for name, value in ranked.items() if value == ranked[winner]][1:]:
        sentences.append(f"It ties with {' and '.join(tied)}.")
    places = []
    for other in CRITERIA.values():
        values = _ranking(audits, other)
        if other != criterion and winner in values:
            place = list(values.values()).index(values[winner]) + 1
            places.append((place, len(values), other.key, values))
    place, count, key, values = max(places, key=lambda each: each[0])
    if place == 1:
        sentences.append("In this run it also comes first on every other figure that it has.")
    else:
        best = next(iter(values))
        sentences.append(
            f"But by “{term(key).label}” it comes only number {place} of {count}, with "
            f"{significant(values[winner])} against {significant(values[best])} for {best}."
        )
    if absent := [name for name in audits if name not in ranked]:
        sentences.append(f"The chosen figure does not exist for {' or '.join(absent)}.")
    return [*sentences, f"Mind its blind spot. {criterion.blind_spot}"]


def contest_table(audits: Mapping[str, Audit], criterion: Criterion) -> pd.DataFrame:
    """Best first by the criterion, and then those that it cannot judge."""
    names = list(dict.fromkeys([*_ranking(audits, criterion), *audits]))
    columns = {"Recommender": names}
    for short, each in CRITERIA.items():
        values = _ranking(audits, each)
        heading = f"{short} ({'lower' if each.lower_is_better else 'higher'} wins)"
        columns[heading] = [significant(values[name]) if name in values else "–" for name in names]
    return pd.DataFrame(columns)


def _ranking(audits: Mapping[str, Audit], criterion: Criterion) -> dict[str, float]:
    values = {
        name: value
        for name, audit in audits.items()
        if (value := audit.metrics[criterion.key]) is not None
    }
    order = sorted(values, key=values.__getitem__, reverse=not criterion.lower_is_better)
    return {name: values[name] for name in order}


def _known(metrics: Mapping[str, float | None], key: str) -> float:
    value = metrics[key]
    assert value is not None  # The lessons' graphs have groups and held-out links.
    return value
