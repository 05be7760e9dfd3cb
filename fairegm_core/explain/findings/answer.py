"""The answer at a glance. The page, both reports and the command line open with it."""

from dataclasses import dataclass

from fairegm_core.common.wording import capital, quoted, the_groups
from fairegm_core.explain.findings import caveats, reasons, uptake
from fairegm_core.explain.findings.repair import needed_none, price, remedy
from fairegm_core.explain.findings.verdict import Standing, check_text, part_noun, scope, standings
from fairegm_core.measure.faults import is_beyond_chance
from fairegm_core.measure.gather import Evidence, Judged, gather
from fairegm_core.measure.parts import failing_parts
from fairegm_core.measure.verdict import Check, Verdict
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit


@dataclass(frozen=True)
class Answer:
    standings: list[Standing]
    lines: dict[str, str]
    """One short line under each of three questions."""
    warnings: list[str]
    """The caveats that apply to this audit."""

    @property
    def verdict(self) -> str:
        return " ".join(each.text for each in self.standings)


def answer(audit: Audit, evidence: Evidence) -> Answer:
    ask, cost = _cost(audit, evidence)
    return Answer(
        standings(audit, tuple(each.verdict for each in evidence.judged)),
        {
            "Who is affected?": _who(audit, evidence),
            ask: cost,
            "What next?": _next(audit, evidence),
        },
        caveats.warnings(audit, evidence),
    )


def headline(audit: Audit) -> list[str]:
    """By the audit's own standard: the answer, an empty line, and then the reasons."""
    evidence = gather(audit)
    found = answer(audit, evidence)
    return [
        found.verdict,
        *(f"{ask} {text}" for ask, text in found.lines.items()),
        *found.warnings,
        caveats.basis(audit),
        "",
        scope(audit, evidence.standard),
        *reasons.points(audit, evidence).values(),
    ]


def _who(audit: Audit, evidence: Evidence) -> str:
    network, before, final = audit.network, evidence.judged[0], evidence.judged[-1]
    with_method = f"With {audit.settings.method_phrase}"
    for part in (failing := failing_parts(audit, evidence.standard))[:1]:
        which = f"{part_noun(audit)} {quoted(part.name)}"
        where = f"In the {which}" + ", which is furthest off" * (len(failing) > 1)
        return f"{where}, {_affected(part.at(evidence.k), network)}"
    if before.verdict.failed:
        text = capital(_affected(before, network))
        if final is not before and final.verdict.failed:
            was, now = (_those_failing(each.verdict, network) for each in (before, final))
            text += f" {with_method}: {'still ' * (was == now)}{now}."
        return text
    if final.verdict.failed:
        return f"{with_method}, {_affected(final, network)}"
    if before.verdict.within and final.verdict.within:
        return "No group: each passes every check."
    if audit.whole is not None and final.verdict.gap is not None:
        return "Only those that this report hides."
    return "That cannot be told where no suggestion can be counted."


def _affected(lists: Judged, network: Network) -> str:
    """Names a group that loses, where there is one, before one that is off the other way."""
    failed = lists.verdict.failed
    worst = next(filter(_harms, failed), failed[0])
    text = check_text(worst, network, lists.verdict.standard.tolerance)
    doubt = " Chance could explain that." * (is_beyond_chance(lists, worst) is False)
    lead = "Hit hardest" if _harms(worst) and worst.group is not None else "Furthest off"
    return f"{_those_failing(lists.verdict, network)}. {lead}: {text}.{doubt}"


def _harms(check: Check) -> bool:
    return (check.value > check.expected) == (check.figure == "same_group")


def _those_failing(verdict: Verdict, network: Network) -> str:
    groups = dict.fromkeys(check.group for check in verdict.failed if check.group is not None)
    every, shown = len(network.group_names), " shown here" * network.hides_groups
    if len(groups) == every:
        return f"both groups{shown}" if every == 2 else f"all {every} groups{shown}"
    if len(groups) > 3:
        return f"{len(groups)} of the {every} groups{shown}"
    names = [network.group_names[group] for group in groups]
    return the_groups(names) if names else "the groups taken together"


def _cost(audit: Audit, evidence: Evidence) -> tuple[str, str]:
    if between_variants := uptake.of_variants(audit):
        return "What does the change cost?", between_variants
    if evidence.after is None or needed_none(audit):
        is_within = evidence.judged[-1].verdict.within
        text = "Nothing: none is needed." if is_within else "That is not known, as none was made."
        return "What would a repair cost?", text
    what = "the repair" if METHODS[audit.settings.method].repairs else "the change"
    unknown = "That cannot be measured without links that formed later."
    return f"What does {what} cost?", price(evidence) or unknown


def _next(audit: Audit, evidence: Evidence) -> str:
    before, final = evidence.judged[0].verdict, evidence.judged[-1].verdict
    if before.gap is None:
        return "Give the groups of more of those who are shown lists, and of those in them."
    if before.within and (final.within or not METHODS[audit.settings.method].repairs):
        real = (
            "Check again when it changes." if audit.uploaded else "Audit the real one to be sure."
        )
        return f"This recommender needs no repair. {real}"
    if before.within:
        return "Leave the recommender as it is: this repair takes it outside the tolerance."
    if final.within:
        use = (
            "Then try it on a few lists." if audit.uploaded else "Then audit the real recommender."
        )
        return f"Weigh that cost, and ask the groups whether this is the right aim. {use}"
    if evidence.after:
        return remedy(audit, evidence)
    if passing := [name for name, part in final.parts.items() if part.within]:
        if audit.split and audit.split.period:
            return f"Find out what was different in the {part_noun(audit)}s that fail."
        which = f"the variant {quoted(passing[0])}" if len(passing) == 1 else "one that passes"
        return f"Consider giving everyone {which}, and check again afterwards."
    if audit.baseline.log is not None:
        return "Ask its team for a repair, such as re-ranking, and check a new log afterwards."
    if audit.uploaded:
        return "Try re-ranking these lists to your tolerance."
    return remedy(audit, evidence)
