"""The loss on the lists, and its gradient. Each lane holds one receiver, each row one candidate."""

import math

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.list_terms import Candidates, ListGoal, ListTerms
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.kernels.tuned.buffers import Array, Chunks, as_array, chunks_of, dot, prefetch_row
from fairegm_core.kernels.tuned.lanes import (
    WIDTH,
    Lanes,
    add_to,
    exp,
    if_above,
    if_equal,
    larger,
    load,
    minus_size,
    sigmoid,
    smaller,
    spread,
    store,
    total,
)
from fairegm_core.measure.parity import SMOOTHING

_NEVER = -1e30  # the score of an empty slot
_CACHED = 8192  # nodes whose rows stay near the processor
_AHEAD = 12


def list_terms(z: Tensor, candidates: Candidates, goal: ListGoal, softness: float) -> ListTerms:
    best, blocks, depths, worth, order = candidates
    totals, flows = np.zeros((PARTS, 3)), np.zeros((PARTS, *goal.prices.shape))
    order = np.arange(len(best)) if order is None else _dealt(order)
    worths = np.empty((0, 0), dtype=np.float32) if worth is None else as_array(worth)
    gradients = tuple(np.zeros(z.shape, dtype=np.float32) for _ in range(PARTS))
    starts = np.concatenate([[0], depths.cumsum()]).astype(np.int64)
    # Dividing z by √τ divides every score by τ.
    scale = np.float32(softness**-0.5)
    offered = as_array(best), blocks.astype(np.int32), starts, worths, order
    wanted = [each.astype(np.float32) for each in (goal.mix, goal.weights, goal.prices)]
    arguments = as_array(z) * scale, chunks_of(z), *offered, np.array(goal.ks), *wanted, goal.shown
    run_parts(_list_terms, *arguments, goal.least_slope, totals, flows, gradients)
    loss, divergence, hard_divergence = totals.sum(axis=0).tolist()
    gradient = gradients[0]
    for other in gradients[1:]:
        gradient += other
    gradient *= scale
    return ListTerms(loss, torch.from_numpy(gradient), divergence, hard_divergence, flows.sum(0))


def _dealt(order: Ints) -> Ints:
    """The parts take batches in turn. This gives each an unbroken stretch of `order`."""
    even = len(order) - len(order) % (PARTS * WIDTH)
    return np.append(order[:even].reshape(PARTS, -1, WIDTH).swapaxes(0, 1), order[even:])


@compiled
def _list_terms(
    part: int,
    z: Array,
    chunks: Chunks,
    candidates: Array,
    blocks: Array,
    starts: Array,
    worth: Array,
    order: Array,
    ks: Array,
    mix: Array,
    weights: Array,
    prices: Array,
    shown: int,
    least: float,
    totals: Array,
    flows: Array,
    gradients: tuple[Array, ...],
) -> None:
    (nodes, slots), width = candidates.shape, WIDTH * len(chunks)
    gradient, tower = gradients[part], len(z) - nodes
    scores = np.empty((slots, WIDTH), dtype=np.float32)
    slopes = np.empty_like(scores)
    rates = np.empty_like(scores)
    worths = np.zeros_like(scores)
    others, pulls = np.empty(slots, dtype=np.int64), np.empty(slots, dtype=np.float32)
    pull = np.empty(width, dtype=np.float32)
    ranked = np.empty((ks.max(), WIDTH), dtype=np.float32)
    by_group = np.zeros((5, mix.shape[1], WIDTH), dtype=np.float32)
    wanted, shifts, masses = by_group[0], by_group[1], by_group[2]
    priced, held = by_group[3], by_group[4]
    for first in range(part * WIDTH, nodes, PARTS * WIDTH):
        batch = order[first : first + WIDTH]
        scores[:] = _NEVER
        for lane, node in enumerate(batch):
            for slot in range(slots):
                other = candidates[node, slot]
                if nodes > _CACHED:
                    ahead = candidates[batch[min(lane + 1, len(batch) - 1)], slot]
                    prefetch_row(z, tower + ahead, chunks)
                if other != MISSING:
                    scores[slot, lane] = dot(z, node, tower + other, chunks)
                if len(worth):
                    worths[slot, lane] = worth[node, slot]
        _rank(scores, ranked)
        _by_lane(mix, blocks, batch, wanted)
        _aim(scores, starts, wanted)

        slopes[:] = 0
        for turn, k in enumerate(ks):
            cut, weight = load(ranked, (k - 1) * WIDTH), weights[turn]
            _weigh(scores, starts, cut, shifts, masses, rates)
            overall = _combine(shifts, masses)
            if weight:
                divergence = _divergence(wanted, shifts, masses, overall, ranked[k - 1])
                totals[part, 0] += weight * divergence
                totals[part, 1] += divergence
            _by_lane(prices[turn], blocks, batch, priced)
            totals[part, 0] += _centre_prices(priced, shifts, masses, overall, cut)
            of_cut = _add_slopes(
                starts, wanted, weight, priced, shifts, masses, overall, rates, slopes
            )
            _count_places(scores, starts, cut, held)
            for lane, node in enumerate(batch):
                for group in range(len(held)):
                    flows[part, turn, blocks[node], group] += held[group, lane]
            if k == shown:
                totals[part, 2] += _hard_divergence(wanted, held, ranked[k - 1])
                if len(worth):
                    lost, of_lost = _add_losses(scores, cut, worths, slopes)
                    totals[part, 0] += lost
                    of_cut += of_lost
            _add_to_cut(scores, cut, of_cut, slopes)

        for lane, node in enumerate(batch):
            moved = 0
            for slot in range(slots):
                others[moved], pulls[moved] = tower + candidates[node, slot], slopes[slot, lane]
                moved += candidates[node, slot] != MISSING and abs(pulls[moved]) > least
            pull[:] = 0
            for slot in range(moved):
                if nodes > _CACHED:
                    prefetch_row(gradient, others[min(slot + _AHEAD, moved - 1)], chunks)
                for at in range(0, width, WIDTH):
                    add_to(pull, at, load(z, others[slot] * width + at) * pulls[slot])
                    own = load(z, node * width + at)
                    add_to(gradient, others[slot] * width + at, own * pulls[slot])
            for at in range(0, width, WIDTH):
                add_to(gradient, node * width + at, load(pull, at))


@inlined
def _rank(scores: Array, ranked: Array) -> None:
    """Each lane's best scores in order, by an insertion sort that has no branches."""
    ranked[:] = _NEVER
    for slot in range(len(scores)):
        falling = load(scores, slot * WIDTH)
        for place in range(min(slot + 1, len(ranked))):
            held = load(ranked, place * WIDTH)
            store(ranked, place * WIDTH, larger(held, falling))
            falling = smaller(held, falling)


@inlined
def _by_lane(table: Array, blocks: Array, batch: Array, lanes: Array) -> None:
    """Each receiver's row of the table."""
    for lane, node in enumerate(batch):
        for group in range(len(lanes)):
            lanes[group, lane] = table[blocks[node], group]


@inlined
def _aim(scores: Array, starts: Array, wanted: Array) -> None:
    """Share `wanted` out over the groups that have a candidate."""
    present = spread(1e-30)
    for group in range(len(wanted)):
        kept = if_above(load(scores, starts[group] * WIDTH), _NEVER, load(wanted, group * WIDTH), 0)
        store(wanted, group * WIDTH, kept)
        present += kept
    for group in range(len(wanted)):
        store(wanted, group * WIDTH, load(wanted, group * WIDTH) / present)


@inlined
def _weigh(
    scores: Array, starts: Array, cut: Lanes, shifts: Array, masses: Array, rates: Array
) -> None:
    """Each group's Σ σ(score − cut) as masses · e^shifts, which cannot underflow.

    `rates` gets each term's slope, on the same scale as `masses`.
    """
    for group in range(len(masses)):
        highest = spread(_NEVER)
        for slot in range(starts[group], starts[group + 1]):
            highest = larger(highest, load(scores, slot * WIDTH))
        shift = smaller(highest - cut, 0)
        scale, mass = exp(shift), spread(0)
        for slot in range(starts[group], starts[group + 1]):
            # Where the shift is below 0 so is every x, and σ(x + shift) / scale comes to
            # e^x / (1 + e^x · scale). Where it is 0, the same lines give σ(x).
            x = load(scores, slot * WIDTH) - cut - shift
            small = exp(minus_size(x))
            inverse = 1 / (small * scale + 1)
            mass += if_above(x, 0, 1, small) * inverse
            store(rates, slot * WIDTH, small * inverse * inverse)
        store(shifts, group * WIDTH, shift)
        store(masses, group * WIDTH, mass)


@inlined
def _combine(shifts: Array, masses: Array) -> Lanes:
    """Move the shifts so that the highest is 0, and return Σ masses · e^shifts."""
    highest, overall = spread(2 * _NEVER), spread(0)
    for group in range(len(masses)):
        highest = larger(highest, load(shifts, group * WIDTH))
    for group in range(len(masses)):
        shift = load(shifts, group * WIDTH) - highest
        store(shifts, group * WIDTH, shift)
        overall += load(masses, group * WIDTH) * exp(shift)
    return overall


@inlined
def _divergence(wanted: Array, shifts: Array, masses: Array, overall: Lanes, cuts: Array) -> float:
    ratios = np.empty(WIDTH, dtype=np.float32)
    divergence = 0.0
    for group in range(len(masses)):
        store(ratios, 0, load(wanted, group * WIDTH) * overall / load(masses, group * WIDTH))
        for lane in range(WIDTH):
            if wanted[group, lane] > 0 and cuts[lane] > _NEVER:
                divergence += wanted[group, lane] * (math.log(ratios[lane]) - shifts[group, lane])
    return divergence


@inlined
def _hard_divergence(wanted: Array, held: Array, cuts: Array) -> float:
    divergence = 0.0
    for lane in range(WIDTH):
        known = SMOOTHING
        for group in range(len(held)):
            known += held[group, lane]
        for group in range(len(held)):
            share = wanted[group, lane]
            if share > 0 and cuts[lane] > _NEVER:
                divergence += share * math.log(share * known / (held[group, lane] + SMOOTHING))
    return divergence


@inlined
def _centre_prices(
    priced: Array, shifts: Array, masses: Array, overall: Lanes, cut: Lanes
) -> float:
    """Takes each list's Σ price · q off its prices, and returns the sum of those."""
    paid = spread(0)
    for at in range(0, len(masses) * WIDTH, WIDTH):
        paid += load(priced, at) * load(masses, at) * exp(load(shifts, at)) / overall
    for at in range(0, len(masses) * WIDTH, WIDTH):
        store(priced, at, load(priced, at) - paid)
    counted: float = total(if_above(cut, _NEVER, paid, 0))
    return counted


@inlined
def _add_slopes(
    starts: Array,
    wanted: Array,
    weight: float,
    priced: Array,
    shifts: Array,
    masses: Array,
    overall: Lanes,
    rates: Array,
    slopes: Array,
) -> Lanes:
    """Returns the slope of the cut."""
    of_cut = spread(0)
    for group in range(len(masses)):
        at = group * WIDTH
        of_share = exp(load(shifts, at)) / overall
        pressure = if_above(load(wanted, at), 0, of_share - load(wanted, at) / load(masses, at), 0)
        pressure = pressure * weight + load(priced, at) * of_share
        for slot in range(starts[group], starts[group + 1]):
            slope = pressure * load(rates, slot * WIDTH)
            slope = if_above(larger(slope, 0 - slope), 1e-20, slope, 0)  # no subnormal products
            add_to(slopes, slot * WIDTH, slope)
            of_cut = of_cut - slope
    return of_cut


@inlined
def _add_losses(scores: Array, cut: Lanes, worths: Array, slopes: Array) -> tuple[float, Lanes]:
    """Σ worth · σ(cut − score), and the slope of the cut."""
    lost, of_cut = spread(0), spread(0)
    for slot in range(len(scores)):
        score = load(scores, slot * WIDTH)
        worth = if_above(smaller(score, cut), _NEVER, load(worths, slot * WIDTH), 0)
        below = sigmoid(cut - score)
        slope = worth * below * (1 - below)
        slope = if_above(slope, 1e-20, slope, 0)
        add_to(slopes, slot * WIDTH, 0 - slope)
        lost += worth * below
        of_cut += slope
    return total(lost), of_cut


@inlined
def _count_places(scores: Array, starts: Array, cut: Lanes, held: Array) -> None:
    for group in range(len(held)):
        places = spread(0)
        for slot in range(starts[group], starts[group + 1]):
            score = load(scores, slot * WIDTH)
            places += if_above(score, _NEVER, if_above(cut, score, 0, 1), 0)
        store(held, group * WIDTH, places)


@inlined
def _add_to_cut(scores: Array, cut: Lanes, of_cut: Lanes, slopes: Array) -> None:
    """The cut is itself some candidate's score. Candidates that tie for it share its slope."""
    ties = spread(0)
    for slot in range(len(scores)):
        ties += if_equal(load(scores, slot * WIDTH), cut, 1, 0)
    each = of_cut / ties
    for slot in range(len(scores)):
        add_to(slopes, slot * WIDTH, if_equal(load(scores, slot * WIDTH), cut, each, 0))
