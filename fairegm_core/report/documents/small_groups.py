"""The copy of an audit that a report may show.

Leaving out a small group's row is not enough, since the totals less the other rows would give it.
So its members count in no group, their lists and held-out links go, and all is measured again.
Only the verdict stays that of the whole, or a report could pass lists that fail.
"""

import re
from dataclasses import replace

import numpy as np

from fairegm_core.common.arrays import MISSING, Bools
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import percent
from fairegm_core.common.wording import joined, quoted
from fairegm_core.explain.findings.verdict import part_noun
from fairegm_core.measure.regrouping import remeasured, without_lists
from fairegm_core.measure.standing import lists_by_part
from fairegm_core.prepare.membership import POOLING
from fairegm_core.values.log import SHOWINGS
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit

_QUOTE = re.compile(r"“[^”]*”")


def shown(audit: Audit) -> Audit | None:
    """None if under two groups are large enough."""
    large = audit.network.group_sizes >= audit.cover.hide_below
    if large.all() and not _small_parts(audit).any():
        return audit
    return _without_small_groups(audit) if large.sum() >= 2 else None


def hiding_note(audit: Audit) -> str:
    smallest, copy = f"{audit.cover.hide_below:,}", shown(audit)
    if copy is audit:
        return ""
    if copy is None:
        return (
            f"No findings are shown. Groups of under {smallest} members are hidden, so that nobody "
            "can be singled out, and that leaves under two to compare. To show them, lower that "
            "size: under “Report and files” on the Findings page, or with --hide-below."
        )
    hidden = [f"groups of under {smallest} members"] * copy.network.hides_groups
    if len(lists_by_part(copy)) < len(lists_by_part(audit)):
        hidden.append(f"{part_noun(audit)}s that were shown to under {smallest} people")
    counted = f"group and {part_noun(audit)}" if audit.split else "group"
    return (
        f"{joined(hidden).capitalize()} are hidden, so that nobody can be singled out. The figures "
        "were worked out again without them and their lists, so they can differ from the "
        f"dashboard’s. The verdict counts every {counted}."
    )


def safe_notes(notes: tuple[str, ...], hide_below: int) -> list[str]:
    """Values that were pooled may each be one person's, even where their pool is shown."""
    pooled = (
        name for note in notes if note.startswith(POOLING) for name in _QUOTE.findall(note)[1:]
    )
    return list(_masked(notes, {name.casefold() for name in pooled} if hide_below > 1 else set()))


def _masked(notes: tuple[str, ...], secret: set[str]) -> tuple[str, ...]:
    return tuple(
        _QUOTE.sub(lambda name: "“…”" if name[0].casefold() in secret else name[0], note)
        for note in notes
    )


def member_counts(network: Network) -> list[tuple[str, str]]:
    """Each group's size and share. Beside the total, exact ones would give a hidden size."""
    if not network.hides_groups:
        return [(f"{n:,}", percent(n / network.group_sizes.sum(), 1)) for n in network.group_sizes]
    return [
        (f"about {max(round(size, -1), 10):,}", percent(share))
        for size, share in zip(network.group_sizes.tolist(), network.shares, strict=True)
    ]


@remembered
def _small_parts(audit: Audit) -> Bools:
    """For each list of a log that is split, whether its part has too few people to be shown."""
    if (by := audit.split) is None:
        return np.zeros(0, dtype=bool)
    network, smallest, parts = audit.network, audit.cover.hide_below, lists_by_part(audit)
    counts = np.append(network.group_sizes >= smallest, True)[network.groups]
    people = [counts[parts[name].receivers].sum() if name in parts else 0 for name in by.names]
    return np.asarray((np.array(people) < smallest)[by.codes])


@remembered
def _without_small_groups(audit: Audit) -> Audit:
    network = audit.network
    large = network.group_sizes >= audit.cover.hide_below
    groups = np.append(np.where(large, np.cumsum(large) - 1, MISSING), MISSING)[network.groups]
    hidden = (groups == MISSING) & (network.groups != MISSING)
    theirs = hidden[network.test].any(axis=1)
    names = zip(network.group_names, names_in_data(audit), large, strict=True)
    secret = {quoted(name).casefold() for *both, kept in names if not kept for name in both}
    smaller = replace(
        network,
        groups=groups,
        group_names=tuple(np.array(network.group_names, dtype=object)[large]),
        train=np.concatenate([network.train, network.test[theirs & (not network.tests_later)]]),
        test=network.test[~theirs],
        notes=_masked(network.notes, secret),
        hides_groups=not large.all(),
    )
    # A twin, since what is remembered for an audit must not refer to it.
    copy = replace(audit, notes=_masked(audit.notes, secret), whole=replace(audit))
    if (log := audit.baseline.log) is not None:
        # The notes count every showing, and the report's own counts would leave the hidden ones.
        notes = (note for note in smaller.notes if not note.startswith(SHOWINGS))
        smaller = replace(smaller, notes=tuple(notes))
        outcome = replace(audit.baseline, log=without_lists(log, _small_parts(audit)))
        copy = replace(copy, baseline=outcome, outcome=outcome)
    return remeasured(copy, smaller, hidden)
