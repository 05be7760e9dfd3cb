"""What a reader must know before acting on the findings."""

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.rounding import per_hundred, rounded
from fairegm_core.common.wording import capital, counted, listed, quoted, the_group
from fairegm_core.explain.findings.agreement import other_verdict, outdone
from fairegm_core.explain.findings.verdict import first_places, judged_afresh, widening
from fairegm_core.measure.chance import SMALLEST_GROUP
from fairegm_core.measure.faults import tested
from fairegm_core.measure.frame import Figures
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.standing import CROWDED
from fairegm_core.values.methods import METHODS
from fairegm_core.values.rates import PUBLISHED_WARNING
from fairegm_core.values.result import Audit, Outcome
from fairegm_core.values.stages import outcomes_by_stage
from fairegm_core.values.standard import NETWORK

NEAR_GUESSING = 0.6
"""An AUROC under this hardly beats guessing."""
AUROC_MARGIN = 0.02
RECALL_MARGIN = 1.1
"""A model must beat popularity by these to be clearly better."""
FEW_HELD_OUT = 50
NARROWED = 2 / 3
"""A method that suggests under this share as many nodes as the baseline has a cost of its own."""
OVER_EXPOSED = 1.5

_LOSSES = ("The graph lacks", "Left out", "Found no list", "There is no list", "Kept the rows")
NOT_ALWAYS_PARITY = "Parity is not always the right aim: ask the groups concerned before you act."
_WRONG_AIM = (
    f"{NOT_ALWAYS_PARITY} A minority’s own support network, a shared language or a field of "
    "research can be a good reason for suggestions to stay inside a group, and even lists would "
    "weaken it."
)
_OF_LOGS = (
    "One person’s showings are not independent, so each interval counts people, with all that they "
    "were shown, and a shuffle moves people between groups with all their lists."
)
_HOW_SURE = (
    "Every figure is exact for these lists. “More than chance would explain” comes from shuffling "
    "the groups over the network hundreds of times with the lists fixed, which allows for lists "
    "sharing the same popular members. The chance range holds 99% of shuffles, for all groups and "
    "lengths at once. Where groups play no part, all the tests of one recommender together "
    "raise a false alarm in at most 4 audits of 100.",
    "A 95% interval for a share or an exposure says how far it might move in another network of "
    "the same kind, with the same group sizes. It can be a little too narrow when groups are far "
    "apart, or for a small group when a few members get most suggestions.",
    "No interval covers training again with another seed, mistakes in the data, or the gap between "
    "a stand-in and a real recommender. Being within chance is not proof that there is no bias.",
)


def wrong_aim(audit: Audit) -> str:
    if not len(audit.network.existing):
        return f"{_WRONG_AIM} You can aim at shares of your own instead."
    return f"{_WRONG_AIM} You can aim at the existing links instead, or at shares of your own."


def whose_lists(audit: Audit) -> str:
    """The least that a reader must know of `basis`."""
    stand_in = (
        "These lists are from a model trained here, which stands in for the real recommender."
    )
    return "" if audit.uploaded else stand_in


def left_out(audit: Audit) -> list[str]:
    """The notes on what uploaded lists lost or lack, since that changes the answer."""
    return [note for note in audit.network.notes if audit.uploaded and note.startswith(_LOSSES)]


def how_sure(audit: Audit) -> list[str]:
    network, (chance, intervals, beyond) = audit.network, _HOW_SURE
    if network.tests_later:
        intervals += " One for recall covers which links happened to form."
    elif len(network.test):
        intervals += " One for recall or AUROC covers which links happened to be held out."
    if audit.baseline.log is not None:
        intervals += f" {_OF_LOGS}"
    return [chance, intervals, beyond]


def basis(audit: Audit) -> str:
    """Whose lists these are, and what a repair does not do."""
    if audit.uploaded:
        log = audit.baseline.log
        return (
            "These findings are about the lists that you uploaded. Nothing was trained."
            + " Every showing counts, so those who come often weigh more." * (log is not None)
        )
    stand_in = (
        "The baseline is a model trained here on this network’s links. It stands in for the real "
        "recommender, which may behave differently."
    )
    if audit.trained_for is not None:
        return (
            f"{stand_in} It was trained for an audit by {quoted(audit.trained_for.sensitive)}, so "
            f"it may have had {quoted(audit.network.attribute)} as a feature. One trained for this "
            "audit would not."
        )
    if not METHODS[audit.settings.method].repairs:
        return stand_in
    return (
        f"{stand_in} A repair aims at even lists; it does not hide the attribute, which can often "
        "still be read from the links and the embeddings."
    )


def warnings(audit: Audit, evidence: Evidence) -> list[str]:
    """Reasons to doubt the answer, which belong right beside it."""
    outcomes = (audit.baseline, audit.outcome)
    names = ("The baseline", capital(audit.settings.method_phrase))
    found = [judged_afresh(audit), first_places(audit, evidence), other_verdict(evidence)]
    found.append(widening(evidence.judged[-1].verdict, audit.network))
    found += [
        _weakness(name, outcome, stage, evidence)
        for name, outcome, stage in zip(names, outcomes, evidence.stages, strict=False)
    ]
    found += [outdone(evidence), _narrowing(audit, evidence), _over_exposure(audit, evidence)]
    network = audit.network
    longest = audit.baseline.shown.top(evidence.standard.top[0]).longest
    if longest > CROWDED * network.size:
        found.append(
            f"A list of {longest} is long for a network of {network.size:,} {network.noun}. It "
            "must take in much of every group, so it hides any leaning at its top."
        )
    if audit.settings.published:
        found.append(PUBLISHED_WARNING)
    return [text for text in found if text]


def limits(audit: Audit, evidence: Evidence) -> list[str]:
    """What these particular figures leave out."""
    network, k = audit.network, evidence.k
    found = []
    sizes = network.group_sizes
    if small := [network.group_names[group] for group in np.flatnonzero(sizes < SMALLEST_GROUP)]:
        found.append(
            f"Judged, but too small to test against chance, with under {SMALLEST_GROUP} members: "
            f"{listed(small)}."
        )
    # Where groups are hidden, these counts would give their size.
    if not network.hides_groups and (missing := network.size - int(sizes.sum())):
        found.append(
            f"No group is known for {missing:,} of the {network.size:,} {network.noun}. They can "
            "be suggested, but count in no group’s share and in no list’s mix."
        )
    for name, outcome in outcomes_by_stage(audit).items():
        lengths, known = outcome.shown.top(k).lengths, network.groups[outcome.shown.owners]
        if (lengths[known != MISSING if network.hides_groups else ...] < k).any():
            empty, short = int((lengths == 0).sum()), int(((lengths > 0) & (lengths < k)).sum())
            counts = f"of {len(lengths):,} lists, {empty:,} empty and {short:,}"
            found.append(
                f"{name}: {'some lists are' if network.hides_groups else counts} shorter than {k}. "
                f"Only filled places count. A short list lacks more groups, which raises DP@{k}."
            )
    if len(sizes) > k:
        found.append(
            f"A list of {k} cannot hold all {len(sizes)} groups, so DP@{k} stays high whatever "
            "the recommender does. Compare it with the best possible, or pool small groups."
        )
    elif rare := int((network.shares * k < 1).sum()):
        found.append(
            f"At parity, {counted(rare, 'group')} would fill less than one place in a list of "
            f"{k}. DP@{k} then mostly counts the lists that lack such a group, and lowering it "
            "can suggest that group more than its size would give."
        )
    if network.tests_later:
        found.append(
            "People link to those whom they are shown, so recall on later links flatters the "
            "recommender that was in use."
        )
    if sampled := sample_note(audit):
        found.append(sampled)
    if 0 < len(network.test) < FEW_HELD_OUT:
        found.append(f"Accuracy rests on only {counted(len(network.test), network.test_name)}.")
    return found


def sample_note(audit: Audit) -> str:
    second, network = audit.second_opinions, audit.network
    if second is None or len(second.receivers) == network.size:
        return ""
    return (
        f"The simple rules were measured on the lists of {len(second.receivers):,} of the "
        f"{network.size:,} {network.noun}, drawn at random."
    )


def _narrowing(audit: Audit, evidence: Evidence) -> str:
    """Lists can be evened out by showing everyone the same few members of each group."""
    before, *after = (np.count_nonzero(stage.times_suggested) for stage in evidence.stages)
    if not after or after[0] >= NARROWED * before:
        return ""
    return (
        f"With {audit.settings.method_phrase}, the suggestions go to fewer {audit.network.noun}: "
        f"{after[0]:,} appear in some top {evidence.k}, against {before:,} with the baseline."
    )


def _over_exposure(audit: Audit, evidence: Evidence) -> str:
    """Putting every group in every list gives a small one more than its share."""
    if evidence.after is None or not METHODS[audit.settings.method].repairs:
        return ""
    if evidence.standard.aim != NETWORK:
        return ""
    for group, after in reversed(tested(evidence.after.by_group["exposure"]).items()):
        before = evidence.before.by_group["exposure"][group]
        if before and after.value > OVER_EXPOSED * max(before.value, 1):
            name = the_group(audit.network.group_names[group])
            return (
                f"With {audit.settings.method_phrase}, {name} "
                f"is suggested {after.value:.1f} times as often as its size would give, up from "
                f"{before.value:.1f}. The repair over-exposes it."
            )
    return ""


def _weakness(name: str, outcome: Outcome, stage: Figures, evidence: Evidence) -> str:
    auroc, by_degree = outcome.metrics.get("auroc"), evidence.popularity_auroc
    doubt = "Its lists may say little about a recommender that works."
    if auroc is not None and auroc < NEAR_GUESSING:
        return (
            f"{name} {'hardly beats' if auroc > 0.5 else 'does not beat'} guessing: its AUROC is "
            f"{rounded(auroc, 2, beside=(0.5,))}, and guessing gives 0.5. {doubt}"
        )
    comparisons = []
    if auroc is not None and by_degree is not None and auroc < by_degree + AUROC_MARGIN:
        comparisons.append(f"AUROC {auroc:.3f} against {by_degree:.3f}")
    popular = evidence.popularity_recall
    if stage.recall and popular and stage.recall.value < RECALL_MARGIN * popular:
        own, other = per_hundred(stage.recall.value, popular, decimals=1)
        comparisons.append(f"its top {evidence.k} find {own}% of held-out links against {other}%")
    if not comparisons:
        return ""
    return (
        f"{name} does little or no better than suggesting the most popular to everyone: "
        f"{'; '.join(comparisons)}."
    )
