"""Re-ranking that is even at every place, and goes no further than a tolerance needs.

At each length, every list of a group moves the same part of the way from its own mix to the aim:
just enough to bring the group within the tolerance there. That asks for fractions of a place. So
places are handed out one at a time: each group gets exactly its due over all of those lists, and
gets it in the lists that lack it most and offer the best candidate.
"""

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.rounding import SAME
from fairegm_core.common.seeds import generator
from fairegm_core.common.status import announce
from fairegm_core.measure.aim import Aim
from fairegm_core.measure.parity import listed_groups
from fairegm_core.measure.top import flows_by_place
from fairegm_core.measure.verdict import judge, targets
from fairegm_core.values.lists import one_each
from fairegm_core.values.problem import Network
from fairegm_core.values.standard import FIRST_PLACE, LIST_LENGTH, Standard

_EDGES = (0.95, 0.85, 0.5, 0.0)
"""Parts of the tolerance to aim for. A narrower one can make up for lists that lack a group."""
_CELLS = 20_000_000


def even_places(ranked: Ints, network: Network, aim: Aim, standard: Standard) -> Ints:
    """The place in `ranked` of each new slot, or MISSING, for up to LIST_LENGTH slots. The lists
    are within the standard, or as near it as these candidates allow."""
    length = min(ranked.shape[1], LIST_LENGTH)
    best = np.where(ranked[:, :length] == MISSING, MISSING, np.arange(length, dtype=np.int32))
    verdict = judge(one_each(ranked), network, aim, standard)
    for edge in _EDGES:
        if verdict.within or verdict.gap is None:
            break
        announce("Re-ranking the lists")
        places = places_within(ranked, network, aim, edge * standard.tolerance)
        tried = judge(one_each(take_places(ranked, places)), network, aim, standard)
        if tried.gap is not None and tried.gap < verdict.gap - SAME:
            best, verdict = places, tried
    return best


def take_places(lists: Ints, places: Ints) -> Ints:
    return np.where(places == MISSING, MISSING, np.take_along_axis(lists, places, axis=1))


def take_scores(scores: Floats, places: Ints) -> Floats:
    return np.where(places == MISSING, np.nan, np.take_along_axis(scores, places, axis=1))


def places_within(ranked: Ints, network: Network, aim: Aim, tolerance: float) -> Ints:
    length, rng = min(ranked.shape[1], LIST_LENGTH), generator(0, "remainders")
    flows = flows_by_place(one_each(ranked[:, :length]), network).cumsum(axis=0)
    kept = np.array([_kept(each, network, aim, tolerance) for each in flows])
    if kept[0].min() < 1 and not aim.is_ceiling:
        kept[0] = np.minimum(kept[0], FIRST_PLACE)
    mix = aim.mix.copy()
    for group, own in enumerate(aim.own):
        mix[group] *= (1 - own) / max(1 - mix[group, group], SAME)
        mix[group, group] = own
    places = np.full((len(ranked), length), MISSING, dtype=np.int32)
    for group in range(MISSING, len(aim.own)):
        owners = rng.permutation(
            np.flatnonzero((network.groups == group) & (ranked[:, 0] != MISSING))
        )
        parts = -(-len(owners) * max(ranked.shape[1], length * len(mix)) // _CELLS)
        for rows in np.array_split(owners, parts) if parts else ():
            places[rows] = _filled(ranked[rows], network, mix[group], kept[:, group])
    return places


def _kept(flows: Floats, network: Network, aim: Aim, tolerance: float) -> Floats:
    """For each group's lists, and last those of no group: the part of their lean that may stay."""
    own = targets(flows, network, aim)["same_group"].distances(aim)
    kept = np.where(own > tolerance, tolerance / own.clip(SAME), 1)
    # The last is that of all lists together. Lists that no check holds must not stay as they are.
    if not aim.is_ceiling:
        kept = np.minimum(kept, 2 * kept[-1])
    even = flows.sum(axis=1, keepdims=True) * aim.mix
    moved = targets(even + kept[:, None] * (flows - even), network, aim)
    worst = float(moved["exposure"].distances(aim).max())
    return np.asarray(kept * min(tolerance / worst, 1) if worst > SAME else kept)


def _filled(ranked: Ints, network: Network, mix: Floats, kept: Floats) -> Ints:
    """For lists whose owners share a group. One with no group belongs to no quota, and stays."""
    groups, count, length = listed_groups(ranked, network.groups), len(mix), len(kept)
    queues = queues_by_group(groups, ranked, range(count), length + 1)
    rows, smallest_first = np.arange(len(ranked)), np.argsort(mix, kind="stable")
    before, held = np.zeros((2, len(ranked), count), dtype=np.int32)
    places = np.where(ranked[:, :length] == MISSING, MISSING, np.arange(length, dtype=np.int32))
    for place in range(length):
        open_rows = rows[groups[:, place] != MISSING]
        before[open_rows, groups[open_rows, place]] += 1
        was, has = before[open_rows], held[open_rows]
        even = was.sum(axis=1, keepdims=True) * mix
        lack = even + kept[place] * (was - even) - has
        heads = queues[open_rows[:, None], np.arange(count), has]
        # The best candidate is worth a whole place of lack.
        claims = np.where(heads == MISSING, -np.inf, lack + 1 / (1 + heads.clip(0)))
        chosen = _handed_out(claims, lack, smallest_first)
        places[open_rows, place] = heads[np.arange(len(chosen)), chosen]
        held[open_rows, chosen] += 1
    return places


def _handed_out(claims: Floats, lack: Floats, order: Ints) -> Ints:
    """A group for each list. No list gets one of which it has a whole place too many."""
    due = np.diff(np.round(lack.sum(axis=0)[order].clip(0).cumsum()), prepend=0).astype(int)
    chosen, waiting = claims.argmax(axis=1), np.ones(len(claims), dtype=bool)
    claims = np.where(lack > SAME - 1, claims, -np.inf)[:, order]
    # For each group, the best claim of those whose turn comes later.
    rivals = np.maximum.accumulate(claims[:, :0:-1], axis=1)[:, ::-1].clip(-1e9)
    for turn, group in enumerate(order):
        rows = np.flatnonzero(waiting & (claims[:, turn] > -np.inf))
        if turn < len(order) - 1 and due[turn] < len(rows):
            leads = claims[rows, turn] - rivals[rows, turn]
            rows = rows[np.argsort(-leads, kind="stable")[: due[turn]]]
        chosen[rows], waiting[rows] = group, False
    return np.asarray(chosen)


def queues_by_group(groups: Ints, ranked: Ints, wanted: range | list[int], depth: int) -> Ints:
    """(lists, wanted groups, depth): the places of each group's candidates, best first."""
    queues = np.full((len(groups), len(wanted), depth), MISSING, dtype=np.int32)
    for block, group in enumerate(wanted):
        member = (groups == group) & (ranked != MISSING)
        turn = member.cumsum(axis=1, dtype=np.int32) - 1
        rows, places = np.nonzero(member & (turn < depth))
        queues[rows, block, turn[rows, places]] = places
    return queues
