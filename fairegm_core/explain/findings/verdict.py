"""The verdict in words: how lists stand, by which standard, and which checks fail."""

from dataclasses import dataclass

from fairegm_core.common.rounding import per_hundred, percent, ratio, rounded
from fairegm_core.common.wording import counted, joined, quoted, the_group, the_groups
from fairegm_core.measure.faults import is_beyond_chance
from fairegm_core.measure.gather import Evidence, Judged
from fairegm_core.measure.measures import aim_for
from fairegm_core.measure.standing import earlier_verdicts, standard_of, verdicts_of
from fairegm_core.measure.verdict import Check, Verdict
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import LINKS, NETWORK, Standard

FIRST_PLACES = 5
MOST_SHARES = 8


def side(verdict: Verdict) -> str:
    return "within" if verdict.within else "outside"


@dataclass(frozen=True)
class Standing:
    """One sentence of the verdict."""

    within: bool
    text: str

    @property
    def sign(self) -> str:
        return "✓" if self.within else "✗"


def standings(audit: Audit, verdicts: tuple[Verdict, ...]) -> list[Standing]:
    """Before and after. Two variants that part ways take the place of that."""
    before, *after = verdicts
    lists = "Your lists" if audit.uploaded else "With no repair, the lists"
    if before.gap is None:
        noun = audit.network.noun
        text = f"{lists} cannot be judged: no suggestion joins two {noun} whose groups are known."
        return [Standing(False, text)]
    text = f"{lists} are {side(before)} your tolerance of {before.standard.limit}"
    parts = {part.within: name for name, part in before.parts.items()}
    if len(parts) == len(before.parts) == 2:
        part = part_noun(audit)
        return [
            Standing(False, f"{text}, because the {part} {quoted(parts[False])} is."),
            Standing(True, f"The {part} {quoted(parts[True])} is within it."),
        ]
    found = [Standing(before.within, f"{text}.{_of_parts(audit, before)}")]
    for each in after:
        link = "" if each.within != before.within else "also " if each.within else "still "
        text = f"With {audit.settings.method_phrase}, they are {link}{side(each)} it."
        found.append(Standing(each.within, text))
    return found


def part_noun(audit: Audit) -> str:
    return (audit.split and audit.split.period) or "variant"


def _of_parts(audit: Audit, verdict: Verdict) -> str:
    noun, outside = part_noun(audit), sum(not part.within for part in verdict.parts.values())
    if not verdict.parts:
        return ""
    if outside in (0, len(verdict.parts)):
        shown = " shown here" * (len(verdict.parts) < len(audit.split.names if audit.split else ()))
        if (not outside) == verdict.within:
            return f" So is each {noun}{shown}."
        return f" By itself, each {noun}{shown} is within it."
    verb = "is" if outside == 1 else "are"
    return f" {outside:,} of the {counted(len(verdict.parts), noun)} {verb} outside it."


def aim_name(audit: Audit, aim: str) -> str:
    """What lists should resemble."""
    if aim in (NETWORK, LINKS):
        return "the whole network’s mix" if aim == NETWORK else "each group’s existing links"
    shares = zip(audit.network.group_names, aim_for(audit, aim).mix[-1].tolist(), strict=True)
    parts = [f"{percent(share)} for {quoted(name)}" for name, share in shares]
    if len(parts) > MOST_SHARES:
        parts[MOST_SHARES:] = [f"{len(parts) - MOST_SHARES} more"]
    return f"the shares that you set: {joined(parts)}"


def scope(audit: Audit, standard: Standard) -> str:
    text = (
        f"Each group’s own lists and its exposure were checked in the {standard.lengths}, "
        f"against {aim_name(audit, standard.aim)}."
    )
    if audit.split is not None:
        text += (
            f" Each {audit.split.period or 'value'} of {quoted(audit.split.column)} was also "
            "checked by itself, and all must pass. Figures that name none are of all together."
        )
    return text + " Being less separated than the links passes." * (standard.aim == LINKS)


def check_numbers(check: Check, tolerance: float) -> tuple[str, str]:
    """What was found and what was expected, each on its true side of the tolerance."""
    ends = [check.expected + sign * tolerance * check.scale for sign in (-1, 0, 1)]
    if check.figure == "exposure":
        return rounded(check.value, 2, beside=(0, *ends)), ratio(check.expected, tolerance)
    found = rounded(100 * check.value, 0, beside=(0, 100, *(100 * end for end in ends)))
    return f"{found}%", f"{per_hundred(check.expected, decimals=int(check.expected < 0.1))[0]}%"


def check_text(check: Check, network: Network, tolerance: float) -> str:
    """To follow a colon, or to start a sentence with a capital."""
    found, expected = check_numbers(check, tolerance)
    if check.group is None:
        return (
            f"in the top {check.k}, {found} of all suggestions stay inside the own group, where "
            f"the aim is {expected}"
        )
    name = the_group(network.group_names[check.group])
    if check.figure == "exposure":
        aim = "" if expected == "1.00" else f", where the aim is {expected}"
        return (
            f"in the top {check.k}, {name} is suggested {found} times as often as its size would "
            f"give{aim}"
        )
    return (
        f"in the top {check.k}, {found} of the suggestions shown to {name} are its own members, "
        f"where the aim is {expected}"
    )


def failures(lists: Judged, network: Network) -> str:
    """How many checks fail, and the worst. Empty if none does."""
    verdict = lists.verdict
    if verdict.within or verdict.gap is None:
        return ""
    if not (failed := verdict.failed):
        if not all(part.within for part in verdict.parts.values()):
            return "With all the lists together, no check fails, so that would hide a fault."
        return "The only checks that fail are ones that this report hides."
    worst = check_text(failed[0], network, verdict.standard.tolerance)
    count = "One check fails" if len(failed) == 1 else f"The worst of {len(failed)} failed checks"
    by_chance = all(is_beyond_chance(lists, check) is False for check in failed)
    doubt = " Chance could explain that, but it is what people are shown." * by_chance
    if verdict.parts:
        count = f"With all the lists together, {count[0].lower()}{count[1:]}"
    return f"{count}: {worst}.{doubt}"


def widening(verdict: Verdict, network: Network) -> str:
    """Empty unless lists owe their pass to counting noise."""
    if not (verdict.within and verdict.widened):
        return ""
    groups = dict.fromkeys(check.group for check in verdict.widened if check.group is not None)
    whose = the_groups(network.group_names[g] for g in groups) if groups else "all lists together"
    return (
        f"For {whose}, too few suggestions are counted to tell {verdict.standard.limit} from "
        f"counting noise, so the allowance was widened in {counted(len(verdict.widened), 'check')}."
    )


def first_places(audit: Audit, evidence: Evidence) -> str:
    """Where no short length is judged, and the final lists lean further there."""
    standard, verdict = evidence.standard, evidence.judged[-1].verdict
    if standard.top[0] <= FIRST_PLACES or verdict.gap is None:
        return ""
    short = Standard(tolerance=standard.tolerance, top=(FIRST_PLACES,), aim=standard.aim)
    failed = verdicts_of(audit, short)[-1].failed
    if not failed or failed[0].gap <= verdict.gap:
        return ""
    whose = f"With {audit.settings.method_phrase}, the" if evidence.after else "The"
    return (
        f"{whose} first five places lean further than the {standard.lengths}: "
        f"{check_text(failed[0], audit.network, standard.tolerance)}. If people see only those, "
        f"add {FIRST_PLACES} to the lengths that are judged (--top)."
    )


def judged_afresh(audit: Audit) -> str:
    earlier, now = (
        earlier_verdicts(audit),
        [v.within for v in verdicts_of(audit, standard_of(audit))],
    )
    if earlier is None or list(earlier) == now:
        return ""
    was = next(old for old, new in zip(earlier[::-1], now[::-1], strict=True) if old != new)
    return (
        f"This audit was judged afresh. FairEGM {audit.versions['fairegm']} made it, and by that "
        f"release’s rule these lists were {'within' if was else 'outside'} the tolerance. Today’s "
        "verdict checks every group, and each group’s own lists. The lists have not changed."
    )
