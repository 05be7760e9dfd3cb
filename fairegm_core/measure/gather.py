"""Every figure and verdict behind the findings of one audit. Words come later."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fairegm_core.common.memo import remembered
from fairegm_core.measure.frame import Figures, Frame
from fairegm_core.measure.intervals import Estimate, Nodes, Share, difference, interval, nodes_of
from fairegm_core.measure.measures import aim_for
from fairegm_core.measure.popularity import popularity_auroc, popularity_recall
from fairegm_core.measure.standing import main_k, standard_of, verdicts_of
from fairegm_core.measure.top import Top
from fairegm_core.measure.verdict import Verdict, judge
from fairegm_core.values.lists import Lists
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import outcomes_by_stage
from fairegm_core.values.standard import Standard


@dataclass(frozen=True, eq=False)
class Judged:
    """One recommender's lists."""

    frame: Frame
    verdict: Verdict
    figures: Figures
    """At the evidence's k."""


@dataclass(frozen=True, eq=False)
class Opinion(Judged):
    """One with no repair: the baseline, or a simple rule."""

    name: str
    """As it stands inside a sentence."""
    added_separation: Estimate | None
    """Its same-group share less that of the links."""
    recall: float | None
    """Over the receivers that every recommender has lists for."""
    recall_lead: Estimate | None
    """That less the baseline's."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    standard: Standard
    k: int
    """The length of `standard` whose figures are given in full."""
    judged: tuple[Judged, ...]
    """Before and, where there is a method, after."""
    links_same_group: Estimate | None
    """The share of all existing links that stay inside a group."""
    opinions: tuple[Opinion, ...]
    """The baseline's first, and then the second opinions, if there are any."""
    recall_changes: Mapping[int, tuple[float, Estimate]]
    """At each length: recall before, and after less before. Empty if there is no such figure."""
    popularity_auroc: float | None
    popularity_recall: float | None

    @property
    def stages(self) -> tuple[Figures, ...]:
        return tuple(each.figures for each in self.judged)

    @property
    def before(self) -> Figures:
        return self.judged[0].figures

    @property
    def after(self) -> Figures | None:
        return self.judged[1].figures if len(self.judged) > 1 else None


def gather(audit: Audit, standard: Standard | None = None, k: int | None = None) -> Evidence:
    """By the audit's own standard, unless one is given. It is kept for as long as the audit is."""
    standard = standard or standard_of(audit)
    return _gather(
        audit, standard, k if k in standard.top else main_k(standard.top, audit.network.size)
    )


def gather_at(audit: Audit, k: int) -> Evidence:
    """For figures at a length that the audit may not be judged at."""
    standard = standard_of(audit)
    return gather(audit, standard if k in standard.top else standard_of(audit, top=k), k)


@remembered
def frames_of(audit: Audit, top: tuple[int, ...]) -> tuple[Frame, ...]:
    """One for each stage."""
    return tuple(
        Frame(each.shown, audit.network, top) for each in outcomes_by_stage(audit).values()
    )


@remembered
def _gather(audit: Audit, standard: Standard, k: int) -> Evidence:
    network, frames = audit.network, frames_of(audit, standard.top)
    verdicts = verdicts_of(audit, standard)
    judged = tuple(Judged(f, v, f.at(k)) for f, v in zip(frames, verdicts, strict=True))
    links = _links_same_group(network)
    return Evidence(
        standard=standard,
        k=k,
        judged=judged,
        links_same_group=interval(links, Nodes(network.groups + 1)) if links else None,
        opinions=_opinions(audit, k, judged[0]),
        recall_changes=_recall_changes(audit, standard.top),
        popularity_auroc=popularity_auroc(network),
        popularity_recall=popularity_recall(network, k),
    )


@remembered
def _links_same_group(network: Network) -> Share | None:
    """As if each link were a list of one."""
    links = network.existing
    return next(Top(Lists(links[:, 1:], links[:, 0]), network, 1).shares("same_group"))


@remembered
def _recall_changes(audit: Audit, top: tuple[int, ...]) -> dict[int, tuple[float, Estimate]]:
    changes, stages = {}, outcomes_by_stage(audit).values()
    for k in top:
        old, *new = (Top(each.shown, audit.network, k).recall() for each in stages)
        if old and new and new[0]:
            changes[k] = old.value, difference(new[0], old)
    return changes


@remembered
def _rule_frames(audit: Audit, top: tuple[int, ...]) -> dict[str, Frame]:
    second, network = audit.second_opinions, audit.network
    if second is None:
        return {}
    return {rule: Frame(second.shown(rule, network.size), network, top) for rule in second.outcomes}


def _opinions(audit: Audit, k: int, baseline: Judged) -> tuple[Opinion, ...]:
    network, standard, second = audit.network, baseline.verdict.standard, audit.second_opinions
    links, aim = _links_same_group(network), aim_for(audit, standard.aim)
    asked = True if second is None else np.isin(network.test, second.receivers)
    own = Top(baseline.frame.lists, network, k).recall(asked)

    def opinion(name: str, frame: Frame, verdict: Verdict, recall: Share | None) -> Opinion:
        listed = frame.at(k).shares["same_group"]
        added = difference(listed, links, nodes_of(network)) if listed and links else None
        lead = difference(recall, own) if recall and own else None
        value = recall.value if recall else None
        return Opinion(frame, verdict, frame.at(k), name, added, value, lead)

    first = "your recommender" if audit.uploaded else "the baseline"
    found = [opinion(first, baseline.frame, baseline.verdict, own)]
    for rule, frame in _rule_frames(audit, standard.top).items():
        verdict, recall = judge(frame.lists, network, aim, standard), frame.at(k).shares["recall"]
        found.append(opinion(METHODS[rule].phrase, frame, verdict, recall))
    return tuple(found)
