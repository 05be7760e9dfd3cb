"""The copy of an audit that a report may show.

Leaving out a small group's row is not enough, since the totals less the other rows would give it.
So its members count in no group, their lists and held-out links go, and all is measured again.
Only the verdict stays that of the whole, or a report could pass lists that fail.
"""

import re
from dataclasses import replace

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import percent
from fairegm_core.common.wording import quoted
from fairegm_core.measure.regrouping import remeasured
from fairegm_core.prepare.membership import POOLING
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit

_QUOTE = re.compile(r"“[^”]*”")


def shown(audit: Audit) -> Audit | None:
    """None if under two groups are large enough."""
    large = audit.network.group_sizes >= audit.cover.hide_below
    if large.all():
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
            "size: under “Names and report” on the Findings page, or with --hide-below."
        )
    return (
        f"Groups of under {smallest} members are hidden, so that nobody can be singled out. The "
        "figures were worked out again without them and their lists, so they can differ from the "
        "dashboard’s. The verdict counts every group."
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
        train=np.concatenate([network.train, network.test[theirs]]),
        test=network.test[~theirs],
        notes=_masked(network.notes, secret),
        hides_groups=True,
    )
    # A twin, since what is remembered for an audit must not refer to it.
    copy = replace(audit, notes=_masked(audit.notes, secret), whole=replace(audit))
    return remeasured(copy, smaller, hidden)
